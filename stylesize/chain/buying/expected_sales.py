"""What units of a style would add to its sales: its demand and stock, laid out for marginal analysis.

Stores that share their stock are one place. In a pool that is the whole chain, and after a push each store is
on its own. Refills lie between: they cancel all of a store's uncertainty but that of its last cover, and of a
last unit on its shelf. So refilled stores count as pooled in groups, each just large enough to leave that
much.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.marginal_analysis import AddedUnits, add_best_units, add_ratio_packs
from stylesize.chain.buying.ranges import Delivery
from stylesize.chain.buying.stock_in_time import Position, position_on_arrival
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.simulation.factors import slice_means

_LEVELS, _LEVELS_IF_THIN = 32, 12
_THIN = 20  # units a size and place: below it, chance blurs the steps between fewer levels


@lru_cache(maxsize=4_096)
def demand_levels(variance: float, count: int) -> tuple[Floats, Floats]:
    """A gamma factor with mean 1, cut into slices that are finer in the tails: their means and chances."""
    if variance < 1e-9:
        return np.ones(1), np.ones(1)
    edges = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
    chances = np.diff(edges)
    return slice_means(np.array([variance]), chances)[0], chances


@dataclass(frozen=True, eq=False)
class StyleSales:
    """One style's expected sales, under the terms' way of stocking the stores."""

    style: StyleToBuy
    terms: BuyTerms

    @cached_property
    def places(self) -> Floats:
        """Places by stores: 1 where the store belongs. Outside a pool, a store with no demand is in none."""
        by_store = self.style.demand.sum(axis=1)
        if self.terms.stocking == "pooled" or not by_store.any():
            return np.ones((1, len(by_store)))
        stores = np.argsort(-by_store, kind="stable")[: np.count_nonzero(by_store)]
        place = np.arange(len(stores)) if self.terms.stocking == "pushed" else self._refill_groups(stores)
        places = np.zeros((place.max() + 1, len(by_store)))
        places[place, stores] = 1
        return places

    @cached_property
    def levels(self) -> tuple[Floats, Floats]:
        """The factors by which demand may miss the forecast, and their chances."""
        style, by_store = self.style, self.style.demand.sum(axis=1)
        in_places = np.maximum(self.places @ by_store, 1e-300)
        unaveraged = (self.places @ by_store**2 / in_places).sum() / in_places.sum()
        factors = (
            (1 + style.common_variance) * (1 + style.own_variance) * (1 + style.local_variance * unaveraged)
        )
        count = _LEVELS if (self.places @ style.demand).max() > _THIN else _LEVELS_IF_THIN
        return demand_levels(float(f"{factors - 1:.2g}"), count)  # rounded, so that styles share tables

    def marginal_analysis(self, fixed: Ints, **stopping: Any) -> AddedUnits:
        """On top of the stock that is left when the order arrives. A size that is not made gets nothing."""
        return self._added_to(self._on_arrival, np.where(self.style.made, fixed, 0), **stopping)

    def pack_gains(self, ratio: Ints, **stopping: Any) -> Floats:
        """What each further pack of this ratio adds to the expected sales."""
        stepping = self.style.range.willing_to_step
        return add_ratio_packs(*self._on_arrival, self.levels[1], stepping, ratio, **stopping)

    def units_sold(self, order: Ints) -> float:
        """What this order adds to the expected sales."""
        return float(self.levels[1] @ self.marginal_analysis(order).sold)

    def _refill_groups(self, stores: Ints) -> Ints:
        """Pooling m like stores divides the variance that each has to cover by m."""
        demand = self.style.demand[stores]
        unrefilled = np.sqrt(demand + self.style.local_variance * demand**2)
        refilled = np.sqrt(1 + demand * self.terms.refill_weeks / self.terms.weeks)
        share_of_a_group = (np.minimum(refilled, unrefilled).sum(axis=1) / unrefilled.sum(axis=1)) ** 2
        return np.floor(share_of_a_group.cumsum() - share_of_a_group + 1e-9).astype(np.int64)

    def _added_to(self, position: Position, fixed: Ints, **stopping: Any) -> AddedUnits:
        return add_best_units(*position, self.levels[1], self.style.range.willing_to_step, fixed, **stopping)

    def _by_level(self, demand: Floats) -> Floats:
        return (self.places @ demand)[:, :, None] * self.levels[0]

    @cached_property
    def _on_arrival(self) -> Position:
        """Places by sizes by levels: what the order meets when it arrives."""
        style, stock = self.style, (self.places @ self.style.in_stores)[:, :, None]
        demand = self._by_level(style.demand)
        lead_weeks = self.terms.for_style(style.facts).lead_weeks
        horizon = lead_weeks + self.terms.weeks
        arrivals = sorted(style.arrivals, key=lambda arrival: arrival.week)
        in_hand = style.warehouse + style.on_order - _total(arrivals)
        arrivals = [arrival for arrival in arrivals if arrival.week < horizon]
        central = in_hand + _total(arrivals)
        placed = (
            self._added_to(Position(demand, stock), central).placed
            if len(stock) > 1 and central.any()
            else central[None]
        )
        share = (placed / np.maximum(central, 1))[:, :, None]
        by_place = [(week, share * units[:, None]) for week, units in arrivals]
        return position_on_arrival(
            stock + share * in_hand[:, None],
            by_place,
            self._by_level(style.demand_waiting),
            demand,
            lead_weeks,
            self.terms.weeks,
            style.critical_ratio(self.terms.leftover_value),
        )


def _total(arrivals: list[Delivery]) -> Ints:
    return np.sum([arrival.units for arrival in arrivals], axis=0, dtype=np.int64)
