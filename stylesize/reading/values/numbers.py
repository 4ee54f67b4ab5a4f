"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stylesize.arrays import Bools, Floats
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column, Table
from stylesize.reading_topics import CURRENCIES

NUMERIC = r"^[(+−$€£ -]*\d[\d.,'’ \x{a0}\x{202f}]*(e[+-]?\d+)?[)%$€£ -]*$"
NOTHING = r"^(|[-–—]+|n/?a|nan|null|none|not (stocked|carried|made|ranged))$"
MAX_UNITS = 10_000_000
NEARLY_WHOLE = 1e-6  # a count that a spreadsheet worked out may be this far from a whole number

_PLAIN = r"^-?(\d{1,15}(\.\d\d?|\.\d{4}\d*)?|0\.\d{3})$"
_UNIT = rf"(?:[A-Z]{{0,2}}[$€£¥₫₹₩]|{'|'.join(CURRENCIES)}|RS\.?|KR\.?|ZŁ)"
_COUNTED = r"(?:PCS?|UNITS?|PAIRS?|EA|STK?)\.?"
_DRESSED = re.compile(
    rf"([+-]?) ?{_UNIT}? ?([+-]?)([\d.,' ]*\d(?:E[+-]?\d+)?) ?(?:{_UNIT}|{_COUNTED})? ?(-?)"
)


def parse_number(text: str, decimal_mark: str) -> float | None:
    """The number, if the text is one when written with this decimal mark."""
    text = unicodedata.normalize("NFKC", text).upper().translate(str.maketrans("−’", "-'")).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    match = _DRESSED.fullmatch(text) if len(text) < 60 else None
    if not match or len(sign := match[1] + match[2] + match[4]) > 1:
        return None
    point, group = (r"\.", "[,' ]") if decimal_mark == "point" else (",", "[.' ]")
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    parts = re.fullmatch(rf"({whole})(?:{point}(\d+))?(E[+-]?\d+)?", match[3].strip())
    if not parts or (parts[3] and re.search(group, parts[1])):  # 2.000E+01 has no thousands
        return None
    value = float(f"{sign}0{re.sub(group, '', parts[1])}.{parts[2] or 0}{parts[3] or ''}")
    return value if math.isfinite(value) else None


def marks_shown(columns: Iterable[Column]) -> set[str]:
    """The decimal marks of those values that can be read only one way."""
    marks: set[str] = set()
    for column in columns:
        marked = column.texts.filter(pc.match_substring_regex(column.texts, "[.,]"))
        for text in marked[:2000].to_pylist():
            fits = [mark for mark in ("point", "comma") if parse_number(text, mark) is not None]
            marks.update(fits if len(fits) == 1 else ())
    return marks


@dataclass(frozen=True)
class NumberReader:
    """Reads one table's number columns. `kin` are all of them, for a look at their decimal marks."""

    table: Table
    kin: tuple[Column, ...]
    answer: str | None

    def amounts(self, column: Column, *, whole: bool = False) -> Floats:
        """By row. NaN where a cell is empty."""
        return column.spread(self._by_value(column, whole))

    def units(self, column: Column) -> Floats:
        return column.spread(self.units_by_value(column))

    def units_by_value(self, column: Column) -> Floats:
        """For each of the column's distinct values."""
        values = self._by_value(column, whole=True)
        whole = np.rint(values)
        fix = "Correct it, or check that this column counts units"
        self._refuse(column, np.abs(values - whole) > NEARLY_WHOLE, f"is not a whole number. {fix}")
        self._refuse(column, np.abs(values) > MAX_UNITS, f"is over {MAX_UNITS:,}. {fix}")
        return whole

    def _by_value(self, column: Column, whole: bool) -> Floats:
        plain = pc.match_substring_regex(column.texts, _PLAIN)
        values = np.array(pc.if_else(plain, column.texts, "nan").cast(pa.float64()))
        bad = np.zeros(len(values), bool)
        mark = None
        for code in np.flatnonzero(np.isnan(values)).tolist():
            text = column.values[code]
            readings = {parse_number(text, "point"), parse_number(text, "comma")} - {None}
            if len(readings) > 1:
                mark = mark or self._decimal_mark(column, code, whole)
                readings = {parse_number(text, mark)}
            if readings:
                values[code] = readings.pop()
            else:
                bad[code] = not re.match(NOTHING, text, re.IGNORECASE)
        self._refuse(column, bad, "is not a number. Correct it, or leave the cell empty")
        return values

    def _refuse(self, column: Column, bad_values: Bools, problem: str) -> None:
        if bad_values.any():
            self.table.refuse(column, column.spread(bad_values), problem)

    def _decimal_mark(self, column: Column, code: int, whole: bool) -> str:
        text = column.values[code]
        for columns in ([column], self.kin):
            if len(marks := marks_shown(columns)) == 1:
                return marks.pop()
        if self.answer:
            return self.answer
        if not self.table.separator or (self.table.separator == "," and "," in text):
            return "point"
        if whole and any(re.search(r"[.,](?!000)\d{3}", value) for value in column.values):
            return "comma" if "." in text else "point"  # a count has no fractions, so these are thousands
        place = self.table.place(column, (column.codes == code).argmax())
        low, high = sorted(parse_number(text, mark) or 0 for mark in ("point", "comma"))
        raise Question(
            "decimal_mark", f"{place}: '{text}' may be {low:g} or {high:g}. Which is the decimal mark?"
        )
