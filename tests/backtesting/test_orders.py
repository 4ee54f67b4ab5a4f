import json
from dataclasses import replace

import numpy as np
import pytest

from stylesize import InputError, history_table
from stylesize.backtesting.dates import OrderDate, first_days, order_dates
from stylesize.backtesting.orders import BacktestSettings, backtest_orders
from stylesize.backtesting.results import Scores
from stylesize.backtesting.spreadsheet_rules import rule_orders
from stylesize.cli import main
from stylesize.history import History
from stylesize.reports.backtest.one_order import backtest_finding
from tests.forecasting.chains import history_of, steady

ONE_DATE = BacktestSettings(weeks=4, dates=1, leftover_value=0.5)


def exact(weekly_units, opening=None):
    """One store and style that sold 1:2:1 without chance."""
    past = history_of(steady(len(weekly_units), 1, 1, 50), stock=opening).ranges[0]
    return replace(past, sold=np.outer(weekly_units, [1, 2, 1]) // 4)


def test_the_rules_by_hand():
    past = exact([4] * 4 + [8, 8, 16, 24])
    today = int(first_days(past)[-1]) + 7
    orders = rule_orders(past, OrderDate(today, today + 28))
    assert [each.ravel().tolist() for each in orders.values()] == [[20, 40, 20], [14, 28, 14], [9, 18, 9]]


def test_per_day_in_stock_by_hand():
    past = replace(exact([8] * 8, opening=99), in_stock_share=np.full((8, 3), 0.5))
    today = int(first_days(past)[-1]) + 7
    orders = rule_orders(past, OrderDate(today, today + 28))
    assert (orders["Last 4 weeks"].sum(), orders["Last 4 weeks, per day in stock"].sum()) == (32, 64)


def test_an_order_is_scored_by_hand():
    (order,) = backtest_orders(History((exact([8] * 12 + [4] * 4),)), ONE_DATE).orders
    # 32 bought at 20, 16 sold at 50, and 16 left at half their cost.
    assert order.earned.rules["Last 4 weeks"] == 16 * 50 + 16 * 10 - 32 * 20
    assert order.earned.ours == 16 * 50 + (order.units - 16) * 10 - order.units * 20
    assert (order.date, order.sold) == ("2024-03-25", 16)


def test_an_order_knows_nothing_of_what_followed():
    quiet, busy = (
        backtest_orders(History((exact([8] * 12 + [n] * 4),)), ONE_DATE).orders[0] for n in (4, 40)
    )
    assert (quiet.units, quiet.promised, quiet.forecast) == (busy.units, busy.promised, busy.forecast)


def test_sales_that_a_missing_size_hid_are_counted_and_shown_apart():
    stock = np.full((20, 4, 8, 3), 30)
    stock[16:, :, :, 1] = 0
    backtest = backtest_orders(history_of(steady(weeks=20), stock=stock), ONE_DATE)
    assert backtest.orders[0].hidden == pytest.approx(4 * 384 / 2, rel=0.1)
    assert backtest.earned.ours == pytest.approx(backtest.promised, rel=0.1)
    assert backtest.on_recorded_sales.ours < backtest.earned.ours / 2
    assert "Sales alone give" in backtest_finding(backtest).detail


def test_a_loss_is_said_plainly():
    backtest = backtest_orders(History((exact([8] * 16),)), ONE_DATE)
    lost = replace(backtest, orders=(replace(backtest.orders[0], earned=Scores(90, {"Last 2 weeks": 100})),))
    assert backtest_finding(lost).answer.startswith(
        "StyleSize loses here: its orders would have earned 10% less"
    )


def test_dates_leave_a_past_and_a_whole_horizon():
    dates = order_dates(history_of(steady(weeks=52)), 8, 9)
    assert [(each.first - dates[0].first) // 7 for each in dates] == list(range(0, 33, 4))
    assert dates[0].name == "2024-03-25" and {each.weeks for each in dates} == {8}
    with pytest.raises(InputError, match="needs 12 weeks"):
        order_dates(history_of(steady(weeks=10)), 8, 9)


def test_the_command_beats_the_rules_on_thin_steady_sales(tmp_path, capsys):
    history_table(history_of(steady(styles=20, rate=1.5))).to_csv(tmp_path / "sales.csv", index=False)
    assert main(["replay", str(tmp_path / "sales.csv"), "--weeks", "8", "--dates", "3", "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["earned"] == pytest.approx(sum(order["earned"] for order in said["orders"]))
    assert said["earned"] > max(said["rules"].values())
    assert said["promised"] == pytest.approx(said["earned"], rel=0.1)
