"""The holding cost, and min and max levels. A style is priced at 100 and costs 40."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from stylesize.arrays import content_digest
from stylesize.chain.replenishing import ShippingTerms, TransferTerms, WeekProblem, stock_levels
from stylesize.messages import InputError
from stylesize.model import Store
from stylesize.planning import Rules
from testkit.markets import market_of
from testkit.weekly_optimum import expected_units, our_policy, random_tiny_case
from tests.chain.replenishing.weeks import moved, one_style, planned, sent, units_of


def best_level(rate, weeks, holding):
    """By brute force: the first order-up-to level of one store, whose warehouse never runs out."""
    levels = np.arange(40)
    left = np.maximum(levels[:, None] - levels, 0)  # by stock and demand
    value = np.zeros(len(levels))
    for _ in range(weeks):
        filled_to = (levels[:, None] - left - holding * left + value[left]) @ poisson.pmf(levels, rate)
        value = np.maximum.accumulate(filled_to[::-1])[::-1]
    return int(filled_to.argmax())


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 8, 10])
def test_tiny_cases_with_a_holding_cost_are_within_one_percent_of_the_exact_optimum(seed):
    case = random_tiny_case(seed)
    ours, best = expected_units(*case, our_policy(case[0], 0.1), 0.1), expected_units(*case, None, 0.1)
    assert 0.99 <= ours / best <= 1 + 1e-9


@pytest.mark.parametrize(("weeks", "holding_cost"), [(1, 0.5), (12, 0.5), (12, 0.05)])
def test_ample_supply_fills_stores_only_to_the_level_that_pays_its_holding(weeks, holding_cost):
    rates, terms = [0.05, 0.6, 2, 5], {"holding_cost": holding_cost, "handling": 0}
    problem = one_style(rates, [[0]] * 4, [5000], weeks, terms=terms)
    levels = [best_level(rate, weeks, 0.4 * holding_cost) for rate in rates]
    assert np.ravel(sent(problem)).tolist() == levels == stock_levels([problem])["max"].tolist()
    assert np.sum(sent(one_style(rates, [[0]] * 4, [5000], weeks))) > sum(levels)


def test_each_style_bears_its_own_cost():
    market = market_of([1e-4] * 2, [1], 0, cost=[10, 80], stores=(Store("S", 10_000, selling_rate=0.3),))
    terms = ShippingTerms(12, handling=0, holding_cost=0.1)
    problem = WeekProblem(market, terms, np.zeros((1, 2, 1), int), np.full((2, 1), 500))
    levels = [best_level(0.3, 12, holding) for holding in (0.01, 0.08)]
    assert units_of(planned(problem).shipments, problem).ravel().tolist() == levels == [2, 1]


def test_a_shortage_months_away_does_not_starve_the_stores_today():
    def first_shipment(supply):
        return sent(one_style([5], [[0]], [supply], 52, terms={"holding_cost": 0.2}))

    assert first_shipment(100) == first_shipment(5000) > first_shipment(10)


def test_a_transfer_gains_the_holding_that_it_saves():
    problem = one_style([0.1, 1.5], [[1], [0]], [0], weeks=1, terms={"holding_cost": 0.25})
    gain = (100 + 0.25 * 40) * (np.exp(-0.1) - np.exp(-1.5))
    assert planned(problem, TransferTerms(60)).transfers["gain"][0] == pytest.approx(gain - 60, abs=0.02)
    assert moved(planned(problem, TransferTerms(gain + 1))) == []


@pytest.mark.parametrize("share", [-0.1, 2, np.nan])
def test_a_holding_cost_is_a_share(share):
    with pytest.raises(InputError, match="holding cost"):
        ShippingTerms(4, holding_cost=share)


def test_terms_without_a_holding_cost_keep_the_digest_that_saved_plans_hold():
    assert content_digest(ShippingTerms(4)) == content_digest([4, 0.0, 1.0, 0.005, 0.0])
    assert content_digest(ShippingTerms(4)) != content_digest(ShippingTerms(4, holding_cost=0.01))


def test_levels_cover_the_lead_time_whatever_the_stores_and_the_warehouse_hold():
    terms = {"lead_time": 2, "handling": 0, "holding_cost": 0.05}
    problem = one_style([4, 0.02, 0], [[30], [0], [3]], [0], weeks=3, terms=terms)
    levels = stock_levels([problem])
    assert list(levels) == ["store", "style", "size", "min", "max"]
    assert levels["max"].tolist() == [poisson.ppf(1 / 1.02, 12), 1, 0]
    assert levels["min"].tolist() == [poisson.ppf(0.9, 12), 1, 0]


def test_levels_keep_the_stores_rules_and_carry_skus():
    rules = Rules(size_minimum=2, style_capacity=7, order_multiple=5)
    problem = one_style([6], [[0, 0, 0]], [0, 0, 0], shares=[0.6, 0.3, 0.1], rules=rules)
    market = replace(problem.market, skus={("A", "6"): ("A-6",)}, made=np.array([[True, True, False]]))
    levels = stock_levels([replace(problem, market=market)])
    assert levels["sku"].tolist() == ["A-6", ""] and levels["max"].sum() == 7
    assert (levels["min"] >= 2).all() and (levels["min"] <= levels["max"]).all()
