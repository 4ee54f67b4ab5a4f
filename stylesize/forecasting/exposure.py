"""Exposure: the weeks for which a style had a full size run on the shelf, in each store and period.

Sales divided by exposure are a rate of demand that stock-outs do not bias. With stock data it comes from
`shelf_time`, and with sales alone from `on_sale`. The forecast needs only weighted sums of it, which are
products of a sparse matrix and a vector.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from stylesize.arrays import Floats, Ints
from stylesize.forecasting import priors
from stylesize.forecasting.weeks import Weeks
from stylesize.history import RangeHistory
from stylesize.tolerances import TINY

_SWEEPS = 4


class Exposure(Protocol):
    """The weights `stores` are periods by stores, and the weights `styles` periods by styles."""

    def by_style(self, stores: Floats) -> Floats:
        """Periods by styles: the weighted sum over stores."""

    def by_store(self, styles: Floats) -> Floats:
        """Periods by stores: the weighted sum over styles."""

    def by_pair(self, stores: Floats) -> Floats:
        """Stores by styles: the weighted sum over periods."""

    def times(self, styles: Floats) -> "Exposure":
        """With these weights built in."""


@dataclass(frozen=True, eq=False)
class HistoryRows:
    """Rows of a history, in its order, with their periods on the forecast's calendar.

    `chosen` picks them from the history's arrays. `shape` counts the periods, stores and styles.
    """

    chosen: slice | Ints
    period: Ints
    store: Ints
    style: Ints
    shape: tuple[int, int, int]

    @cached_property
    def shelf_starts(self) -> Ints:
        """The first row of every store and period, and then the number of rows."""
        periods, stores, _ = self.shape
        shelves = np.arange(stores * periods + 1, dtype=np.int32)
        return np.searchsorted(self.store * periods + self.period, shelves).astype(np.int32)

    @cached_property
    def period_and_style(self) -> Ints:
        """Each row's place in a flattened table of periods by styles."""
        return self.period * self.shape[2] + self.style

    @cached_property
    def store_and_style(self) -> Ints:
        """Each row's place in a flattened table of stores by styles."""
        return self.store * self.shape[2] + self.style


@dataclass(frozen=True, eq=False)
class RowValues:
    """A number for each of the `rows`, which is summed as an `Exposure` is."""

    rows: HistoryRows
    values: Floats

    @cached_property
    def style_totals(self) -> Floats:
        """Periods by styles, over all stores."""
        periods, stores, _ = self.rows.shape
        return self.by_style(np.ones((periods, stores)))

    @cached_property
    def store_totals(self) -> Floats:
        """Periods by stores, over all styles."""
        periods, _, styles = self.rows.shape
        return self.by_store(np.ones((periods, styles)))

    def by_style(self, stores: Floats) -> Floats:
        """Periods by styles: the sum over stores, weighted by period and store."""
        return (stores.T.ravel() @ self._over_periods).reshape(self.rows.shape[0], -1)

    def by_store(self, styles: Floats) -> Floats:
        """Periods by stores: the sum over styles, weighted by period and style."""
        return (self._over_periods @ styles.ravel()).reshape(-1, self.rows.shape[0]).T

    def by_pair(self, stores: Floats) -> Floats:
        """Stores by styles: the sum over periods, weighted by period and store."""
        return (stores.T.ravel() @ self._over_stores).reshape(self.rows.shape[1:])

    def times(self, styles: Floats) -> "RowValues":
        """With weights by period and style built in."""
        return RowValues(self.rows, self.values * styles.take(self.rows.period_and_style))

    @cached_property
    def _over_periods(self) -> csr_array:
        return self._by_shelf(self.rows.period_and_style, self.rows.shape[0])

    @cached_property
    def _over_stores(self) -> csr_array:
        return self._by_shelf(self.rows.store_and_style, self.rows.shape[1])

    def _by_shelf(self, column: Ints, columns_per_style: int) -> csr_array:
        """A matrix with a row for each store and period. It shares its arrays, and so takes no memory."""
        periods, stores, styles = self.rows.shape
        shape = stores * periods, columns_per_style * styles
        return csr_array((self.values, column, self.rows.shelf_starts), shape)


def rows_of(history: RangeHistory, weeks: Weeks, chosen: slice | Ints = slice(None)) -> HistoryRows:
    """All of the history's rows, or the `chosen` ones."""
    period = weeks.position.astype(np.int32).take(history.period[chosen])
    store, style = (np.asarray(index[chosen], np.int32) for index in (history.store, history.style))
    return HistoryRows(chosen, period, store, style, (len(weeks), len(history.stores), len(history.styles)))


def sales_of(history: RangeHistory, weeks: Weeks) -> RowValues:
    """The rows that sold, and their units. In a chain of slow sellers they are few."""
    selling = np.flatnonzero(history.units_by_row > 0)
    return RowValues(rows_of(history, weeks, selling), history.units_by_row[selling].astype(float))


def store_sizes(sales: RowValues, exposure: Exposure) -> Floats:
    """Each store's weight in the chain, like for like, by iterative proportional fitting. They sum to 1."""
    periods, stores, _ = sales.rows.shape
    sold = sales.store_totals.sum(axis=0)
    size = np.full(stores, 1 / stores)
    for _ in range(_SWEEPS):
        rate = sales.style_totals / (exposure.by_style(np.broadcast_to(size, (periods, stores))) + TINY)
        expected = exposure.by_store(rate).sum(axis=0)
        size = (sold + priors.HALF_A_UNIT) / (expected + priors.HALF_A_UNIT * stores)
        size /= size.sum()
    return size
