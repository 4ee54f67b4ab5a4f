"""The week-by-week view of stock: for the chain, and for any one style."""

import streamlit as st

from stylesize.inventory import ON_HAND
from stylesize.limits import MOST_WEEKS
from stylesize.messages import Note
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.words import counted
from stylesize.ui import needs
from stylesize.ui.shell import cached_plans, inputs, session, show, stock
from stylesize.whatif import WhatIf
from stylesize.workflows.stock_flow import stock_flow, weeks_to_last_delivery
from stylesize.workspace.stock import stock_digests

_WEEKS_AFTER_DELIVERY = 8
_HEADERS = {
    "style": "Style",
    "runs_out": "Runs out, week of",
    "opening": "Opening stock",
    "receipts": "Receipts",
    "sales": "Forecast sales",
    "closing": "Closing stock",
    "lost": "Lost to stock-outs",
}


def wssi() -> None:
    needs.estimate()
    needs.forecast(st.container())
    workspace = session.workspace()
    assert workspace.fit is not None
    ranges = workspace.fit.model.ranges
    basis = stock.basis({each.name: WhatIf(ahead=session.scenario_for(each.name).ahead) for each in ranges})
    weeks = min(
        max(session.scenario().weeks, weeks_to_last_delivery(basis) + _WEEKS_AFTER_DELIVERY), MOST_WEEKS
    )
    key = (weeks, *(each.digest for each in ranges), repr(basis.what_ifs), *stock_digests(workspace))
    flow = cached_plans.remembered(lambda: stock_flow(basis, weeks), "stock flow", *key)
    by_style = cached_plans.remembered(lambda: flow.by_style, "stock flow by style", *key)
    if basis.inventory.get(ON_HAND) is None:
        text = "No stock count is known, so the stores start empty here, and every style runs out at once."
        show.checklist([Note("warning", text)])
    with st.container(horizontal=True, vertical_alignment="center"):
        style = st.selectbox(
            "Style",
            by_style["style"],
            None,
            placeholder="All styles",
            label_visibility="collapsed",
            width=320,
        )
        running_out = int(by_style["runs_out"].notna().sum())
        runs = "run" if running_out > 1 else "runs"
        show.text(
            f"{counted(running_out, 'style') if running_out else 'No style'} {runs} out within {weeks} weeks."
        )
        inputs.download("By style and week, CSV", "wssi.csv", lambda: csv_bytes(flow.lines.round(1)))
    by_week = flow.by_week(style).round().astype(int).rename(columns=_HEADERS).T
    show.table(by_week.rename_axis(index="Week of", columns=None).reset_index())
    show.table(
        by_style[list(_HEADERS)].round().convert_dtypes().rename(columns=_HEADERS),
        height=250 if len(by_style) > 6 else "auto",
    )
    show.quiet(
        "A style runs out when it meets under half of a week's demand. Any unit is taken to reach any "
        "shopper in the chain, and a shopper whose size is out to be lost. A new style has no forecast here."
    )
