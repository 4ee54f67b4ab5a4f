"""One style that might be bought, with all that its quantity depends on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import sku_of
from stylesize.chain.buying.constants import CRITICAL_RATIO_WITHOUT_MONEY
from stylesize.chain.buying.ranges import Delivery, RangeToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.product_facts import NO_FACTS, ProductFacts, SupplierMinimum
from stylesize.tolerances import UNDERFLOW

FREE = -1
Amount = TypeVar("Amount", float, Floats)


@dataclass(frozen=True, eq=False, kw_only=True)
class StyleToBuy:
    """Arrays are by size, but `demand`, `lead_time_demand` and `in_stores` by store too.

    The demand in the lead time matters only to stock that is owned, and is left at 0 if there is none.

    `row` is its place in the range's market, and None for a style with no history. `like` names what its
    forecast was borrowed from. The variances are those of `Spread`. `quantity` is the buyer's own total, and
    `fixed` holds her overrides, or FREE. `arrivals` are the part of `on_order` that is not due yet.
    `range` is as after its own lead time. A cost that is not quoted is our assumption.
    """

    range: RangeToBuy
    name: str
    row: int | None
    price: float
    cost: float
    made: Bools
    skus: tuple[str, ...]
    demand: Floats
    lead_time_demand: Floats
    in_stores: Ints
    warehouse: Ints
    on_order: Ints
    own_variance: float
    local_variance: float
    fixed: Ints
    arrivals: tuple[Delivery, ...] = ()
    like: str = ""
    quantity: int | None = None
    is_listed: bool = False
    facts: ProductFacts = NO_FACTS
    cost_is_quoted: bool = True

    @cached_property
    def supplier_minimum(self) -> SupplierMinimum | None:
        return self.range.minimum_of(self.facts.supplier)

    @property
    def has_money(self) -> bool:
        return not math.isnan(self.price + self.cost)

    @property
    def known_cost(self) -> float:
        """0 where there is none."""
        return 0.0 if math.isnan(self.cost) else self.cost

    @cached_property
    def is_forced(self) -> bool:
        """Whether the buyer has asked for some units, whatever they earn."""
        return bool(self.quantity or (self.fixed > 0).any())

    @cached_property
    def has_fixed_sizes(self) -> bool:
        return bool((self.fixed != FREE).any())

    @property
    def is_being_cleared(self) -> bool:
        return not self.like and self.name in self.range.being_cleared

    @property
    def common_variance(self) -> float:
        spread = self.range.market.spread
        return spread.common if spread else 0.0

    @cached_property
    def demand_by_store(self) -> Floats:
        return self.demand.sum(axis=1)

    @cached_property
    def chain_variance(self) -> float:
        """Its own variance, and what the chain does not average out of its stores'."""
        by_store = self.demand_by_store
        concentration = float(by_store @ by_store / max(by_store.sum() ** 2, UNDERFLOW))
        return (1 + self.own_variance) * (1 + self.local_variance * concentration) - 1

    @cached_property
    def sold_lately(self) -> Floats:
        """NaN where there is no history, or no forecast."""
        if self.row is None or (sold := self.range.sold_lately) is None:
            return np.full(len(self.made), np.nan)
        return sold[self.row].astype(float)

    @property
    def weeks_lately(self) -> float:
        """The recent weeks in which it was on sale, and at least one."""
        return max(self.range.weeks_lately.get(self.name, 1.0), 1.0)

    @cached_property
    def rate_of_sale(self) -> Floats:
        """Units a week, over those weeks."""
        return self.sold_lately / self.weeks_lately

    @cached_property
    def stock(self) -> Ints:
        """All that the chain owns or has on order."""
        return self.in_stores.sum(axis=0) + self.warehouse + self.on_order

    def by_size(self, ratio: tuple[int, ...]) -> Ints:
        """A supplier's ratio, laid over all the range's sizes."""
        units = np.zeros(len(self.made), np.int64)
        units[self.made] = ratio
        return units

    def with_no_size_fixed(self) -> "StyleToBuy":
        return replace(self, fixed=np.full_like(self.fixed, FREE)) if self.has_fixed_sizes else self

    def as_the_buyer_expects(self) -> "StyleToBuy":
        """A given quantity is the buyer's own forecast: demand is that and the stock beside it."""
        if not self.quantity or not self.demand.any():
            return self
        left = np.maximum(self.stock - self.lead_time_demand.sum(axis=0), 0) * self.made
        return replace(self, demand=self.demand * (self.quantity + left.sum()) / self.demand.sum())

    def gain_and_loss(self, leftover_value: float) -> tuple[float, float]:
        """What a sale brings over a leftover, and what a leftover loses."""
        return self.price - leftover_value * self.cost, (1 - leftover_value) * self.cost

    def profit(self, sold: Amount, ordered: int | Ints, leftover_value: float) -> Amount:
        """The newsvendor's: each unit is written down to its salvage value, and a sale gains the rest."""
        gain, loss = self.gain_and_loss(leftover_value)
        return cast(Amount, gain * sold - loss * ordered)

    def critical_ratio(self, leftover_value: float) -> float:
        """The probability with which the best order meets all demand."""
        gain, loss = self.gain_and_loss(leftover_value)
        return 1 - loss / gain if gain > loss else CRITICAL_RATIO_WITHOUT_MONEY


def continuing_style(buying: RangeToBuy, row: int, facts: ProductFacts, terms: BuyTerms) -> StyleToBuy:
    """A style with a history, forecast for the weeks after its own lead time."""
    lead_weeks = terms.for_style(facts).lead_weeks
    buying = buying.after(lead_weeks)
    market, name = buying.market, buying.market.styles[row]
    demand = terms.weeks * buying.weekly_demand[:, row]
    stocks = buying.store_stock[:, row], buying.warehouse_stock[row], buying.ordered_stock[row]
    if lead_weeks and any(stock.any() for stock in stocks):
        lead_time_demand = lead_weeks * buying.weekly_demand_during(lead_weeks)[:, row]
    else:
        lead_time_demand = np.zeros_like(demand)
    in_stores, warehouse, on_order = stocks
    return StyleToBuy(
        range=buying,
        name=name,
        row=row,
        price=float(market.price[row]),
        cost=float(market.cost[row]),
        made=market.made[row],
        skus=tuple(sku_of(market.skus, name, size) for size in market.sizes),
        demand=demand,
        lead_time_demand=lead_time_demand,
        in_stores=in_stores,
        warehouse=warehouse,
        on_order=on_order,
        arrivals=tuple(Delivery(week, units[row]) for week, units in buying.arrivals if units[row].any()),
        own_variance=float(market.spread.style[row]) if market.spread else 0.0,
        local_variance=float(market.spread.local[row]) if market.spread else 0.0,
        fixed=np.full(len(market.sizes), FREE),
        facts=facts,
        cost_is_quoted=buying.has_quoted_cost(row),
    )
