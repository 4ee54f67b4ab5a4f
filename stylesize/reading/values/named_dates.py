"""The date in a file's name, a sheet's name or a title."""

import re
from collections.abc import Collection
from itertools import pairwise

from stylesize.reading.questions import Question
from stylesize.reading.values.dates import day_name, is_period, parse_when
from stylesize.reading.values.month_names import month_in_date

_WORD, _WEEK = r"[^\W\d_]{3,12}", r"(?:week|wk|kw|cw|w)"
# The first kind that a name has is its date.
_KINDS = (
    r"20\d\d[-_. ]\d\d?[-_. ]\d\d?|20\d{6}|\d\d?[-./_ ]\d\d?[-./_ ]20\d\d",
    rf"\d\d?(?:st|nd|rd|th|\.)?[-_ ]?(?:de )?{_WORD}\.?[-_ ]?(?:de )?(?:20)?\d\d",
    rf"(?<![^\W\d_]){_WORD}[-_ ]\d\d?(?:st|nd|rd|th)?,?[-_ ]20\d\d",
    r"\d\d[01]\d20\d\d|[01]\d\d\d20\d\d",
    r"\d\d[-._]\d\d?[-._]\d\d?|\d[-._]\d\d?[-._]\d\d",
    rf"20\d\d[-_ ]?{_WEEK}[-_ ]?\d\d?|(?<![a-z]){_WEEK}[-_ ]?\d\d?[-_ ]20\d\d|20\d\d[-_]\d\d",
    rf"(?<![^\W\d_]){_WORD}[-_ ]?20\d\d",
    r"\d{6}",
)
_SHORT = re.compile(r"(\d\d?)([-.])(\d\d?)\2(\d\d?)")
_WITHIN_DAYS = 3 * 366  # of the other dates; further off, the digits are a version or a serial number


def date_in(name: str, *, of_sales: bool = False) -> str | None:
    """The one date, week or month. Of the two ends of a week, sales go by the first."""
    if is_period(name) and not name.isdigit():
        return name
    for kind in _KINDS:
        found = (_plain(text) for text in re.findall(rf"(?<!\d)(?:{kind})(?!\d)", name, re.IGNORECASE))
        texts = list(dict.fromkeys(filter(_is_a_date, found)))
        if len(texts) == 2 and of_sales and _are_ends_of_a_week(*texts):
            return texts[0]
        if texts:
            return texts[0] if len(texts) == 1 else None
    return None


def _plain(text: str) -> str:
    if re.fullmatch(r"\d{6}|\d{4}20\d\d", text) and not is_period(text):
        return f"{text[:2]}-{text[2:4]}-{text[4:]}"
    return re.sub("[_ ]", "-", text) if re.fullmatch(r"[\d_ .-]+", text) else text.replace("_", " ")


def _is_a_date(text: str) -> bool:
    names = re.findall(_WORD, re.sub(f"(?i){_WEEK}(?![a-z])", "", text))
    return is_period(text) and all(month_in_date(name.casefold()) or not name.isascii() for name in names)


def _are_ends_of_a_week(first: str, last: str) -> bool:
    ends = ((parse_when(first, order), parse_when(last, order)) for order in ("day-first", "month-first"))
    return any(a and b and b.day - a.day in (6, 7) for a, b in ends)


def with_full_years(texts: Collection[str], near: Collection[int], answer: str | None) -> dict[str, str]:
    """By text, as a date that says which part is the year. '25.06.02' has it first or last.

    The reading is taken that keeps the dates together, and `near` the days that are known. Texts that no
    reading does so for are left out.
    """
    short = {text: match for text in texts if (match := _SHORT.fullmatch(text))}
    known = [
        *filter(None, near),
        *(when.day for text in texts if text not in short and (when := parse_when(text))),
    ]
    days, spans = {}, {}
    for order in ("day-first", "month-first", "year-first"):
        days[order] = [when.day for text in short if (when := parse_when(text, order))]
        if short and len(days[order]) == len(short):
            nearest = [min(known, key=lambda day: abs(day - days[order][0]))] if known else []
            spans[order] = max(days[order] + nearest) - min(days[order] + nearest)
    closest = min(spans.values(), default=0)
    orders = [o for o, span in spans.items() if span <= min(max(3 * closest, 300), _WITHIN_DAYS)]
    weekly = [o for o in orders if {b - a for a, b in pairwise(sorted(days[o]))} == {7}]
    orders = [answer] if answer in orders else weekly or orders
    full = {text: text for text in texts if text not in short}
    if orders == ["year-first"]:
        return full | dict(zip(short, map(day_name, days["year-first"]), strict=True))
    if "year-first" in orders and len({tuple(days[order]) for order in orders}) > 1:
        prompt = (
            f"The date '{min(short)}' in a file's name can be read in more than one way. Which comes first?"
        )
        raise Question("date_order", prompt, orders)
    return full | {text: f"{m[1]}{m[2]}{m[3]}{m[2]}20{m[4]}" for text, m in short.items() if orders}
