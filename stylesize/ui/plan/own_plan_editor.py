"""Three ways to enter a plan: a ratio, a file, or cell by cell."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.arrays import Ints, content_digest
from stylesize.messages import InputError, Note
from stylesize.model import Market
from stylesize.planning import gain
from stylesize.reading import FILE_TYPES, Source
from stylesize.reports.plan.findings import gain_phrase
from stylesize.reports.words import PLAN_NAMES
from stylesize.ui.shell import cached_plans, inputs, opening, session, show, unit_uploads
from stylesize.whatif import OWN, PRACTICE, ScoredPlan, busiest_start, cells_of, parse_ratio, plan_by_ratio
from stylesize.workflows import Setup


def scored(setup: Setup) -> list[ScoredPlan]:
    """The planner's own plan, if she has one that fits. `own_plan` says why one does not."""
    try:
        return [] if setup.scenario.own_plan is None else [cached_plans.plan(setup, OWN)]
    except InputError:
        return []


def own_plan(setup: Setup) -> None:
    ours, practice = cached_plans.plan(setup, "recommended"), cached_plans.plan(setup, PRACTICE)
    rival = practice
    if setup.scenario.own_plan is not None:
        try:
            rival = cached_plans.plan(setup, OWN)
        except InputError as problem:
            show.error(problem)
    lead = gain_phrase(gain(rival.outcome, ours.outcome), "the Recommended plan", setup.market.currency)
    breach = ", but breaks your rules" if rival.breaches else ""
    show.section(
        f"{PLAN_NAMES[rival.key]} earns {lead}{breach}.",
        "Type a ratio, edit cells or upload a plan. It joins the heatmaps, on the same simulated shoppers.",
    )
    show.checklist((Note("warning", text) for text in rival.breaches), key="own-plan")
    entry, cells = st.columns([1, 3], gap="medium")
    with entry:
        _controls(setup, ours, practice)
    with cells:
        _grid(setup, rival if rival.key == OWN else ours)


def _controls(setup: Setup, ours: ScoredPlan, practice: ScoredPlan) -> None:
    market = setup.market
    with st.form("ratio"):
        st.text_input(
            "A ratio",
            key="ratio-text",
            placeholder="1-2-2-1",
            help="Each style keeps the Recommended plan's units.",
        )
        st.selectbox(
            "Starting at size",
            ["", *market.sizes],
            format_func=lambda size: size or "where most shoppers are",
            key="ratio-start",
        )
        st.checkbox("Whole packs only", key="ratio-packs")
        st.form_submit_button(
            "Score this ratio",
            on_click=inputs.guarded(partial(_use_ratio, market, ours.units)),
            type="primary",
        )
    with st.container(horizontal=True, gap="xsmall"):
        with st.popover("Upload a plan"):
            inputs.upload(
                "Style, size and units, a grid, or our workbook",
                "plan",
                partial(_use_file, market),
                type=FILE_TYPES,
            )
        if setup.scenario.own_plan is None:
            inputs.action("Start from a split by sales", partial(_use, market, practice.units))
        else:
            inputs.action("Remove my plan", lambda: session.set_scenario(own_plan=None))


def _grid(setup: Setup, start: ScoredPlan) -> None:
    market = setup.market
    rows = np.argsort(-market.attraction, kind="stable")
    # Columns go by position: a size could be labelled "Style".
    table = pd.DataFrame(start.units[rows]).rename(columns=str)
    table.insert(0, "Style", [market.styles[j] for j in rows])
    columns = {
        str(k): st.column_config.NumberColumn(size, min_value=0, max_value=10**6, step=1)
        for k, size in enumerate(market.sizes)
    }
    key = f"own-grid-{content_digest(market.styles, start.units)}"

    def use_edits() -> None:
        units = start.units.copy()
        for row, cells in st.session_state[key]["edited_rows"].items():
            for k, count in cells.items():
                units[rows[int(row)], int(k)] = count or 0
        _use(market, units)

    shown, links = opening.linked(table, "own-grid")
    st.data_editor(
        shown,
        hide_index=True,
        disabled=["Style"],
        column_config=columns | links,
        key=key,
        on_change=use_edits,
    )


def _use(market: Market, units: Ints) -> None:
    session.set_scenario(own_plan=cells_of(market, units))


def _use_ratio(market: Market, units: Ints) -> None:
    form = st.session_state
    ratio = parse_ratio(form["ratio-text"], len(market.sizes))
    first = form["ratio-start"] or market.sizes[busiest_start(market, ratio)]
    _use(market, plan_by_ratio(market, units, ratio, first, form["ratio-packs"]))


def _use_file(market: Market, file: Source) -> None:
    _use(market, unit_uploads.own_plan(file, market))
