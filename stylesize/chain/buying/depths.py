"""How deep to buy: what the order would cost, earn and sell at each target sell-through."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from stylesize.chain.buying.buyer import Buyer
from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.parallel.tasks import Progress

TARGETS = (0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6, 0.5, 0.4, 0.0)


def depths(ranges: Sequence[RangeToBuy], terms: BuyTerms, progress: Progress | None = None) -> pd.DataFrame:
    """A row for each `target`, with the order's `units`, `cost`, `profit` and `sell_through`.

    The budget is left out, and all other terms are kept.
    """
    styles, rows = styles_to_buy(ranges, terms, []), []
    buyer = Buyer(replace(terms, least_sell_through=0.0), progress)
    for target in sorted({*TARGETS, terms.least_sell_through}, reverse=True):
        at_target = replace(terms, least_sell_through=target, budget=None)
        chosen = buyer.chosen(styles, at_target, "Working out each depth")
        for style, (curve, point) in zip(styles, chosen, strict=True):
            units, sold = curve.totals[point], buyer.sales(style, curve.fixed).expected + curve.sales[point]
            profit = style.profit(sold, units, terms.leftover_value)
            rows.append((target, units, sold, style.cost * units, profit))
    table = pd.DataFrame(rows, columns=["target", "units", "sold", "cost", "profit"])
    table = table.groupby("target", sort=False, as_index=False).sum()
    return table.assign(sell_through=table.pop("sold") / table["units"].where(table["units"] > 0))
