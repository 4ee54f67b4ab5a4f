"""Every planner follows the styles' own size curves."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize.chain import ChainProblem, allocate
from stylesize.chain.replenishing import ShippingTerms, WeekProblem
from stylesize.planning import make_plan
from stylesize.planning.search.highs import Effort, solve_program
from stylesize.reading.buy_list import ListedStyle
from stylesize.simulation import simulate
from stylesize.whatif.changes import AddedSize, Changes, NewStyle
from testkit.brute_force import best_allowed, exact_profits, program_objectives, real_search, tiny_problem
from tests.chain.buying.buys import bought, by_size, chain
from tests.chain.replenishing.weeks import planned, units_of

OWN_CURVES = np.array([[0.5, 0.3, 0.2], [0.1, 0.3, 0.6]])
RANGE_CURVE = OWN_CURVES.mean(axis=0)
BOOTS = chain([1000, 1000], RANGE_CURVE, stores=2, price=100, cost=50, size_effects=OWN_CURVES / RANGE_CURVE)


def tiny_with_own_curves(seed):
    problem = tiny_problem(4 * seed)
    effects = np.random.default_rng(seed).lognormal(0, 0.7, problem.market.shape)
    return replace(problem, market=replace(problem.market, size_effects=effects))


@pytest.mark.parametrize("seed", range(6))
def test_one_stores_plans_and_their_simulation_against_brute_force(seed):
    problem = tiny_with_own_curves(seed)
    profit, objective = exact_profits(problem), program_objectives(problem, False)
    with real_search():
        recommended = make_plan(problem).units
    assert profit(recommended) == pytest.approx(best_allowed(problem, 5, profit), rel=0.01)

    best, fast = best_allowed(problem, 6, objective), make_plan(problem, "ip-fractional")
    assert objective(fast.units) == pytest.approx(best, rel=0.005) and fast.solver.bound >= best - 1e-6
    assert objective(solve_program(problem, whole_sales=False, effort=Effort()).order) == pytest.approx(best)

    shelf, free = np.array([[1, 2], [2, 0]]), replace(problem.market, cost=np.zeros(2))
    revenue = simulate(free, shelf, problem.visitors, seasons=30_000).season_revenue
    exact = exact_profits(replace(problem, market=free, leftover_value=0))(shelf)
    assert abs(revenue.mean() - exact) < 4 * revenue.std() / np.sqrt(len(revenue))


def test_the_buy_the_allocation_and_the_shipments_agree_on_each_styles_sizes():
    """At a critical ratio of a half, each wants the median demand."""
    buy = bought(BOOTS)
    terms = ShippingTerms(1, handling=0.5)
    week = WeekProblem(BOOTS, terms, np.zeros((2, 2, 3), int), np.full((2, 3), 9999))
    for units in (
        np.array([by_size(buy, style) for style in "AB"]),
        allocate(ChainProblem(BOOTS, 1), workers=1).order,
        units_of(planned(week).shipments, week).sum(axis=0),
    ):
        assert units / units.sum(axis=1, keepdims=True) == pytest.approx(OWN_CURVES, abs=0.01)


def test_a_new_style_takes_the_ranges_curve_and_not_its_like_styles():
    buy = bought(BOOTS, listed=(ListedStyle("New", like="B", units=600),))
    assert by_size(buy, "New") == pytest.approx(600 * RANGE_CURVE, abs=4)
    changes = Changes(
        new_styles=(NewStyle("New", "B", appeal=1, price=100, cost=50),),
        added_sizes=(AddedSize("9", "8", 0.05),),
    )
    effects = changes.applied_to(BOOTS, 1).size_effects
    assert effects[1:] == pytest.approx(np.array([[1 / 3, 1, 1.5, 1.5], [1, 1, 1, 1]]))
