"""Internal. The chain's purchase order: terms, styles, profit curves, quantities, shipments, evidence.

docs/method/buy.md has the method.
"""

from stylesize.chain.buying.like_styles import suggested_likes
from stylesize.chain.buying.order import make_buy
from stylesize.chain.buying.ranges import Delivery, RangeToBuy
from stylesize.chain.buying.results import Buy, BuyTotals
from stylesize.chain.buying.terms import BuyTerms, CellUnits

__all__ = [
    "Buy",
    "BuyTerms",
    "BuyTotals",
    "CellUnits",
    "Delivery",
    "RangeToBuy",
    "make_buy",
    "suggested_likes",
]
