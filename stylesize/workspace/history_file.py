"""A History as a zip of JSON and NumPy arrays. A large one has most of its rows in blocks beside the zip.

Format 2 added SKUs and the currency, 3 the inventory, and 4 the blocks.
"""

import io
import json
import zipfile
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from stylesize.blocks import GetBlock, PutBlock, arrays_in, blocks_listed, list_blocks
from stylesize.cores import on_two_threads
from stylesize.documents import Document, notes_from_document, parse_document
from stylesize.history import History, RangeHistory, Reconciliation, StockCount
from stylesize.inventory.inventory_file import inventory_in, inventory_to_dict
from stylesize.messages import InputError
from stylesize.product_facts import products_in, products_to_dict
from stylesize.set_aside_file import set_aside_in, set_aside_totals, write_set_aside_rows
from stylesize.workspace.history_blocks import BY_ROW, joined_rows, put_in_blocks

FORMAT = 4
_MOST_UNPACKED_GB = 8
# Spelled out, so that renaming a field cannot change the format unnoticed.
_LABELS = ("sizes", "styles", "stores", "periods")
_ARRAYS = ("period_days", "price", "cost", "made", "visitors")
_COUNT_ARRAYS = ("store", "style", "units")


@dataclass
class _Blocks:
    """Those of one saved history, held to the same limit as a zip."""

    names: set[str]
    get: GetBlock
    file: str
    unpacked_bytes: int = 0

    def opened(self, name: str) -> list[np.ndarray]:
        if name not in self.names:
            raise KeyError(name)
        arrays = arrays_in(name, self.get(name))
        self.unpacked_bytes += sum(array.nbytes for array in arrays)
        _require_small_enough(self.unpacked_bytes, self.file)
        return arrays


def history_to_bytes(history: History, put: PutBlock) -> bytes:
    split = on_two_threads(lambda each: put_in_blocks(each, put), history.ranges)
    blocks, latest = [names for names, _ in split], [rows for _, rows in split]
    index = {
        "format": FORMAT,
        "sources": history.sources,
        "notes": [asdict(note) for note in history.notes],
        "ranges": [
            _range_labels(each) | {"blocks": own} for each, own in zip(history.ranges, blocks, strict=True)
        ],
        "reconciliation": history.reconciliation and _totals(history.reconciliation),
        "inventory": history.inventory and inventory_to_dict(history.inventory),
        "products": products_to_dict(history.products),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("history.json", json.dumps(index))
        list_blocks(archive, [name for own in blocks for name in own])
        for i, each in enumerate(history.ranges):
            for name, values in (_arrays(each) | latest[i]).items():
                with archive.open(f"{i}/{name}.npy", "w", force_zip64=True) as stream:
                    np.save(stream, values, allow_pickle=False)
        if history.reconciliation:
            write_set_aside_rows(archive, history.reconciliation.set_aside)
    return buffer.getvalue()


def open_archive(content: bytes, file: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _require_small_enough(sum(member.file_size for member in archive.infolist()), file)
    return archive


def _require_small_enough(unpacked_bytes: int, file: str) -> None:
    if unpacked_bytes > _MOST_UNPACKED_GB * 10**9:
        raise InputError(
            f"{file} unpacks to over {_MOST_UNPACKED_GB} GB, the limit. Save fewer ranges in it."
        )


def history_from_bytes(content: bytes, file: str, get: GetBlock) -> History:
    with open_archive(content, file) as archive:
        index = parse_document(archive.read("history.json"), file, "saved history", FORMAT)
        blocks = _Blocks(set(blocks_listed(archive)), get, file)
        return History(
            tuple(_range(archive, i, entry, blocks) for i, entry in enumerate(index.entries("ranges"))),
            index.texts("sources"),
            notes_from_document(index),
            _reconciliation(archive, index.entry("reconciliation")) if index.raw("reconciliation") else None,
            inventory_in(index),
            products_in(index),
        )


def _range_labels(history: RangeHistory) -> dict[str, Any]:
    labels = {name: getattr(history, name) for name in _LABELS}
    skus = [{"style": j, "size": k, "codes": codes} for (j, k), codes in sorted((history.skus or {}).items())]
    lanes = [int(lane) for lane in history.lanes]
    return {"name": history.name, "lanes": lanes, **labels, "skus": skus, "currency": history.currency}


def _totals(reconciliation: Reconciliation) -> dict[str, Any]:
    return {
        "in_files": int(reconciliation.in_files),
        "used": int(reconciliation.used),
        "set_aside": set_aside_totals(reconciliation.set_aside),
    }


def _arrays(history: RangeHistory) -> dict[str, np.ndarray]:
    arrays = {name: getattr(history, name) for name in _ARRAYS}
    if history.on_hand:
        arrays |= {f"on_hand_{name}": getattr(history.on_hand, name) for name in _COUNT_ARRAYS}
    return {name: values for name, values in arrays.items() if values is not None}


def _range(archive: zipfile.ZipFile, i: int, entry: Document, blocks: _Blocks) -> RangeHistory:
    def load(name: str) -> Any:
        if f"{i}/{name}.npy" not in archive.namelist():
            return None
        with archive.open(f"{i}/{name}.npy") as stream:
            return np.load(stream, allow_pickle=False)

    latest = {name: values for name in BY_ROW if (values := load(name)) is not None}
    rows: dict[str, Any] = joined_rows(map(blocks.opened, entry.texts("blocks", ())), latest, entry.texts)
    count = [load(f"on_hand_{name}") for name in _COUNT_ARRAYS]
    skus = {(e.text("style"), e.text("size")): e.texts("codes") for e in entry.entries("skus", [])}
    return RangeHistory(
        name=entry.text("name"),
        lanes=tuple(int(lane) for lane in entry.numbers("lanes")),
        on_hand=None if count[0] is None else StockCount(*count),
        skus=skus or None,
        currency=entry.text("currency", None),
        **{name: entry.texts(name) for name in _LABELS},
        **{name: load(name) for name in _ARRAYS},
        **rows,
    )


def _reconciliation(archive: zipfile.ZipFile, entry: Document) -> Reconciliation:
    return Reconciliation(entry.whole("in_files"), entry.whole("used"), set_aside_in(archive, entry))
