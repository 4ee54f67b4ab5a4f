"""Each style's best size run from a menu of depths, by a dynamic program along the sizes.

With its rivals held fixed, a size's takings depend only on its own depth and those of its two neighbours. So
the best run is a longest path (Viterbi's algorithm) whose states are the picks of two adjacent sizes. A limit
on the style's total adds the units so far to the state, as in a knapsack.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.compiling import inner, kernel
from stylesize.planning.problem import UNLIMITED, Limits, packs_to_cover

_BUCKETS = 48  # style totals are tracked exactly up to this many packs, and in bands beyond


@dataclass(frozen=True, eq=False)
class Depths:
    """The orders each cell may choose from: the first `count` of `units`, rising from the cell's lowest."""

    units: Ints
    count: Ints

    @staticmethod
    def near(limits: Limits, wishes: Floats | Ints) -> "Depths":
        """The allowed orders nearest to `wishes`, which is (styles, sizes, any number)."""
        units = np.sort(np.dstack([limits.lowest, limits.nearest(wishes)]))
        repeated = np.diff(units, prepend=-1) == 0
        count = (~repeated).sum(axis=2)
        distinct = np.sort(np.where(repeated, units[:, :, -1:], units))
        return Depths(np.ascontiguousarray(distinct[:, :, : count.max()]), count)

    def order(self, picks: Ints) -> Ints:
        """The units that these picks stand for."""
        return np.take_along_axis(self.units, picks[:, :, None], axis=2)[:, :, 0]

    def picks(self, order: Ints) -> Ints:
        """The first pick in each cell that is at least this order, or else its deepest."""
        return np.minimum((self.units < order[:, :, None]).sum(axis=2), self.count - 1)


@dataclass(frozen=True, eq=False)
class Menu:
    """`takings[style, size, below, own, above]` by the picks of a size and its neighbours; `cost` a unit.

    Where a neighbour's axis is shorter than the menu, its last entry stands for all deeper picks.
    """

    depths: Depths
    takings: Floats
    cost: Floats
    limits: Limits
    allowed: Bools

    @staticmethod
    def of(depths: Depths, takings: Floats, cost: Floats, limits: Limits) -> "Menu":
        """The menu on which every depth is allowed."""
        allowed = np.arange(depths.units.shape[2]) < depths.count[:, :, None]
        return Menu(depths, np.ascontiguousarray(takings), cost, limits, allowed)

    def holding(self, styles: Bools, picks: Ints) -> "Menu":
        """The menu on which these styles must keep their picks."""
        kept = np.arange(self.allowed.shape[2]) == picks[:, :, None]
        return replace(self, allowed=np.where(styles[:, None, None], kept, self.allowed))

    def same_sizes(self, order: Ints) -> "Menu":
        """The menu on which only the depth of the ordered cells can change."""
        return replace(self, allowed=self.allowed & ((self.depths.units > 0) == (order > 0)[:, :, None]))

    def best(self, extra_cost: Floats | float = 0.0) -> Ints:
        """The best picks that keep each style's own rules. A style that cannot keep them picks its lowest."""
        limits, depths = self.limits, self.depths
        return _best_runs(
            depths.units // limits.step,
            self.allowed,
            self.takings,
            (self.cost + extra_cost) * limits.step,
            _RunRules(
                core=np.ascontiguousarray(limits.core),
                fringe=np.ascontiguousarray(limits.fringe),
                least=packs_to_cover(limits.style_least, limits.step),
                most=limits.style_most // limits.step,
                must_order=limits.must_order,
            ),
        )

    def units(self, styles: Ints, picks: Ints) -> Ints:
        """The units of each row of picks, for the matching style."""
        return self.depths.units[styles[:, None], np.arange(picks.shape[1]), picks]

    def worth(self, styles: Ints, picks: Ints) -> Floats:
        """The profit of each row of picks, for the matching style."""
        seen = np.zeros((len(picks), picks.shape[1] + 2), dtype=np.int64)
        seen[:, 1:-1] = np.minimum(picks, self.takings.shape[2] - 1)
        takings = self.takings[styles[:, None], np.arange(picks.shape[1]), seen[:, :-2], picks, seen[:, 2:]]
        return (takings - self.cost[styles] * self.units(styles, picks)).sum(axis=1)


def counts_totals_exactly(limits: Limits) -> bool:
    """Whether the limits on styles' totals are small enough to track unit by unit."""
    totals = np.append(limits.style_least, limits.style_most[limits.style_most < UNLIMITED])
    return bool(totals.max() <= _BUCKETS * limits.step)


class _RunRules(NamedTuple):
    """The `Limits` that tie a style's sizes together, with its totals in order multiples."""

    core: Bools
    fringe: Bools
    least: Ints
    most: Ints
    must_order: Bools


class _Total(NamedTuple):
    """A run's total is 0, unless it `must_order`, or from `least` to `most`. It is tracked up to `top`."""

    top: int
    least: int
    most: int
    must_order: bool


# The best path to a state: its value, its total, and the pick and band that it came from.
_STATE_RECORD = np.dtype([("value", float), ("total", np.int64), ("below", np.int32), ("band", np.int32)])


@kernel
def _best_runs(packs: Ints, allowed: Bools, takings: Floats, cost: Floats, rules: _RunRules) -> Ints:
    """A style with core sizes either orders all of them, or none of its fringe sizes: both are tried."""
    styles, sizes, width = packs.shape
    best, picks = np.zeros((styles, sizes), np.int64), np.zeros(sizes, np.int64)
    open_picks = np.zeros((sizes + 2, width), np.bool_)  # with one pick beyond each end of the run
    open_picks[0, 0] = open_picks[-1, 0] = True
    states = np.zeros((sizes + 1, width, width, _BUCKETS + 1), _STATE_RECORD)
    for j in range(styles):
        least, most, must_order = rules.least[j], rules.most[j], rules.must_order[j]
        best_value, has_core, reachable = -np.inf, False, 0
        for k in range(sizes):
            has_core |= rules.core[j, k]
            reachable += packs[j, k, -1]
        for whole_core in (True, False):
            if not (whole_core or has_core):
                break
            for k in range(sizes):
                for pick in range(width):
                    if whole_core:
                        barred = rules.core[j, k] and packs[j, k, pick] == 0
                    else:
                        barred = rules.fringe[j, k] and packs[j, k, pick] > 0
                    open_picks[k + 1, pick] = allowed[j, k, pick] and not barred
            # Tracking the total is dear, so first see whether it is needed.
            untracked = _Total(0, 0, reachable, False)
            tracked = _Total(most if most < reachable else least, least, most, must_order)
            for limit in (untracked, tracked):
                value, total = _best_run(packs[j], open_picks, takings[j], cost[j], limit, states, picks)
                if value == -np.inf or _keeps(tracked, total):
                    if value > best_value:
                        best_value = value
                        for k in range(sizes):
                            best[j, k] = picks[k]
                    break
    return best


@inner
def _keeps(limit: _Total, total: int) -> bool:
    return limit.least <= total <= limit.most if total else not limit.must_order


@inner
def _band_of(total: int, top: int, bands: int) -> int:
    """Band 0 is a total of nothing, and the last is `top` or more. The others share the totals between."""
    if total >= top:
        return bands
    rounded_up = (total * bands + top - 1) // top
    return min(bands - 1, rounded_up)


@inner
def _best_run(
    packs: Ints,
    open_picks: Bools,
    takings: Floats,
    cost: Floats,
    limit: _Total,
    states: np.ndarray,
    picks: Ints,
) -> tuple[float, int]:
    """Fill `picks`; return their value and total. A state is two sizes' picks and the total's band."""
    (sizes, width), top = packs.shape, limit.top
    bands, seen = min(top, _BUCKETS), takings.shape[1] - 1
    for k in range(sizes + 1):
        for below in range(width):
            for own in range(width):
                for band in range(bands + 1):
                    states[k, below, own, band].value = -np.inf
    for own in range(width):
        start = states[0, 0, own, 0]
        start.value, start.total = 0.0, 0
    for k in range(sizes):
        for below in range(width):
            for own in range(width):
                if not (open_picks[k, below] and open_picks[k + 1, own]):
                    continue
                for band in range(bands + 1):
                    state = states[k, below, own, band]
                    total = state.total + packs[k, own]
                    if state.value == -np.inf or total > limit.most:
                        continue
                    so_far = state.value - cost[k] * packs[k, own]
                    reached = _band_of(total, top, bands)
                    for above in range(width):
                        value = so_far + takings[k, min(below, seen), own, min(above, seen)]
                        onward = states[k + 1, own, above, reached]
                        if open_picks[k + 2, above] and value > onward.value:
                            onward.value, onward.total, onward.below, onward.band = value, total, below, band
    best_value, best_total, own, band, above = -np.inf, 0, 0, 0, 0
    for last in range(width):
        for last_band in range(bands + 1):
            end = states[sizes, last, 0, last_band]
            if end.value > best_value and _keeps(limit, end.total):
                best_value, best_total, own, band = end.value, end.total, last, last_band
    if best_value > -np.inf:
        for k in range(sizes, 0, -1):
            picks[k - 1], state = own, states[k, own, above, band]
            own, above, band = state.below, own, state.band
    return best_value, best_total
