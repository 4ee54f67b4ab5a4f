"""Shipments and transfers as tables whose units can be typed over."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.chain.replenishing import Overrides
from stylesize.chain.replenishing.lines import OVERRIDE
from stylesize.limits import MOST_TOTAL
from stylesize.reports.words import count, counted
from stylesize.sizes import natural_key
from stylesize.ui.orders import editor
from stylesize.ui.shell import cached_plans, inputs, session, show, style_filter
from stylesize.ui.week import running, state
from stylesize.ui.week.running import PlanOnScreen

MOST_ROWS = 1_000
_EDITOR = "week-lines"
_SHIPMENT = {"store": "Store", "style": "Style", "size": "Size"}
_TRANSFER = {"from_store": "From", "to_store": "To", "style": "Style", "size": "Size"}


def shipments(shown: PlanOnScreen) -> None:
    lines = _in_their_places(shown, "shipments", "units")
    weeks = counted(state.settings().terms.first_weeks, "week")
    evidence = {"on_hand": "On hand", "sold_lately": "Sold, 4 weeks", "forecast": f"Demand, {weeks}"}
    if lines["in_transit"].any():
        evidence["in_transit"] = "In transit"
    with st.container(horizontal=True, vertical_alignment="center"):
        lines = filtered(lines, "shipments")
        with st.popover("Add a line"):
            _new_shipment(shown)
        _edit_buttons(shown)
    _editor(shown, lines, _SHIPMENT, evidence, lambda typed: Overrides(shipments=typed))


def transfers(shown: PlanOnScreen) -> None:
    if shown.plan.transfers.empty:
        show.text(
            "No transfer gains more than it costs, within your limits."
            if state.settings().has_transfers
            else "Enter the cost of moving a unit, under Transfer limits, to get transfers."
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        lines = filtered(_in_their_places(shown, "transfers", "gain"), "transfers")
        by_route = st.toggle("By route", key="week-by-route")
        _edit_buttons(shown)
    if by_route:
        _routes(lines)
        return
    evidence = {"gain": state.in_currency("Gain"), "from_on_hand": "Sender has", "to_on_hand": "Receiver has"}
    _editor(shown, lines, _TRANSFER, evidence, lambda typed: Overrides(transfers=typed))


def filtered(lines: pd.DataFrame, key: str) -> pd.DataFrame:
    """Draws the filters, and returns the lines that they leave."""
    ends = [name for name in ("store", "from_store", "to_store") if name in lines]
    stores = sorted({store for name in ends for store in lines[name].unique()}, key=natural_key)
    store = st.selectbox(
        "Store",
        stores,
        None,
        key=f"{key}-store",
        placeholder="All stores",
        label_visibility="collapsed",
        width=170,
    )
    if store:
        lines = lines[lines[ends].eq(store).any(axis=1)]
    return style_filter.filtered(lines, cached_plans.style_groups(), key)


def say_how_many(lines: pd.DataFrame) -> None:
    """Under a table that has the first `MOST_ROWS` of them."""
    size = counted(len(lines), "line")
    show.quiet(
        f"The first {count(MOST_ROWS)} of {size}: filter to see others." if len(lines) > MOST_ROWS else size
    )


def clear_overrides() -> None:
    def clear() -> None:
        state.change(overrides=Overrides())
        inputs.renew(_EDITOR)

    if number := len(state.settings().overrides.lines):
        inputs.action(f"Clear {counted(number, 'edit')}", clear)


def _in_their_places(shown: PlanOnScreen, table: str, largest_first: str) -> pd.DataFrame:
    """Sorted as the plan was made, so that an edit moves no row. Added lines are on top."""
    made, lines = getattr(shown.made.plan, table), getattr(shown.plan, table)
    order = np.argsort(-made[largest_first].fillna(np.inf).to_numpy(), kind="stable")
    return lines.iloc[np.append(np.arange(len(made), len(lines)), order)]


def _edit_buttons(shown: PlanOnScreen) -> None:
    if shown.is_edited:
        inputs.action("Rebalance", running.rebalance, help="Keep your lines, and plan the rest again.")
    clear_overrides()


def _routes(lines: pd.DataFrame) -> None:
    table = lines.groupby(["from_store", "to_store"], as_index=False)[["units", "gain"]].sum()
    table = table[table["units"] > 0].sort_values("gain", ascending=False, kind="stable")
    columns = {"from_store": "From", "to_store": "To", "units": "Units", "gain": state.in_currency("Gain")}
    show.table(table.rename(columns=columns), height=editor.TEN_ROWS)


def _editor(
    shown: PlanOnScreen,
    lines: pd.DataFrame,
    names: dict[str, str],
    evidence: dict[str, str],
    as_overrides: Callable[[dict[Any, int]], Overrides],
) -> None:
    table = lines.head(MOST_ROWS)[[*names, "units", *evidence, "why"]].rename(columns=names)
    table.insert(len(names) + 1, "mark", [[editor.YOURS] if why == OVERRIDE else [] for why in table["why"]])
    columns: dict[str, Any] = dict(evidence)
    columns["units"] = editor.units_column("Units", width=60)
    columns["mark"] = editor.marks_column([editor.YOURS], width=80)
    columns["why"] = st.column_config.TextColumn("Why", width=480)
    columns["forecast"] = st.column_config.NumberColumn(
        evidence.get("forecast"), format="%,.1f", help="Until the next shipment arrives"
    )
    columns["gain"] = st.column_config.NumberColumn(
        evidence.get("gain"),
        format="%,.2f" if state.counts_units() else "%,.0f",
        help="In the weeks left, after the cost of the transfer",
    )

    def use(edits: editor.Edits) -> None:
        typed = {tuple(lines.loc[row, list(names)]): units for (row, _), units in edits.items()}
        running.edit(shown, as_overrides(typed))

    editor.units_editor(table, ["units"], columns, use, key=_EDITOR, subject=shown.made.subject)
    say_how_many(lines)


def _new_shipment(shown: PlanOnScreen) -> None:
    market = session.workspace().pricing.filled_in(state.market_picked("week-new-range"))
    styles = [style for style, price in zip(market.styles, market.price, strict=True) if price >= 0]
    styles = list(market.styles) if state.counts_units() else styles
    choices = {"Send to": [store.name for store in market.stores], "Style": styles, "Size": market.sizes}

    def add() -> None:
        store, style, size = (st.session_state[f"week-new-{label}"] for label in choices)
        running.edit(shown, Overrides({(store, style, size): st.session_state["week-new-units"]}))
        inputs.renew(_EDITOR)

    with st.form("week-new-line", border=False):
        for label, options in choices.items():
            st.selectbox(label, options, key=f"week-new-{label}")
        st.number_input("Units to send", 0, MOST_TOTAL, 1, key="week-new-units")
        st.form_submit_button(
            "Set this line", on_click=inputs.guarded(add), disabled=not all(choices.values())
        )
