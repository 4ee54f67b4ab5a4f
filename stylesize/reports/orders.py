"""The placed orders as a sentence and a table."""

from collections.abc import Sequence

import pandas as pd

from stylesize.ordering import PURCHASE, SHIPMENT, TRANSFER, BookedOrder
from stylesize.ordering.counting import Standing
from stylesize.reports.buy.supplier_workbook import SupplierOrder
from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, money

_SENDERS = {SHIPMENT: "The warehouse", TRANSFER: "Other stores"}


def for_the_supplier(order: BookedOrder) -> SupplierOrder:
    """As it now stands, with any amendments."""
    return SupplierOrder(
        order.number, order.supplier, order.counts.first_day, order.currency, "", order.lines
    )


def in_order_of_urgency(orders: Sequence[Standing], first_day: str | None) -> list[Standing]:
    """The latest first, then the open ones by their due date, then the rest from the newest."""
    newest_first = list(reversed(orders))
    return sorted(newest_first, key=lambda each: (not each.open.any(), -each.days_late(first_day), each.due))


def orders_finding(orders: Sequence[Standing], first_day: str | None) -> Finding:
    if not orders:
        return Finding(
            "", "No order has been placed here yet.", "Place one on Buy, or confirm a plan on Replenish."
        )
    bought = [each for each in orders if each.order.kind == PURCHASE and each.open.any()]
    on_order = sum(int(each.open.sum()) for each in bought)
    in_transit = sum(int(each.open.sum()) for each in orders if each.order.kind != PURCHASE)
    late = [each for each in bought if each.days_late(first_day)]
    answer = f"{counted(on_order, 'unit')} on order, and {count(in_transit)} in transit."
    if late:
        return Finding(
            count(on_order), f"{answer} Late: {counted(len(late), 'order')}.", f"As of {first_day}."
        )
    return Finding(count(on_order), answer)


def order_table(orders: Sequence[Standing], first_day: str | None) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Order": each.order.number,
            "From": _SENDERS.get(each.order.kind, each.order.supplier or "No supplier named"),
            "Placed": each.order.counts.first_day,
            "Due": _due(each),
            "State": _state(each, first_day),
            "Units": int(each.order.lines["units"].sum()),
            "To come": int(each.open.sum()),
            "Cost": _cost(each),
        }
        for each in orders
    )


def _due(standing: Standing) -> str:
    last = max(standing.order.lines["due"][standing.open > 0], default="")
    return standing.due if last == standing.due else f"{standing.due} to {last}"


def _state(standing: Standing, first_day: str | None) -> str:
    order = standing.order
    if order.is_cancelled:
        return "Cancelled"
    if not standing.open.any():
        return "Received" if order.kind == PURCHASE else "Arrived"
    state = "In transit" if order.kind != PURCHASE else "Partly received" if order.receipts else "On order"
    if late := standing.days_late(first_day):
        state += f", {counted(late, 'day')} late"
    return f"{state}; counted in {standing.shown_in}" if standing.shown_in else state


def _cost(standing: Standing) -> str:
    order = standing.order
    cost = (order.lines["units"] * order.lines["unit_cost"]).sum()
    return money(cost, order.currency or None) if cost else ""
