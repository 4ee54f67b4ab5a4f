"""Limits that styles share, such as a budget, by Lagrangian relaxation.

Each limit gets a price per unit used, so that the styles can again be planned one by one. Column generation
finds the prices. The runs that are best at those prices meet the limits only roughly, so a small
multiple-choice knapsack then settles the close calls in whole units.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from stylesize.arrays import Floats, Ints
from stylesize.planning.problem import UNLIMITED
from stylesize.planning.search.highs import LIGHT, Effort, new_highs, run_highs
from stylesize.planning.search.size_run_program import Menu
from stylesize.tolerances import ROUNDING, TINY

_MOST_ROUNDS = 120
_CLOSE_ENOUGH = 5e-5
_PENALTY = 1e3  # per unit over a limit, in top prices
_CLOSE_CALLS = 60
_LATEST_TRIED = 12
_FIRST_BOX, _FIRST_BOX_IF_STARTED = 0.2, 0.02  # in top prices
_BOX_GROWTH = 4
_SWAPS_GAP = 3e-4  # of the profit


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The Lagrangian relaxation of a menu's shared limits. No order on it that keeps them beats `bound`.

    `best` are the picks at `prices`. Those `tried`, mixed in the shares `mix`, keep the limits on average.
    """

    menu: Menu
    prices: Floats
    bound: float
    best: Ints
    tried: Ints
    mix: Floats

    @property
    def extra_cost(self) -> Floats:
        """What the prices add to a unit's cost in each cell."""
        return self.menu.limits.shared.cost_per_cell(self.prices)

    @property
    def mixed_order(self) -> Floats:
        """The fractional order that keeps the limits."""
        return np.sum(
            [self.mix[i] * self.menu.depths.order(self.tried[i]) for i in np.flatnonzero(self.mix)], axis=0
        )


@dataclass(eq=False)
class Multipliers:
    """Prices menu after menu for the same limits, each time starting from the last prices."""

    prices: Floats

    def priced(self, menu: Menu) -> Relaxation:
        """The menu's relaxation."""
        pricing = priced(menu, self.prices)
        if menu.depths.count.sum() == menu.allowed.sum():  # a menu with styles held has prices of its own
            self.prices = pricing.prices
        return pricing

    def whole_picks(self, menu: Menu, present: Ints) -> Ints:
        """The best picks that keep the shared limits, or come closest."""
        return _whole_picks(self.priced(menu), present)


def priced(menu: Menu, start: Floats | float = 0.0) -> Relaxation:
    """Dantzig-Wolfe: a small linear program mixes the orders tried so far, and its duals price the next.

    Its duals would swing wildly, so they are held in a box around the best prices so far (the boxstep
    method), which widens for as long as they press against it.
    """
    shared, styles, unit = menu.limits.shared, np.arange(len(menu.cost)), menu.limits.shared.money_unit
    highs = _elastic(menu, np.ones(1), np.zeros(len(shared)))
    rows, slacks = np.arange(len(shared) + 1, dtype=np.int32), np.arange(2 * len(shared), dtype=np.int32)
    floor = np.where(shared.low < shared.high, 0, -_PENALTY)
    prices = best_prices = np.zeros(len(shared)) + start / unit
    box = np.full(len(shared), _FIRST_BOX_IF_STARTED if np.any(start) else _FIRST_BOX)
    tried, bound, best = [], np.inf, 0
    for round_ in range(_MOST_ROUNDS):
        tried.append(menu.best(shared.cost_per_cell(unit * prices)))
        worth, used = menu.worth(styles, tried[-1]).sum() / unit, shared.used(menu.depths.order(tried[-1]))
        if (relaxed := worth + prices @ (shared.high - used)) < bound:
            bound, best_prices, best = relaxed, prices, round_
        highs.addCol(-worth, 0, np.inf, len(rows), rows, np.append(used, 1.0))
        dearest = np.minimum(best_prices + box, _PENALTY)
        cheapest = np.maximum(best_prices - box, floor)
        highs.changeColsCost(len(slacks), slacks, np.column_stack([dearest, -cheapest]).ravel())
        highs.run()
        solution = highs.getSolution()
        slack, mix = np.split(np.array(solution.col_value), [len(slacks)])
        over, under = slack[::2] > 0, slack[1::2] > 0
        pressing = (over & (dearest < _PENALTY)) | (under & (cheapest > floor))
        settled = bound + highs.getObjectiveValue() <= _CLOSE_ENOUGH * (abs(bound) + 1)
        if settled and not pressing.any():
            break
        box = np.where(pressing & (settled or len(shared) < 3), _BOX_GROWTH * box, box)
        prices = np.maximum(-np.array(solution.row_dual[:-1]), floor)
    return Relaxation(menu, unit * best_prices, unit * float(bound), tried[best], np.array(tried), mix)


def _whole_picks(pricing: Relaxation, present: Ints) -> Ints:
    menu, shared = pricing.menu, pricing.menu.limits.shared
    base, everyone = pricing.best, np.arange(len(present))
    styles, picks = _close_calls(pricing, present)
    gains = menu.worth(styles, picks) - menu.worth(styles, base[styles])
    takes = shared.used_by(styles, menu.units(styles, picks) - menu.units(styles, base[styles]))
    chosen = _best_swaps(
        menu, styles, gains, takes, shared.used(menu.units(everyone, base)), abs(pricing.bound)
    )
    result = base.copy()
    result[styles[chosen]] = picks[chosen]
    return result


def _close_calls(pricing: Relaxation, present: Ints) -> tuple[Ints, Ints]:
    """The other rows that lose least at the prices, some that add units and some that give them up."""
    menu, base, shared = pricing.menu, pricing.best, pricing.menu.limits.shared
    fitted = np.array([present, *_fitted(pricing, present), *_fitted(pricing, base)])
    rows = _distinct(
        np.concatenate(
            [
                _differing(base, pricing.tried[-_LATEST_TRIED:]),
                _differing(base, fitted),
                _one_cell_changes(menu, base),
            ]
        )
    )
    rows = _allowed(menu, rows)
    styles, picks = rows[:, 0], rows[:, 1:]
    extra = menu.units(styles, picks) - menu.units(styles, base[styles])
    loss = (
        menu.worth(styles, base[styles])
        - menu.worth(styles, picks)
        + shared.used_by(styles, extra) @ pricing.prices
    )
    ranked = np.argsort(loss, kind="stable")
    # As many of each kind: two or more packs fewer, one fewer, as many, one more, two or more.
    kinds = np.clip(extra.sum(axis=1)[ranked] // menu.limits.step, -2, 2)
    most = _CLOSE_CALLS // 4 + 3 * len(shared)
    closest = [rows[ranked[kinds == kind][:most]] for kind in range(-2, 3)]
    needed = [
        _differing(base, pricing.tried[pricing.mix > 0]),
        _differing(base, present[None])[:_CLOSE_CALLS],
    ]
    rows = _distinct(np.concatenate(needed + closest))
    rows = _allowed(menu, rows)
    return rows[:, 0], rows[:, 1:]


def _fitted(pricing: Relaxation, picks: Ints) -> Iterator[Ints]:
    """Each style's best row in the room that the others' picks leave: prices alone offer all or nothing."""
    menu, limits, shared = pricing.menu, pricing.menu.limits, pricing.menu.limits.shared
    order, by_total = menu.depths.order(picks), shared.per_size.all(axis=1)
    room = shared.high - shared.used(order) + shared.used_by(np.arange(len(order)), order)
    units = np.floor(np.clip(room / np.maximum(shared.per_style.T, TINY), 0, UNLIMITED)).astype(np.int64)
    most = np.minimum(limits.style_most, units[:, by_total].min(axis=1, initial=UNLIMITED))
    deepest = np.where(shared.per_size[~by_total] > 0, units[:, ~by_total, None], UNLIMITED).min(
        axis=1, initial=UNLIMITED
    )
    fits = replace(menu, allowed=menu.allowed & (menu.depths.units <= deepest[:, :, None]))
    yield replace(fits, limits=replace(limits, style_most=most)).best(np.minimum(pricing.extra_cost, 0))
    if (limits.style_least > 1).any():
        smallest = np.minimum(limits.style_most, limits.style_least + limits.step - 1)
        yield replace(menu, limits=replace(limits, style_most=smallest)).best(
            np.minimum(pricing.extra_cost, 0)
        )


def _differing(base: Ints, plans: Ints) -> Ints:
    """Rows of a style's number and then its picks."""
    plan, style = np.nonzero((plans != base).any(axis=2))
    return np.column_stack([style, plans[plan, style]])


def _allowed(menu: Menu, rows: Ints) -> Ints:
    """The rows that keep their style's own rules."""
    styles, picks = rows[:, 0], rows[:, 1:]
    return rows[~menu.limits.of_styles(styles).broken_styles(menu.units(styles, picks))]


def _one_cell_changes(menu: Menu, base: Ints) -> Ints:
    distance = np.abs(np.arange(menu.allowed.shape[2]) - base[:, :, None])
    style, size, pick = np.nonzero(menu.allowed & (distance > 0) & (distance <= 2))
    rows = np.column_stack([style, base[style]])
    rows[np.arange(len(rows)), 1 + size] = pick
    return rows


def _distinct(rows: Ints) -> Ints:
    whole_rows = np.ascontiguousarray(rows).view(np.dtype((np.void, rows.itemsize * rows.shape[1])))
    return rows[np.unique(whole_rows, return_index=True)[1]]


def _best_swaps(menu: Menu, styles: Ints, gains: Floats, takes: Floats, used: Floats, total: float) -> Ints:
    """At most one swap for each style: a small multiple-choice knapsack."""
    count, unit = len(styles), menu.limits.shared.money_unit
    if not count:
        return styles
    groups, group = np.unique(styles, return_inverse=True)
    highs = _elastic(menu, np.zeros(len(groups)), used)
    slacks = highs.getNumCol()
    matrix = sparse.csr_array(np.hstack([takes, np.eye(len(groups))[group]]))
    zeros, ones = np.zeros(count), np.ones(count)
    highs.addCols(
        count, -gains / unit, zeros, ones, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )
    highs.changeColsIntegrality(
        count, np.arange(slacks, slacks + count, dtype=np.int32), ones.astype(np.uint8)
    )
    options = {
        "mip_abs_gap": _SWAPS_GAP * total / unit,
        "mip_feasibility_tolerance": ROUNDING,
        "presolve": "off",
        "mip_heuristic_run_rins": False,
    }
    _, solution = run_highs(highs, Effort(nodes=30, options=LIGHT | options))
    return styles[:0] if solution is None else np.flatnonzero(solution[slacks:] > 0.5)


def _elastic(menu: Menu, least_chosen: Floats, used: Floats) -> highspy.Highs:
    """A row for each shared limit, breakable at a high cost, then rows that choose at most one column."""
    shared, highs, none = menu.limits.shared, new_highs(), np.empty(0, dtype=np.int32)
    low = np.append(shared.low - used, least_chosen)
    high = np.append(shared.high - used, np.ones_like(least_chosen))
    highs.addRows(len(low), low, high, 0, none, none, np.empty(0))
    for row in range(len(shared)):
        for sign in (-1.0, 1.0):
            highs.addCol(_PENALTY, 0, np.inf, 1, np.array([row], dtype=np.int32), np.array([sign]))
    return highs
