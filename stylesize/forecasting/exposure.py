"""Exposure: the weeks for which a style had a full size run on the shelf, in each store and period.

Sales divided by exposure are a rate of demand that stock-outs do not bias. With stock data it comes from
`shelf_time`, and with sales alone from `on_sale`.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.forecasting.weeks import Weeks
from stylesize.history import RangeHistory

TINY = 1e-12


class Exposure(Protocol):
    """Sums of exposure, weighted by period and store, by period and style, or both."""

    def by_style(self, stores: Floats) -> Floats: ...

    def by_store(self, styles: Floats) -> Floats: ...

    def by_pair(self, stores: Floats, styles: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class RowValues:
    """A number for each row of a history, to be summed. `shape` is periods, stores and styles."""

    period: Ints
    store: Ints
    style: Ints
    values: Floats
    shape: tuple[int, int, int]

    def by_style(self, stores: Floats | None = None) -> Floats:
        weight = 1.0 if stores is None else stores[self.period, self.store]
        return summed(self.period, self.style, self.values * weight, (self.shape[0], self.shape[2]))

    def by_store(self, styles: Floats | None = None) -> Floats:
        weight = 1.0 if styles is None else styles[self.period, self.style]
        return summed(self.period, self.store, self.values * weight, self.shape[:2])

    def by_pair(self, stores: Floats, styles: Floats | None = None) -> Floats:
        weight = stores[self.period, self.store]
        if styles is not None:
            weight = weight * styles[self.period, self.style]
        return summed(self.store, self.style, self.values * weight, self.shape[1:])

    def holding(self, values: Floats) -> "RowValues":
        return RowValues(self.period, self.store, self.style, values, self.shape)


def summed(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Floats:
    """A table of the values, added up by row and column."""
    cells = np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
    return cells.astype(float, copy=False).reshape(shape)


def sales_of(history: RangeHistory, weeks: Weeks) -> RowValues:
    """The units that each row of the history sold."""
    shape = len(weeks), len(history.stores), len(history.styles)
    store, style = history.store.astype(np.intp), history.style.astype(np.intp)
    return RowValues(weeks.position[history.period], store, style, history.sold.sum(1, dtype=float), shape)


def store_sizes(sales: RowValues, exposure: Exposure) -> Floats:
    """Each store's weight in the chain, like for like, by iterative proportional fitting. They sum to 1."""
    periods, stores, _ = sales.shape
    by_style, sold = sales.by_style(), sales.by_store().sum(axis=0)
    size = np.full(stores, 1 / stores)
    for _ in range(4):
        rate = by_style / (exposure.by_style(np.broadcast_to(size, (periods, stores))) + TINY)
        expected = exposure.by_store(rate).sum(axis=0)
        size = (sold + 0.5) / (expected + 0.5 * stores)
        size /= size.sum()
    return size
