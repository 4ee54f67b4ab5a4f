from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from stylesize.messages import InputError
from stylesize.planning import Problem, Rules, broken_rules, make_plan, prove_ip
from stylesize.planning.integer_program import solving
from stylesize.planning.search.highs import Effort, solve_program
from testkit.brute_force import (
    best_allowed,
    program_objective,
    program_objectives,
    random_market,
    random_rules,
    tiny_problem,
)
from testkit.markets import market_of
from testkit.planning_markets import category, toy


def test_the_ip_drops_a_size_to_feed_its_neighbour():
    """Each size's own demand is 0.8. Alone, one gets half of the other's as well."""
    problem = Problem(market_of([1e-4], [0.5, 0.5], beta=1), 16_000)
    plan = make_plan(problem, "ip")
    assert sorted(plan.units[0]) == [0, 1]
    assert (plan.solver.status, plan.solver.objective, plan.solver.gap) == ("optimal", 60, 0)
    assert not make_plan(replace(problem, market=problem.market.with_beta(0)), "ip").units.any()


@pytest.mark.parametrize("seed", range(32))
def test_both_routes_against_brute_force(seed):
    problem, whole = tiny_problem(seed, ruled=seed >= 8), seed % 3 > 0
    policy, best = (
        "ip" if whole else "ip-fractional",
        best_allowed(problem, 6, program_objectives(problem, whole)),
    )
    if best is None:
        with pytest.raises(InputError, match="conflict"):
            make_plan(problem, policy)
        return
    plan, exact = make_plan(problem, policy), solve_program(problem, whole_sales=whole, effort=Effort())
    assert plan.solver.objective == pytest.approx(program_objective(problem, plan.units, whole))
    assert plan.solver.objective == pytest.approx(best, rel=0.005)
    assert plan.solver.bound >= best - 1e-6
    assert program_objective(problem, exact.order, whole) == pytest.approx(best, abs=0.01)
    surcharge = problem.surcharge @ exact.order.sum(axis=1)
    assert (exact.status, exact.bound + surcharge) == ("optimal", pytest.approx(best, abs=0.01))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_holds_against_highs_under_rules(seed):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 4, 4, strength=0.01)
    problem = Problem(market, 30 / market.attraction.sum(), rules=random_rules(rng, market, 2))
    answer = solve_program(problem, whole_sales=True, effort=Effort(nodes=5))
    if answer.order is None:
        assert answer.status == "infeasible"
        return
    assert not broken_rules(problem, answer.order)
    value = program_objective(problem, answer.order) - problem.surcharge @ answer.order.sum(axis=1)
    assert solving.upper_bound(problem, whole_sales=True) >= value - 1e-6


def test_the_bound_holds_for_a_forced_style_that_would_rather_order_nothing():
    market = market_of([0.01], [0.8, 0.1, 0.1], beta=0, price=100, cost=120)
    problem = Problem(market, 200, rules=Rules(forced_styles=("A",)))
    assert solving.upper_bound(problem, whole_sales=True) == pytest.approx(-20)


def test_a_rival_is_dropped_to_lift_a_dear_style_over_a_whole_unit():
    """A's demand per size is 1.005 alone and 0.993 beside B, which earns next to nothing."""
    market = market_of([0.01, 0.012], [0.5, 0.5], beta=0)
    problem = Problem(replace(market, price=[500, 41], cost=[40, 40]), 203)
    assert solving.fast_order(problem, whole_sales=True).tolist() == [[1, 1], [0, 0]]


def test_strong_cannibalisation_reaches_the_proved_optimum():
    problem = Problem(toy(2, styles=4, sizes=3), 30)
    proved = prove_ip(problem, seconds=60, warm_start=False).solver
    assert (proved.status, proved.route) == ("optimal", "HiGHS")
    assert make_plan(problem, "ip").solver.objective == pytest.approx(proved.objective)


def test_a_weak_search_is_handed_to_highs():
    plan = make_plan(Problem(toy(1, 3, 3), 25, rules=Rules(capacity=11, size_minimum=4)), "ip")
    assert plan.solver.route == "HiGHS"


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"seconds": 0.01}, "time limit"), ({"seconds": 600, "cancelled": lambda: True}, "stopped")],
)
def test_a_proof_cut_short_is_not_optimal(limit, status):
    problem = Problem(category(30).with_beta(1), 80_000)
    with ThreadPoolExecutor() as background:
        proof = background.submit(prove_ip, problem, **limit)
        fast = make_plan(problem, "ip").solver
    report = proof.result().solver
    assert report.status == status
    assert fast.objective <= report.objective < report.bound <= fast.bound


def test_a_thousand_styles_in_25_sizes():
    problem = Problem(category(1000, 25), 400_000)
    plan = make_plan(problem, "ip")
    assert plan.solver.objective == pytest.approx(program_objective(problem, plan.units))
    assert plan.solver.objective > program_objective(problem, make_plan(problem, "newsvendor").units)
    assert plan.solver.gap < 0.15


def test_rivals_are_steered_away_from_a_near_miss(monkeypatch):
    problem = Problem(category(30, seed=7).with_beta(0.6), 48_000)
    assert make_plan(problem, "ip").solver.status == "optimal"
    monkeypatch.setattr(solving, "_NEAR_MISSES", 0)
    assert make_plan(problem, "ip").solver.gap > 0.01
