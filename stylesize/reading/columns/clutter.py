"""Totals, captions and footnotes out of a table, and the labels of a pivot table filled down."""

import re
from dataclasses import replace

import numpy as np

from stylesize.arrays import Bools
from stylesize.messages import InputError, Note, listing
from stylesize.reading.columns.contents import is_row_numbers
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.orders import order_column
from stylesize.reading.headers import ACROSS_ROLES, MONEY_ROLES, UNIT_ROLES, is_total, subject_of_total, words
from stylesize.reading.limits import are_few
from stylesize.reading.text_table import Column, Table, any_of, counted
from stylesize.reading.values.numbers import NOTHING, NUMERIC, parse_number

KEY_ROLES = (
    *("store", "date", "month", "style", "sku", "size", "variant", "colour", "fit"),
    *("category", "gender", "measure"),
)
_TOTAL_WORD = r"total|sum|gesamt|totaux"


def tidied(layout: Layout, notes: list[Note]) -> Layout:
    table = layout.table
    written = [c for c in table.columns if c.header in layout.roles or not is_row_numbers(c)]
    filled = sum((column.filled for column in written), np.zeros(len(table), np.int16))
    clutter = _totals(layout) | _caption_row(layout)
    keyless = ~any_of((column.filled for column in layout.columns(*KEY_ROLES)), len(table))
    lone = (filled == 1) & ~keyless & (not layout.has("sizes_across") or table.rows == table.rows[-1])
    lone &= len(written) > 1
    clutter |= _unlabelled_totals(layout, keyless, clutter) | (keyless & ~_has_numbers(layout, keyless))
    if clutter.any():
        notes.append(_left_out(table, clutter, "totals or captions"))
    clutter |= _damaged_rows(layout, clutter | lone if layout.measures else clutter, notes)
    if clutter.any():
        layout, keyless, lone = replace(layout, table=table.take(~clutter)), keyless[~clutter], lone[~clutter]
    layout = _filled_down(layout, keyless, notes)
    if lone.any():
        notes.append(_left_out(layout.table, lone, "headings or footnotes"))
        layout = replace(layout, table=layout.table.take(~lone))
    return layout


def _left_out(table: Table, rows: Bools, what: str) -> Note:
    numbers = listing(table.rows[rows][:1000].tolist()).replace("'", "")
    return Note("info", f"{table.name}: {counted(rows.sum(), 'row')} of {what} left out (row {numbers}).")


def _totals(layout: Layout) -> Bools:
    """'Total' and 'B01 Total', but not the style 'Total Look' in a size."""
    rows = len(layout.table)
    sizeless = any_of((~column.filled for column in layout.columns("size", "variant")), rows)
    found = np.zeros(rows, bool)
    for column in {*layout.columns(*KEY_ROLES), *layout.table.columns[:1]}:
        if column.matches(_TOTAL_WORD).any():
            labels = {words(value) for value in column.values}
            subjects = [subject_of_total(value) for value in column.values]
            says_total = column.each(is_total) | column.spread(np.array([s in labels for s in subjects]))
            found |= says_total & (sizeless | ~column.each(lambda text: text in layout.names))
            found |= sizeless & column.spread(np.array([s is not None for s in subjects]))
    return found


def _has_numbers(layout: Layout, rows: Bools) -> Bools:
    columns = layout.columns(*UNIT_ROLES, *ACROSS_ROLES, *MONEY_ROLES, "visitors") if rows.any() else []
    return any_of((column.matches(NUMERIC) for column in columns), len(rows))


def _caption_row(layout: Layout) -> Bools:
    """A first row that gives the columns' units, such as 'pcs' and 'EUR'."""
    found = np.zeros(len(layout.table), bool)
    cells = [column[0] for column in layout.columns(*UNIT_ROLES, *MONEY_ROLES, "visitors")]
    is_worded = any(not re.match(NOTHING, cell, re.IGNORECASE) for cell in cells)
    has_digits = any(re.search(r"\d", cell) for cell in cells + [c[0] for c in layout.columns("date")])
    is_labelled = all(column[0] for column in layout.columns("style", "sku", "size"))
    is_bracketed = all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in cells)
    found[0] = is_worded and not has_digits and (is_bracketed or not is_labelled or layout.has("date"))
    return found


def _unlabelled_totals(layout: Layout, keyless: Bools, totals: Bools) -> Bools:
    found = np.zeros(len(keyless), bool)
    if 0 < (keyless & ~totals).sum() <= 2:
        found = keyless & ~totals
        for column in layout.columns(*UNIT_ROLES, *ACROSS_ROLES):
            values = column.each(
                lambda text: parse_number(re.sub(r"[.,](?=\d{3}\b)", "", text), "point") or 0, float
            )
            found &= (values == values[~keyless & ~totals].sum()) | ~column.filled
    return found


def _damaged_rows(layout: Layout, skipped: Bools, notes: list[Note]) -> Bools:
    """Lines with more or fewer values than the header. A few are left out, unless the file was cut off.

    Some programs drop the empty fields that end a line. One short line among whole ones is damage.
    """
    table = layout.table
    kept = set(table.rows[~skipped].tolist()) if table.widths else set()
    odd = {row: width for row, width in table.widths.items() if row in kept}
    short = [row for row, width in odd.items() if width < table.width and layout.measures]
    last = int(table.rows[-1]) if short else 0
    is_cut = last in short and sum(width <= odd[last] for width in odd.values()) == 1
    bad = [row for row, width in odd.items() if width > table.width or short == [row]]
    may_go = are_few(len(bad), len(table)) if layout.measures else 2 * len(bad) <= len(table)
    if is_cut or (bad and not (may_go and (layout.may_lose_rows or not layout.measures))):
        row = last if is_cut else min(bad)
        fix = (
            "Put quotes around values that hold the separator"
            if odd[row] > table.width
            else "The row is incomplete or the file is cut off. Export it again"
        )
        raise InputError(
            f"{table.name}, row {row}: it has {odd[row]} values where the header has {table.width}. {fix}."
        )
    damaged = np.isin(table.rows, bad)
    if bad:
        what = f"{'fewer' if bad == short else 'more'} values than the header has"
        notes.append(replace(_left_out(table, damaged, what), kind="warning"))
    return damaged


def _filled_down(layout: Layout, keyless: Bools, notes: list[Note]) -> Layout:
    """Labels written only on their first row, as in a pivot table, apply to the rows below."""
    columns = {column.header: column for column in layout.table.columns}
    for column in layout.columns("store", "date", "month", "category", "gender", "style", "colour"):
        if _is_written_once(column, keyless, layout):
            rows = np.arange(len(keyless))
            above = np.maximum.accumulate(np.where(column.filled, rows, 0))
            columns[column.header] = column.take(np.where(keyless, rows, above))
            text = f"{layout.table.name}: empty cells under '{column.header}' took the value above them."
            notes.append(Note("assumption", text))
    return replace(layout, table=replace(layout.table, columns=tuple(columns.values())))


def _is_written_once(column: Column, keyless: Bools, layout: Layout) -> bool:
    """Empty cells follow a label, and no label follows itself. A stray empty cell is no such pattern."""
    blank = ~column.filled & ~keyless
    if not blank.any() or blank[0]:
        return False
    if layout.export and layout.roles[column.header] in layout.export.never_filled_down:
        return False
    if layout.roles[column.header] == "store" and order_column(layout):
        return False  # an order with no store was not made in the store of the order before it
    if ((column.codes[1:] == column.codes[:-1]) & column.filled[1:]).any():
        return False
    if layout.roles[column.header] == "colour" and any(
        (blank & c.filled).any() for c in layout.columns("style")
    ):
        return False
    return layout.has(*ACROSS_ROLES) or (blank.sum() >= 2 and blank.mean() >= 0.4)
