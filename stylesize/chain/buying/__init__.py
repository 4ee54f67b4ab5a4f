"""Internal. The chain's purchase order: a newsvendor for each style, solved by marginal analysis.

A unit is bought if its probability of selling is above the share of its cost that a leftover loses, over
what a sale gains. That probability allows for the forecast's error, for the stock already owned or on order,
and for shoppers who take the next size. In the order of the method:

1. What to buy for. `terms` holds the planner's terms, and `ranges` each size range's forecast and stock.
   `choosing_styles` makes the `styles` out of them, and `like_styles` lends a forecast to a new one.
2. Expected sales. `stock_in_time` projects the inventory position to the order's arrival. `expected_sales`
   pools the stores as far as they share stock, and `marginal_analysis` adds a unit at a time.
3. Quantities. `profit_curves` keeps the feasible quantities of each style: minimum order (MOQ), case pack
   and size ratio. `budget` picks one on each curve, as a knapsack, and `supplier_minimums` raises or drops
   a supplier. `buyer` runs these steps, and keeps what it can use again.
4. The result. `term_costs` prices each term by buying without it, `risk` draws the 80% prediction intervals,
   and `shipments` makes the first allocation to the stores. `order` puts them together, with the tables of
   `evidence`, the `checks` and the `notes`, as the `results`.

`editing` types over an order, and `depths` compares target sell-throughs. What the method assumes is in
`constants`, and docs/method/buy.md describes it.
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
