"""All the orders that a workspace has placed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stylesize.inventory import IN_TRANSIT, ON_ORDER, Inventory
from stylesize.messages import InputError
from stylesize.ordering.orders import (
    PURCHASE,
    SHIPMENT,
    TEXT_COLUMNS,
    TRANSFER,
    BookedOrder,
    Counts,
    OrderKind,
)

_PREFIXES = {PURCHASE: "PO", SHIPMENT: "SH", TRANSFER: "TR"}


@dataclass(frozen=True, eq=False)
class OrderBook:
    """Each change raises the `revision`, so that one made on an older view of the book can be refused."""

    orders: tuple[BookedOrder, ...] = ()
    revision: int = 0

    def order(self, number: str) -> BookedOrder:
        for order in self.orders:
            if order.number == number:
                return order
        raise InputError(f"There is no order {number} in this workspace.")

    def next_number(self, kind: OrderKind, skipping: int = 0) -> str:
        placed = sum(order.kind == kind for order in self.orders)
        return f"{_PREFIXES[kind]}-{placed + skipping + 1:04}"

    def placing(
        self,
        kind: OrderKind,
        lines: pd.DataFrame,
        inventory: Inventory,
        first_day: str | None,
        currency: str | None = None,
    ) -> "OrderBook":
        """A purchase becomes an order for each `supplier`. The `inventory` is the files' own."""
        lines = lines[lines["units"] > 0]
        labels = lines.reindex(columns=["supplier", *TEXT_COLUMNS]).astype("str").fillna("")
        cost = lines["unit_cost"].astype(float) if "unit_cost" in lines else np.nan
        lines = labels.assign(units=lines["units"].astype(np.int64), unit_cost=cost)
        placed = [
            BookedOrder(
                self.next_number(kind, skipping=earlier),
                kind,
                str(supplier),
                currency or "",
                own.drop(columns="supplier").reset_index(drop=True),
                Counts.of(inventory, first_day),
                _already_coming(inventory, kind, own),
            )
            for earlier, (supplier, own) in enumerate(lines.groupby("supplier"))
        ]
        return OrderBook((*self.orders, *placed), self.revision + 1)

    def changing(self, number: str, change: Callable[[BookedOrder], BookedOrder]) -> "OrderBook":
        changed = change(self.order(number))
        orders = tuple(changed if order.number == number else order for order in self.orders)
        return replace(self, orders=orders, revision=self.revision + 1)


def _already_coming(inventory: Inventory, kind: OrderKind, lines: pd.DataFrame) -> pd.DataFrame:
    columns = ["store", "style", "size", "due", "units"]
    stock = inventory.get(ON_ORDER if kind == PURCHASE else IN_TRANSIT)
    if stock is None:
        return lines[columns].iloc[:0]
    coming = stock.lines[stock.in_use].rename(columns={"location": "store"})[columns]
    coming = coming.astype(dict.fromkeys(columns[:-1], "str"))
    return coming.merge(lines[["style", "size"]].drop_duplicates())
