"""What placed orders add to the inventory. Each unit counts once: here, or in the planner's files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.history import History
from stylesize.inventory import (
    IN_TRANSIT,
    ON_HAND,
    ON_ORDER,
    WAREHOUSE,
    Inventory,
    Stock,
    StockKind,
    is_warehouse,
)
from stylesize.inventory.settling import SAME_STOCK
from stylesize.inventory.stock import reference_key
from stylesize.ordering.book import OrderBook
from stylesize.ordering.orders import PURCHASE, SHIPMENT, TRANSFER, BookedOrder, Counts, Receipt

_SOURCES = {
    ON_ORDER: "orders placed here",
    IN_TRANSIT: "shipments confirmed here",
    WAREHOUSE: "received here",
}
_ITEM = ["style", "size"]
_NEVER = "9999"  # it sorts after any ISO date


@dataclass(frozen=True, eq=False)
class Standing:
    """By line, the units of an order that are `open`, and those of them that count from `here`.

    The rest are in the planner's file `shown_in`.
    """

    order: BookedOrder
    open: Ints
    here: Ints
    shown_in: str = ""

    @property
    def due(self) -> str:
        """Of its earliest open line that has a date."""
        return min(filter(None, self.order.lines["due"][self.open > 0]), default="")

    def days_late(self, first_day: str | None) -> int:
        if not (self.due and first_day):
            return 0
        return max((date.fromisoformat(first_day) - date.fromisoformat(self.due)).days, 0)


def standings(book: OrderBook, inventory: Inventory, first_day: str | None) -> list[Standing]:
    """For each order, in the book's order. The `inventory` is that of the planner's files alone."""
    now, found = Counts.of(inventory, first_day), list[Standing]()
    for order in book.orders:
        units = _still_coming(order, now)
        kind = ON_ORDER if order.kind == PURCHASE else IN_TRANSIT
        file = inventory.get(kind)
        shown = np.zeros_like(units)
        if file and units.any() and now.has_newer(order.counts, kind):
            shown = _shown_in(file, order, units, now, found)
        found.append(Standing(order, units, units - shown, file.source if file and shown.any() else ""))
    return found


def with_orders(inventory: Inventory, book: OrderBook, history: History) -> Inventory:
    """Open orders are on order, and their receipts in the warehouse. What was sent has left its place."""
    if not book.orders:
        return inventory
    now, stocks = Counts.of(inventory, history.first_day), dict(inventory.stocks)
    added: dict[StockKind, list[pd.DataFrame]] = {kind: [] for kind in _SOURCES}
    for each in standings(book, inventory, history.first_day):
        lines = each.order.lines.rename(columns={"store": "location"}).assign(units=each.here)
        added[ON_ORDER if each.order.kind == PURCHASE else IN_TRANSIT].append(lines)
    receipts = [
        (order, each) for order in book.orders for each in order.receipts if not _is_counted(each, book, now)
    ]
    added[WAREHOUSE] = list(_left_of(receipts, now, history))
    known_since = min([now.first_day, *(each.counts.first_day for _, each in receipts)])
    for kind, parts in added.items():
        if parts and (ours := Stock.of(_SOURCES[kind], pd.concat(parts).query("units > 0"))).total:
            stocks[kind] = _joined(stocks.get(kind), ours)
    for order in (order for order in book.orders if not order.is_cancelled):
        is_counted = order.counts.first_day < known_since or now.has_newer(order.counts, "warehouse")
        if order.kind == SHIPMENT and not is_counted:
            stocks |= _shipped_from(stocks, order.lines)
        elif order.kind == TRANSFER and ON_HAND in stocks and not now.has_newer(order.counts, "stores"):
            sent = order.lines.rename(columns={"from_store": "location"})
            stocks[ON_HAND] = stocks[ON_HAND].taking(sent, ["location", *_ITEM], "sent to another store")
    return Inventory(stocks)


def _still_coming(order: BookedOrder, now: Counts) -> Ints:
    """Nobody books a shipment in: it has arrived once the stores are counted after it was due."""
    if order.kind == PURCHASE or not now.has_newer(order.counts, "stores"):
        return order.outstanding
    return np.where(order.lines["due"] >= (now.first_day or _NEVER), order.outstanding, 0)


def _shown_in(file: Stock, order: BookedOrder, units: Ints, now: Counts, earlier: Sequence[Standing]) -> Ints:
    """A file that names the order has the last word on it.

    Otherwise the order is in the file if most of its units are, beyond what was coming before it was placed.
    """
    if reference_key(order.number) in file.references:
        return units
    keys = _ITEM if order.kind == PURCHASE else ["store", *_ITEM]
    before = order.already_coming
    is_still_coming = (before["due"] == "") | (before["due"] >= now.first_day)
    alike = [each for each in earlier if (each.order.kind == PURCHASE) == (order.kind == PURCHASE)]
    explained = [
        before[is_still_coming],
        *(each.order.lines.assign(units=each.open - each.here) for each in alike),
    ]
    in_file = file.lines[file.in_use].rename(columns={"location": "store"})
    spare = _by_line(in_file, order.lines, keys) - _by_line(pd.concat(explained), order.lines, keys)
    running_total = pd.Series(units).groupby([order.lines[key] for key in keys]).cumsum().to_numpy()
    on_earlier_lines = running_total - units
    shown = np.clip(spare - on_earlier_lines, 0, units)
    return shown if shown.sum() >= SAME_STOCK * units.sum() else np.zeros_like(units)


def _by_line(units: pd.DataFrame, lines: pd.DataFrame, keys: list[str]) -> Ints:
    """The `units` with each line's keys."""
    totals = units.astype(dict.fromkeys(keys, "str")).groupby(keys)["units"].sum()
    return totals.reindex(pd.MultiIndex.from_frame(lines[keys]), fill_value=0).to_numpy(np.int64)


def _left_of(
    receipts: Sequence[tuple[BookedOrder, Receipt]], now: Counts, history: History
) -> Iterator[pd.DataFrame]:
    """With no stock counts at all, receipts are the only stock known, and sales use them up in turn."""
    by_day: dict[str, list[pd.DataFrame]] = {}
    for order, receipt in receipts:
        by_day.setdefault(receipt.counts.first_day, []).append(order.lines[_ITEM].assign(units=receipt.units))
    left, days = pd.DataFrame(columns=[*_ITEM, "units"]), sorted(by_day)
    for day, until in zip(days, [*days[1:], _NEVER], strict=False):
        left = pd.concat([left, *by_day[day]]).groupby(_ITEM, as_index=False)["units"].sum()
        if day and day < now.first_day and not now.stores:
            left["units"] = np.maximum(left["units"] - _by_line(_sold(history, day, until), left, _ITEM), 0)
    if days:
        yield left


def _is_counted(receipt: Receipt, book: OrderBook, now: Counts) -> bool:
    """Goods are taken to go straight to the stores, unless the planner ships them from here."""
    is_a_later_week = now.first_day > receipt.counts.first_day
    ships_from_here = any(
        order.kind == SHIPMENT
        and not order.is_cancelled
        and order.counts.first_day >= receipt.counts.first_day
        for order in book.orders
    )
    in_stores = is_a_later_week and now.has_newer(receipt.counts, "stores") and not ships_from_here
    return receipt.were_counted or now.has_newer(receipt.counts, "warehouse") or in_stores


def _sold(history: History, first_day: str, until: str) -> pd.DataFrame:
    parts = []
    for each in history.ranges:
        rows = np.array([first_day <= period < until for period in each.periods])[each.period]
        row, size = np.nonzero(each.sold[rows])
        style = np.array(each.styles, object)[each.style[rows][row]]
        units = each.sold[rows][row, size]
        parts.append(
            pd.DataFrame({"style": style, "size": np.array(each.sizes, object)[size], "units": units})
        )
    return pd.concat(parts)


def _joined(file: Stock | None, ours: Stock) -> Stock:
    if file is None:
        return ours
    return replace(file.joined(ours), source=ours.source) if file.is_void else file.joined(ours)


def _shipped_from(stocks: dict[StockKind, Stock], lines: pd.DataFrame) -> dict[StockKind, Stock]:
    """The warehouse has a file of its own, or lines in the stores' count."""
    reason = "shipped since the count"
    if WAREHOUSE in stocks and not stocks[WAREHOUSE].is_void:
        return {WAREHOUSE: stocks[WAREHOUSE].taking(lines, _ITEM, reason)}
    if (count := stocks.get(ON_HAND)) is None:
        return {}
    return {ON_HAND: count.taking(lines, _ITEM, reason, count.at(*filter(is_warehouse, count.locations)))}
