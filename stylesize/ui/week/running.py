"""This week's plan: the saved one if it still holds, or else a run that saves its result."""

from hashlib import sha256

import streamlit as st

from stylesize import workflows
from stylesize.arrays import content_digest
from stylesize.chain.replenishing import WeekPlan
from stylesize.ui.shell import jobs, session, stock
from stylesize.ui.week import state
from stylesize.ui.week.state import PLAN_RUN, SETTINGS_RUN
from stylesize.workflows.replenishing import KINDS_SHIPPED_ON
from stylesize.workspace import Workspace
from stylesize.workspace.placing import moved_lately
from stylesize.workspace.stock import stock_digests
from stylesize.workspace.week_runs import SavedWeek, settings_bytes, week_bytes, week_from

ASKED = "week_plan_asked_for"  # set by an action after which the planner expects a new plan
_QUICK_CELLS = 200_000  # stores × styles × sizes


def plan_on_screen() -> WeekPlan | None:
    """Draws the button or the progress while there is none."""
    workspace, model, settings, week = (
        session.workspace(),
        state.model(),
        state.settings(),
        stock.this_week(),
    )
    saved = (run := workspace.runs.get(PLAN_RUN)) and week_from(run.content)
    last_time = moved_lately(workspace) or (saved.moved_before(week) if saved else ())
    subject = content_digest(
        workspace.history.digest,
        [market.digest for market in model.ranges],
        workspace.pricing,
        state.adjustments(),
        [sha256(settings_bytes(settings)).hexdigest(), *stock_digests(workspace, KINDS_SHIPPED_ON)],
    )
    if saved and saved.subject == subject:
        return saved.plan
    basis = state.basis()
    # Looking at the demo must not make a workspace.
    save = None if workspace.is_demo and not workspace.runs else session.saver()

    def with_settings(latest: Workspace) -> Workspace:
        return (
            latest if SETTINGS_RUN in latest.runs else latest.with_run(SETTINGS_RUN, settings_bytes(settings))
        )

    def work(job: jobs.Job) -> WeekPlan:
        plan = workflows.replenish(
            basis, settings, last_time, progress=job.report, cancelled=job.cancelled.is_set
        )
        if save:
            content = week_bytes(SavedWeek(plan, subject, week, last_time))
            save(lambda latest: with_settings(latest).with_run(PLAN_RUN, content))
        return plan

    is_quick = sum(len(market.stores) * market.made.size for market in model.ranges) <= _QUICK_CELLS
    asked = st.session_state.pop(ASKED, False)
    return jobs.result_of("week", subject, "Plan this week", work, at_once=is_quick or asked)
