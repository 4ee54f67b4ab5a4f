"""The policies of a weekly backtest: ours, and the planner's rule of weeks of cover."""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.backtesting.weekly_season import WeekMoves, WeeksSoFar
from stylesize.chain.replenishing import ShippingTerms, TransferTerms, WeekProblem
from stylesize.chain.replenishing.deciding import moves_of
from stylesize.forecasting.building import forecast_of

_LOOK_BACK = 4  # periods


def our_moves(known: WeeksSoFar, transfer_cost: float | None = None) -> WeekMoves:
    """The forecast is made anew each week; the size curves and β stay as they were when the season began."""
    market = replace(known.market, forecast=forecast_of(known.history, known.market))
    terms = ShippingTerms(known.weeks_left, weeks_between=known.weeks_between)
    transfers = None if transfer_cost is None else TransferTerms(transfer_cost)
    return WeekMoves(*moves_of(WeekProblem(market, terms, known.shelf, known.warehouse), transfers))


def weeks_of_cover(known: WeeksSoFar, cover: float, rounds_up: bool = True) -> WeekMoves:
    """Fill each store to so many weeks of its sales per day in stock, split by the chain's sales by size."""
    target = rate_in_stock(known) * min(cover, known.weeks_left)
    target = np.ceil(target - 1e-9) if rounds_up else np.rint(target)
    return WeekMoves(rationed(np.maximum(target - known.shelf, 0), known.warehouse))


def rate_in_stock(known: WeeksSoFar) -> Floats:
    """Stores by styles by sizes: weekly sales lately, or at any time where there was no stock lately."""
    curve = known.market.made * (known.sold.sum(axis=(0, 1, 2)) + 1e-9)
    curve /= curve.sum(axis=1, keepdims=True)
    sold, weeks = known.sold, known.calendar.period_days[: len(known.sold)] / 7
    # The last of n units is expected to sell n/(n+1) of the way through the period.
    in_stock = np.where(known.opening > sold, np.float32(1), sold / (sold + np.float32(1)))
    exposure, units = np.einsum("tmjk,jk,t->tmj", in_stock, curve, weeks), sold.sum(axis=3)
    lately, ever = (
        units[first:].sum(axis=0) / np.maximum(exposure[first:].sum(axis=0), 1e-9)
        for first in (-_LOOK_BACK, 0)
    )
    return np.where(exposure[-_LOOK_BACK:].any(axis=0), lately, ever)[:, :, None] * curve


def rationed(wanted: Floats, warehouse: Ints) -> Ints:
    """Where the warehouse is short, its units go in proportion to what is wanted, by largest remainders."""
    asked = wanted.sum(axis=0)
    due = wanted * np.minimum(warehouse / np.maximum(asked, 1), 1)
    whole = np.floor(due + 1e-9)
    rank = np.argsort(whole - due, axis=0, kind="stable").argsort(axis=0)
    return (whole + (rank < np.minimum(asked, warehouse) - whole.sum(axis=0))).astype(np.int64)
