"""How one style is doing: its sales, forecast, size curve and stock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import style_curves
from stylesize.estimation import RangeFit
from stylesize.forecasting import Adjustments, weeks_ahead
from stylesize.forecasting.tables import demand_by_style, weekly_shares
from stylesize.history import RangeHistory
from stylesize.intervals import Interval
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, TITLES, Inventory, StockKind, store_names
from stylesize.model import Market
from stylesize.product_facts import ProductFacts
from stylesize.range_forecast import RangeForecast, aligned
from stylesize.reports.finding import Finding
from stylesize.reports.forecast.evidence import statuses
from stylesize.reports.words import count, counted, money

_STATUS = {
    "stopped": "It has stopped selling.",
    "being cleared": "It is being cleared.",
    "sold out": "It has sold out.",
}


@dataclass(frozen=True, eq=False)
class StoreStock:
    """Stores by sizes, for the stores that hold the style or have lately sold it, the best seller first."""

    stores: list[str]
    units: Ints
    sold_lately: Ints

    @property
    def holes(self) -> Bools:
        return self.units <= 0


@dataclass(frozen=True, eq=False)
class StyleView:
    """Arrays by size are over the sizes that the style is made in. The `fit` must have a forecast."""

    name: str
    history: RangeHistory
    fit: RangeFit
    inventory: Inventory
    weeks: int
    adjustments: Adjustments

    @cached_property
    def market(self) -> Market:
        """Of this style alone, which is far quicker than its range's."""
        return self.fit.market.with_styles(np.array([self.fit.market.styles.index(self.name)]))

    @property
    def forecast(self) -> RangeForecast:
        assert self.market.forecast is not None
        return self.market.forecast

    @property
    def sizes(self) -> list[str]:
        return [size for size, is_made in zip(self.market.sizes, self._made, strict=True) if is_made]

    @property
    def status(self) -> str:
        return str(statuses(self.fit.market, (self.name,))[0])

    @cached_property
    def demand(self) -> Interval:
        """Over the weeks. An expected total is shared among all the range's styles."""
        fitted = self.fit.market if self.adjustments.total else self.market
        ahead = weeks_ahead(fitted, self.weeks, adjustments=self.adjustments, running_markdowns=True)
        row = demand_by_style(ahead, self.weeks).iloc[ahead.styles.index(self.name)]
        return Interval(row["demand"], row["low"], row["high"])

    @property
    def demand_by_week(self) -> Floats:
        return self.demand.mean * weekly_shares(self.market, self.weeks, self.adjustments).to_numpy()[0]

    @property
    def sold_by_period(self) -> Floats:
        return self._by_period(self._sold.sum(axis=1))

    @property
    def paid_by_period(self) -> Floats:
        """The mean price of a unit. NaN where none is known."""
        paid = self.history.paid[self._rows] if self.history.paid is not None else np.nan
        units = np.where(np.isnan(paid), 0, self._sold.sum(axis=1))
        priced = self._by_period(units)
        return self._by_period(units * np.nan_to_num(paid)) / np.where(priced > 0, priced, np.nan)

    @property
    def sold_by_size(self) -> Ints:
        return aligned(self._sold.sum(axis=0), (self.history.sizes, tuple(self.sizes)))

    @property
    def wanted_by_size(self) -> Floats:
        """Shares, with every size in stock."""
        return style_curves(self.market)[0, self._made]

    @cached_property
    def sold_lately(self) -> Ints:
        """The forecast's stores by sizes."""
        sold = self.forecast.recent.sold[:, self.forecast.styles.index(self.name)]
        return aligned(sold.T, (self.forecast.sizes, tuple(self.sizes))).T

    @property
    def rate_of_sale(self) -> float:
        """Units a week, over the recent weeks in which it was on sale."""
        recent = self.forecast.recent
        on_sale = min(recent.weeks_on_sale[self.forecast.styles.index(self.name)], recent.weeks)
        return float(self.sold_lately.sum() / max(on_sale, 1))

    def units_of(self, kind: StockKind) -> int | None:
        """None where that kind of stock is not known."""
        return None if self.inventory.get(kind) is None else int(self._lines(kind)["units"].sum())

    @cached_property
    def in_stores(self) -> StoreStock | None:
        if self.inventory.get(ON_HAND) is None:
            return None
        lines, stores = self._lines(ON_HAND), self.forecast.stores
        if not store_names([self.market]):
            lines = lines.assign(location=stores[0])
        grid = lines.groupby(["location", "size"])["units"].sum().unstack(fill_value=0)
        units = grid.reindex(index=stores, columns=self.sizes, fill_value=0).to_numpy(np.int64)
        sold, held = self.sold_lately.sum(axis=1), units.sum(axis=1)
        rows = [m for m in np.lexsort((-held, -sold)) if sold[m] > 0 or held[m] > 0]
        return StoreStock([stores[m] for m in rows], units[rows], self.sold_lately[rows])

    @property
    def by_store(self) -> pd.DataFrame:
        table = pd.DataFrame({"Store": self.forecast.stores, "Sold lately": self.sold_lately.sum(axis=1)})
        if (stock := self.in_stores) is None:
            return table[table["Sold lately"] > 0].sort_values("Sold lately", ascending=False, kind="stable")
        missing = [", ".join(np.array(self.sizes)[holes]) for holes in stock.holes]
        held = {"On hand": stock.units.sum(axis=1), "Sizes missing": missing}
        return table.set_index("Store").loc[stock.stores].reset_index().assign(**held)

    @property
    def coming(self) -> pd.DataFrame:
        """A row for each due date of what is in transit or on order, and a column for each size."""
        parts = [self._lines(kind).assign(kind=TITLES[kind]) for kind in (IN_TRANSIT, ON_ORDER)]
        lines = pd.concat(parts).replace({"due": {"": "not given"}})
        return lines.groupby(["kind", "due", "size"])["units"].sum().unstack(fill_value=0)

    @property
    def _made(self) -> Bools:
        return self.market.made[0]

    @cached_property
    def _rows(self) -> Ints:
        return np.flatnonzero(self.history.style == self.history.styles.index(self.name))

    @property
    def _sold(self) -> Ints:
        return self.history.sold[self._rows]

    def _by_period(self, values: np.ndarray) -> Floats:
        return np.bincount(self.history.period[self._rows], values, len(self.history.periods)).astype(float)

    def _lines(self, kind: StockKind) -> pd.DataFrame:
        labels = ["location", "size", "due"]
        if (stock := self.inventory.get(kind)) is None:
            return pd.DataFrame(columns=[*labels, "units"]).astype({"units": np.int64})
        own = stock.lines[stock.in_use & (stock.lines["style"] == self.name).to_numpy()]
        return own[[*labels, "units"]].astype(dict.fromkeys(labels, object))


def style_finding(view: StyleView, facts: ProductFacts | None, priced: Market) -> Finding:
    """`priced` is the view's market with the planner's prices."""
    lately = counted(view.forecast.recent.weeks, "week")
    title = f"Style {view.name}" if view.name.isdigit() else view.name
    sold = f"{title} sold {counted(view.sold_lately.sum(), 'unit')} in the last {lately}."
    ahead = f"Shoppers will want about {count(view.demand.mean)} in the next {count(view.weeks)}."
    sentences = (sold, _STATUS.get(view.status), view.demand.mean > 0 and ahead)
    answer = " ".join(each for each in sentences if isinstance(each, str))
    return Finding("", answer, " · ".join(_described(facts or ProductFacts(), priced)))


def _described(facts: ProductFacts, market: Market) -> list[str]:
    price, cost = market.price[0], market.cost[0]
    parts = (
        facts.description,
        facts.colour,
        facts.product_class,
        market.name,
        facts.supplier and f"from {facts.supplier}",
        facts.lead_weeks and f"lead time {counted(facts.lead_weeks, 'week')}",
        "no price" if np.isnan(price) else f"price {money(price, market.currency)}",
        "no cost" if np.isnan(cost) else f"cost {money(cost, market.currency)}",
    )
    return list(dict.fromkeys(part for part in parts if isinstance(part, str) and part))
