"""One style that might be bought, with all that its quantity depends on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import sku_of
from stylesize.chain.buying.ranges import Delivery, RangeToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.product_facts import NO_FACTS, ProductFacts, SupplierMinimum

FREE = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class StyleToBuy:
    """Arrays are by size, but `demand`, `demand_waiting` (in the lead time) and `in_stores` by store too.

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
    demand_waiting: Floats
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
        return not np.isnan(self.price + self.cost)

    @property
    def is_forced(self) -> bool:
        return bool(self.quantity or (self.fixed > 0).any())

    @property
    def is_being_cleared(self) -> bool:
        return not self.like and self.name in self.range.being_cleared

    @property
    def common_variance(self) -> float:
        spread = self.range.market.spread
        return spread.common if spread else 0.0

    @cached_property
    def chain_variance(self) -> float:
        """Its own variance, and what the chain does not average out of its stores'."""
        by_store = self.demand.sum(axis=1)
        unaveraged = float(by_store @ by_store / max(by_store.sum() ** 2, 1e-300))
        return (1 + self.own_variance) * (1 + self.local_variance * unaveraged) - 1

    @cached_property
    def stock(self) -> Ints:
        """All that the chain owns or has on order."""
        return self.in_stores.sum(axis=0) + self.warehouse + self.on_order

    def by_size(self, ratio: tuple[int, ...]) -> Ints:
        """A supplier's ratio, laid over all the range's sizes."""
        units = np.zeros(len(self.made), np.int64)
        units[self.made] = ratio
        return units

    def as_the_buyer_expects(self) -> "StyleToBuy":
        """A given quantity is the buyer's own forecast: demand is that and the stock beside it."""
        if not self.quantity or not self.demand.any():
            return self
        left = np.maximum(self.stock - self.demand_waiting.sum(axis=0), 0) * self.made
        return replace(self, demand=self.demand * (self.quantity + left.sum()) / self.demand.sum())

    def gain_and_loss(self, leftover_value: float) -> tuple[float, float]:
        """What a sale brings over a leftover, and what a leftover loses."""
        return self.price - leftover_value * self.cost, (1 - leftover_value) * self.cost

    def critical_ratio(self, leftover_value: float) -> float:
        """The probability with which the best order meets all demand. One half without a price and a cost."""
        gain, loss = self.gain_and_loss(leftover_value)
        return 1 - loss / gain if gain > loss else 0.5


def continuing_style(buying: RangeToBuy, row: int, facts: ProductFacts, terms: BuyTerms) -> StyleToBuy:
    lead_weeks = terms.for_style(facts).lead_weeks
    buying = buying.after(lead_weeks)
    market, name = buying.market, buying.market.styles[row]
    return StyleToBuy(
        range=buying,
        name=name,
        row=row,
        price=float(market.price[row]),
        cost=float(market.cost[row]),
        made=market.made[row],
        skus=tuple(sku_of(market.skus, name, size) for size in market.sizes),
        demand=terms.weeks * buying.weekly_demand[:, row],
        demand_waiting=lead_weeks * buying.weekly_demand_waiting[:, row],
        in_stores=buying.store_stock[:, row],
        warehouse=buying.warehouse_stock[row],
        on_order=buying.ordered_stock[row],
        arrivals=tuple(Delivery(week, units[row]) for week, units in buying.arrivals if units[row].any()),
        own_variance=float(market.spread.style[row]) if market.spread else 0.0,
        local_variance=float(market.spread.local[row]) if market.spread else 0.0,
        fixed=np.full(len(market.sizes), FREE),
        facts=facts,
        cost_is_quoted=buying.has_quoted_cost(row),
    )
