import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylesize.arrays import content_digest
from stylesize.choice import choice_probabilities
from stylesize.messages import InputError
from stylesize.planning import Problem
from stylesize.range_forecast import Spread
from stylesize.simulation import DESTINATIONS, seasons, simulate, simulate_each
from testkit.brute_force import exact_profits, random_market
from testkit.markets import market_of


def revenue_of(market, visitors):
    return exact_profits(Problem(replace(market, cost=np.zeros_like(market.cost)), visitors))


def assert_near(samples, expected):
    assert abs(samples.mean() - expected) <= 4 * samples.std() / math.sqrt(len(samples)) + 1e-9


def test_one_unit_sells_unless_no_buyer_comes():
    sales = simulate(market_of([1.0], [1.0]), [[1]], 3, seasons=40_000)
    assert sales.sold[0, 0] == pytest.approx(1 - math.exp(-1.5), abs=0.008)
    assert sales.sellout_chance[0, 0] == sales.sold[0, 0]
    assert sales.lost[0, 0] == pytest.approx(1.5 - (1 - math.exp(-1.5)), abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_revenue_matches_the_exact_recursion(seed):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 2, 3, strength=[0.2, 2, 40][seed % 3])
    shelf = rng.integers(0, 3, market.shape)
    assert_near(simulate(market, shelf, 12, seasons=30_000).season_revenue, revenue_of(market, 12)(shelf))


@pytest.mark.parametrize("seed", range(6))
def test_the_value_of_one_more_unit_matches_the_exact_recursion(seed):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 2, 3)
    shelf, revenue = rng.integers(0, 3, market.shape), revenue_of(market, 12)
    exact = [revenue(shelf + extra.reshape(2, 3)) - revenue(shelf) for extra in np.eye(6, dtype=int)]
    simulated = simulate(market, shelf, 12, seasons=40_000, marginals=True).one_more
    assert simulated.ravel() == pytest.approx(exact, abs=0.012 * market.price.max())


@pytest.mark.parametrize("visitors", [2e4, 1e9])
@pytest.mark.parametrize("seed", range(4))
def test_a_shelf_that_never_runs_out_sells_by_the_choice_model(seed, visitors):
    rng = np.random.default_rng(seed)
    market, offered = random_market(rng, 3, 4, strength=0.5), rng.random((3, 4)) < 0.6
    sold = simulate(market, offered * 10**9, visitors).sold
    assert sold / visitors == pytest.approx(choice_probabilities(market, offered), abs=0.002)


@pytest.mark.parametrize(("strength", "own_curves"), [(0.01, False), (1, False), (1, True)])
def test_waves_agree_with_shoppers_one_by_one(strength, own_curves, monkeypatch):
    rng = np.random.default_rng(3)
    market = random_market(rng, 4, 4, strength=strength, odd=False).with_beta(0.6)
    if own_curves:
        market = replace(market, size_effects=rng.lognormal(0, 0.5, market.shape))
    visitors = 1.2e5 / seasons.expected_shoppers(market, 1)
    shelf = np.rint(
        visitors * choice_probabilities(market, market.made) * rng.choice([0, 0.6, 1, 1.4], (4, 4))
    )
    in_waves = simulate(market, shelf, visitors)
    monkeypatch.setattr(seasons, "_CROWD_FOR_WAVES", math.inf)
    one_by_one = simulate(market, shelf, visitors)
    assert in_waves.season_revenue.mean() == pytest.approx(one_by_one.season_revenue.mean(), rel=0.004)
    assert in_waves.shoppers == pytest.approx(one_by_one.shoppers, abs=0.005 * 1.2e5)


@pytest.mark.parametrize("visitors", [300, 1e7])
def test_forecast_error_leaves_each_style_its_own_curve_and_its_mean_demand(visitors):
    effects, spread = [[2, 0.5], [0.2, 1.4]], Spread(0.02, np.array([0.3, 0.1]), np.zeros(2))
    market = replace(market_of([0.5, 1.0], [0.4, 0.6]), size_effects=effects, spread=spread)
    sold = simulate(market, np.full((2, 2), 10**9), visitors).sold
    by_hand = np.array([[0.4 * 1 / 2.2, 0.6 * 0.25 / 2.65], [0.4 * 0.2 / 2.2, 0.6 * 1.4 / 2.65]])
    assert sold / visitors == pytest.approx(by_hand, rel=0.02)


def test_where_the_shoppers_of_a_missing_size_go():
    market = market_of([1e-4], [0.25, 0.5, 0.25], beta=0.4)
    went = dict(zip(DESTINATIONS, simulate(market, [[999, 0, 999]], 2e6).shoppers[1], strict=True))
    expected = {"own size": 0, "size up": 20, "size down": 20, "another style": 0, "lost": 60}
    assert went == pytest.approx(expected, abs=0.5)


@given(st.integers(0, 10**6), st.sampled_from([30, 1e8]))
def test_every_shopper_and_unit_is_accounted_for(seed, visitors):
    rng = np.random.default_rng(seed)
    market = random_market(rng, *rng.integers(1, 5, 2))
    shelf = rng.integers(0, 3, market.shape) * int(visitors / 30)
    sales = simulate(market, shelf, visitors, seasons=5)
    assert (sales.sold <= shelf).all()
    assert (sales.sold_to_neighbours <= sales.sold + 1e-6).all()
    assert sales.shoppers[:, :-1].sum() == pytest.approx(sales.sold.sum())
    assert sales.wanted.sum() == pytest.approx(sales.sold.sum() + sales.lost.sum())
    assert sales.season_revenue.mean() == pytest.approx(market.price @ sales.sold.sum(axis=1))


def test_the_shoppers_do_not_depend_on_the_plan_or_beta_or_sizes_made():
    market = market_of([0.2, 0.5], [0.4, 0.6])
    other = replace(market.with_beta(1), made=[[True, False], [True, False]])
    first = simulate(market, [[3, 1], [0, 2]], 20)
    assert first.wanted == pytest.approx(simulate(other, [[1, 0], [5, 0]], 20).wanted, abs=1e-12)
    assert (first.season_revenue == simulate(market, [[3, 1], [0, 2]], 20).season_revenue).all()
    for change in ({"seed": 1}, {"stream": 1}):
        again = simulate(market, [[3, 1], [0, 2]], 20, **change)
        assert abs(np.corrcoef(first.season_revenue, again.season_revenue)[0, 1]) < 0.03


@given(st.integers(0, 10**6), st.sampled_from([30, 1e8]), st.booleans())
def test_shelves_simulated_together_sell_exactly_what_each_does_alone(seed, visitors, forecast_error):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 3, 4)
    if forecast_error:
        market = replace(market, spread=Spread(0.1, np.full(3, 0.3), np.full(3, 0.2)))
    shelves = rng.integers(0, 3, (3, *market.shape)) * int(visitors / 30)
    together = simulate_each(market, shelves, visitors, seasons=5, marginals=True)
    alone = [simulate(market, shelf, visitors, seasons=5, marginals=True) for shelf in shelves]
    assert content_digest(together) == content_digest(alone)


@pytest.mark.parametrize("shelf", [[[1]], [[1, -1]], [[1, 0.5]], [[1, math.nan]]])
def test_a_bad_shelf_is_refused(shelf):
    with pytest.raises(InputError, match="shelf"):
        simulate(market_of([1.0], [0.5, 0.5]), shelf, 10)
