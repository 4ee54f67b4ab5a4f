"""An inventory inside a model file or a saved history, format 1. docs/formats.md lists the keys."""

import base64
import io
from dataclasses import asdict
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stylesize.documents import Document, notes_from_document
from stylesize.inventory.owned import Inventory
from stylesize.inventory.stock import KINDS, LABELS, Stock

FORMAT = 1


def inventory_to_dict(inventory: Inventory) -> dict[str, Any]:
    return {"format": FORMAT, **{kind: _stock_to_dict(stock) for kind, stock in inventory.stocks.items()}}


def inventory_in(document: Document) -> Inventory | None:
    """The document's `inventory`, if it has one."""
    if document.raw("inventory") is None:
        return None
    entry = document.entry("inventory")
    if (version := entry.whole("format")) > FORMAT:
        raise entry.error("format", f"is {version}, newer than this StyleSize reads. Upgrade StyleSize")
    return Inventory({kind: _stock(entry.entry(kind)) for kind in KINDS if entry.raw(kind) is not None})


def _stock_to_dict(stock: Stock) -> dict[str, Any]:
    labels = {label: pa.array(stock.lines[label]).cast(pa.string()) for label in LABELS}
    table = io.BytesIO()
    pq.write_table(pa.table(labels | {"units": stock.lines["units"]}), table, compression="zstd")
    return {
        "source": stock.source,
        "void": stock.is_void,
        "references": sorted(stock.references),
        "in_files": dict(stock.in_files),
        "notes": [asdict(note) for note in stock.notes],
        "lines": base64.b64encode(table.getvalue()).decode(),
    }


def _stock(entry: Document) -> Stock:
    packed, in_files = entry.text("lines"), entry.entry("in_files")
    damaged = entry.error("lines", "is damaged. Estimate again, or remove the inventory")
    try:
        lines = pd.read_parquet(io.BytesIO(base64.b64decode(packed)))[[*LABELS, "units"]]
        lines = lines.astype({**dict.fromkeys(LABELS, "category"), "units": "int64"})
    except (KeyError, OSError, TypeError, ValueError, pa.ArrowException):
        raise damaged from None
    if lines.isna().any(axis=None) or (lines["units"][lines["reason"] == ""] < 0).any():
        raise damaged
    return Stock(
        entry.text("source"),
        lines,
        {location: in_files.whole(location) for location in in_files.content},
        notes_from_document(entry),
        entry.flag("void"),
        frozenset(entry.texts("references", ())),
    )
