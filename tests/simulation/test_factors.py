from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma, nbinom

from stylesize.planning import Problem, Rules, evaluate
from stylesize.range_forecast import Spread
from stylesize.simulation import demand_factors, one_factor, simulate
from testkit.markets import market_of
from testkit.planning_markets import category

SPREAD = Spread(0.1, [0.5, 0.0, 0.2], [0.3, 0.0, 0.1])
EVERY = np.arange(3)


def factors(spread, styles=EVERY, *, stream=0, seasons=4_096):
    return demand_factors(spread, styles, seasons, seed=0, stream=stream, shared_stream=9)


def test_the_factors_have_mean_one_and_the_spreads_variance():
    drawn = factors(SPREAD)
    assert drawn.mean(axis=0) == pytest.approx(1, abs=0.02)
    assert drawn.var(axis=0) == pytest.approx(SPREAD.in_one_store, rel=0.15)


def test_few_seasons_give_the_common_factors_mean_and_quantiles():
    common = factors(SPREAD, seasons=128)[:, 1]
    assert common.mean() == pytest.approx(1)
    assert np.quantile(common, [0.1, 0.9]) == pytest.approx(gamma.ppf([0.1, 0.9], 10, scale=0.1), rel=0.01)


def test_stores_share_a_styles_factor_whatever_else_they_carry():
    shared = replace(SPREAD, local=np.zeros(3))
    assert (factors(shared, stream=1)[:, 2] == factors(shared, EVERY[2:], stream=2)[:, 0]).all()
    here, there = (factors(SPREAD, stream=stream)[:, 0] for stream in (1, 2))
    assert np.cov(here, there)[0, 1] == pytest.approx(SPREAD.in_the_chain[0], rel=0.15)


def test_one_factor_loses_as_many_sales_as_the_product():
    product = np.random.default_rng(0).gamma([10, 2, 5], [0.1, 0.5, 0.2], (200_000, 3)).prod(axis=1)
    variance = one_factor(0.1, 0.5, 0.2)
    sold = gamma(1 / variance, scale=variance).expect(lambda factor: min(factor, 1.2))
    assert sold == pytest.approx(np.minimum(product, 1.2).mean(), rel=0.015)
    assert one_factor(0, [0.7, 0]) == pytest.approx([0.7, 0], abs=1e-4)


@pytest.mark.parametrize("mean", [12, 400_000], ids=["one by one", "in waves"])
def test_a_styles_sizes_share_its_factor(mean):
    market = market_of([0, 0.5, 0.5], [0.5, 0.5], beta=0, spread=Spread(0, [9, 0.5, 0], [0, 0, 0]))
    shelf = np.array([[5, 5], [10**8, 10**8], [0, 0]])
    sales = simulate(replace(market, attraction=[0, 1e-3, 1e-3]), shelf, 1_002 * mean)
    exact = nbinom.ppf([0.1, 0.5, 0.9], 2, 2 / (2 + mean))
    assert np.quantile(sales.season_units_sold, [0.1, 0.5, 0.9]) == pytest.approx(exact, rel=0.03, abs=1)
    assert sales.sold == pytest.approx(mean * np.array([[0, 0], [0.5, 0.5], [0, 0]]), rel=0.02)
    assert sales.lost[2].sum() == pytest.approx(mean, rel=0.02)


def test_means_and_ranges_are_steady_and_the_standard_error_is_not_too_small():
    market = replace(category(30), spread=Spread(0.15, np.full(30, 0.4), np.full(30, 0.2)))
    problem = Problem(market, 300_000, rules=Rules(on_hand={("S1", "8"): 3}))
    outcomes = [evaluate(problem, np.full((30, 9), 4), seed=seed, seasons=128) for seed in range(20)]
    first = outcomes[0]
    unstratified = first.season_profits.std() / np.sqrt(128)
    assert np.std([each.profit for each in outcomes]) < first.profit_standard_error < 0.6 * unstratified
    lows, span = [each.revenue_range().low for each in outcomes], first.revenue_range()
    assert np.std(lows) < 0.05 * (span.high - span.low)
