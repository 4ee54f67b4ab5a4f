"""What the stock records alone say: deliveries within a period, and time in stock.

A year of a large chain has over a hundred million cells, so they are worked through a few stores at a time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from stylesize.arrays import Bools, Floats, Ints
from stylesize.estimation.evidence.filters import ROW_FIELDS
from stylesize.history import RangeHistory

Singles = NDArray[np.float32]
_BLOCK_CELLS = 200_000  # few enough for the processor's cache


@dataclass(frozen=True, eq=False)
class Availability:
    """The share of time that each size was in stock, among the styles on the shelf that come in it.

    `in_stock` is periods by sizes, and NaN where there was no such style.
    """

    sizes: tuple[str, ...]
    periods: tuple[str, ...]
    in_stock: Floats
    by_size: Floats


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Units that came during the period, by row and size. `recorded`: they would show even had none sold."""

    units: Ints
    recorded: Bools


@dataclass(frozen=True, eq=False)
class StoreBlock:
    """The `rows` of some whole stores, as a `history` of their own with the whole range's labels.

    `deliveries_matter` says whether a sale anywhere in the range went beyond the opening stock.
    """

    rows: slice
    history: RangeHistory
    deliveries_matter: Callable[[], bool]

    @cached_property
    def deliveries(self) -> Deliveries | None:
        """As recorded, or from the next count. None where they made no difference."""
        history = self.history
        if history.opening is None or not self.deliveries_matter():
            return None
        opening = np.maximum(history.opening, 0, dtype=np.int32)
        beyond = history.sold - opening
        if history.received is not None:
            return Deliveries(np.maximum(np.maximum(history.received, beyond), 0), history.received > 0)
        closing = _closing_stock(history, opening)
        return Deliveries(np.maximum(np.maximum(closing, 0) + beyond, 0), closing >= 0)

    @cached_property
    def time_in_stock(self) -> Singles:
        """By row and size, the share of the period: as given, or else as the counts suggest."""
        history = self.history
        time = self._time_from_counts()
        if history.in_stock_share is None:
            return time
        given = np.clip(history.in_stock_share, 0, 1)
        half_day = (0.5 / history.period_days[history.period])[:, None].astype(np.float32)
        sold_on_first_day = (history.sold > 0) & history.opened_in_stock
        return np.where(np.isnan(given), time, np.maximum(given, half_day * sold_on_first_day))

    def _time_from_counts(self) -> Singles:
        """The last of Q units goes at Q/(Q+1) of the period, and deliveries come halfway."""
        history = self.history
        if history.opening is None:
            return (history.sold > 0).astype(np.float32)
        stock = np.maximum(history.opening, 0)
        ran_out = (history.sold >= stock).astype(np.float32)
        time = 1 - ran_out / (stock.astype(np.float32) + 1)
        if self.deliveries is None:
            return time
        return np.where(self.deliveries.units > 0, (1 + time) / 2, time)


def store_blocks(history: RangeHistory) -> Iterator[StoreBlock]:
    """The history in order, a few whole stores at a time."""
    stores = np.arange(len(history.stores), dtype=history.store.dtype)
    first_rows = np.searchsorted(history.store, stores)
    starts_a_block = np.diff(first_rows * len(history.sizes) // _BLOCK_CELLS, prepend=-1) > 0
    bounds = np.unique([*first_rows[starts_a_block], len(history.store)]).tolist()
    slices = [slice(first, last) for first, last in pairwise(bounds)]
    deliveries_matter = cache(lambda: any(_sold_beyond_opening(history, rows) for rows in slices))
    for rows in slices:
        yield StoreBlock(rows, some_rows(history, rows), deliveries_matter)


def some_rows(history: RangeHistory, rows: slice | Ints) -> RangeHistory:
    """These rows, under the whole range's labels. They were checked as part of it, and are not again."""
    part = object.__new__(RangeHistory)
    for field in fields(history):
        values = getattr(history, field.name)
        is_by_row = values is not None and field.name in ("store", "period", "style", *ROW_FIELDS)
        vars(part)[field.name] = values[rows] if is_by_row else values
    return part


def time_in_stock(history: RangeHistory) -> Singles:
    """By row and size, the share of the period in which the size could be bought."""
    time = np.empty(history.sold.shape, np.float32)
    for block in store_blocks(history):
        time[block.rows] = block.time_in_stock
    return time


def availability(history: RangeHistory) -> Availability | None:
    """Availability by size and period, or None without stock data. No model is fitted."""
    if not history.has_stock:
        return None
    periods, styles = len(history.periods), len(history.styles)
    made, in_stock = history.made.astype(np.float32), np.zeros((periods, len(history.sizes)))
    for block in store_blocks(history):
        part = block.history
        in_stock += adder(part.period, periods) @ (block.time_in_stock * made.take(part.style, axis=0))
    listings = np.bincount(
        history.period.astype(np.intp) * styles + history.style, minlength=periods * styles
    )
    on_the_shelf = listings.reshape(periods, styles) @ made
    days = history.period_days
    with np.errstate(invalid="ignore"):
        by_size = (days @ in_stock) / (days @ on_the_shelf)
        return Availability(history.sizes, history.periods, in_stock / on_the_shelf, by_size)


def adder(group: Ints, count: int, weight: np.ndarray | float = 1.0, dtype: type = float) -> csc_array:
    """The matrix that adds up a table's rows, each times its `weight`, into `count` groups."""
    rows = len(group)
    return csc_array(
        (np.full(rows, weight, dtype), group, np.arange(rows + 1, dtype=np.int32)), (count, rows)
    )


def _sold_beyond_opening(history: RangeHistory, rows: slice) -> bool:
    if history.opening is None:
        return False
    sold = history.sold[rows]
    return bool(((sold > history.opening[rows]) & (sold > 0)).any())


def _closing_stock(history: RangeHistory, opening: Ints) -> Ints:
    """As counted, or else as the next period opened. -1 where neither is known."""
    if history.closing is None:
        return _next_opening(history, opening)
    counted = history.closing >= 0
    if counted.all():
        return history.closing
    return np.where(counted, history.closing, _next_opening(history, opening))


def _next_opening(history: RangeHistory, opening: Ints) -> Ints:
    """The next period's opening count, or -1 where there is none or the row exists only because it sold."""
    periods, styles = len(history.periods) + 1, len(history.styles)
    shelf = history.store.astype(np.int64) * periods + history.period
    key = shelf * styles + history.style
    found = np.minimum(np.searchsorted(key, key + styles), len(key) - 1)
    is_listed = key[found] == key + styles
    following = opening.take(found, axis=0) * is_listed[:, None]
    counted = np.isin(shelf + 1, shelf) & opening.any(axis=1)
    return np.where(counted[:, None], following, -1)
