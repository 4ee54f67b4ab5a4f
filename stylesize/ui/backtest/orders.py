"""Backtesting past orders: its settings, its run and what it found."""

from functools import partial

import streamlit as st

from stylesize.arrays import content_digest
from stylesize.backtesting.orders import BacktestSettings, backtest_orders
from stylesize.backtesting.results import OrderBacktest
from stylesize.estimation import FitOptions
from stylesize.reports.backtest import one_order
from stylesize.reports.csv_file import csv_bytes
from stylesize.ui.plan.levers import horizon_slider, leftover_slider
from stylesize.ui.shell import inputs, jobs, session, show

_QUICK_ROWS = 60_000  # a history this small is backtested unasked


def orders() -> None:
    answer = st.container()
    horizon, leftover, action = st.columns([2, 2, 3], gap="large", vertical_alignment="center")
    with horizon:
        horizon_slider()
    with leftover:
        leftover_slider()
    with action:
        result = _result()
    if result is None:
        with answer:
            show.headline(
                "Would these orders have paid on your own sales?",
                "We go back to earlier dates, order on what was known then, and score it on what followed, "
                "beside the rate-of-sale rules of a spreadsheet.",
            )
        return
    with answer:
        show.finding(one_order.backtest_finding(result))
    _details(result)


def _result() -> OrderBacktest | None:
    workspace, scenario = session.workspace(), session.scenario()
    settings = BacktestSettings(
        weeks=scenario.weeks,
        leftover_value=scenario.leftover_value,
        options=workspace.fit.options if workspace.fit else FitOptions(),
        priced=workspace.pricing.filled_in,
    )
    history = workspace.history
    subject = content_digest(
        history.digest, scenario.weeks, scenario.leftover_value, settings.options, workspace.pricing
    )
    quick = sum(len(each.store) for each in history.ranges) <= _QUICK_ROWS
    return jobs.result_of(
        "replay",
        subject,
        "Run the backtest",
        lambda job: backtest_orders(history, settings, job.report),
        at_once=quick,
    )


def _details(result: OrderBacktest) -> None:
    earnings, forecasts = st.columns(2, gap="large")
    with earnings:
        show.section("What each way of ordering would have earned")
        show.chart(one_order.earnings_chart(result), "backtest-earnings")
    with forecasts:
        names = [order.size_range for order in result.orders]
        name = session.scenario().size_range if session.scenario().size_range in names else names[0]
        show.section(f"Forecast against sales: {name}")
        show.chart(one_order.forecast_chart(result, name), "backtest-forecasts")
    honesty = one_order.honesty_finding(result)
    show.section(honesty.answer, honesty.detail)
    show.quiet(f"What this score cannot see. {one_order.limits(result)}")
    show.notes(result.notes)
    if not show.presenting():
        table = one_order.order_table(result)
        show.table(table, height=300)
        inputs.download("Backtested orders", "backtested-orders.csv", partial(csv_bytes, table.round(2)))
