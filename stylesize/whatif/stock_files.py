"""The stock that a planner uploads beside the history. The buy and the week share these files."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.chain import unit_lines
from stylesize.history import History
from stylesize.messages import Note
from stylesize.model import Market, Model
from stylesize.reading import Source, read_units
from stylesize.whatif.store_stock import stock_by_store

WAREHOUSE, ON_HAND, IN_TRANSIT, ON_ORDER = "warehouse", "on_hand", "in_transit", "on_order"
BY_STORE = (ON_HAND, IN_TRANSIT)
_MADE_UP_WEEKS = 5.0  # of the chain's sales


@dataclass(frozen=True, eq=False)
class StockFile:
    """Lines of store, style, size and units; only the kinds `BY_STORE` have a store. They were given in
    the week `as_of`, and hold for that week only."""

    name: str
    as_of: str
    lines: pd.DataFrame
    notes: tuple[Note, ...] = ()

    @property
    def total(self) -> int:
        return int(self.lines["units"].sum())

    def of(self, market: Market) -> Ints:
        """Matched by name, since a range may have been renamed."""
        axes = {"store": _stores(market), "style": market.styles, "size": market.sizes}
        axes = {name: labels for name, labels in axes.items() if name in self.lines}
        places = np.array([pd.Index(labels).get_indexer(self.lines[name]) for name, labels in axes.items()])
        known, units = (places >= 0).all(axis=0), np.zeros(tuple(map(len, axes.values())), np.int64)
        np.add.at(units, tuple(places[:, known]), self.lines["units"].to_numpy()[known])
        return units

    def unmatched(self, model: Model) -> list[Note]:
        """A correction can merge or rename sizes after the file was read."""
        missing = self.total - sum(int(self.of(market).sum()) for market in model.ranges)
        text = f"{self.name}: {missing:,} units no longer match a style and size, and are left out."
        return [Note("warning", f"{text} Upload it again.")] * (missing > 0)


def as_of(history: History) -> str:
    """Names the history's end. Of two dated histories, the later has the greater name."""
    return max(f"{each.periods[-1]}+{each.period_days[-1]:03.0f}" for each in history.ranges)


def read_stock(source: Source, kind: str, model: Model, week: str) -> StockFile:
    """Styles with no price are read too: the planner may give them one later."""
    found, markets = read_units(source, model.ranges, skip_unknown=True), model.ranges
    if kind not in BY_STORE:
        return StockFile(
            source.name, week, _lines(markets, [found.of(each.name) for each in markets]), found.notes
        )
    stock, notes = stock_by_store(found, markets, source.name, expects_every_store=kind == ON_HAND)
    return StockFile(source.name, week, _lines(markets, stock), (*found.notes, *notes))


def made_up_warehouse(history: History) -> StockFile:
    """For the demo: some weeks of sales, bought unevenly, with a few sizes sold out."""
    rng, parts = np.random.default_rng(0), []
    for each in history.ranges:
        lately, sold = each.period >= len(each.periods) - 8, np.zeros(each.made.shape)
        np.add.at(sold, each.style[lately], each.sold[lately] / 8)
        bought = (
            _MADE_UP_WEEKS * sold * rng.lognormal(0, 0.5, (len(sold), 1)) * (rng.random(sold.shape) > 0.15)
        )
        parts.append(unit_lines(rng.poisson(bought), style=each.styles, size=each.sizes))
    return StockFile("made up for the demo", as_of(history), pd.concat(parts, ignore_index=True))


def _stores(market: Market) -> list[str]:
    return [store.name for store in market.stores] or [""]


def _lines(markets: Sequence[Market], stock: Sequence[Ints]) -> pd.DataFrame:
    parts = []
    for market, units in zip(markets, stock, strict=True):
        stores = {"store": _stores(market)} if units.ndim == 3 else {}
        parts.append(unit_lines(units, **stores, style=market.styles, size=market.sizes))
    return pd.concat(parts, ignore_index=True)
