"""Simulated seasons of a whole chain: each store by the single store's scorer, added up season by season.

Every allocation meets the same shoppers. Stores are independent but for the forecast error that they share.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.problem import ChainProblem
from stylesize.chain.results import Figures
from stylesize.chain.search.network import Network
from stylesize.chain.search.placement import Placement
from stylesize.chain.store_tasks import for_each_store
from stylesize.intervals import Interval
from stylesize.parallel.tasks import Tasks
from stylesize.planning import Gain, Problem
from stylesize.planning.outcome import Draw, simulated_each
from stylesize.simulation import stratified_seasons, summarised

_FIRST_STREAM = 16  # the streams below it are those that a single store's plan is chosen on
_SHOPPERS_PER_RUN, _CELLS_PER_RUN = 2_500_000, 30_000_000
_FEWEST_SEASONS, _MOST_SEASONS = 16, 20_000


@dataclass(frozen=True, eq=False)
class _StoreSeasons:
    revenue: Floats
    leftover_worth: Floats
    units_sold: Floats
    lost_units: float


@dataclass(frozen=True, eq=False)
class Score:
    """A placement's simulated seasons. Arrays are stores by seasons, or by store.

    `untouched` are the stores' seasons if nothing is sent.
    """

    problem: ChainProblem
    placement: Placement
    stores: list[_StoreSeasons]
    untouched: list[_StoreSeasons]

    @cached_property
    def revenue(self) -> Floats:
        """At full price."""
        return np.array([store.revenue for store in self.stores])

    @cached_property
    def profit(self) -> Floats:
        """Revenue and the leftovers' worth, less what is paid for the units and their handling."""
        leftover_worth = np.array([store.leftover_worth for store in self.stores])
        return self.revenue + leftover_worth - (self._cost + self._handling)[:, None]

    @cached_property
    def added_profit(self) -> Floats:
        """Profit beyond that of sending nothing. A unit from a supply gives up its worth in the warehouse."""
        without = np.array([store.revenue + store.leftover_worth for store in self.untouched])
        given_up = self.placement.units.sum(axis=2) @ self.problem.unit_cost - self._cost
        return self.profit - without - given_up[:, None]

    @property
    def warehouse_worth(self) -> float:
        """What stays back of a supply is worth."""
        if self.problem.supply is None:
            return 0.0
        left = self.problem.supply - self.placement.units.sum(axis=0)
        return float(self.problem.unit_cost @ left.sum(axis=1))

    def total(self) -> Figures:
        """The chain's figures, with what stays in the warehouse."""
        return self._figures(slice(None), self.warehouse_worth)

    def by_store(self) -> tuple[Figures, ...]:
        """Each store's figures."""
        return tuple(self._figures(slice(m, m + 1), 0.0) for m in range(len(self.stores)))

    def gain_over(self, baseline: "Score") -> Gain:
        """How much more profit this earns, on the same seasons."""
        gained = self._summary(self.profit - baseline.profit, self.warehouse_worth - baseline.warehouse_worth)
        return _gain(gained, baseline.total().profit)

    def before_handling(self) -> "Score":
        """The same seasons, had loose units been free to handle."""
        free = replace(self.placement.packing, handling=0.0)
        return replace(self, placement=replace(self.placement, packing=free))

    def revenue_gain_over(self, baseline: "Score") -> Gain:
        """How much more revenue this earns, on the same seasons."""
        return _gain(self._summary(self.revenue - baseline.revenue), self._summary(baseline.revenue))

    def _summary(self, by_store: Floats, plus: float = 0.0) -> Interval:
        found = summarised(by_store, stratified=self.problem.market.spread is not None)
        return Interval(found.mean + plus, found.low + plus, found.high + plus, found.standard_error)

    @cached_property
    def _cost(self) -> Floats:
        if self.problem.supply is not None:  # it is paid for
            return np.zeros(len(self.stores))
        return self.placement.units.sum(axis=2) @ self.problem.market.cost

    @cached_property
    def _handling(self) -> Floats:
        return self.placement.packing.handling * self.placement.loose.sum(axis=(1, 2))

    def _figures(self, stores: slice, elsewhere: float) -> Figures:
        units = int(self.placement.units[stores].sum())
        sold = self._summary(np.array([store.units_sold for store in self.stores[stores]]))
        return Figures(
            units=units,
            cost=float(self._cost[stores].sum()),
            handling=float(self._handling[stores].sum()),
            profit=self._summary(self.profit[stores], elsewhere),
            revenue=self._summary(self.revenue[stores]),
            units_sold=sold,
            lost_units=sum(store.lost_units for store in self.stores[stores]),
            added_profit=self._summary(self.added_profit[stores]),
            shelf_units=units + int(self.problem.stock[stores].sum()),
        )


def scored(network: Network, placements: Sequence[Placement], tasks: Tasks, seed: int) -> list[Score]:
    """Simulate each placement, and sending nothing, on the same seasons."""
    problem, play = network.problem, partial(_played, seed=seed, seasons=_seasons(network))
    orders = [[placement.units[m] for placement in placements] for m in range(len(problem.stores))]
    by_store = for_each_store(tasks, problem, play, network.bare_stores, orders, range(len(orders)), share=1)
    untouched = [seasons[-1] for seasons in by_store]
    return [
        Score(problem, placement, [seasons[i] for seasons in by_store], untouched)
        for i, placement in enumerate(placements)
    ]


def _seasons(network: Network) -> int:
    shoppers, cells = max(network.demand.sum(), 1), max(network.cell_count, 1)
    affordable = min(_SHOPPERS_PER_RUN / shoppers, _CELLS_PER_RUN / cells, _MOST_SEASONS)
    if network.problem.market.spread is not None:
        return stratified_seasons(affordable)
    return int(max(affordable, min(_FEWEST_SEASONS, _MOST_SEASONS)))


def _played(
    problem: ChainProblem, m: int, store: Problem, orders: list[Ints], number: int, *, seed: int, seasons: int
) -> list[_StoreSeasons]:
    """The store's seasons under each order, and last under none."""
    store, stock = copy(store), problem.stock[m]  # the copy's caches go when it does
    draw = Draw(seed, _FIRST_STREAM + number, seasons, shared_stream=_FIRST_STREAM)
    shelves = [order + stock for order in orders]
    if stock.any():
        shelves.append(stock)
    played = [
        _StoreSeasons(
            each.sales.season_revenue,
            each.season_leftover_worth,
            each.sales.season_units_sold,
            each.lost_units,
        )
        for each in simulated_each(store, shelves, draw)
    ]
    if not stock.any():
        nothing = np.zeros(seasons)
        played.append(_StoreSeasons(nothing, nothing, nothing, 0.0))
    return played


def _gain(gained: Interval, baseline: Interval) -> Gain:
    return Gain.over(gained.mean, gained.standard_error, baseline.mean, baseline.standard_error)
