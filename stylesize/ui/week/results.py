"""What this week's plan found, and its downloads."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from stylesize.chain.replenishing import WeekPlan
from stylesize.chain.replenishing.editing import OVERDRAWN, is_overdrawn
from stylesize.inventory import WAREHOUSE
from stylesize.messages import Note
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.finding import Finding
from stylesize.reports.week.charts import lost_by_mend_bars
from stylesize.reports.week.findings import (
    broken_runs_finding,
    lost_by_mend,
    neighbours_sentence,
    plan_notes,
    week_finding,
)
from stylesize.reports.week.pick_lists import pick_lists
from stylesize.reports.words import count, counted
from stylesize.ui.orders import placing
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.ui.shell.remedies import Remedy
from stylesize.ui.week import line_tables, running, state
from stylesize.ui.week.running import PlanOnScreen
from stylesize.whatif import Changes
from stylesize.workflows.replenishing import stock_levels
from stylesize.workspace.stock import has_made_up_warehouse


def finding(plan: WeekPlan | None) -> Finding:
    has_warehouse, settings = state.has_warehouse(), state.settings()
    if plan is None:
        missing = "" if has_warehouse else "Shipments need the warehouse's stock; broken runs do not."
        return Finding(
            "", "Plan this week's shipments, transfers and broken runs, for all size ranges.", missing
        )
    if not has_warehouse and plan.to_move.empty:
        broken = broken_runs_finding(plan, state.currency())
        return Finding(
            "", broken.answer, "Add the warehouse's stock on Data to get shipments that mend them."
        )
    found = week_finding(plan, settings.terms, state.currency())
    made_up = "Synthetic warehouse." if has_made_up_warehouse(session.workspace()) else ""
    return Finding(found.figure, found.answer, f"{found.detail} {made_up}".strip())


def results(shown: PlanOnScreen) -> None:
    plan = shown.plan
    show.checklist(_notes(plan), {OVERDRAWN: Remedy("Rebalance", running.rebalance)})
    parts: dict[str, Callable[[PlanOnScreen], None]]
    if state.has_warehouse():
        parts = {
            "Shipments": line_tables.shipments,
            "Transfers": line_tables.transfers,
            "Broken runs": _broken_runs,
        }
    elif len(plan.transfers):
        parts = {"Transfers": line_tables.transfers, "Broken runs": _broken_runs}
    else:
        parts = {"Broken runs": _broken_runs, "Transfers": line_tables.transfers}
    if len(plan.idle):
        parts["Unplaced stock"] = _idle
    # Each set of tabs has a place of its own, or the browser keeps the other set's tab open, and empty.
    places = {"week-tab": st.container(), "runs-tab": st.container()}
    key = "week-tab" if "Shipments" in parts else "runs-tab"
    with places[key]:
        show.tabs(parts, key, shown)


def sending(plan: WeekPlan) -> None:
    """The files, and the button that confirms the plan. One that sends what is not there has neither."""
    if is_overdrawn(plan):
        return
    has_lines = bool(len(plan.to_send) or len(plan.to_move))
    with st.popover("Download", icon=":material/download:"):
        if len(plan.to_send):
            inputs.download("Shipments, CSV", "shipments.csv", lambda: csv_bytes(plan.to_send))
        if len(plan.to_move):
            inputs.download("Transfers, CSV", "transfers.csv", lambda: csv_bytes(plan.to_move))
        if has_lines:
            inputs.download("Pick lists by store", "pick-lists.zip", partial(pick_lists, plan))
        inputs.download("Broken runs, CSV", "broken-runs.csv", lambda: csv_bytes(plan.broken_runs.round(2)))
        levels = partial(stock_levels, state.basis(), state.settings())
        inputs.download("Min and max levels, CSV", "levels.csv", lambda: csv_bytes(levels()))
    if has_lines:
        placing.confirm_week_button(plan, state.settings())


def _notes(plan: WeekPlan) -> list[Note]:
    recent = [market.forecast.recent for market in state.model().ranges if market.forecast]
    weekly_sales = sum(each.sold.sum() / each.weeks for each in recent)
    notes = [*plan.notes, *_on_what_ifs(), *plan_notes(plan, weekly_sales, state.settings().terms)]
    if warehouse := cached_plans.inventory().get(WAREHOUSE):
        notes.append(Note("info", _staying_back(plan, warehouse.total)))
    return notes


def _on_what_ifs() -> list[Note]:
    scenarios = (session.scenario_for(market.name) for market in state.model().ranges)
    if all(each.beta is None and each.changes == Changes() for each in scenarios):
        return []
    return [Note("warning", "This week's plan goes by the estimate, not by your what-ifs or your β₀.")]


def _staying_back(plan: WeekPlan, in_warehouse: int) -> str:
    text = f"{count(in_warehouse - plan.to_send['units'].sum())} units stay in the warehouse"
    unplanned = in_warehouse - int(plan.totals["warehouse"].sum())
    return f"{text}, {count(unplanned)} of them for want of a price." if unplanned else f"{text}."


def _broken_runs(shown: PlanOnScreen) -> None:
    plan = shown.plan
    if plan.broken_runs.empty:
        show.text("No size run is broken.")
        return
    found = broken_runs_finding(plan, state.currency())
    show.text(f"{found.answer} {found.detail} {neighbours_sentence(plan)}")
    show.chart(lost_by_mend_bars(lost_by_mend(plan), state.currency()), "week-mends")
    with st.container(horizontal=True, vertical_alignment="center"):
        found_runs = line_tables.filtered(plan.broken_runs, "broken")
    runs = found_runs.head(line_tables.MOST_ROWS)
    columns = {
        "store": "Store",
        "style": "Style",
        "missing": "Missing sizes",
        "lost": state.in_currency("Lost a week"),
        "kept": state.in_currency("Kept by neighbours"),
        "on_hand": "On hand",
        "sold_lately": "Sold lately",
        "mend": "What mends it",
        "range": "Size range",
    }
    amounts = pd.DataFrame({"lost": runs["lost"], "kept": runs["wanted"] - runs["lost"]})
    amounts = amounts.round(2) if state.counts_units() else amounts.round().astype(int)
    show.table(runs.assign(**amounts)[list(columns)].rename(columns=columns), height=290)
    line_tables.say_how_many(found_runs)


def _idle(shown: PlanOnScreen) -> None:
    plan = shown.plan
    show.text(
        f"{counted(plan.idle['units'].sum(), 'unit')} in the warehouse are of styles that no store sells "
        "now, so none is sent."
    )
    columns = {"style": "Style", "units": "Units", "why": "Why", "range": "Size range"}
    show.table(plan.idle.rename(columns=columns), height=290)
