"""How one store is doing: its best sellers, its size curve, its broken runs and what is on its way."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.estimation import Fit, RangeFit
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, TITLES, Inventory, StockKind
from stylesize.range_forecast import aligned
from stylesize.reports.estimate.curves import as_made, curves_of
from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, percent


@dataclass(frozen=True, eq=False)
class StoreView:
    """Over all size ranges that have a forecast for the store."""

    name: str
    fit: Fit
    inventory: Inventory

    @cached_property
    def ranges(self) -> list[RangeFit]:
        """The best seller here first."""
        known = [each for each in self.fit.ranges if each.market.forecast]
        here = [each for each in known if each.market.forecast and self.name in each.market.forecast.stores]
        return sorted(here, key=lambda each: -self._sold_lately(each).sum())

    @property
    def weeks_lately(self) -> float:
        return max(each.market.forecast.recent.weeks for each in self.ranges if each.market.forecast)

    @property
    def knows_stock(self) -> bool:
        return self.inventory.get(ON_HAND) is not None

    @cached_property
    def chain_sales(self) -> pd.Series:
        """Every store's recent units, the most first."""
        forecasts = [each.market.forecast for each in self.fit.ranges if each.market.forecast]
        parts = [pd.Series(each.recent.sold.sum(axis=(1, 2)), each.stores) for each in forecasts]
        return pd.concat(parts).groupby(level=0).sum().sort_values(ascending=False, kind="stable")

    @cached_property
    def styles(self) -> pd.DataFrame:
        """Those that it holds or has lately sold, the best seller first. `missing` names a run's holes."""
        table = pd.concat([self._styles_of(each) for each in self.ranges], ignore_index=True)
        return table.sort_values(["sold_lately", "on_hand"], ascending=False, kind="stable")

    @property
    def broken_runs(self) -> pd.DataFrame:
        return self.styles[self.styles["missing"] != ""]

    def curves(self, fit: RangeFit) -> tuple[Floats, Floats]:
        """The chain's shares of demand, and this store's."""
        own = next((store.size_shares for store in fit.market.stores if store.name == self.name), None)
        chain = curves_of(fit).demand
        return chain, chain if own is None else as_made(fit, own)

    @property
    def coming(self) -> pd.DataFrame:
        """Lines in transit or on order that name this store."""
        parts = [self._lines(kind).assign(how=TITLES[kind]) for kind in (IN_TRANSIT, ON_ORDER)]
        return pd.concat(parts, ignore_index=True)

    def _sold_lately(self, fit: RangeFit) -> Ints:
        """Styles by sizes."""
        market, forecast = fit.market, fit.market.forecast
        assert forecast is not None
        sold = forecast.recent.sold[forecast.stores.index(self.name)]
        return aligned(sold, (forecast.styles, market.styles), (forecast.sizes, market.sizes))

    def _styles_of(self, fit: RangeFit) -> pd.DataFrame:
        market, sold, count_here = fit.market, self._sold_lately(fit), self._count
        held = np.zeros(market.shape, np.int64)
        row = pd.Index(market.styles, dtype=object).get_indexer(count_here["style"])
        column = pd.Index(market.sizes, dtype=object).get_indexer(count_here["size"])
        is_own = (row >= 0) & (column >= 0)
        np.add.at(held, (row[is_own], column[is_own]), count_here["units"].to_numpy()[is_own])
        rows, sizes = np.flatnonzero(sold.any(axis=1) | held.any(axis=1)), np.array(market.sizes)
        holes = (held <= 0) & market.made & self.knows_stock
        return pd.DataFrame(
            {
                "style": pd.array([market.styles[j] for j in rows], "str"),
                "range": market.name,
                "sold_lately": sold[rows].sum(axis=1),
                "on_hand": held[rows].sum(axis=1),
                "missing": pd.array([", ".join(sizes[holes[j]]) for j in rows], "str"),
            }
        )

    @cached_property
    def _count(self) -> pd.DataFrame:
        return self._lines(ON_HAND)

    def _lines(self, kind: StockKind) -> pd.DataFrame:
        labels = ["style", "size", "due"]
        if (stock := self.inventory.get(kind)) is None:
            return pd.DataFrame(columns=[*labels, "units"]).astype({"units": np.int64})
        own = stock.lines[stock.in_use & stock.at(self.name)]
        return own[[*labels, "units"]].astype(dict.fromkeys(labels, object))


def store_finding(view: StoreView) -> Finding:
    sales, sold = view.chain_sales, int(view.chain_sales[view.name])
    title = f"Store {view.name}" if view.name.isdigit() else view.name
    answer = f"{title} sold {counted(sold, 'unit')} in the last {counted(view.weeks_lately, 'week')}"
    if sold and len(sales) > 1:
        place = 1 + int((sales > sold).sum())
        answer += f": {percent(sold / sales.sum(), 1)} of the chain's, and number {place} of {len(sales)}"
    if not view.knows_stock:
        return Finding("", f"{answer}.", "Its stock is not known.")
    held = int(view.styles["on_hand"].sum())
    supply = f", or {counted(held * view.weeks_lately / sold, 'week')} of supply" if sold else ""
    runs = f"{count(len(view.broken_runs))} of its {counted(len(view.styles), 'style')} lack a size."
    return Finding("", f"{answer}.", f"It holds {counted(held, 'unit')}{supply}. {runs}")
