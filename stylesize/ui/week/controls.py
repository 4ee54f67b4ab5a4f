"""The stock files, terms and rules of this week's plan."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stylesize.inventory import IN_TRANSIT, ON_HAND, WAREHOUSE, store_names
from stylesize.limits import MOST_TOTAL, MOST_WEEKS
from stylesize.planning import Rules
from stylesize.reading import FILE_TYPES, Source
from stylesize.reading.week_files import read_regions
from stylesize.reports.words import counted, percent
from stylesize.ui.shell import inputs, session, show, stock
from stylesize.ui.week import state

_RULE_LABELS = {
    "size_minimum": "Minimum of a size",
    "style_minimum": "Minimum of a style",
    "order_multiple": "Ship in multiples of",
    "style_capacity": "Most of a style",
    "capacity": "Most of this range",
}


def controls() -> None:
    """In a horizontal container."""
    _term("Weeks left", "weeks_left", 1.0, "For how long this stock can still sell.", width=110)
    _term("Lead time", "lead_time", 0.0, "Weeks until what is sent now arrives.", width=110)
    for label, draw in (("Transfer limits", _transfer_limits), ("Store rules", _rules), ("More", _more)):
        with st.popover(label):
            draw()


def _transfer_cost() -> None:
    share = state.settings().transfer_share
    _setting(
        "Cost of moving a unit" if state.counts_units() else state.in_currency("Cost of moving a unit"),
        "transfer_cost",
        min_value=0.0,
        placeholder="No transfers" if share is None else f"{percent(share)} of its price",
        help="From one store to another. Left empty, it is the share of the price above.",
        disabled=state.counts_units() and state.settings().transfer_cost is None,
    )


def _term(label: str, name: str, least: float, about: str, **layout: int) -> None:
    inputs.bound(
        st.number_input,
        label,
        f"week-{name}",
        getattr(state.settings().terms, name),
        lambda value: state.change_terms(**{name: value}),
        min_value=least,
        max_value=float(MOST_WEEKS),
        step=1.0,
        format="%g",
        help=about,
        **layout,
    )


def _share(label: str, name: str, about: str) -> None:
    def apply(percentage: float) -> None:
        state.change_terms(**{name: percentage / 100})

    shown = 100 * getattr(state.settings().terms, name)
    options = {"min_value": 0.0, "max_value": 95.0, "step": 1.0, "format": "%g", "help": about}
    inputs.bound(st.number_input, label, f"week-{name}", shown, apply, **options)


def _setting(label: str, name: str, if_empty: float | None = None, **options: Any) -> None:
    def apply(value: float | None) -> None:
        state.change(**{name: if_empty if value is None else value})

    shown = getattr(state.settings(), name)
    inputs.bound(st.number_input, label, f"week-{name}", shown, apply, value=None, **options)


def _transfer_limits() -> None:
    show.quiet("A route is all that goes from one store to another.")
    _setting(
        "Routes out of each store, and into it",
        "routes_per_store",
        min_value=0,
        step=1,
        placeholder="Any number",
    )
    share = state.settings().transfer_share
    inputs.bound(
        st.number_input,
        "Cost of moving a unit, % of price",
        "week-transfer_share",
        None if share is None else 100 * share,
        lambda shown: state.change(transfer_share=None if shown is None else shown / 100),
        value=None,
        min_value=0.0,
        max_value=95.0,
        step=5.0,
        format="%g",
        placeholder="No transfers",
        help="It holds unless you give the cost in money.",
    )
    _transfer_cost()
    inputs.bound(
        st.checkbox,
        "Open a style in a store only as a sellable run",
        "week-sellable_runs",
        state.settings().sellable_runs,
        lambda is_on: state.change(sellable_runs=is_on),
        help="A store with none of a style gets its core sizes together, or nothing.",
    )
    _setting(state.in_currency("Least gain of a route"), "least_route_gain", 0.0, min_value=0.0)
    _setting("Route limit", "route_limit", min_value=0, step=1, placeholder="Any number")
    if regions := state.settings().regions:
        show.text(f"{counted(len(regions), 'store')} in {counted(len(set(regions.values())), 'region')}.")
        inputs.action("Remove the regions", lambda: state.change(regions={}))
    else:
        inputs.upload("Regions: store, region", "week-regions", _use_regions, type=FILE_TYPES)


def _use_regions(source: Source) -> None:
    regions, notes = read_regions(source, store_names(state.model().ranges))
    state.change(regions=regions)
    session.tell(*notes)


def _rules() -> None:
    market = state.market_picked("week-rules-range")
    rules = state.settings().rules.get(market.name, Rules()).only_for(market)

    def apply(name: str, value: Any) -> None:
        changed = rules.without(name) if value is None else replace(rules, **{name: value})
        state.change(rules={**state.settings().rules, market.name: changed})

    inputs.bound(
        st.multiselect,
        "Core sizes",
        f"week-core-{market.name}",
        list(rules.core_sizes),
        partial(apply, "core_sizes"),
        options=market.sizes,
        placeholder="None",
        help="A store gets other sizes only with these. Transfers gather whole cores, and never break one.",
    )
    for name, label in _RULE_LABELS.items():
        shown = getattr(rules, name) if name in rules.in_force() else None
        options = {
            "value": None,
            "min_value": 1,
            "max_value": MOST_TOTAL,
            "step": 1,
            "placeholder": "No rule",
        }
        inputs.bound(
            st.number_input, label, f"week-{name}-{market.name}", shown, partial(apply, name), **options
        )


def _more() -> None:
    _term("Weeks between shipments", "weeks_between", 0.25, "What this shipment has to cover.")
    _share("Cost of sending a unit, % of price", "handling", "A unit with less chance of a sale stays back.")
    _share(
        "Holding cost in a store, % of cost a week",
        "holding_cost",
        "The higher it is, the leaner the stores.",
    )
    _share("An unsold unit's worth, % of cost", "leftover_value", "The same in a store and in the warehouse.")
    stock.in_force([WAREHOUSE, ON_HAND, IN_TRANSIT])
