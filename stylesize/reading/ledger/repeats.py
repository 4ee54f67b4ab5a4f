"""Rows with the same store, date, style and size: separate lines to add up, or copies to count once?"""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.cores import on_two_threads
from stylesize.messages import Note
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.ledger.facts import Facts, joined, store_batches, visits_of
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.ledger.units import Ledger
from stylesize.reading.questions import Question, RepairHint
from stylesize.reading.text_table import counted

_ON_UNDATED = "If each file is another week, give each its date first, or put that in its name. "
_TELLING_APART = ("store", "sku", "size", "colour")


def settle_repeats(
    facts: list[Facts], labels: Labels, answer: str | None, ledger: Ledger, notes: list[Note]
) -> list[Facts]:
    facts = [_without_exact_copies(part, answer, ledger, notes) for part in facts]
    for at, part in enumerate(facts):
        if part.role in STOCK_ROLES:
            sales = next((f for f in facts if f.sheet is part.sheet and f.role == "sold"), None)
            copies = _copies_within(part, sales, labels, answer, notes)
            facts[at] = part.take(~copies)
            if sales is not None and answer == "once" and copies.any():
                facts[facts.index(sales)] = _without(sales, _copied_sales(sales, part.row[copies]), ledger)
    for role in ("sold", *STOCK_ROLES, "received"):
        parts = [part for part in facts if part.role == role]
        if len(parts) > 1:
            for part, copies in zip(parts, _copies_between(parts, answer), strict=True):
                facts[facts.index(part)] = _without(part, copies, ledger)
    return [part for part in facts if len(part)]


def _without_exact_copies(sales: Facts, answer: str | None, ledger: Ledger, notes: list[Note]) -> Facts:
    """A report by week, or with no dates, has no reason to repeat a row. A day's lines might."""
    originals = sales.sheet.columns.get("copied_row") or sales.sheet.columns.get("copied_line")
    if sales.role != "sold" or originals is None or answer == "add":
        return sales
    copies = originals.filled[sales.row] & (sales.value > 0)
    if answer == "once" or not copies.any():
        return _without(sales, copies, ledger)
    table, row = sales.sheet.table, sales.row[copies.argmax()]
    text = f"{table.name}, row {table.rows[row]} repeats row {originals[row]} in every column"
    if sales.span > 1 and sales.sheet.has("copied_row"):
        raise Question("repeats", f"{text}. What are such rows?", ("add", "once"))
    units = counted(sales.value[copies].sum(), "unit")
    notes.append(
        Note("warning", f"{text}. Such rows add {units}: if they are copies, set repeats to 'once'.")
    )
    return sales


def _cells(parts: list[Facts], *more: Ints) -> Distinct:
    day = Distinct.of(joined(parts, "day")).index
    return grouped(joined(parts, "store"), day, joined(parts, "item"), *more)


def _without(facts: Facts, copies: Bools, ledger: Ledger) -> Facts:
    if facts.role == "sold":
        sold = facts.at(copies & (facts.value > 0))
        ledger.set_aside("copies of other rows", facts.sheet, sold.row, sold.value)
    return facts.take(~copies)


def _in_shared_cells(facts: Facts) -> Bools:
    """The rows whose store, day and item another row has too."""

    def shared_in(stores: range) -> Bools:
        batch = facts.of_stores(stores)
        lengths, items = batch.visits.value, int(batch.item.max(initial=0)) + 1
        cell = np.repeat(np.arange(len(lengths)) * items, lengths) + batch.item
        in_order = np.sort(cell)
        return np.isin(cell, in_order[1:][in_order[1:] == in_order[:-1]])

    return (
        np.concatenate(on_two_threads(shared_in, store_batches([facts]))) if len(facts) else np.zeros(0, bool)
    )


def _copied_sales(sales: Facts, rows: Ints) -> Bools:
    repeated = np.ones(len(sales), bool)
    repeated[_cells([sales], sales.value).first()] = False
    return repeated & np.isin(sales.row, rows)


def _copies_within(
    stock: Facts, sales: Facts | None, labels: Labels, answer: str | None, notes: list[Note]
) -> Bools:
    """The rows of one table that only say a count again."""
    copies = np.zeros(len(stock), bool)
    suspects = _in_shared_cells(stock) & (stock.value > 0)
    if not suspects.any():
        return copies
    held = stock.take(suspects)
    columns = stock.sheet.columns
    cells = _cells([held], *(columns[role].codes_at(held.row) for role in _TELLING_APART if role in columns))
    first = cells.first()[cells.index]
    again = first != np.arange(len(held))
    if not again.any():
        return copies
    _require_whole_zeros(held, again, labels)
    are_equal = (held.value == held.value[first])[again].mean() >= 0.9
    is_running = sales is not None and stock.span == 1
    if answer == "add" or not (are_equal or is_running or answer == "once"):
        text = (
            f"stock in {counted(again.sum(), 'row')} was added to another row's of the same store, date, "
            "style and size"
        )
        notes.append(Note("assumption", f"{stock.sheet.table.name}: {text}."))
        return copies
    if answer != "once" and not is_running and not _lines_differ(held, first, sales):
        raise _question(held, int(again.argmax()), held, int(first[again.argmax()]))
    # Of a day's running counts, the highest is the opening stock and the lowest the closing.
    order = np.argsort(held.value if stock.role == "closing" else -held.value, kind="stable")
    copies[suspects] = ~np.isin(np.arange(len(held)), order[Distinct.of(cells.index[order]).first()])
    return copies


def _lines_differ(held: Facts, first: Ints, sales: Facts | None) -> bool:
    """Different sales beside the same stock are lines of one count."""
    if sales is None:
        return False
    written = held.sheet.columns["sold"].codes_at(held.row)
    return bool((written != written[first]).any())


def _require_whole_zeros(held: Facts, again: Bools, labels: Labels) -> None:
    sizes = {labels.sizes[size] for size in np.unique(labels.item_size[held.item[again]])}
    if sizes == {"0"} and "00" not in labels.sizes:
        rows = np.isin(np.arange(len(held.sheet)), held.row[again])
        problem = (
            "is there twice for one store, date and style: Excel turns 00 into 0. Export the sizes as text"
        )
        held.sheet.table.refuse(held.sheet.columns["size"], rows, problem)


def _copies_between(parts: list[Facts], answer: str | None) -> list[Bools]:
    """For each table, the rows whose store, date, style and size an earlier table has too."""
    copies = [np.zeros(len(part), bool) for part in parts]
    visits = grouped(*(joined(visits_of(parts), name) for name in ("store", "day")))
    is_shared = (visits.total() > 1)[visits.index]
    if is_shared.any():
        by_table = np.split(is_shared, np.cumsum([len(part.visits) for part in parts])[:-1])
        rows = [part.rows_of_visits(shared) for part, shared in zip(parts, by_table, strict=True)]
        rivals = [part.at(own) for part, own in zip(parts, rows, strict=True)]
        for marks, own, found in zip(copies, rows, _copies_among(rivals, answer), strict=True):
            marks[own] = found
    return copies


def _copies_among(parts: list[Facts], answer: str | None) -> list[Bools]:
    table = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    cells, value = _cells(parts), joined(parts, "value")
    first = cells.first()[cells.index]
    again = table != table[first]
    if answer not in ("add", "once") and (again & (value > 0)).any() and _look_copied(parts, table, again):
        row = int((again & (value > 0)).argmax())
        starts = np.cumsum([0, *map(len, parts)])
        later, earlier = table[row], table[first[row]]
        raise _question(parts[later], row - starts[later], parts[earlier], first[row] - starts[earlier])
    return [again[table == number] & (answer == "once") for number in range(len(parts))]


def _look_copied(parts: list[Facts], table: Ints, again: Bools) -> bool:
    """Two tills may sell the same size on one day. An export that overlaps another repeats most of a day."""
    if parts[0].role != "sold" or not any(part.sheet.has("store") for part in parts):
        return not _are_pages(parts)
    days = grouped(joined(parts, "store"), joined(parts, "day"))
    shared = (table != table[days.first()[days.index]]) & (joined(parts, "value") > 0)
    return again[shared].mean() > 0.8 and not (_are_pages(parts) and parts[0].span == 1)


def _are_pages(parts: list[Facts]) -> bool:
    """Lines of one report, under a header that repeats on each page."""
    tables = {replace(part.sheet.table, part=0).name + part.sheet.table.title for part in parts}
    return len(tables) == 1 and parts[0].role == "sold" and parts[0].span == 1


def _question(later: Facts, row: int, earlier: Facts, first: int) -> Question:
    here, there = later.sheet.table, earlier.sheet.table
    are_undated = later is not earlier and later.dating is None
    advice = _ON_UNDATED if are_undated else ""
    may_be_stores = later is not earlier and not later.sheet.has("store")
    return Question(
        "repeats",
        f"{here.name}, row {here.rows[later.row[row]]} repeats the store, date, "
        f"style and size of {there.name}, "
        f"row {there.rows[earlier.row[first]]}. {advice}What are such rows?",
        ("add", "once", "stores") if may_be_stores else ("add", "once"),
        RepairHint("file_date", here.name) if are_undated else None,
    )
