"""The Buy page: the answer, the levers, and the order that they change."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.chain.buying.editing import OFF_TERMS
from stylesize.messages import InputError, Note
from stylesize.reports.buy.findings import USUAL_SELL_THROUGH, caution_notes, order_finding
from stylesize.reports.buy.supplier_orders import before_sending
from stylesize.reports.words import percent
from stylesize.ui import needs
from stylesize.ui.buy import buy_controls, current_buy, downloads, editing, list_editor, order_tables
from stylesize.ui.buy.depth import depth
from stylesize.ui.buy.product_facts import product_facts
from stylesize.ui.buy.totals import totals
from stylesize.ui.orders import placing
from stylesize.ui.shell import inputs, session, show
from stylesize.ui.shell.remedies import Remedy
from stylesize.workspace import saved_buy

_TAB = "part"
_RELEASED_TABS = {
    "By store": "Totals",
    "By range": "Totals",
    "Buy list": "New styles",
    "Change units": "By size",
    "Stock and terms": "By style",
}


def buy_page() -> None:
    answer = st.container()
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
                "Before the first order: how deep, and how soon?", "You can change each answer later."
            )
        buy_controls.first_questions()
        return
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    with bar:
        buy_controls.main_levers()
    with st.container(gap="xxsmall"):
        buy = current_buy.result()
        show.checklist(_notes(buy) if buy else (), _remedies())
        if (released := st.query_params.get(_TAB)) in _RELEASED_TABS:
            st.query_params[_TAB] = _RELEASED_TABS[released]
        show.tabs(_parts(), _TAB, buy)
    with answer:
        if buy:
            show.finding(order_finding(buy))
        else:
            show.headline(
                "The order is not worked out yet.", "Its progress, or what is in the way, is below."
            )
    with bar:
        buy_controls.other_terms(buy)
        if buy:
            st.space("stretch")
            _sending(buy)
    if buy and current_buy.is_current():
        editing.get_ready(buy)


def _sending(buy: Buy) -> None:
    with st.popover("Download", icon=":material/download:"):
        for file in downloads.buy_files(buy):
            downloads.button(file)
    if buy.totals.units and current_buy.is_current():
        placing.place_buy_button(buy)


def _notes(buy: Buy) -> list[Note]:
    gravest = [note for note in buy.notes if note.text.startswith((OFF_TERMS, "No stock count"))]
    to_send = before_sending(downloads.supplier_orders(buy)) if buy.totals.units else []
    return [*gravest, *buy.notes, *caution_notes(buy), *to_send]


def _remedies() -> dict[str, Remedy]:
    facts = Remedy("Edit the product facts", partial(st.session_state.update, {_TAB: "Product facts"}))
    leaner = partial(current_buy.change_terms, least_sell_through=USUAL_SELL_THROUGH)
    return {
        OFF_TERMS: Remedy("Rebalance", current_buy.renew),
        "to be left over": Remedy(f"Aim to sell {percent(USUAL_SELL_THROUGH)}", leaner),
        "on refills alone": Remedy(
            "Buy for refills alone", partial(current_buy.change_terms, stocking="refilled")
        ),
        "There is no supplier": facts,
        "There is no lead time": facts,
    }


def _parts() -> dict[str, Callable[[Buy | None], None]]:
    results = {
        "By style": order_tables.by_style,
        "By size": order_tables.by_size,
        "Totals": totals,
        "Depth": depth,
    }
    parts: dict[str, Callable[[Buy | None], None]] = {
        name: partial(_once_made, draw) for name, draw in results.items()
    }
    if show.presenting():
        return parts
    return parts | {
        "New styles": lambda _: list_editor.buy_list(),
        "Product facts": lambda _: product_facts(),
    }


def _once_made(draw: Callable[[Buy], None], buy: Buy | None) -> None:
    if buy:
        draw(buy)
    else:
        editing.buttons(None)  # an edit may be what is in the way
