"""The sizes that were there to be bought, from opening counts or from days in stock, listed for the E step.

Most sizes of most rows are out of stock, so only the others are listed, as cells. Rows are put in series: one
style in one store, period after period. Consecutive rows then share their curves and mostly their sizes.

With counts, sales up to the opening count are demand censored at that count, whatever was delivered later. A
size that opened empty and sold later counts toward popularity if a receipt or count covers it, and never
toward the curve or β: it may be on record only because it sold. With days in stock it counts in full.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, stepped
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.evidence.stock_records import Singles, StoreBlock, store_blocks
from stylesize.history import RangeHistory

INDEX = np.uint32  # a compiled loop need not check whether these count from the end
_DEPTH_CLASSES = 5  # opening stocks of 0, 1, 2, 3 and more
_NO_COUNTS, _NO_TIMES = np.zeros(0, np.int32), np.zeros(0, np.float32)


class StockCells(NamedTuple):
    """A block's cells. Those of a row begin at its `starts`, with the smallest `size`.

    With counts, and only if there were any, `delivered` units came during the period. All are taken to come
    at one time, which the sales after them reveal. If the size opened empty, the `shelved` ones count.

    With days in stock, `opening` is 1 or 0, and the rest are shares of the period: the `time` in stock, the
    `usual` time for this size and opening stock, and the time in stock without the size below or above.
    """

    starts: Ints
    size: Ints
    opening: Ints
    sold: Ints
    delivered: Ints = _NO_COUNTS
    shelved: Ints = _NO_COUNTS
    time: Singles = _NO_TIMES
    usual: Singles = _NO_TIMES
    without_below: Singles = _NO_TIMES
    without_above: Singles = _NO_TIMES


class Series(NamedTuple):
    """A block's series: the row at which each `starts`, and its `store`, `style` and `curve`.

    `shelf` is by row. Shelves are numbered as in the whole range.
    """

    starts: Ints
    store: Ints
    style: Ints
    curve: Ints
    shelf: Ints


@dataclass(frozen=True, eq=False)
class StockBlock:
    """Some whole stores. `rows`, `series_range` and `shelves` place them among the range's."""

    rows: slice
    series_range: slice
    shelves: slice
    series: Series
    cells: StockCells


@dataclass(frozen=True, eq=False)
class RangeStock:
    """A range's blocks, and their series end to end. Whatever the estimate holds by row is in this order."""

    panel: Panel
    blocks: tuple[StockBlock, ...]

    @cached_property
    def series(self) -> Series:
        """Of the whole range."""
        starts = [block.rows.start + block.series.starts[:-1] for block in self.blocks]
        rest = zip(*(block.series[1:] for block in self.blocks), strict=True)
        whole = [*starts, [self.blocks[-1].rows.stop]], *rest
        return Series(*(np.concatenate(parts, dtype=np.int32, casting="unsafe") for parts in whole))

    def for_rows(self, by_series: np.ndarray) -> np.ndarray:
        """Each series' value, repeated for its rows."""
        return np.repeat(by_series, np.diff(self.series.starts))


def stock_of(panel: Panel) -> RangeStock:
    """By days in stock where most stocked sizes have them, and else by the counts."""
    history = panel.history
    if history.opening is None or _days_mostly_given(history):
        usual = _usual_time(history)
        return _stock(panel, lambda order: _timed_cells(order, usual))
    return _stock(panel, _counted_cells)


def opening_stock(panel: Panel) -> RangeStock:
    """The counts alone: what was known when each period opened."""
    return _stock(panel, lambda order: order.listed(order.block.history.opened_in_stock)[0])


def steady_stock(panel: Panel, time_by_size: Floats) -> RangeStock:
    """As if every size that opened in stock stayed there for this share of the period."""

    def steady_cells(order: _SeriesOrder) -> StockCells:
        cells, _ = order.listed(order.block.history.opened_in_stock)
        time = time_by_size.astype(np.float32)[cells.size]
        return cells._replace(time=time, usual=time, without_below=time, without_above=time)

    return _stock(panel, steady_cells)


def places_of_opened_cells(panel: Panel) -> Ints:
    """Where the cells of the `opening_stock` are among all the history's rows and size labels, flattened."""
    orders = (_SeriesOrder(panel, block) for block in store_blocks(panel.history))
    return np.concatenate([
        order.block.rows.start * panel.sizes + order.listed(order.block.history.opened_in_stock)[1]
        for order in orders
    ])  # fmt: skip


class _SeriesOrder:
    """A block's `rows` by style, then store, then period."""

    def __init__(self, panel: Panel, block: StoreBlock) -> None:
        self.panel, self.block = panel, block
        narrowest = np.min_scalar_type(len(panel.history.styles))  # up to 16 bits, NumPy sorts by radix
        self.rows = np.argsort(block.history.style.astype(narrowest), kind="stable")

    def series(self, shelves: slice) -> Series:
        """`shelves` are the block's, among the range's."""
        history, shelf_starts = self.block.history, self.panel.shelves.starts[shelves]
        store, style = history.store.take(self.rows), history.style.take(self.rows)
        is_first = np.append(True, (store[1:] != store[:-1]) | (style[1:] != style[:-1]))
        first = np.flatnonzero(is_first)
        shelf_rows = np.diff(shelf_starts, append=self.block.rows.stop)
        shelf = np.repeat(np.arange(shelves.start, shelves.stop, dtype=INDEX), shelf_rows).take(self.rows)
        curve = self.panel.curve_of_style[style[first]]
        by_series = np.append(first, len(self.rows)), store[first], style[first], curve
        return Series(*(each.astype(INDEX) for each in by_series), shelf)  # type: ignore[call-arg]

    def listed(self, wanted: Bools) -> tuple[StockCells, Ints]:
        """The `wanted` sizes as cells, and their places in the block's flattened rows and size labels."""
        history, sizes = self.block.history, self.panel.sizes
        in_order = np.flatnonzero(wanted.take(self.rows, axis=0))
        row = in_order // sizes
        size = in_order - row * sizes
        places = (self.rows * sizes).take(row) + size
        if self.panel.size_shift.any():
            shopper_size = stepped(lanes_of(history).tolist(), -self.panel.size_shift)
            size = shopper_size[history.style[self.rows[row]], size]
            row, size, places = (each[size != NO_SIZE] for each in (row, size, places))
        starts = np.append(0, np.bincount(row, minlength=len(self.rows)).cumsum()).astype(INDEX)
        counts = history.opened_in_stock if history.opening is None else history.opening
        opening = np.maximum(counts.take(places), 0, dtype=np.int32)
        return StockCells(starts, size.astype(INDEX), opening, _counts(history.sold, places)), places


def _stock(panel: Panel, cells_of: Callable[[_SeriesOrder], StockCells]) -> RangeStock:
    blocks, series_so_far = [], 0
    for block in store_blocks(panel.history):
        order = _SeriesOrder(panel, block)
        shelves = slice(*np.searchsorted(panel.shelves.starts, [block.rows.start, block.rows.stop]).tolist())
        series = order.series(shelves)
        series_range = slice(series_so_far, series_so_far + len(series.store))
        blocks.append(StockBlock(block.rows, series_range, shelves, series, cells_of(order)))
        series_so_far = series_range.stop
    return RangeStock(panel, tuple(blocks))


def _counts(by_label: Ints, places: Ints) -> Ints:
    return by_label.take(places).astype(np.int32, copy=False)


def _counted_cells(order: _SeriesOrder) -> StockCells:
    """What is `shelved` is no more than the deepest stock that the store ever opened with.

    More than that, delivered and sold at once, is a bulk order: read as shoppers, 75 pairs for a team would
    make the style's other sizes seem to sell far too slowly.
    """
    history, deliveries = order.block.history, order.block.deliveries
    if deliveries is None or history.opening is None:
        return order.listed(history.opened_in_stock)[0]
    cells, places = order.listed(history.opened_in_stock | (deliveries.units > 0))
    first_rows = np.flatnonzero(np.diff(history.store, prepend=-1))
    deepest = np.ones(len(history.stores), np.int32)
    deepest[history.store[first_rows]] = np.maximum.reduceat(
        history.opening.ravel(), first_rows * len(history.sizes)
    ).clip(min=1)
    delivered, shelved = _counts(deliveries.units, places), np.zeros(len(places), np.int32)
    late = np.flatnonzero((cells.opening == 0) & deliveries.recorded.take(places))
    shelved[late] = np.minimum(delivered[late], deepest[history.store[places[late] // len(history.sizes)]])
    return cells._replace(delivered=delivered, shelved=shelved)


def _days_mostly_given(history: RangeHistory) -> bool:
    if history.in_stock_share is None:
        return False
    stocked = missing = 0
    for part in (block.history for block in store_blocks(history)):
        assert part.in_stock_share is not None
        stocked += int(np.count_nonzero(part.opened_in_stock))
        missing += int(np.count_nonzero(part.opened_in_stock & np.isnan(part.in_stock_share)))
    return 2 * missing <= stocked


def _size_and_depth(block: StoreBlock) -> Ints:
    """By row and size: a number for each size label and class of opening stock."""
    history, sizes = block.history, np.arange(len(block.history.sizes))
    depth = (
        block.time_in_stock > 0 if history.opening is None else history.opening.clip(0, _DEPTH_CLASSES - 1)
    )
    return sizes * _DEPTH_CLASSES + depth


def _usual_time(history: RangeHistory) -> Singles:
    """The mean time in stock of each `_size_and_depth`, where it was there at all.

    It stands for what was to be expected before the period. A row's own time depends on its sales.
    """
    time, cells = np.zeros((2, len(history.sizes) * _DEPTH_CLASSES))
    for block in store_blocks(history):
        was_there = block.time_in_stock > 0
        kind = _size_and_depth(block)[was_there]
        time += np.bincount(kind, block.time_in_stock[was_there], len(time))
        cells += np.bincount(kind, minlength=len(cells))
    return (time / np.maximum(cells, 1)).astype(np.float32)


def _timed_cells(order: _SeriesOrder, usual_time: Singles) -> StockCells:
    """Time in stock runs from the period's start for a size that opened in stock, and else to its end."""
    block, history = order.block, order.block.history
    cells, places = order.listed((block.time_in_stock > 0) | history.opened_in_stock)
    time = block.time_in_stock.take(places)
    from_the_start = time > 0 if history.opening is None else cells.opening > 0
    start = np.where(from_the_start, 0, 1 - time)
    end = start + time
    is_next_size = (np.diff(places) == 1) & (np.diff(cells.size.astype(int)) == 1)
    together = is_next_size * np.maximum(0, np.minimum(end[1:], end[:-1]) - np.maximum(start[1:], start[:-1]))
    without_below, without_above = time.copy(), time.copy()
    without_below[1:] = np.maximum(0, time[1:] - together)
    without_above[:-1] = np.maximum(0, time[:-1] - together)
    usual = usual_time.take(_size_and_depth(block).take(places)) * (time > 0)
    return cells._replace(time=time, usual=usual, without_below=without_below, without_above=without_above)
