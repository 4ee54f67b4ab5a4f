"""The weekly replay, for a tab of the Replay page."""

import streamlit as st

from stylesize.arrays import content_digest
from stylesize.replay.weekly import WeeklyReplay, replay_weeks
from stylesize.reports.replay.weekly import LIMITS, replay_finding, seasons_table
from stylesize.reports.week.charts import replay_lead
from stylesize.reports.words import in_currency
from stylesize.ui.shell import jobs, session, show
from stylesize.ui.week import state


def weekly_replay() -> None:
    """It needs no estimate, and takes the cost of a transfer from the This week page."""
    workspace, cost = session.workspace(), state.settings().transfer_cost
    answer = st.container()
    longest = max(float(each.period_days.sum()) / 7 for each in workspace.history.ranges)
    weeks = st.number_input("Weeks in a season", 2, 26, max(2, min(8, int(longest) - 4)), width=200)

    def work(job: jobs.Job) -> WeeklyReplay:
        return replay_weeks(
            workspace.history,
            weeks,
            prices=workspace.pricing.prices,
            transfer_cost=cost,
            progress=job.report,
            cancelled=job.cancelled.is_set,
        )

    subject = content_digest(workspace.history.digest, workspace.pricing.prices, weeks, cost)
    replay = jobs.result_of("weekly-replay", subject, "Replay week by week", work, at_once=workspace.is_demo)
    with answer:
        if replay is None:
            show.headline("Replenish your own past weeks, with our shipments and with weeks of cover.")
            return
        show.finding(replay_finding(replay))
    show.chart(replay_lead(replay), "weekly-replay")
    show.quiet(in_currency("Sales by season", replay.currency))
    show.table(seasons_table(replay))
    show.quiet(LIMITS)
    show.notes(replay.notes, folded=True)
