"""This week's plan: the saved one with any lines typed over since, or else a run that saves its result."""

from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256

import streamlit as st

from stylesize import workflows
from stylesize.arrays import content_digest
from stylesize.chain.replenishing import Overrides, WeekPlan
from stylesize.chain.replenishing.editing import RangeEditor, overrides_behind
from stylesize.chain.replenishing.problem import NO_OVERRIDES
from stylesize.ui.shell import cached_plans, jobs, session, stock
from stylesize.ui.week import state
from stylesize.ui.week.state import PLAN_RUN
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows.replenishing import KINDS_SHIPPED_ON, range_editor
from stylesize.workspace import Workspace
from stylesize.workspace.placing import moved_lately
from stylesize.workspace.stock import stock_digests
from stylesize.workspace.week_runs import SETTINGS_RUN, SavedWeek, settings_bytes, week_bytes, week_from

_JOB, _EDITED = "week", "week_plan_edited"
_ASKED = "week_plan_asked_for"  # set by an action after which the planner expects a new plan


@dataclass(frozen=True, eq=False)
class PlanOnScreen:
    """The `plan` is the one that was `made`, with the lines typed over since."""

    plan: WeekPlan
    made: SavedWeek

    @property
    def is_edited(self) -> bool:
        return self.plan is not self.made.plan


def plan_on_screen() -> PlanOnScreen | None:
    """Draws the button or the progress while there is none."""
    subject, asked = _subject(state.settings()), st.session_state.pop(_ASKED, False)
    saved = _saved()
    is_rebalancing = (asked or jobs.find(_JOB, subject)) and not (saved and saved.subject == subject)
    if saved and not is_rebalancing and (plan := _if_current(saved)):
        jobs.shows(_JOB)
        return PlanOnScreen(plan, saved)
    made = _run(subject, saved, asked)
    return PlanOnScreen(made.plan, made) if made else None


def latest_plan() -> WeekPlan | None:
    """For other pages, which never work one out. Not one that was made for an earlier week."""
    saved = _saved() or jobs.last_result(_JOB)
    if saved is None or saved.as_of != stock.this_week():
        return None
    return _if_current(saved) or saved.plan


def edit(shown: PlanOnScreen, lines: Overrides) -> None:
    """Saved only if the units are there."""
    made, settings = shown.made, state.settings()
    overrides = settings.overrides.with_lines(lines)
    _edited(made, overrides.beyond(overrides_behind(made.plan, overrides)))

    def change(workspace: Workspace) -> Workspace:
        if PLAN_RUN not in workspace.runs:  # the demo's, which was only looked at so far
            workspace = workspace.with_run(PLAN_RUN, week_bytes(made))
        return workspace.with_run(SETTINGS_RUN, settings_bytes(replace(settings, overrides=overrides)))

    session.save(change)


def rebalance() -> None:
    st.session_state[_ASKED] = True


def _saved() -> SavedWeek | None:
    run = session.workspace().runs.get(PLAN_RUN)
    return week_from(run.content) if run else None


def _if_current(saved: SavedWeek) -> WeekPlan | None:
    """The plan with the lines typed over since. None if anything else has changed."""
    settings = state.settings()
    if saved.subject == _subject(settings):
        return saved.plan
    behind = overrides_behind(saved.plan, settings.overrides)
    if saved.subject == _subject(replace(settings, overrides=behind)):
        return _edited(saved, settings.overrides.beyond(behind))
    return None


def _subject(settings: WeekSettings) -> str:
    workspace = session.workspace()
    return content_digest(
        workspace.history.digest,
        [market.digest for market in state.model().ranges],
        workspace.pricing,
        state.adjustments(),
        [sha256(settings_bytes(settings)).hexdigest(), *stock_digests(workspace, KINDS_SHIPPED_ON)],
    )


def _edited(made: SavedWeek, edits: Overrides) -> WeekPlan:
    """The tab's last edited plan is built on, unless an edit has been cleared since."""
    subject, applied, plan = st.session_state.get(_EDITED, (None, NO_OVERRIDES, None))
    if subject != made.subject or not set(applied.lines) <= set(edits.lines):
        applied, plan = NO_OVERRIDES, made.plan
    new = edits.beyond(applied)
    styles = {line[-2] for line in new.lines}
    for market in state.model().ranges:
        if styles.intersection(market.styles):
            plan = _editor(made, market.name).edited(plan, new)
    st.session_state[_EDITED] = made.subject, edits, plan
    return plan


def _editor(made: SavedWeek, size_range: str) -> RangeEditor:
    build = partial(range_editor, state.basis(), state.settings(), size_range)
    return cached_plans.latest(build, f"week editor {size_range}", made.subject)


def _run(subject: str, saved: SavedWeek | None, asked: bool) -> SavedWeek | None:
    workspace, settings, basis, week = session.workspace(), state.settings(), state.basis(), stock.this_week()
    last_time = moved_lately(workspace) or (saved.moved_before(week) if saved else ())
    # Looking at the demo must not make a workspace.
    save = None if workspace.is_demo and not workspace.runs else session.saver()

    def with_settings(latest: Workspace) -> Workspace:
        return (
            latest if SETTINGS_RUN in latest.runs else latest.with_run(SETTINGS_RUN, settings_bytes(settings))
        )

    def work(job: jobs.Job) -> SavedWeek:
        plan = workflows.replenish(
            basis, settings, last_time, progress=job.report, cancelled=job.cancelled.is_set
        )
        return SavedWeek(plan, subject, week, last_time)

    def keep(made: SavedWeek) -> None:
        if save:
            content = week_bytes(made)
            save(lambda latest: with_settings(latest).with_run(PLAN_RUN, content))

    quick = jobs.is_small_chain(basis.ranges)
    return jobs.result_of(
        _JOB, subject, "Plan this week", work, keep=keep, quick=quick, at_once=quick or asked
    )
