"""Markdowns in the history, and the promotions that a planner enters."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stylesize as ss
from stylesize import Adjustments, InputError, Model, Promotion, weeks_ahead
from stylesize.cli import main
from stylesize.documents import parse_document
from stylesize.whatif import Scenario
from stylesize.whatif.scenario import scenario_from_document, scenario_to_dict
from tests.forecasting.chains import fitted, forecast, steady

RESPONSE = 4.0


def marked_down(*markdowns, weeks=26):
    """Each is (styles, weeks, share off). Demand is 48 a week for each of 8 styles at full price."""
    off = np.zeros((weeks, 8))
    for styles, when, share in markdowns:
        off[when, styles] = share
    lift = np.exp(RESPONSE * np.maximum(off - 0.1, 0))
    return fitted(steady(weeks) * lift[:, None], price_paid=50 * (1 - off))


@pytest.fixture(scope="module")
def plain():
    return fitted(steady())


@pytest.fixture(scope="module")
def clearing():
    """T0 has been 40% off for six weeks and T1 for one. T2 had a sale long ago."""
    return marked_down((0, slice(20, 26), 0.4), (1, slice(25, 26), 0.4), (2, slice(8, 12), 0.4))


def promoting(**promotion):
    return Adjustments(promotions=(Promotion(**promotion),))


def test_what_is_being_cleared_is_not_reordered_and_its_line_says_so(clearing):
    bought = ss.buy(Model((clearing,)), weeks=8)
    styles = bought.styles.set_index("style")
    assert styles.loc["T0", "units"] == 0 and "cleared at 40%" in styles.loc["T0", "check"]
    assert styles.loc[["T1", "T2"], "forecast"].tolist() == pytest.approx([384, 384], rel=0.15)
    assert any("cleared" in note.text and "'T0'" in note.text for note in bought.notes)
    revived = ss.buy(Model((clearing,)), weeks=8, revive=["T0"]).styles.set_index("style")
    assert revived.loc["T0", "forecast"] == pytest.approx(384, rel=0.25) and revived.loc["T0", "units"] > 0


def test_stock_that_is_owned_still_meets_the_clearances_demand(clearing):
    now = 48 * np.exp(RESPONSE * 0.3)
    weekly = (
        ss.forecast(Model((clearing,)), weeks=26, by="week")
        .query("style == 'T0'")
        .groupby("week")["demand"]
        .sum()
    )
    assert 0.75 * now < weekly.iloc[0] < 1.1 * now and weekly.iloc[-1] == pytest.approx(48, rel=0.3)


def test_a_sale_of_the_whole_range_is_no_clearance():
    market = marked_down((slice(None), slice(22, 26), 0.3))
    assert forecast(market).sum() == pytest.approx(384, rel=0.15)


@pytest.mark.parametrize(("styles", "since", "weeks"), [(slice(None), 0, 6), (0, 6, 26)])
def test_a_discount_that_never_ends_is_the_price(styles, since, weeks):
    market = marked_down((styles, slice(since, None), 0.3), weeks=weeks)
    assert forecast(market)[:, 0].sum() == pytest.approx(48 * np.exp(RESPONSE * 0.2), rel=0.1)
    assert weeks_ahead(market, 8).price[0] == pytest.approx(35)
    assert weeks_ahead(replace(market, price=np.full(8, 36.0)), 8).price[0] == 36


def test_promotions_that_run_every_week_are_part_of_an_ordinary_one():
    market = marked_down(*((week % 8, week, 0.3) for week in range(26)))
    lift = np.exp(RESPONSE * 0.2)
    assert forecast(market).sum() == pytest.approx(48 * (7 + lift), rel=0.06)
    assert weeks_ahead(market, 8).price == pytest.approx((7 * 50 + lift * 35) / (7 + lift), rel=0.02)


def test_the_response_is_measured_where_prices_changed_and_else_assumed(clearing, plain):
    assert clearing.forecast.markdowns.response == pytest.approx(RESPONSE, abs=0.7)
    for market, word in ((clearing, "measured from"), (plain, "assumed")):
        notes = weeks_ahead(market, 8, adjustments=promoting(markdown=0.3)).notes
        assert any(
            note.kind == "assumption" and "30% off" in note.text and word in note.text for note in notes
        )


@pytest.mark.parametrize("average", [False, True])
def test_a_promotion_moves_only_its_styles_and_weeks_and_the_price_is_that_paid(plain, average):
    before = Adjustments(average=average)
    after = replace(
        promoting(styles="T1", first_week=3, last_week=4, markdown=0.3, lift=1.2), average=average
    )
    lift = 1.2 * np.exp(2.5 * 0.2)
    ratio = forecast(plain, adjustments=after).sum(axis=0) / forecast(plain, adjustments=before).sum(axis=0)
    assert ratio == pytest.approx([1, (6 + 2 * lift) / 8, *[1] * 6], rel=0.005)
    price = (6 * 50 + 2 * lift * 35) / (6 + 2 * lift)
    assert weeks_ahead(plain, 8, adjustments=after).price == pytest.approx([50, price, *[50] * 6], rel=0.005)
    assert weeks_ahead(plain, 4, start=4, adjustments=after).price[1] == 50


def test_the_buys_profit_is_at_the_price_paid(plain):
    style = ss.buy(Model((plain,)), weeks=8, promotions=[Promotion(markdown=0.3)]).styles.iloc[0]
    by_hand = style["units"] * (35 * style["sell_through"] - 20)
    assert style["added_profit"] == pytest.approx(by_hand, rel=0.005)


def test_nothing_is_bought_to_be_sold_below_cost(plain):
    bought = ss.buy(Model((plain,)), weeks=8, promotions=[Promotion(first_week=7, markdown=0.7)])
    assert bought.styles["forecast"].sum() == pytest.approx(6 * forecast(plain, 6).sum(), rel=0.01)
    assert any(note.kind == "warning" and "cost or below" in note.text for note in bought.notes)


def test_a_saved_promotion_keeps_its_dates_when_the_history_grows():
    ahead = promoting(first_week=3, last_week=3, lift=2, counted_from="2024-07-01")
    scenario = Scenario("Tees", ahead=ahead)
    saved = parse_document(
        json.dumps({"format": 1} | scenario_to_dict(scenario)).encode(), "saved", "scenario", 1
    )
    assert scenario_from_document(saved) == scenario
    later = fitted(steady(weeks=28))
    assert forecast(later, 1, adjustments=ahead) == pytest.approx(2 * forecast(later, 1))


def test_the_forecast_by_week_follows_a_file_of_promotions_and_adds_up(plain, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ss.save_model(Model((plain,)), "model.json")
    (tmp_path / "sale.csv").write_text(
        "Style,First week,Last week,Markdown,Lift\nt1,2024-07-10,2,30%,\n,4,,,3\n"
    )
    for by in ("week", "style"):
        flags = ["--weeks", "3.5", "--promotions", "sale.csv", "--by", by, "--out", f"{by}.csv"]
        assert main(["forecast", "model.json", *flags]) == 0
    weeks = pd.read_csv("week.csv")
    assert list(weeks) == ["week", "store", "style", "demand"]
    assert weeks.groupby("style")["demand"].sum().tolist() == pytest.approx(
        pd.read_csv("style.csv")["demand"], abs=0.01
    )
    t1 = weeks.query("style == 'T1'").groupby("week")["demand"].sum()
    assert t1.index[[0, -1]].tolist() == ["2024-07-01", "2024-07-22"]
    assert (t1 / t1.iloc[0]).tolist() == pytest.approx([1, np.exp(0.5), 1, 3 / 2], rel=0.02)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ({"style": "Nope", "markdown": "30"}, "row 1: There is no style 'Nope'"),
        ({"markdown": "95%"}, "95%"),
        ({"markdown": "-0.3"}, "-30%"),
        ({"lift": "nan"}, "lift is nan"),
        ({"first_week": "5", "last_week": "2", "lift": "2"}, "week 5 to week 2"),
        ({"first_week": "1/7/2024", "lift": "2"}, "is no week"),
        ({"last_week": "2023-01-01", "lift": "2"}, "before the forecast"),
        ({"product": "T1", "markdown": "30"}, "'product'"),
    ],
)
def test_a_bad_promotion_is_refused(plain, row, complaint):
    with pytest.raises(InputError, match=complaint):
        ss.forecast(Model((plain,)), weeks=8, promotions=pd.DataFrame([row]))
