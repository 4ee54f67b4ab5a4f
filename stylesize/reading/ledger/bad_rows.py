"""A few rows with no readable date or number are set aside and named. Many of them stop the reading later."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from stylesize.arrays import Bools
from stylesize.messages import Note
from stylesize.reading.columns.contents import rough_number
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import MONEY_ROLES, STOCK_ROLES, UNIT_ROLES
from stylesize.reading.ledger.row_dates import full_dates
from stylesize.reading.ledger.units import Ledger
from stylesize.reading.limits import are_few
from stylesize.reading.text_table import Column, overwritten
from stylesize.reading.values import dates
from stylesize.reading.values.numbers import MAX_UNITS, NEARLY_WHOLE, NOTHING, parse_number

NO_DATE, LEFT_OUT = "no date", "left out by choice"
_FAR_DAYS = 5 * 366
_MOST_NAMED = 8


def without_bad_rows(sheets: list[Sheet], ledger: Ledger, notes: list[Note]) -> list[Sheet]:
    """The `ledger` gets their units, and those of the rows that the planner left out."""
    mended = []
    for sheet in sheets:
        if sheet.left_out is not None:
            _account_for(sheet.left_out, LEFT_OUT, ledger)
        sheet = _without_bad_dates(replace(sheet, left_out=None), ledger, notes)
        for role in filter(sheet.has, (*UNIT_ROLES, "visitors", *MONEY_ROLES)):
            sheet = _without_bad_numbers(sheet, role, notes)
        mended.append(sheet)
    return [sheet for sheet in mended if len(sheet)]


def _account_for(sheet: Sheet, reason: str, ledger: Ledger) -> None:
    if sheet.has("sold") and len(sheet):
        units = np.nan_to_num(sheet.columns["sold"].each(_rough_count, float))
        ledger.in_files += int(units.sum())
        ledger.set_aside(reason, sheet, np.flatnonzero(units), units[units != 0])


def _rough_count(text: str) -> float:
    """NaN if the text is no count under either decimal mark."""
    values = (parse_number(text, mark) for mark in ("point", "comma"))
    whole = (v for v in values if v is not None and abs(v - round(v)) <= NEARLY_WHOLE and abs(v) <= MAX_UNITS)
    return min(map(round, whole), key=abs, default=np.nan)


def _without_bad_dates(sheet: Sheet, ledger: Ledger, notes: list[Note]) -> Sheet:
    if not (len(sheet) and sheet.has("date") and sheet.has(*UNIT_ROLES, "visitors")):
        return sheet
    column = full_dates(sheet)
    days = np.array([[_day(text, order) for order in dates.ORDERS] for text in column.values])
    weights = np.bincount(column.codes, minlength=len(days))
    is_near = (np.abs(days - _usual_days(days, weights)) <= _FAR_DAYS) | _are_linked(days)
    bad = column.spread(~(is_near & (days > 0)).any(axis=1))
    if not are_few(int(bad.sum()), len(sheet)):
        return sheet
    effect = "so the row was set aside"
    if not sheet.has("sold"):
        effect += ", as if it were not listed"
    notes.append(_named(sheet, sheet.columns["date"], bad, "is no date like the others", effect))
    _account_for(sheet.take(bad), NO_DATE, ledger)
    return sheet.take(~bad)


def _day(text: str, order: str) -> int:
    when = dates.parse_when(text, order) or dates.parse_when(text, order, "months")
    return when.day if when else 0


def _usual_days(days: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Under each order, the middle row's day."""
    return np.quantile(days, 0.5, axis=0, weights=weights, method="inverted_cdf")


def _are_linked(days: np.ndarray) -> Bools:
    """In a history of many years, with no long gap."""
    gaps = [np.diff(np.unique(own[own > 0])).max(initial=0) for own in days.T]
    return np.array(gaps) <= _FAR_DAYS


def _without_bad_numbers(sheet: Sheet, role: str, notes: list[Note]) -> Sheet:
    """Only the cell goes. Half the prices of a product table may be 'TBC'."""
    column, is_products = sheet.columns[role], not sheet.has(*UNIT_ROLES, "visitors")
    plain = r"\d{1,7}" if role in UNIT_ROLES else r"\d+(\.\d+)?"
    unusual = pc.invert(pc.match_substring_regex(column.texts, rf"{NOTHING}|^{plain}$", ignore_case=True))

    def is_bad(text: str) -> bool:
        value = _rough_count(text) if role in UNIT_ROLES else rough_number(text)
        return bool(np.isnan(value)) or (is_products and value < 0)

    odd = set(filter(is_bad, column.texts.filter(unusual).to_pylist()))
    if not odd:
        return sheet
    bad = column.each(odd.__contains__)
    weight = 2 if role in STOCK_ROLES else 1  # a count that is not read looks like a stock-out
    if not (2 * bad.sum() <= len(sheet) if is_products else are_few(weight * int(bad.sum()), len(sheet))):
        return sheet
    problem = "is no count of units" if role in (*UNIT_ROLES, "visitors") else "is no amount"
    effect = "and was not read, so it counts as none" if role in UNIT_ROLES else "and was not read"
    notes.append(_named(sheet, column, bad, problem, effect))
    return sheet.having(**{role: overwritten(column, bad, "-" if role in UNIT_ROLES else "")})


def _named(sheet: Sheet, column: Column, bad: Bools, problem: str, effect: str) -> Note:
    first, rows = bad.argmax(), sheet.table.rows[bad]
    value = f"'{column[first][:60]}'" if column[first] else "an empty cell"
    others = ", ".join(map(str, rows[1:_MOST_NAMED].tolist()))
    if len(rows) > _MOST_NAMED:
        others += f" and {len(rows) - _MOST_NAMED:,} more"
    more = f" The same goes for {'rows' if len(rows) > 2 else 'row'} {others}." if others else ""
    return Note("warning", f"{sheet.table.place(column, first)}: {value} {problem}, {effect}.{more}")
