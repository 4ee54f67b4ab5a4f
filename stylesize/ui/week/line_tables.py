"""Shipments and transfers as tables whose units can be typed over."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from stylesize.chain.replenishing import Overrides, WeekPlan
from stylesize.reports.words import count, counted, money
from stylesize.sizes import natural_key
from stylesize.ui.shell import inputs, session, show
from stylesize.ui.week import running, state

MOST_ROWS = 1_000
_HEIGHT = 290
_SHIPMENT = {"store": "Store", "style": "Style", "size": "Size"}
_TRANSFER = {"from_store": "From", "to_store": "To", "style": "Style", "size": "Size"}


def shipments(plan: WeekPlan) -> None:
    lines = plan.shipments.sort_values("units", ascending=False, kind="stable")
    weeks = counted(state.settings().terms.first_weeks, "week")
    evidence = {"on_hand": "On hand", "sold_lately": "Sold lately", "forecast": f"Demand, {weeks}"}
    evidence |= {"in_transit": "In transit"} if lines["in_transit"].any() else {}
    evidence |= {"why": "Why"}
    with st.container(horizontal=True, vertical_alignment="center"):
        lines = filtered(lines, "shipments")
        with st.popover("Add a line"):
            _new_shipment()
    _editor(lines, _SHIPMENT, evidence, lambda changed: _override(changed, {}))


def transfers(plan: WeekPlan) -> None:
    if plan.transfers.empty:
        is_off = not state.settings().has_transfers
        show.text(
            "Enter the cost of moving a unit between stores to get transfers."
            if is_off
            else "No transfer gains more than it costs, within your limits."
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        lines = filtered(
            plan.transfers.sort_values("gain", ascending=False, na_position="first"), "transfers"
        )
    evidence = {
        "gain": "Gain",
        "why": "Why",
        "from_on_hand": "Sending store has",
        "from_sold_lately": "Sending store sold",
    }
    evidence |= {"to_on_hand": "Receiver has", "to_sold_lately": "Receiver sold"}
    _editor(lines, _TRANSFER, evidence, lambda changed: _override({}, changed))


def routes(plan: WeekPlan) -> None:
    table = plan.routes
    middle = money(table["gain"].median(), state.currency())
    show.text(f"The middle route gains {middle}. For fewer, fuller ones, see Transfer limits.")
    columns = {"from_store": "From", "to_store": "To", "units": "Units", "gain": state.in_currency("Gain")}
    show.table(table.round().astype({"gain": "Int64"}).rename(columns=columns), height=_HEIGHT)


def filtered(lines: pd.DataFrame, key: str) -> pd.DataFrame:
    """Draws a choice of store and a search, and returns the first of the lines that they leave."""
    ends = [name for name in ("store", "from_store", "to_store") if name in lines]
    stores = sorted({store for name in ends for store in lines[name].unique()}, key=natural_key)
    hidden: dict[str, Any] = {"label_visibility": "collapsed", "width": 190}
    store = st.selectbox("Store", stores, None, key=f"{key}-store", placeholder="All stores", **hidden)
    text = st.text_input("Style or SKU", key=f"{key}-style", placeholder="Style or SKU", **hidden).strip()
    if store:
        lines = lines[lines[ends].eq(store).any(axis=1)]
    if text:
        found = [
            lines[name].str.contains(text, case=False, regex=False)
            for name in ("style", "sku")
            if name in lines
        ]
        lines = lines[pd.concat(found, axis=1).any(axis=1)]
    shown = f"The first {count(MOST_ROWS)} of " * (len(lines) > MOST_ROWS)
    show.quiet(f"{shown}{counted(len(lines), 'line')}", width="stretch")
    return lines.head(MOST_ROWS).reset_index(drop=True)


def _editor(
    lines: pd.DataFrame,
    names: dict[str, str],
    evidence: dict[str, str],
    use: Callable[[dict[Any, int]], None],
) -> None:
    titles = names | {"units": "Units"} | evidence | {"sku": "SKU", "range": "Size range"}
    titles = {name: title for name, title in titles.items() if name in lines}
    key = f"week-lines-{pd.util.hash_pandas_object(lines[[*names, 'units']]).sum()}"
    about = {"sold_lately": "In the last four weeks"}
    columns: dict[str, Any] = {
        name: st.column_config.Column(title, help=about.get(name)) for name, title in titles.items()
    }
    columns["units"] = st.column_config.NumberColumn(
        "Units", min_value=0, max_value=10**7, step=1, required=True
    )
    columns["forecast"] = st.column_config.NumberColumn(
        titles.get("forecast"), format="%,.1f", help="Until the next shipment arrives"
    )
    columns["gain"] = st.column_config.NumberColumn(
        state.in_currency("Gain"),
        format="%,.2f" if state.counts_units() else "%,.0f",
        help="In the weeks left, after the cost of the transfer",
    )
    edited = st.data_editor(
        lines[list(titles)],
        hide_index=True,
        disabled=[name for name in titles if name != "units"],
        column_config=columns,
        key=key,
        height=_HEIGHT,
        placeholder="–",
    )
    changed = edited[edited["units"] != lines["units"]]
    typed = {tuple(line[:-1]): int(line[-1]) for line in changed[[*names, "units"]].itertuples(index=False)}
    with st.container(horizontal=True, vertical_alignment="center"):
        if typed:
            inputs.action(f"Apply {counted(len(typed), 'change')}", partial(use, typed), type="primary")
            show.quiet("The downloads have them once they are applied.", width="content")
        else:
            show.quiet("Type over any units to override them; the rest is planned again.", width="content")
        clear_overrides()


def clear_overrides() -> None:
    overrides = state.settings().overrides
    if number := len(overrides.shipments) + len(overrides.transfers):
        inputs.action(f"Clear {counted(number, 'override')}", lambda: state.change(overrides=Overrides()))


def _override(shipments: dict[Any, int], transfers: dict[Any, int]) -> None:
    state.override(shipments, transfers)
    st.session_state[running.ASKED] = True


def _new_shipment() -> None:
    market = session.workspace().pricing.filled_in(state.model().range(session.scenario().size_range))
    styles = [style for style, price in zip(market.styles, market.price, strict=True) if price >= 0]
    styles = list(market.styles) if state.counts_units() else styles
    choices = {"Send to": [store.name for store in market.stores], "Style": styles, "Size": market.sizes}

    def add() -> None:
        line = tuple(st.session_state[f"week-new-{label}"] for label in choices)
        _override({line: st.session_state["week-new-units"]}, {})

    with st.form("week-new-line", border=False):
        for label, options in choices.items():
            st.selectbox(label, options, key=f"week-new-{label}")
        st.number_input("Units to send", 0, 10**7, 1, key="week-new-units")
        st.form_submit_button(
            "Set this line", on_click=inputs.guarded(add), disabled=not all(choices.values())
        )
