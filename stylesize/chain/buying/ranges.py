"""One size range as a buy sees it: demand, stock and recent sales, by store, style and size."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.buying.older_models import older_size_effects
from stylesize.choice import (
    considered_sizes,
    fits,
    shoppers_of,
    stepping_shares,
    stores_of,
    type_shares,
    weekly_demand,
)
from stylesize.model import Market, Store
from stylesize.product_facts import NO_FACTS, ProductFacts, Products, SupplierMinimum
from stylesize.range_forecast import RecentSales, aligned
from stylesize.reading.columns.spellings import loose_name
from stylesize.tolerances import UNDERFLOW


class Delivery(NamedTuple):
    """Units on order that are due so many weeks after the history ends."""

    week: float
    units: Ints


@dataclass(frozen=True, eq=False)
class RangeToBuy:
    """`fitted` has the forecast, and `market` is the average week of those that the order sells in.

    Prices and costs may be NaN. `in_stores` is stores by styles by sizes; `warehouse` and `on_order` are
    styles by sizes. None is not known, or without `net_of_stock` not wanted. `arrivals` are the part of
    `on_order` that is not due yet. `quoted_cost` is the cost before any markup or what-if.

    For any lead time, `market_after` gives the `market`, and `market_during` the average week of the lead
    time itself. Without them, `market` stands for all weeks. The `discontinued` styles sell in none.
    """

    fitted: Market
    market: Market
    _: KW_ONLY
    in_stores: Ints | None = None
    warehouse: Ints | None = None
    on_order: Ints | None = None
    arrivals: tuple[Delivery, ...] = ()
    net_of_stock: bool = True
    quoted_cost: Floats | None = None
    products: Products = field(default_factory=dict)
    supplier_minimums: Mapping[str, SupplierMinimum] = field(default_factory=dict)
    market_after: Callable[[float], Market] | None = None
    market_during: Callable[[float], Market] | None = None
    discontinued: frozenset[str] = frozenset()

    def after(self, lead_weeks: float) -> "RangeToBuy":
        """For an order with this lead time, which sells in other weeks."""
        if self.market_after is None:
            return self
        if lead_weeks not in self._by_lead_time:
            market = self.market_after(lead_weeks)
            self._by_lead_time[lead_weeks] = self if market is self.market else replace(self, market=market)
        return self._by_lead_time[lead_weeks]

    def sells_after(self, row: int, lead_weeks: float) -> bool:
        """Whether a style has any demand in the weeks of an order with this lead time."""
        return self.market.styles[row] not in self.discontinued and bool(self.after(lead_weeks).selling[row])

    def weekly_demand_during(self, lead_weeks: float) -> Floats:
        """In the lead time itself, when only the stock that is already owned can meet it."""
        if self.market_during is None:
            return self.weekly_demand
        if lead_weeks not in self._demand_during:
            demand = weekly_demand(self.market_during(lead_weeks))
            self._demand_during[lead_weeks] = self._with_older_effects(demand)
        return self._demand_during[lead_weeks]

    @cached_property
    def _by_lead_time(self) -> dict[float, "RangeToBuy"]:
        return {}

    @cached_property
    def _demand_during(self) -> dict[float, Floats]:
        return {}

    def facts(self, row: int) -> ProductFacts:
        return self.products.get(self.market.styles[row], NO_FACTS)

    def minimum_of(self, supplier: str) -> SupplierMinimum | None:
        return self._minimums.get(loose_name(supplier)) if self._minimums else None

    @cached_property
    def _minimums(self) -> dict[str, SupplierMinimum]:
        return {loose_name(supplier): minimum for supplier, minimum in self.supplier_minimums.items()}

    def has_quoted_cost(self, row: int) -> bool:
        quoted = self.market.cost if self.quoted_cost is None else self.quoted_cost
        return row < len(quoted) and bool(quoted[row] == self.market.cost[row])

    @property
    def name(self) -> str:
        return self.market.name

    @cached_property
    def stores(self) -> tuple[Store, ...]:
        return stores_of(self.market)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {style: j for j, style in enumerate(self.market.styles)}

    @cached_property
    def weekly_demand(self) -> Floats:
        """Stores by styles by sizes, with every size in stock."""
        return self._with_older_effects(weekly_demand(self.market))

    @cached_property
    def selling(self) -> Bools:
        """By style."""
        return self.weekly_demand.sum(axis=(0, 2)) > 0

    @property
    def recent(self) -> RecentSales | None:
        return self.fitted.forecast.recent if self.fitted.forecast else None

    @property
    def knows_stock(self) -> bool:
        return self.in_stores is not None or self.warehouse is not None

    @cached_property
    def store_stock(self) -> Ints:
        return np.zeros(self.weekly_demand.shape, np.int32) if self.in_stores is None else self.in_stores

    @cached_property
    def warehouse_stock(self) -> Ints:
        return self._counted(self.warehouse)

    @cached_property
    def ordered_stock(self) -> Ints:
        return self._counted(self.on_order)

    @cached_property
    def sold_lately(self) -> Ints | None:
        """Styles by sizes."""
        return self.from_forecast(self.recent.sold).sum(axis=0) if self.recent else None

    @cached_property
    def sold_lately_by_store(self) -> Ints | None:
        """Stores by styles."""
        return self.from_forecast(self.recent.sold.sum(axis=2)) if self.recent else None

    @cached_property
    def last_sales(self) -> dict[str, str]:
        forecast = self.fitted.forecast
        return dict(zip(forecast.styles, forecast.recent.last_sale, strict=True)) if forecast else {}

    @cached_property
    def weeks_lately(self) -> dict[str, float]:
        """By style, how many of the recent weeks it was on sale."""
        if (forecast := self.fitted.forecast) is None:
            return {}
        weeks = np.minimum(forecast.recent.weeks_on_sale, forecast.recent.weeks)
        return dict(zip(forecast.styles, weeks.tolist(), strict=True))

    @cached_property
    def being_cleared(self) -> dict[str, float]:
        """The markdown of each style that has no demand to order for, because it is being cleared."""
        forecast = self.fitted.forecast
        if forecast is None or forecast.markdowns is None:
            return {}
        sells = dict(zip(self.market.styles, self.selling, strict=True))
        cleared = (
            (forecast.styles[j], forecast.markdowns.running[j])
            for j in np.flatnonzero(forecast.markdowns.clearing)
        )
        return {style: float(markdown) for style, markdown in cleared if not sells.get(style, True)}

    @cached_property
    def sold_out_rates(self) -> dict[str, float]:
        """The units a week that each sold-out style sold until it ran out."""
        forecast = self.fitted.forecast
        if forecast is None or (rate := forecast.recent.sold_out_rate) is None:
            return {}
        return {forecast.styles[j]: float(rate[j]) for j in np.flatnonzero(rate)}

    @cached_property
    def willing_to_step(self) -> Floats:
        """By size, the share of its shoppers who would take the next size up [0], or down [1]."""
        return stepping_shares(self.market)

    def from_forecast(self, values: np.ndarray) -> np.ndarray:
        """From the forecast's stores, styles and perhaps sizes to the market's."""
        forecast, market = self.fitted.forecast, self.market
        assert forecast is not None
        stores = tuple(store.name for store in market.stores) or forecast.stores[:1]
        axes = (forecast.stores, stores), (forecast.styles, market.styles), (forecast.sizes, market.sizes)
        return aligned(values, *axes[: values.ndim])

    @cached_property
    def _older_effects(self) -> Floats | None:
        """None unless the model is too old to have style curves, and has a stock count to tell them by."""
        if self.market.size_effects is not None:
            return None
        if self.recent is None or self.recent.on_hand is None or self.market.spread is None:
            return None
        sold, left = self.from_forecast(self.recent.sold), self.from_forecast(self.recent.on_hand)
        return older_size_effects(self.recent.weeks * weekly_demand(self.market), sold, left)

    def _with_older_effects(self, demand: Floats) -> Floats:
        """Each style keeps its total."""
        if self._older_effects is None:
            return demand
        by_size = demand.sum(axis=0)
        total_with_effects = np.maximum((by_size * self._older_effects).sum(axis=1), UNDERFLOW)
        return demand * self._older_effects * (by_size.sum(axis=1) / total_with_effects)[:, None]

    def _counted(self, units: Ints | None) -> Ints:
        return np.zeros(self.market.shape, np.int64) if units is None else units


def size_curves(market: Market, row: int, made: Bools) -> Floats:
    """Each store's demand by size, per shopper, for a style that fits like `row` and comes in `made`.

    It is on the range's curve: a like style's own is no better guide to a launch.
    """
    shoppers = shoppers_of(replace(market.with_styles(np.array([row])), size_effects=None))
    considered = considered_sizes(shoppers, made[None])
    is_considered = np.arange(len(market.sizes)) == considered.T
    bought = np.where(is_considered, fits(shoppers, considered).T, 0.0)  # shopper types by sizes
    return type_shares(market, stores_of(market)) @ bought
