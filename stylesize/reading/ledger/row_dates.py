"""The days that each row of each sheet covers."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stylesize.arrays import Ints
from stylesize.messages import InputError
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import Distinct
from stylesize.reading.headers import meaning, words
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column, distinct_rows
from stylesize.reading.values import dates
from stylesize.reading.values.dates import MONTH, When

DATE_ROLES = ("date", "year", "month")
_WEEKLY = r"\b(year ?)?(week|wk|wc|w c|w e|woche|kalenderwoche|kw|semaine|semana|settimana)\b"
_ENDING = r"\b(end|ending|w e)\b"
_UNIX_ZERO = dt.date(1970, 1, 1).toordinal()
_DAILY = ("day", "tag", "jour", "dia", "giorno")


@dataclass(frozen=True, eq=False)
class Dating:
    """Each row's first day. `span` is the days a row covers: 1 for a day or a count, or `MONTH`.

    `ends` says that the dates were written as period ends. `month` is the first day of the month that a
    week was booked to.
    """

    day: Ints
    span: int
    ends: bool = False
    month: Ints | None = None


def ends_of(first_days: Ints, span: int) -> Ints:
    """The day after the last of each period."""
    if span != MONTH:
        return first_days + np.int32(span)
    days = Distinct.of(first_days)
    return np.array([dates.end_of(day, MONTH) for day in days.keys.tolist()], np.int32)[days.index]


def one_row_a_date(sheet: Sheet) -> Ints:
    """These rows alone are dated just as the whole sheet is."""
    return distinct_rows(*(sheet.columns[role] for role in DATE_ROLES if sheet.has(role)))


def date_sheets(sheets: list[Sheet], options: ReadOptions) -> dict[Sheet, Dating]:
    columns = {sheet: full_dates(sheet) for sheet in sheets if sheet.has("date")}
    texts = [text for column in columns.values() for text in column.values]
    whens = {sheet: _parsed(sheet, column, texts, options) for sheet, column in columns.items()}
    _require_one_calendar(whens)
    turned = dates.across_new_year([when.day for found in whens.values() for when in found])
    whens = {s: [When(turned.get(w.day, w.day), w.span) for w in found] for s, found in whens.items()}
    sales_days = [when.day for sheet, found in whens.items() if sheet.has("sold") for when in found]
    return {sheet: _dating(sheet, columns[sheet], whens[sheet], sales_days) for sheet in columns}


def _grain_named(column: Column) -> str | None:
    found = meaning(column.header)
    if found and found.role == "month":
        return "months"
    return "weeks" if re.search(_WEEKLY, words(column.header)) else None


def full_dates(sheet: Sheet) -> Column:
    """The date column without times of day, joined with the year and month columns if it needs them."""
    column = sheet.columns["date"].replaced(dates.TIME_OF_DAY, "").replaced(r"^(\d{5})\.\d+$", r"\1")
    if column.matches(f"^({dates.UNIX_TIME})?$").all():
        column = column.mapped(lambda text: text and dates.day_name(_UNIX_ZERO + int(text[:10]) // 86_400))
    place = f"{sheet.table.name}, column '{column.header}'"
    fix = "Check that this column holds dates"
    limits.require_within(len(column.texts), 31 * limits.MAX_PERIODS, "different dates", place, fix)
    column = column.mapped(dates.as_year_and_number)
    is_numbered = column.matches(r"^\d\d?(\.0)?$").all()
    if is_numbered and words(column.header) in _DAILY:
        if not (sheet.has("year") and sheet.has("month")):
            sheet.table.refuse(column, column.filled, "is a day without its month and year. Give full dates")
        column = column.combined(sheet.columns["month"], lambda day, month: f"{month}-{day}")
        return column.combined(sheet.columns["year"], lambda rest, year: f"{year}-{rest}")
    return column.combined(sheet.columns["year"], _in_year) if sheet.has("year") else column


def _in_year(text: str, year: str) -> str:
    digits = re.fullmatch(r"(?:FY ?)?(\d{4})(\.0)?", year)
    if digits and (number := re.fullmatch(r"(?:[A-Za-z]{1,4} ?)?(\d\d?)(\.0)?", text)):
        return digits[1] + number[1].zfill(2)
    return f"{text} {digits[1]}" if digits and re.fullmatch(r"(\d\d?\W+)?[^\W\d]+(\W+\d\d?)?", text) else text


def _parsed(sheet: Sheet, column: Column, others: list[str], options: ReadOptions) -> list[When]:
    place = f"{sheet.table.name}, column '{column.header}'"
    order = dates.settle_order(column.values, others, options.answer("date_order"), place)
    numbers = _period_numbers(column, options.answer("period_numbers"), place)
    whens = [dates.parse_when(text, order, numbers) for text in column.values]
    problem = "is not a date, week or month. Write it as 2025-07-28 or 2025-W31"
    unread = column.spread(np.array([when is None for when in whens]))
    are_written_otherwise = (unread & column.matches(r"\d")).mean() > 0.3
    sheet.table.refuse(column, unread, problem, "date_format" if are_written_otherwise else "leave_out")
    found = [when for when in whens if when]
    is_real = column.spread(np.array([when.day >= dates.FIRST_REAL_DAY for when in found]))
    sheet.table.refuse(column, is_real != (is_real.mean() >= 0.5), "is unlike the other dates. Correct it")
    days = sorted({when.day for when in found})
    if any(b - a > 5 * 366 for a, b in pairwise(days)):
        far = days[0] if days[len(days) // 2] - days[0] > days[-1] - days[len(days) // 2] else days[-1]
        odd = column.spread(np.array([when.day == far for when in found]))
        sheet.table.refuse(
            column, odd, f"reads as {dates.day_name(far)}, years from the rest. Write it as 2025-07-28"
        )
    return found


def _period_numbers(column: Column, answer: str | None, place: str) -> str:
    """Whether 202506 is a week or a month. A bare 6 is a week unless the header says month."""
    six_digits = sorted(text for text in column.values if re.fullmatch(r"(19|20)\d{4}", text))
    if any(int(text[4:]) > 12 for text in six_digits):
        return "weeks"
    crosses_year = any(a[4:] == "12" and b[4:] == "01" for a, b in pairwise(six_digits))
    if settled := _grain_named(column) or answer or ("months" if crosses_year else None):
        return settled
    if six_digits:
        raise Question("period_numbers", f"{place}: '{six_digits[0]}' may be a week or a month. Which is it?")
    return "weeks"


def _require_one_calendar(whens: dict[Sheet, list[When]]) -> None:
    real = {found[0].day >= dates.FIRST_REAL_DAY: sheet for sheet, found in whens.items()}
    if len(real) > 1:
        raise InputError(
            f"{real[False].table.name} numbers its periods with no year, "
            f"but {real[True].table.name} has dates, "
            "so they cannot be lined up. Add a year column, or write weeks as 2025-W31."
        )


def _dating(sheet: Sheet, column: Column, whens: list[When], sales_days: list[int]) -> Dating:
    days = [when.day for when in whens]
    span = max(when.span for when in whens)
    ends = not span and re.search(_ENDING, words(column.header)) is not None
    if not span:
        rhythm = sales_days if sheet.has("sold") and len(set(days)) == 1 else days
        is_flow = sheet.has("sold", "visitors", "days_in_stock", "days_out_of_stock")
        span = _span(sorted(set(rhythm)), _grain_named(column), is_flow)
    if span == MONTH:
        ends = ends or all(_is_month_end(day) for day in days)
        days = [dates.month_start(day) for day in days]
    elif ends:
        days = [day - span + 1 for day in days]
    return Dating(column.spread(np.array(days, np.int32)), span, ends, _booked_month(sheet, span))


def _is_month_end(day: int) -> bool:
    return dt.date.fromordinal(day + 1).day == 1


def _span(days: list[int], named: str | None, is_flow: bool) -> int:
    gaps = [b - a for a, b in pairwise(days)]
    if named:
        return MONTH if named == "months" else 7
    if not gaps or not is_flow:
        return 1
    if all(dates.month_start(day) == day for day in days) or all(map(_is_month_end, days)):
        return MONTH
    if math.gcd(*gaps) % 7:
        return 1
    return min(gaps) if len(gaps) >= 3 and max(gaps) <= 35 else 7


def _booked_month(sheet: Sheet, span: int) -> Ints | None:
    if span != 7 or not sheet.has("month"):
        return None
    column = sheet.columns["month"]
    whens = [dates.parse_when(dates.as_year_and_number(text), numbers="months") for text in column.values]
    days = [dates.month_start(when.day) for when in whens if when and when.day >= dates.FIRST_REAL_DAY]
    return column.spread(np.array(days, np.int32)) if len(days) == len(whens) else None
