"""An allocation as tables, for CSV files and workbooks. Rows of no units are left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.catalogue import sku_of
from stylesize.chain.results import Allocation
from stylesize.model import Market

_PACK_COLUMNS = ["store", "style", "pack", "size", "quantity", "units"]


def order_lines(allocation: Allocation) -> pd.DataFrame:
    """The chain's total, by style and size."""
    market = allocation.problem.market
    return with_skus(unit_lines(allocation.order, style=market.styles, size=market.sizes), market)


def allocation_lines(allocation: Allocation) -> pd.DataFrame:
    """What each store gets, by style and size."""
    market = allocation.problem.market
    lines = unit_lines(allocation.units, store=allocation.stores, style=market.styles, size=market.sizes)
    return with_skus(lines, market)


def pack_contents(allocation: Allocation) -> pd.DataFrame:
    """The units of each size in each pack type."""
    packs, sizes = allocation.packs, allocation.problem.market.sizes
    if packs is None:
        return pd.DataFrame(columns=["pack", "size", "units"])
    return unit_lines(packs.types, pack=packs.names, size=sizes)


def pack_lines(allocation: Allocation) -> pd.DataFrame:
    """A picking list: each store and style's cartons (with no size), and then its loose units by size."""
    packs, market = allocation.packs, allocation.problem.market
    if packs is None:
        return pd.DataFrame(columns=_PACK_COLUMNS)
    items = pd.DataFrame(
        [(name, "", int(pack.sum())) for name, pack in zip(packs.names, packs.types, strict=True)]
        + [("Loose", size, 1) for size in market.sizes],
        columns=["pack", "size", "each"],
    )
    picked = np.dstack([packs.counts, packs.loose])
    lines = unit_lines(picked, store=allocation.stores, style=market.styles, item=range(len(items))).join(
        items, on="item"
    )
    lines = lines.assign(quantity=lines["units"], units=lines["units"] * lines["each"])
    return with_skus(lines[_PACK_COLUMNS], market)


def store_lines(allocation: Allocation) -> pd.DataFrame:
    """Each store's units, money and sell-through."""
    return pd.DataFrame(
        {
            "store": name,
            "units": figures.units,
            "cost": figures.cost,
            "handling": figures.handling,
            "revenue": figures.revenue.mean,
            "profit": figures.profit.mean,
            "profit_standard_error": figures.profit.standard_error,
            "units_sold": figures.units_sold.mean,
            "sell_through": figures.sell_through,
            "added_profit": figures.added_profit.mean,
            "added_profit_low": figures.added_profit.low,
            "added_profit_high": figures.added_profit.high,
        }
        for name, figures in zip(allocation.stores, allocation.by_store, strict=True)
    )


def unit_lines(units: Ints, **axes: Sequence[object]) -> pd.DataFrame:
    """A row for each cell that has units, and a column for each named axis."""
    cells = np.nonzero(units)
    columns = {axis: pd.Index(axes[axis])[index] for axis, index in zip(axes, cells, strict=True)}
    return pd.DataFrame(columns | {"units": units[cells]})


def with_skus(table: pd.DataFrame, market: Market) -> pd.DataFrame:
    """A table with `style` and `size` gains a last column, `sku`, if the market knows any."""
    if not market.skus:
        return table
    cells = zip(table["style"].tolist(), table["size"].tolist(), strict=True)
    return table.assign(sku=pd.array([sku_of(market.skus, *cell) for cell in cells], dtype="str"))
