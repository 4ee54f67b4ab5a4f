"""Internal. What the chain owns: in the stores, in the warehouse, in transit and on order."""

from stylesize.inventory.owned import NOTHING_KNOWN, Inventory
from stylesize.inventory.settling import is_warehouse, settled
from stylesize.inventory.stock import KINDS, SizeRange, Stock, store_names
from stylesize.settings import IN_TRANSIT, ON_HAND, ON_ORDER, TITLES, WAREHOUSE, StockKind

__all__ = [
    "IN_TRANSIT",
    "KINDS",
    "NOTHING_KNOWN",
    "ON_HAND",
    "ON_ORDER",
    "TITLES",
    "WAREHOUSE",
    "Inventory",
    "SizeRange",
    "Stock",
    "StockKind",
    "is_warehouse",
    "settled",
    "store_names",
]
