"""Dates, weeks and months as day numbers (`date.toordinal`).

Weeks and months given with no year are placed in years long past, which keeps them apart from real dates.
"""

import calendar
import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from stylesize.reading.headers import meaning, words
from stylesize.reading.questions import Question
from stylesize.reading.values.month_names import is_weekday, month_alone, month_in_date

MONTH = 30  # as a span: a calendar month, whatever its length
FIRST_REAL_DAY = dt.date(1900, 1, 1).toordinal()
_NO_YEAR = 401
_MOST_WEEKS = 900
_NEW_YEAR = {52: 1000, 53: 2000}  # numbered weeks that cross a new year are counted from here
_EXCEL_ZERO = dt.date(1899, 12, 30).toordinal()
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
TIME_OF_DAY = (
    r"(?i)(,? (at|um|à|às|a las?|alle( ore)?|om|kl\.?|klo|[-–|]))?[ T,]+\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?"
    r"[a-z. ]{0,12}([+-]\d\d?:?(\d\d)?)?$"
)
UNIX_TIME = r"1[4-9]\d{8}(\d{3})?"
_THREE_NUMBERS = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d\d|\d{4})")
_WEEK = r"(?:week|wk|w|kw|cw|woche|semaine|semana|settimana|sem)"
_LEAD = re.compile(rf"^({_WEEK} (of|du|del|vom|commencing|starting|beginning)|w c) ")
_LONGEST_FILLER = 3  # letters, as in 'de', 'of', 'den' or a time zone


@dataclass(frozen=True)
class When:
    """A first day, and the days covered if the text says: 7, `MONTH`, or 0 for a plain date."""

    day: int
    span: int = 0


def day_name(day: int) -> str:
    if day >= FIRST_REAL_DAY:
        return dt.date.fromordinal(day).isoformat()
    date = dt.date.fromordinal(max(day, 1))
    if date.year >= _NO_YEAR - 1:
        return calendar.month_name[date.month]
    week = (day - 1) // 7 - 1
    for weeks, turn in _NEW_YEAR.items():
        if abs(week - turn) <= weeks:
            week = (week - turn - 1) % weeks + 1
    return f"Week {week}"


def month_start(day: int) -> int:
    return dt.date.fromordinal(day).replace(day=1).toordinal()


def end_of(day: int, span: int) -> int:
    """The day after the period that starts on `day`."""
    return month_start(month_start(day) + 31) if span == MONTH else day + span


def is_period(text: str) -> bool:
    """Whether this is a date, week or month whatever column it stands in. A small number is not."""
    text = _bare(text)
    if re.fullmatch(r"[\d.]{1,5}", text):
        return False
    return any(parse_when(text, order) for order in ORDERS)


def parse_when(text: str, order: str = "day-first", numbers: str = "weeks") -> When | None:
    text = _bare(text)
    try:
        if match := _THREE_NUMBERS.fullmatch(text):
            parts = match[1], match[3], match[4]
            year, month, day = (parts[i] for i in ORDERS[order])
            return When(_day(year, int(month), int(day))) if len(year) > 1 else None
        if re.fullmatch(r"[0-9]{1,8}(\.[0-9]+)?", text) and not re.fullmatch(r"\d\d?\.\d{4}", text):
            return _from_number(float(text), numbers)
        return _from_words(_LEAD.sub("", words(re.sub(r"\d\d?:\d\d(:\d\d)?", "", text))))
    except (ValueError, OverflowError):
        return None


def _bare(text: str) -> str:
    """Without the time of day, a weekday before a date in numbers, and the spaces of '5. 3. 2025.'."""
    text = re.sub(TIME_OF_DAY, "", unicodedata.normalize("NFKC", text[:80]).strip())
    if match := re.fullmatch(r"(?:([^\W\d]+)[-\w]{0,6}\.?,? )?(\d+[/.-] ?\d+[/.-] ?\d+)\.?", text):
        is_only_a_date = not match[1] or len(match[1]) == 2 or is_weekday(words(match[1]))
        return match[2].replace(" ", "") if is_only_a_date else text
    return text


def _day(year: str, month: int, day: int) -> int:
    number = int(year) if len(year) > 2 else int(year) + (2000 if int(year) < 70 else 1900)
    if not 1970 <= number <= 2100:
        raise ValueError(year)
    return dt.date(number, month, day).toordinal()


def _week(year: str, week: str) -> When | None:
    fourth = _day(year, 1, 4)  # always in ISO week 1; a retail calendar may have a week 53 in any year
    return When(fourth - (fourth - 1) % 7 + 7 * (int(week) - 1), 7) if 1 <= int(week) <= 53 else None


def _numbered(number: int, numbers: str) -> When | None:
    if numbers == "months":
        return When(dt.date(_NO_YEAR, number, 1).toordinal(), MONTH)
    return When(7 * (number + 1) + 1, 7) if number < _MOST_WEEKS else None


def _from_number(value: float, numbers: str) -> When | None:
    digits = str(int(value))
    if 25_569 <= value < 73_000:
        return When(_EXCEL_ZERO + int(value))
    if value % 1:
        return None
    if len(digits) == 8:
        return When(_day(digits[:4], int(digits[4:6]), int(digits[6:])))
    if len(digits) == 6 and numbers == "months":
        return When(_day(digits[:4], int(digits[4:]), 1), MONTH)
    return _week(digits[:4], digits[4:]) if len(digits) == 6 else _numbered(int(value), numbers)


def _from_words(text: str) -> When | None:
    if m := re.fullmatch(
        r"(\d{4})[年년]? ?(?<=\D)(\d\d?)[月월]? ?(?<=\D)(\d\d?)[日일]?", unicodedata.normalize("NFC", text)
    ):
        return When(_day(m[1], int(m[2]), int(m[3])))
    if m := re.fullmatch(rf"(?:fy ?)?(\d{{4}}) ?{_WEEK} ?(\d\d?)", text):
        return _week(m[1], m[2])
    if m := re.fullmatch(rf"{_WEEK} ?(\d\d?) (\d{{4}})", text):
        return _week(m[2], m[1])
    if m := re.fullmatch(rf"{_WEEK} ?(\d{{1,3}})", text):
        return _numbered(int(m[1]), "weeks")
    return _with_month_name(re.findall(r"[^\W\d]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th|er|o)\b", "", text)))


def _with_month_name(tokens: list[str]) -> When | None:
    numbers, names = [t for t in tokens if t.isdigit()], [t for t in tokens if not t.isdigit()]
    if not numbers:
        month = month_alone(names[0]) if len(names) == 1 and _may_be_a_month(names[0]) else None
        return _numbered(month, "months") if month else None
    if len(numbers) > 2 or not any(len(number) in (2, 4) for number in numbers) or not 0 < len(names) < 6:
        return None
    # 'mar' before a Spanish date is Tuesday, so the last name that fits is the month.
    name = next((name for name in reversed(names) if month_in_date(name)), "")
    is_full = len(numbers) == 2 or len(numbers[0]) == 4
    others = [other for other in names if other != name and other != "de"]
    if not name or (others and not (len(numbers) == 2 and all(map(_is_filler, others)))):
        return None
    month = (month_in_date(name) if is_full else month_alone(name)) or 0
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return When(_day(year, month, int(day)))
    return When(_day(numbers[0], month, 1), MONTH) if is_full or tokens[0] == name else None


def _may_be_a_month(word: str) -> bool:
    """Every header is tried, and the locale data is slow to load."""
    return meaning(word) is None


def _is_filler(word: str) -> bool:
    return len(word) <= _LONGEST_FILLER or is_weekday(word)


def as_year_and_number(text: str) -> str:
    """'202506' for 2025-06 and 06/2025, which may each be a month or a week."""
    if m := re.fullmatch(r"(\d{4})[-/. ](\d\d?)", text):
        return m[1] + m[2].zfill(2)
    m = re.fullmatch(r"(\d\d?)[-/.](\d{4})", text)
    return m[2] + m[1].zfill(2) if m else text


def across_new_year(days: Collection[int]) -> dict[int, int]:
    """New days that keep weeks 51, 52, 1, 2 (or Nov, Dec, Jan) in that order."""
    ordered = sorted(day for day in set(days) if day < FIRST_REAL_DAY)
    if len(ordered) < 2 or not 330 <= ordered[-1] - ordered[0] <= 364:
        return {}
    gap, last_early = max((b - a, a) for a, b in pairwise(ordered))
    weeks = ordered[-1] // 7 - 1
    if gap <= 70 or 53 < weeks < _MOST_WEEKS:
        return {}
    if weeks > 53:
        return {day: day + 365 for day in ordered if day <= last_early}
    weeks = max(weeks, 52)
    return {day: day + 7 * (_NEW_YEAR[weeks] - weeks * (day > last_early)) for day in ordered}


def possible_orders(texts: Iterable[str]) -> list[str]:
    """The orders of day, month and year under which the most texts are dates."""
    open_texts = _open_texts(texts)
    valid = {order: sum(parse_when(t, order) is not None for t in open_texts) for order in ORDERS}
    return [order for order in ORDERS if valid[order] == max(valid.values())]


def settle_order(texts: Collection[str], others: Collection[str], answer: str | None, place: str) -> str:
    """The order of one column's dates, going by them and then by the `others` in the same files."""
    own = _open_texts(texts)
    orders = possible_orders(own)
    if answer in orders:
        return answer
    everything = _open_texts([*own, *others])
    orders = [order for order in orders if all(parse_when(t, order) for t in everything)] or orders
    days = {o: sorted({when.day for t in everything if (when := parse_when(t, o))}) for o in orders}
    orders = _likeliest(days, everything)
    unclear = [text for text in own if len({parse_when(text, order) for order in orders}) > 1]
    if unclear:
        raise Question(
            "date_order",
            f"{place}: '{unclear[0]}' can be read as more than one date. Which comes first?",
            orders,
        )
    return orders[0]


def likeliest_days(texts: Sequence[str]) -> list[int]:
    """For putting rows in order before their dates are settled. 0 for a text that is no date."""
    try:
        order = settle_order(texts, (), None, "")
    except Question as question:
        order = min((choice.value for choice in question.choices), key=lambda each: _span(texts, each))
    return [when.day if (when := parse_when(as_year_and_number(text), order)) else 0 for text in texts]


def _span(texts: Iterable[str], order: str) -> int:
    days = [when.day for text in texts if (when := parse_when(text, order))]
    return max(days, default=0) - min(days, default=0)


def _open_texts(texts: Iterable[str]) -> list[str]:
    return sorted({bare for text in texts if _THREE_NUMBERS.fullmatch(bare := _bare(text))})


def _likeliest(days: dict[str, list[int]], texts: list[str]) -> list[str]:
    if not all(days.values()):
        return list(days)
    spans = {order: values[-1] - values[0] for order, values in days.items()}
    orders = [order for order in days if spans[order] <= max(360, 3 * min(spans.values()))]
    if any("-" not in text for text in texts):
        orders = [order for order in orders if order != "year-first"] or orders
    if "day-first" in orders and all("." in text for text in texts):
        return ["day-first"]
    weekly = [o for o in orders if len(days[o]) > 2 and {b - a for a, b in pairwise(days[o])} == {7}]
    return weekly or orders
