"""Lines that say the same units again. Orders add up; only a count replaces a count."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import combinations

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.inventory import is_warehouse
from stylesize.inventory.settling import SAME_STOCK
from stylesize.inventory.stock import shared_units
from stylesize.messages import InputError, Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import words
from stylesize.reading.inventory.table_lines import SUMMARY, TableLines
from stylesize.reading.ledger.row_dates import date_sheets
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column
from stylesize.reading.values.dates import FIRST_REAL_DAY, day_name, end_of, likeliest_days
from stylesize.reading.values.named_dates import with_full_years

EARLIER_COUNT, EARLIER_REPORT, COPIES = "of earlier counts", "of earlier reports", "in copies of other rows"
_ITEM = ["location", "style", "size"]
_NOT_A_COUNT_DATE = r"\b(receiv\w+|receipt|creat\w+|expir\w+|best before|produc\w+|in date|intake|arriv\w+)\b"
_REPORT_DATE = r"\b(as of|as at|snapshot|report|export|run|stock|count)\b|^week( \w+)?$"
_FEWEST_COPIES = 3
_FEW_UNITS = 3
_STALE_DAYS = 14


def with_latest_counts(
    parts: Sequence[TableLines],
    lines: pd.DataFrame,
    first_day: str | None,
    options: ReadOptions,
    notes: list[Note],
) -> pd.DataFrame:
    """`lines` are the `parts`' own, one after another, with each one's number under `table`."""
    sheets = [_with_count_date(part.sheet) for part in parts]
    lines = lines.assign(day=_days(sheets, first_day, options))
    lines = _set_aside(
        lines, _is_earlier(lines, _lists_only_movers(parts, lines, options, notes)), EARLIER_COUNT
    )
    lines = _set_aside(lines, _is_copy(lines, options), COPIES)
    if options.answer("repeats") != "add":
        for first, second in combinations(range(len(parts)), 2):
            _require_other_stock(lines, parts, first, second)
    notes += _on_a_stale_count(parts[0].sheet.table.file, lines, first_day)
    return lines


def with_each_order_once(
    parts: Sequence[TableLines],
    lines: pd.DataFrame,
    has_stock: Sequence[bool],
    first_day: str | None,
    options: ReadOptions,
) -> pd.DataFrame:
    """The same for orders. A table that `has_stock` too gives what was on order at each of its counts."""
    sheets = [
        _with_report_date(part.sheet, is_count) for part, is_count in zip(parts, has_stock, strict=True)
    ]
    lines = lines.assign(day=_days(sheets, first_day, options))
    reported = lines["day"] > 0
    latest = lines.groupby("table")["day"].transform("max")
    is_count = np.array(has_stock)[lines["table"]]
    latest = latest.mask(is_count, lines["day"][is_count].max())
    lines = _set_aside(lines, (reported & (lines["day"] < latest)).to_numpy(), EARLIER_REPORT)
    numbered = lines["order"] != ""
    last_table = lines.sort_values(["day", "table"]).groupby(["order", *_ITEM])["table"].transform("last")
    lines = _set_aside(
        lines, (numbered & (lines["table"] != last_table.sort_index())).to_numpy(), EARLIER_REPORT
    )
    if options.answer("repeats") != "add":
        for first, second in combinations(range(len(parts)), 2):
            a, b = (_in_use(lines[~numbered], number) for number in (first, second))
            if shared_units(a, b, [*_ITEM, "due"]) >= SAME_STOCK:
                raise _two_tables(parts[first], parts[second], "an order number")
    return lines


def _set_aside(lines: pd.DataFrame, where: Bools, reason: str) -> pd.DataFrame:
    return lines.assign(reason=lines["reason"].mask(where & (lines["reason"] != SUMMARY), reason))


def _in_use(lines: pd.DataFrame, table: int) -> pd.DataFrame:
    return lines[(lines["table"] == table) & (lines["reason"] == "")]


def _with_count_date(sheet: Sheet) -> Sheet:
    """The day on which a lot arrived dates no count."""
    if sheet.has("date") and not re.search(_NOT_A_COUNT_DATE, words(sheet.columns["date"].header)):
        return sheet if sheet.columns["date"].filled.all() else sheet.without("date")
    return _dated_by_name(sheet)


def _with_report_date(sheet: Sheet, is_count: bool) -> Sheet:
    if is_count:
        return _with_count_date(sheet)
    is_reported = sheet.has("date") and re.search(_REPORT_DATE, words(sheet.columns["date"].header))
    return (
        sheet if is_reported and "week" not in words(sheet.columns["date"].header) else _dated_by_name(sheet)
    )


def _dated_by_name(sheet: Sheet) -> Sheet:
    return (
        sheet.having(date=sheet.columns["named_date"]) if sheet.has("named_date") else sheet.without("date")
    )


def _with_full_years(sheets: Sequence[Sheet], first_day: str | None, options: ReadOptions) -> list[Sheet]:
    named = {s: s.columns["date"][0] for s in sheets if s.has("named_date") and len(s)}
    near = likeliest_days([first_day or ""])
    try:
        dates = with_full_years(set(named.values()), near, options.answer("date_order"))
    except Question:
        if len(set(named.values())) > 1:
            raise
        dates = {}

    def dated(sheet: Sheet) -> Sheet:
        date = dates.get(named[sheet])
        return sheet.having(date=Column.constant("date", date, len(sheet))) if date else sheet.without("date")

    return [dated(sheet) if sheet in named else sheet for sheet in sheets]


def _days(sheets: Sequence[Sheet], first_day: str | None, options: ReadOptions) -> Ints:
    """By line, the day after its count, or 0. A lone date need not be readable: it decides nothing."""
    sheets = _with_full_years(sheets, first_day, options)
    dated = [sheet for sheet in sheets if sheet.has("date")]
    datings = {}
    if len({text for sheet in dated for text in sheet.columns["date"].values}) > 1:
        datings = date_sheets(dated, options)
    else:
        with suppress(InputError):
            datings = date_sheets(dated, options)

    def days(sheet: Sheet) -> Ints:
        if (dating := datings.get(sheet)) is None:
            return np.zeros(len(sheet), np.int64)
        starts, index = np.unique(dating.day, return_inverse=True)
        return np.array([end_of(int(day), dating.span) for day in starts])[index]

    return np.concatenate([days(sheet) for sheet in sheets])


def _lists_only_movers(
    parts: Sequence[TableLines], lines: pd.DataFrame, options: ReadOptions, notes: list[Note]
) -> bool:
    """Sizes drop out of such a report with stock in hand and come back with a little less."""
    answer = options.answer("missing_stock")
    dated = lines[(lines["day"] > 0) & (lines["reason"] == "")]
    if answer == "none" or dated["day"].nunique() < 3:
        return False
    dated = dated.assign(visit=dated.groupby("location")["day"].rank(method="dense")).sort_values("day")
    by_item = dated.groupby([*_ITEM, "bin"])
    skips = by_item["visit"].diff() > 1
    # Stock that had sold out comes back by a delivery, which seldom leaves a little less than there was.
    is_intact = skips & by_item["units"].diff().between(-dated["units"], 0) & (dated["units"] > _FEW_UNITS)
    # The planner's answer may be about the stores' counts, so this file must show some sign of it too.
    if is_intact.sum() < (1 if answer else max(_FEWEST_COPIES, 0.7 * skips.sum(), 0.05 * len(dated))):
        return False
    text = "lists a size only when it moves, so each size has the count of its own last row."
    notes.append(Note("assumption", f"{parts[0].name} {text}"))
    return True


def _is_earlier(lines: pd.DataFrame, lists_only_movers: bool) -> Bools:
    """Where the items were counted again, a location's latest count is all its stock.

    Where they were not, each line has the date of its own last count, as with cycle counting.
    """
    dated = lines[(lines["day"] > 0) & (lines["reason"] != SUMMARY)]
    is_earlier = np.zeros(len(lines), bool)
    if dated["day"].nunique() < 2:
        return is_earlier
    latest = dated.groupby("location")["day"].transform("max")
    by_item = dated.groupby([*_ITEM, "bin"])["day"]
    own_first, own_latest = by_item.transform("min"), by_item.transform("max")
    had_earlier = dated.groupby("location")["day"].transform("min") < latest
    is_latest = had_earlier & (dated["day"] == latest)
    are_whole_counts = (own_first < latest)[is_latest].mean() >= SAME_STOCK
    are_whole_counts |= (dated.groupby("table")["day"].nunique() == 1).all() and (
        own_first < own_latest
    ).any()
    is_earlier[dated.index] = dated["day"] < (
        latest if are_whole_counts and not lists_only_movers else own_latest
    )
    return is_earlier


def _is_copy(lines: pd.DataFrame, options: ReadOptions) -> Bools:
    """A table that was pasted twice has every line twice. A few like lines are bins, and add up."""
    stocked = lines[(lines["reason"] == "") & (lines["units"] > 0)]
    keys, is_copy = [*_ITEM, "bin", "day", "units", "table"], np.zeros(len(lines), bool)
    again, answer = stocked.duplicated(keys), options.answer("repeats")
    is_pasted_twice = again.sum() >= _FEWEST_COPIES and stocked.duplicated(keys, keep=False).all()
    if answer == "once":
        is_copy[stocked.index] = stocked.duplicated(keys[:-1])
    elif is_pasted_twice and answer != "add":
        is_copy[stocked.index] = again
    return is_copy


def _require_other_stock(lines: pd.DataFrame, parts: Sequence[TableLines], first: int, second: int) -> None:
    """Two tables may be two halves of a count, or two warehouses. Most of the same items is neither."""
    a, b = (_in_use(lines, number).assign(units=1) for number in (first, second))
    places = [parts[number].sheet.table.sheet or parts[number].sheet.table.file for number in (first, second)]
    named = [
        re.sub(r"\b(week|wk|w)? ?\d+\b|\b(old|new|copy|final|last|this)\b", "", words(p)) for p in places
    ]
    are_two_warehouses = all(map(is_warehouse, places)) and named[0].split() != named[1].split()
    if shared_units(a, b, _ITEM) >= SAME_STOCK and not are_two_warehouses:
        raise _two_tables(parts[first], parts[second], "a date or a location")


def _two_tables(first: TableLines, second: TableLines, telling_apart: str) -> InputError:
    return InputError(
        f"{first.name} and {second.name} have much the same lines, and nothing says whether they add up or "
        f"one is the newer. Keep one, or give each {telling_apart} in a column."
    )


def _on_a_stale_count(source: str, lines: pd.DataFrame, first_day: str | None) -> list[Note]:
    day = int(lines["day"].max())
    if first_day is None or day < FIRST_REAL_DAY:
        return []
    days_since = date.fromisoformat(first_day).toordinal() - day
    if days_since <= _STALE_DAYS:
        return []
    text = f"{source} was counted on {day_name(day - 1)}, {days_since} days before the sales end."
    return [Note("warning", f"{text} What has sold or shipped since is not taken off: give a later count.")]
