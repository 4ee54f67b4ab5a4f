"""Lead times, minimums and size ratios as product tables write them. Each raises ValueError with the fix."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from stylesize.messages import InputError, Note
from stylesize.reading.text_table import Column
from stylesize.reading.values.numbers import parse_number

_MOST_USUAL_WEEKS = 26  # lead times that are mostly longer are days
_DAYS_IN = {"d": 1, "w": 7, "m": 365 / 12}
_TIME = re.compile(r"(\d+(?:[.,]\d\d?)?) ?(d|days?|w|wks?|weeks?|months?)?\.?", re.IGNORECASE)
# No leading zeros and no years: Excel turns 1-2-2 into a date.
_RATIO = re.compile(r"(?:[1-9]?\d)(?: ?[-–:/,;| ] ?[1-9]?\d)+")


def weeks_in(text: str, unit: str) -> float:
    """`unit` is 'd' or 'w', for a number that does not say."""
    if not (match := _TIME.fullmatch(text)):
        raise ValueError("Give one number, such as 8 weeks or 45 days.")
    return float(match[1].replace(",", ".")) * _DAYS_IN[(match[2] or unit)[0].lower()] / 7


def unit_of_lead_time(column: Column, table_name: str, notes: list[Note]) -> str:
    """'d' or 'w', for a column whose header does not say."""
    bare = column.each(lambda text: float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else np.nan, float)
    if np.isnan(bare).all():
        return "w"
    unit, other = ("days", "weeks") if np.nanmedian(bare) > _MOST_USUAL_WEEKS else ("weeks", "days")
    text = f"column '{column.header}' was read as {unit}. If it is {other}, say so in its header."
    notes.append(Note("warning", f"{table_name}: {text}"))
    return unit[0]


def units_in(text: str) -> int:
    """A count has no fractions, so 1.200 is over a thousand, whatever the decimal mark."""
    readings = (parse_number(text, mark) for mark in ("point", "comma"))
    whole = {int(number) for number in readings if number is not None and number % 1 == 0}
    if len(whole) != 1 or re.search("[$€£]", text):
        raise ValueError("Give whole units, written as 1200.")
    return whole.pop()


def ratio_in(text: str) -> tuple[int, ...]:
    if not _RATIO.fullmatch(text):
        raise ValueError("Give the units of each size, smallest first, as 1-2-2-1 in a cell of text.")
    return tuple(map(int, re.findall(r"\d+", text)))


_TERMS: dict[str, Callable[[str], Any]] = {
    "lead_weeks": partial(weeks_in, unit="w"),
    "minimum": units_in,
    "case_pack": units_in,
    "size_ratio": ratio_in,
}


def facts_in(typed: Mapping[str, str]) -> dict[str, Any]:
    """What a planner typed, by the names in `ProductFacts`. An empty text is a fact that is not known."""
    try:
        return {
            name: text if name not in _TERMS else _TERMS[name](text) if text else None
            for name, text in typed.items()
        }
    except ValueError as problem:
        raise InputError(str(problem)) from problem


def require_sku_pattern(pattern: str) -> None:
    """For all the new styles of a buy, so it must tell their styles and sizes apart. Empty is none."""
    is_known = not re.search("[{}]", re.sub(r"\{(style|colour|size)\}", "", pattern))
    if pattern and not (is_known and "{style}" in pattern and "{size}" in pattern):
        raise InputError(
            f"The SKU pattern '{pattern}' will not do. It needs {{style}} and {{size}}, and may have "
            "{colour}: give one such as '{style}-{size}'."
        )
