"""A buy as one purchase order for each supplier. An order holds only what its supplier may see."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Sequence

from stylesize.chain.buying import Buy
from stylesize.messages import Note, listing
from stylesize.reports.buy.supplier_workbook import SupplierOrder, supplier_workbook

_LONGEST_NAME = 60


def supplier_orders(buy: Buy, *, buyer: str = "", prefix: str | None = None) -> list[SupplierOrder]:
    """By the supplier's name, numbered `prefix`-1 and on. The styles that have no supplier come last."""
    ordered = buy.first_day or ""
    prefix = prefix or "-".join(filter(None, ["PO", ordered.replace("-", "")]))
    lines = buy.supplier_lines
    suppliers = sorted(set(lines["supplier"]), key=lambda name: (not name, name.casefold(), name))
    return [
        SupplierOrder(
            f"{prefix}-{number}",
            supplier,
            ordered,
            buy.currency or "",
            buyer,
            lines[lines["supplier"] == supplier].drop(columns="supplier").reset_index(drop=True),
        )
        for number, supplier in enumerate(suppliers, start=1)
    ]


def before_sending(orders: Sequence[SupplierOrder]) -> list[Note]:
    """What the planner has still to fill in, or to expect an answer on."""
    notes = []
    for order in (order for order in orders if not order.supplier):
        styles = listing(order.lines["style"].unique(), 3)
        text = (
            f"There is no supplier for {styles}, so they share order {order.number}. Name one before sending."
        )
        notes.append(Note("warning", text))
    unquoted = [
        style for order in orders for style in order.lines["style"][order.lines["unit_cost"].isna()].unique()
    ]
    if unquoted:
        text = f"The cost of {listing(unquoted, 3)} is assumed or unknown, so the order asks for a quote."
        notes.append(Note("warning", text))
    return notes


def supplier_zip(orders: Sequence[SupplierOrder]) -> bytes:
    """The same orders give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, order in zip(file_names(orders), orders, strict=True):
            entry = zipfile.ZipInfo(name)  # dated 1980, not now
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, supplier_workbook(order))
    return buffer.getvalue()


def file_names(orders: Sequence[SupplierOrder]) -> list[str]:
    """Safe on any file system, and distinct even on one that ignores case."""
    names: dict[str, str] = {}
    for order in orders:
        supplier = _file_safe(order.supplier) or ("supplier" if order.supplier else "no-supplier")
        stem = f"{_file_safe(order.number) or 'order'}-{supplier}"
        tries = (f"{stem}{f'-{n + 1}' if n else ''}.xlsx" for n in range(len(orders)))
        name = next(name for name in tries if name.casefold() not in names)
        names[name.casefold()] = name
    return list(names.values())


def _file_safe(text: str) -> str:
    words = "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text)))
    return words.encode()[:_LONGEST_NAME].decode(errors="ignore")
