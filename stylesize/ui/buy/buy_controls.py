"""The questions that a buy starts with, and its terms."""

from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.chain.buying.terms import LARGEST_CARTON, MOST_UNITS
from stylesize.inventory import KINDS
from stylesize.limits import MOST_LEAD_WEEKS, MOST_WEEKS
from stylesize.reading import FILE_TYPES, Source, read_prices
from stylesize.reports.buy.findings import (
    STOCKING_NAMES,
    USUAL_SELL_THROUGH,
    term_sentences,
)
from stylesize.reports.words import counted, in_currency
from stylesize.ui.buy import current_buy
from stylesize.ui.buy.current_buy import LEFTOVERS, term_field
from stylesize.ui.shell import cached_plans, inputs, session, show, stock
from stylesize.whatif.scenario import MOST_LEFTOVER_VALUE

_ON_OWN_LEADS = "In weeks, for the styles that have none of their own under Product facts."


def first_questions() -> None:
    leads = [facts.lead_weeks for facts in cached_plans.products().values() if facts.lead_weeks is not None]
    depth, delivery, stores = st.columns(3, gap="large")
    with depth:
        target = st.number_input("Target sell-through, %", 1, 99, round(100 * USUAL_SELL_THROUGH), 5)
        show.quiet("No style is bought so deep that less of it should sell in time.")
        captions = ("It is worth nothing.", "It brings back half its cost.", "It keeps 80% of its cost.")
        leftovers = st.radio("What becomes of a leftover?", list(LEFTOVERS), 1, captions=captions)
    with delivery:
        usual = round(median(leads)) if leads else None
        lead = st.number_input(
            "Lead time, weeks", 0, MOST_LEAD_WEEKS, usual, 1, placeholder="Until it arrives"
        )
        show.quiet(
            f"Your files give one for {counted(len(leads), 'style')}. This is for any that have none."
            if leads
            else "Your files give none. You can set each style's own later."
        )
    with stores:
        stocking = st.radio(
            "How are the stores stocked?",
            list(STOCKING_NAMES),
            0,
            STOCKING_NAMES.__getitem__,
            captions=(
                "A warehouse refills them, and a store can order in or swap a size that it lacks.",
                "A warehouse refills them, but a store sells only what is on its shelf.",
                "Each store gets all of its stock at the start.",
            ),
        )

    def start() -> None:
        answers = {"stocking": stocking, "least_sell_through": target / 100, "lead_weeks": lead}
        current_buy.keep(current_buy.answered(leftovers, **answers))

    inputs.action("Work out the order", start, type="primary", disabled=lead is None)


def main_levers() -> None:
    """In a horizontal container."""
    terms, currency = current_buy.required_settings().terms, current_buy.fitted_markets()[0].currency
    has_own_leads = any(facts.lead_weeks is not None for facts in cached_plans.products().values())
    for label, name, least, most, about in (
        ("Weeks to sell", "weeks", 1, MOST_WEEKS, None),
        ("Lead time", "lead_weeks", 0, MOST_LEAD_WEEKS, _ON_OWN_LEADS if has_own_leads else "In weeks."),
    ):
        options = {"min_value": least, "max_value": most, "step": 1, "width": 110, "help": about}
        shown = round(getattr(terms, name))
        inputs.bound(st.number_input, label, f"buy-{name}", shown, partial(_set_term, name), **options)
    inputs.bound(
        st.number_input,
        "Target sell-through, %",
        "buy-sell-through",
        round(100 * terms.least_sell_through) or None,
        lambda share: current_buy.change_terms(least_sell_through=(share or 0) / 100),
        min_value=1,
        max_value=99,
        value=None,
        step=5,
        placeholder="None",
        width=170,
    )
    term_field(
        st.number_input,
        in_currency("Open-to-buy", currency),
        "budget",
        min_value=0.0,
        value=None,
        step=1000.0,
        format="%.0f",
        placeholder="No limit",
        width=220,
    )


def other_terms(buy: Buy | None) -> None:
    if show.presenting():
        return
    with st.popover("Terms"):
        _scope_and_leftovers()
        _supplier_terms(buy)
    with st.popover("Stock"):
        _stock()
    with st.popover("Prices"):
        _missing_money()


def _scope_and_leftovers() -> None:
    settings, names = current_buy.required_settings(), [each.name for each in current_buy.fitted_markets()]
    left, right = st.columns(2)
    inputs.bound(
        left.selectbox,
        "Buy for",
        "buy-range",
        settings.size_range,
        lambda name: current_buy.change(size_range=name),
        options=list(dict.fromkeys(["", *names, settings.size_range])),
        format_func=lambda name: name or "All size ranges",
    )
    term_field(
        right.selectbox,
        "Stores are",
        "stocking",
        options=list(STOCKING_NAMES),
        format_func=STOCKING_NAMES.get,
    )
    inputs.bound(
        left.selectbox,
        "A leftover is",
        "buy-leftovers",
        settings.leftovers,
        _set_leftovers,
        options=list(LEFTOVERS),
    )
    inputs.bound(
        right.number_input,
        "Worth, % of cost",
        "buy-worth",
        round(100 * settings.terms.leftover_value),
        lambda share: current_buy.change_terms(leftover_value=share / 100),
        min_value=0,
        max_value=round(100 * MOST_LEFTOVER_VALUE),
        step=5,
        disabled=not LEFTOVERS.get(settings.leftovers),
    )


def _set_term(name: str, value: object) -> None:
    current_buy.change_terms(**{name: value})


def _set_leftovers(words: str) -> None:
    terms = replace(current_buy.required_settings().terms, leftover_value=LEFTOVERS[words])
    current_buy.change(leftovers=words, terms=terms)


def _stock() -> None:
    settings = current_buy.required_settings()
    inputs.bound(
        st.toggle,
        "Take the stock that we own off the order",
        "buy-net",
        settings.net_of_stock,
        lambda on: current_buy.change(net_of_stock=on),
    )
    stock.in_force(KINDS)
    show.quiet("Stock counts against its own style and size, and only for styles that can be bought.")


def _supplier_terms(buy: Buy | None) -> None:
    show.quiet("A style's own minimum and case pack, under Product facts, come before these.")
    left, right = st.columns(2)
    term_field(left.number_input, "Minimum order (MOQ)", "style_minimum", min_value=0, max_value=MOST_UNITS)
    term_field(right.number_input, "Multiple per size", "multiple", min_value=1, max_value=LARGEST_CARTON)
    terms = current_buy.required_settings().terms
    inputs.bound(
        left.number_input,
        "Case pack, units",
        "buy-carton",
        terms.carton_size if terms.carton_size > 1 else None,
        lambda size: current_buy.change_terms(carton_size=size or 1),
        min_value=2,
        max_value=LARGEST_CARTON,
        value=None,
        placeholder="None",
    )
    inputs.bound(
        right.number_input,
        "First shipment, weeks",
        "buy-refill",
        round(terms.refill_weeks),
        partial(_set_term, "refill_weeks"),
        min_value=1,
        max_value=MOST_WEEKS,
        disabled=not terms.holds_back,
    )
    for sentence in term_sentences(buy) if buy else ():
        show.text(sentence)


def _missing_money() -> None:
    pricing = session.workspace().pricing
    inputs.bound(
        st.number_input,
        "Markup on cost, %, where there is no cost",
        "buy-markup",
        None if pricing.markup is None else pricing.markup * 100,
        lambda percent: _reprice(markup=None if percent is None else percent / 100),
        min_value=1.0,
        value=None,
        step=10.0,
        format="%.0f",
        placeholder="120 means price = 2.2 × cost",
    )
    inputs.upload("A table of SKU or style, price and cost", "buy-prices", _use_prices, type=FILE_TYPES)


def _use_prices(file: Source) -> None:
    given, old = read_prices(file, markets=current_buy.fitted_markets()), session.workspace().pricing
    _reprice(prices={**old.prices, **given.price}, costs={**old.costs, **given.cost})
    session.tell(*given.notes)


def _reprice(**fields: Any) -> None:
    session.save(lambda workspace: replace(workspace, pricing=replace(workspace.pricing, **fields)))
    current_buy.renew()
