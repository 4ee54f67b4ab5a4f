"""A chain whose stores have tastes and whose demand has a spread."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom

from stylesize.chain import ChainProblem, Packs, allocate, cluster_stores, scoring
from stylesize.chain.store_tasks import full_range_demand
from stylesize.chain.supply import split_by_traffic
from stylesize.choice import choice_probabilities
from stylesize.model import Store
from stylesize.planning import POLICIES, Rules, broken_rules, evaluate, make_plan, make_plans
from stylesize.range_forecast import Spread
from testkit.markets import market_of
from testkit.notes import figures, note_on
from testkit.planning_markets import sparse_chain

pytestmark = pytest.mark.usefixtures("few_seasons")


def test_demand_follows_each_stores_taste():
    problem = ChainProblem(sparse_chain(), 8)
    for m, demand in enumerate(full_range_demand(problem)):
        store = problem.at_store(m)
        assert demand == pytest.approx(store.visitors * choice_probabilities(store.market, store.market.made))


@pytest.mark.parametrize("spread", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rules": Rules(fixed_buy=300, style_minimum=4)},
        {"supply": np.full((12, 5), 90)},
        {"supply": np.full((12, 5), 90), "rules": Rules(fixed_buy=100, core_sizes=("7",))},
        {"packs": Packs(4, handling_cost=3), "on_hand": np.ones((4, 12, 5)), "rules": Rules(capacity=200)},
    ],
    ids=["plain", "fixed buy", "supply", "supply and fixed buy", "packs"],
)
def test_no_store_gets_a_style_that_it_does_not_carry(options, spread, monkeypatch):
    monkeypatch.setattr(scoring, "_MOST_SEASONS", 2)
    market = sparse_chain()
    problem = ChainProblem(market if spread else replace(market, spread=None), 8, **options)
    units = allocate(problem, workers=1).units
    assert units.any() and not units[~problem.carried].any()
    assert not problem.carried[-1].any()
    assert not any(broken_rules(problem.at_store(m), units[m]) for m in range(3))


def test_no_policy_orders_a_style_without_demand_unless_the_planner_insists():
    chain = ChainProblem(sparse_chain(), 8)
    forced, locked, *others = np.flatnonzero(~chain.carried[0])
    names = chain.market.styles
    rules = Rules(fixed_buy=900, forced_styles=(names[forced],), locked={(names[locked], "7"): 2})
    for name, plan in make_plans(replace(chain.at_store(0), rules=rules), POLICIES).items():
        assert not plan.units[others].any()
        assert (plan.units[forced].any() and plan.units[locked, 2] == 2) == POLICIES[name].keeps_rules
    units = allocate(replace(chain, rules=rules.without("fixed_buy"))).units[0]
    assert (units[forced].sum(), units[locked].sum(), units[others].sum()) == (1, 2, 0)


@pytest.mark.parametrize(
    "options", [{}, {"supply": np.ones((12, 5)), "packs": Packs(3)}, {"rules": Rules(fixed_buy=5)}]
)
def test_a_market_with_no_demand_gets_nothing(options):
    market = replace(sparse_chain(), attraction=np.zeros(12))
    allocation = allocate(ChainProblem(market, 8, **options))
    assert (allocation.total.units, allocation.total.profit.high) == (0, 0)
    assert len(cluster_stores(market)) == 1


def test_a_split_by_traffic_is_among_the_stores_that_carry_the_style():
    stores = [Store("a", 100, taste=[1, 0, 0]), Store("b", 300, taste=[2, 1, 0])]
    problem = ChainProblem(market_of([0.1] * 3, [1.0], stores=stores), 1, supply=[[8], [8], [8]])
    assert split_by_traffic(problem)[:, :, 0].tolist() == [[2, 0, 0], [6, 8, 0]]


def test_a_supply_is_not_scattered_where_it_would_hardly_sell():
    """Poisson(1) reaches 3 with a chance of 8%, and 4 with 2%."""
    market = market_of([1.0], [1.0], stores=[Store("a", 2, taste=[1])])
    allocation = allocate(ChainProblem(market, 1, supply=[[50]]))
    assert allocation.total.units == 3
    assert figures(note_on("stay", allocation.notes).text) == [47]
    assert allocation.supply.placing_gain.amount < 0  # a split by traffic scatters them, and the plan says so
    assert note_on("traffic", allocation.notes).kind == "info"


def test_a_clusters_average_store_has_its_members_average_demand():
    market = sparse_chain()
    (cluster,) = cluster_stores(market)
    wanted = [store.weekly_visitors * store.appeal for store in market.stores]
    assert cluster.store.weekly_visitors * cluster.store.appeal == pytest.approx(np.mean(wanted, axis=0))


def alike_stores(spread):
    """Twenty stores that each expect five shoppers for one cell."""
    return market_of([1e-3], [1.0], stores=[Store(str(m), 5_005) for m in range(20)], spread=spread)


@pytest.mark.parametrize(
    ("spread", "shape"),
    [(Spread(0.25, [0], [0]), 4), (Spread(0, [0.25], [0]), 4), (Spread(0, [0], [0.25]), 80)],
    ids=["common", "style", "local"],
)
def test_only_local_error_averages_out_over_stores(spread, shape):
    plenty = np.full((20, 1, 1), 500)
    total = allocate(ChainProblem(alike_stores(spread), 1, on_hand=plenty)).total
    sold, exact = total.units_sold, nbinom(shape, shape / (shape + 100))
    assert sold.mean == pytest.approx(100, abs=1.5)
    assert [sold.low, sold.high] == pytest.approx(exact.ppf([0.1, 0.9]), abs=4)
    assert total.sell_through_range().high == sold.high / 10_000
    assert (total.units, total.added_profit.low, total.added_profit.high) == (0, 0, 0)


def test_the_buy_is_the_negative_binomial_newsvendor_and_adds_what_its_units_earn():
    problem = ChainProblem(
        alike_stores(Spread(0, [0], [1.0])), 1, leftover_value=0.9, on_hand=np.full((20, 1, 1), 3)
    )
    allocation, demand = allocate(problem), nbinom(1, 1 / 6)
    shelf = demand.ppf(60 / 64)
    assert (allocation.units == shelf - 3).all()
    added = allocation.total.added_profit
    exact = 20 * (64 * demand.sf(np.arange(3, shelf)) - 4).sum()
    assert added.mean == pytest.approx(exact, abs=3 * added.standard_error)
    assert added.low < added.mean < added.high and added.mean < 0.5 * allocation.total.profit.mean


def test_the_search_earns_what_the_stores_own_plans_do():
    problem = ChainProblem(sparse_chain(styles=30), 8, leftover_value=0.5)
    stores = [problem.at_store(m) for m in range(3)]
    ours, own = (
        sum(evaluate(store, order).profit for store, order in zip(stores, units, strict=False))
        for units in (allocate(problem).units, [make_plan(store).units for store in stores])
    )
    assert ours >= 0.997 * own > 0
