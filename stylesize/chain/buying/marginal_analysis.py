"""Marginal analysis of one style: add a unit at a time, where it adds most to the expected sales.

Demand is Poisson around an uncertain level, which is taken at a few levels with their `probabilities`. At
each level a unit sells to its own size with the probability of the Poisson tail. The shoppers whom a size
turns away overflow to its neighbours and meet their spare units. Those are taken as a sure number plus an
exponential one as wide as their spread, which is exact for a last unit, a small overflow and a deep stock.

`planning.expected_sales.overflow` works a whole run's sales out afresh for each change. A chain's depths run
to thousands, so here the Poisson terms are carried along, and one more unit costs the same at any depth.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inner, kernel
from stylesize.tolerances import ROUNDING, TINY

_SMALLEST_EXACT = 1e-250  # until a probability rises above this, it is carried as its logarithm
_DEEP = 8  # units, beyond which one more barely moves the gains of the sizes beside it
_TIE_BREAK = 1e-9  # among units that are all sure to sell, or all sure not to, follow the demand
_SPARE_ROOM = 10  # units a place and size, for a Poisson tail that is long beside a small mean

# One size in one place, at one level of its demand D.
_CELL = np.dtype(
    [
        ("mean", float),
        ("stock", float),
        ("exactly", float),  # P(D = stock)
        ("log_exactly", float),
        ("tail", float),  # P(D > stock): the probability that one more unit sells
        ("lost", float),  # E(D - stock)+, the loss function
        ("spare_probability", float),  # these three are its `_Spare`
        ("spare_sure", float),
        ("spare_unsure", float),
        ("added_sales", float),  # the first two moments of what the added units sell to their own size
        ("added_sales_squared", float),
    ]
)


class _Shelves(NamedTuple):
    """`cells` are places by sizes by levels. A place is a store, or the whole chain where stock is pooled.

    `up` and `down` are the shares of a size's shoppers who would step that way. By place and size, `placed`
    counts the units added, and `gains` has the expected sales that one more would add.
    """

    cells: np.ndarray
    probabilities: Floats
    up: Floats
    down: Floats
    placed: Ints
    gains: Floats


class _Spare(NamedTuple):
    """What a size's own shoppers leave, with this `probability`: `sure` units, and a mean `unsure` more."""

    probability: float
    sure: float
    unsure: float


class _Stop(NamedTuple):
    """Adding goes on to `least_units`, and then while a unit gains `least_gain` and all reach the target."""

    least_units: int
    least_gain: float = math.inf
    target_sell_through: float = 0.0


class AddedUnits(NamedTuple):
    """The free units in the order they were added, each with its size and its gain in expected sales.

    `placed` is places by sizes, fixed units too. By level, all of them sell `sold` more, with this
    `variance`.
    """

    sizes: Ints
    gains: Floats
    placed: Ints
    sold: Floats
    variance: Floats


def add_best_units(
    mean: Floats,
    stock: Floats,
    probabilities: Floats,
    stepping: Floats,
    fixed: Ints,
    *,
    least_gain: float = math.inf,
    least_units: int = 0,
    target_sell_through: float = 0.0,
    further: int = 0,
) -> AddedUnits:
    """Place the `fixed` units of each size, then add to the sizes where that is negative.

    Adding goes on to `least_units`, and then while a unit gains `least_gain` and the added units together
    reach the `target_sell_through`. If anything is then ordered, it goes on for `further` units more.
    """
    shelves = _shelves_of(mean, stock, probabilities, stepping)
    sold_before, _ = _sales_by_level(shelves)
    is_free, to_place = fixed < 0, np.maximum(fixed, 0, dtype=np.int64)
    has_free_sizes, fixed_units = bool(is_free.any()), int(to_place.sum())
    if fixed_units:
        is_ranked = has_free_sizes or len(mean) > 1
        _add_units(shelves, to_place, _Stop(fixed_units), *_blank_curve(fixed_units), is_ranked)

    sizes, gains = _blank_curve(0)
    if has_free_sizes:
        highest_demand = mean[:, :, -1].sum()
        most = least_units + int(2 * highest_demand)
        if least_gain < math.inf:
            most += _SPARE_ROOM * shelves.gains.size
        sizes, gains = _blank_curve(most + further)
        room = np.where(is_free, most + further, 0)
        stop = _Stop(int(least_units), float(least_gain), float(target_sell_through))
        count = _add_units(shelves, room, stop, sizes[:most], gains[:most], True)
        if further and (count or fixed_units):
            count += _add_units(shelves, room, _Stop(int(further)), sizes[count:], gains[count:], True)
        sizes, gains = sizes[:count].copy(), gains[:count].copy()

    sold_after, variance = _sales_by_level(shelves)
    return AddedUnits(sizes, gains, shelves.placed, sold_after - sold_before, variance)


def add_ratio_packs(
    mean: Floats,
    stock: Floats,
    probabilities: Floats,
    stepping: Floats,
    ratio: Ints,
    *,
    least_gain: float,
    least_packs: int,
    further: int,
) -> Floats:
    """Each pack's gain in expected sales. A pack is opened, and its units go to the best places.

    Adding goes on to `least_packs` and while a pack gains `least_gain`, and then for `further` packs more.
    """
    shelves, units = _shelves_of(mean, stock, probabilities, stepping), int(ratio.sum())
    blank, in_several_places = _blank_curve(units), len(mean) > 1
    sold = [probabilities @ _sales_by_level(shelves)[0]]  # by the number of packs, from 0

    def add_pack() -> None:
        _add_units(shelves, ratio.copy(), _Stop(units), *blank, in_several_places)
        sold.append(probabilities @ _sales_by_level(shelves)[0])

    while len(sold) <= max(least_packs, 1) or sold[-1] - sold[-2] >= least_gain:
        add_pack()
    for _ in range(further):
        add_pack()
    return np.diff(sold)


def _shelves_of(mean: Floats, stock: Floats, probabilities: Floats, stepping: Floats) -> _Shelves:
    cells, (up, down) = np.zeros(mean.shape, _CELL), np.ascontiguousarray(stepping)
    cells["mean"], cells["stock"] = mean, stock
    by_place_and_size = mean.shape[:2]
    placed, gains = np.zeros(by_place_and_size, np.int64), np.zeros(by_place_and_size)
    shelves = _Shelves(cells, probabilities, up, down, placed, gains)
    _count_opening_stock(shelves)
    return shelves


def _sales_by_level(shelves: _Shelves) -> tuple[Floats, Floats]:
    """The expected sales of all the stock, and the variance of what the added units sell."""
    sold, variance = np.zeros(len(shelves.probabilities)), np.zeros(len(shelves.probabilities))
    _count_sales(shelves, sold, variance)
    return sold, variance


def _blank_curve(length: int) -> tuple[Ints, Floats]:
    return np.empty(length, np.int64), np.empty(length)


@kernel
def _add_units(
    shelves: _Shelves, room: Ints, stop: _Stop, sizes: Ints, gains: Floats, is_ranked: bool
) -> int:
    """Uses up each size's `room`, writes each unit's size and gain, and returns how many were added.

    Fixed units in a single place go there whatever they gain, so they need not be ranked.
    """
    sold = 0.0
    for count in range(len(sizes)):
        place, size = _best(shelves.gains, room)
        if size < 0:
            return count
        gain = shelves.gains[place, size]
        is_below_target = sold < stop.target_sell_through * count - ROUNDING
        if count >= stop.least_units and (gain < stop.least_gain or is_below_target):
            return count
        sizes[count], gains[count], sold = size, gain, sold + gain
        room[size] -= 1
        shelves.placed[place, size] += 1
        placed = shelves.placed[place, size]
        for level in range(len(shelves.probabilities)):
            cell = shelves.cells[place, size, level]
            cell.added_sales += cell.tail
            cell.added_sales_squared += (2 * placed - 1) * cell.tail  # n² - (n - 1)², if the nth sells
            _add_unit(cell)
            _count_spare(cell)
        if is_ranked:
            reach = 2 if placed <= _DEEP or placed % _DEEP == 0 else 0
            for near in range(max(size - reach, 0), min(size + reach + 1, len(room))):
                shelves.gains[place, near] = _gain(shelves, place, near)
    return len(sizes)


@inner
def _best(gains: Floats, room: Ints) -> tuple[int, int]:
    best, found = -1.0, (-1, -1)
    for size in range(len(room)):
        if room[size] <= 0:
            continue
        for place in range(len(gains)):
            if gains[place, size] > best:
                best, found = gains[place, size], (place, size)
    return found


@kernel
def _count_opening_stock(shelves: _Shelves) -> None:
    """Carries each cell's Poisson terms from an empty shelf up to its stock."""
    places, sizes, levels = shelves.cells.shape
    for place in range(places):
        for size in range(sizes):
            for level in range(levels):
                cell = shelves.cells[place, size, level]
                opening_stock, cell.stock, cell.lost = cell.stock, 0.0, cell.mean
                cell.log_exactly, cell.exactly = -cell.mean, math.exp(-cell.mean)
                cell.tail = -math.expm1(-cell.mean)
                while cell.stock < opening_stock and cell.tail > 0:
                    _add_unit(cell)
                cell.stock = opening_stock  # the rest of a deep stock changes no probability
                _count_spare(cell)
        for size in range(sizes):
            shelves.gains[place, size] = _gain(shelves, place, size)


@inner
def _add_unit(cell: Any) -> None:
    cell.stock += 1
    cell.lost = max(cell.lost - cell.tail, 0.0)
    if cell.tail < ROUNDING:
        cell.exactly = cell.tail = 0.0
        return
    if cell.exactly > _SMALLEST_EXACT:
        cell.exactly *= cell.mean / cell.stock
    else:
        cell.log_exactly += math.log(cell.mean / cell.stock)
        cell.exactly = math.exp(cell.log_exactly)
    cell.tail = max(cell.tail - cell.exactly, 0.0)


@inner
def _spare(mean: float, stock: float, left_over: float, in_stock: float) -> _Spare:
    """From what a size's own shoppers leave on average, and the probability that they leave any."""
    if left_over < TINY or in_stock < TINY:
        return _Spare(0.0, 0.0, 1.0)
    depth = left_over / in_stock
    variance = max((stock - mean) * depth + mean - depth * depth, 0.0)
    # The overflow is random too: it adds a Poisson variance, and comes in whole shoppers.
    unsure = min(math.sqrt(variance + depth) + 1, depth)
    return _Spare(in_stock, depth - unsure, unsure)


@inner
def _count_spare(cell: Any) -> None:
    left_over, in_stock = cell.stock - cell.mean + cell.lost, 1 - cell.tail - cell.exactly
    spare = _spare(cell.mean, cell.stock, left_over, in_stock)
    cell.spare_probability, cell.spare_sure, cell.spare_unsure = spare


@inner
def _spare_in(cell: Any) -> _Spare:
    return _Spare(cell.spare_probability, cell.spare_sure, cell.spare_unsure)


@inner
def _served(inflow: float, spare: _Spare) -> float:
    """Sales to the neighbours' shoppers: all of them up to the sure units, and then with falling returns."""
    if inflow <= spare.sure:
        return spare.probability * max(inflow, 0.0)
    x = (inflow - spare.sure) / spare.unsure
    grown = x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))  # exp(x) - 1, at a fraction of its cost
    return spare.probability * (spare.sure + spare.unsure * grown / (1 + grown))


@inner
def _inflow(shelves: _Shelves, place: int, size: int, level: int) -> float:
    """The shoppers whom the sizes on either side turn away, and who would take this one."""
    inflow = 0.0
    if size > 0:
        inflow += shelves.up[size - 1] * shelves.cells[place, size - 1, level].lost
    if size + 1 < shelves.cells.shape[1]:
        inflow += shelves.down[size + 1] * shelves.cells[place, size + 1, level].lost
    return inflow


@inner
def _gain(shelves: _Shelves, place: int, size: int) -> float:
    """What one more unit sells, less what its shoppers would have bought in the sizes beside it."""
    total, levels = 0.0, len(shelves.probabilities)
    for level in range(levels):
        cell, inflow = shelves.cells[place, size, level], _inflow(shelves, place, size, level)
        gain = sells = cell.tail
        if inflow > TINY:
            stock = cell.stock + 1
            deeper = _spare(cell.mean, stock, stock - cell.mean + cell.lost - sells, 1 - sells)
            gain += _served(inflow, deeper) - _served(inflow, _spare_in(cell))
        for near, stepping in ((size + 1, shelves.up[size]), (size - 1, shelves.down[size])):
            if 0 <= near < shelves.cells.shape[1] and stepping * sells > 0:
                inflow = _inflow(shelves, place, near, level)
                spare = _spare_in(shelves.cells[place, near, level])
                gain += _served(inflow - stepping * sells, spare) - _served(inflow, spare)
        total += shelves.probabilities[level] * gain
    middle = shelves.cells[place, size, levels // 2]
    return max(total, 0.0) + _TIE_BREAK * middle.mean / (middle.stock + 0.5)


@kernel
def _count_sales(shelves: _Shelves, sold: Floats, variance: Floats) -> None:
    places, sizes, levels = shelves.cells.shape
    for place in range(places):
        for size in range(sizes):
            for level in range(levels):
                cell, inflow = shelves.cells[place, size, level], _inflow(shelves, place, size, level)
                sold[level] += cell.mean - cell.lost + _served(inflow, _spare_in(cell))
                variance[level] += cell.added_sales_squared - cell.added_sales * cell.added_sales
