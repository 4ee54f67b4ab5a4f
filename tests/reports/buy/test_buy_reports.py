"""What is said of a buy and of an allocation."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from stylesize.chain import ChainProblem, Packs, allocate
from stylesize.chain.buying import BuyTerms, RangeToBuy, make_buy
from stylesize.forecasting import Adjustments, weeks_ahead
from stylesize.reading.buy_list import ListedStyle
from stylesize.reports.allocation.findings import allocation_finding, shortage_sentence
from stylesize.reports.allocation.sheets import chain_workbook
from stylesize.reports.buy.findings import buy_finding
from stylesize.reports.buy.sheets import buy_workbook
from stylesize.ui.buy.chain_results import shortage_series
from testkit.notes import figures
from tests.chain.buying.buys import bought, chain
from tests.forecasting.chains import fitted, steady
from tests.shops import small_workspace


def test_unmet_demand_that_would_not_pay_is_not_shown_as_worth_buying():
    market, supply = chain([40], [0.5, 0.5], stores=2, cost=120), np.array([[2, 2]])
    losing = allocate(ChainProblem(market, 1, supply=supply))
    assert losing.supply.short.sum() > 30
    assert not shortage_series(losing)["More would pay at cost"].any()
    paying = allocate(ChainProblem(replace(market, cost=[40]), 1, supply=supply))
    assert shortage_series(paying)["More would pay at cost"].all()
    assert figures(shortage_sentence(paying))[0] == paying.supply.worth_buying.sum()
    assert set(figures(shortage_sentence(losing))) <= set(map(float, market.sizes))


def test_handling_saved_by_packs_is_not_called_a_gain_over_a_split_by_traffic():
    market = chain([400], [0.5, 0.5], stores=2, currency="EUR")
    allocation = allocate(
        ChainProblem(market, 1, supply=np.array([[12, 12]]), packs=Packs(6, handling_cost=5))
    )
    assert allocation.supply.gain.amount == 120
    detail = allocation_finding(allocation).detail
    assert figures(detail) == [120] and "same" in detail and "handling" in detail
    assumptions = dict(
        openpyxl.load_workbook(io.BytesIO(chain_workbook(allocation)))["Chain assumptions"].values
    )
    assert assumptions["The plan"].count("€2,400") == 3  # the profit, and both ends of its interval


def test_an_order_far_from_recent_sales_says_so():
    market = small_workspace().fit.model.ranges[0]

    def details(times):
        ahead = weeks_ahead(
            market, 40, adjustments=Adjustments(total=times * 10 * market.forecast.recent.sold.sum())
        )
        buy = make_buy([RangeToBuy(market, ahead)], BuyTerms(40))
        return buy_finding(buy).detail, allocation_finding(allocate(ChainProblem(ahead, 40)), market).detail

    for detail in details(4):
        units, at_the_recent_rate, *_ = figures(detail)
        assert at_the_recent_rate == 10 * market.forecast.recent.sold.sum() and "above" in detail
        assert units == pytest.approx(4 * at_the_recent_rate, rel=0.05)
    assert details(1) == ("", "")


def test_a_pools_profit_is_qualified_only_where_it_rests_on_fetching():
    thin, deep = (buy_finding(bought(chain([demand], [0.5, 0.5], stores=20), 12)) for demand in (1, 400))
    assert ["refills" in found.answer + found.detail for found in (thin, deep)] == [True, False]
    assert "loses" in thin.answer and thin.detail == ""


def test_an_order_that_is_mostly_left_over_says_so():
    def buy_of(units):
        listed = (ListedStyle("New", like=market.styles[0], units=units),)
        return bought(market, listed=listed, leftover_value=0.5)

    market = chain([400], [0.5, 0.5])
    deep = buy_of(4000)
    left_over, worth, to_check = figures(buy_finding(deep).detail)
    assert (left_over, worth) == (round(100 * (1 - deep.styles["sell_through"][0])), 50)
    assert figures(buy_finding(buy_of(20)).detail) == [to_check]


def test_a_rate_of_sale_from_sale_weeks_is_named_and_sales_alone_claim_no_full_shelves():
    market = fitted(steady())
    recent = replace(market.forecast.recent, sold=3 * market.forecast.recent.sold, sale_weeks=3)
    market = replace(market, forecast=replace(market.forecast, recent=recent))
    to_buy = RangeToBuy(market, weeks_ahead(market, 8), warehouse=np.ones(market.shape, int))
    detail = buy_finding(make_buy([to_buy], BuyTerms(8))).detail
    assert "the forecast" in detail and "every size in stock" not in detail
    _, at_the_recent_rate, sale_weeks = figures(detail)
    assert (at_the_recent_rate, sale_weeks) == (2 * recent.sold.sum(), 3)


def test_the_forecast_by_range_says_that_it_leaves_out_new_styles():
    market = chain([400], [0.5, 0.5])
    buy = bought(market, listed=(ListedStyle("New", like=market.styles[0]),))
    by_range = dict(
        zip(*openpyxl.load_workbook(io.BytesIO(buy_workbook(buy, [])))["By range"].values, strict=True)
    )
    assert buy.styles["forecast"].sum() > 0
    assert by_range["forecast without new styles"] == 0


def test_a_store_that_gets_nothing_is_not_counted_as_stocked():
    market = chain([400], [0.5, 0.5], stores=3)
    closed = replace(market.stores[0], taste=np.zeros(1))
    allocation = allocate(ChainProblem(replace(market, stores=(closed, *market.stores[1:])), 1))
    assert figures(allocation_finding(allocation).answer)[0] == 2


def test_an_order_that_rests_on_lost_sales_says_so_and_shows_the_cover_that_it_makes():
    market = fitted(steady(weeks=8, stores=2, styles=2), stock=40)
    recent = market.forecast.recent
    usual = make_buy([RangeToBuy(market, weeks_ahead(market, 8), net_of_stock=False)], BuyTerms(8))
    assert buy_finding(usual).detail == ""
    lines = usual.styles
    weeks = lines["units"] / (lines["sold_lately"] / recent.weeks)
    assert np.allclose(lines["cover_after"], weeks.astype(float), atol=0.05)
    halved = replace(usual, styles=lines.assign(sold_lately=25 * recent.weeks, forecast=50 * 8))
    assert figures(buy_finding(halved).detail) == [2]
