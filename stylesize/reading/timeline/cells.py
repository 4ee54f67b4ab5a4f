"""A few stores' figures, summed to a cell for each store, item and period that has any."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.messages import InputError
from stylesize.reading.distinct import Distinct
from stylesize.reading.timeline.stock_levels import Entries


@dataclass(frozen=True, eq=False)
class PanelCells:
    """A *line* is an item in a store. Its cells follow one another, in the order of their periods.

    `store`, `item` and `length` are by line. `period` and the `figures`, such as "sold", are by cell, in as
    few bytes as will hold them: widen a figure before adding to it.
    """

    store: Ints
    item: Ints
    length: Ints
    period: Ints
    figures: Mapping[str, np.ndarray]

    @classmethod
    def summed(cls, parts: Mapping[str, Entries], items: int, periods: int) -> "PanelCells":
        store, period, item = (
            np.concatenate([getattr(part, name) for part in parts.values()])
            for name in ("store", "period", "item")
        )
        lines = Distinct.of(store.astype(np.int64) * items + item)
        cells = Distinct.of(lines.index.astype(np.int64) * periods + period)
        line_keys = np.arange(len(lines)) * periods
        length = np.diff(np.searchsorted(cells.keys, line_keys), append=len(cells))
        indexes = np.split(cells.index, np.cumsum([len(part) for part in parts.values()])[:-1])
        figures = {}
        for (name, part), index in zip(parts.items(), indexes, strict=True):
            total = np.bincount(index, part.value, len(cells))
            figures[name] = _as_units(total) if part.value.dtype.kind == "i" else total
        period = (cells.keys - np.repeat(line_keys, length)).astype(np.int16)
        return cls(*np.divmod(lines.keys, items), length, period, figures)

    @property
    def starts(self) -> Ints:
        """Each line's first cell."""
        return np.cumsum(self.length) - self.length

    def units(self, name: str) -> Ints:
        """By cell, wide enough to reckon with. Zeros if the files lack this figure."""
        figure = self.figures.get(name)
        return np.zeros(len(self.period), np.int32) if figure is None else figure.astype(np.int32)

    def having(self, name: str, units: Ints) -> "PanelCells":
        return replace(self, figures={**self.figures, name: _as_units(units)})

    def by_line(self, by_cell: Ints | Bools) -> Ints:
        """Added up."""
        return np.add.reduceat(by_cell, self.starts, dtype=np.int64)

    def looked_up(self, by_store_and_period: Bools) -> Bools:
        """By cell."""
        periods = by_store_and_period.shape[1]
        return by_store_and_period.ravel()[np.repeat(self.store * periods, self.length) + self.period]


def _as_units(totals: np.ndarray) -> Ints:
    largest = int(totals.max(initial=0))
    if largest > np.iinfo(np.int32).max:
        raise InputError(
            "One size of one style adds up to over 2 billion units in a period. Check the unit columns."
        )
    return totals.astype(np.min_scalar_type(largest))
