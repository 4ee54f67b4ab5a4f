"""Marginal analysis of one style: add a unit at a time, where it adds most to the expected sales.

Demand is Poisson around an uncertain level, which is taken at a few `levels` with their chances. At each
level a unit sells to its own size with the Poisson tail's chance. The shoppers whom a size turns away
overflow to its neighbours and meet their spare units. Those are taken as a sure number plus an exponential
one as wide as their spread, which is exact for a last unit, a small overflow and a deep stock.

`planning.expected_sales.overflow` works a whole run's sales out afresh for each change. A chain's depths run
to thousands, so here the Poisson terms are carried along, and one more unit costs the same at any depth.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inner, kernel

_NOTHING = 1e-12
_NO_CHANCE = 1e-9
_UNDERFLOW = 1e-250  # until a chance rises above this, it is carried as its logarithm
_DEEP = 8  # units, beyond which one more barely moves the gains of the sizes beside it
_TIE_BREAK = 1e-9  # among units that are all sure to sell, or all sure not to, follow the demand


class _Stocked(NamedTuple):
    """Places by sizes by levels. A place is a store, or the whole chain where stock is pooled.

    With demand D: `chance` is P(D = stock), `beyond` is P(D > stock) and `short` is E(D - stock)+.
    `spare` keeps each `_Spare`. `up` and `down` are the shares of a size's shoppers who would step that way.
    """

    mean: Floats
    stock: Floats
    log_chance: Floats
    chance: Floats
    beyond: Floats
    short: Floats
    spare: np.ndarray
    weights: Floats
    up: Floats
    down: Floats


class _Spare(NamedTuple):
    """What a size's own shoppers leave, with this `chance`: `sure` units, and on average `unsure` more."""

    chance: float
    sure: float
    unsure: float


_SPARE_RECORD = np.dtype([(name, float) for name in _Spare._fields])


class AddedUnits(NamedTuple):
    """The free units in the order they were added, each with its size and its gain in expected sales.

    `placed` is places by sizes, fixed units too. By level, all of them sell `sold` more, with variance
    `noise`.
    """

    sizes: Ints
    gains: Floats
    placed: Ints
    sold: Floats
    noise: Floats


class _Tally(NamedTuple):
    """What the added units come to. By place and size: how many, and the `gains` of one more.

    By level too: the first and second moments of what they sell to their own size.
    """

    placed: Ints
    gains: Floats
    first: Floats
    second: Floats


def add_best_units(
    mean: Floats,
    stock: Floats,
    weights: Floats,
    stepping: Floats,
    fixed: Ints,
    *,
    least_gain: float = math.inf,
    least_units: int = 0,
    further: int = 0,
) -> AddedUnits:
    """Place the `fixed` units of each size, then add to the sizes where that is negative.

    Adding goes on to `least_units` and while a unit gains `least_gain`. If anything is then ordered, it goes
    on for `further` units more.
    """
    shelves, tally = _stocked(mean, stock, weights, stepping)
    before, after, owed = 0 * weights, 0 * weights, np.maximum(fixed, 0).astype(np.int64)
    _count_sales(shelves, before)
    if owed.any():
        _add_units(
            shelves,
            tally,
            owed,
            int(owed.sum()),
            math.inf,
            *_blank_curve(int(owed.sum())),
            len(mean) > 1 or bool((fixed < 0).any()),
        )
    room = least_units + int(2 * mean[:, :, -1].sum())  # twice the demand at its highest level
    if least_gain < math.inf:
        room += 10 * tally.gains.size
    sizes, gains = _blank_curve(room + further)
    count, free = 0, np.where(fixed < 0, room + further, 0)
    if free.any():
        count = _add_units(shelves, tally, free, least_units, least_gain, sizes[:room], gains[:room], True)
    if further and (count or (fixed > 0).any()):
        count += _add_units(shelves, tally, free, further, math.inf, sizes[count:], gains[count:], True)
    _count_sales(shelves, after)
    noise = (tally.second - tally.first**2).sum(axis=(0, 1))
    return AddedUnits(sizes[:count].copy(), gains[:count].copy(), tally.placed, after - before, noise)


def add_ratio_packs(
    mean: Floats,
    stock: Floats,
    weights: Floats,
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
    shelves, tally = _stocked(mean, stock, weights, stepping)
    units, gains, sold = int(ratio.sum()), list[float](), _expected_sales(shelves)
    blank, in_several_places = _blank_curve(units), len(mean) > 1

    def add_pack() -> None:
        nonlocal sold
        _add_units(shelves, tally, ratio.copy(), units, math.inf, *blank, in_several_places)
        before, sold = sold, _expected_sales(shelves)
        gains.append(sold - before)

    while len(gains) < max(least_packs, 1) or gains[-1] >= least_gain:
        add_pack()
    for _ in range(further):
        add_pack()
    return np.array(gains)


def _stocked(mean: Floats, stock: Floats, weights: Floats, stepping: Floats) -> tuple[_Stocked, _Tally]:
    mean = np.ascontiguousarray(mean)
    up, down = np.ascontiguousarray(stepping)
    shelves = _Stocked(
        mean=mean,
        stock=np.zeros_like(mean),
        log_chance=-mean,
        chance=np.exp(-mean),
        beyond=-np.expm1(-mean),
        short=mean.copy(),
        spare=np.empty(mean.shape, _SPARE_RECORD),
        weights=weights,
        up=up,
        down=down,
    )
    tally = _Tally(np.zeros(mean.shape[:2], np.int64), np.zeros(mean.shape[:2]), 0 * mean, 0 * mean)
    _fill(shelves, stock + 0 * mean, tally.gains)
    return shelves, tally


def _expected_sales(shelves: _Stocked) -> float:
    by_level = np.zeros(len(shelves.weights))
    _count_sales(shelves, by_level)
    return float(shelves.weights @ by_level)


def _blank_curve(length: int) -> tuple[Ints, Floats]:
    return np.empty(length, np.int64), np.empty(length)


@kernel
def _add_units(
    shelves: _Stocked,
    tally: _Tally,
    room: Ints,
    least_units: int,
    least_gain: float,
    sizes: Ints,
    gains: Floats,
    is_ranked: bool,
) -> int:
    """Uses up each size's `room`, writes each unit's size and gain, and returns how many were added.

    Fixed units in a single place go there whatever they gain, so they need not be ranked.
    """
    for count in range(len(sizes)):
        place, size = _best(tally.gains, room)
        if size < 0 or (count >= least_units and tally.gains[place, size] < least_gain):
            return count
        sizes[count], gains[count] = size, tally.gains[place, size]
        room[size] -= 1
        tally.placed[place, size] += 1
        for level in range(len(shelves.weights)):
            sells = shelves.beyond[place, size, level]
            tally.first[place, size, level] += sells
            tally.second[place, size, level] += (2 * tally.placed[place, size] - 1) * sells
            _add_unit(shelves, place, size, level)
            _count_spare(shelves, place, size, level)
        if is_ranked:
            placed = tally.placed[place, size]
            reach = 2 if placed <= _DEEP or placed % _DEEP == 0 else 0
            for near in range(max(size - reach, 0), min(size + reach + 1, len(room))):
                tally.gains[place, near] = _gain(shelves, place, near)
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
def _fill(shelves: _Stocked, stock: Floats, gains: Floats) -> None:
    places, sizes, levels = stock.shape
    for place in range(places):
        for size in range(sizes):
            for level in range(levels):
                cell = place, size, level
                while shelves.stock[cell] < stock[cell] and shelves.beyond[cell] > 0:
                    _add_unit(shelves, place, size, level)
                shelves.stock[cell] = stock[cell]  # the rest of a deep stock changes no chance
                _count_spare(shelves, place, size, level)
        for size in range(sizes):
            gains[place, size] = _gain(shelves, place, size)


@inner
def _add_unit(shelves: _Stocked, place: int, size: int, level: int) -> None:
    cell = place, size, level
    shelves.stock[cell] += 1
    shelves.short[cell] = max(shelves.short[cell] - shelves.beyond[cell], 0.0)
    if shelves.beyond[cell] < _NO_CHANCE:
        shelves.chance[cell] = shelves.beyond[cell] = 0.0
        return
    if shelves.chance[cell] > _UNDERFLOW:
        shelves.chance[cell] *= shelves.mean[cell] / shelves.stock[cell]
    else:
        shelves.log_chance[cell] += math.log(shelves.mean[cell] / shelves.stock[cell])
        shelves.chance[cell] = math.exp(shelves.log_chance[cell])
    shelves.beyond[cell] = max(shelves.beyond[cell] - shelves.chance[cell], 0.0)


@inner
def _spare(mean: float, stock: float, units: float, in_stock: float) -> _Spare:
    """From the `units` that a size's own shoppers leave on average, and the chance that they leave any."""
    if units < _NOTHING or in_stock < _NOTHING:
        return _Spare(0.0, 0.0, 1.0)
    depth = units / in_stock
    variance = max((stock - mean) * depth + mean - depth * depth, 0.0)
    # The overflow is random too: it adds a Poisson variance, and comes in whole shoppers.
    unsure = min(math.sqrt(variance + depth) + 1, depth)
    return _Spare(in_stock, depth - unsure, unsure)


@inner
def _count_spare(shelves: _Stocked, place: int, size: int, level: int) -> None:
    cell = place, size, level
    mean, stock, kept = shelves.mean[cell], shelves.stock[cell], shelves.spare[cell]
    in_stock = 1 - shelves.beyond[cell] - shelves.chance[cell]
    kept.chance, kept.sure, kept.unsure = _spare(mean, stock, stock - mean + shelves.short[cell], in_stock)


@inner
def _served(inflow: float, spare: Any) -> float:
    """Sales to the neighbours' shoppers: all of them up to the sure units, and then with falling returns."""
    if inflow <= spare.sure:
        return spare.chance * max(inflow, 0.0)
    x = (inflow - spare.sure) / spare.unsure
    grown = x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))  # exp(x) - 1, at a fraction of its cost
    return spare.chance * (spare.sure + spare.unsure * grown / (1 + grown))


@inner
def _inflow(shelves: _Stocked, place: int, size: int, level: int) -> float:
    inflow = 0.0
    if size > 0:
        inflow += shelves.up[size - 1] * shelves.short[place, size - 1, level]
    if size + 1 < shelves.mean.shape[1]:
        inflow += shelves.down[size + 1] * shelves.short[place, size + 1, level]
    return inflow


@inner
def _gain(shelves: _Stocked, place: int, size: int) -> float:
    """What one more unit sells, less what its shoppers would have bought in the sizes beside it."""
    total = 0.0
    for level in range(len(shelves.weights)):
        cell, inflow = (place, size, level), _inflow(shelves, place, size, level)
        gain = sells = shelves.beyond[cell]
        if inflow > _NOTHING:
            mean, stock = shelves.mean[cell], shelves.stock[cell] + 1
            deeper = _spare(mean, stock, stock - mean + shelves.short[cell] - sells, 1 - sells)
            gain += _served(inflow, deeper) - _served(inflow, shelves.spare[place, size, level])
        for near, stepping in ((size + 1, shelves.up[size]), (size - 1, shelves.down[size])):
            if 0 <= near < shelves.mean.shape[1] and stepping * sells > 0:
                inflow, spare = _inflow(shelves, place, near, level), shelves.spare[place, near, level]
                gain += _served(inflow - stepping * sells, spare) - _served(inflow, spare)
        total += shelves.weights[level] * gain
    middle = place, size, len(shelves.weights) // 2
    return max(total, 0.0) + _TIE_BREAK * shelves.mean[middle] / (shelves.stock[middle] + 0.5)


@kernel
def _count_sales(shelves: _Stocked, sold: Floats) -> None:
    """Adds them to `sold`, by level."""
    places, sizes, levels = shelves.mean.shape
    for place in range(places):
        for size in range(sizes):
            for level in range(levels):
                inflow, spare = _inflow(shelves, place, size, level), shelves.spare[place, size, level]
                own = shelves.mean[place, size, level] - shelves.short[place, size, level]
                sold[level] += own + _served(inflow, spare)
