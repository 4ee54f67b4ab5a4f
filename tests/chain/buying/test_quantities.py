"""How much is bought, against brute force, textbook formulas and the shopper-by-shopper simulation."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from stylesize.chain.buying import CellUnits
from stylesize.messages import InputError
from stylesize.planning import Problem, evaluate
from stylesize.range_forecast import Spread
from stylesize.reading.buy_list import ListedStyle
from testkit.brute_force import exact_profits
from testkit.markets import market_of
from tests.chain.buying.buys import bought, by_size, chain


def tiny(seed, demand):
    """One style, with `demand` shoppers in the week."""
    rng = np.random.default_rng(seed)
    market = market_of([0.05], rng.dirichlet([3, 3, 3]), rng.choice([0, 0.25, 0.5]), cost=rng.uniform(20, 60))
    market = replace(market, weekly_visitors=demand * 21)
    return market, exact_profits(Problem(market, market.weekly_visitors))


@pytest.mark.parametrize("seed", range(12))
def test_a_split_is_the_best_of_all_splits(seed):
    quantity = 2 + seed % 6
    market, profit = tiny(seed, quantity)
    splits = [np.array([order]) for order in product(range(8), repeat=3) if sum(order) == quantity]
    ours = by_size(bought(market, listed=(ListedStyle("A", units=quantity),)), "A")
    assert ours == max(splits, key=profit)[0].tolist()


@pytest.mark.parametrize("seed", range(8))
def test_a_proposed_order_is_within_half_a_percent_of_the_best(seed):
    market, profit = tiny(seed, 6)
    best = max(profit(np.array([order])) for order in product(range(7), repeat=3))
    buy = bought(market)
    assert profit(np.array([by_size(buy, "A")])) >= 0.995 * best
    assert buy.totals.added_profit.mean == pytest.approx(best, rel=0.04)


@pytest.mark.parametrize("leftover", [0, 0.5])
def test_without_substitution_each_size_is_the_newsvendors_on_the_pooled_demand(leftover):
    buy = bought(chain([200], [0.25, 0.75], stores=40), leftover_value=leftover)
    assert by_size(buy, "A") == stats.poisson.ppf(60 / (100 - 40 * leftover), [50, 150]).tolist()


def test_a_thin_chain_is_bought_for_as_a_pool_and_not_if_each_store_stands_alone():
    market = chain([30], [0.5, 0.5], stores=60, cost=68)
    assert bought(market, stocking="pushed").totals.units == 0
    pooled = bought(market)
    assert pooled.totals.units == 2 * stats.poisson.ppf(0.32, 15)
    assert pooled.profit_without_fetching < 0 < pooled.totals.added_profit.mean


def test_a_push_is_each_stores_newsvendor():
    buy = bought(chain([40], [0.25, 0.75], stores=4), stocking="pushed")
    assert buy.shipments["units"].tolist() == stats.poisson.ppf(0.6, [2.5, 7.5]).tolist() * 4
    assert buy.totals.holdback == 0


def test_forecast_error_gives_the_negative_binomials_quantity_and_range():
    market = replace(chain([400], [1.0], cost=25), spread=Spread(0.0, [0.3], [0.0]))
    shape = 1 / 0.3
    buy, demand = bought(market), stats.nbinom(shape, shape / (shape + 400))
    units, profit = buy.totals.units, buy.totals.added_profit
    assert units == pytest.approx(demand.ppf(0.75), rel=0.04)
    assert profit.mean == pytest.approx(100 * demand.sf(np.arange(units)).sum() - 25 * units, rel=0.01)
    assert profit.low == pytest.approx(100 * demand.ppf(0.1) - 25 * units, abs=0.04 * profit.mean)
    assert profit.high == pytest.approx(75 * units, rel=0.01)


def test_expected_profit_and_its_range_agree_with_simulated_shoppers():
    market = replace(chain([60], [0.1, 0.2, 0.4, 0.3], 0.5), weekly_visitors=1e5)
    buy = bought(market)
    outcome = evaluate(Problem(market, 1e5), [by_size(buy, "A")], seasons=4000)
    profit, simulated = buy.totals.added_profit, outcome.profit_range()
    assert profit.mean == pytest.approx(outcome.profit, rel=0.01)
    assert (profit.low, profit.high) == pytest.approx((simulated.low, simulated.high), rel=0.06)


def test_a_reorder_is_net_of_all_stock_and_its_profit_is_only_what_it_adds():
    stock = {
        "in_stores": np.array([[[10, 200]], [[5, 0]]]),
        "warehouse": np.array([[7, 0]]),
        "on_order": np.array([[3, 0]]),
    }
    market = chain([100], [0.5, 0.5], stores=2)
    buy, target = bought(market, stock=stock), int(stats.poisson.ppf(0.6, 50))
    assert by_size(buy, "A") == [target - 25, 0]
    added = 100 * stats.poisson.sf(np.arange(25, target), 50).sum() - 40 * (target - 25)
    assert buy.totals.added_profit.mean == pytest.approx(added, rel=0.01)
    assert buy.lines[["on_hand", "on_order"]].to_numpy().tolist() == [[22, 3], [200, 0]]
    assert by_size(bought(market, stock={"net_of_stock": False}), "A") == [target, target]


def test_stock_sells_during_the_lead_time_but_sales_lost_then_are_not_bought_for():
    market, target = chain([100], [0.5, 0.5]), stats.poisson.ppf(0.6, 50)
    buy = bought(market, lead_weeks=4, stock={"warehouse": np.array([[20, 230]])})
    assert by_size(buy, "A") == [target, target - 30]


def test_a_budget_goes_where_it_earns_most_across_ranges():
    boots, bags = chain([4], [1.0], cost=40), chain([3], [1.0], cost=20, name="Bags", styles=("Z",))

    def profit(a, z):
        return (
            100 * (stats.poisson.sf(np.arange(a), 4).sum() + stats.poisson.sf(np.arange(z), 3).sum())
            - 40 * a
            - 20 * z
        )

    options = list(product(range(9), repeat=2))
    best = max(
        (pair for pair in options if 40 * pair[0] + 20 * pair[1] <= 140), key=lambda pair: profit(*pair)
    )
    buy = bought([boots, bags], budget=140)
    assert (*by_size(buy, "A"), *by_size(buy, "Z")) == best
    given_up = max(profit(*pair) for pair in options) - profit(*best)
    assert buy.term_costs[0].profit == pytest.approx(given_up, rel=0.01)


def test_a_style_is_bought_up_to_its_minimum_only_if_that_still_pays():
    buy = bought(chain([20, 8], [1.0]), style_minimum=30)
    assert (by_size(buy, "A"), by_size(buy, "B")) == ([30], [])


def test_an_override_holds_and_the_rest_rebalances():
    market, listed = chain([90], [1 / 3] * 3, 0.5), (ListedStyle("A", units=90),)
    none_in_7 = (CellUnits("Boots", "A", "7", 0),)
    assert by_size(bought(market, listed=listed, overrides=none_in_7), "A") == [45, 0, 45]
    assert by_size(bought(market, overrides=none_in_7), "A")[0] > by_size(bought(market), "A")[0] + 5


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"multiple": 4}, "multiple of 4.* 8 or 12"),
        ({"style_minimum": 20}, "below the minimum of 20"),
        ({"budget": 399}, "400.00.*budget of 399"),
        ({"overrides": (CellUnits("", "A", "6", 11),)}, "do not match the 11"),
        ({"leftover_value": 1}, "below 1"),
    ],
)
def test_terms_that_cannot_be_kept_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        bought(chain([5], [0.5, 0.5]), listed=(ListedStyle("A", units=10),), **terms)


@pytest.mark.parametrize("seed", range(60))
def test_totals_budget_minimums_multiples_and_case_packs_always_hold(seed):
    rng = np.random.default_rng(seed)
    made = (rng.random((5, 4)) < 0.8) | [True, True, False, False]
    market = chain(
        rng.gamma(1, 30, 5),
        rng.dirichlet([2] * 4),
        rng.random(),
        stores=3,
        cost=rng.uniform(5, 110, 5),
        made=made,
    )
    market = replace(market, spread=Spread(rng.random() / 5, rng.random(5), rng.random(5)))
    multiple, carton, minimum = (int(rng.choice(options)) for options in ([1, 2, 3], [1, 4, 6], [0, 7, 24]))
    quantity, fixed = 12 * int(rng.integers(2, 30)), multiple * int(rng.integers(4))
    budget = 110 * (quantity + 24) + rng.uniform(0, 3000) if seed % 3 else None
    buy = bought(
        market,
        stock={"in_stores": rng.poisson(1, (3, 5, 4)), "warehouse": rng.poisson(2, (5, 4))},
        listed=(*map(ListedStyle, "ABCDE"), ListedStyle("New", "A", quantity)),
        overrides=(CellUnits("Boots", "B", "6", fixed), CellUnits("Boots", "New", "7", fixed)),
        lead_weeks=seed % 2,
        stocking=("pooled", "pooled", "refilled", "pushed")[seed // 3 % 4],
        leftover_value=rng.uniform(0, 0.9),
        budget=budget,
        style_minimum=minimum,
        multiple=multiple,
        carton_size=carton,
    )
    totals = buy.lines.groupby("style")["units"].sum()
    assert (totals["New"], by_size(buy, "B")[0], by_size(buy, "New")[1]) == (quantity, fixed, fixed)
    assert totals.sum() == buy.totals.units
    assert ((totals == 0) | (totals >= minimum)).all()
    assert not (totals % carton).any()
    assert not (buy.lines["units"] % multiple).any()
    assert buy.totals.cost <= (budget or np.inf)
    lines = buy.lines.set_index(["style", "size"])
    sent = buy.shipments.groupby(["style", "size"])["units"].sum().reindex(lines.index, fill_value=0)
    assert (sent + lines["holdback"] == lines["units"]).all()
    assert (lines["holdback"] >= 0).all()
    assert buy.packs["units"].sum() == (sent.sum() if carton > 1 else 0)


def test_a_tight_budget_is_nearly_all_spent_and_never_passed():
    market = chain([50, 80, 20], [0.3, 0.7], cost=[30, 45, 12])
    for budget in (0, 11, 500, 2345.67):
        assert budget - 45 < bought(market, budget=budget).totals.cost <= budget


def test_a_target_sell_through_stops_at_the_last_depth_that_reaches_it():
    """Demand is Poisson with mean 4, and a leftover costs next to nothing."""
    market, depths = chain([4], [1.0], cost=2), np.arange(1, 13)
    sell_through = stats.poisson.sf(depths - 1, 4).cumsum() / depths
    assert bought(market).totals.units == 9
    for least in (0.5, 0.7, 0.9):
        buy = bought(market, least_sell_through=least)
        assert buy.totals.units == depths[sell_through >= least].max()
        assert [each.term for each in buy.term_costs if each.profit > 0] == ["least sell-through"]
    assert bought(market, least_sell_through=0.7, style_minimum=6).totals.units == 0
    assert bought(market, least_sell_through=0.7, budget=6).totals.units == 3


@pytest.mark.parametrize("seed", range(8))
def test_every_style_reaches_the_target_sell_through_whatever_the_other_terms(seed):
    rng = np.random.default_rng(seed)
    market = chain(rng.uniform(5, 80, 4), rng.dirichlet([4, 4, 4]), rng.uniform(0, 0.5), stores=3, cost=10)
    least, terms = rng.uniform(0.6, 0.9), {"multiple": 1 + seed % 2, "carton_size": 1 + 3 * (seed % 3 == 0)}
    buy = bought(market, leftover_value=0.8, least_sell_through=least, **terms)
    assert 0 < buy.totals.units < bought(market, leftover_value=0.8, **terms).totals.units
    assert (buy.styles["sell_through"] >= least - 0.01).all()


def test_a_list_with_reorders_is_both_orders_and_they_share_a_budget():
    market, listed = chain([40, 9], [0.3, 0.7]), (ListedStyle("New", "A", 24), ListedStyle("B", units=3))
    both = bought(market, listed=listed, and_reorders=True)
    assert sorted(both.styles["style"]) == ["A", "B", "New"] and sum(by_size(both, "B")) == 3
    assert by_size(both, "A") == by_size(bought(market), "A")
    assert by_size(both, "New") == by_size(bought(market, listed=listed), "New")
    tight = bought(market, listed=listed, and_reorders=True, budget=37 * market.cost[0])
    assert sum(by_size(tight, "A")) == 10
