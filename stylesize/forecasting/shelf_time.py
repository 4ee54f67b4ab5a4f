"""Exposure from stock records, and the sales that missing sizes hid.

A size counts for its share of the shoppers and its time in stock, and for the neighbours' shoppers who step
over to it. When a size sold out depends on its demand, and the reverse, so the two are iterated.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, stepped
from stylesize.estimation.evidence.stock_records import Singles, StoreBlock, store_blocks
from stylesize.forecasting import priors
from stylesize.forecasting.exposure import RowValues, rows_of, sales_of, store_sizes
from stylesize.forecasting.weeks import Weeks, weeks_of
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.range_forecast import aligned
from stylesize.tolerances import TINY, UNDERFLOW

_SELL_OUT_ROUNDS = 4
_SLIGHT_DEMAND = 1e-4  # units
_TIME_ROUNDING = 1e-4  # times in stock are kept in single precision


@dataclass(frozen=True, eq=False)
class ShelfTime:
    """Each row's `exposure`. For the rows with a sell-out, `sell_out_time` is each size's time in stock."""

    exposure: RowValues
    sell_out_rows: Ints
    sell_out_time: Singles


class SizeMix:
    """Which sizes a row's shoppers want, by a market's curves, and how many of them some stock can serve."""

    def __init__(self, history: RangeHistory, market: Market) -> None:
        own = {store.name: store.size_shares for store in market.stores}
        self._curves = np.array([own.get(name) or market.size_shares for name in history.stores], np.float32)
        styles = market.styles, history.styles
        self._effects = (1 + aligned(market.effects_by_size - 1, styles)).astype(np.float32)
        self._shift, self._lanes = aligned(market.size_shift, styles), market.lanes
        neighbours = stepped(market.lanes, [-1, 1])[:, :, None] == np.arange(len(market.sizes))
        # Sizes by sizes: the share of the shoppers of one who take the other when theirs is missing.
        self._switching = (market.beta / 2 * neighbours.sum(axis=0)).astype(np.float32)
        self._reach_of_a_full_run = self._reach(history.made.astype(np.float32))

    def shares(self, store: Ints, style: Ints) -> Singles:
        """By row and size: the curve of its store and style, under the labels that the style is bought in."""
        shares = self._curves.take(store, axis=0) * self._effects.take(style, axis=0)
        for step in np.unique(self._shift[self._shift != 0]):
            shifted, source = self._shift[style] == step, stepped(self._lanes, -step)
            shares[shifted] = shares[shifted][:, source] * (source != NO_SIZE)
        return shares

    def served(self, shares: Singles, time: Singles) -> Floats:
        """By row, the shoppers who find a size, given each size's `time` in stock."""
        return np.einsum("rk,rk->r", shares, self._reach(time)).astype(float)

    def served_by_a_full_run(self, shares: Singles, style: Ints) -> Floats:
        """The same, had every size that the style is made in been there throughout."""
        reach = self._reach_of_a_full_run.take(style, axis=0)
        return np.einsum("rk,rk->r", shares, reach).astype(float) + TINY

    def met_by_each_size(self, shares: Singles, time: Singles) -> Singles:
        """By row and size: its own shoppers and its missing neighbours', while it was in stock."""
        turned_away = shares * (1 - time)
        return time * (shares + turned_away @ self._switching)

    def _reach(self, time: Singles) -> Singles:
        return time + (1 - time) * (time @ self._switching)


def shelf_time(history: RangeHistory, market: Market, sales: RowValues, weeks: Weeks) -> ShelfTime:
    """Each row's exposure: its period's weeks, times the share of a full run's shoppers that it served."""
    rows, mix = rows_of(history, weeks), SizeMix(history, market)
    exposure, sell_outs = np.empty(len(rows.period)), []
    for block in store_blocks(history):
        part, time = block.history, _time_in_stock(block)
        shares = mix.shares(part.store, part.style)
        served = mix.served(shares, time) / mix.served_by_a_full_run(shares, part.style)
        exposure[block.rows] = weeks.length.take(rows.period[block.rows]) * np.minimum(served, 1)
        sell_outs.append(_sell_outs_at_unknown_times(block, time))
    affected, time, sold_out = map(np.concatenate, zip(*sell_outs, strict=True))
    found = ShelfTime(RowValues(rows, exposure), affected, time)
    if affected.size:
        _time_the_sell_outs(found, sold_out, history, mix, sales, weeks)
    selling = sales.rows
    least = priors.LEAST_EXPOSURE_OF_A_SALE * weeks.length[selling.period]
    exposure[selling.chosen] = np.maximum(exposure[selling.chosen], least)
    return replace(found, exposure=RowValues(rows, exposure))


def hidden_sales(history: RangeHistory, market: Market) -> Floats:
    """By row and size, what would also have sold with a full run: at the style's rate in that same period.

    Without stock data there is none.
    """
    hidden = np.zeros(history.sold.shape)
    if not history.has_stock:
        return hidden
    weeks, mix = weeks_of(history), SizeMix(history, market)
    sales = sales_of(history, weeks)
    shelf = shelf_time(history, market, sales, weeks)
    missed_weeks = weeks.length[shelf.exposure.rows.period] - shelf.exposure.values
    missed = _row_rates(history, sales, shelf.exposure, slice(None)) * missed_weeks
    for block in store_blocks(history):
        part, time = block.history, _time_in_stock(block)
        first, last = np.searchsorted(shelf.sell_out_rows, [block.rows.start, block.rows.stop])
        time[shelf.sell_out_rows[first:last] - block.rows.start] = shelf.sell_out_time[first:last]
        unserved = mix.shares(part.store, part.style) * history.made.take(part.style, axis=0) * (1 - time)
        hidden[block.rows] = unserved * (missed[block.rows] / (np.einsum("rk->r", unserved) + TINY))[:, None]
    return hidden


def size_exposure(history: RangeHistory, market: Market, sales: RowValues) -> Singles:
    """By row of `sales` and size, the shoppers that it could sell to, were the style on its store's curve."""
    mix, rows = SizeMix(history, replace(market, size_effects=None)), sales.rows
    if history.has_stock:
        selling = history.units_by_row > 0
        time = np.vstack(
            [_time_in_stock(block).compress(selling[block.rows], axis=0) for block in store_blocks(history)]
        )
    else:
        time = history.made[rows.style].astype(np.float32)
    return mix.met_by_each_size(mix.shares(rows.store, rows.style), time)


def _time_in_stock(block: StoreBlock) -> Singles:
    """A size that sold with no stock on record was there for half the period."""
    time = block.time_in_stock
    time[(time == 0) & (block.history.sold > 0)] = 0.5
    return time


def _sell_outs_at_unknown_times(block: StoreBlock, time: Singles) -> tuple[Ints, Singles, Bools]:
    """The range's rows that have one, their sizes' `time` in stock, and which of their sizes sold out."""
    history = block.history
    sold_out, rows = np.zeros(time.shape, bool), np.zeros(0, np.intp)
    if history.opening is not None:
        cells = np.flatnonzero((history.sold == history.opening) & (history.sold > 0))
        sold = history.sold.take(cells).astype(float)
        # A delivery raises the time above that of a plain sell-out.
        cells = cells[time.take(cells) < sold / (sold + 1) + _TIME_ROUNDING]
        if history.in_stock_share is not None:
            cells = cells[np.isnan(history.in_stock_share.take(cells))]
        sold_out.put(cells, True)
        rows = cells // len(history.sizes)
        rows = rows[np.diff(rows, prepend=-1) > 0]
    return block.rows.start + rows, time.take(rows, axis=0), sold_out.take(rows, axis=0)


def _time_the_sell_outs(
    shelf: ShelfTime, sold_out: Bools, history: RangeHistory, mix: SizeMix, sales: RowValues, weeks: Weeks
) -> None:
    """Moves the `shelf`'s sell-outs to the times that their demand implies, and its exposure with them."""
    affected, time, rows = shelf.sell_out_rows, shelf.sell_out_time, shelf.exposure.rows
    shares, length = (
        mix.shares(rows.store[affected], rows.style[affected]),
        weeks.length[rows.period[affected]],
    )
    full = mix.served_by_a_full_run(shares, rows.style[affected])
    row, size = np.nonzero(sold_out)
    units, demand_per_rate = history.sold[affected[row], size], (length / full)[row] * shares[row, size]
    exposure = shelf.exposure.values
    for _ in range(_SELL_OUT_ROUNDS):
        rate = _row_rates(history, sales, RowValues(rows, exposure), affected)
        time[row, size] = _time_to_sell_out(units.astype(float), rate[row] * demand_per_rate)
        exposure[affected] = length * np.minimum(mix.served(shares, time) / full, 1)


def _row_rates(history: RangeHistory, sales: RowValues, exposure: RowValues, chosen: slice | Ints) -> Floats:
    """A row's weekly demand: its style's in that period times its store's weight, nudged by its own sales."""
    rows, sold, size = exposure.rows, sales.style_totals, store_sizes(sales, exposure)
    on_shelf = exposure.by_style(np.broadcast_to(size, rows.shape[:2]))
    exposure_per_unit = on_shelf.sum() / sold.sum()
    usual = (sold.sum(axis=0) + priors.HALF_A_UNIT) / (
        on_shelf.sum(axis=0) + priors.HALF_A_UNIT * exposure_per_unit
    )
    in_the_period = (sold + priors.ROW_UNITS) / (on_shelf + priors.ROW_UNITS / usual)
    expected = in_the_period.take(rows.period_and_style[chosen]) * size.take(rows.store[chosen])
    units = history.units_by_row[chosen]
    return (units + priors.ROW_UNITS) / (exposure.values[chosen] + priors.ROW_UNITS / expected)


def _time_to_sell_out(units: Floats, demand: Floats) -> Floats:
    """The mean time of the last of so many Poisson arrivals, given that it came within the period."""
    reaches = -np.expm1(-demand)
    exceeds = reaches - demand * np.exp(-demand)
    # That is for one unit, which most hold, and unless so little demand leaves the difference no digits.
    other = np.flatnonzero((units > 1) | (demand < _SLIGHT_DEMAND))
    reaches[other], exceeds[other] = (gammainc(units[other] + more, demand[other]) for more in (0, 1))
    exact = units * exceeds / np.maximum(demand * reaches, UNDERFLOW)
    return np.where(exceeds > UNDERFLOW, exact, units / (units + 1))
