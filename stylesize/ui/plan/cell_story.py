"""Why a cell holds its number, and locking it at another."""

import streamlit as st

from stylesize.planning import explain_cell
from stylesize.reports.look import GREY, PLAN_COLOURS
from stylesize.reports.plan.findings import gain_figure
from stylesize.reports.words import PLAN_NAMES, count, counted, percent
from stylesize.tolerances import TINY
from stylesize.ui.shell import cached_plans, inputs, opening, session, show
from stylesize.workflows import Setup


def picked_cell(setup: Setup) -> None:
    key, style, size = st.session_state.get("cell") or ("", "", "")
    market = setup.market
    if (
        key not in cached_plans.plan_keys(setup.scenario)
        or style not in market.styles
        or size not in market.sizes
    ):
        return
    _story(setup, key, style, size)


def _put_down() -> None:
    """Plotly keeps the other cells dimmed until the chart is a new one."""
    st.session_state["cell"] = None
    inputs.renew("heatmaps")


@st.dialog("Why this number", width="large", on_dismiss=_put_down)
def _story(setup: Setup, key: str, style: str, size: str) -> None:
    story = explain_cell(setup.problem, cached_plans.plan(setup, key).units, style, size)
    j = setup.market.styles.index(style)
    made = setup.market.made[j, setup.market.sizes.index(size)]
    held = f", on top of {story.on_hand:,} on hand" if story.on_hand else ""
    show.section(f"{style}, size {size}: {PLAN_NAMES[key]} orders {counted(story.units, 'unit')}{held}.")
    stocked = story.units + story.on_hand > 0
    break_even = setup.problem.net_cost[j] / max(setup.problem.net_price[j], TINY)
    show.cards(
        [
            show.Card(
                "Own demand", f"{story.own_demand:.2f}", ["shoppers want this style in this size"], GREY
            ),
            show.Card(
                "From neighbours",
                f"{story.neighbour_demand:.2f}",
                ["more would take it for lack of their size"],
                GREY,
            ),
            show.Card(
                "The last unit sells",
                percent(story.last_unit_chance) if stocked else "–",
                [f"A unit pays for itself from about {percent(min(break_even, 1))}"],
                PLAN_COLOURS[key],
            ),
        ]
    )
    if not made:
        show.text("This style is not made in this size, so none can be ordered.")
        return
    currency = setup.market.currency
    fewer = f"; one fewer, by {gain_figure(story.one_fewer, currency)}" if story.one_fewer else ""
    show.text(
        f"About {count(story.sold)} would sell. "
        f"One more would change profit by {gain_figure(story.one_more, currency)}{fewer}."
    )
    _lock_control((style, size), story.units)


def _lock_control(cell: tuple[str, str], units: int) -> None:
    locked = dict(session.scenario().rules.locked)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = st.number_input("Order exactly", 0, 10**6, locked.get(cell, units), width=150)
        lock = st.button("Lock this cell")
        unlock = cell in locked and st.button("Unlock")
        if cell[0] in session.workspace().history.styles and st.button("Open the style"):
            opening.open_view("style", cell[0])
    if lock or unlock:
        others = {each: count for each, count in locked.items() if each != cell}
        inputs.guarded(lambda: session.set_rules(locked=others | ({cell: wanted} if lock else {})))()
        _put_down()
        st.rerun()
