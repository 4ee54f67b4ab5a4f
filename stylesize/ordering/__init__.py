"""Internal. Placed orders, and what they add to the inventory until the planner's files show them."""

from stylesize.ordering.book import OrderBook
from stylesize.ordering.counting import standings, with_orders
from stylesize.ordering.orders import PURCHASE, SHIPMENT, TRANSFER, BookedOrder, Counts

__all__ = [
    "PURCHASE",
    "SHIPMENT",
    "TRANSFER",
    "BookedOrder",
    "Counts",
    "OrderBook",
    "standings",
    "with_orders",
]
