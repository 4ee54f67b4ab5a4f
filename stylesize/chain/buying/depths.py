"""How deep to buy: what the order would cost, earn and sell at each target sell-through."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from stylesize.chain.buying.choosing_styles import styles_to_buy
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.profit_curves import profit_curve_of
from stylesize.chain.buying.ranges import RangeToBuy
from stylesize.chain.buying.supplier_minimums import chosen_points, deepened
from stylesize.chain.buying.terms import BuyTerms
from stylesize.parallel.tasks import Progress

TARGETS = (0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6, 0.5, 0.4, 0.0)


def depths(ranges: Sequence[RangeToBuy], terms: BuyTerms, progress: Progress | None = None) -> pd.DataFrame:
    """A row for each `target`, with the order's `units`, `cost`, `profit` and `sell_through`.

    The budget is left out, and all other terms are kept.
    """
    styles, curves, rows = styles_to_buy(ranges, terms, []), [], []
    for done, style in enumerate(styles):
        if progress:
            progress(done, len(styles), "Working out each depth")
        curves.append(profit_curve_of(style, terms))
    sold_if_fixed = [
        StyleSales(style, terms).units_sold(curve.fixed) if curve.fixed.any() else 0.0
        for style, curve in zip(styles, curves, strict=True)
    ]
    for target in sorted({*TARGETS, terms.least_sell_through}, reverse=True):
        at_target = replace(terms, least_sell_through=target, budget=None)
        curves = deepened(
            styles, curves, at_target, lambda style, depth: profit_curve_of(style, terms, depth)
        )
        points = chosen_points(styles, curves, at_target)
        for style, curve, point, fixed in zip(styles, curves, points, sold_if_fixed, strict=True):
            units, sold = curve.totals[point], fixed + curve.sales[point]
            gain, loss = style.gain_and_loss(terms.leftover_value)
            rows.append((target, units, sold, style.cost * units, gain * sold - loss * units))
    table = pd.DataFrame(rows, columns=["target", "units", "sold", "cost", "profit"])
    table = table.groupby("target", sort=False, as_index=False).sum()
    return table.assign(sell_through=table.pop("sold") / table["units"].where(table["units"] > 0))
