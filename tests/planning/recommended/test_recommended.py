from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom

from stylesize.messages import InputError
from stylesize.planning import (
    POLICIES,
    Problem,
    Rules,
    evaluate,
    gain,
    make_plan,
    make_plans,
)
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.search.local_search import Search
from stylesize.range_forecast import Spread
from stylesize.whatif import score_policies
from testkit.brute_force import best_allowed, exact_profits, real_search, tiny_problem
from testkit.markets import market_of
from testkit.planning_markets import category, crowded, toy


@pytest.mark.parametrize("seed", range(100, 120))
def test_tiny_cases_reach_the_optimum_by_enumeration(seed):
    problem = tiny_problem(seed, ruled=seed % 2)
    profit = exact_profits(problem)
    if (best := best_allowed(problem, 5, profit)) is None:
        with pytest.raises(InputError, match="conflict"):
            make_plan(problem)
        return
    assert profit(make_plan(problem).units) >= best - 1e-3


@pytest.mark.parametrize(
    "problem",
    [
        Problem(category(), 48_000),
        Problem(category().with_beta(1), 16_000),
        Problem(category(20).with_beta(0), 128_000, leftover_value=0.7),
        Problem(toy(1), 50),
        Problem(toy(3), 1_600),
        Problem(crowded(50, 5), 100_000),
        Problem(crowded(50, 30), 2_000),
        Problem(category(5), 1e10),
    ],
    ids=[
        "category",
        "short",
        "leftovers",
        "toy",
        "busy toy",
        "cannibalisation",
        "nearly all buy",
        "web shop",
    ],
)
def test_no_policy_earns_clearly_more(problem):
    """Largely true by construction: this checks that the contest between the policies works."""
    scored = score_policies(problem, POLICIES)
    ours = scored.pop("recommended").outcome
    for rival in scored.values():
        lead = gain(rival.outcome, ours)
        assert lead.amount <= 3 * lead.standard_error


def test_simulation_corrects_the_formula_under_strong_cannibalisation():
    problem = Problem(toy(1), 20)
    uncorrected = (
        Search.of(problem).best_from(ExpectedSales.of(problem, make_plan(problem, "fluid").units)).order
    )
    lead = gain(evaluate(problem, make_plan(problem).units), evaluate(problem, uncorrected))
    assert lead.share > 0.01


def test_plans_repeat_and_do_not_depend_on_each_other_or_the_currency():
    problem = Problem(toy(3, styles=3, sizes=4), 200, rules=Rules(budget=1_500))
    together = make_plans(problem, ["ip", "recommended"])
    assert (together["recommended"].units == make_plan(problem).units).all()
    market = category(12)
    in_dong = replace(market, price=market.price * 2**14, cost=market.cost * 2**14)
    plans = [
        make_plan(Problem(each, 48_000, rules=Rules(budget=20 * each.cost[0]))) for each in (market, in_dong)
    ]
    assert (plans[0].units == plans[1].units).all()


@pytest.mark.parametrize(
    "change", [{"attraction": np.zeros(6)}, {"price": np.ones(6)}, {"made": np.zeros((6, 9))}]
)
def test_nothing_is_ordered_where_nothing_earns(change):
    for plan in make_plans(Problem(replace(category(6), **change), 4_800_000), POLICIES).values():
        assert not plan.units.any()
        assert [note.kind for note in plan.notes] == ["info"]


def test_free_stock_is_not_ordered_without_end():
    for plan in make_plans(Problem(replace(category(6), cost=np.zeros(6)), 48_000)).values():
        assert 0 < plan.units.max() < 15


@pytest.mark.parametrize("seed", [*range(100, 112), 164, 99, 128, 145, 176, 217, 243])
def test_the_search_alone_is_within_half_a_percent_of_the_optimum(seed):
    """On the last six, the formula and its corrections end 1 to 10% short, and the exchanges are needed.

    On 164, two orders are closer than an ordinary simulation can tell.
    """
    problem = tiny_problem(seed, ruled=seed // 4 % 2)
    profit = exact_profits(problem)
    best = best_allowed(problem, 5, profit)
    with real_search():
        if best is None:
            with pytest.raises(InputError, match="conflict"):
                make_plan(problem)
            return
        found = profit(make_plan(problem).units)
    assert found >= best - 0.005 * abs(best) - 1e-9


@pytest.mark.parametrize("mean", [0.8, 6, 40, 900])
def test_under_forecast_error_one_cell_gets_the_negative_binomial_quantile(mean):
    market = market_of([1e-3], [1.0], spread=Spread(0, [0.5], [0]))
    problem = Problem(market, 1_001 * mean, leftover_value=0.8)
    plans = make_plans(problem)
    assert plans["recommended"].units[0, 0] == pytest.approx(nbinom.ppf(60 / 68, 2, 2 / (2 + mean)), rel=0.02)
    on_the_mean = make_plans(replace(problem, market=replace(market, spread=None)))
    assert all((plans[name].units == on_the_mean[name].units).all() for name in ("ip", "fluid", "newsvendor"))
