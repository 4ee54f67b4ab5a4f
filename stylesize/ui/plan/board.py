"""Plans side by side: a card and a heatmap each, with search and paging through the styles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from stylesize.arrays import Floats, Ints
from stylesize.model import Market
from stylesize.planning import gain
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.look import LOCKED, NOT_MADE, NOT_STOCKED, PLAN_COLOURS
from stylesize.reports.plan.heatmaps import Grid, difference_heatmap, plan_heatmaps
from stylesize.reports.plan.tables import order_lines
from stylesize.reports.words import PLAN_BLURBS, PLAN_NAMES, counted, money, money_range, percent
from stylesize.ui.shell import inputs, show
from stylesize.whatif import ScoredPlan

_WIDEST_ROW = 48  # cells that stay legible across a laptop screen


def board(market: Market, plans: Sequence[ScoredPlan], key: str) -> None:
    """Gains are against the first plan. Picking a cell puts (plan, style, size) in the session's `cell`."""
    rows = rows_on_page(market, market.attraction, key)
    most_units = max(int(plan.units.max()) for plan in plans)
    across = next(
        count for count in (len(plans), 2, 1) if count == 1 or count * len(market.sizes) <= _WIDEST_ROW
    )
    empty = "none ordered" if plans[0].outcome.problem.on_hand.any() else "not stocked"
    locked = plans[0].outcome.problem.grid(plans[0].outcome.problem.rules.locked, -1)
    hint = f"{LOCKED} locked" if (locked >= 0).any() else "Click a cell for why"
    legend = f"Units to order\n{NOT_STOCKED} {empty}\n{NOT_MADE} not made\n{hint}"
    for start in range(0, len(plans), across):
        group, chart_key = plans[start : start + across], f"{key}-{start}-{inputs.fresh_key('heatmaps')}"
        show.cards([_card(plan, plans[0]) for plan in group], legend)
        if rows.size:
            grid = replace(grid_of(market, rows), locked=locked[rows])
            figure = plan_heatmaps(grid, [plan.units[rows] for plan in group], most_units)
            pick = partial(_pick_cell, chart_key, market, rows, group)
            show.chart(figure, chart_key, on_select=pick, selection_mode="points")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        pager(market, key)
        if rows.size:
            _cell_picker(market, plans[0], rows, key)
        st.space("stretch")
        for plan in plans if not show.presenting() else ():
            lines = partial(_plan_file, market, plan.units)
            inputs.download(PLAN_NAMES[plan.key], f"plan-{plan.key}.csv", lines, key=f"{key}-get-{plan.key}")


def difference(market: Market, change: Ints, key: str) -> None:
    """The styles that differ most come first."""
    rows = rows_on_page(market, np.abs(change).sum(axis=1).astype(float), key)
    if rows.size:
        show.chart(difference_heatmap(grid_of(market, rows), change[rows]), f"{key}-heatmap")
    with st.container(horizontal=True, vertical_alignment="center"):
        pager(market, key)


def grid_of(market: Market, rows: Ints) -> Grid:
    return Grid([market.styles[j] for j in rows], market.sizes, market.made[rows], show.presenting())


def rows_on_page(market: Market, rank: Floats, key: str) -> Ints:
    """Read from the session, because the pager is drawn below the chart."""
    order = np.argsort(-rank, kind="stable")
    found = order[_matches(market, key)[order]]
    page = min(st.session_state.get(f"{key}-page", 1), _page_count(found.size))
    return found[(page - 1) * _page_size() :][: _page_size()]


def pager(market: Market, key: str) -> None:
    if len(market.styles) <= _page_size():
        return
    first_page = partial(st.session_state.update, {f"{key}-page": 1})
    options = {"placeholder": "Find a style", "label_visibility": "collapsed", "icon": ":material/search:"}
    st.text_input("Find a style", key=f"{key}-find", on_change=first_page, width=150, **options)  # type: ignore[call-overload]
    found = int(_matches(market, key).sum())
    if st.session_state.get(f"{key}-page", 1) > _page_count(found):
        first_page()
    st.pagination(_page_count(found), key=f"{key}-page", max_visible_pages=5)
    show.quiet(counted(found, "style") if found else "No style matches", width="content")


def _page_size() -> int:
    return 7 if show.presenting() else 10


def _page_count(styles: int) -> int:
    return max(-(-styles // _page_size()), 1)


def _matches(market: Market, key: str) -> np.ndarray:
    wanted = (
        st.session_state.get(f"{key}-find", "").strip().casefold()
        if len(market.styles) > _page_size()
        else ""
    )
    return np.array([wanted in style.casefold() for style in market.styles])


def _card(plan: ScoredPlan, first: ScoredPlan) -> show.Card:
    outcome, difference = plan.outcome, gain(plan.outcome, first.outcome)
    currency, ends = outcome.problem.market.currency, outcome.added_profit_range()
    margin = money(difference.amount, signed=True) if difference.is_clear else "about the same"
    sold = outcome.sell_through_range()
    lines = [
        f"80% range {money_range(ends.low, ends.high)}",
        f"{counted(outcome.units, 'unit')} · {sold.low * 100:.0f} to {percent(sold.high)} sold",
    ]
    return show.Card(
        PLAN_NAMES[plan.key],
        money(outcome.added_profit, currency),
        lines if show.presenting() else [*lines, PLAN_BLURBS[plan.key]],
        PLAN_COLOURS[plan.key],
        "profit" if plan is first else margin,
        f"Breaks {counted(len(plan.breaches), 'rule')}" if plan.breaches else "",
    )


def _cell_picker(market: Market, plan: ScoredPlan, rows: Ints, key: str) -> None:
    """The way to a cell without a mouse."""
    with st.popover("Pick a cell", key=f"{key}-cell-open", on_change="rerun") as popover:
        if not popover.open:
            return
        style = st.selectbox("Style", [market.styles[j] for j in rows], key=f"{key}-cell-style")
        size = st.selectbox("Size", market.sizes, key=f"{key}-cell-size")
        picked = {"cell": (plan.key, style, size), f"{key}-cell-open": False}
        st.button("Explain or lock it", on_click=st.session_state.update, args=(picked,), type="primary")


def _pick_cell(chart_key: str, market: Market, rows: Ints, plans: Sequence[ScoredPlan]) -> None:
    for point in st.session_state[chart_key].selection.points:
        plan = plans[point["curve_number"] // 2]
        st.session_state["cell"] = (plan.key, market.styles[rows[point["y"]]], market.sizes[point["x"]])


def _plan_file(market: Market, units: Ints) -> bytes:
    return csv_bytes(order_lines(market, units))
