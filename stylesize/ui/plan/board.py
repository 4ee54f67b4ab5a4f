"""Plans side by side: a card and a heatmap each, as units or as differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

from stylesize.arrays import Ints
from stylesize.model import Market
from stylesize.planning import POLICIES, gain
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.look import LOCKED, NOT_MADE, NOT_STOCKED, PLAN_COLOURS
from stylesize.reports.plan.heatmaps import Grid, plan_heatmaps
from stylesize.reports.plan.tables import order_lines
from stylesize.reports.words import PLAN_BLURBS, PLAN_NAMES, count, counted, money, money_range, percent
from stylesize.ui.shell import cached_plans, inputs, show
from stylesize.whatif import PRACTICE, ScoredPlan
from stylesize.workflows import Setup

_WIDEST_ROW = 56  # cells that stay legible across a laptop screen
_MOST_AT_ONCE = 150  # styles: a browser is slow to print more
_UNITS, _BETA = "units", "beta"


@dataclass(frozen=True, eq=False)
class PlanPanel:
    """`change` is what the panel shows in place of the plan's units, if anything."""

    plan: ScoredPlan
    change: Ints | None = None

    @property
    def values(self) -> Ints:
        return self.plan.units if self.change is None else self.change


def board(setup: Setup, plans: Sequence[ScoredPlan]) -> None:
    """Picking a cell puts (plan, style, size) in the session's `cell`."""
    market = setup.market
    above, heatmaps, below = st.container(), st.container(gap="xsmall"), st.container()
    # Large type leaves no room for the tools above the heatmaps.
    tools = (below if show.presenting() else above).container(
        horizontal=True, vertical_alignment="center", gap="xsmall"
    )
    with tools:
        shown = _switch(plans)
        at_once = len(market.styles) > _page_size() and st.toggle(
            "All styles", key="plan-all", persist_state="session"
        )
    panels, against, legend = _panels(setup, plans, shown)
    with tools:
        rows = _rows_on_page(
            market, _ranked(market, panels, at_once), _MOST_AT_ONCE if at_once else _page_size()
        )
        st.space("stretch")
        if rows.size:
            _cell_picker(market, plans[0], rows)
        _downloads(market, plans)
    with heatmaps:
        _draw(setup, panels, rows, against, legend, at_once)


def _draw(
    setup: Setup, panels: Sequence[PlanPanel], rows: Ints, against: ScoredPlan, legend: str, at_once: bool
) -> None:
    market = setup.market
    locked = setup.problem.grid(setup.problem.rules.locked, -1)
    grid = Grid(
        _labels(market, rows), market.sizes, market.made[rows], show.presenting(), locked[rows], at_once
    )
    hint = f"{LOCKED} locked" if (locked >= 0).any() else "Click a cell for why"
    most_units = max(int(each.plan.units.max()) for each in panels)
    most_change = max(
        (int(np.abs(each.change).max()) for each in panels if each.change is not None), default=0
    )
    across = _panels_across(len(panels), len(market.sizes))
    for start in range(0, len(panels), across):
        group, key = panels[start : start + across], f"plan-{start}-{inputs.fresh_key('heatmaps')}"
        show.cards([_card(each, against) for each in group], f"{legend}\n{hint}", grid.label_width)
        if rows.size:
            scales = [None if each.change is None else most_change for each in group]
            figure = plan_heatmaps(grid, [each.values[rows] for each in group], most_units, scales)
            show.quick_chart(
                figure, key, on_select=partial(_pick_cell, key, market, rows, group), selection_mode="points"
            )


def _panels_across(panels: int, sizes: int) -> int:
    """As many as stay legible, but never so that one is left alone on a second row."""
    for across in (panels, 3, 2):
        if across * sizes <= _WIDEST_ROW and panels != across + 1:
            return across
    return 1


def one_heatmap(market: Market, units: Ints) -> None:
    """For another page's plan, with the styles that have most units first."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        rows = _rows_on_page(market, np.argsort(-units.sum(axis=1), kind="stable"), _page_size())
    if rows.size:
        grid = Grid(_labels(market, rows), market.sizes, market.made[rows], show.presenting())
        show.quick_chart(plan_heatmaps(grid, [units[rows]], int(units.max())), "one-heatmap")


def _switch(plans: Sequence[ScoredPlan]) -> str:
    keys = dict.fromkeys((*(plan.key for plan in plans), PRACTICE))
    titles = {_UNITS: "Units"} | {key: f"Difference from {PLAN_NAMES[key]}" for key in keys}
    titles[_BETA] = "What β₀ changes"
    return st.selectbox(
        "Heatmaps show",
        list(titles),
        format_func=titles.__getitem__,
        key="plan-shown",
        label_visibility="collapsed",
        persist_state="session",
        width=290 if show.presenting() else 250,
    )


def _panels(setup: Setup, plans: Sequence[ScoredPlan], shown: str) -> tuple[list[PlanPanel], ScoredPlan, str]:
    """With the plan that gains are counted against, and the legend."""
    if shown == _UNITS:
        empty = "none ordered" if setup.problem.on_hand.any() else "not stocked"
        return (
            list(map(PlanPanel, plans)),
            plans[0],
            f"Units to stock\n{NOT_STOCKED} {empty}\n{NOT_MADE} not made",
        )
    if shown == _BETA:
        blind = cached_plans.setup_of(replace(setup.scenario, beta=0.0))
        policies = [plan for plan in plans if plan.key in POLICIES]
        panels = [PlanPanel(plan, plan.units - cached_plans.plan(blind, plan.key).units) for plan in policies]
        return panels, plans[0], "Blue: more, orange: fewer than if nobody took the next size"
    chosen = cached_plans.plan(setup, shown)
    panels = [PlanPanel(plan, None if plan.key == shown else plan.units - chosen.units) for plan in plans]
    return panels, chosen, f"Blue: more, orange: fewer than {PLAN_NAMES[shown]}"


def _ranked(market: Market, panels: Sequence[PlanPanel], at_once: bool) -> Ints:
    """The styles that differ most, or else the best sellers. An overview has only those stocked."""
    differing, units = np.zeros((2, len(market.styles)), np.int64)
    for panel in panels:
        units += panel.plan.units.sum(axis=1)
        if panel.change is not None:
            differing += np.abs(panel.change).sum(axis=1)
    order = np.lexsort((-market.attraction, -differing))
    stocked = units + differing > 0
    return order[stocked[order]] if at_once else order


def _labels(market: Market, rows: Ints) -> list[str]:
    """A style that is only a code is told by its description or colour."""
    products, labels = cached_plans.products(), []
    for style in (market.styles[j] for j in rows):
        facts = products.get(style)
        words = (facts.description or facts.colour) if facts and " " not in style else ""
        labels.append(f"{style} {words}".strip())
    return labels


def _rows_on_page(market: Market, ranked: Ints, page_size: int) -> Ints:
    """Draws the search and the pager, where the styles do not fit on one page."""
    if len(ranked) <= page_size:
        return ranked
    first_page = partial(st.session_state.update, {"plan-page": 1})
    options = {"placeholder": "Narrow to…", "label_visibility": "collapsed", "width": 130}
    wanted = st.text_input("Narrow to", key="plan-find", on_change=first_page, **options).strip().casefold()  # type: ignore[call-overload]
    found = ranked[[wanted in label.casefold() for label in _labels(market, ranked)]]
    pages = max(math.ceil(len(found) / page_size), 1)
    if st.session_state.get("plan-page", 1) > pages:
        first_page()
    page = st.pagination(pages, key="plan-page", max_visible_pages=3 if show.presenting() else 5)
    show.quiet(counted(len(found), "style") if len(found) else "No style matches", width="content")
    return found[(page - 1) * page_size :][:page_size]


def _page_size() -> int:
    return 7 if show.presenting() else 10


def _card(panel: PlanPanel, against: ScoredPlan) -> show.Card:
    plan, outcome = panel.plan, panel.plan.outcome
    difference = gain(outcome, against.outcome)
    ends, sold = outcome.added_profit_range(), outcome.sell_through_range()
    margin = money(difference.amount, signed=True) if difference.is_clear else "about the same"
    lines = [
        f"Likely {money_range(ends.low, ends.high)}",
        f"{counted(outcome.units, 'unit')} · {sold.low * 100:.0f} to {percent(sold.high)} sold",
        PLAN_BLURBS[plan.key],
    ]
    if (change := panel.change) is not None:
        moved = f"{count(change[change > 0].sum())} units more, {count(-change[change < 0].sum())} fewer"
        lines[1:] = [moved if change.any() else "No cell differs", lines[1]]
    return show.Card(
        PLAN_NAMES[plan.key],
        money(outcome.added_profit, outcome.problem.market.currency),
        lines[:2] if show.presenting() else lines,
        PLAN_COLOURS[plan.key],
        "profit" if plan.key == against.key else margin,
        f"Breaks {counted(len(plan.breaches), 'rule')}" if plan.breaches else "",
    )


def _cell_picker(market: Market, plan: ScoredPlan, rows: Ints) -> None:
    """The way to a cell without a mouse."""
    with st.popover("Pick a cell", key="plan-cell-open", on_change="rerun") as popover:
        if not popover.open:
            return
        style = st.selectbox("Style", [market.styles[j] for j in rows], key="plan-cell-style")
        size = st.selectbox("Size", market.sizes, key="plan-cell-size")
        picked = {"cell": (plan.key, style, size), "plan-cell-open": False}
        st.button("Explain or lock it", on_click=st.session_state.update, args=(picked,), type="primary")


def _downloads(market: Market, plans: Sequence[ScoredPlan]) -> None:
    if show.presenting():
        return
    with st.popover("Download"):
        for plan in plans:
            lines = partial(_plan_file, market, plan.units)
            inputs.download(PLAN_NAMES[plan.key], f"plan-{plan.key}.csv", lines, key=f"get-{plan.key}")


def _pick_cell(chart_key: str, market: Market, rows: Ints, panels: Sequence[PlanPanel]) -> None:
    for point in st.session_state[chart_key].selection.points:
        plan = panels[point["curve_number"] // 2].plan  # a panel has two traces
        st.session_state["cell"] = (plan.key, market.styles[rows[point["y"]]], market.sizes[point["x"]])


def _plan_file(market: Market, units: Ints) -> bytes:
    return csv_bytes(order_lines(market, units))
