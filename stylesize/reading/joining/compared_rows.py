"""Earlier and new rows in terms that can be compared: one code for a store, and one period for a day."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import Distinct
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.joining.stacking import MEASURES, Stack
from stylesize.reading.ledger.labels import codes_in
from stylesize.reading.ledger.row_dates import Dating, date_sheets
from stylesize.reading.options import ReadOptions
from stylesize.reading.values.dates import MONTH, month_start

DAYS = 10**6  # more than any day's number


@dataclass(frozen=True, eq=False)
class ComparedRows:
    """One sheet's rows in common terms.

    `is_common`: both sides name the row's style. `struck` has, by measure, the figures that have lost so far.
    """

    sheet: Sheet
    is_new: Bools
    store: Ints
    is_common: Bools
    dating: Dating
    struck: dict[str, Bools]

    def side(self, role: str, *, new: bool) -> Bools:
        return (self.is_new == new) & ~self.struck[role]

    def keys(self, days: Ints) -> Ints:
        return self.store.astype(np.int64) * DAYS + days

    @property
    def units_sold(self) -> Floats:
        return np.maximum(np.nan_to_num(self.sheet.numbers.units(self.sheet.columns["sold"])), 0)


def in_common_terms(stacks: list[Stack], options: ReadOptions, *, by_name: bool) -> list[ComparedRows]:
    """Unless `by_name`, all stores and styles are taken as one."""
    datings = date_sheets([each.sheet for each in stacks], options)
    by_store = by_name and all(each.sheet.has("store") for each in stacks if each.sheet.has(*UNIT_ROLES))
    stores = sorted({name for each in stacks for name in values_in(each.sheet, "store")})
    earlier, new = (
        {name for each in stacks for name in values_in(each.sheet, "style", each.is_new == side)}
        for side in (False, True)
    )
    styles = {""} | (earlier & new)
    tables = []
    for each in stacks:
        sheet, nothing = each.sheet, np.zeros(len(each.sheet), np.int32)
        tables.append(
            ComparedRows(
                sheet,
                each.is_new,
                codes_in(sheet.columns["store"], stores) if by_store and sheet.has("store") else nothing,
                sheet.columns["style"].each(styles.__contains__)
                if by_name and sheet.has("style")
                else np.ones(len(sheet), bool),
                datings.get(sheet) or Dating(nothing + 1, 1),
                {role: np.zeros(len(sheet), bool) for role in MEASURES if sheet.has(role)},
            )
        )
    return tables


def values_in(sheet: Sheet, role: str, rows: Bools | None = None) -> list[str]:
    if not sheet.has(role):
        return []
    return sheet.columns[role].values if rows is None else sheet.columns[role].take(rows).values


def distinct(parts: Iterable[Ints]) -> Ints:
    return np.unique(np.concatenate([np.empty(0, np.int64), *(Distinct.of(part).keys for part in parts)]))


def common_periods(tables: list[ComparedRows]) -> list[Ints]:
    """Each row's first day, or that of the week or month around it if another table is that coarse."""
    months = [rows.dating.month for rows in tables if rows.dating.month is not None]
    if len(months) == len(tables):  # a week that spans two months comes in two parts
        return [np.maximum(rows.dating.day, month) for rows, month in zip(tables, months, strict=True)]
    coarsest = max((rows.dating for rows in tables), key=lambda dating: dating.span)
    span, anchor = coarsest.span, int(coarsest.day[0])

    def around(dating: Dating) -> Ints:
        middle = Distinct.of(dating.day + (dating.span - 1) // 2)
        if span == MONTH:
            return np.array([month_start(day) for day in middle.keys.tolist()])[middle.index]
        return (middle.keys - (middle.keys - anchor) % span)[middle.index]

    return [rows.dating.day if rows.dating.span == span else around(rows.dating) for rows in tables]
