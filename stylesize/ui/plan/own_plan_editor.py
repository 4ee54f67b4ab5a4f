"""Three ways to enter a plan: a ratio, a file, or cell by cell."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.arrays import Ints, content_digest
from stylesize.model import Market
from stylesize.reading import FILE_TYPES, Source
from stylesize.ui.shell import inputs, session, show, unit_uploads
from stylesize.whatif import ScoredPlan, busiest_start, cells_of, parse_ratio, plan_by_ratio
from stylesize.workflows import Setup


def controls(setup: Setup, ours: ScoredPlan, practice: ScoredPlan) -> None:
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


def grid(setup: Setup, start: ScoredPlan, score: str) -> None:
    market = setup.market
    rows = np.argsort(-market.attraction, kind="stable")
    show.section(
        f"Edit cells. {score}",
        "Type over a number, or paste from Excel. It becomes your plan, and is scored at once.",
    )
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

    st.data_editor(
        table, hide_index=True, disabled=["Style"], column_config=columns, key=key, on_change=use_edits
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
