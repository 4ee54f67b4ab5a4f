"""Program (19) solved by its structure: styles interact only through the no-purchase probabilities.

With those fixed, each style's best size run is a small dynamic program. The local search repeats that until
the styles agree, and simulated annealing then looks past the steps that whole sales make. Planning each style
as if it had no rivals relaxes the program, and so gives the bound.
"""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Ints
from stylesize.planning.expected_sales.channels import Channels
from stylesize.planning.formulas.assortment import most_takings_per_visitor
from stylesize.planning.formulas.stock_targets import fluid
from stylesize.planning.integer_program.annealing import annealed
from stylesize.planning.integer_program.objective import Opening
from stylesize.planning.problem import Problem
from stylesize.planning.search.local_search import Search
from stylesize.planning.search.shared_limits import priced
from stylesize.planning.search.size_run_program import Depths, Menu, counts_totals_exactly

_MOST_DEPTHS = 12
_NEAR_MISSES = 6
_WITHIN_REACH = 0.02  # of a cell's stock
_WORTH_CHASING = 1e-3  # of the objective
_CROWDING_COSTS = (0.05, 0.4)  # of a unit's margin


def objective(problem: Problem, order: Ints, *, whole_sales: bool) -> float:
    """Equation (13) for an order, less any surcharge."""
    return Search.of(problem).profit(Opening(Channels(problem), order, whole_sales))


def fast_order(problem: Problem, *, whole_sales: bool) -> Ints:
    """Climb from an empty shelf and Theorem 1's, look past the steps of whole sales, then meet totals."""
    search, limits = Search.of(problem), problem.limits
    loose, empty = search.without_totals(), Opening(Channels(problem), limits.lowest, whole_sales)
    best = loose.best_from(empty, empty.moved_to(limits.nearest(fluid(problem) - problem.on_hand)))
    if whole_sales:
        best = _with_near_misses(loose, best)
    shaken = best.moved_to(annealed(problem, best.order, whole_sales=whole_sales)).retuned(search.cost)
    return search.within_totals(max(best, shaken, key=loose.merit)).order


def some_order(problem: Problem) -> Ints:
    """One that keeps the rules, with little care for its profit."""
    return Search.of(problem).best_from(Opening(Channels(problem), problem.limits.lowest, False)).order


def upper_bound(problem: Problem, *, whole_sales: bool) -> float:
    """The lower of two bounds on (19): every style without rivals, and Theorem 1 with no unit left over."""
    margin = problem.net_price - problem.net_cost
    paid_for = float(problem.net_cost @ problem.on_hand.sum(axis=1))
    fluid_bound = problem.visitors * most_takings_per_visitor(margin, problem.market) + paid_for
    menu = _menu(
        Opening(Channels(problem), problem.limits.lowest, whole_sales, alone=True), Search.of(problem)
    )
    if len(menu.limits.shared):
        return min(fluid_bound, priced(menu).bound)
    return min(fluid_bound, float(menu.worth(np.arange(len(margin)), menu.best()).sum()))


def _menu(opening: Opening, search: Search) -> Menu:
    """Holds each style's best run at any price per unit. Its total is limited only if every depth fits on."""
    limits, shape = search.limits, opening.order.shape
    promising = opening.promising_orders()
    packs = int(limits.deepest(promising.max(axis=2)).max()) // limits.step
    if limits.limits_totals and packs <= _MOST_DEPTHS and counts_totals_exactly(limits):
        wishes = np.broadcast_to(np.arange(packs + 1.0) * limits.step, (*shape, packs + 1))
    else:
        limits = replace(limits.without_totals(), shared=limits.shared)
        wishes = np.dstack([promising, np.broadcast_to([1, limits.shared.low.max(initial=1)], (*shape, 2))])
    depths = Depths.near(limits, wishes)
    return Menu.of(depths, opening.tabulated(depths), search.cost, limits)


def _with_near_misses(search: Search, best: Opening) -> Opening:
    """A style may be a hair short of selling one more whole unit. Try steering its rivals to other sizes."""
    menu, styles = _menu(replace(best, alone=True), search), np.arange(len(best.order))
    picks = menu.best()
    hoped = menu.depths.order(picks)
    gains = menu.worth(styles, picks) - menu.worth(styles, menu.depths.picks(best.order))
    missed = best.moved_to(hoped).shortfall().max(axis=1)
    chased = (missed > 0) & (missed < _WITHIN_REACH) & (gains > _WORTH_CHASING * abs(search.profit(best)))
    for j in styles[chased][np.argsort(missed[chased])][:_NEAR_MISSES]:
        hopeful = best.moved_to(np.where((styles == j)[:, None], hoped, best.order))
        crowded = hopeful.types_buying((hopeful.shortfall() > 0) & (styles == j)[:, None])
        for share in _CROWDING_COSTS:
            menu = _menu(
                replace(hopeful, alone=styles == j, crowding_cost=share * gains[j] * crowded), search
            )
            steered = replace(search, rounds=1).climbed(best.moved_to(menu.depths.order(menu.best())))
            best = max(best, steered, key=search.merit)
    return best
