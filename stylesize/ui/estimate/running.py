"""Running the estimate: its settings, its button and its live progress."""

from collections.abc import Sequence

import streamlit as st

from stylesize.estimation import Fit, FitOptions, Step
from stylesize.estimation.options import HIGHEST_BUYING_RATE
from stylesize.forecasting import fit
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.reports.estimate.charts import likelihood_trace
from stylesize.ui.shell import inputs, jobs, session, show

_JOB = "estimate"
_ITERATIONS_TO_HALFWAY = 10
_METHODS = {
    "default": "StyleSize: sell-outs and store differences counted",
    "paper": "The paper's, with nothing added",
}


def start(options: FitOptions) -> None:
    """Estimate in the background, and save the result in the workspace."""
    history, save, earlier = session.workspace().history, session.saver(), _before_added_files()
    names = [each.name for each in history.ranges]
    rows = [len(each.store) for each in history.ranges]

    def work(job: jobs.Job) -> Fit:
        steps: list[Step] = []

        def progress(step: Step) -> None:
            """A range takes time in proportion to its rows. How many iterations it needs is not known."""
            steps.append(step)
            at = names.index(step.range_name)
            share_of_range = step.iteration / (step.iteration + _ITERATIONS_TO_HALFWAY)
            job.report(
                sum(rows[:at]) + share_of_range * rows[at],
                sum(rows),
                f"{step.range_name}: iteration {step.iteration}",
                preview=[each for each in steps if each.range_name == step.range_name],
            )

        estimate = fit(history, options, start_from=earlier, progress=progress)
        for each in estimate.ranges:
            _ = each.market.digest  # it travels with the estimate, which spares the first page a second
        return estimate

    def keep(estimate: Fit) -> None:
        save(lambda workspace: workspace.with_fit(estimate))

    jobs.start(_JOB, history.digest, work, keep=keep, quick=jobs.is_small_history(history))


def _before_added_files() -> Fit | None:
    """The estimate to go on from. One that is asked for again on the same data starts from scratch."""
    workspace = session.workspace()
    if workspace.fit is None and workspace.before and workspace.continues(workspace.before.mark):
        return workspace.before.fit
    return None


def show_progress() -> bool:
    """Whether an estimate is under way."""
    run = jobs.find(_JOB, session.workspace().history.digest)
    if run is None:
        return False
    if run.running:
        jobs.watch(run, _draw_trace)
        return True
    if run.problem:
        show.error(run.problem)
        return False
    saved = session.store().load(session.tab().workspace_id)
    if saved and saved.fit is not session.workspace().fit:
        st.rerun()  # it finished while this page was being drawn
    return False


def latest_options() -> FitOptions:
    """The settings of the last estimate, which outlast added files, or else the usual ones."""
    return session.workspace().latest_fit_options or FitOptions()


def run_control() -> None:
    """The button that runs the estimate, or its progress."""
    if not show_progress():
        inputs.action("Run the estimate", lambda: start(latest_options()), type="primary")


def offer_forecast(options: FitOptions) -> None:
    """For an estimate saved by an earlier release, which has no forecast."""
    with st.container(horizontal=True, vertical_alignment="center"):
        show.text(
            "This estimate has no forecast, so plans use the history's average week. Estimate again, with "
            "the same settings, to plan for the weeks ahead. The plans of saved scenarios may then change."
        )
        inputs.action("Estimate again, with a forecast", lambda: start(options), type="primary")


def settings_form(now: FitOptions, label: str) -> None:
    """The estimate's options, starting at `now`, and the button that runs it."""
    history = session.workspace().history
    with st.form(f"fit-settings-{history.digest}", border=False):
        first, second, third = st.columns(3, gap="large")
        with first:
            method = _method_fields(now, history)
        with second:
            filters = _filter_fields(now, history)
        with third:
            fit_of_styles = _style_fields(now, history)
        if st.form_submit_button(label, type="primary"):
            try:
                start(FitOptions(**method, **filters, **fit_of_styles))
            except InputError as problem:
                session.complain(problem)
            st.rerun()


def _method_fields(now: FitOptions, history: History) -> dict:
    methods = list(_METHODS)
    counted = all(each.visitors is not None for each in history.ranges)
    return {
        "method": st.selectbox(
            "Method", methods, methods.index(now.method), format_func=_METHODS.__getitem__
        ),
        "buying_rate": st.number_input(
            "Visitors who buy from a range, %",
            0.01,
            100 * HIGHEST_BUYING_RATE,
            now.buying_rate * 100,
            0.5,
            disabled=counted,
            help="Assumed only where the files have no visitor counts. It sets how strongly styles compete.",
        )
        / 100,
        "assumed_beta": st.number_input(
            "β₀ to assume where the data cannot tell", 0.0, 1.0, now.assumed_beta, 0.05, format="%.3f"
        ),
    }


def _filter_fields(now: FitOptions, history: History) -> dict:
    periods = list(dict.fromkeys(period for each in history.ranges for period in each.periods))
    if len(history.ranges) > 1:
        periods.sort(key=lambda name: (len(name), name))
    left, right = st.columns(2)
    first = left.selectbox("From", periods, _position(periods, now.first_period), placeholder="the start")
    last = right.selectbox("To", periods, _position(periods, now.last_period), placeholder="the end")
    without = st.multiselect("Leave out stores", history.stores, now.without_stores, placeholder="none")
    markdown = st.number_input(
        "Leave out sales marked down by over, %",
        0.0,
        99.0,
        None if now.max_markdown is None else now.max_markdown * 100,
        5.0,
        placeholder="keep all",
    )
    return {
        "first_period": first,
        "last_period": last,
        "without_stores": tuple(without),
        "max_markdown": None if markdown is None else markdown / 100,
    }


def _style_fields(now: FitOptions, history: History) -> dict:
    return {
        "runs_small": tuple(
            st.multiselect("Styles that run small", history.styles, now.runs_small, placeholder="none")
        ),
        "runs_large": tuple(
            st.multiselect("Styles that run large", history.styles, now.runs_large, placeholder="none")
        ),
        "separate_directions": st.checkbox(
            "Estimate sizing up and sizing down apart", now.separate_directions
        ),
    }


def _position(periods: list[str], name: str | None) -> int | None:
    return periods.index(name) if name in periods else None


def _draw_trace(steps: Sequence[Step]) -> None:
    if len(steps) > 2:
        show.chart(likelihood_trace(steps), "live-trace")
