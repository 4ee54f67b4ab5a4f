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
from stylesize.chain.replenishing.kernels.constants import (
    DEMAND_STEP,
    LEAST_DEMAND,
    MOST_OUTCOMES,
    NEGLIGIBLE_PROBABILITY,
    PRICE_STEPS,
    SINGLE_UNITS_UP_TO,
)
from stylesize.chain.replenishing.kernels.future import Future
from stylesize.chain.replenishing.kernels.run_demand import (
    RunDemand,
    StoreRuns,
    blank_demand,
    extra_variance,
    fill_demand,
)
from stylesize.compiling import inner
from stylesize.planning.problem import UNLIMITED
from stylesize.tolerances import ROUNDING, TINY, UNDERFLOW

UNKNOWN = -1
SOLD_OUT = 0
_AMPLE = UNLIMITED // 2  # a warehouse with more never runs out, so its requests need no counting
_ERFC_TAIL = 2.5  # beyond it, a normal tail is below 0.0002


class DemandLevels(NamedTuple):
    """Styles by levels: what multiplies demand in all stores alike, in the `first` weeks and `later`.
    `variance_left` is, by style, that part of the first weeks' error which the levels do not cover."""

    probability: Floats
    first: Floats
    later: Floats
    variance_left: Floats


class Warehouse(NamedTuple):
    """`stock` is styles by sizes, and so is the `ceiling` on its shadow price. The stores' future `requests`
    are also by level of demand and by shadow price."""

    stock: Ints
    ceiling: Floats
    requests: Floats
    requests_variance: Floats


class Outcomes(NamedTuple):
    """The number of `ways` in which the first weeks may end for one size, of which SOLD_OUT is the first.

    Its later demand is at `table_row` of the future's tables, in lots of `lot` units. Where a sale adds only
    part of its price, the store acts as if the shadow price were higher: each step of the warehouse's price
    is `step_scale` steps of the store's, from `step_offset`.
    """

    ways: int
    table_row: int
    lot: float
    step_offset: float
    step_scale: float


class UnitValue(NamedTuple):
    """A unit's worth in either place, and the probability that the store sells it in the first weeks."""

    in_store: float
    in_warehouse: float
    sells_soon: float


class ValueFunction(NamedTuple):
    """All that a unit's value depends on, and room to work: the `demand` of the row in hand, and by outcome
    what one size has `left` at the next shipment, in lots, with its probability."""

    runs: StoreRuns
    levels: DemandLevels
    future: Future
    warehouse: Warehouse
    demand: RunDemand
    left: Ints
    left_probability: Floats


def uncounted_warehouse(supply: Ints, ceiling: Floats, levels: DemandLevels) -> Warehouse:
    """With its own copy of the supply, and no requests on it yet."""
    shape = (*supply.shape, len(levels.probability), PRICE_STEPS + 1)
    return Warehouse(supply.copy(), ceiling, np.zeros(shape), np.zeros(shape))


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
        np.zeros(MOST_OUTCOMES, np.int64),
        np.zeros(MOST_OUTCOMES),
    )


@inner
def unit_value(values: ValueFunction, row: int, size: int, unit: int, known_step: int) -> UnitValue:
    """The `unit`-th unit of a size of the row in hand. The shadow price is at `known_step`, or UNKNOWN.

    An uncertain price is integrated from below: the worth at the lowest, plus what each further step adds
    times the probability that the price gets there.
    """
    style, prices, warehouse = values.runs.style[row], values.future.prices, values.warehouse
    if known_step == UNKNOWN and warehouse.stock[style, size] == 0:
        known_step = PRICE_STEPS
    elif known_step == UNKNOWN and warehouse.stock[style, size] > _AMPLE:
        known_step = 0
    lowest = max(known_step, 0)
    in_store, in_warehouse, sells_soon = 0.0, prices[lowest], 0.0
    for level in range(len(values.levels.probability)):
        outcomes = _after_first_weeks(values, row, size, level, unit)
        weight = values.levels.probability[level]
        sells_soon += weight * values.left_probability[SOLD_OUT]
        for outcome in range(outcomes.ways):
            worth = _worth_after(values, size, outcomes, outcome, lowest)
            in_store += weight * values.left_probability[outcome] * worth
        if known_step != UNKNOWN:
            continue
        for step in range(1, PRICE_STEPS):
            if prices[step] > warehouse.ceiling[style, size]:
                break
            more_in_store, more_in_warehouse = _added_by_step(values, style, size, level, outcomes, step)
            if more_in_warehouse == 0:
                break
            in_store += weight * more_in_store
            in_warehouse += weight * more_in_warehouse
    in_store -= values.runs.holding[style] * (1 - sells_soon)
    return UnitValue(in_store, in_warehouse, sells_soon)


@inner
def count_all_requests(values: ValueFunction) -> None:
    """Add every row's requests to the warehouse's totals."""
    for row in range(len(values.runs.style)):
        count_requests(values, row, 0, values.runs.stock.shape[1], 1.0)


@inner
def count_requests(values: ValueFunction, row: int, first: int, end: int, sign: float) -> None:
    """Add a row's requests for sizes `first` to before `end` to the totals; a sign of -1 takes them off."""
    runs, warehouse, style = values.runs, values.warehouse, values.runs.style[row]
    fill_demand(runs, row, values.demand)
    for size in range(first, end):
        if not 0 < warehouse.stock[style, size] <= _AMPLE or values.demand.later[size] == 0:
            continue
        for level in range(len(values.levels.probability)):
            outcomes = _after_first_weeks(values, row, size, level, runs.stock[row, size])
            for step in range(1, PRICE_STEPS):
                mean, variance = _requests(values, outcomes, _store_step(outcomes, step), 0)
                if mean == 0:
                    break
                warehouse.requests[style, size, level, step] += sign * mean
                warehouse.requests_variance[style, size, level, step] += sign * variance


@inner
def units_at_a_time(demand: float) -> int:
    """How many units are counted as one, at this demand in the first weeks."""
    return int(demand / SINGLE_UNITS_UP_TO) + 1


@inner
def _after_first_weeks(values: ValueFunction, row: int, size: int, level: int, units: int) -> Outcomes:
    """With so many `units` of a size, at one level of demand. It also fills `left` and `left_probability`."""
    future, levels, style = values.future, values.levels, values.runs.style[row]
    later = values.demand.later[size] * levels.later[style, level]
    lot = max(1.0, later / future.most_demand)
    steps_above_least = round(math.log(later / lot / LEAST_DEMAND + UNDERFLOW) / DEMAND_STEP)
    table_row = future.first_row[style] + max(0, steps_above_least + 1)

    first_weeks, factor = values.demand.first[size], levels.first[style, level]
    mean = first_weeks.shoppers * factor
    from_overflow = extra_variance(first_weeks) * factor / (mean + UNDERFLOW)
    odds = from_overflow + levels.variance_left[style] * mean
    ways = _list_outcomes(values, units - values.runs.sold_in_lead_time[row, size], mean, odds, lot)

    # The grid is even in the price's square root, so a price that is a multiple of another is linear in it.
    scale = 1 / math.sqrt(max(values.demand.adds_later[size], NEGLIGIBLE_PROBABILITY))
    lowest_root = math.sqrt(future.prices[0])
    return Outcomes(ways, table_row, lot, (scale - 1) * PRICE_STEPS * lowest_root / (1 - lowest_root), scale)


@inner
def _list_outcomes(values: ValueFunction, units: int, mean: float, odds: float, lot: float) -> int:
    """By the negative binomial's recurrence, for a variance of `1 + odds` times the mean. Counts them."""
    at_a_time, deepest = units_at_a_time(mean), values.future.requests.shape[1] - 1
    odds, mean = max(odds / at_a_time, TINY), mean / at_a_time
    probability, sells_out, sold = math.exp(-mean * math.log1p(odds) / odds), 1.0, 0
    while sold * at_a_time < units and sells_out > NEGLIGIBLE_PROBABILITY and sold + 1 < MOST_OUTCOMES:
        lots_left = round((units - sold * at_a_time) / lot)
        values.left[sold + 1] = min(max(1, lots_left), deepest)
        values.left_probability[sold + 1] = probability
        sells_out -= probability
        probability *= (mean + sold * odds) / ((1 + odds) * (sold + 1))
        sold += 1
    values.left[SOLD_OUT], values.left_probability[SOLD_OUT] = 0, max(sells_out, 0.0)
    return sold + 1


@inner
def _store_step(outcomes: Outcomes, step: int) -> int:
    """The shadow price that the store acts on, when the warehouse's is at this step."""
    return min(int(outcomes.step_offset + outcomes.step_scale * step + 0.5), PRICE_STEPS)


@inner
def _requests_after(future: Future, outcomes: Outcomes, left: int, store_step: int) -> tuple[float, float]:
    """The mean and variance of one size's later requests, with so much left."""
    lot, place = outcomes.lot, (outcomes.table_row, max(left, 0), store_step)
    return lot * future.requests[place], lot * lot * future.requests_variance[place]


@inner
def _requests(values: ValueFunction, outcomes: Outcomes, store_step: int, fewer: int) -> tuple[float, float]:
    """The same over all the outcomes, had the store `fewer` units."""
    mean = square = 0.0
    for outcome in range(outcomes.ways):
        left, probability = values.left[outcome] - fewer, values.left_probability[outcome]
        requests, variance = _requests_after(values.future, outcomes, left, store_step)
        mean += probability * requests
        square += probability * (variance + requests * requests)
    return mean, square - mean * mean


@inner
def _probability_of_using_up(mean: float, variance: float, stock: int) -> float:
    """That the requests reach the stock. They are taken as normal, with a continuity correction."""
    spare, scale = stock - 0.5 - mean, math.sqrt(2 * max(variance, ROUNDING))
    if spare > _ERFC_TAIL * scale:
        return 0.0
    if spare < -_ERFC_TAIL * scale:
        return 1.0
    return 0.5 * math.erfc(spare / scale)


@inner
def _worth_after(values: ValueFunction, size: int, outcomes: Outcomes, outcome: int, step: int) -> float:
    """The unit's worth in the store after an outcome, at this shadow price."""
    if outcome == SOLD_OUT:
        return values.demand.adds_first[size]
    future, store_step = values.future, _store_step(outcomes, step)
    sale_adds, store_price = values.demand.adds_later[size], future.prices[store_step]
    regret = future.regret[outcomes.table_row, values.left[outcome], store_step]
    if store_price == 0:
        return -regret * sale_adds
    return (1 - regret / store_price) * min(future.prices[step], sale_adds)


@inner
def _added_by_step(
    values: ValueFunction, style: int, size: int, level: int, outcomes: Outcomes, step: int
) -> tuple[float, float]:
    """What it adds to the unit's worth, in the store and in the warehouse, that the shadow price may reach
    this step. The probability of that differs by outcome, through the store's own requests."""
    warehouse, prices, store_step = values.warehouse, values.future.prices, _store_step(outcomes, step)
    supply = warehouse.stock[style, size]
    own, own_variance = _requests(values, outcomes, store_step, 1)
    others = warehouse.requests[style, size, level, step] - own
    others_variance = max(warehouse.requests_variance[style, size, level, step] - own_variance, 0.0)
    in_store = reached = 0.0
    for outcome in range(outcomes.ways):
        own, own_variance = _requests_after(values.future, outcomes, values.left[outcome] - 1, store_step)
        used_up = _probability_of_using_up(others + own, others_variance + own_variance, supply)
        probability = values.left_probability[outcome] * used_up
        if probability > 0:
            at_step = _worth_after(values, size, outcomes, outcome, step)
            at_step_below = _worth_after(values, size, outcomes, outcome, step - 1)
            reached += probability
            in_store += probability * (at_step - at_step_below)
    return in_store, reached * (prices[step] - prices[step - 1])
