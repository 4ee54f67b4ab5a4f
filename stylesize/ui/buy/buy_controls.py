"""The questions that a buy starts with, and its terms."""

from dataclasses import replace
from functools import partial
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
    is_mostly_left_over,
    term_sentences,
)
from stylesize.reports.words import in_currency, percent
from stylesize.ui.buy import current_buy
from stylesize.ui.buy.current_buy import LEFTOVERS, term_field
from stylesize.ui.shell import inputs, session, show, stock
from stylesize.whatif.scenario import MOST_LEFTOVER_VALUE


def first_questions() -> None:
    left, right = st.columns(2, gap="large")
    captions = (
        "It is worth nothing, so the order is cautious.",
        "It brings back half its cost. You can change that figure.",
        "It keeps 80% of its cost, so the order is deep. You can change that figure.",
    )
    leftovers = left.radio("What becomes of a leftover?", list(LEFTOVERS), None, captions=captions)
    captions_stocking = (
        "A warehouse refills them, and a store can order in or swap a size that it lacks.",
        "A warehouse refills them, but a store sells only what is on its shelf.",
        "Each store gets all of its stock at the start.",
    )
    stocking = right.radio(
        "How are the stores stocked?",
        list(STOCKING_NAMES),
        0,
        STOCKING_NAMES.__getitem__,
        captions=captions_stocking,
    )

    def start() -> None:
        current_buy.keep(current_buy.answered(str(leftovers), stocking))

    inputs.action("Work out the order", start, type="primary", disabled=leftovers is None)


def main_levers() -> None:
    settings, names = current_buy.required_settings(), [each.name for each in current_buy.fitted_markets()]
    terms, currency = settings.terms, current_buy.fitted_markets()[0].currency
    ranges, weeks, lead, leftovers, worth, stocking, budget = st.columns([4.6, 2.9, 3.4, 4.2, 3.4, 5.2, 5.4])
    inputs.bound(
        ranges.selectbox,
        "Buy for",
        "buy-range",
        settings.size_range,
        lambda name: current_buy.change(size_range=name),
        options=list(dict.fromkeys(["", *names, settings.size_range])),
        format_func=lambda name: name or "All size ranges",
    )
    for column, label, name, least, most in (
        (weeks, "Weeks to sell", "weeks", 1, MOST_WEEKS),
        (lead, "Lead time, weeks", "lead_weeks", 0, MOST_LEAD_WEEKS),
    ):
        apply = partial(_set_term, name)
        inputs.bound(
            column.number_input,
            label,
            f"buy-{name}",
            round(getattr(terms, name)),
            apply,
            min_value=least,
            max_value=most,
            step=1,
        )
    inputs.bound(
        leftovers.selectbox,
        "A leftover is",
        "buy-leftovers",
        settings.leftovers,
        _set_leftovers,
        options=list(LEFTOVERS),
    )
    inputs.bound(
        worth.number_input,
        "Worth, % of cost",
        "buy-worth",
        round(100 * terms.leftover_value),
        lambda share: current_buy.change_terms(leftover_value=share / 100),
        min_value=0,
        max_value=round(100 * MOST_LEFTOVER_VALUE),
        step=5,
        disabled=not LEFTOVERS.get(settings.leftovers),
    )
    term_field(
        stocking.selectbox,
        "Stores are",
        "stocking",
        options=list(STOCKING_NAMES),
        format_func=STOCKING_NAMES.get,
    )
    term_field(
        budget.number_input,
        in_currency("Open-to-buy", currency),
        "budget",
        min_value=0.0,
        value=None,
        step=1000.0,
        format="%.0f",
        placeholder="No limit",
    )


def offer_leaner_order(buy: Buy) -> None:
    if is_mostly_left_over(buy) and not buy.terms.least_sell_through:
        inputs.action(
            f"Buy only as deep as should sell {percent(USUAL_SELL_THROUGH)}",
            lambda: current_buy.change_terms(least_sell_through=USUAL_SELL_THROUGH),
            help="Change the figure, or remove it, under Stock and terms.",
        )


def stock_and_terms(buy: Buy | None) -> None:
    stock, supplier, money = st.columns(3, gap="large")
    with stock:
        _stock()
    with supplier:
        _supplier_terms(buy)
    with money:
        _missing_money()


def _set_term(name: str, value: object) -> None:
    current_buy.change_terms(**{name: value})


def _set_leftovers(words: str) -> None:
    terms = replace(current_buy.required_settings().terms, leftover_value=LEFTOVERS[words])
    current_buy.change(leftovers=words, terms=terms)


def _stock() -> None:
    settings = current_buy.required_settings()
    show.section("Stock")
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
    show.section("Terms")
    left, right = st.columns(2)
    term_field(left.number_input, "Minimum order (MOQ)", "style_minimum", min_value=0, max_value=MOST_UNITS)
    term_field(right.number_input, "Multiple per size", "multiple", min_value=1, max_value=LARGEST_CARTON)
    terms = current_buy.required_settings().terms
    inputs.bound(
        st.number_input,
        "Target sell-through of a style's order, %",
        "buy-sell-through",
        round(100 * terms.least_sell_through) or None,
        lambda share: current_buy.change_terms(least_sell_through=(share or 0) / 100),
        min_value=1,
        max_value=99,
        value=None,
        step=5,
        placeholder="Whatever earns most",
    )
    inputs.bound(
        left.number_input,
        "Case pack, units",
        "buy-carton",
        terms.carton_size if terms.carton_size > 1 else None,
        lambda size: current_buy.change_terms(carton_size=size or 1),
        min_value=2,
        max_value=LARGEST_CARTON,
        value=None,
        placeholder="No cartons",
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
    show.section("Prices and costs")
    inputs.bound(
        st.number_input,
        "Markup on cost, %, where there is no cost",
        "buy-markup",
        pricing.markup and pricing.markup * 100,
        lambda percent: _reprice(markup=percent and percent / 100),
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
