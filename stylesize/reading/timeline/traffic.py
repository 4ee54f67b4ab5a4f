"""Visitor counts by store and period."""

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.messages import InputError, Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.ledger.row_dates import Dating
from stylesize.reading.timeline.periods import Calendar
from stylesize.reading.values.dates import end_of


def read_visitors(
    sheets: list[Sheet],
    datings: dict[Sheet, Dating],
    labels: Labels,
    calendar: Calendar,
    sold: Ints,
    notes: list[Note],
) -> Floats | None:
    """NaN where a store and period have no count. `sold` is the units by store and period."""
    total = np.full(sold.shape, np.nan)
    counted = [
        sheet
        for sheet in sheets
        if sheet.has("visitors") and _can_be_placed(sheet, datings, labels, calendar, notes)
    ]
    seen: set[tuple[int, int]] = set()
    for sheet in counted:
        dating = datings.get(sheet) or Dating(np.full(len(sheet), calendar.edges[0], np.int32), 1)
        _add_sheet(total, sheet, dating, labels, calendar, seen)
    total[(total == 0) & (sold == 0)] = np.nan
    for sheet in counted:
        _require_enough(sheet, datings.get(sheet), labels, calendar, sold, total)
    return None if np.isnan(total).all() else total


def _can_be_placed(
    sheet: Sheet, datings: dict[Sheet, Dating], labels: Labels, calendar: Calendar, notes: list[Note]
) -> bool:
    lacks = "store" if len(labels.stores) > 1 and not sheet.has("store") else None
    lacks = "date" if len(calendar) > 1 and sheet not in datings else lacks
    if lacks:
        notes.append(
            Note("warning", f"The visitors in {sheet.table.name} were not used: they have no {lacks}.")
        )
    return lacks is None


def _add_sheet(
    total: Floats,
    sheet: Sheet,
    dating: Dating,
    labels: Labels,
    calendar: Calendar,
    seen: set[tuple[int, int]],
) -> None:
    column = sheet.columns["visitors"]
    values = sheet.numbers.amounts(column, whole=True)
    sheet.table.refuse(column, values < 0, "is below zero. Correct it")
    store = labels.store_codes(sheet)
    door = sheet.columns["store"].codes if sheet.has("store") else store
    day = _as_weeks(dating, door, values, calendar) if sheet.has("style", "sku") else dating.day
    groups = grouped(door, Distinct.of(day).index)
    count = (
        _repeated(sheet, groups, values) if sheet.has("style", "sku") else groups.total(np.nan_to_num(values))
    )
    first = groups.first()
    known = (groups.total(~np.isnan(values)) > 0) & (store[first] >= 0)
    fresh = set()
    for code, start, visitors in zip(
        store[first][known].tolist(), day[first][known].tolist(), count[known], strict=True
    ):
        if (code, start) not in seen:  # two tables of one store and day give the same visitors
            fresh.add((code, start))
            _spread(total[code], calendar, start, end_of(start, dating.span), visitors)
    seen |= fresh


def _as_weeks(dating: Dating, door: Ints, values: Floats, calendar: Calendar) -> Ints:
    """Daily lines that all show the same number within each week carry the week's visitors."""
    if dating.span > 1:
        return dating.day
    start = calendar.edges[np.clip(calendar.period_at(dating.day), 0, len(calendar))]
    rows = values > 0
    weeks = grouped(door[rows], start[rows])
    is_constant = (values[rows] == values[rows][weeks.first()][weeks.index]).all()
    return start if is_constant and len(np.unique(values[rows])) > 1 else dating.day


def _repeated(sheet: Sheet, groups: Distinct, values: Floats) -> Floats:
    """Beside sales, a store's visitors are written again on each row, or only once."""
    highest = np.zeros(len(groups))
    np.maximum.at(highest, groups.index, np.nan_to_num(values))
    problem = "differs from the visitors on other rows of this store and date. Give one count for each"
    sheet.table.refuse(sheet.columns["visitors"], (values > 0) & (values != highest[groups.index]), problem)
    return highest


def _spread(by_period: Floats, calendar: Calendar, start: int, end: int, visitors: float) -> None:
    """Share a count between the periods that it overlaps, by their days."""
    edges = calendar.edges
    low = max(int(np.searchsorted(edges, start, "right")) - 1, 0)
    for period in range(low, min(int(np.searchsorted(edges, end)), len(calendar))):
        share = (min(end, edges[period + 1]) - max(start, edges[period])) / (end - start)
        before = by_period[period]
        by_period[period] = share * visitors + (before if before == before else 0)


def _require_enough(
    sheet: Sheet, dating: Dating | None, labels: Labels, calendar: Calendar, sold: Ints, total: Floats
) -> None:
    short: Bools = sold > total
    if not short.any():
        return
    store, period = np.argwhere(short)[0]
    rows = labels.store_codes(sheet) == store
    if dating:
        rows &= calendar.period_at(dating.day + np.int32((dating.span - 1) // 2)) == period
    place = sheet.table.place(sheet.columns["visitors"], rows.argmax()) if rows.any() else sheet.table.name
    raise InputError(
        f"{place}: store '{labels.stores[store]}' sold {sold[store, period]:,.0f} units in the period from "
        f"{calendar.names[period]} to only {total[store, period]:.0f} visitors. Correct the count, "
        "or leave it empty."
    )
