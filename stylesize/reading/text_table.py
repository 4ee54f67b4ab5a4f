"""Tables of text in which each distinct value is held, and later parsed, only once."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from stylesize.arrays import Bools, Ints
from stylesize.reading.questions import RepairableError, RepairHint

_MOST_OFFERED = 20
_SPACES = " \t\r\n\u00a0\u202f\u3000\ufeff\u200b"


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`. `origin` has each row's own header if several columns were stacked."""

    header: str
    codes: Ints
    texts: pa.Array
    origin: "Column | None" = None

    @classmethod
    def of(cls, header: str, cells: Sequence[str]) -> "Column":
        return cls.coded(header, np.arange(len(cells)), cells)

    @classmethod
    def coded(cls, header: str, codes: Ints, texts: Sequence[str] | pa.Array) -> "Column":
        """From texts that may be padded or repeated."""
        array = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string())
        encoded = pc.utf8_trim(array.fill_null(""), _SPACES).dictionary_encode()
        if len(encoded.dictionary) < len(array):
            codes = encoded.indices.to_numpy()[codes]
        return cls(header, codes.astype(np.int32, copy=False), encoded.dictionary)

    @classmethod
    def constant(cls, header: str, text: str, rows: int) -> "Column":
        return cls.coded(header, np.zeros(rows, np.int32), [text])

    @cached_property
    def values(self) -> list[str]:
        return self.texts.to_pylist()

    @cached_property
    def filled(self) -> Bools:
        return self.spread(pc.not_equal(self.texts, "").to_numpy(zero_copy_only=False))

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return self.texts[int(self.codes[row])].as_py()

    def spread(self, by_value: NDArray[Any]) -> NDArray[Any]:
        """From one result per distinct value to one per row."""
        if by_value.size and (by_value == by_value[0]).all():
            return np.full(len(self.codes), by_value[0])
        return by_value[self.codes]

    def each(self, function: Callable[[str], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        return self.spread(np.array([function(value) for value in self.values], dtype))

    def matches(self, pattern: str) -> Bools:
        found = pc.match_substring_regex(self.texts, pattern, ignore_case=True)
        return self.spread(found.to_numpy(zero_copy_only=False))

    def mapped(self, function: Callable[[str], str]) -> "Column":
        texts = [function(value) for value in self.values]
        if texts == self.values:
            return self
        return replace(Column.coded(self.header, self.codes, texts), origin=self.origin)

    def blanked(self, values: Container[str]) -> "Column":
        return self.mapped(lambda text: "" if text in values else text)

    def replaced(self, pattern: str, replacement: str) -> "Column":
        """Remembered, since several stages take the times of day off a column of dates."""
        if (pattern, replacement) not in self._replacements:
            texts = pc.replace_substring_regex(self.texts, pattern, replacement)
            changed = replace(Column.coded(self.header, self.codes, texts), origin=self.origin)
            self._replacements[pattern, replacement] = changed
        return self._replacements[pattern, replacement]

    @cached_property
    def _replacements(self) -> dict[tuple[str, str], "Column"]:
        return {}

    def take(self, rows: Ints | Bools | slice) -> "Column":
        """These rows, without the values that only other rows had."""
        codes, texts = self.codes[rows], self.texts
        used = np.zeros(len(texts), bool)
        used[codes] = True
        if not used.all():
            codes, texts = (np.cumsum(used, dtype=np.int32) - 1)[codes], texts.filter(used)
        return Column(self.header, codes, texts, self.origin and self.origin.take(rows))

    def filled_within(self, groups: Ints) -> "Column":
        """Empty cells take the first value that another row of their group has."""
        rows, stated = np.arange(len(self.codes)), np.flatnonzero(self.filled)[::-1]
        first = np.full(groups.max(initial=0) + 1, -1)
        first[groups[stated]] = stated
        return self.take(np.where(self.filled | (first[groups] < 0), rows, first[groups]))

    def samples(self, most: int) -> list[str]:
        return [text for text in self.texts[: most + 1].to_pylist() if text][:most]

    def combined(self, other: "Column", function: Callable[[str, str], str]) -> "Column":
        width = len(other.texts)
        pairs = Distinct.of(self.codes.astype(np.int64) * width + other.codes)
        texts = [
            function(self.values[key // width], other.values[key % width]) for key in pairs.keys.tolist()
        ]
        return Column.coded(self.header, pairs.index, texts)

    def pairs(self, other: "Column") -> list[tuple[str, str]]:
        """The distinct pairs of values that share a row."""
        width = len(other.texts)
        keys = Distinct.of(self.codes.astype(np.int64) * width + other.codes).keys.tolist()
        return [(self.values[key // width], other.values[key % width]) for key in keys]


def stacked(header: str, columns: Sequence[Column]) -> Column:
    offsets = np.cumsum([0, *(len(column.texts) for column in columns)])
    codes = np.concatenate([c.codes + np.int32(at) for c, at in zip(columns, offsets, strict=False)])
    return Column.coded(header, codes, pa.concat_arrays([column.texts for column in columns]))


def overwritten(column: Column, rows: Bools, text: str) -> Column:
    """The column with this text in these rows."""
    codes = np.where(rows, len(column.values), column.codes)
    changed = Column.coded(column.header, codes, [*column.values, text]).take(slice(None))
    return replace(changed, origin=column.origin)


@dataclass(frozen=True, eq=False)
class Distinct:
    """The sorted distinct `keys` of an array, and each element's `index` among them."""

    keys: Ints
    index: Ints

    @classmethod
    def of(cls, values: Ints) -> "Distinct":
        low, high = (int(values.min()), int(values.max())) if values.size else (0, 0)
        if high - low > 4 * values.size:
            keys, index = np.unique(values, return_inverse=True)
            return cls(keys, index.astype(np.int32))
        offsets = values - low if low else values  # no sorting where the keys are dense
        present = np.zeros(high - low + 1, bool)
        present[offsets] = True
        ranks = np.cumsum(present, dtype=np.int32)
        ranks -= 1
        return cls(np.flatnonzero(present) + low, ranks[offsets])

    def __len__(self) -> int:
        return len(self.keys)

    def total(self, weights: NDArray[Any] | None = None) -> NDArray[Any]:
        return np.bincount(self.index, weights, len(self.keys))

    def first(self) -> Ints:
        """The first element with each key."""
        rows = np.empty(len(self.keys), np.int64)
        rows[self.index[::-1]] = np.arange(len(self.index))[::-1]
        return rows


def grouped(*columns: Ints | Bools) -> Distinct:
    """Groups of rows that agree in all these columns of whole numbers, in their sort order."""
    key = np.zeros(len(columns[0]), np.int64)
    for values in columns:
        if values.size:
            low = int(values.min())
            width = int(values.max()) - low + 1
            if (int(key.max()) + 1) * width >= 2**62:
                key = Distinct.of(key).index.astype(np.int64)
            key *= width
            key += values
            key -= low
    return Distinct.of(key)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `rows` are the row numbers a spreadsheet shows.

    `part` counts the tables above this one on its sheet. `separator` is empty for Excel and Parquet.
    `widths` is the number of fields on a text file's odd lines, by row number, and `width` on the others.
    """

    file: str
    columns: tuple[Column, ...]
    rows: Ints
    sheet: str = ""
    title: str = ""
    part: int = 0
    separator: str = ""
    width: int = 0
    widths: dict[int, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        sheet = f", sheet '{self.sheet}'" if self.sheet else ""
        return self.file + sheet + (f", table {self.part + 1}" if self.part else "")

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    def names_of(self, rows: Ints) -> str | np.ndarray:
        """The table that each of these rows came from, for a subclass that joins several."""
        return self.name

    def cells(self, row: int | np.integer[Any]) -> list[str]:
        return [column[row] for column in self.columns]

    def take(self, rows: Ints | Bools | slice) -> "Table":
        return replace(self, columns=tuple(c.take(rows) for c in self.columns), rows=self.rows[rows])

    def place(self, column: Column, row: int | np.integer[Any]) -> str:
        header = column.origin[row] if column.origin else column.header
        return f"{self.name}, row {self.rows[row]}, column '{header}'"

    def refuse(self, column: Column, bad: Bools, problem: str, repair: str = "leave_out") -> None:
        """Raise for the first bad row, if there is one, with the `repair` that would get past them all."""
        if bad.any():
            row, others = bad.argmax(), int(bad.sum()) - 1
            value = f"'{column[row][:60]}'" if column[row] else "an empty cell"
            more = f" The same goes for {counted(others, 'more row')}." if others else ""
            values = tuple(column.take(bad).texts[:_MOST_OFFERED].to_pylist())
            hint = RepairHint(repair, str(np.ravel(self.names_of(np.array([row])))[0]), column.header, values)
            raise RepairableError(f"{self.place(column, row)}: {value} {problem}.{more}", hint)


def any_of(masks: Iterable[Bools], rows: int) -> Bools:
    found = np.zeros(rows, bool)
    for mask in masks:
        found |= mask
    return found


def counted(count: int | np.integer[Any], noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
