"""What a unit is worth in a store now, against keeping it in the warehouse: a one-step lookahead.

By the next shipment a unit in the warehouse has a shadow price: the highest at which the stores' calls (see
future.py) would use up its stock. That price is uncertain, so it is held as chances over a grid, for each of
a few levels of the style's demand in the whole chain. A unit sent now gains its price less the shadow price
if it sells before the next shipment. If it does not, it costs the regret of having it in this store.
Values are shares of the style's price.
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

UNKNOWN = -1
SOLD_OUT = 0
_GRAIN_FROM = 40.0  # demand in the first weeks beyond which it is counted several units at a time
_MOST_OUTCOMES = 1_000
_NEGLIGIBLE = 1e-5


class DemandLevels(NamedTuple):
    """Styles by levels: what multiplies demand in all stores alike, in the `first` weeks and `later`.
    `variance_left` is, by style, that part of the first weeks' error which the levels do not cover."""

    chance: Floats
    first: Floats
    later: Floats
    variance_left: Floats


class Warehouse(NamedTuple):
    """`stock` is styles by sizes. The others are also by level of demand and by shadow price."""

    stock: Ints
    calls: Floats
    calls_variance: Floats


class Outcomes(NamedTuple):
    """How the first weeks may end for one size: in so many `ways`, of which SOLD_OUT is the first. Its
    later demand is at the row `table` of the future's tables, in lots of `lot` units. `_felt_step` uses
    the rest."""

    ways: int
    table: int
    lot: float
    felt_lowest: float
    felt_per_step: float


class UnitValue(NamedTuple):
    """A unit's worth in either place, and the chance that the store sells it in the first weeks."""

    in_store: float
    in_warehouse: float
    sells_soon: float


class Valuer(NamedTuple):
    """All that a unit's value depends on, and room to work: the row in hand, and what one size may have left
    at the next shipment, as places in the tables with their chances."""

    runs: StoreRuns
    levels: DemandLevels
    future: Future
    warehouse: Warehouse
    demand: RunDemand
    left: Ints
    left_chance: Floats


def uncounted_warehouse(supply: Ints, levels: DemandLevels) -> Warehouse:
    """With its own copy of the supply, and no calls on it yet."""
    return Warehouse(supply.copy(), *np.zeros((2, *supply.shape, len(levels.chance), PRICE_STEPS + 1)))


def valuer_of(runs: StoreRuns, levels: DemandLevels, future: Future, warehouse: Warehouse) -> Valuer:
    """With its own copy of the stores' stock."""
    return Valuer(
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
def _after_first_weeks(valuer: Valuer, row: int, k: int, level: int, units: int) -> Outcomes:
    """Also fills the valuer's `left` and `left_chance`, by the negative binomial's recurrence."""
    runs, future, size, j = valuer.runs, valuer.future, valuer.demand.first[k], valuer.runs.style[row]
    later = valuer.demand.later[k] * valuer.levels.later[j, level]
    lot = max(1.0, later / future.most_demand)
    table = max(0, round(math.log(later / lot / LEAST_DEMAND + 1e-30) / DEMAND_STEP) + 1)

    factor = valuer.levels.first[j, level]
    mean = size.shoppers * factor
    grain = grain_of(mean)
    odds = (extra_variance(size) * factor / (mean + 1e-30) + valuer.levels.variance_left[j] * mean) / grain
    odds, mean = max(odds, 1e-12), mean / grain
    chance, sells_out, sold = math.exp(-mean * math.log1p(odds) / odds), 1.0, 0
    units -= runs.gone[row, k]
    while sold * grain < units and sells_out > _NEGLIGIBLE and sold + 1 < _MOST_OUTCOMES:
        valuer.left[sold + 1] = min(max(1, round((units - sold * grain) / lot)), future.calls.shape[1] - 1)
        valuer.left_chance[sold + 1] = chance
        sells_out -= chance
        chance *= (mean + sold * odds) / ((1 + odds) * (sold + 1))
        sold += 1
    valuer.left[SOLD_OUT], valuer.left_chance[SOLD_OUT] = 0, max(sells_out, 0.0)
    # The grid is even in the price's square root.
    per_step, lowest = (
        1 / math.sqrt(max(valuer.demand.adds_later[k], _NEGLIGIBLE)),
        math.sqrt(future.prices[0]),
    )
    return Outcomes(sold + 1, table, lot, (per_step - 1) * PRICE_STEPS * lowest / (1 - lowest), per_step)


@inner
def _felt_step(outcomes: Outcomes, step: int) -> int:
    """Where a sale adds only part of its price, the store acts as if the shadow price were higher."""
    return min(int(outcomes.felt_lowest + outcomes.felt_per_step * step + 0.5), PRICE_STEPS)


@inner
def _calls_after(valuer: Valuer, outcomes: Outcomes, left: int, felt: int) -> tuple[float, float]:
    """The mean and variance of one size's later calls, with so much left."""
    future, lot, place = valuer.future, outcomes.lot, (outcomes.table, max(left, 0), felt)
    return lot * future.calls[place], lot * lot * future.calls_variance[place]


@inner
def _calls(valuer: Valuer, outcomes: Outcomes, felt: int, fewer: int) -> tuple[float, float]:
    """The same over all the outcomes, had the store `fewer` units."""
    mean = square = 0.0
    for i in range(outcomes.ways):
        calls, variance = _calls_after(valuer, outcomes, valuer.left[i] - fewer, felt)
        mean += valuer.left_chance[i] * calls
        square += valuer.left_chance[i] * (variance + calls * calls)
    return mean, square - mean * mean


@inner
def count_calls(valuer: Valuer, row: int, first: int, end: int, sign: float) -> None:
    """Add a row's calls for sizes `first` to before `end` to the totals; a sign of -1 takes them off."""
    runs, warehouse, j = valuer.runs, valuer.warehouse, valuer.runs.style[row]
    look_at(runs, row, valuer.demand)
    for k in range(first, end):
        if warehouse.stock[j, k] == 0 or valuer.demand.later[k] == 0:
            continue
        for level in range(len(valuer.levels.chance)):
            outcomes = _after_first_weeks(valuer, row, k, level, runs.stock[row, k])
            for step in range(1, PRICE_STEPS):
                mean, variance = _calls(valuer, outcomes, _felt_step(outcomes, step), 0)
                if mean == 0:
                    break
                warehouse.calls[j, k, level, step] += sign * mean
                warehouse.calls_variance[j, k, level, step] += sign * variance


@inner
def count_all_calls(valuer: Valuer) -> None:
    """Add every row's calls to the warehouse's totals."""
    for row in range(len(valuer.runs.style)):
        count_calls(valuer, row, 0, valuer.runs.stock.shape[1], 1.0)


@inner
def _reaches(mean: float, variance: float, stock: int) -> float:
    """The chance that the calls use up the stock. They are taken as normal."""
    spare, spread = stock - 0.5 - mean, math.sqrt(2 * max(variance, 1e-9))
    if spare > 2.5 * spread:
        return 0.0
    if spare < -2.5 * spread:
        return 1.0
    return 0.5 * math.erfc(spare / spread)


@inner
def _worth_left(valuer: Valuer, k: int, outcomes: Outcomes, i: int, step: int) -> float:
    """The unit's worth in the store after an outcome, at this shadow price."""
    if i == SOLD_OUT:
        return valuer.demand.adds_first[k]
    future, felt = valuer.future, _felt_step(outcomes, step)
    kept = 1 - future.regret[outcomes.table, valuer.left[i], felt] / max(future.prices[felt], _NEGLIGIBLE)
    return kept * min(future.prices[step], valuer.demand.adds_later[k])


@inner
def _raise_price(
    valuer: Valuer, j: int, k: int, level: int, outcomes: Outcomes, step: int
) -> tuple[float, float]:
    """What it adds to the unit's worth in the store and in the warehouse that the shadow price may reach this
    step. The chance of that differs by outcome, through the store's own calls."""
    warehouse, prices, felt = valuer.warehouse, valuer.future.prices, _felt_step(outcomes, step)
    own, own_variance = _calls(valuer, outcomes, felt, 1)
    others = warehouse.calls[j, k, level, step] - own
    others_variance = max(warehouse.calls_variance[j, k, level, step] - own_variance, 0.0)
    in_store = reached = 0.0
    for i in range(outcomes.ways):
        own, own_variance = _calls_after(valuer, outcomes, valuer.left[i] - 1, felt)
        chance = valuer.left_chance[i] * _reaches(
            others + own, others_variance + own_variance, warehouse.stock[j, k]
        )
        if chance > 0:
            reached += chance
            in_store += chance * (
                _worth_left(valuer, k, outcomes, i, step) - _worth_left(valuer, k, outcomes, i, step - 1)
            )
    return in_store, reached * (prices[step] - prices[step - 1])


@inner
def unit_value(valuer: Valuer, row: int, k: int, unit: int, known_step: int) -> UnitValue:
    """The `unit`-th unit of a size of the row in hand. The shadow price is at `known_step`, or UNKNOWN."""
    j = valuer.runs.style[row]
    if known_step == UNKNOWN and valuer.warehouse.stock[j, k] == 0:
        known_step = PRICE_STEPS
    lowest = max(known_step, 0)
    in_store, in_warehouse, sells_soon = 0.0, valuer.future.prices[lowest], 0.0
    for level in range(len(valuer.levels.chance)):
        outcomes, chance = _after_first_weeks(valuer, row, k, level, unit), valuer.levels.chance[level]
        sells_soon += chance * valuer.left_chance[SOLD_OUT]
        for i in range(outcomes.ways):
            in_store += chance * valuer.left_chance[i] * _worth_left(valuer, k, outcomes, i, lowest)
        if known_step != UNKNOWN:
            continue
        for step in range(1, PRICE_STEPS):
            more_in_store, more_in_warehouse = _raise_price(valuer, j, k, level, outcomes, step)
            if more_in_warehouse == 0:
                break
            in_store += chance * more_in_store
            in_warehouse += chance * more_in_warehouse
    return UnitValue(in_store, in_warehouse, sells_soon)
