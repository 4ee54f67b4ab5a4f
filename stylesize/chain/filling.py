"""Hand out what is left, always to the store and size where the next units earn most."""

import heapq
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.compiling import inner, kernel
from stylesize.chain.runs import MUST_ORDER, Resources, Rows, add_cartons, copy, earnings, mend, stride

_UNLIMITED = 1e15


class _Bid(NamedTuple):
    """Earnings per unit added. Units that a rule demands are more `urgent`; -1 marks a move not to make."""

    urgent: int
    per_unit: float
    earned: float
    units: int


class _Desk(NamedTuple):
    """The runs so far with what they earn and use, and scratch space."""

    runs: Ints
    earned: Floats
    used: Floats
    trial: Ints
    most: Ints
    flows: Floats


@kernel
def fill(rows: Rows, resources: Resources, runs: Ints, earned: Floats, used: Floats) -> Floats:
    """Add to `runs` in place while it pays and fits. Returns what each resource's last units earned.

    A run's next units earn less as it grows, so an old bid is made again only when it comes to the top.
    """
    sizes, moves = rows.trade.shape[2], runs.shape[1]
    desk = _Desk(
        runs, earned, used, np.empty(moves, np.int64), np.empty(sizes, np.int64), np.empty((sizes, 2))
    )
    last_earned, queue = np.full(len(used), np.inf), [(1, 0.0, 0)]  # the end marker sorts last
    for entry in range(runs.size):
        bid = _bid(rows, resources, desk, entry // moves, entry % moves)
        if bid.urgent >= 0:
            heapq.heappush(queue, (-bid.urgent, -bid.per_unit, entry))
    while len(queue) > 1:
        r, move = divmod(heapq.heappop(queue)[2], moves)
        bid = _bid(rows, resources, desk, r, move)
        while bid.urgent >= 0 and (-bid.urgent, -bid.per_unit) <= (queue[0][0], queue[0][1]):
            _take(resources, desk, r, bid, last_earned)
            if move < sizes and bid.units > stride(rows, r, move):  # a minimum is met: more may pay now
                for other in range(moves):
                    heapq.heappush(queue, (-bid.urgent, -np.inf, r * moves + other))
            bid = _bid(rows, resources, desk, r, move)
        if bid.urgent >= 0:
            heapq.heappush(queue, (-bid.urgent, -bid.per_unit, r * moves + move))
    return last_earned


@inner
def _bid(rows: Rows, resources: Resources, desk: _Desk, r: int, move: int) -> _Bid:
    """More of one size, or one more carton. The run that results is left in `desk.trial`."""
    run, trial, sizes = desk.runs[r], desk.trial, len(desk.most)
    amount, total = 1 if move >= sizes else stride(rows, r, move) // rows.step, 0
    for k in range(sizes):
        supply = resources.ids[r, k]
        desk.most[k] = run[k] + int(min(resources.high[supply] - desk.used[supply], _UNLIMITED))
        total += run[k]
    urgent = 2 if rows.style_rules[r, MUST_ORDER] and not total else _falls_short(resources, desk, r)
    while amount:
        copy(run, trial)
        if move < sizes:
            trial[move] += amount * rows.step
        else:
            add_cartons(rows, trial, move - sizes, amount)
        if mend(rows, r, trial, desk.most) and _fits(resources, desk, r):
            earned, units = earnings(rows, r, trial, desk.flows), -total
            for k in range(sizes):
                units += trial[k]
            if urgent or earned > desk.earned[r]:
                return _Bid(urgent, (earned - desk.earned[r]) / units, earned, units)
        amount //= 2
    return _Bid(-1, 0.0, 0.0, 0)


@inner
def _falls_short(resources: Resources, desk: _Desk, r: int) -> int:
    for d in range(len(desk.most), resources.ids.shape[1]):
        if desk.used[resources.ids[r, d]] < resources.low[resources.ids[r, d]]:
            return 1
    return 0


@inner
def _extra_use(resources: Resources, desk: _Desk, r: int, d: int) -> float:
    units = 0.0
    for k in range(len(desk.most)):
        units += resources.per_size[d, k] * (desk.trial[k] - desk.runs[r, k])
    return resources.weight[r, d] * units


@inner
def _fits(resources: Resources, desk: _Desk, r: int) -> bool:
    for d in range(len(desk.most), resources.ids.shape[1]):
        if (
            desk.used[resources.ids[r, d]] + _extra_use(resources, desk, r, d)
            > resources.high[resources.ids[r, d]]
        ):
            return False
    return True


@inner
def _take(resources: Resources, desk: _Desk, r: int, bid: _Bid, last_earned: Floats) -> None:
    for d in range(resources.ids.shape[1]):
        resource, extra = resources.ids[r, d], _extra_use(resources, desk, r, d)
        desk.used[resource] += extra
        if extra > 0:
            last_earned[resource] = bid.per_unit
    copy(desk.trial, desk.runs[r])
    desk.earned[r] = bid.earned
