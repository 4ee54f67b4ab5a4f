"""The objective of program (19), in the form that the search needs.

It takes demand as certain and the opening shelf as lasting all season. So a size's demand depends only on
whether each neighbour is offered, and its best depth is one of the two multiples around that demand.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.planning.expected_sales.channels import Channels, from_above, from_below, of_others
from stylesize.planning.expected_sales.overflow import DOWN, OWN, UP
from stylesize.planning.problem import Problem
from stylesize.planning.search.size_run_program import Depths
from stylesize.tolerances import ROUNDING


@dataclass(frozen=True, eq=False)
class Opening:
    """An order valued as (19) does: every shopper meets the opening shelf, and demand is its mean.

    The styles marked `alone` have their rivals taken away, which can only raise their demand. Every style is
    charged `crowding_cost` for each shopper of a type that it draws.
    """

    channels: Channels
    order: Ints
    whole_sales: bool
    alone: Bools | bool = False
    crowding_cost: Floats | float = 0.0

    @cached_property
    def takings(self) -> float:
        """Sales at the price net of the leftover value."""
        return float(self._price @ self._sold(self._cell_demand, self._shelf).sum(axis=1))

    def moved_to(self, order: Ints) -> "Opening":
        """Another order, with its true rivals and no crowding cost."""
        return Opening(self.channels, order, self.whole_sales)

    def retuned(self, cost: Floats) -> "Opening":
        """The same sizes, each at the better of the two depths around its demand."""
        limits, on_hand = self._problem.limits, self._problem.on_hand
        less, more = (limits.nearest(units) for units in self._around(self._cell_demand, on_hand))
        extra = self._sold(self._cell_demand, on_hand + more) - self._sold(self._cell_demand, on_hand + less)
        depth = np.where(self._price[:, None] * extra > cost * (more - less), more, less)
        return self.moved_to(np.where(self.order > 0, depth, 0))

    def promising_orders(self) -> Floats:
        """The depths around a size's demand, with each neighbour offered or not."""
        out_or_not = np.broadcast_to([1.0, 0.0], (*self.order.shape, 2))
        demand = self._by_neighbours(self._demand, out_or_not)
        return np.dstack(
            self._around(demand.reshape(*self.order.shape, 4), self._problem.on_hand[:, :, None])
        )

    def tabulated(self, depths: Depths) -> Floats:
        """The takings of a Menu, less what they take from the rivals as they are now."""
        stock = self._problem.on_hand[:, :, None] + depths.units
        out = stock[:, :, [0, -1]] == 0
        demand = self._by_neighbours(self._demand, out)[:, :, :, None, :]
        taken = self._by_neighbours(self._taken, out)[:, :, :, None, :]
        stock = stock[:, :, None, :, None]
        return self._price[:, None, None, None, None] * self._sold(demand, stock) - taken * (stock > 0)

    def shortfall(self) -> Floats:
        """The share of each ordered cell's stock that its demand does not reach."""
        reached = (self._cell_demand + ROUNDING) / np.maximum(self._shelf, 1)
        return np.maximum(1 - reached, 0) * (self.order > 0)

    def types_buying(self, cells: Bools) -> Bools:
        """Which shopper types would buy from these cells."""
        out = self._shelf == 0
        reached = np.array([cells, out & from_above(cells), out & from_below(cells)])
        return self.channels.by_type(reached).sum(axis=(0, 1)) > 0

    @property
    def _problem(self) -> Problem:
        return self.channels.problem

    @property
    def _shelf(self) -> Ints:
        return self.order + self._problem.on_hand

    @property
    def _price(self) -> Floats:
        return np.maximum(self._problem.net_price, 0)

    @cached_property
    def _presence(self) -> Floats:
        """Each style's attraction to each type: Equations (1) to (3)."""
        offered = self._shelf > 0
        reached = np.array([offered, ~offered & from_above(offered), ~offered & from_below(offered)])
        return (self.channels.pull * self.channels.by_type(reached)).sum(axis=0)

    @cached_property
    def _wanted(self) -> Floats:
        return self.channels.demand(np.where(np.reshape(self.alone, (-1, 1)), 0, of_others(self._presence)))

    @cached_property
    def _demand(self) -> Floats:
        return self.channels.summed(self._wanted)

    @cached_property
    def _cell_demand(self) -> Floats:
        out = self._shelf == 0
        return self._demand[OWN] + from_below(self._demand[UP] * out) + from_above(self._demand[DOWN] * out)

    @cached_property
    def _taken(self) -> Floats:
        """The margin that a channel's demand takes from rivals, except those held back by their stock."""
        margin = np.maximum(self._price - self._problem.net_cost, 0)[:, None]
        free = self._cell_demand <= self._shelf + 1
        reaches_free = self.channels.by_type(np.array([free, from_above(free), from_below(free)])).max(axis=0)
        presence = self._presence * reaches_free
        taken = of_others(margin * presence) / (1 + of_others(self._presence)) + self.crowding_cost
        return self.channels.summed(self._wanted * np.where(np.reshape(self.alone, (-1, 1)), 0, taken))

    def _sold(self, demand: Floats, stock: Ints) -> Floats:
        return np.minimum(np.floor(demand + ROUNDING) if self.whole_sales else demand, stock)

    def _around(self, demand: Floats, on_hand: Ints) -> tuple[Floats, Floats]:
        """The best positive order is one of the two multiples around the demand."""
        step = self._problem.limits.step
        packs = ((np.floor(demand + ROUNDING) if self.whole_sales else demand) - on_hand) / step
        return np.maximum(np.floor(packs), 1) * step, np.maximum(np.ceil(packs), 1) * step

    @staticmethod
    def _by_neighbours(by_channel: Floats, out: Bools | Floats) -> Floats:
        """(styles, sizes, below, above), for the two states of each neighbour that `out` describes."""
        below = from_below(by_channel[UP][:, :, None] * out)
        above = from_above(by_channel[DOWN][:, :, None] * out)
        return by_channel[OWN][:, :, None, None] + below[:, :, :, None] + above[:, :, None, :]
