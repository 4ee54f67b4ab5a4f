"""The planner's spreadsheet, and how an order sells: each against a calculation by hand."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize.backtesting.cuts import end_days
from stylesize.backtesting.prices_paid import share_of_full_price
from stylesize.backtesting.results import ForecastError
from stylesize.backtesting.selling import PlacedOrder, Refills, units_sold
from stylesize.backtesting.spreadsheet_rules import RateOfSaleRule, Spreadsheet, rules_for, spreadsheet_order
from stylesize.chain.buying import BuyTerms
from stylesize.history import History
from tests.backtesting.histories import exact
from tests.forecasting.chains import history_of, steady


def weekly(past, rule):
    return Spreadsheet(past, int(end_days(past)[-1])).weekly_demand(rule)


def test_the_plain_rules():
    past = exact([4] * 4 + [8, 8, 16, 24])
    found = {rule.name: weekly(past, rule).ravel().tolist() for rule in rules_for(History((past,)))}
    assert found == {
        "Last 2 weeks": [5, 10, 5],
        "Last 4 weeks": [3.5, 7, 3.5],
        "Last 8 weeks": [2.25, 4.5, 2.25],
    }


def test_per_day_in_stock():
    past = replace(exact([8] * 8, opening=99), in_stock_share=np.full((8, 3), 0.5))
    assert weekly(past, RateOfSaleRule(4)).sum() == 8
    assert weekly(past, RateOfSaleRule(4, in_stock=True)).sum() == pytest.approx(16)


def test_the_size_curve_is_not_misled_by_a_size_that_was_out_in_the_busy_weeks():
    past = exact([4] * 4 + [40] * 4, opening=99)
    had_it = np.where((past.period >= 4)[:, None], [1, 0, 1], 1)
    past = replace(past, sold=past.sold * had_it, opening=past.opening * had_it)
    found = weekly(past, RateOfSaleRule(4, in_stock=True))
    assert found.ravel() == pytest.approx([10, 20, 10], rel=0.01)


@pytest.mark.parametrize("opening", [None, 999])
def test_a_capable_planner_leaves_sale_weeks_out_and_does_not_reorder_a_clearance(opening):
    past = exact([8] * 6 + [80, 120], opening, paid=[50] * 5 + [45, 30, 30])
    rules = {rule.name: rule for rule in rules_for(History((past,)))}
    capable = "in stock at full price" if opening else "at full price"
    assert weekly(past, rules["Last 4 weeks"]).sum() == (8 + 8 + 80 + 120) / 4
    assert weekly(past, rules[f"Last 4 weeks, {capable}"]).sum() == pytest.approx(8)
    assert weekly(past, rules[f"Last 2 weeks, {capable}"]).sum() == 0


def test_a_price_is_weighted_by_units_and_kept_through_a_week_with_no_sale():
    past = history_of(steady(3, 2, 1), stock=99).ranges[0]
    sold = np.outer([0, 3, 0, 0, 1, 0], [1, 0, 0])  # the first store's three weeks, and then the second's
    past = replace(past, sold=sold, paid=[np.nan, 20, np.nan, np.nan, 40, np.nan])
    assert share_of_full_price(past).ravel().tolist() == [1, 0.5, 0.5]


def test_a_planner_keeps_to_the_suppliers_terms_too():
    demand = np.array([[[1.4, 2.8, 1.4], [2, 4, 2], [10, 20, 10]]])
    assert spreadsheet_order(demand, BuyTerms(4)).tolist() == [[1, 3, 1], [2, 4, 2], [10, 20, 10]]
    order = spreadsheet_order(demand, BuyTerms(4, style_minimum=10, multiple=3, carton_size=12))
    assert order.tolist() == [[0, 0, 0], [3, 6, 3], [9, 18, 9]]


@pytest.mark.parametrize(("stocking", "sold"), [("pooled", [9, 1]), ("refilled", [3, 5]), ("pushed", [5, 0])])
def test_an_order_sells_as_the_stores_are_stocked(stocking, sold):
    """Ten units for two stores that each expect one a week. All the shoppers come to the first."""
    expected, demand = np.ones((2, 1, 1)), np.array([[9, 0], [9, 0]]).reshape(2, 2, 1, 1)
    order = PlacedOrder.of(np.array([[10]]), expected, BuyTerms(2, stocking=stocking))
    # Each store wants 1 + 1.28 units: the first gets 3 and the second 2, and the first then gets the other 5.
    refills = Refills(expected, cover=1, period_weeks=1) if stocking == "refilled" else None
    demand = demand.sum(axis=1, keepdims=True) if stocking == "pooled" else demand
    assert units_sold(order, demand, refills).ravel().tolist() == sold


def test_wape_and_bias():
    error = ForecastError.of(np.array([[6.0, 6], [1, 2]]), np.array([[3, 7], [5, 5]]))
    assert (error.wape, error.wape_by_size, error.bias) == ((2 + 7) / 20, (3 + 1 + 4 + 3) / 20, -5 / 20)
    both = ForecastError.total([error, ForecastError.of(np.array([[85.0]]), np.array([[80]]))])
    assert (both.wape, both.bias) == (14 / 100, 0)
