"""What this week's plan found, and its downloads."""

from functools import partial

import pandas as pd
import streamlit as st

from stylesize.chain.replenishing import WeekPlan
from stylesize.chain.replenishing.results import route_notes
from stylesize.inventory import WAREHOUSE
from stylesize.messages import Note
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.finding import Finding
from stylesize.reports.look import AMBER, GREY
from stylesize.reports.week.charts import lost_by_mend_bars
from stylesize.reports.week.findings import (
    broken_runs_finding,
    catch_up_sentence,
    lost_by_mend,
    neighbours_sentence,
    week_finding,
)
from stylesize.reports.week.pick_lists import pick_lists
from stylesize.reports.words import count, counted, money
from stylesize.ui.orders import placing
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.ui.week import line_tables, state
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
    made_up = " The warehouse is made up." if has_made_up_warehouse(session.workspace()) else ""
    return Finding(found.figure, found.answer, found.detail + _catching_up(plan) + made_up)


def _catching_up(plan: WeekPlan) -> str:
    recent = [market.forecast.recent for market in state.model().ranges if market.forecast]
    return catch_up_sentence(
        plan, sum(each.sold.sum() / each.weeks for each in recent), state.settings().terms
    )


def results(plan: WeekPlan) -> None:
    show.cards(_cards(plan))
    show.notes(on_routes := route_notes(plan.transfers))
    parts = {"Shipments": line_tables.shipments} if state.has_warehouse() else {}
    later = {"Transfers": line_tables.transfers} | (
        {"Routes": line_tables.routes} if len(plan.to_move) else {}
    )
    broken = {"Broken runs": _broken_runs}
    parts |= later | broken if parts or len(plan.to_move) else broken | later
    parts |= {"Unplaced stock": _idle} if len(plan.idle) else {}
    # Each set of tabs has a place of its own, or the browser keeps the other set's tab open, and empty.
    places = {"week-tab": st.container(), "runs-tab": st.container()}
    key = "week-tab" if "Shipments" in parts else "runs-tab"
    with places[key]:
        show.tabs(parts, key, plan)
    with st.container(horizontal=True):
        if len(plan.to_send) or len(plan.to_move):
            placing.confirm_week_button(plan, state.settings())
        if len(plan.to_send):
            inputs.download("Shipments, CSV", "shipments.csv", lambda: csv_bytes(plan.to_send))
        if len(plan.to_move):
            inputs.download("Transfers, CSV", "transfers.csv", lambda: csv_bytes(plan.to_move))
        if len(plan.to_send) or len(plan.to_move):
            inputs.download("Pick lists by store", "pick-lists.zip", partial(pick_lists, plan))
        inputs.download("Broken runs, CSV", "broken-runs.csv", lambda: csv_bytes(plan.broken_runs.round(2)))
        levels = partial(stock_levels, state.basis(), state.settings())
        inputs.download("Min and max levels, CSV", "levels.csv", lambda: csv_bytes(levels()))
    others = [note for note in plan.notes if note not in on_routes]
    show.notes([*_on_what_ifs(), *others], folded=True)


def _on_what_ifs() -> list[Note]:
    scenarios = (session.scenario_for(market.name) for market in state.model().ranges)
    if all(each.beta is None and each.changes == Changes() for each in scenarios):
        return []
    return [Note("warning", "This week's plan goes by the estimate, not by your what-ifs or your β₀.")]


def _cards(plan: WeekPlan) -> list[show.Card]:
    currency, sent, runs = state.currency(), plan.to_send["units"].sum(), plan.broken_runs
    warehouse = cached_plans.inventory().get(WAREHOUSE)
    left = _staying_back(plan, warehouse.total) if warehouse else "its stock is not given"
    is_off = not state.settings().has_transfers
    idle = "give a cost of moving a unit" if is_off else "no move pays for itself"
    gain = f"{money(plan.to_move['gain'].sum(), currency, signed=True)} in the weeks left, after costs"
    return [
        show.Card("From the warehouse", count(sent), [left]),
        show.Card(
            "Between stores", count(plan.to_move["units"].sum()), [gain if len(plan.to_move) else idle], GREY
        ),
        show.Card(
            "Lost a week to broken runs",
            money(runs["lost"].sum(), currency),
            [f"{money(runs['lost_after'].sum(), currency)} with this plan"],
            AMBER,
        ),
    ]


def _staying_back(plan: WeekPlan, in_warehouse: int) -> str:
    unplanned = in_warehouse - int(plan.totals["warehouse"].sum())
    of_which = f", {count(unplanned)} of them for want of a price" * bool(unplanned)
    return f"{count(in_warehouse - plan.to_send['units'].sum())} stay back{of_which}"


def _broken_runs(plan: WeekPlan) -> None:
    if plan.broken_runs.empty:
        show.text("No size run is broken.")
        return
    show.text(f"{broken_runs_finding(plan, state.currency()).answer} {neighbours_sentence(plan)}")
    show.chart(lost_by_mend_bars(lost_by_mend(plan), state.currency()), "week-mends")
    with st.container(horizontal=True, vertical_alignment="center"):
        runs = line_tables.filtered(plan.broken_runs, "broken")
    columns = {
        "store": "Store",
        "style": "Style",
        "missing": "Missing sizes",
        "lost": state.in_currency("Lost a week"),
    }
    columns |= {
        "kept": state.in_currency("Kept by neighbours"),
        "on_hand": "On hand",
        "sold_lately": "Sold lately",
        "mend": "What mends it",
        "range": "Size range",
    }
    amounts = pd.DataFrame({"lost": runs["lost"], "kept": runs["wanted"] - runs["lost"]})
    amounts = amounts.round(2) if state.counts_units() else amounts.round().astype(int)
    show.table(runs.assign(**amounts)[list(columns)].rename(columns=columns), height=290)


def _idle(plan: WeekPlan) -> None:
    show.text(
        f"{counted(plan.idle['units'].sum(), 'unit')} in the warehouse are of styles that no store sells "
        "now, so none is sent."
    )
    columns = {"style": "Style", "units": "Units", "why": "Why", "range": "Size range"}
    show.table(plan.idle.rename(columns=columns), height=290)
