"""Grouping rows by whole numbers, without sorting wherever the numbers are dense."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stylesize.arrays import Bools, Ints

ROWS_AT_A_TIME = 1 << 18  # few enough for their working arrays to stay in the processor's cache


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


def in_slices(rows: int) -> Iterator[slice]:
    return (slice(start, min(start + ROWS_AT_A_TIME, rows)) for start in range(0, rows, ROWS_AT_A_TIME))


def run_starts(*columns: Ints) -> Ints:
    """The first row of each stretch of rows that agree in all these columns."""
    is_new = np.zeros(len(columns[0]), bool)
    is_new[:1] = True
    for values in columns:
        is_new[1:] |= values[1:] != values[:-1]
    return np.flatnonzero(is_new)


def rows_of_runs(starts: Ints, lengths: Ints) -> Ints:
    """Each run's rows, one run after another.

    >>> rows_of_runs(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    rows_before = np.cumsum(lengths) - lengths
    rows = np.repeat((starts - rows_before).astype(np.int32), lengths)
    for part in in_slices(len(rows)):
        rows[part] += np.arange(part.start, part.stop, dtype=np.int32)
    return rows
