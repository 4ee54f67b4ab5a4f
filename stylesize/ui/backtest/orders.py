"""Backtesting past orders: its settings, its run and what it found."""

from functools import partial
from typing import Any

import streamlit as st

from stylesize import api
from stylesize.arrays import content_digest
from stylesize.backtesting.results import OrderBacktest
from stylesize.chain.buying import BuyTerms
from stylesize.estimation import FitOptions
from stylesize.limits import MOST_LEAD_WEEKS, MOST_WEEKS
from stylesize.reports.backtest import one_order
from stylesize.reports.buy.findings import STOCKING_NAMES
from stylesize.reports.csv_file import csv_bytes
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, jobs, session, show
from stylesize.whatif.scenario import MOST_LEFTOVER_VALUE


def orders() -> None:
    answer = st.container()
    *levers, action = st.columns([2, 2, 2, 3, 4], gap="medium", vertical_alignment="bottom")
    terms = _chosen_terms(levers)
    with action:
        result = _result(terms)
    if result is None:
        with answer:
            show.headline(
                "Would Buy's orders have paid on your own sales?",
                "We go back to earlier dates, order on what was known then, and score it on what followed, "
                "beside the rate-of-sale rules of a spreadsheet.",
            )
        return
    with answer:
        show.finding(one_order.backtest_finding(result))
    _details(result)


def _terms_of_buy() -> dict[str, Any]:
    """Those that make sense on a past date: not today's budget, list or edits."""
    settings, scenario = current_buy.settings(), session.scenario()
    terms = settings.terms if settings else BuyTerms(scenario.weeks, leftover_value=scenario.leftover_value)
    return {
        "weeks": terms.weeks,
        "lead_weeks": terms.lead_weeks,
        "leftover_value": terms.leftover_value,
        "stocking": terms.stocking,
        "refill_weeks": terms.refill_weeks,
        "sell_through": terms.least_sell_through,
        "minimum": terms.style_minimum,
        "multiple": terms.multiple,
        "case_pack": terms.carton_size,
    }


def _chosen_terms(columns: list[Any]) -> dict[str, Any]:
    """They start as Buy's, and start again when those change. A change here leaves the order alone."""
    of_buy = _terms_of_buy()
    changes = st.session_state.setdefault(f"backtest-terms-{content_digest(of_buy)}", {})
    terms = of_buy | changes
    numbers = (
        ("Weeks to sell", "weeks", 1, 1, MOST_WEEKS),
        ("Lead time, weeks", "lead_weeks", 1, 0, MOST_LEAD_WEEKS),
        ("Leftover value, % of cost", "leftover_value", 100, 0, round(100 * MOST_LEFTOVER_VALUE)),
    )

    def change(name: str, scale: int, value: int) -> None:
        changes[name] = value / scale

    for column, (label, name, scale, least, most) in zip(columns, numbers, strict=False):
        shown, apply = round(scale * terms[name]), partial(change, name, scale)
        inputs.bound(
            column.number_input, label, f"backtest-{name}", shown, apply, min_value=least, max_value=most
        )
    inputs.bound(
        columns[-1].selectbox,
        "Stores are",
        "backtest-stocking",
        terms["stocking"],
        lambda stocking: changes.update(stocking=stocking),
        options=list(STOCKING_NAMES),
        format_func=STOCKING_NAMES.get,
        help="These start as on Buy, whose minimum, packs and sell-through also apply. Its budget does not.",
    )
    return terms


def _result(terms: dict[str, Any]) -> OrderBacktest | None:
    workspace = session.workspace()
    history, pricing = workspace.history, workspace.pricing
    options = workspace.fit.options if workspace.fit else FitOptions()

    def work(job: jobs.Job) -> OrderBacktest:
        found = api.backtest(
            history, weekly=False, prices=pricing, fit_options=options, progress=job.report, **terms
        )
        return found._backtest

    subject = content_digest(history.digest, terms, options, pricing)
    unasked = jobs.is_small_history(history)
    return jobs.result_of("replay", subject, "Run the backtest", work, at_once=unasked, keep_last=True)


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
    found = one_order.coverage_finding(result), one_order.accuracy_finding(result)
    for column, finding in zip(st.columns(2, gap="large"), found, strict=True):
        with column:
            show.section(finding.answer, finding.detail)
    show.quiet(f"What this score cannot see. {one_order.limits(result)}")
    show.checklist(result.notes, key="backtest")
    if not show.presenting():
        show.table(one_order.method_table(result), height="content")
        table = one_order.order_table(result)
        show.table(table, height=300)
        inputs.download("Backtested orders", "backtested-orders.csv", partial(csv_bytes, table.round(2)))
