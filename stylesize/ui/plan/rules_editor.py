"""The planner's rules for one store."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from stylesize.model import Market
from stylesize.planning import Rules, rules_from_json, rules_to_json
from stylesize.reading import Source
from stylesize.reports.words import counted, in_currency, joined
from stylesize.ui.shell import inputs, session, show, unit_uploads
from stylesize.whatif import cells_of


def rules_editor(market: Market) -> None:
    limits, runs, styles, stock = st.columns(4, gap="large")
    with limits:
        budget = in_currency("Open-to-buy budget, at cost", market.currency)
        _number(budget, "budget", min_value=0.0, step=100.0, format="%.0f")
        _number("Fixed buy, units", "fixed_buy", min_value=0)
        _number("Shelf capacity, units", "capacity", min_value=0)
        _capacity("style_capacity", "style", market.styles)
    with runs:
        _names("Core sizes, stocked before any other", "core_sizes", market.sizes)
        _number("Minimum units of a stocked size", "size_minimum", min_value=0)
        _number("Minimum units of a carried style", "style_minimum", min_value=0)
        _capacity("size_capacity", "size", market.sizes)
    with styles:
        _number("Order in multiples of", "order_multiple", min_value=1)
        _names("Always carry", "forced_styles", market.styles)
        _names("Never order", "dropped_styles", market.styles)
        _locked_cells()
    with stock:
        _stock_on_hand(market)
    _rule_files()


def _set(name: str, value: object) -> None:
    session.set_rules(**{name: getattr(Rules(), name) if value is None else value})


def _number(label: str, name: str, **limits: object) -> None:
    value = getattr(session.scenario().rules, name)
    shown = None if value == getattr(Rules(), name) or isinstance(value, Mapping) else value
    empty = "set one by one" if isinstance(value, Mapping) else "no rule"
    inputs.bound(
        st.number_input,
        label,
        f"rule-{name}",
        shown,
        partial(_set, name),
        value=None,
        placeholder=empty,
        **limits,
    )


def _names(label: str, name: str, options: Sequence[str]) -> None:
    shown = list(getattr(session.scenario().rules, name))
    choices = list(dict.fromkeys([*options, *shown]))
    inputs.bound(
        st.multiselect, label, f"rule-{name}", shown, partial(_set, name), options=choices, placeholder="none"
    )


def _capacity(name: str, kind: str, labels: Sequence[str]) -> None:
    _number(f"Most units of a {kind}", name, min_value=0)
    value = getattr(session.scenario().rules, name)
    now = [value.get(label) if isinstance(value, Mapping) else value for label in labels]
    with st.popover(
        f"Set {kind} by {kind}", type="tertiary", key=f"rule-{name}-open", on_change="rerun"
    ) as popover:
        if not popover.open:
            return
        table = pd.DataFrame({kind.capitalize(): labels, "Most units": pd.array(now, dtype="Int64")})
        edited = st.data_editor(
            table, hide_index=True, disabled=[kind.capitalize()], width=320, placeholder="–"
        )
        inputs.action(
            "Apply", partial(_set, name, dict(edited.dropna().to_numpy().tolist())), key=f"rule-{name}-apply"
        )


def _locked_cells() -> None:
    locked = session.scenario().rules.locked
    if not locked:
        show.quiet("To lock a cell, click it in a heatmap.")
        return
    show.quiet(
        "Locked: " + joined([f"{style} in {size} at {units}" for (style, size), units in locked.items()])
    )
    inputs.action("Unlock all", partial(_set, "locked", None))


def _stock_on_hand(market: Market) -> None:
    scenario, history = session.scenario(), session.history()
    inputs.bound(
        st.toggle,
        "Top up the latest stock count",
        "rule-top-up",
        scenario.top_up,
        lambda on: session.set_scenario(top_up=on),
        disabled=not scenario.top_up and (history.on_hand is None or scenario.place not in history.stores),
        help="Pick one store at the top of the page. Its last count in your files becomes the stock on hand.",
    )
    inputs.upload(
        "Or upload stock on hand: style, size, units", "on-hand", partial(_use_count, market=market)
    )
    if scenario.rules.on_hand and not scenario.top_up:
        show.quiet(f"{counted(sum(scenario.rules.on_hand.values()), 'unit')} on hand.")
        inputs.action("Remove this stock", partial(_set, "on_hand", None))


def _use_count(file: Source, market: Market) -> None:
    session.set_rules(on_hand=cells_of(market, unit_uploads.store_count(file, market)))
    session.set_scenario(top_up=False)


def _rule_files() -> None:
    rules = session.scenario().rules
    with st.container(horizontal=True):
        inputs.action("Clear all rules", lambda: session.set_scenario(rules=Rules(), top_up=False))
        inputs.download(
            "Rules file",
            "rules.json",
            partial(rules_to_json, rules),
            help="To open here later, or to use from the command line.",
        )
        with st.popover("Open a rules file"):
            inputs.upload(
                "Rules file",
                "rules",
                lambda file: session.set_scenario(rules=rules_from_json(file.content, file.name)),
            )
