"""Which of the tables loaded with the sales hold the warehouse's stock, open orders or stock in transit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stylesize.history import History
from stylesize.inventory import (
    IN_TRANSIT,
    KINDS,
    ON_HAND,
    ON_ORDER,
    TITLES,
    WAREHOUSE,
    Inventory,
    Stock,
    StockKind,
    is_warehouse,
    store_names,
)
from stylesize.messages import InputError, Note
from stylesize.reading.cells import CellFinder, is_our_export
from stylesize.reading.columns.contents import rough_number
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.refusals import ColumnError
from stylesize.reading.columns.spellings import loose_name
from stylesize.reading.headers import ACROSS_ROLES, STOCK_ROLES, words
from stylesize.reading.inventory.line_states import has_due_dates
from stylesize.reading.inventory.stock_files import stock_in
from stylesize.reading.inventory.units_column import is_grid, senses_of
from stylesize.reading.options import HISTORY, LEFT_OUT, ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Table

UNCLEAR = "unclear"
_NAMED_ORDERS = (
    r"\b(open (purchase )?(orders?|pos?)|on ?order|purchase ?orders?|supplier orders?|po|outstanding|"
    r"incoming|inbound|order book|bestellungen offen|offene bestellungen)\b"
)
_NAMED_TRANSIT = r"\b(in ?)?transit\b|\bon (the|its) way\b"
_OF_SUPPLIERS = r"(po|purchase order)( (id|no|nr|num|number|ref|reference))?|(supplier|vendor)( name)?"
_PRODUCT_FACTS = (
    ("style",),
    ("size", "variant", "sizes_across"),
    ("price", "amount", "full_price", "revenue"),
    ("unit_cost", "cost", "total_cost"),
)
_OF_A_PRODUCT = (
    *("sku", "style", "size", "variant", "colour", "fit", "category", "gender"),
    *("price", "amount", "full_price", "unit_cost", "cost", "currency"),
)
_OF_CUSTOMERS = r"\b(customer|buyer|client|lineitem|cashier|receipt no|net sales|revenue|discount)\b"


@dataclass(frozen=True, eq=False)
class Recognised:
    """`kinds` has the tables that the inventory reads, or that are `UNCLEAR` or `LEFT_OUT`.

    A table of the `history` may be among them, for a column such as 'On order' beside its stock.
    """

    history: list[Layout]
    kinds: dict[Layout, str]

    def tables_of(self, kind: str) -> list[Table]:
        """A file of its own comes before a column of another."""
        found = [layout for layout, own in self.kinds.items() if own == kind]
        return [layout.as_written for layout in [each for each in found if each not in self.history] or found]

    @property
    def product_tables(self) -> list[Table]:
        """A count that is no part of the history may still be the only word on prices, or on a SKU's size."""
        lacking = [roles for roles in _PRODUCT_FACTS if not any(each.has(*roles) for each in self.history)]
        tables = []
        for layout, kind in self.kinds.items():
            if (
                kind in (WAREHOUSE, UNCLEAR)
                and layout not in self.history
                and any(layout.has(*r) for r in lacking)
            ):
                tables.append(replace(layout.table, columns=tuple(layout.columns(*_OF_A_PRODUCT))))
        return tables

    def kind_shown(self, layout: Layout) -> str:
        """One of the `TABLE_KINDS`, or empty where the planner has to say."""
        if self.kinds.get(layout) == UNCLEAR:
            return ""
        return HISTORY if layout in self.history else self.kinds.get(layout, LEFT_OUT)

    def added_to(self, history: History, options: ReadOptions) -> History:
        """The history with this stock in its inventory, in place of any of the same kind."""
        stocks, notes = {}, []
        for kind in KINDS:
            if tables := self.tables_of(kind):
                stocks[kind] = stock = _read(tables, kind, history, options)
                text = f"{stock.source} was read as {TITLES[kind].lower()}: {stock.total:,} units."
                notes += [] if stock.is_void else [Note("info", text)]
        for table in self.tables_of(UNCLEAR):
            text = (
                f"{table.name}: its stock was not used, since it names no store. If it is the warehouse's, "
                "or open orders, say so on the Data page, or give it with --warehouse or --on-order."
            )
            notes.append(Note("warning", text))
        notes += [
            Note("info", f"{table.name} was left out, as you chose.") for table in self.tables_of(LEFT_OUT)
        ]
        earlier = (note for note in history.notes if note not in notes)
        return replace(history, inventory=history.owned.updated(Inventory(stocks)), notes=(*earlier, *notes))


def recognised(layouts: Sequence[Layout], options: ReadOptions, earlier: History | None = None) -> Recognised:
    """`earlier` is the history that these tables are added to."""
    said = {layout: kind for layout in layouts if (kind := _said(layout.table, options))}
    said |= {layout: kind_in_name(layout.table) or LEFT_OUT for layout in layouts if not len(layout.table)}
    unsaid = [layout for layout in layouts if layout not in said]
    kinds: dict[Layout, str] = {layout: kind for layout in unsaid if (kind := _coming(layout))}
    sales = [
        each for each in layouts if each not in kinds and said.get(each, HISTORY) == HISTORY and _sells(each)
    ]
    if not (sales or earlier):
        kinds = {}  # with no other sales, these orders are the customers'
    shops = {loose_name(name) for each in sales for c in each.columns("store") for name in c.values if name}
    shops |= set(map(loose_name, store_names(earlier.ranges if earlier else ())))
    is_chain = len(shops) > 1 or any(each.has("stores_across") for each in sales)
    is_counted = earlier is not None and earlier.owned.get(ON_HAND) is not None
    for layout in (each for each in unsaid if each not in kinds and _is_a_count(each)):
        if central := _central(layout, layouts, shops, is_chain, is_counted):
            kinds[layout] = central
    exports = {layout.table.file for layout in kinds if is_our_export(layout.table)}
    history = [
        layout
        for layout in layouts
        if said.get(layout, HISTORY) == HISTORY
        and layout.table.file not in exports
        and (layout not in kinds or _is_history_too(layout, kinds[layout], is_chain))
    ]
    for layout in (each for each in history if each not in kinds and each not in said):
        if layout.has(*STOCK_ROLES) and (beside := _coming_beside_stock(layout)):
            kinds[layout] = beside
    return Recognised(history, kinds | {layout: kind for layout, kind in said.items() if kind != HISTORY})


def kind_in_name(table: Table) -> StockKind | None:
    """For a table with no rows, which says that there is no such stock."""
    name = words(f"{table.sheet} {table.file}")
    if re.search(_NAMED_TRANSIT, name):
        return IN_TRANSIT
    if re.search(_NAMED_ORDERS, name):
        return ON_ORDER
    return WAREHOUSE if is_warehouse(name) and not table.sheet else None


def _said(table: Table, options: ReadOptions) -> str | None:
    return options.kind_of(table.name, table.headers)


def _sells(layout: Layout) -> bool:
    if layout.has("sold"):
        return True
    if layout.named_for == "sold":
        return bool(layout.measures <= {"sold", "quantity"})
    is_placed = layout.has("date", "dates_across", "store", "stores_across", "revenue")
    may_sell = "sold" in layout.measures or (layout.measures <= {"quantity"} and layout.has("date"))
    return may_sell and is_placed and not _is_named_warehouse(layout)


def _coming(layout: Layout) -> StockKind | None:
    """Open orders or stock in transit, by the table's name or by columns that sales never have."""
    senses, names = set(senses_of(layout).values()), words(" ".join(layout.own_names))
    headers = [words(header) for header in layout.table.headers]
    has_units = senses - {"sold"} or is_grid(layout)
    if not (layout.has("style", "sku") and has_units) or re.search(_OF_CUSTOMERS, " ".join(headers)):
        return None
    if is_our_export(layout.table) and "line cost" in headers:
        return ON_ORDER
    if layout.has(*STOCK_ROLES) and senses & {"stock", "closing", "opening", "available"}:
        return None
    is_by_store = layout.has("store") or "to store" in headers
    if re.search(_NAMED_TRANSIT, names) or "in_transit" in senses:
        return IN_TRANSIT if is_by_store else ON_ORDER
    if "sold" in senses:
        return None
    is_from_suppliers = any(re.fullmatch(_OF_SUPPLIERS, header) for header in headers)
    is_pending = has_due_dates(layout.table) or senses & {"open", "received"}
    is_order = (
        re.search(_NAMED_ORDERS, names)
        or senses & {"on_order", "incoming"}
        or (is_from_suppliers and is_pending)
        or (not layout.named_for and not layout.has("store") and is_pending and senses - {"received"})
    )
    return ON_ORDER if is_order and senses != {"received"} else None


def _coming_beside_stock(layout: Layout) -> StockKind | None:
    senses = {sense for column, sense in senses_of(layout).items() if column.matches("[1-9]").any()}
    if senses & {"on_order", "incoming"}:
        return ON_ORDER
    return IN_TRANSIT if "in_transit" in senses and layout.has("store") else None


def _is_a_count(layout: Layout) -> bool:
    """A plain quantity under the warehouse's name is its stock, though it has a date or a price."""
    if not layout.has("style", "sku") or _sells(layout):
        return False
    has_units = layout.measures or "in_warehouse" in senses_of(layout).values()
    return bool(has_units) and layout.measures <= {*STOCK_ROLES, "quantity", "sold"}


def _is_named_warehouse(layout: Layout) -> bool:
    has_column = "in_warehouse" in senses_of(layout).values()
    return has_column or any(is_warehouse(words(name)) for name in layout.own_names)


def _central(
    layout: Layout, layouts: Sequence[Layout], shops: set[str], is_chain: bool, is_counted: bool
) -> str | None:
    """A single shop's 'warehouse' is its shelf, unless another table has the shelf.

    `is_counted` says that the history, which these tables are added to, has the shelves.
    """
    others = [each for each in layouts if each is not layout and each.measures]
    has_shelves = any(each.measures & set(STOCK_ROLES) and not _is_named_warehouse(each) for each in others)
    locations = {loose_name(name) for column in layout.columns("store") for name in column.values if name}
    if layout.has("stores_across"):
        return None
    if locations & shops:
        has_both = bool(locations - shops) and _is_named_warehouse(layout)
        return WAREHOUSE if has_both and (has_shelves or is_counted) else None
    if _is_named_warehouse(layout) or (locations and all(map(is_warehouse, locations))):
        return WAREHOUSE if is_chain or (has_shelves and not layout.has("opening")) else None
    is_a_total = any(
        each.table.file == layout.table.file or _total(each) == _total(layout)
        for each in others
        if each.has("store", "stores_across")
    )
    has_one_date = all(len(column.texts) == 1 for column in layout.columns("date"))
    is_stock = has_one_date and not layout.has("dates_across")
    is_unplaced = is_chain and not locations and not is_a_total and not layout.table.part
    return UNCLEAR if is_unplaced and is_stock and _has_sizes(layout) else None


def _has_sizes(layout: Layout) -> bool:
    return layout.has("size", "variant", "sku", "sizes_across")


def _total(layout: Layout) -> float:
    columns = layout.columns(*STOCK_ROLES, "quantity", *ACROSS_ROLES) or layout.columns("sold")
    return sum(np.nansum(column.each(rough_number, float)) for column in columns)


def _is_history_too(layout: Layout, kind: str, is_chain: bool) -> bool:
    """Orders with dated receipts also say when the shelves were filled. A plain quantity may be sales."""
    if kind == UNCLEAR:
        return "quantity" in layout.measures
    has_receipts = layout.has("received") and layout.has("date") and not layout.has("sold", "quantity")
    return has_receipts and (layout.has("store") or not is_chain)


def _read(tables: list[Table], kind: StockKind, history: History, options: ReadOptions) -> Stock:
    """A table that we only guessed at does not stop the sales from being read."""
    try:
        return stock_in(
            tables, kind, CellFinder(history.ranges, options.edits), history.first_day, options, []
        )
    except InputError as problem:
        if isinstance(problem, Question | ColumnError) or any(_said(each, options) for each in tables):
            raise
        return Stock.void(tables[0].file, f"{TITLES[kind]} could not be read, and is not counted. {problem}")
