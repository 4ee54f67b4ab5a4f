"""Shelves: a shelf is one store in one period, and its styles compete for the same visitors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.history import RangeHistory
from stylesize.tolerances import TINY

_SWEEPS = 20
_VISITORS_WHEN_CLOSED = 0.01  # a trace, for the logarithms


@dataclass(frozen=True, eq=False)
class OpenShelves:
    """By shelf: its store and period, its length, the units it sold and, if most were counted, visitors."""

    store: Ints
    period: Ints
    weeks: Floats
    units: Floats
    visitors: Floats | None

    def __len__(self) -> int:
        return len(self.store)


@dataclass(frozen=True, eq=False)
class Shelves(OpenShelves):
    """The shelves that have rows. `starts` is each one's first row, out of so many `rows`.

    `filled` of the visitor counts were missing, and are estimates.
    """

    starts: Ints
    rows: int
    filled: int

    @cached_property
    def of_row(self) -> Ints:
        """Each row's shelf."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts, append=self.rows))

    def steady_visitors(self, buying_rate: float) -> Floats:
        """The counts, or else the steady traffic at which each store's sales make the buying rate."""
        if self.visitors is not None:
            return self.visitors
        return np.maximum(
            _weekly_units(self.store, self.weeks, self.units) * self.weeks / buying_rate, self.units + 1
        )


@dataclass(frozen=True, eq=False)
class Traffic:
    """Visitors as weeks × `weekly` (by store) × `index` (by period, 1 in an average week)."""

    weekly: Floats
    index: Floats


def shelves_of(history: RangeHistory) -> Shelves:
    """A visitor count below the units sold is taken as missing."""
    differs = (history.store[1:] != history.store[:-1]) | (history.period[1:] != history.period[:-1])
    starts = np.flatnonzero(np.append(True, differs))
    store, period = history.store[starts].astype(np.intp), history.period[starts].astype(np.intp)
    weeks = history.period_days[period] / 7
    units = np.add.reduceat(history.units_by_row, starts, dtype=float)
    counts = np.full(len(starts), np.nan) if history.visitors is None else history.visitors[store, period]
    known = counts >= units
    usable = 2 * known.sum() >= len(starts) and units[known].any()
    visitors = _filled(counts, known, store, period, weeks, units) if usable else None
    return Shelves(store, period, weeks, units, visitors, starts, len(history.store), int((~known).sum()))


def split_traffic(store: Ints, period: Ints, weeks: Floats, visitors: Floats) -> Traffic:
    """Iterative proportional fitting, so that a store open only in December is not read as a busy one."""
    index = np.ones(period.max() + 1)
    for _ in range(_SWEEPS):
        weekly = ratio_by(store, visitors, weeks * index[period])
        index = ratio_by(period, visitors, weeks * weekly[store])
    average = np.average(index[period], weights=weeks / np.bincount(period)[period])
    return Traffic(weekly * average, index / average)


def sum_by(group: Ints, values: np.ndarray, count: int = 0) -> Floats:
    """Each group's total, for at least `count` groups."""
    return np.asarray(np.bincount(group, values, count), float)


def ratio_by(group: Ints, totals: Floats, exposure: Floats) -> Floats:
    """Each group's totals over its exposure, or 1 where it has none."""
    above, below = np.bincount(group, totals), np.bincount(group, exposure)
    return np.divide(above, below, out=np.ones(len(above)), where=below > 0)


def _weekly_units(store: Ints, weeks: Floats, units: Floats) -> Floats:
    store_units = np.maximum(np.bincount(store, units), priors.HALF_A_UNIT)
    return (store_units / np.maximum(np.bincount(store, weeks), TINY))[store]


def _filled(
    counts: Floats, known: np.ndarray, store: Ints, period: Ints, weeks: Floats, units: Floats
) -> Floats:
    """A missing count is the store's usual one for that time; a store never counted goes by its sales."""
    counts = np.where(known, np.maximum(counts, _VISITORS_WHEN_CLOSED), 0)
    if known.all():
        return counts
    usual = split_traffic(store, period, weeks * known, counts)
    index = np.where(np.bincount(period, known) > 0, usual.index, np.median(usual.index[period[known]]))
    by_sales = _weekly_units(store, weeks, units) * counts.sum() / units[known].sum()
    weekly = np.where(np.bincount(store, known)[store] > 0, usual.weekly[store] * index[period], by_sales)
    return np.where(known, counts, np.maximum(weekly * weeks, units + 1))
