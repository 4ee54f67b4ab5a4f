import json
from dataclasses import replace

import numpy as np
import pytest

import stylesize as ss
from stylesize.backtesting.cuts import spread_cuts
from stylesize.backtesting.results import Scores
from stylesize.cli import main
from stylesize.history import History
from stylesize.reports.backtest.one_order import backtest_finding
from tests.backtesting.histories import exact
from tests.forecasting.chains import history_of, steady

ONE_DATE = {"weeks": 4, "dates": 1, "leftover_value": 0.5}


def one_order(past, **terms):
    return ss.backtest(History((past,)), **ONE_DATE, **terms).orders.iloc[0]


def test_an_order_is_scored_by_hand_at_the_prices_paid():
    order = one_order(exact([8] * 12 + [4] * 4, paid=[50] * 15 + [30]))
    # 32 bought at 20, 12 sold at 50 and 4 at 30, and 16 left at half their cost.
    assert order["Last 4 weeks"] == 12 * 50 + 4 * 30 + 16 * 10 - 32 * 20
    assert order.earned == 12 * 50 + 4 * 30 + (order.units - 16) * 10 - order.units * 20
    assert (order.date, order.units_sold, order.markdowns) == ("2024-03-25", 16, 4 * 20)
    assert order.wape == pytest.approx(order.forecast / 16 - 1) == order.bias


def test_with_a_lead_time_the_order_meets_the_weeks_after_it():
    order = one_order(exact([8] * 12 + [40] * 2 + [4] * 4), lead_weeks=2)
    assert (order.date, order.units_sold) == ("2024-03-25", 16)
    assert order["Last 2 weeks"] == 16 * 50 + 16 * 10 - 32 * 20


@pytest.mark.parametrize(
    "terms",
    [{}, {"stocking": "pushed"}, {"lead_weeks": 1, "minimum": 30, "multiple": 2, "sell_through": 0.8}],
    ids=str,
)
def test_it_scores_the_order_that_buy_would_have_given(terms):
    lead = terms.get("lead_weeks", 0)
    table = ss.history_table(history_of(steady(16 + lead, 3, 4, 2.0) * [0.3, 1, 2, 4]))
    (order,) = ss.backtest(table, **ONE_DATE, **terms).orders.itertuples()
    week = table["week"].rank(method="dense")
    buy = ss.buy(ss.fit(ss.read_history(table[week <= 12])), 4, leftover_value=0.5, **terms)
    assert order.units == buy.units > 0
    assert order.expected_profit == pytest.approx(buy.added_profit.mean, rel=1e-3)
    keys = ["store", "style", "size"] if terms.get("stocking") else ["style", "size"]
    stocked = (buy.shipments if terms.get("stocking") else buy.lines).groupby(keys)["units"].sum()
    wanted = table[week > 12 + lead].groupby(keys)["units_sold"].sum()
    sold = np.minimum(stocked, wanted.reindex(stocked.index, fill_value=0)).sum()
    assert order.earned == 50 * sold + 10 * (buy.units - sold) - 20 * buy.units


def test_an_order_knows_nothing_of_what_followed():
    quiet, busy = (
        one_order(exact([8] * 12 + [units] * 4, paid=[50] * 12 + [paid] * 4))
        for units, paid in ((4, 50), (40, 25))
    )
    decided = ["units", "expected_profit", "profit_low", "forecast", "forecast_high"]
    assert quiet[decided].equals(busy[decided])


def test_a_forecast_that_runs_high_on_under_a_year_of_sales_says_why():
    falling, level = (ss.backtest(History((exact([8] * 12 + [n] * 4),)), **ONE_DATE) for n in (4, 8))
    assert [note.kind for note in falling.notes if "season" in note.text] == ["warning"]
    assert level.notes == ()


def test_sales_that_a_missing_size_hid_are_counted_and_shown_apart():
    stock = np.full((20, 4, 8, 3), 30)
    stock[16:, :, :, 1] = 0
    backtest = ss.backtest(history_of(steady(weeks=20), stock=stock), **ONE_DATE)._backtest
    assert backtest.orders[0].hidden == pytest.approx(4 * 384 / 2, rel=0.1)
    assert backtest.orders[0].expected_profit.holds(backtest.earned.ours)
    assert backtest.on_recorded_sales.ours < backtest.earned.ours / 2
    assert "Sales alone give" in backtest_finding(backtest).detail


def test_a_loss_is_said_plainly():
    backtest = ss.backtest(History((exact([8] * 16),)), **ONE_DATE)._backtest
    lost = replace(backtest, orders=(replace(backtest.orders[0], earned=Scores(90, {"Last 2 weeks": 100})),))
    assert backtest_finding(lost).answer.startswith(
        "StyleSize loses here: its orders would have earned 10% less"
    )


def test_dates_leave_a_past_and_a_whole_horizon():
    cuts = spread_cuts(history_of(steady(weeks=52)), 8, 9)
    assert [(each.today - cuts[0].today) // 7 for each in cuts] == list(range(0, 33, 4))
    assert cuts[0].name == "2024-03-25" and {each.weeks for each in cuts} == {8}
    with pytest.raises(ss.InputError, match="needs 12 weeks"):
        spread_cuts(history_of(steady(weeks=10)), 8, 9)


@pytest.mark.parametrize(
    "bad", [{"weeks": 1e9}, {"dates": 0}, {"transfer_cost": 1}, {"weekly": True, "lead_weeks": 2}], ids=str
)
def test_what_cannot_be_backtested_is_refused(bad):
    with pytest.raises(ss.InputError):
        ss.backtest(history_of(steady()), **bad)


@pytest.mark.parametrize("stocking", ["pooled", "refilled", "pushed"])
def test_the_command_beats_the_rules_on_thin_steady_sales(tmp_path, capsys, stocking):
    ss.history_table(history_of(steady(styles=20, rate=1.5))).to_csv(tmp_path / "sales.csv", index=False)
    flags = ["--weeks", "8", "--dates", "3", "--stocking", stocking, "--json"]
    assert main(["replay", str(tmp_path / "sales.csv"), *flags]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["earned"] == pytest.approx(sum(order["earned"] for order in said["orders"]))
    assert said["earned"] > max(said["rules"].values())
    # A few steady months cannot rule out the turns of trade that real ranges have, so it promises less.
    assert 0.8 * said["earned"] < said["promised"] < 1.05 * said["earned"]
