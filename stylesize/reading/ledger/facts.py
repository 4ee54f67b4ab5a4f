"""A column of units as numbers, by store, day and item."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.reading import distinct
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import rows_of_runs, run_starts
from stylesize.reading.ledger.row_dates import Dating, ends_of

_BY_ROW = ("row", "store", "item", "day", "value")


@dataclass(frozen=True, eq=False)
class Facts:
    """One column of numbers. `row` is each one's place in the sheet, and `item` a style in a size.

    They are in the order of store and day. A *visit* is one store on one day, such as one stock count.
    """

    role: str
    sheet: Sheet
    dating: Dating | None
    row: Ints
    store: Ints
    item: Ints
    day: Ints
    value: np.ndarray
    span: int
    is_carried: bool = False  # worked out from other rows, so that `row` means nothing

    def __len__(self) -> int:
        return len(self.value)

    def take(self, kept: Bools) -> "Facts":
        return self if kept.all() else self.at(kept)

    def at(self, rows: Ints | Bools | slice) -> "Facts":
        return replace(self, **{name: getattr(self, name)[rows] for name in _BY_ROW})

    @cached_property
    def visits(self) -> "Facts":
        """Each visit's first row, with its number of rows as the value. Most decisions need no more."""
        starts = run_starts(self.store, self.day)
        return replace(self.at(starts), value=np.diff(starts, append=len(self)))

    @cached_property
    def items(self) -> Ints:
        """Each once."""
        is_listed = np.zeros(self.item.max(initial=0) + 1, bool)
        is_listed[self.item] = True
        return np.flatnonzero(is_listed)

    def rows_of_visits(self, visits: Ints | Bools) -> Ints:
        lengths = self.visits.value
        return rows_of_runs((np.cumsum(lengths) - lengths)[visits], lengths[visits])

    def of_stores(self, stores: range) -> "Facts":
        return self.at(rows_of_stores(self.store, stores))

    @property
    def end(self) -> Ints:
        """The day after the last that each row covers."""
        return ends_of(self.day, self.span)

    def refuse(self, bad: Bools, problem: str) -> None:
        rows = np.zeros(len(self.sheet), bool)
        rows[self.row[bad]] = True
        self.sheet.table.refuse(self.sheet.columns[self.role], rows, problem)


def joined(facts: Sequence[Facts], name: str) -> Ints:
    arrays = [getattr(part, name) for part in facts]
    return arrays[0] if len(arrays) == 1 else np.concatenate([np.empty(0, np.int32), *arrays])


def by_store_and_day(store: Ints, day: Ints) -> Ints:
    """The order that facts are kept in. Files have long runs of one store and day, so runs are sorted."""
    starts = run_starts(store, day)
    order = np.lexsort((day[starts], store[starts]))
    return rows_of_runs(starts[order], np.diff(starts, append=len(store))[order])


def visits_of(facts: Iterable[Facts]) -> list[Facts]:
    return [part.visits for part in facts]


def days_of(facts: Iterable[Facts]) -> Ints:
    """Each once, in order."""
    return np.unique(joined(visits_of(facts), "day"))


def rows_of_stores(sorted_stores: Ints, stores: range) -> slice:
    return slice(*np.searchsorted(sorted_stores, np.array([stores.start, stores.stop], sorted_stores.dtype)))


def store_batches(facts: Iterable[Facts], rows: int | None = None) -> list[range]:
    """All the stores, in runs that have about so many rows between them."""
    visits = visits_of(facts)
    by_store = np.bincount(joined(visits, "store"), joined(visits, "value"))
    rows_before = (np.cumsum(by_store) - by_store).astype(np.int64)
    first_stores = run_starts(rows_before // (rows or distinct.ROWS_AT_A_TIME)).tolist()
    return [range(*ends) for ends in pairwise([*first_stores, len(by_store)])]


def of_first_stores(counts: list[Facts], flows: list[Facts], rows: int) -> tuple[list[Facts], list[Facts]]:
    """The first stores of a large chain, with about so many rows of counts, are evidence enough."""
    stores, *others = store_batches(counts, rows)
    if not others:
        return counts, flows
    return [part.of_stores(stores) for part in counts], [part.of_stores(stores) for part in flows]
