"""The recommended plan: the order with the highest expected profit, Equation (12).

A local search climbs the formula for expected sales, and simulation corrects it where styles compete. Any
other policy's order that comes close is then simulated against it, and the better one stands.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from stylesize.arrays import Ints
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.formulas.stock_targets import assortment_demand
from stylesize.planning.outcome import CHECKING, CLEAR, Draw, Gain, Outcome, gain, simulated_each
from stylesize.planning.problem import Problem
from stylesize.planning.recommended.enumeration import exact_order
from stylesize.planning.recommended.sample_average import corrected, exchanged
from stylesize.planning.search.local_search import Search
from stylesize.simulation import expected_shoppers

_LEAST_COST = 1e-4  # of the price: free stock would otherwise be ordered without end
_STRONG_CANNIBALISATION = 0.25  # summed attraction, from which the formula's errors are worth correcting
_MOST_CELLS_CORRECTED = 200  # with more, the corrections are mostly noise
_FORMULA_ERROR, _FORMULA_ERROR_IF_STRONG = 0.005, 0.05  # of expected takings: closer plans are simulated
_NOISE_THAT_MATTERS = 0.002  # of the profit
_FEW_SHOPPERS, _SHOPPERS_PER_TIE = 16, 2_500_000
_MOST_SEASONS_PER_TIE = 625_000


def recommended_order(problem: Problem, rivals: Iterable[Ints], seed: int) -> Ints:
    """Climb the formula, correct it by simulation, and give way to any of `rivals` that earns more."""
    search = _search(problem)
    if (exact := exact_order(search)) is not None:
        return exact
    best = search.best_from(_fluid_start(search))
    valued = [best.moved_to(order) for order in rivals if not search.limits.breach(order)]
    from_better_rivals = map(search.climbed, _above(search, valued, search.profit(best)))
    best = max([best, *from_better_rivals], key=search.merit)
    strong = _cannibalisation_is_strong(problem)
    error = (_FORMULA_ERROR_IF_STRONG if strong else _FORMULA_ERROR) * abs(best.takings)
    contenders = [each.order for each in _above(search, [best, *valued], search.profit(best) - error)]
    favourite = best.order
    if _correctable(problem):
        favourite = exchanged(search, corrected(search, best, seed), seed)
    return _winner(problem, favourite, contenders, seed, head_start=0 if strong else 1)


def _cannibalisation_is_strong(problem: Problem) -> bool:
    return bool(problem.market.attraction.sum() > _STRONG_CANNIBALISATION)


def _correctable(problem: Problem) -> bool:
    """Whether simulation knows better than the formula."""
    return _cannibalisation_is_strong(problem) and problem.on_hand.size <= _MOST_CELLS_CORRECTED


def _above(search: Search, valued: list[ExpectedSales], profit: float) -> list[ExpectedSales]:
    return [each for each in valued if search.profit(each) > profit]


def _search(problem: Problem) -> Search:
    search = Search.of(problem)
    return replace(search, cost=np.maximum(search.cost, _LEAST_COST * problem.market.price[:, None]))


def _fluid_start(search: Search) -> ExpectedSales:
    problem = search.problem
    return ExpectedSales.of(
        problem, search.limits.nearest(np.rint(assortment_demand(problem)) - problem.on_hand)
    )


def _winner(problem: Problem, favourite: Ints, contenders: list[Ints], seed: int, head_start: float) -> Ints:
    """The favourite, unless a contender beats it on fresh seasons by `head_start` standard errors."""
    others = {order.tobytes(): order for order in contenders if (order != favourite).any()}
    if not others:
        return favourite
    best, *challengers = simulated_each(problem, [favourite, *others.values()], Draw(seed, CHECKING))
    for outcome in challengers:
        if (lead := _lead(outcome, best)).amount > head_start * lead.standard_error:
            best = outcome
    return best.order


def _lead(outcome: Outcome, best: Outcome) -> Gain:
    """With a handful of shoppers a season, noise can hide a lead that matters. Then simulate for longer."""
    lead, problem = gain(outcome, best), best.problem
    unsettled = abs(lead.amount) < CLEAR * lead.standard_error
    matters = lead.standard_error > _NOISE_THAT_MATTERS * abs(best.profit)
    shoppers = expected_shoppers(problem.market, problem.visitors)
    affordable = shoppers <= _FEW_SHOPPERS and problem.market.spread is None
    if not (unsettled and matters and affordable and _correctable(problem)):
        return lead
    longer = replace(best.draw, seasons=min(int(_SHOPPERS_PER_TIE / max(shoppers, 1)), _MOST_SEASONS_PER_TIE))
    return gain(*simulated_each(problem, [outcome.order, best.order], longer))
