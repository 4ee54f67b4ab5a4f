"""Marginal allocation: hand out what is left, always to the store and size where the next units earn most.

Every possible addition waits in a priority queue. This is the lazy greedy algorithm: an addition's gain only
falls as others are made, so it is worked out again only when it comes to the top.
"""

import heapq
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.search.runs import Resources, Rows, add_cartons, copy, earnings, packed, repair, stride
from stylesize.compiling import allocating, inner, kernel
from stylesize.planning.expected_sales.overflow import SIZE_RECORD

_UNLIMITED = 1e15
_NOT_TO_MAKE, _PAYS, _FILLS_A_QUOTA, _KEEPS_A_RULE = -1, 0, 1, 2  # how urgent an addition is


class _Addition(NamedTuple):
    """Earnings per unit added. Units that a rule demands are more `urgent`, and go first."""

    urgent: int
    per_unit: float
    earned: float
    units: int


class Filled(NamedTuple):
    """What each run earns, which still break a rule, and what each resource's last units earned.

    `last_gain` is what a further unit added, by row and move, when it was last seen to pay and fit.
    """

    earned: Floats
    broken: Bools
    last_earned: Floats
    last_gain: Floats


class _Progress(NamedTuple):
    """The runs so far with what they earn and use, and scratch space."""

    runs: Ints
    earned: Floats
    broken: Bools
    used: Floats
    last_earned: Floats
    last_gain: Floats
    trial: Ints
    most: Ints
    flows: np.ndarray


@kernel
def fill(rows: Rows, resources: Resources, runs: Ints, used: Floats) -> Filled:
    """Add to `runs` in place while it pays and fits."""
    (count, width), sizes = runs.shape, rows.cells.shape[1]
    earned, broken, last_earned = np.empty(count), np.empty(count, np.bool_), np.full(len(used), np.inf)
    trial, most = np.empty(width, np.int64), np.full(sizes, int(_UNLIMITED))
    flows = np.empty(sizes, SIZE_RECORD)
    last_gain = np.full((count, width), -np.inf)
    progress = _Progress(runs, earned, broken, used, last_earned, last_gain, trial, most, flows)
    for r in range(count):
        earned[r], broken[r] = earnings(rows, r, runs[r], flows), _breaks_a_rule(rows, progress, r)
    _hand_out(rows, resources, progress)
    for r in range(count):
        earned[r] += rows.handling * _box_up(rows, runs[r])
    return Filled(earned, broken, last_earned, last_gain)


@allocating
def _hand_out(rows: Rows, resources: Resources, progress: _Progress) -> None:
    sizes, moves = len(progress.most), len(progress.trial)
    queue = [(1, 0.0, 0)]  # an end marker, which sorts last
    for entry in range(progress.runs.size):
        addition = _addition(rows, resources, progress, entry // moves, entry % moves)
        if addition.urgent != _NOT_TO_MAKE:
            heapq.heappush(queue, (-addition.urgent, -addition.per_unit, entry))
    while len(queue) > 1:
        _, _, entry = heapq.heappop(queue)
        r, move = divmod(entry, moves)
        addition = _addition(rows, resources, progress, r, move)
        while addition.urgent != _NOT_TO_MAKE and _comes_first(addition, queue[0]):
            _take(resources, progress, r, addition)
            if move < sizes and addition.units > stride(rows, r, move):  # a minimum is met: more may pay now
                for other in range(moves):
                    heapq.heappush(queue, (-addition.urgent, -np.inf, r * moves + other))
            addition = _addition(rows, resources, progress, r, move)
        if addition.urgent != _NOT_TO_MAKE:
            heapq.heappush(queue, (-addition.urgent, -addition.per_unit, r * moves + move))


@inner
def _comes_first(addition: _Addition, waiting: tuple[int, float, int]) -> bool:
    """The queue holds urgency and earnings with a minus sign, as the smallest comes first in a heap."""
    minus_urgent, minus_per_unit, _ = waiting
    if addition.urgent != -minus_urgent:
        return addition.urgent > -minus_urgent
    return addition.per_unit >= -minus_per_unit


@inner
def _breaks_a_rule(rows: Rows, progress: _Progress, r: int) -> bool:
    copy(progress.runs[r], progress.trial)
    broken = not repair(rows, r, progress.trial, progress.most)
    for k in range(len(progress.most)):
        broken |= progress.trial[k] != progress.runs[r, k]
    return broken


@inner
def _box_up(rows: Rows, run: Ints) -> int:
    """Put loose units that happen to make a carton into one. Returns how many."""
    (types, sizes), boxed = rows.types.shape, 0
    for pack in range(types):
        cartons, carton = int(_UNLIMITED), 0
        for k in range(sizes):
            if rows.types[pack, k]:
                cartons = min(cartons, (run[k] - packed(rows, run, k)) // rows.types[pack, k])
                carton += rows.types[pack, k]
        run[sizes + pack] += cartons
        boxed += cartons * carton
    return boxed


@inner
def _addition(rows: Rows, resources: Resources, progress: _Progress, r: int, move: int) -> _Addition:
    """More of one size, or one more carton. The run that results is left in `progress.trial`."""
    run, trial, sizes = progress.runs[r], progress.trial, len(progress.most)
    amount = 1 if move >= sizes else stride(rows, r, move) // rows.step
    total = 0
    for k in range(sizes):
        supply = resources.ids[r, k]
        progress.most[k] = run[k] + int(min(resources.high[supply] - progress.used[supply], _UNLIMITED))
        total += run[k]
    urgent = _urgency(resources, progress, r)
    while amount:
        copy(run, trial)
        if move < sizes:
            trial[move] += amount * rows.step
        else:
            add_cartons(rows, trial, move - sizes, amount)
        if repair(rows, r, trial, progress.most) and _fits(resources, progress, r):
            earned, units = earnings(rows, r, trial, progress.flows), -total
            for k in range(sizes):
                units += trial[k]
            if urgent > _PAYS or earned > progress.earned[r]:
                progress.last_gain[r, move] = (earned - progress.earned[r]) / units
                return _Addition(urgent, progress.last_gain[r, move], earned, units)
        amount //= 2
    return _Addition(_NOT_TO_MAKE, 0.0, 0.0, 0)


@inner
def _urgency(resources: Resources, progress: _Progress, r: int) -> int:
    if progress.broken[r]:
        return _KEEPS_A_RULE
    for d in range(len(progress.most), resources.ids.shape[1]):
        if progress.used[resources.ids[r, d]] < resources.low[resources.ids[r, d]]:
            return _FILLS_A_QUOTA
    return _PAYS


@inner
def _extra_use(resources: Resources, progress: _Progress, r: int, d: int) -> float:
    units = 0.0
    for k in range(len(progress.most)):
        units += resources.per_size[d, k] * (progress.trial[k] - progress.runs[r, k])
    return resources.weight[r, d] * units


@inner
def _fits(resources: Resources, progress: _Progress, r: int) -> bool:
    for d in range(len(progress.most), resources.ids.shape[1]):
        resource = resources.ids[r, d]
        if progress.used[resource] + _extra_use(resources, progress, r, d) > resources.high[resource]:
            return False
    return True


@inner
def _take(resources: Resources, progress: _Progress, r: int, addition: _Addition) -> None:
    for d in range(resources.ids.shape[1]):
        resource, extra = resources.ids[r, d], _extra_use(resources, progress, r, d)
        progress.used[resource] += extra
        if extra > 0:
            progress.last_earned[resource] = addition.per_unit
    copy(progress.trial, progress.runs[r])
    progress.earned[r], progress.broken[r] = addition.earned, False
