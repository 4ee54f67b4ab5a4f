"""Exposure from stock records, and the sales that missing sizes hid.

A size counts for its share of the shoppers and its time in stock, and for the neighbours' shoppers who step
over to it. When a size sold out depends on its demand, and the reverse, so the two are iterated.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammainc

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE, stepped
from stylesize.estimation.evidence.stock_records import time_in_stock
from stylesize.forecasting.exposure import TINY, RowValues, sales_of, store_sizes
from stylesize.forecasting.weeks import Weeks, weeks_of
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.range_forecast import aligned

_SELL_OUT_ROUNDS = 4
_ROW_PRIOR = 2.0  # units of weight on the style's and store's rate, against a row's own sales


@dataclass(frozen=True, eq=False)
class ShelfTime:
    """`unserved` is by row and size: the share of the row's shoppers whose own size was missing."""

    exposure: RowValues
    unserved: np.ndarray


def shelf_time(history: RangeHistory, market: Market, sales: RowValues, weeks: Weeks) -> ShelfTime:
    """Each row's exposure, from the time that each of its sizes was in stock."""
    time, made = _time_in_stock(history), history.made[history.style].astype(np.float32)
    shares, length = _shares_by_row(history, market), weeks.length[sales.period]
    full = _served(made, shares, market) + TINY
    exposure = length * np.minimum(_served(time, shares, market) / full, 1)
    rows, sizes = np.nonzero(_sold_out_at_unknown_time(history, time))
    affected = np.unique(rows)
    for _ in range(_SELL_OUT_ROUNDS if rows.size else 0):
        rate = _row_rates(sales, sales.holding(exposure))
        demand = (rate * length / full)[rows] * shares[rows, sizes]
        time[rows, sizes] = _time_to_sell_out(history.sold[rows, sizes], demand)
        served = _served(time[affected], shares[affected], market)
        exposure[affected] = length[affected] * np.minimum(served / full[affected], 1)
    exposure = np.maximum(exposure, 0.02 * length * (sales.values > 0))
    return ShelfTime(sales.holding(exposure), shares * made * (1 - time))


def hidden_sales(history: RangeHistory, market: Market) -> Floats:
    """By row and size, what would also have sold with a full run: at the style's rate in that same period.

    Without stock data there is none.
    """
    if not history.has_stock:
        return np.zeros(history.sold.shape)
    weeks = weeks_of(history)
    sales = sales_of(history, weeks)
    shelf = shelf_time(history, market, sales, weeks)
    hidden = _row_rates(sales, shelf.exposure) * (weeks.length[sales.period] - shelf.exposure.values)
    return hidden[:, None] * shelf.unserved / (shelf.unserved.sum(axis=1, keepdims=True) + TINY)


def size_exposure(history: RangeHistory, market: Market) -> np.ndarray:
    """By row and size, the shoppers that it could sell to, were the style on its store's own curve."""
    shares = _shares_by_row(history, replace(market, size_effects=None))
    time = history.made[history.style].astype(np.float32)
    if history.has_stock:
        time = _time_in_stock(history)
    turned_away = shares * (1 - time)
    stepping = market.beta * (_neighbours(turned_away, market, 1) + _neighbours(turned_away, market, -1)) / 2
    return time * (shares + stepping)


def _time_in_stock(history: RangeHistory) -> np.ndarray:
    """A size that sold with no stock on record was there for half the period."""
    time = time_in_stock(history)
    return np.where((time == 0) & (history.sold > 0), np.float32(0.5), time)


def _shares_by_row(history: RangeHistory, market: Market) -> np.ndarray:
    """The size curve of each row's store and style, under the labels that its style is bought in."""
    own = {store.name: store.size_shares for store in market.stores}
    curves = np.array([own.get(name) or market.size_shares for name in history.stores], np.float32)
    shares = curves[history.store]
    if market.size_effects is not None:
        effects = 1 + aligned(market.size_effects - 1, (market.styles, history.styles))
        shares *= effects.astype(np.float32)[history.style]
    shifts = dict(zip(market.styles, market.size_shift.tolist(), strict=True))
    shift = np.array([shifts.get(style, 0) for style in history.styles])[history.style]
    for step in set(shifts.values()) - {0}:
        shares[shift == step] = _neighbours(shares[shift == step], market, -step)
    return shares


def _neighbours(values: np.ndarray, market: Market, step: int) -> np.ndarray:
    target = stepped(market.lanes, step)
    return values[:, target] * (target != NO_SIZE)


def _served(time: np.ndarray, shares: np.ndarray, market: Market) -> Floats:
    beside = (_neighbours(time, market, 1) + _neighbours(time, market, -1)) / 2
    return np.einsum("rk,rk->r", shares, time + market.beta * (1 - time) * beside).astype(float)


def _sold_out_at_unknown_time(history: RangeHistory, time: np.ndarray) -> Bools:
    if history.opening is None:
        return np.zeros(time.shape, bool)
    # A delivery raises the time above that of a plain sell-out.
    plain = (history.sold == history.opening) & (time < history.sold / (history.sold + 1) + 1e-4)
    unknown = True if history.in_stock_share is None else np.isnan(history.in_stock_share)
    return plain & unknown & (history.sold > 0)


def _row_rates(sales: RowValues, exposure: RowValues) -> Floats:
    """A row's weekly demand: its style's in that period times its store's weight, nudged by its own sales."""
    size = store_sizes(sales, exposure)
    on_shelf = exposure.by_style(np.broadcast_to(size, sales.shape[:2]))
    sold = sales.by_style()
    usual = (sold.sum(axis=0) + 0.5) / (on_shelf.sum(axis=0) + 0.5 * on_shelf.sum() / sold.sum())
    rate = ((sold + _ROW_PRIOR) / (on_shelf + _ROW_PRIOR / usual))[sales.period, sales.style] * size[
        sales.store
    ]
    return (sales.values + _ROW_PRIOR) / (exposure.values + _ROW_PRIOR / rate)


def _time_to_sell_out(units: Ints, demand: Floats) -> Floats:
    """The mean time of the last of so many Poisson arrivals, given that it came within the period."""
    sells_out = gammainc(units, demand)
    exact = units * gammainc(units + 1, demand) / np.maximum(demand * sells_out, 1e-300)
    return np.where(sells_out > 1e-200, exact, units / (units + 1))
