"""Which column of a stock or order file holds the units, and which units come off it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, TITLES, WAREHOUSE, StockKind, is_warehouse
from stylesize.messages import listing
from stylesize.reading.columns.contents import is_index, is_number, rough_number, share
from stylesize.reading.columns.layout import Layout, split_header
from stylesize.reading.columns.refusals import ColumnError, Offer
from stylesize.reading.headers import ACROSS_ROLES, STOCK_ROLES, UNIT_ROLES, meaning, words
from stylesize.reading.model_names import name_matcher
from stylesize.reading.text_table import Column

_UNIT_WORDS = (
    r"\b(qty|quantity|quantities|units?|pcs|pieces|pairs|menge|quantite|qte|cantidad|quantita|total)\b"
)
_NOT_UNITS = (
    r"\b(min\w*|max\w*|reorder|pack\w*|cases?|cartons?|per|multiple|moq|price|cost|value|amount|weight|sales|"
    r"return\w*|safety|target|forecast\w*|invoiced?|billed?|last|prev\w*|prior|weeks?|days?|"
    r"cover|uom|measure|date|id|no|number|line|code|variance|diff\w*|new)\b|%"
)
# What a header says its numbers are, once words such as 'qty' are taken out. The first match wins.
_SENSES = {
    "open": r"open( (order|po)s?)?|outstanding|remaining|remain|balance (due|to \w+)|pending|back ?order\w*|"
    r"((still|yet|left) )?to (be )?(receive|deliver|come)\w*|not (yet )?(received|delivered)|"
    r"un(received|delivered)|offen\w*|rest\w*( a \w+)?|pendientes?|residu\w+",
    "on_order": r"(stock )?on (order|po|purchase orders?)",
    "in_transit": r"(stock )?(in ?)?transit|on (the|its) way",
    "incoming": r"incoming( stock| not editable)?|inbound",
    "ordered": r"(original |po )?ordered|purchased|bestellt\w*|bestellmenge|commandees?|pedidas?|confirmed",
    "sent": r"sent|shipped|dispatched|despatched|transferred|picked",
    "received": r"(already )?(received|recd|rcvd|recvd|delivered)( to date| so far)?|geliefert\w*|recues?|"
    r"recibid\w+|ricevut\w+",
    "cancelled": r"cancel+ed|rejected|voided|storniert\w*",
    "reserved": r"(stock )?(allocated|reserved|committed)( stock| not editable)?",
    "available": r"(stock )?(available|free|sellable|unrestricted)"
    r"( stock| to (sell|use)| use| not editable)?",
    "in_warehouse": r"(warehouse|wh|dc|depot|central) (stock|on hand|inventory|soh)|"
    r"(stock |on hand )?in (the )?(warehouse|dc)|stock (warehouse|wh|dc)",
    "in_stores": r"(store|shop)s? (stock|on hand|inventory|soh)|(stock |on hand )?in (store|shop)s?",
}
# These need a word such as 'qty' beside them. Alone they head a number, a date or a location.
_SENSES_OF_A_QUANTITY = {
    "open": r"due",
    "ordered": r"order|po|purchase|expected|requested|original",
    "sent": r"transfer|ship|shipment",
    "in_warehouse": r"warehouse|wh|dc|depot",
    "in_stores": r"(store|shop)s?",
}
_A_COUNT = r"\b(stock|on ?hand|soh|inventory|count(ed)?|physical)\b"
PLAN_HEADERS = ("order", "buy", "plan", "supply", "allocation")
# Best first. Senses that stand together are equally likely, so two such columns are a question.
_COUNT = ("closing", "available", "stock balance", "opening", "plain")
_PREFERENCE: dict[StockKind, tuple[str, ...]] = {
    ON_HAND: ("in_stores", *_COUNT, "planned"),
    WAREHOUSE: ("in_warehouse", *_COUNT, "ordered", "planned", "received"),
    IN_TRANSIT: ("in_transit", "open balance incoming", "sent", "plain ordered", "planned"),
    ON_ORDER: ("open balance on_order incoming", "ordered plain", "in_transit sent", "planned"),
}
_STILL_TO_COME = ("open", "balance", "on_order", "in_transit", "incoming")


@dataclass(frozen=True)
class UnitsColumn:
    """`taken_off` holds other columns by the reason why their units do not count, and `added` receipts."""

    column: Column
    sense: str
    taken_off: tuple[tuple[str, Column], ...] = ()
    added: tuple[Column, ...] = ()
    passed_over: tuple[Column, ...] = ()


def senses_of(layout: Layout) -> dict[Column, str]:
    """The columns that count units of some kind, each with what it counts."""
    found = {column: _sense(column, layout) for column in layout.table.columns}
    return {column: sense for column, sense in found.items() if sense}


def is_grid(layout: Layout, stores: Sequence[str] = ()) -> bool:
    """Columns such as 'Ordered' and 'Counted' are no locations, though nothing else is known of them.

    Where the chain's `stores` are known, columns are locations only if one names a store or a warehouse.
    """
    across = layout.columns(*ACROSS_ROLES)
    if not across or not layout.has("stores_across"):
        return bool(across) and not any(_sense_in_header(column.header) for column in across)
    match = name_matcher(stores)
    names = [name for column in across for name in (column.header, split_header(column.header).label)]
    if any(match(name) >= 0 for name in names):
        return True
    if any(_sense(column, layout) for column in across):
        return False
    return not stores or any(map(is_warehouse, names))


def units_column(layout: Layout, kind: StockKind) -> UnitsColumn | None:
    """None if no column can be this kind's units. Raises if two can, and they differ."""
    senses = senses_of(layout)
    column = _chosen(layout) or _likeliest(layout, senses, kind)
    if column is None:
        if unexplained := [] if senses else layout.columns("stores_across"):
            _require_one(layout, kind, unexplained)
        return None
    sense = senses.get(column, "plain")

    def having(*wanted: str) -> list[Column]:
        return [other for other, own in senses.items() if own in wanted and other is not column]

    taken_off, added = [], []
    if kind in (ON_ORDER, IN_TRANSIT):
        if sense not in _STILL_TO_COME:
            taken_off = [("received already", each) for each in having("received")[:1]]
            taken_off += [("cancelled", each) for each in having("cancelled")[:1]]
    else:
        if sense != "available":
            taken_off = [("reserved", each) for each in having("reserved")]
        if sense == "opening":
            taken_off += [("sold since the count", each) for each in (having("sold") or having("plain"))[:1]]
            added = having("received")[:1]
    used = {column, *added, *(each for _, each in taken_off)}
    others = tuple(each for each in senses if each not in used and _differ(each, column))
    return UnitsColumn(column, sense, tuple(taken_off), tuple(added), others)


def _sense_in_header(header: str) -> str:
    text = words(header)
    bare = " ".join(re.sub(_UNIT_WORDS, "", text).split())
    patterns = [*_SENSES.items(), *(_SENSES_OF_A_QUANTITY.items() if bare != text else ())]
    return next((sense for sense, pattern in patterns if re.fullmatch(pattern, bare)), "")


def _sense(column: Column, layout: Layout) -> str:
    header, text = column.header, words(column.header)
    role = layout.roles.get(header, "unused")
    if header in layout.chosen and role == "unused":
        return ""
    is_numeric = share(column, is_number) >= 0.5
    if is_numeric and role != "status" and (sense := _sense_in_header(header)):
        return sense
    if role not in (*UNIT_ROLES, *ACROSS_ROLES, "committed", "unused") or is_index(column):
        return ""
    if re.fullmatch(r"balance( qty| quantity)?", text) and is_numeric:
        return "balance"
    known = meaning(header)
    if role in ("unused", *ACROSS_ROLES) and known:
        role = known.role
    named = {"committed": "reserved", "quantity": "plain"}
    if role in (*named, *STOCK_ROLES, "sold", "received"):
        return named.get(role, role)
    if known or not is_numeric or re.search(_NOT_UNITS, text):
        return ""
    if re.search(_A_COUNT, text):
        return "stock"
    if re.search(_UNIT_WORDS, text) and text != "total":
        return "plain"
    return "planned" if text in PLAN_HEADERS else ""


def _chosen(layout: Layout) -> Column | None:
    """The planner's own choice of the units."""
    return next((column for column in layout.columns("quantity") if column.header in layout.chosen), None)


def _likeliest(layout: Layout, senses: dict[Column, str], kind: StockKind) -> Column | None:
    if layout.export and kind in (ON_HAND, WAREHOUSE) and (own := layout.columns("closing", "stock")):
        return own[0]
    for tier in _PREFERENCE[kind]:
        if found := [column for column, sense in senses.items() if sense in tier.split()]:
            found = [column for column in found if column.filled.any()] or found
            _require_one(layout, kind, [*found, *_exceeded_by(found[0], senses)])
            return found[0]
    return None


def _exceeded_by(column: Column, senses: dict[Column, str]) -> list[Column]:
    """More cannot be open than was ordered: such a 'Balance' is money, or stock."""
    if senses[column] not in ("open", "balance"):
        return []
    ordered = [other for other, sense in senses.items() if sense in ("ordered", "plain")]
    return [other for other in ordered if (_numbers(column) > _numbers(other)).any()]


def _require_one(layout: Layout, kind: StockKind, candidates: Sequence[Column]) -> None:
    first, *others = candidates
    if rivals := [other for other in others if _differ(first, other)]:
        name, headers = layout.table.name, [column.header for column in (first, *rivals)]
        raise ColumnError(
            f"{name}: the units of {TITLES[kind].lower()} may be under any of {listing(headers)}, "
            "which differ. Say which, or delete the others.",
            [Offer(name, header, "quantity") for header in headers],
        )


def _differ(first: Column, second: Column) -> bool:
    return bool((_numbers(first) != _numbers(second)).any())


def _numbers(column: Column) -> np.ndarray:
    return np.nan_to_num(column.each(rough_number, float))
