"""Size 00, in a table where Excel has turned it into 0."""

from dataclasses import replace

from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import UNIT_ROLES

_ZEROS = frozenset({"0", "00", "000"})


def with_zero_sizes_restored(sheets: list[Sheet], notes: list[Note]) -> list[Sheet]:
    """Going by the tables that kept their zeros: by SKU, or else by style. Those must be spelled alike."""
    intact = [s for s in sheets if s.has("size") and {"00", "000"}.intersection(s.columns["size"].values)]
    if not intact:
        return sheets
    zeros_of = {role: _zeros_by(role, intact) for role in ("sku", "style")}
    return [
        _restored(sheet, zeros_of, notes)
        if sheet not in intact and sheet.has("size") and "0" in sheet.columns["size"].values
        else sheet
        for sheet in sheets
    ]


def _zeros_by(role: str, sheets: list[Sheet]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for sheet in (sheet for sheet in sheets if sheet.has(role)):
        for name, size in sheet.columns[role].pairs(sheet.columns["size"]):
            if name and size in _ZEROS:
                found.setdefault(name, set()).add(size)
    return found


def _restored(sheet: Sheet, zeros_of: dict[str, dict[str, set[str]]], notes: list[Note]) -> Sheet:
    role = next((role for role in zeros_of if sheet.has(role) and zeros_of[role]), None)
    if role is None:
        return sheet
    names, sizes = sheet.columns[role], sheet.columns["size"]
    known = {name: zeros_of[role].get(name, {"0"}) for name, size in names.pairs(sizes) if size == "0"}
    meant = {name: min(zeros) for name, zeros in known.items() if len(zeros) == 1 and "0" not in zeros}
    if meant:
        text = (
            f"size 0 of {listing(meant, 3)} was read as {max(meant.values())}, as the other tables have it."
        )
        notes.append(Note("assumption", f"{sheet.table.name}: {text}"))
    if (both := [name for name, zeros in known.items() if len(zeros) > 1]) and sheet.has(*UNIT_ROLES):
        text = (
            f"it has size 0 of {listing(both, 3)} but no 00, and other tables have both. If Excel turned 00 "
            "into 0, those units count as size 0: export the sizes as text."
        )
        notes.append(Note("warning", f"{sheet.table.name}: {text}"))
    restored = sizes.combined(names, lambda size, name: meant.get(name, size) if size == "0" else size)
    return sheet.having(size=replace(restored, origin=sizes.origin))
