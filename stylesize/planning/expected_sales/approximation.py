"""Equation (12) approximated without simulation: the objective that the recommended plan's search climbs.

Each style faces its rivals' attraction averaged over the season, and is charged for the sales it takes from
them. This is a mean-field approximation, solved by fixed-point iteration.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.planning.expected_sales import overflow
from stylesize.planning.expected_sales.channels import Channels, from_above, from_below, of_others
from stylesize.planning.expected_sales.overflow import OWN
from stylesize.planning.problem import Problem
from stylesize.planning.search.size_run_program import Depths
from stylesize.tolerances import UNDERFLOW

_MOST_ROUNDS = 60
_SETTLED = 1e-5


@dataclass(frozen=True, eq=False)
class ExpectedSales:
    """An order's expected sales. `presence` and `lasting` are (styles, types): a style's attraction to a type
    averaged over the season, and at its end. `demand` is by channel.
    """

    channels: Channels
    order: Ints
    takings: float
    presence: Floats
    lasting: Floats
    demand: Floats
    in_stock: Floats

    @staticmethod
    def of(problem: Problem, order: Ints) -> "ExpectedSales":
        """Value an order from scratch."""
        channels = Channels(problem)
        by_channel = np.zeros((3, *order.shape))
        by_channel[OWN] = order + problem.on_hand > 0
        offered = channels.by_type(by_channel)
        return _settled(channels, order, (channels.pull * offered).sum(axis=0))

    def moved_to(self, order: Ints) -> "ExpectedSales":
        """Value another order, starting from this one's cannibalisation."""
        return _settled(self.channels, order, self.presence)

    def retuned(self, cost: Floats) -> "ExpectedSales":
        """No formula gives better depths here."""
        return self

    def promising_orders(self) -> Floats:
        """Each cell's own demand, less its stock."""
        return np.rint(self.demand[OWN] - self.channels.problem.on_hand)[:, :, None]

    def tabulated(self, depths: Depths) -> Floats:
        """The takings of a Menu, with the rivals as they are now."""
        on_hand, spread = self.channels.problem.on_hand.astype(float), self.channels.problem.spread
        stock = on_hand[:, :, None] + depths.units
        return overflow.tabulate(
            self.demand, self.worth, self.in_stock, on_hand + self.order, spread, stock, depths.count
        )

    def one_more(self) -> Floats:
        """What one more unit in each cell adds to the takings."""
        table = self.tabulated(Depths(self.order[:, :, None] + np.arange(2), np.full(self.order.shape, 2)))
        added = table - table[:, :, :1, :1, :1]
        to_itself = added[:, :, 0, 1, 0]
        to_size_below, to_size_above = from_below(added[:, :, 0, 0, 1]), from_above(added[:, :, 1, 0, 0])
        return to_itself + to_size_below + to_size_above

    @cached_property
    def worth(self) -> Floats:
        """A sale's price less what the shopper would have spent on a rival that does not sell out anyway."""
        channels, price = self.channels, self.channels.problem.net_price[:, None]
        taken = of_others(price * self.lasting) / (1 + of_others(self.lasting))
        wanted = channels.demand(of_others(self.presence))
        return channels.summed(wanted * (price - taken)) / (self.demand + UNDERFLOW)


def _settled(channels: Channels, order: Ints, presence: Floats) -> ExpectedSales:
    """Iterate until the styles' sales agree with the cannibalisation that each was computed against."""
    shelf = (order + channels.problem.on_hand).astype(float)
    for _ in range(_MOST_ROUNDS):
        rivals = of_others(presence)
        wanted = channels.demand(rivals)
        demand = channels.summed(wanted)
        served, available = overflow.sell(demand, shelf, channels.problem.spread)
        sold = (wanted * channels.by_type(served)).sum(axis=0)
        lasting = (channels.pull * channels.by_type(available)).sum(axis=0)
        before, presence = presence, _presence(channels, sold, lasting, rivals)
        if (np.abs(presence - before).sum(axis=0) <= _SETTLED * (1 + before.sum(axis=0))).all():
            break
    takings = float(channels.problem.net_price @ sold.sum(axis=1))
    return ExpectedSales(channels, order, takings, presence, lasting, demand, available[OWN])


def _presence(channels: Channels, sold: Floats, lasting: Floats, rivals: Floats) -> Floats:
    """By Equation (4), attraction is sales over non-buyers. A Newton step makes them sum to arrivals.

    Even a sold-out size sells more to a type that asks for it more often, at the other types' expense: about
    half as fast.
    """
    arrivals, pull = channels.arrivals, channels.pull[0]
    assumed = (arrivals - sold) / (1 + rivals)
    slope = np.maximum(lasting, (lasting + sold / (assumed + UNDERFLOW)) / 2)
    non_buyers = (arrivals - (sold - slope * assumed).sum(axis=0)) / (1 + slope.sum(axis=0))
    non_buyers = np.maximum(non_buyers, arrivals / (1 + pull.sum(axis=0)))
    return np.clip((sold + slope * (non_buyers - assumed)) / (non_buyers + UNDERFLOW), 0, pull)
