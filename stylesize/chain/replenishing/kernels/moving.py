"""Transfers by greedy matching: the size that a store wants most goes to it from the store that would miss it
least, while the difference beats the cost.

A move that pays may pay better next week, when more is known. So the source store is treated like a warehouse
whose shadow price is the unit's worth there plus the cost, and the unit goes only once it is due. Where the
rules ask for several units together, such as a whole core, they are gathered from any stores, and all are put
back unless they pay together.
"""

import heapq
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.replenishing.kernels.bundles import ShelfRules, fill_bundle, total
from stylesize.chain.replenishing.kernels.constants import LEAST_GAIN, STILL_BEST
from stylesize.chain.replenishing.kernels.run_demand import StoreRuns, fill_demand, selling_probability
from stylesize.chain.replenishing.kernels.unit_values import (
    UNKNOWN,
    ValueFunction,
    count_all_requests,
    unit_value,
)
from stylesize.compiling import allocating, inner, kernel
from stylesize.planning.problem import UNLIMITED

_FORTH, _BACK = 1, -1
Move = tuple[int, int, int, float]
"""The source row, the receiving row, the size, and the gain in money after the cost. Units that
had to go together share their gain evenly."""


class Sources(NamedTuple):
    """By row and size: the units that a store `may_send`, the `worth` there of its last unit and the
    probability that it `sells_soon`, and the `next_worth` of one more. `stocked_up` rows got units this week.
    A style's rows begin at its `first_row`, and moving a unit of it has a `cost`."""

    may_send: Ints
    stocked_up: Bools
    first_row: Ints
    cost: Floats
    worth: Floats
    sells_soon: Floats
    next_worth: Floats


@kernel
def value_units(values: ValueFunction, rules: ShelfRules, sources: Sources) -> None:
    """Count the warehouse's requests and fill in the sources' values, none of which depend on the routes."""
    count_all_requests(values)
    for row in range(len(values.runs.style)):
        _revalue(values, rules, sources, row, 0, values.runs.stock.shape[1])


@kernel
def move(values: ValueFunction, rules: ShelfRules, sources: Sources, routes: Bools) -> list[Move]:
    """Move units between the stores, one to a `Move`. `routes` is from store by to store."""
    runs, sizes = values.runs, values.runs.stock.shape[1]
    bundle, unlimited = np.zeros(sizes, np.int64), np.full(sizes, UNLIMITED)
    moves = [(0, 0, 0, 0.0) for _ in range(0)]  # empty, in a form that tells numba what it will hold
    queue = [(0.0, 0, 0) for _ in range(0)]
    for row in range(len(runs.style)):
        for size in range(sizes):
            if sources.next_worth[row, size] > 0:
                source, gain = _best_source(runs, sources, routes, row, size)
                if gain > 0:
                    heapq.heappush(queue, (-gain, row, size))
    while queue:
        last_known, row, size = heapq.heappop(queue)
        source, gain = _best_source(runs, sources, routes, row, size)
        if gain <= LEAST_GAIN * runs.price[runs.style[row]] or not rules.receives[row, size]:
            continue
        runner_up = -queue[0][0] if queue else 0.0
        if gain >= STILL_BEST * min(-last_known, runner_up):
            before, is_due = len(moves), _is_due(values, sources, source, row, size)
            if is_due and fill_bundle(runs, rules, row, size, 1, unlimited, bundle):
                _gather(values, rules, sources, routes, row, bundle, moves)
            if len(moves) == before:
                continue
        heapq.heappush(queue, (-gain, row, size))
    return moves


@allocating
def _gather(
    values: ValueFunction,
    rules: ShelfRules,
    sources: Sources,
    routes: Bools,
    row: int,
    bundle: Ints,
    moves: list[Move],
) -> None:
    """Bring the whole bundle to this row and add its `moves`, or put it all back if it does not pay."""
    first, gain = len(moves), 0.0
    for size in range(len(bundle)):
        for _ in range(bundle[size]):
            source, more = _best_source(values.runs, sources, routes, row, size)
            gain += more
            if source >= 0:
                moves.append((source, row, size, 0.0))
                _shift(values, rules, sources, source, row, size, _FORTH)
    while gain <= 0 and len(moves) > first:
        source, _, size, _ = moves.pop()
        _shift(values, rules, sources, source, row, size, _BACK)
    for i in range(first, len(moves)):
        source, _, size, _ = moves[i]
        moves[i] = (source, row, size, gain / (len(moves) - first))
        # A unit moves once: the receiver does not pass it on, and the source gets none back.
        sources.may_send[row, size], sources.stocked_up[row] = 0, True
        rules.receives[source, size] = False
    _revalue(values, rules, sources, row, 0, 0)  # no value has changed, but what may go has


@inner
def _best_source(runs: StoreRuns, sources: Sources, routes: Bools, row: int, size: int) -> tuple[int, float]:
    """The row that would miss a unit least, or -1, and the gain in money of moving it to this one."""
    style, store, best, least = runs.style[row], runs.store[row], -1, np.inf
    for other in range(sources.first_row[style], sources.first_row[style + 1]):
        if sources.worth[other, size] < least and routes[runs.store[other], store]:
            best, least = other, sources.worth[other, size]
    return best, (sources.next_worth[row, size] - least) * runs.price[style] - sources.cost[style]


@inner
def _is_due(values: ValueFunction, sources: Sources, source: int, row: int, size: int) -> bool:
    """Whether moving the unit now beats moving it next week, which gives it a last chance where it is."""
    runs, prices, step = values.runs, values.future.prices, 0
    style, worth, sells_soon = runs.style[row], sources.worth[source, size], sources.sells_soon[source, size]
    shadow_price = worth + sources.cost[style] / runs.price[style]
    while step + 1 < len(prices) and prices[step + 1] <= shadow_price:
        step += 1
    fill_demand(runs, row, values.demand)
    now = unit_value(values, row, size, runs.stock[row, size] + 1, step)
    gain_of_waiting = sells_soon * (1 - worth) - (1 - sells_soon) * runs.holding[style]
    return now.in_store - now.in_warehouse > gain_of_waiting


@inner
def _shift(
    values: ValueFunction,
    rules: ShelfRules,
    sources: Sources,
    source: int,
    row: int,
    size: int,
    units: int,
) -> None:
    runs = values.runs
    sources.may_send[source, size] -= units
    for each, change in ((source, -units), (row, units)):
        runs.stock[each, size] += change
        rules.held[runs.store[each], size] += change
        _revalue(values, rules, sources, each, max(size - 1, 0), min(size + 2, runs.stock.shape[1]))


@inner
def _revalue(
    values: ValueFunction, rules: ShelfRules, sources: Sources, row: int, first: int, end: int
) -> None:
    """Sizes `first` to before `end`, and any that the rules have just freed or tied. A unit that may not go
    is worth infinity: the last of a whole core, or of a minimum made up this week."""
    runs, style, stock = values.runs, values.runs.style[row], values.runs.stock[row]
    has_whole_core = True
    for size in range(len(stock)):
        if rules.core[row, size] and stock[size] == 0:
            has_whole_core = False
    at_minimum = sources.stocked_up[row] and total(stock) <= rules.style_minimum
    fill_demand(runs, row, values.demand)
    for size in range(len(stock)):
        would_break_core = has_whole_core and rules.core[row, size] and stock[size] == 1
        if sources.may_send[row, size] == 0 or at_minimum or would_break_core:
            sources.worth[row, size] = np.inf
        elif first <= size < end or sources.worth[row, size] == np.inf:
            value = unit_value(values, row, size, stock[size], UNKNOWN)
            sources.worth[row, size], sources.sells_soon[row, size] = value.in_store, value.sells_soon
    for size in range(first, end):
        sources.next_worth[row, size] = 0.0
        if rules.receives[row, size]:
            unit = stock[size] - runs.sold_in_lead_time[row, size] + 1
            at_most = selling_probability(values.demand.whole[size], runs.whole_variance[style], unit)
            if at_most * runs.price[style] > sources.cost[style]:
                one_more = unit_value(values, row, size, stock[size] + 1, UNKNOWN)
                sources.next_worth[row, size] = one_more.in_store
