"""The one treatment of where stock is: warehouses, unknown stores, absent stores, and stock given twice."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stylesize.inventory.owned import Inventory
from stylesize.inventory.stock import SizeRange, Stock, shared_units, store_names
from stylesize.messages import Note, listing
from stylesize.settings import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, StockKind

_WAREHOUSE = re.compile(
    r"(?<![^\W\d_])(warehouses?|whse?|wh|[crn]?dc|3pl|d[eé]p[oô]t|distribution( cent(re|er))?|"
    r"fulfil+ment( cent(re|er))?|(zentral|haupt)?lager|entrep[oô]t|almac[eé]n|bodega|magazzino|armaz[eé]m|"
    r"magazijn|kho)(?![^\W\d_])",
    re.IGNORECASE,
)
SAME_STOCK = 0.5  # of the units in common: two counts of one place, even some days apart
_TWICE = "given twice"


def is_warehouse(name: str) -> bool:
    return _WAREHOUSE.search(name) is not None


def settled(inventory: Inventory, ranges: Sequence[SizeRange]) -> Inventory:
    """Each unit is then in one place that these ranges know, or set aside with a warning."""
    stores = store_names(ranges)
    stocks = {kind: _in_the_model(stock, ranges) for kind, stock in inventory.stocks.items()}
    if WAREHOUSE in stocks:
        stocks[WAREHOUSE] = _without_stores(stocks[WAREHOUSE], stores)
    for by_store, central in ((ON_HAND, WAREHOUSE), (IN_TRANSIT, ON_ORDER)):
        if inventory.get(by_store):
            stocks |= _with_warehouses_apart(stocks, by_store, central, stores)
            stocks[by_store] = _in_known_stores(stocks[by_store], ranges, stores)
    if inventory.get(ON_HAND):
        stocks[ON_HAND] = stocks[ON_HAND].noting(*_on_gaps(inventory.stocks[ON_HAND], ranges))
    return Inventory(_each_file_once(stocks))


def _in_the_model(stock: Stock, ranges: Sequence[SizeRange]) -> Stock:
    """A range may have failed its estimate, or a model been edited, since the stock was read."""
    known = np.zeros(len(stock.lines), bool)
    for each in ranges:
        known |= (stock.positions("style", each.styles) >= 0) & (stock.positions("size", each.sizes) >= 0)
    return stock.setting_aside(~known, "of styles or sizes that are not in the model", "style")


def _without_stores(warehouse: Stock, stores: Sequence[str]) -> Stock:
    """A web shop may sell from the warehouse, under its name. That stock can still be shipped."""
    shops = [store for store in stores if not is_warehouse(store)]
    return warehouse.setting_aside(warehouse.at(*shops), "in stores, and not in the warehouse,", "location")


def _with_warehouses_apart(
    stocks: dict[StockKind, Stock], by_store: StockKind, central: StockKind, stores: Sequence[str]
) -> dict[StockKind, Stock]:
    """A file by location may have the warehouse's lines too. A file of the warehouse's own comes first."""
    stock, own = stocks[by_store], stocks.get(central)
    own = None if own is None or own.is_void else own
    warehouses = [name for name in stock.locations if is_warehouse(name)]
    if own:
        again = [name for name in warehouses if _is_in(own, stock, name)]
        stock = stock.setting_aside(stock.at(*again), _TWICE, "location", f"They count as in {own.source}.")
    moving = [name for name in warehouses if name not in stores]
    if not moving:
        return {by_store: stock}
    found, rest = stock.split(moving)
    if found.total:
        where = "in the warehouse" if central == WAREHOUSE else "on order"
        beside = f", beside those in {own.source}" if own else ""
        text = f"{stock.source}: {found.total:,} units in {listing(moving)} count as {where}{beside}."
        found = found.noting(Note("warning" if own else "info", text))
    return {by_store: rest, central: own.joined(found) if own else found}


def _is_in(own: Stock, stock: Stock, location: str) -> bool:
    if location.casefold() in {name.casefold() for name in own.locations}:
        return True
    if own.locations and not any(map(is_warehouse, own.locations)):
        return False
    there = stock.lines[stock.in_use & stock.at(location)]
    all_warehouses = stock.lines[stock.in_use & stock.at(*filter(is_warehouse, stock.locations))]
    return any(
        shared_units(own.lines[own.in_use], lines, ["style", "size"]) >= SAME_STOCK
        for lines in (there, all_warehouses)
    )


def _in_known_stores(stock: Stock, ranges: Sequence[SizeRange], stores: Sequence[str]) -> Stock:
    """Stock in a store with no forecast serves none of the demand that we plan for."""
    if not stores or not stock.locations:
        return stock
    advice = "If one is a warehouse, put 'warehouse' in its name. If it is a store, name it as the sales do."
    stock = stock.setting_aside(~stock.at(*stores), "in locations with no sales", "location", advice)
    has_place = np.zeros(len(stock.lines), bool)
    for each in ranges:
        has_place |= (stock.positions("style", each.styles) >= 0) & stock.at(*each.store_names)
    return stock.setting_aside(~has_place, "in stores with no history in their size range", "location")


def _on_gaps(count: Stock, ranges: Sequence[SizeRange]) -> Iterator[Note]:
    absent = [store for store in store_names(ranges) if store not in count.in_files]
    if absent and count.locations:
        yield Note(
            "warning", f"{count.source} has no line for store {listing(absent)}, which counts as empty."
        )
    if empty := [each.name for each in ranges if not (count.positions("style", each.styles) >= 0).any()]:
        yield Note("warning", f"{count.source} has no units in {listing(empty)}, which counts as empty.")


def _each_file_once(stocks: dict[StockKind, Stock]) -> dict[StockKind, Stock]:
    """One file may give two kinds of stock, from different columns or locations, but not the same lines."""
    stocks = dict(stocks)
    for first, second in ((ON_HAND, WAREHOUSE), (IN_TRANSIT, ON_ORDER), (WAREHOUSE, ON_ORDER)):
        kept, other = stocks.get(first), stocks.get(second)
        if kept and other and kept.source == other.source and _are_alike(kept, other):
            lines = other.setting_aside(other.in_use, _TWICE, "location", "Give each kind its own file.")
            stocks[second] = replace(lines, is_void=True)
    return stocks


def _are_alike(first: Stock, second: Stock) -> bool:
    lines = first.lines[first.in_use], second.lines[second.in_use]
    return shared_units(*lines, ["location", "style", "size"]) == 1
