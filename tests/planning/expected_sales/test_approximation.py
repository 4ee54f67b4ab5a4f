from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom

from stylesize.planning import (
    MAIN_POLICIES,
    Problem,
    Rules,
    evaluate,
    make_plan,
)
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.expected_sales.overflow import unmet
from stylesize.planning.search.local_search import Search
from stylesize.range_forecast import Spread
from stylesize.whatif import score_policies
from testkit.brute_force import exact_profits, random_market
from testkit.planning_markets import category, crowded


@pytest.mark.parametrize("problem", [Problem(category(), 48_000), Problem(crowded(50, 30), 2_000)])
def test_the_formula_is_close_to_the_simulation(problem):
    for plan in score_policies(problem, MAIN_POLICIES).values():
        assert ExpectedSales.of(problem, plan.units).takings == pytest.approx(plan.outcome.revenue, rel=0.015)


@pytest.mark.parametrize("seed", range(8))
def test_the_formula_against_the_exact_recursion(seed):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 1, 4, strength=0.3)
    problem = Problem(market, 30, rules=Rules(on_hand={("S0", "7"): 1}))
    order, profit = rng.integers(1, 3, (1, 4)), exact_profits(problem)
    forecast, tolerance = ExpectedSales.of(problem, order), 0.025 * market.price[0]
    assert Search.of(problem).profit(forecast) == pytest.approx(profit(order), abs=3 * tolerance)
    exact = [profit(order + extra) - profit(order) for extra in np.eye(4, dtype=int)]
    assert forecast.one_more()[0] - market.cost[0] == pytest.approx(exact, abs=tolerance)


@pytest.mark.parametrize("mean", [0.3, 20, 80, 5_000])
@pytest.mark.parametrize("variance", [0.01, 0.4, 3])
@pytest.mark.parametrize("cover", [0.5, 1, 3])
def test_unmet_demand_against_the_negative_binomial(mean, variance, cover):
    stock, demand = np.ceil(cover * mean), nbinom(1 / variance, 1 / (1 + variance * mean))
    beyond = np.arange(demand.isf(1e-9) + 1)
    chances = demand.pmf(stock + beyond)
    found = unmet(float(mean), variance * float(mean) ** 2, stock)
    assert found.mean == pytest.approx(chances @ beyond, abs=0.002 * mean)
    assert found.square == pytest.approx(chances @ beyond**2, rel=0.05, abs=1e-4)
    assert found.sells_out == pytest.approx(chances.sum(), abs=0.025)  # a large mean is taken as continuous


@pytest.mark.parametrize("beta", [0, 0.5, 1])
@pytest.mark.parametrize("visitors", [30_000, 300_000])
def test_under_forecast_error_the_formula_is_close_to_the_simulation(beta, visitors):
    spread = Spread(0.1, np.full(10, 0.3), np.full(10, 0.2))
    problem = Problem(replace(category(10).with_beta(beta), spread=spread), visitors)
    order = make_plan(problem, "fluid").units * (np.arange(9) % 4 > 0)
    revenue = evaluate(problem, order).revenue
    assert ExpectedSales.of(problem, order).takings == pytest.approx(revenue, rel=0.02)
    certain = replace(problem, market=replace(problem.market, spread=None))
    assert ExpectedSales.of(certain, order).takings > 1.08 * revenue
