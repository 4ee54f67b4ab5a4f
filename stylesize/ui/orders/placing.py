"""The buttons that turn a proposal into placed orders."""

from collections.abc import Callable

import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.inventory import NOTHING_KNOWN
from stylesize.messages import Note
from stylesize.ordering import PURCHASE
from stylesize.reports.buy.supplier_workbook import SupplierOrder
from stylesize.reports.orders import for_the_supplier
from stylesize.reports.words import counted, joined, money
from stylesize.ui.shell import inputs, session, show
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace import Workspace
from stylesize.workspace.order_book import order_book
from stylesize.workspace.placing import with_buy_placed, with_week_confirmed


def orders_if_placed(buy: Buy) -> list[SupplierOrder]:
    """Under the numbers that placing them would give."""
    book = order_book(session.workspace())
    placed = book.placing(PURCHASE, buy.supplier_lines, NOTHING_KNOWN, buy.first_day, buy.currency)
    return list(map(for_the_supplier, placed.orders[len(book.orders) :]))


def place_buy_button(buy: Buy) -> None:
    what = f"{counted(buy.totals.units, 'unit')} for {money(buy.totals.cost, buy.currency)}"
    _button(
        "Place the order",
        f"{what} will count as on order until you receive or cancel them. Nothing is sent to a supplier.",
        lambda workspace, seen: with_buy_placed(workspace, buy, seen),
    )


def confirm_week_button(plan: WeekPlan, settings: WeekSettings) -> None:
    units = counted(int(plan.to_send["units"].sum() + plan.to_move["units"].sum()), "unit")
    _button(
        "Confirm plan",
        f"{units} will count as in transit until a later count of the stores has them.",
        lambda workspace, seen: with_week_confirmed(workspace, plan, settings, seen),
    )


def _button(label: str, effect: str, change: Callable[[Workspace, int], Workspace]) -> None:
    book = order_book(session.workspace())

    def place() -> None:
        session.save(lambda workspace: change(workspace, book.revision))
        numbers = [order.number for order in order_book(session.workspace()).orders[len(book.orders) :]]
        session.tell(Note("info", f"Saved as {joined(numbers, 6)}. Open orders has the files to send."))

    with st.popover(label, type="primary", key=f"place-{book.revision}"):
        show.text(effect)
        inputs.action("Yes, save it as placed", place, type="primary")
