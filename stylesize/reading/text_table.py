"""Tables of text in which each distinct value is held, and later parsed, only once."""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from stylesize.arrays import Bools, Ints
from stylesize.reading.distinct import Distinct, grouped, in_slices
from stylesize.reading.questions import RepairableError, RepairHint

_MOST_OFFERED = 20
_SPACES = " \t\r\n\u00a0\u202f\u3000\ufeff\u200b"


@dataclass(frozen=True, eq=False)
class Keys:
    """A number below `count` for each row, in as few bytes as will hold it."""

    by_row: Ints
    count: int

    @classmethod
    def of(cls, by_row: Ints, count: int) -> "Keys":
        return cls(by_row.astype(np.min_scalar_type(count), copy=False), count)

    @cached_property
    def first_rows(self) -> Ints:
        """By key. -1 if no row has it."""
        first = np.full(self.count, -1)
        for rows in reversed(list(in_slices(len(self.by_row)))):
            first[self.by_row[rows][::-1]] = np.arange(rows.stop - 1, rows.start - 1, -1)
        return first


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[code_of_key[keys.by_row[i]]]`.

    A column that is worked out from another, as the style is from the SKU, shares its keys. It then costs
    neither time nor memory by the row. `origin` has each row's own header if several columns were stacked.
    """

    header: str
    keys: Keys
    code_of_key: Ints
    texts: pa.Array
    origin: "Column | None" = None

    @classmethod
    def of(cls, header: str, cells: Sequence[str]) -> "Column":
        return cls.coded(header, np.arange(len(cells)), cells)

    @classmethod
    def coded(cls, header: str, codes: Ints, texts: Sequence[str] | pa.Array) -> "Column":
        """Row i holds `texts[codes[i]]`. The texts may be padded or repeated."""
        return cls(header, Keys.of(codes, len(texts)), *_encoded(texts))

    @classmethod
    def constant(cls, header: str, text: str, rows: int) -> "Column":
        return cls.coded(header, np.zeros(rows, np.uint8), [text])

    def __len__(self) -> int:
        return len(self.keys.by_row)

    def __bool__(self) -> bool:
        """A column with no rows is a column still."""
        return True

    @property
    def codes(self) -> Ints:
        """By row, the place of its value in `texts`. Each call works them out: for a few, use `codes_at`."""
        return self.code_of_key[self.keys.by_row]

    def codes_at(self, rows: Any) -> Ints:
        return self.code_of_key[self.keys.by_row[rows]]

    def narrow_codes(self, rows: slice) -> Ints:
        """As `codes_at`, in as few bytes as the keys. Where the two are the same, this costs nothing."""
        keys = self.keys.by_row[rows]
        are_the_keys = np.array_equal(self.code_of_key, np.arange(self.keys.count))
        return keys if are_the_keys else self.code_of_key.astype(keys.dtype)[keys]

    def texts_at(self, rows: Ints | Bools | slice) -> pa.Array:
        return self.texts.take(self.codes_at(rows))

    @cached_property
    def values(self) -> list[str]:
        return self.texts.to_pylist()

    @cached_property
    def filled(self) -> Bools:
        return self.spread(pc.not_equal(self.texts, "").to_numpy(zero_copy_only=False))

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return self.texts[int(self.codes_at(row))].as_py()

    def spread(self, by_value: NDArray[Any]) -> NDArray[Any]:
        """From one result per distinct value to one per row."""
        if by_value.size and (by_value == by_value[0]).all():
            return np.full(len(self), by_value[0])
        return by_value[self.code_of_key][self.keys.by_row]

    def each(self, function: Callable[[str], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        return self.spread(np.array([function(value) for value in self.values], dtype))

    def matches(self, pattern: str) -> Bools:
        found = pc.match_substring_regex(self.texts, pattern, ignore_case=True)
        return self.spread(found.to_numpy(zero_copy_only=False))

    def mapped(self, function: Callable[[str], str]) -> "Column":
        texts = [function(value) for value in self.values]
        return self if texts == self.values else self.rewritten(texts)

    def rewritten(self, texts: Sequence[str] | pa.Array) -> "Column":
        """With each of its distinct values replaced by the text in the same place."""
        new_codes, distinct = _encoded(texts)
        return replace(self, code_of_key=new_codes[self.code_of_key], texts=distinct)

    def blanked(self, values: Container[str]) -> "Column":
        return self.mapped(lambda text: "" if text in values else text)

    def replaced(self, pattern: str, replacement: str) -> "Column":
        """Remembered, since several stages take the times of day off a column of dates."""
        if (pattern, replacement) not in self._replacements:
            texts = pc.replace_substring_regex(self.texts, pattern, replacement)
            self._replacements[pattern, replacement] = self.rewritten(texts)
        return self._replacements[pattern, replacement]

    @cached_property
    def _replacements(self) -> dict[tuple[str, str], "Column"]:
        return {}

    def take(self, rows: Ints | Bools | slice) -> "Column":
        """These rows, without the values that only other rows had."""
        keys = Keys(self.keys.by_row[rows], self.keys.count)
        is_used = np.zeros(len(self.texts), bool)
        is_used[self.code_of_key[keys.first_rows >= 0]] = True
        new_codes = np.maximum(np.cumsum(is_used, dtype=np.int32) - 1, 0)
        code_of_key = new_codes[self.code_of_key] if is_used.any() else np.empty(0, np.int32)
        keys = keys if is_used.any() else Keys(keys.by_row, 0)
        texts = self.texts if is_used.all() else self.texts.filter(is_used)
        return Column(self.header, keys, code_of_key, texts, self.origin and self.origin.take(rows))

    def filled_within(self, groups: Ints) -> "Column":
        """Empty cells take the first value that another row of their group has."""
        rows, stated = np.arange(len(self)), np.flatnonzero(self.filled)[::-1]
        first = np.full(groups.max(initial=0) + 1, -1)
        first[groups[stated]] = stated
        return self.take(np.where(self.filled | (first[groups] < 0), rows, first[groups]))

    def samples(self, most: int) -> list[str]:
        return [text for text in self.texts[: most + 1].to_pylist() if text][:most]

    def combined(self, other: "Column", function: Callable[[str, str], str]) -> "Column":
        pairs = Pairs.of(self, other)
        codes, texts = _encoded([function(*pair) for pair in values_at(pairs.rows, self, other)])
        return Column(self.header, pairs.keys, codes[pairs.pair_of_key], texts)

    def pairs(self, other: "Column") -> list[tuple[str, str]]:
        """The distinct pairs of values that share a row."""
        return values_at(distinct_rows(self, other), self, other)


@dataclass(frozen=True, eq=False)
class Pairs:
    """The distinct pairs of two columns' values. `rows` has the first row of each."""

    rows: Ints
    keys: Keys
    pair_of_key: Ints

    @classmethod
    def of(cls, first: Column, second: Column) -> "Pairs":
        rows = distinct_rows(first, second)

        def numbered(rows: Ints | slice) -> Ints:
            return first.codes_at(rows).astype(np.int64) * len(second.texts) + second.codes_at(rows)

        known = pd.Index(numbered(rows))
        for column in (first, second) if len(rows) else ():
            settles_the_pair = len(Distinct.of(column.codes_at(rows))) == len(rows)
            if settles_the_pair or first.keys is second.keys:
                return cls(rows, column.keys, known.get_indexer(numbered(column.keys.first_rows.clip(0))))
        by_row = np.empty(len(first), np.min_scalar_type(len(rows)))
        for part in in_slices(len(first)):
            by_row[part] = known.get_indexer(numbered(part))
        return cls(rows, Keys(by_row, len(rows)), np.arange(len(rows)))

    def spread(self, by_pair: NDArray[Any]) -> NDArray[Any]:
        return by_pair[self.pair_of_key][self.keys.by_row]


def distinct_rows(*columns: Column) -> Ints:
    """The first row of each distinct combination of values, in the order of their codes."""
    leading, *others = sorted(dict.fromkeys(column.keys for column in columns), key=lambda keys: -keys.count)
    found = [leading.first_rows[leading.first_rows >= 0]]
    # Most rows say what the first row with their key does, as of a SKU's style, which spares sorting them.
    usual = [(keys.by_row, keys.by_row[leading.first_rows]) for keys in others if len(found[0])]
    for part in in_slices(len(leading.by_row)) if others else ():
        unusual = (own[part] != by_key[leading.by_row[part]] for own, by_key in usual)
        rows = part.start + np.flatnonzero(any_of(unusual, part.stop - part.start))
        found.append(rows[grouped(*(column.codes_at(rows) for column in columns)).first()])
    rows = np.sort(np.concatenate(found))
    return rows[grouped(*(column.codes_at(rows) for column in columns)).first()]


def values_at(rows: Ints, *columns: Column) -> list[Any]:
    """A tuple for each of these rows."""
    cells = ([column.values[code] for code in column.codes_at(rows).tolist()] for column in columns)
    return list(zip(*cells, strict=True))


def all_texts(columns: Sequence[Column]) -> pa.Array:
    """The distinct values of these columns together."""
    return pa.chunked_array([column.texts for column in columns], pa.string()).unique()


def mapped_together(columns: Sequence[Column], function: Callable[[str], str]) -> list[Column]:
    """As `Column.mapped`, but a value that many of them have is mapped once."""
    texts = all_texts(columns)
    mapped = pa.array(map(function, texts.to_pylist()), pa.string())
    if mapped.equals(texts):
        return list(columns)
    return [column.rewritten(mapped.take(pc.index_in(column.texts, texts))) for column in columns]


def _encoded(texts: Sequence[str] | pa.Array) -> tuple[Ints, pa.Array]:
    """Each text's place among the distinct ones, and those."""
    array = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string())
    encoded = pc.utf8_trim(array.fill_null(""), _SPACES).dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary


def stacked(header: str, columns: Sequence[Column]) -> Column:
    codes, texts = _encoded(pa.concat_arrays([column.texts for column in columns]))
    codes = codes.astype(np.min_scalar_type(len(texts)))
    by_column = np.split(codes, np.cumsum([len(column.texts) for column in columns])[:-1])
    # The first column's texts come first, and keep their codes.
    below = [column.spread(own) for column, own in zip(columns[1:], by_column[1:], strict=True)]
    return Column.coded(header, np.concatenate([columns[0].narrow_codes(slice(None)), *below]), texts)


def overwritten(column: Column, rows: Bools, text: str) -> Column:
    """The column with this text in these rows."""
    codes = np.where(rows, len(column.values), column.codes)
    changed = Column.coded(column.header, codes, [*column.values, text]).take(slice(None))
    return replace(changed, origin=column.origin)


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
