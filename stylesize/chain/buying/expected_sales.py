"""What units of a style would add to its sales: its demand and stock, laid out for marginal analysis.

Stores that share their stock are one place. With pooled inventory that is the whole chain, and after a push
each store is on its own. Refills lie between: they cancel all of a store's uncertainty but that of its last
review period, and of a last unit on its shelf. So refilled stores count as pooled in groups, each just large
enough to leave that much.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.constants import LEVELS, LEVELS_IF_THIN, THIN_DEMAND
from stylesize.chain.buying.marginal_analysis import AddedUnits, add_best_units, add_ratio_packs
from stylesize.chain.buying.ranges import Delivery
from stylesize.chain.buying.stock_in_time import Position, position_on_arrival
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.simulation.factors import slice_means
from stylesize.tolerances import ROUNDING, UNDERFLOW


class LevelFactors(NamedTuple):
    """The factors by which demand may miss the forecast, rising, and their probabilities."""

    factors: Floats
    probabilities: Floats


@lru_cache(maxsize=4_096)
def demand_levels(variance: float, count: int) -> LevelFactors:
    """A gamma factor with mean 1, cut into slices that are finer in the tails."""
    if variance < ROUNDING:
        return LevelFactors(np.ones(1), np.ones(1))
    edges = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
    probabilities = np.diff(edges)
    return LevelFactors(slice_means(np.array([variance]), probabilities)[0], probabilities)


class OrderSales(NamedTuple):
    """What an order of so many `units` adds to the sales: `expected`, and by the `levels` of demand."""

    units: int
    expected: float
    levels: Floats
    sold: Floats
    variance: Floats

    @classmethod
    def of_nothing(cls) -> "OrderSales":
        return cls(0, 0.0, np.ones(1), np.zeros(1), np.zeros(1))


@dataclass(frozen=True, eq=False)
class StyleSales:
    """One style's expected sales, under the terms' way of stocking the stores."""

    style: StyleToBuy
    terms: BuyTerms

    @cached_property
    def places(self) -> Floats:
        """Places by stores: 1 where the store belongs. Outside a pool, a store with no demand is in none."""
        by_store = self.style.demand_by_store
        if self.terms.stocking == "pooled" or not by_store.any():
            return np.ones((1, len(by_store)))
        stores = np.argsort(-by_store, kind="stable")[: np.count_nonzero(by_store)]
        place = np.arange(len(stores)) if self.terms.stocking == "pushed" else self._refill_groups(stores)
        places = np.zeros((place.max() + 1, len(by_store)))
        places[place, stores] = 1
        return places

    @cached_property
    def levels(self) -> LevelFactors:
        """One gamma factor stands for the errors of the range, of the style, and of its stores' shares."""
        style, by_store = self.style, self.style.demand_by_store
        by_place = np.maximum(self.places @ by_store, UNDERFLOW)
        # The Herfindahl index of a place's stores: how much of their own errors pooling leaves.
        concentration = (self.places @ by_store**2 / by_place).sum() / by_place.sum()
        local_variance = style.local_variance * concentration
        variance = (1 + style.common_variance) * (1 + style.own_variance) * (1 + local_variance) - 1
        count = LEVELS if (self.places @ style.demand).max() > THIN_DEMAND else LEVELS_IF_THIN
        return demand_levels(float(f"{variance:.2g}"), count)  # rounded, so that styles share tables

    def marginal_analysis(self, fixed: Ints, **stopping: Any) -> AddedUnits:
        """On top of the stock that is left when the order arrives. A size that is not made gets nothing."""
        return self._added_to(self._on_arrival, np.where(self.style.made, fixed, 0), **stopping)

    def pack_gains(self, ratio: Ints, **stopping: Any) -> Floats:
        """What each further pack of this ratio adds to the expected sales."""
        stepping = self.style.range.willing_to_step
        return add_ratio_packs(*self._on_arrival, self.levels.probabilities, stepping, ratio, **stopping)

    def of_order(self, order: Ints) -> OrderSales:
        """What these units by size add to the sales, each in its best place."""
        added, (factors, probabilities) = self.marginal_analysis(order), self.levels
        expected = float(probabilities @ added.sold)
        return OrderSales(int(order.sum()), expected, factors, added.sold, added.variance)

    def _refill_groups(self, stores: Ints) -> Ints:
        """Pooling m like stores divides the variance that each has to cover by m."""
        demand = self.style.demand[stores]
        # Standard deviations: of the whole horizon's demand, and of one review period's and a last unit.
        unrefilled = np.sqrt(demand + self.style.local_variance * demand**2)
        refilled = np.sqrt(1 + demand * self.terms.refill_weeks / self.terms.weeks)
        share_of_a_group = (np.minimum(refilled, unrefilled).sum(axis=1) / unrefilled.sum(axis=1)) ** 2
        groups_before = share_of_a_group.cumsum() - share_of_a_group
        return np.floor(groups_before + ROUNDING).astype(np.int64)

    def _added_to(self, position: Position, fixed: Ints, **stopping: Any) -> AddedUnits:
        stepping = self.style.range.willing_to_step
        return add_best_units(*position, self.levels.probabilities, stepping, fixed, **stopping)

    def _by_level(self, demand: Floats) -> Floats:
        return (self.places @ demand)[:, :, None] * self.levels.factors

    @cached_property
    def _on_arrival(self) -> Position:
        """Places by sizes by levels: what the order meets when it arrives.

        Stock that is in no store yet goes to the places where it would sell best.
        """
        style, demand = self.style, self._by_level(self.style.demand)
        if not style.stock.any():
            return Position(demand, np.zeros(1))
        in_stores = (self.places @ style.in_stores)[:, :, None]
        lead_weeks = self.terms.for_style(style.facts).lead_weeks
        arrivals = sorted(style.arrivals, key=lambda arrival: arrival.week)
        in_hand = style.warehouse + style.on_order - _total(arrivals)
        in_time = [arrival for arrival in arrivals if arrival.week < lead_weeks + self.terms.weeks]
        central = in_hand + _total(in_time)
        placed: Ints = central[None]
        if len(in_stores) > 1 and central.any():
            placed = self._added_to(Position(demand, in_stores), central).placed
        share = (placed / np.maximum(central, 1))[:, :, None]
        return position_on_arrival(
            in_stores + share * in_hand[:, None],
            [(week, share * units[:, None]) for week, units in in_time],
            self._by_level(style.lead_time_demand),
            demand,
            lead_weeks,
            self.terms.weeks,
            style.critical_ratio(self.terms.leftover_value),
        )


def _total(arrivals: list[Delivery]) -> Ints:
    return sum((arrival.units for arrival in arrivals), np.zeros(1, np.int64))
