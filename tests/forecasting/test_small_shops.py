"""Young, slow and irregular shops get the order that their owner would work out by hand."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stylesize as ss
from tests.forecasting.chains import fitted, forecast, steady

CASES = Path(__file__).parents[1] / "samples" / "forecast_cases"
RUN = {"S": 1, "M": 2, "L": 1}


def sales(style, runs_by_week, *, store="Shop", run=RUN):
    """Lines for so many size runs in each week from 6 January 2025."""
    return pd.DataFrame(
        {"date": str(date(2025, 1, 6) + timedelta(weeks=week)), "store": store, "style": style, "size": size}
        | {"quantity": runs * units, "price": 50, "cost": 20}
        for week, runs in enumerate(runs_by_week)
        for size, units in run.items()
        if runs
    )


def model_of(*tables):
    return ss.fit(ss.read_history(list(tables))).model


def demand(model):
    return ss.forecast(model, weeks=8).groupby("style")["demand"].sum()


def ordered(model):
    return ss.buy(model, weeks=8).lines.groupby("style")["units"].sum()


def said(model):
    return [note.text for note in ss.forecast(model, weeks=8).notes]


def test_a_young_shop_that_adds_styles_is_not_fading():
    model = model_of(CASES / "young-shop-order-collapses.csv")
    assert demand(model)["Marlow"] == pytest.approx(32, rel=0.15)
    assert 70 <= ordered(model).sum() <= 100


def test_a_shop_that_adds_a_steady_style_every_week_keeps_each_ones_rate():
    model = model_of(pd.concat(sales(f"Style {n}", [0] * n + [2] * (16 - n)) for n in range(14)))
    assert demand(model).tolist() == pytest.approx([64] * 14, rel=0.05)


def test_one_sale_in_a_range_of_its_own_is_not_a_sale_a_week():
    order = ordered(model_of(CASES / "one-sale-in-own-range.csv"))
    assert order["Alder"] == pytest.approx(33, abs=3) and order.get("Briar", 0) <= 2


@pytest.mark.parametrize("week", [9, 18, 19])
def test_one_late_sale_counts_against_all_the_shops_weeks(week):
    for run in ({"W32": 1}, {"M": 1}):
        model = model_of(pd.concat([sales("Tee", [3] * 20), sales("Rare", [0] * week + [1], run=run)]))
        assert ordered(model).get("Rare", 0) <= 2


def test_a_stalls_quiet_weeks_are_weeks():
    model = model_of(CASES / "quiet-weeks-dropped.csv")
    assert demand(model).sum() == pytest.approx(160, rel=0.05)
    assert ordered(model).sum() == pytest.approx(160, rel=0.15)
    assert not any("gaps" in text for text in said(model))


def test_irregular_fairs_count_for_the_weeks_between_them():
    runs = np.zeros(30, int)
    runs[[0, 2, 7, 10, 11, 16, 19, 24, 26, 29]] = 15
    assert demand(model_of(sales("Tee", runs))).sum() == pytest.approx(8 * 600 / 30, rel=0.2)


def test_a_monthly_stall_beside_a_shop_is_neither_closed_nor_weekly():
    model = model_of(pd.concat([sales("Tee", [10] * 24), sales("Tee", [10, 0, 0, 0] * 6, store="Stall")]))
    by_store = ss.forecast(model, weeks=8).groupby("store")["demand"].sum()
    assert by_store.to_dict() == pytest.approx({"Shop": 320, "Stall": 80}, rel=0.25)


def test_one_silent_fortnight_in_a_busy_shop_is_a_gap_and_is_named():
    model = model_of(sales("Tee", [10] * 12 + [0, 0] + [10] * 3))
    assert demand(model).sum() == pytest.approx(320, rel=0.03)
    assert any("2025-03-31" in text and "2025-04-07" in text for text in said(model))


def test_a_count_tells_sold_out_from_stopped():
    model = model_of(CASES / "sold-out-taken-as-stopped.csv", CASES / "sold-out-taken-as-stopped-stock.csv")
    lines = ss.buy(model, weeks=8).lines.set_index("style")
    assert lines.loc["Hit", "units"].tolist() == pytest.approx([40, 80, 40], rel=0.12)
    assert (
        "Sold out" in lines.loc["Hit", "check"].iloc[0] and "20 a week" in lines.loc["Hit", "check"].iloc[0]
    )
    assert "Dud" not in lines.index


def test_a_stray_unit_or_a_short_silence_still_counts_as_sold_out():
    silent_weeks = {"Steady": 0, "Stray": 6, "Just out": 2, "Long gone": 15}
    lines = pd.concat(sales(style, [10] * (24 - weeks)) for style, weeks in silent_weeks.items())
    count = pd.DataFrame({"store": "Shop", "style": ["Steady", "Stray"], "size": "S", "on_hand": [90, 1]})
    expected = demand(model_of(lines, count)).to_dict()
    assert expected == pytest.approx({"Steady": 320, "Stray": 320, "Just out": 320}, rel=0.08)


def test_slow_and_lumpy_sellers_have_not_stopped():
    rates = {"Steady": [5] * 40, "Lumpy": [6, 0, 0, 0, 0] * 8, "Dead": [5] * 35}
    slow = sales("Slow", [1, *[0] * 11] * 3 + [0] * 4, run={"M": 1})
    model = model_of(pd.concat([slow, *(sales(style, runs) for style, runs in rates.items())]))
    assert set(demand(model).index) == {"Steady", "Lumpy", "Slow"}


def test_a_store_that_trades_in_another_range_has_not_closed():
    shoes = {"38": 1, "39": 2, "40": 1}
    lines = [sales("Tee", [5] * 24, store=store) for store in ("North", "South")]
    lines += [
        sales("Boot", [3] * weeks, store=store, run=shoes) for store, weeks in (("North", 24), ("South", 18))
    ]
    lines += [sales("Tee", [5] * 18, store="Shut"), sales("Boot", [3] * 18, store="Shut", run=shoes)]
    model = model_of(pd.concat(lines))
    for market in model.ranges:
        assert np.array(market.forecast.stores)[market.forecast.closed].tolist() == ["Shut"]
    boots = ss.forecast(model, weeks=8).query("style == 'Boot'").groupby("store")["demand"].sum()
    assert 0 < boots["South"] < 0.5 * boots["North"]


def test_slow_sellers_on_a_short_history_are_not_forecast_low():
    """Their first sales come late, which once read as launches that then faded."""
    forecasts, truths = [], []
    for seed in range(4):
        rates = steady(weeks=13, stores=1, styles=300, rate=1) * np.random.default_rng(seed).lognormal(
            -1, 1, 300
        )
        market = fitted(rates, seed=seed)
        forecasts.append(forecast(market, 13).sum())
        truths.append(sum(rates[0, 0, int(style[1:])] for style in market.styles))
    assert sum(forecasts) == pytest.approx(sum(truths), rel=0.06)
