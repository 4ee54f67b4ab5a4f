"""Internal. What the chain owns: in the stores, in the warehouse, in transit and on order."""

from stylesize.inventory.owned import NOTHING_KNOWN, Inventory
from stylesize.inventory.settling import is_warehouse, settled
from stylesize.inventory.stock import (
    IN_TRANSIT,
    KINDS,
    ON_HAND,
    ON_ORDER,
    TITLES,
    WAREHOUSE,
    SizeRange,
    Stock,
    StockKind,
    store_names,
)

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
