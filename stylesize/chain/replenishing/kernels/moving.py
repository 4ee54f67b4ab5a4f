"""Transfers by greedy matching: the size that a store wants most goes to it from the store that would miss it
least, while the difference beats the cost.

A move that pays may pay better next week, when more is known. So the giving store is treated like a warehouse
whose shadow price is the unit's worth there plus the cost, and the unit goes only once it is due. Where the
rules ask for several units together, such as a whole core, they are gathered from any stores, and all are put
back unless they pay together.
"""

import heapq
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.replenishing.kernels.bundles import ShelfRules, fill_bundle, total
from stylesize.chain.replenishing.kernels.run_demand import StoreRuns, chance_of_sale, look_at
from stylesize.chain.replenishing.kernels.shipping import STILL_BEST
from stylesize.chain.replenishing.kernels.unit_values import (
    UNKNOWN,
    ValueFunction,
    count_all_requests,
    unit_value,
)
from stylesize.compiling import allocating, inner, kernel
from stylesize.planning.problem import UNLIMITED

_LEAST_GAIN = 1e-3  # of the price
_FORTH, _BACK = 1, -1
Move = tuple[int, int, int, float]
"""The giving row, the receiving row, the size, and the gain in money after the cost. Units that
had to go together share their gain evenly."""


class Sources(NamedTuple):
    """By row and size: the units that a store `may_give`, the `worth` there of its last unit and the chance
    that it `sells_soon`, and the `next_worth` of one more. `stocked_up` rows got units this week. A style's
    rows begin at its `first_row`, and moving a unit of it has a `cost`."""

    may_give: Ints
    stocked_up: Bools
    first_row: Ints
    cost: Floats
    worth: Floats
    sells_soon: Floats
    next_worth: Floats


@kernel
def value_units(value_function: ValueFunction, rules: ShelfRules, sources: Sources) -> None:
    """Count the warehouse's requests and fill in the sources' values, none of which depend on the routes."""
    count_all_requests(value_function)
    for row in range(len(value_function.runs.style)):
        _revalue(value_function, rules, sources, row, 0, value_function.runs.stock.shape[1])


@kernel
def move(value_function: ValueFunction, rules: ShelfRules, sources: Sources, routes: Bools) -> list[Move]:
    """Move units between the value_function's stores, one to a `Move`. `routes` is from store by to store."""
    runs, sizes = value_function.runs, value_function.runs.stock.shape[1]
    bundle, unlimited = np.zeros(sizes, np.int64), np.full(sizes, UNLIMITED)
    moves = [(0, 0, 0, 0.0) for _ in range(0)]  # empty, in a form that tells numba what it will hold
    queue = [(0.0, 0, 0) for _ in range(0)]
    for row in range(len(runs.style)):
        for k in range(sizes):
            if sources.next_worth[row, k] > 0:
                source, gain = _best_source(runs, sources, routes, row, k)
                if gain > 0:
                    heapq.heappush(queue, (-gain, row, k))
    while queue:
        promised, row, k = heapq.heappop(queue)
        source, gain = _best_source(runs, sources, routes, row, k)
        if gain <= _LEAST_GAIN * runs.price[runs.style[row]] or not rules.receives[row, k]:
            continue
        if gain >= STILL_BEST * min(-promised, -queue[0][0] if queue else 0.0):
            before = len(moves)
            if _is_due(value_function, sources, source, row, k) and fill_bundle(
                runs, rules, row, k, 1, unlimited, bundle
            ):
                _gather(value_function, rules, sources, routes, row, bundle, moves)
            if len(moves) == before:
                continue
        heapq.heappush(queue, (-gain, row, k))
    return moves


@allocating
def _gather(
    value_function: ValueFunction,
    rules: ShelfRules,
    sources: Sources,
    routes: Bools,
    row: int,
    bundle: Ints,
    moves: list[Move],
) -> None:
    """Bring the whole bundle to this row and add its `moves`, or put it all back if it does not pay."""
    first, gain = len(moves), 0.0
    for k in range(len(bundle)):
        for _ in range(bundle[k]):
            source, more = _best_source(value_function.runs, sources, routes, row, k)
            gain += more
            if source >= 0:
                moves.append((source, row, k, 0.0))
                _shift(value_function, rules, sources, source, row, k, _FORTH)
    while gain <= 0 and len(moves) > first:
        source, _, k, _ = moves.pop()
        _shift(value_function, rules, sources, source, row, k, _BACK)
    for i in range(first, len(moves)):
        source, _, k, _ = moves[i]
        moves[i] = (source, row, k, gain / (len(moves) - first))
        sources.may_give[row, k], sources.stocked_up[row], rules.receives[source, k] = 0, True, False
    _revalue(value_function, rules, sources, row, 0, 0)  # no value has changed, but what may go has


@inner
def _best_source(runs: StoreRuns, sources: Sources, routes: Bools, row: int, k: int) -> tuple[int, float]:
    """The row that would miss a unit least, or -1, and the gain in money of moving it to this one."""
    j, store, best, least = runs.style[row], runs.store[row], -1, np.inf
    for other in range(sources.first_row[j], sources.first_row[j + 1]):
        if sources.worth[other, k] < least and routes[runs.store[other], store]:
            best, least = other, sources.worth[other, k]
    return best, (sources.next_worth[row, k] - least) * runs.price[j] - sources.cost[j]


@inner
def _is_due(value_function: ValueFunction, sources: Sources, source: int, row: int, k: int) -> bool:
    """Whether moving the unit now beats moving it next week, which gives it a last chance where it is."""
    runs, prices, step = value_function.runs, value_function.future.prices, 0
    j, worth, sells_soon = runs.style[row], sources.worth[source, k], sources.sells_soon[source, k]
    price = worth + sources.cost[j] / runs.price[j]
    while step + 1 < len(prices) and prices[step + 1] <= price:
        step += 1
    look_at(runs, row, value_function.demand)
    now = unit_value(value_function, row, k, runs.stock[row, k] + 1, step)
    gain_of_waiting = sells_soon * (1 - worth) - (1 - sells_soon) * runs.holding[j]
    return now.in_store - now.in_warehouse > gain_of_waiting


@inner
def _shift(
    value_function: ValueFunction,
    rules: ShelfRules,
    sources: Sources,
    source: int,
    row: int,
    k: int,
    units: int,
) -> None:
    runs = value_function.runs
    sources.may_give[source, k] -= units
    for each, change in ((source, -units), (row, units)):
        runs.stock[each, k] += change
        rules.held[runs.store[each], k] += change
        _revalue(value_function, rules, sources, each, max(k - 1, 0), min(k + 2, runs.stock.shape[1]))


@inner
def _revalue(
    value_function: ValueFunction, rules: ShelfRules, sources: Sources, row: int, first: int, end: int
) -> None:
    """Sizes `first` to before `end`, and any that the rules have just freed or tied. A unit that may not go
    is worth infinity: the last of a whole core, or of a minimum made up this week."""
    runs, j, stock, whole = (
        value_function.runs,
        value_function.runs.style[row],
        value_function.runs.stock[row],
        True,
    )
    for k in range(len(stock)):
        if rules.core[row, k] and stock[k] == 0:
            whole = False
    at_minimum = sources.stocked_up[row] and total(stock) <= rules.style_minimum
    look_at(runs, row, value_function.demand)
    for k in range(len(stock)):
        if sources.may_give[row, k] == 0 or at_minimum or (whole and rules.core[row, k] and stock[k] == 1):
            sources.worth[row, k] = np.inf
        elif first <= k < end or sources.worth[row, k] == np.inf:
            value = unit_value(value_function, row, k, stock[k], UNKNOWN)
            sources.worth[row, k], sources.sells_soon[row, k] = value.in_store, value.sells_soon
    for k in range(first, end):
        sources.next_worth[row, k] = 0.0
        if rules.receives[row, k]:
            unit = stock[k] - runs.gone[row, k] + 1
            if (
                chance_of_sale(value_function.demand.whole[k], runs.whole_variance[j], unit) * runs.price[j]
                > sources.cost[j]
            ):
                sources.next_worth[row, k] = unit_value(
                    value_function, row, k, stock[k] + 1, UNKNOWN
                ).in_store
