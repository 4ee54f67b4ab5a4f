"""The weekly backtest, for a tab of the Forecast page."""

import streamlit as st

from stylesize import api
from stylesize.arrays import content_digest
from stylesize.backtesting.weekly import WeeklyBacktest
from stylesize.reports.backtest.weekly import LIMITS, backtest_finding, seasons_table
from stylesize.reports.week.charts import backtest_lead
from stylesize.reports.words import in_currency
from stylesize.ui.shell import jobs, session, show
from stylesize.ui.week import state

_SHORTEST_SEASON, _USUAL_SEASON, _LONGEST_SEASON = 2, 8, 26  # weeks
_WEEKS_TO_LEARN_FROM = 4


def weekly_backtest() -> None:
    """It needs no estimate, and takes the cost of a transfer from the Replenish page."""
    workspace, cost = session.workspace(), state.settings().transfer_cost
    history, pricing = workspace.history, workspace.pricing
    answer = st.container()
    longest = max(float(each.period_days.sum()) / 7 for each in history.ranges)
    usual = max(_SHORTEST_SEASON, min(_USUAL_SEASON, int(longest) - _WEEKS_TO_LEARN_FROM))
    weeks = st.number_input("Weeks in a season", _SHORTEST_SEASON, _LONGEST_SEASON, usual, width=200)

    def work(job: jobs.Job) -> WeeklyBacktest:
        return api.backtest(
            history,
            weeks,
            weekly=True,
            prices=pricing,
            transfer_cost=cost,
            progress=job.report,
            cancelled=job.cancelled.is_set,
        )._backtest

    subject = content_digest(history.digest, pricing.prices, weeks, cost)
    backtest = jobs.result_of(
        "weekly-backtest", subject, "Backtest week by week", work, at_once=workspace.is_demo, keep_last=True
    )
    with answer:
        if backtest is None:
            show.headline("Replenish your own past weeks, with our shipments and with weeks of cover.")
            return
        show.finding(backtest_finding(backtest))
    show.chart(backtest_lead(backtest), "weekly-backtest")
    show.quiet(in_currency("Sales by season", backtest.currency))
    show.table(seasons_table(backtest))
    show.quiet(LIMITS)
    show.checklist(backtest.notes)
