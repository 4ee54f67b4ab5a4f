"""Lines of orders: fields that an order states on one line only, and what became of each line."""

import re
from dataclasses import replace

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.messages import Note, listing
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.repaired import source_column
from stylesize.reading.headers import words
from stylesize.reading.repairs import KeepRows, LeaveOutRows
from stylesize.reading.text_table import Column, any_of, counted
from stylesize.reading.values.statuses import (
    NO_SALE,
    PART_REFUNDED,
    flagged_by,
    outcome,
    outcome_under,
    says_sale,
)

_ORDER = (
    r"(\w+ )?(order|invoice|receipt|transaction|ticket|sale|bestell|auftrags?|beleg|commande|pedido|ordine)"
    r" ?(id|no|nr|num|number|nummer|ref|reference|name)|order|invoice|receipt|commande|pedido|ordine"
)
_NEARLY_ALL = 0.9
_MOST_NAMED = 60
_OF_AN_ORDER = ("store", "date", "month", "year", "currency")


def order_column(layout: Layout) -> Column | None:
    spare = (c for c in layout.table.columns if layout.roles.get(c.header, "unused") == "unused")
    return next((c for c in spare if re.fullmatch(_ORDER, words(c.header)) and c.filled.any()), None)


def with_order_fields(layout: Layout, notes: list[Note]) -> Layout:
    """Give every line the store, date, currency and status that its order states once."""
    numbers = order_column(layout)
    choices = (each for each in layout.repairs if isinstance(each, KeepRows | LeaveOutRows))
    filters = filter(None, (source_column(layout.table, each.column) for each in choices))
    fields = layout.columns(*_OF_AN_ORDER)
    gappy = [c for c in dict.fromkeys((*fields, *layout.columns("status"), *filters)) if not c.filled.all()]
    if numbers is None or not gappy:
        return layout
    order = _orders(numbers, layout)
    # A status column cannot be its own evidence: it may mark just the lines that came back.
    heads = _first_lines(order, [c for c in layout.table.columns if c not in layout.columns("status")])
    heads = _first_lines(order, layout.columns("status"), _NEARLY_ALL) if heads is None else heads
    filled = {}
    for column in gappy:
        # A status on one line of an order may be that line's own, unless the table is written that way.
        is_on_heads = heads is not None and not (column.filled & ~heads).any()
        if is_on_heads or column in fields:
            whole = column.filled_within(order)
            filled.update({column.header: whole} if (whole.filled != column.filled).any() else {})
    if filled:
        text = f"what an order states once under {listing(filled)} was applied to all its lines."
        notes.append(Note("info", f"{layout.table.name}: {text}"))
    columns = tuple(filled.get(column.header, column) for column in layout.table.columns)
    return replace(layout, table=replace(layout.table, columns=columns))


def _orders(numbers: Column, layout: Layout) -> Ints:
    """A code for each line's order. An item with no number and no date continues the order above."""
    rows = np.arange(len(numbers))
    starts = numbers.filled | ~any_of(
        (c.filled for c in layout.columns("style", "sku", "size", "variant")), len(rows)
    )
    for date in layout.columns("date"):
        starts |= date.filled
    above = np.maximum.accumulate(np.where(starts, rows, 0))
    return np.where(numbers.filled[above], numbers.codes_at(above), len(numbers.texts) + above)


def _first_lines(order: Ints, columns: list[Column], least: float = 0.5) -> Bools | None:
    """Each order's head, if some column is filled on one line of nearly every order and on no other."""
    is_long = np.bincount(order) > 1
    for column in (c for c in columns if is_long.any() and not c.filled.all()):
        stated = np.bincount(order, column.filled)
        if (
            stated.max() == 1
            and stated[np.unique(order)].mean() >= least
            and stated[is_long].mean() >= _NEARLY_ALL
        ):
            return column.filled | (stated == 0)[order]
    return None


def outcomes(layout: Layout, notes: list[Note]) -> Column:
    """One column for all the table's statuses: empty for a sale, or the reason why the line is none."""
    ranks = (*NO_SALE, PART_REFUNDED, "")
    found = Column.constant("status", "", len(layout.table))
    for column in layout.columns("status"):
        found = found.combined(_outcomes_of(column), lambda *both: min(both, key=ranks.index))
        notes += _on_verdicts(column, layout)
    if PART_REFUNDED in found.values:
        rows = counted(found.each(PART_REFUNDED.__eq__).sum(), "line")
        text = f"{rows} of orders that were partly refunded count as sold: nothing says which came back."
        notes.append(Note("assumption", f"{layout.table.name}: {text}"))
    return found


def _on_verdicts(column: Column, layout: Layout) -> list[Note]:
    """A status that we do not know counts as a sale, and the planner should see which."""
    if flagged_by(column.header) or len(column.texts) > _MOST_NAMED:
        return []
    unknown = [text[:40] for text in column.values if text and not outcome(text) and not says_sale(text)]
    text = f"lines with {listing(unknown, 8)} under '{column.header}' count as sold."
    return [Note("assumption", f"{layout.table.name}: {text}")] if unknown else []


def _outcomes_of(column: Column) -> Column:
    dates = column.replaced(r"^\d{4}-\d\d-\d\d.*", "yes")  # far fewer values to judge
    return dates.mapped(lambda cell: outcome_under(column.header, cell))
