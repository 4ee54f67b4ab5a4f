"""The forecast recovers demand that is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from stylesize import (
    Adjustments,
    ChainProblem,
    FitOptions,
    InputError,
    allocate,
    choice_probabilities,
    fit,
    weeks_ahead,
)
from stylesize.choice import weekly_demand
from stylesize.forecasting.dispersion import expected_shortfall
from stylesize.forecasting.shelf_time import _time_to_sell_out, hidden_sales
from stylesize.forecasting.tables import demand_by_style
from stylesize.history import History, StockCount
from stylesize.reports.forecast.findings import demand_finding
from testkit.notes import figures, names, note_on
from tests.forecasting.chains import fitted, forecast, history_of, steady


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_market_is_remembered_whole(seed):
    market = fitted(steady(weeks=40, rate=3), seed=seed)
    past = history_of(steady(weeks=40, rate=3), seed=seed).ranges[0]
    # The last two weeks would be 20% from the whole history's mean.
    weekly = np.bincount(past.style, past.sold.sum(axis=1)) / 40
    assert forecast(market).sum(axis=0) == pytest.approx(weekly, rel=0.1)
    assert forecast(market).sum() == pytest.approx(96, rel=0.06)
    assert weeks_ahead(market, 8).spread.in_one_store.max() < 0.08


def test_styles_are_followed_as_they_are_now():
    demand = steady()
    demand[18:, :, 0] *= 3
    demand[18:, :, 1] /= 3
    demand[:22, :, 2] = 0
    demand[16:, :, 3] = 0
    market = fitted(demand)
    assert forecast(market, 2).sum(axis=0)[:5] == pytest.approx([144, 16, 48, 0, 48], rel=0.25)
    note = note_on("stopped", weeks_ahead(market, 8).notes)
    assert (note.kind, figures(note.text), names(note.text)) == ("assumption", [1], ["T3"])
    revived = forecast(market, 2, adjustments=Adjustments(revived=("T3",)))
    assert revived[:, 3].sum() == pytest.approx(48, rel=0.3)


def test_styles_that_all_fade_are_expected_to_go_on_fading():
    age = np.arange(48)[:, None, None] - np.arange(-10, 40)
    demand = np.where(age >= 0, 60 * 0.88 ** np.maximum(age, 0), 0) * np.ones((1, 2, 1))
    expected = forecast(fitted(demand[:40])).sum()
    assert expected == pytest.approx(demand[40:].sum() / 8, rel=0.15)
    assert expected < 0.8 * demand[39].sum()


def test_a_closed_store_gets_nothing_until_reopened_and_a_late_file_closes_none():
    demand = steady()
    demand[20:, 0] = demand[25:, 1] = 0
    market = fitted(demand)
    assert forecast(market).sum(axis=1) == pytest.approx([0, 96, 96, 96], rel=0.1)
    assert "'Shop 0'" in weeks_ahead(market, 8).notes[-1].text
    assert forecast(market, adjustments=Adjustments(reopened="Shop 0"))[0].sum() == pytest.approx(96, rel=0.1)


def test_a_sold_out_style_has_not_stopped_but_one_that_sits_on_the_shelf_has():
    demand, stock = steady(), np.full((26, 4, 8, 3), 30)
    stock[19:, :, 0] = 0
    demand[19:, :, 1] = 0
    assert forecast(fitted(demand, stock=stock)).sum(axis=0)[:3] == pytest.approx([48, 0, 48], rel=0.2)


def test_one_unit_that_sold_at_once_does_not_make_a_best_seller():
    stock = np.full((26, 4, 8, 3), 30)
    stock[:, :, 0] = 0
    stock[20, :, 0, 1] = [1, 0, 0, 0]
    assert 0 < forecast(fitted(steady(), stock=stock))[:, 0].sum() < 2


def test_sell_outs_do_not_lower_the_forecast():
    stock = np.full((26, 4, 8, 3), 30)
    stock[:, :, 0] = [2, 5, 3]
    stock[10:, :, 1, 1] = 0
    history = history_of(steady(), stock=stock)
    market = fit(history).model.ranges[0]
    assert forecast(market).sum(axis=0)[:2] == pytest.approx([48, 48], rel=0.12)
    past = history.ranges[0]
    assert (past.sold + hidden_sales(past, market))[past.style == 1].sum(axis=0) == pytest.approx(
        [312, 624, 312], rel=0.15
    )


@pytest.mark.parametrize("weeks", [[25], [24, 25], [22, 23], [10, 11, 12]])
def test_sale_weeks_do_not_pass_for_ordinary_ones(weeks):
    demand = steady()
    demand[weeks] *= 3
    assert forecast(fitted(demand)).sum() == pytest.approx(384, rel=0.2 if weeks[-2:] == [24, 25] else 0.08)


def test_a_markdown_does_not_pass_for_demand_at_full_price():
    demand, paid = steady(), np.full((26, 8), 50.0)
    for style, weeks in ((0, slice(20, 26)), (1, slice(8, 12))):
        demand[weeks, :, style] *= 3
        paid[weeks, style] = 30
    revived = forecast(fitted(demand, price_paid=paid), adjustments=Adjustments(revived="T0"))
    assert revived[:, 0].sum() == pytest.approx(48, rel=0.25)


def test_the_sentence_says_when_recent_sales_were_a_sale():
    demand = steady()
    demand[24:] *= 3
    market = fitted(demand)
    assert demand_finding(market, weeks_ahead(market, 8), 8).detail.endswith(
        "2 sale or peak weeks among them."
    )


def test_a_last_week_that_is_only_begun_does_not_pass_for_a_slump():
    demand = steady()
    demand[-1] *= 0.3
    assert forecast(fitted(demand)).sum() == pytest.approx(384, rel=0.08)


def test_a_lasting_change_in_trade_is_followed():
    demand = steady(weeks=30)
    demand[22:] *= 0.5
    assert forecast(fitted(demand)).sum() == pytest.approx(192, rel=0.12)


def test_a_rise_that_has_lasted_two_months_is_no_sale():
    demand = steady(weeks=30)
    demand[21:] *= 2
    assert forecast(fitted(demand)).sum() == pytest.approx(768, rel=0.12)


def test_last_years_season_is_used():
    season = 1 + 2 * np.isin(np.arange(110) % 52, range(46, 52))
    demand = steady(weeks=110) * season[:, None, None]
    market = fitted(demand[:98])
    assert forecast(market, 6).sum() == pytest.approx(3 * 384, rel=0.25)
    assert forecast(market, 6, start=8).sum() == pytest.approx(384, rel=0.15)


def test_last_years_clearance_of_other_styles_is_no_season():
    demand = steady(weeks=52, styles=64, rate=0)
    demand[:5, :, 4:] = 20
    demand[:36, :, :2] = np.append(np.full(5, 20), np.full(31, 2))[:, None, None]
    demand[30:, :, 2:4] = 10
    assert forecast(fitted(demand), 2).sum() == pytest.approx(80, rel=0.25)


def test_the_stock_count_outlasts_a_filter():
    past = history_of(steady(), stock=30).ranges[0]
    count = StockCount(np.array([0, 3]), np.array([1, 2]), np.array([[1, 2, 3], [4, 5, 6]]))
    history = History((replace(past, on_hand=count),))
    on_hand = fit(history, FitOptions(without_stores="Shop 0")).model.ranges[0].forecast.recent.on_hand
    assert on_hand[2, 2].tolist() == [4, 5, 6] and on_hand.sum() == 15


@pytest.mark.parametrize("with_stock", [True, False])
def test_a_store_keeps_its_store_by_style_effect_and_gets_only_what_it_carries(with_stock):
    demand = steady()
    demand[:, 0, 0], demand[:, 1, 0], demand[:, 2, 1] = 36, 0, 3
    market = fitted(demand, stock=(60 * (demand > 0))[..., None] if with_stock else None)
    expected = forecast(market)
    assert [*expected[:3, 0], expected[2, 1]] == pytest.approx([36, 0, 12, 3], rel=0.25)
    units = allocate(ChainProblem(weeks_ahead(market, 8), 8)).units
    assert not units[1, 0].any() and units[0, 0].all()
    assert forecast(market, adjustments=Adjustments(everywhere="T0"))[1, 0] > 8


def test_the_planner_sets_the_total_or_a_lift():
    market = fitted(steady())
    assert 8 * forecast(market, adjustments=Adjustments(total=5000)).sum() == pytest.approx(5000)
    assert forecast(market, adjustments=Adjustments(lift=1.5)) == pytest.approx(1.5 * forecast(market))
    average = weeks_ahead(market, 8, adjustments=Adjustments(average=True))
    assert average.spread is None and (average.attraction == market.attraction).all()
    with pytest.raises(InputError, match="above 0"):
        Adjustments(lift=0)


def test_the_market_ahead_sells_the_forecast_by_the_papers_own_equation():
    market = fitted(steady())
    ahead, forecast = weeks_ahead(market, 1), market.forecast
    for m, store in enumerate(ahead.stores):
        bought = store.weekly_visitors * choice_probabilities(ahead.at_store(store), ahead.made).sum(axis=1)
        assert bought == pytest.approx(forecast.rate[m] * np.exp(-forecast.decay / 2), rel=1e-5)


def test_a_styles_range_holds_about_four_times_in_five_when_styles_wander():
    held = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        wander = np.exp(rng.normal(-0.01, 0.15, (38, 1, 60)).cumsum(axis=0))
        demand = steady(weeks=38, styles=60, rate=5) * wander
        table = demand_by_style(weeks_ahead(fitted(demand[:30], seed=seed), 8), 8)
        came = rng.poisson(demand[30:].sum(axis=(0, 1)))
        held += list((table["low"] <= came) & (came <= table["high"]))
    assert 0.7 < np.mean(held) < 0.9


@pytest.mark.parametrize(("mean", "variance"), [(0.4, 0.5), (7.3, 0.1), (120, 1.5)])
def test_expected_shortfall_against_a_sum(mean, variance):
    units = np.arange(int(mean) + 1)
    by_hand = (mean - units) @ stats.nbinom.pmf(units, 1 / variance, 1 / (1 + mean * variance))
    assert expected_shortfall(np.array(mean), np.array(variance)) == pytest.approx(by_hand)


@pytest.mark.parametrize("seed", range(3))
def test_a_styles_interval_against_drawn_seasons(seed):
    ahead, rng = weeks_ahead(fitted(steady(weeks=5, styles=3), seed=seed), 8), np.random.default_rng(seed)
    error, demand = ahead.spread, 8 * weekly_demand(ahead).sum(axis=2)
    for variance, shape in ((error.common, (1, 1)), (error.style, (1, 3)), (error.local, (4, 3))):
        variance = np.maximum(variance, 1e-9)
        demand = demand * rng.gamma(1 / variance, variance, (20_000, *shape))
    drawn = np.quantile(rng.poisson(demand.sum(axis=1)), [0.1, 0.9], axis=0)
    assert pytest.approx(drawn, rel=0.05) == demand_by_style(ahead, 8)[["low", "high"]].to_numpy().T


def test_time_to_sell_out_against_an_integral():
    last_arrival = stats.gamma(3, scale=1 / 8)
    by_hand = integrate.quad(lambda time: time * last_arrival.pdf(time), 0, 1)[0] / last_arrival.cdf(1)
    assert _time_to_sell_out(np.array([3]), np.array([8.0])) == pytest.approx([by_hand])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 60), st.integers(1, 3), st.integers(1, 4), st.booleans())
def test_any_history_gives_a_finite_forecast_without_a_warning(seed, weeks, stores, styles, with_stock):
    rng = np.random.default_rng(seed)
    demand = rng.lognormal(0, 2, (weeks, stores, styles)) * (rng.random((weeks, 1, styles)) < rng.random())
    demand[rng.integers(weeks), 0, 0] = 40
    stock = rng.integers(0, 4, (*demand.shape, 3)) + 5 * (demand[..., None] == 40) if with_stock else None
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        table = demand_by_style(weeks_ahead(fitted(demand, stock=stock, seed=seed), 8), 8)
    assert np.isfinite(table[["demand", "low", "high"]]).all(axis=None)
    # By Markov's inequality, and since forecast error only lowers the low end of chance alone.
    assert (table["high"] <= 10 * table["demand"]).all()
    assert (table["low"] <= stats.poisson.ppf(0.1, table["demand"]) + 1).all()
    assert table["demand"].sum() <= 8 * 30 * demand.sum(axis=(1, 2)).max()


@pytest.mark.parametrize(("last_week", "warned"), [(2 / 7, True), (0.8, False)])
def test_a_last_week_that_may_be_cut_short_is_warned_of(last_week, warned):
    demand = steady(weeks=8)
    demand[-1] *= last_week
    notes = fit(history_of(demand)).ranges[0].notes_about("demand")
    assert any(note.kind == "warning" and "2024-02-19" in note.text for note in notes) == warned
