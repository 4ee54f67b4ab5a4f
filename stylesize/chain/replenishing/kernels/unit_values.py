"""What a unit is worth in a store now, against keeping it in the warehouse: a one-step lookahead.

By the next shipment a unit in the warehouse has a shadow price: the highest at which the stores' requests
(future.py) would use up its stock. That price is uncertain, so it has probabilities over a grid, for each of
a few levels of the style's demand in the whole chain. A unit sent now gains its price less the shadow price
if it sells before the next shipment. If it does not, it costs its holding and the regret of having it in
this store. Values are shares of the style's price.
"""

import math
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.replenishing.kernels.future import DEMAND_STEP, LEAST_DEMAND, PRICE_STEPS, Future
from stylesize.chain.replenishing.kernels.run_demand import (
    RunDemand,
    StoreRuns,
    blank_demand,
    extra_variance,
    look_at,
)
from stylesize.compiling import inner
from stylesize.planning.problem import UNLIMITED

UNKNOWN = -1
SOLD_OUT = 0
_GRAIN_FROM = 40.0  # demand in the first weeks beyond which it is counted several units at a time
_MOST_OUTCOMES = 1_000
_NEGLIGIBLE = 1e-5
_AMPLE = UNLIMITED // 2  # a warehouse with more never runs out, so its requests need no counting


class DemandLevels(NamedTuple):
    """Styles by levels: what multiplies demand in all stores alike, in the `first` weeks and `later`.
    `variance_left` is, by style, that part of the first weeks' error which the levels do not cover."""

    chance: Floats
    first: Floats
    later: Floats
    variance_left: Floats


class Warehouse(NamedTuple):
    """`stock` is styles by sizes, and so is the `ceiling` on its shadow price. The others are also by level
    of demand and by shadow price."""

    stock: Ints
    ceiling: Floats
    requests: Floats
    requests_variance: Floats


class Outcomes(NamedTuple):
    """How the first weeks may end for one size: in so many `ways`, of which SOLD_OUT is the first. Its
    later demand is at the row `table` of the future's tables, in lots of `lot` units. The rest is for
    `_shadow_price_step`."""

    ways: int
    table: int
    lot: float
    shadow_lowest: float
    shadow_per_step: float


class UnitValue(NamedTuple):
    """A unit's worth in either place, and the chance that the store sells it in the first weeks."""

    in_store: float
    in_warehouse: float
    sells_soon: float


class ValueFunction(NamedTuple):
    """All that a unit's value depends on, and room to work: the row in hand, and what one size may have left
    at the next shipment, as places in the tables with their chances."""

    runs: StoreRuns
    levels: DemandLevels
    future: Future
    warehouse: Warehouse
    demand: RunDemand
    left: Ints
    left_chance: Floats


def uncounted_warehouse(supply: Ints, ceiling: Floats, levels: DemandLevels) -> Warehouse:
    """With its own copy of the supply, and no requests on it yet."""
    return Warehouse(
        supply.copy(), ceiling, *np.zeros((2, *supply.shape, len(levels.chance), PRICE_STEPS + 1))
    )


def value_function_of(
    runs: StoreRuns, levels: DemandLevels, future: Future, warehouse: Warehouse
) -> ValueFunction:
    """With its own copy of the stores' stock."""
    return ValueFunction(
        runs._replace(stock=runs.stock.copy()),
        levels,
        future,
        warehouse,
        blank_demand(runs.stock.shape[1]),
        np.zeros(_MOST_OUTCOMES, np.int64),
        np.zeros(_MOST_OUTCOMES),
    )


@inner
def grain_of(demand: float) -> int:
    """How many units are counted as one, at this demand in the first weeks."""
    return int(demand / _GRAIN_FROM) + 1


@inner
def _after_first_weeks(value_function: ValueFunction, row: int, k: int, level: int, units: int) -> Outcomes:
    """Also fills the value_function's `left` and `left_chance`, by the negative binomial's recurrence."""
    runs, future, size, j = (
        value_function.runs,
        value_function.future,
        value_function.demand.first[k],
        value_function.runs.style[row],
    )
    later = value_function.demand.later[k] * value_function.levels.later[j, level]
    lot = max(1.0, later / future.most_demand)
    table = future.first_row[j] + max(
        0, round(math.log(later / lot / LEAST_DEMAND + 1e-30) / DEMAND_STEP) + 1
    )

    factor = value_function.levels.first[j, level]
    mean = size.shoppers * factor
    grain = grain_of(mean)
    odds = (
        extra_variance(size) * factor / (mean + 1e-30) + value_function.levels.variance_left[j] * mean
    ) / grain
    odds, mean = max(odds, 1e-12), mean / grain
    chance, sells_out, sold = math.exp(-mean * math.log1p(odds) / odds), 1.0, 0
    units -= runs.gone[row, k]
    while sold * grain < units and sells_out > _NEGLIGIBLE and sold + 1 < _MOST_OUTCOMES:
        value_function.left[sold + 1] = min(
            max(1, round((units - sold * grain) / lot)), future.requests.shape[1] - 1
        )
        value_function.left_chance[sold + 1] = chance
        sells_out -= chance
        chance *= (mean + sold * odds) / ((1 + odds) * (sold + 1))
        sold += 1
    value_function.left[SOLD_OUT], value_function.left_chance[SOLD_OUT] = 0, max(sells_out, 0.0)
    # The grid is even in the price's square root.
    per_step, lowest = (
        1 / math.sqrt(max(value_function.demand.adds_later[k], _NEGLIGIBLE)),
        math.sqrt(future.prices[0]),
    )
    return Outcomes(sold + 1, table, lot, (per_step - 1) * PRICE_STEPS * lowest / (1 - lowest), per_step)


@inner
def _shadow_price_step(outcomes: Outcomes, step: int) -> int:
    """Where a sale adds only part of its price, the store acts as if the shadow price were higher."""
    return min(int(outcomes.shadow_lowest + outcomes.shadow_per_step * step + 0.5), PRICE_STEPS)


@inner
def _requests_after(
    value_function: ValueFunction, outcomes: Outcomes, left: int, shadow_step: int
) -> tuple[float, float]:
    """The mean and variance of one size's later requests, with so much left."""
    future, lot, place = value_function.future, outcomes.lot, (outcomes.table, max(left, 0), shadow_step)
    return lot * future.requests[place], lot * lot * future.requests_variance[place]


@inner
def _requests(
    value_function: ValueFunction, outcomes: Outcomes, shadow_step: int, fewer: int
) -> tuple[float, float]:
    """The same over all the outcomes, had the store `fewer` units."""
    mean = square = 0.0
    for i in range(outcomes.ways):
        requests, variance = _requests_after(
            value_function, outcomes, value_function.left[i] - fewer, shadow_step
        )
        mean += value_function.left_chance[i] * requests
        square += value_function.left_chance[i] * (variance + requests * requests)
    return mean, square - mean * mean


@inner
def count_requests(value_function: ValueFunction, row: int, first: int, end: int, sign: float) -> None:
    """Add a row's requests for sizes `first` to before `end` to the totals; a sign of -1 takes them off."""
    runs, warehouse, j = value_function.runs, value_function.warehouse, value_function.runs.style[row]
    look_at(runs, row, value_function.demand)
    for k in range(first, end):
        if not 0 < warehouse.stock[j, k] <= _AMPLE or value_function.demand.later[k] == 0:
            continue
        for level in range(len(value_function.levels.chance)):
            outcomes = _after_first_weeks(value_function, row, k, level, runs.stock[row, k])
            for step in range(1, PRICE_STEPS):
                mean, variance = _requests(value_function, outcomes, _shadow_price_step(outcomes, step), 0)
                if mean == 0:
                    break
                warehouse.requests[j, k, level, step] += sign * mean
                warehouse.requests_variance[j, k, level, step] += sign * variance


@inner
def count_all_requests(value_function: ValueFunction) -> None:
    """Add every row's requests to the warehouse's totals."""
    for row in range(len(value_function.runs.style)):
        count_requests(value_function, row, 0, value_function.runs.stock.shape[1], 1.0)


@inner
def _reaches(mean: float, variance: float, stock: int) -> float:
    """The chance that the requests use up the stock. They are taken as normal."""
    spare, spread = stock - 0.5 - mean, math.sqrt(2 * max(variance, 1e-9))
    if spare > 2.5 * spread:
        return 0.0
    if spare < -2.5 * spread:
        return 1.0
    return 0.5 * math.erfc(spare / spread)


@inner
def _worth_left(value_function: ValueFunction, k: int, outcomes: Outcomes, i: int, step: int) -> float:
    """The unit's worth in the store after an outcome, at this shadow price."""
    if i == SOLD_OUT:
        return value_function.demand.adds_first[k]
    future, shadow_step = value_function.future, _shadow_price_step(outcomes, step)
    adds, price_there = value_function.demand.adds_later[k], future.prices[shadow_step]
    regret = future.regret[outcomes.table, value_function.left[i], shadow_step]
    if price_there == 0:
        return -regret * adds
    return (1 - regret / price_there) * min(future.prices[step], adds)


@inner
def _raise_price(
    value_function: ValueFunction, j: int, k: int, level: int, outcomes: Outcomes, step: int
) -> tuple[float, float]:
    """What it adds to the unit's worth in the store and in the warehouse that the shadow price may reach this
    step. The chance of that differs by outcome, through the store's own requests."""
    warehouse, prices, shadow_step = (
        value_function.warehouse,
        value_function.future.prices,
        _shadow_price_step(outcomes, step),
    )
    own, own_variance = _requests(value_function, outcomes, shadow_step, 1)
    others = warehouse.requests[j, k, level, step] - own
    others_variance = max(warehouse.requests_variance[j, k, level, step] - own_variance, 0.0)
    in_store = reached = 0.0
    for i in range(outcomes.ways):
        own, own_variance = _requests_after(value_function, outcomes, value_function.left[i] - 1, shadow_step)
        chance = value_function.left_chance[i] * _reaches(
            others + own, others_variance + own_variance, warehouse.stock[j, k]
        )
        if chance > 0:
            reached += chance
            in_store += chance * (
                _worth_left(value_function, k, outcomes, i, step)
                - _worth_left(value_function, k, outcomes, i, step - 1)
            )
    return in_store, reached * (prices[step] - prices[step - 1])


@inner
def unit_value(value_function: ValueFunction, row: int, k: int, unit: int, known_step: int) -> UnitValue:
    """The `unit`-th unit of a size of the row in hand. The shadow price is at `known_step`, or UNKNOWN."""
    j = value_function.runs.style[row]
    if known_step == UNKNOWN and value_function.warehouse.stock[j, k] == 0:
        known_step = PRICE_STEPS
    elif known_step == UNKNOWN and value_function.warehouse.stock[j, k] > _AMPLE:
        known_step = 0
    lowest = max(known_step, 0)
    in_store, in_warehouse, sells_soon = 0.0, value_function.future.prices[lowest], 0.0
    for level in range(len(value_function.levels.chance)):
        outcomes, chance = (
            _after_first_weeks(value_function, row, k, level, unit),
            value_function.levels.chance[level],
        )
        sells_soon += chance * value_function.left_chance[SOLD_OUT]
        for i in range(outcomes.ways):
            in_store += (
                chance * value_function.left_chance[i] * _worth_left(value_function, k, outcomes, i, lowest)
            )
        if known_step != UNKNOWN:
            continue
        for step in range(1, PRICE_STEPS):
            if value_function.future.prices[step] > value_function.warehouse.ceiling[j, k]:
                break
            more_in_store, more_in_warehouse = _raise_price(value_function, j, k, level, outcomes, step)
            if more_in_warehouse == 0:
                break
            in_store += chance * more_in_store
            in_warehouse += chance * more_in_warehouse
    in_store -= value_function.runs.holding[j] * (1 - sells_soon)
    return UnitValue(in_store, in_warehouse, sells_soon)
