"""The two jobs of the Buy page. Each draws itself, and puts its answer at the top."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.chain.buying import Buy
from stylesize.messages import InputError
from stylesize.reports.buy.findings import buy_finding
from stylesize.ui import needs
from stylesize.ui.buy import (
    buy_controls,
    buy_results,
    chain_results,
    chain_settings,
    current_buy,
    downloads,
    list_editor,
    own_units,
)
from stylesize.ui.buy.product_facts import product_facts
from stylesize.ui.orders import placing
from stylesize.ui.plan.levers import levers
from stylesize.ui.shell import inputs, session, show
from stylesize.workspace import saved_buy


def order_from_suppliers(answer: DeltaGenerator) -> None:
    needs.forecast(answer)
    try:
        saved_buy.buy_settings(session.workspace())
        saved_buy.saved_buy(session.workspace())
    except InputError as problem:
        show.error(problem)
        inputs.action("Start the buy afresh", current_buy.forget)
        return
    if current_buy.settings() is None:
        with answer:
            show.headline(
                "Before the first order: what becomes of a leftover?", "It decides how deep we buy."
            )
        buy_controls.first_questions()
        return
    buy_controls.main_levers()
    with st.container():
        if buy := current_buy.result():
            buy_results.cards(buy)
    with answer:
        if buy:
            show.finding(buy_finding(buy))
            buy_controls.offer_leaner_order(buy)
        else:
            show.headline(
                "The order is not worked out yet.", "Its progress, or what stands in the way, is below."
            )
    show.notes([note for note in buy.notes if note.kind == "warning"] if buy else (), folded=True)
    show.tabs(_parts(), "part", buy)
    if buy:
        with st.container(horizontal=True):
            if buy.totals.units and current_buy.is_current():
                placing.place_buy_button(buy)
            for file in downloads.buy_files(buy):
                downloads.button(file)
        show.notes([note for note in buy.notes if note.kind != "warning"], folded=True)


def allocate_supply(answer: DeltaGenerator) -> None:
    fit = needs.money()
    needs.offer_forecast(fit)
    levers(fit)
    outcome = st.container()
    if not show.presenting():
        settings, outcome = outcome.columns([1, 3], gap="large")
        with settings:
            chain_settings.controls()
    problem = chain_settings.problem_on_screen()
    with outcome:
        if allocation := chain_settings.run_control(problem):
            chain_results.results(allocation)
        else:
            chain_results.clusters(problem.market)
    with answer:
        show.finding(chain_results.finding(problem, allocation, session.scenario()))


def _parts() -> dict[str, Callable[[Buy | None], None]]:
    results = {
        "By style": buy_results.by_style,
        "By size": buy_results.by_size,
        "By store": buy_results.by_store,
    }
    results |= {"By range": buy_results.by_range} if len(current_buy.fitted_markets()) > 1 else {}
    parts: dict[str, Callable[[Buy | None], None]] = {
        name: partial(_once_made, draw) for name, draw in results.items()
    }
    if show.presenting():
        return parts
    return parts | {
        "Change units": _change_units,
        "Buy list": lambda _: list_editor.buy_list(),
        "Product facts": lambda _: product_facts(),
        "Stock and terms": buy_controls.stock_and_terms,
    }


def _once_made(draw: Callable[[Buy], None], buy: Buy | None) -> None:
    if buy:
        draw(buy)


def _change_units(buy: Buy | None) -> None:
    _once_made(own_units.size_grid, buy)
    own_units.overrides_in_force()
