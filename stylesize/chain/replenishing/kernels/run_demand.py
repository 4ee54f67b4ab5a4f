"""The demand that reaches each size of one store's style, with the overflow from sizes that sell out.

The overflow is that of planning/expected_sales. A unit that sells adds less than a whole sale, because its
shopper might have taken the next size, if one was there to spare: that is why a hole beside a stocked
neighbour matters less than two holes together.
"""

from typing import Any, NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inner, kernel
from stylesize.planning.expected_sales.overflow import SIZE_RECORD, sell_run, unmet
from stylesize.tolerances import TINY


class StoreRuns(NamedTuple):
    """A row for each store and style, sorted by style. `stock` is by row and size, and the loops change it.

    `first` is the demand until the next shipment arrives and `later` that after it, with every size in stock.
    Some stock will have been `sold_in_lead_time`, before anything arrives.

    The rest is by style: the shares of each size's shoppers who would step `up` or `down`, the share of each
    size's shortfall that the warehouse can `refill`, and the variance of the forecast's error in one store,
    for the first weeks and for all. A unit that is left when the next shipment arrives has cost the share
    `holding` of its price, and costs `holding_later` by each one after that.
    """

    style: Ints
    store: Ints
    stock: Ints
    sold_in_lead_time: Ints
    first: Floats
    later: Floats
    price: Floats
    up: Floats
    down: Floats
    refill: Floats
    first_variance: Floats
    whole_variance: Floats
    holding: Floats
    holding_later: Floats


class RunDemand(NamedTuple):
    """By size, for the row in hand: a SIZE_RECORD for the `first` weeks and one for the `whole` season, and
    the `later` demand. A sale adds the share `adds_first` of its price, or `adds_later`."""

    first: np.ndarray
    whole: np.ndarray
    later: Floats
    adds_first: Floats
    adds_later: Floats


class RunSales(NamedTuple):
    """By row and size, if nothing more is sent: the units `sold` in the first weeks, and the probabilities
    of selling out in them and by the end."""

    sold: Floats
    sells_out_soon: Floats
    sells_out_ever: Floats


def blank_demand(sizes: int) -> RunDemand:
    """Room for `fill_demand` to fill."""
    return RunDemand(np.zeros(sizes, SIZE_RECORD), np.zeros(sizes, SIZE_RECORD), *np.zeros((3, sizes)))


@inner
def _sell(runs: StoreRuns, row: int, first: np.ndarray, whole: np.ndarray) -> None:
    """Over the first weeks and over all of them, if nothing more is sent."""
    style = runs.style[row]
    for size in range(len(first)):
        soon, later = runs.first[row, size], runs.later[row, size]
        for record, own in ((first[size], soon), (whole[size], soon + later)):
            record.own, record.up, record.down = own, own * runs.up[style, size], own * runs.down[style, size]
            record.stock = runs.stock[row, size] - runs.sold_in_lead_time[row, size]
    sell_run(first, runs.first_variance[style])
    sell_run(whole, runs.whole_variance[style])


@inner
def fill_demand(runs: StoreRuns, row: int, demand: RunDemand) -> None:
    """Make this the row in hand: fill `demand` for its stock as it stands."""
    style, first, whole, sizes = runs.style[row], demand.first, demand.whole, len(demand.later)
    _sell(runs, row, first, whole)
    for size in range(sizes):
        # Of this size's shoppers, the shares that would find a neighbour to buy if it were gone.
        caught_first = caught_later = 0.0
        # The neighbours' later shoppers who would step here: with no refills, and with the warehouse's.
        without_refills = with_refills = 0.0
        for near in (size - 1, size + 1):
            if 0 <= near < sizes:
                step_there = runs.up[style, size] if near > size else runs.down[style, size]
                step_here = runs.down[style, near] if near > size else runs.up[style, near]
                sells_out, not_refilled = whole[near].sells_out, 1 - runs.refill[style, near]
                in_stock_later = 1 - sells_out * not_refilled
                caught_first += step_there * min(in_stock_later, 1 - first[near].sells_out)
                caught_later += step_there * in_stock_later
                turned_away = runs.later[row, near] * step_here * sells_out
                without_refills += turned_away
                with_refills += turned_away * not_refilled
        first_inflow = _inflow(first[size])
        inflow_without_refills = max(_inflow(whole[size]) - first_inflow, 0.0)
        later_inflow = inflow_without_refills * with_refills / (without_refills + TINY)
        demand.later[size] = runs.later[row, size] + later_inflow
        # A shopper who has stepped once does not step again.
        demand.adds_first[size] = 1 - caught_first * _own_share(runs.first[row, size], first_inflow)
        demand.adds_later[size] = 1 - caught_later * _own_share(runs.later[row, size], later_inflow)


@inner
def selling_probability(size: Any, variance: float, unit: int) -> float:
    """That a size's `unit`-th unit for sale sells, if no more come. It bounds the unit's worth cheaply."""
    return unmet(size.shoppers, extra_variance(size) + variance * size.shoppers**2, float(unit)).sells_out


@inner
def extra_variance(size: Any) -> float:
    """The variance beyond Poisson that the neighbours' overflow brings to a size."""
    return size.below.extra + size.above.extra


@inner
def _inflow(size: Any) -> float:
    return size.below.units + size.above.units


@inner
def _own_share(own: float, inflow: float) -> float:
    return own / (own + inflow + TINY)


@kernel
def first_sales(runs: StoreRuns, demand: RunDemand) -> RunSales:
    """Every row's sales as its stock stands. `demand` is room to work."""
    shape = runs.first.shape
    sales = RunSales(np.zeros(shape), np.zeros(shape), np.zeros(shape))
    for row in range(len(runs.style)):
        _sell(runs, row, demand.first, demand.whole)
        for size in range(len(demand.first)):
            first, whole = demand.first[size], demand.whole[size]
            sales.sold[row, size] = first.shoppers - first.unmet
            sales.sells_out_soon[row, size] = first.sells_out
            sales.sells_out_ever[row, size] = whole.sells_out
    return sales
