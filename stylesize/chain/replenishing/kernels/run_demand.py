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

_TINY = 1e-12


class StoreRuns(NamedTuple):
    """A row for each store and style, sorted by style. `stock` is by row and size, and the loops change it.

    `first` is the demand until the next shipment arrives and `later` that after it, with every size in stock.
    `gone` is the stock that will have sold before anything arrives. The rest is by style: the shares of each
    size's shoppers who would step `up` or `down`, the share of each size's shortfall that the warehouse can
    `refill`, and the variance of the forecast's error in one store, for the first weeks and for all.
    A unit that is left when the next shipment arrives has cost the share `holding` of its price, and costs
    `holding_later` by each one after that.
    """

    style: Ints
    store: Ints
    stock: Ints
    gone: Ints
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
    """By row and size, if nothing more is sent: the units `sold` in the first weeks, and the chances of
    selling out in them and by the end."""

    sold: Floats
    sells_out_soon: Floats
    sells_out_ever: Floats


def blank_demand(sizes: int) -> RunDemand:
    """Room for `look_at` to fill."""
    return RunDemand(np.zeros(sizes, SIZE_RECORD), np.zeros(sizes, SIZE_RECORD), *np.zeros((3, sizes)))


@inner
def _sell(runs: StoreRuns, row: int, first: np.ndarray, whole: np.ndarray) -> None:
    """Over the first weeks and over all of them, if nothing more is sent."""
    j = runs.style[row]
    for k in range(len(first)):
        soon, later = runs.first[row, k], runs.later[row, k]
        for size, own in ((first[k], soon), (whole[k], soon + later)):
            size.own, size.up, size.down = own, own * runs.up[j, k], own * runs.down[j, k]
            size.stock = runs.stock[row, k] - runs.gone[row, k]
    sell_run(first, runs.first_variance[j])
    sell_run(whole, runs.whole_variance[j])


@inner
def look_at(runs: StoreRuns, row: int, demand: RunDemand) -> None:
    """Fill `demand` for this row's stock as it stands."""
    j, first, whole, sizes = runs.style[row], demand.first, demand.whole, len(demand.later)
    _sell(runs, row, first, whole)
    for k in range(sizes):
        caught_first = caught_later = sent_here = stays_short = 0.0
        for near in (k - 1, k + 1):
            if 0 <= near < sizes:
                steps = runs.up[j, k] if near > k else runs.down[j, k]
                spare = 1 - whole[near].sells_out * (1 - runs.refill[j, near])
                caught_first += steps * min(spare, 1 - first[near].sells_out)
                caught_later += steps * spare
                coming = runs.later[row, near] * (runs.down[j, near] if near > k else runs.up[j, near])
                sent_here += coming * whole[near].sells_out
                stays_short += coming * whole[near].sells_out * (1 - runs.refill[j, near])
        inflow = max(_inflow(whole[k]) - _inflow(first[k]), 0.0) * stays_short / (sent_here + _TINY)
        demand.later[k] = runs.later[row, k] + inflow
        # A shopper who has stepped once does not step again.
        demand.adds_first[k] = 1 - caught_first * _own_share(runs.first[row, k], _inflow(first[k]))
        demand.adds_later[k] = 1 - caught_later * _own_share(runs.later[row, k], inflow)


@inner
def chance_of_sale(size: Any, variance: float, unit: int) -> float:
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
    return own / (own + inflow + _TINY)


@kernel
def first_sales(runs: StoreRuns, demand: RunDemand) -> RunSales:
    """Every row's sales as its stock stands. `demand` is room to work."""
    shape = runs.first.shape
    sales = RunSales(np.zeros(shape), np.zeros(shape), np.zeros(shape))
    for row in range(len(runs.style)):
        _sell(runs, row, demand.first, demand.whole)
        for k in range(len(demand.first)):
            first, whole = demand.first[k], demand.whole[k]
            sales.sold[row, k] = first.shoppers - first.unmet
            sales.sells_out_soon[row, k], sales.sells_out_ever[row, k] = first.sells_out, whole.sells_out
    return sales
