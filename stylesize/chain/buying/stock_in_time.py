"""The inventory position: how much of the stock, owned or on order, serves the weeks of a new order.

Stock serves only the demand after it arrives. Arrays are places by sizes by levels of demand, and demand is
taken to be even within the lead time, and within the order's weeks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, pdtr

from stylesize.arrays import Floats
from stylesize.chain.buying.constants import HIGHEST_SERVICE_LEVEL

Deliveries = Sequence[tuple[float, Floats]]
"""Each with the week in which it is due, counted from the end of the history."""


class Position(NamedTuple):
    """The `demand` that a new order has to meet, beside this `stock` in whole units."""

    demand: Floats
    stock: Floats


def position_on_arrival(
    in_hand: Floats,
    arrivals: Deliveries,
    lead_time_demand: Floats,
    demand: Floats,
    lead_weeks: float,
    weeks: float,
    critical_ratio: float,
) -> Position:
    """The `arrivals` are in time order, and all come before the order's weeks end."""
    early = [(due, units) for due, units in arrivals if due <= lead_weeks]
    stock = _after_lead_time(in_hand, early, lead_time_demand, lead_weeks)
    demand, delivered = _tightest_stretch(arrivals[len(early) :], demand, lead_weeks, weeks, critical_ratio)
    return Position(demand, np.rint(stock + delivered))


def _after_lead_time(stock: Floats, arrivals: Deliveries, demand: Floats, lead_weeks: float) -> Floats:
    """The better a style sells, the less outlasts the lead time. Shoppers who find none are lost."""
    week = 0.0
    for due, units in (*arrivals, (lead_weeks, np.zeros(1))):
        if due > week and stock.any() and demand.any():
            stock = _left_over(np.rint(stock), demand * (due - week) / lead_weeks)
        stock, week = stock + units, due
    return stock


def _left_over(stock: Floats, mean: Floats) -> Floats:
    """E(stock - D)+ for Poisson demand D."""
    at_most_the_stock = pdtr(stock, mean)
    below_the_stock = np.where(stock > 0, pdtr(np.maximum(stock - 1, 0), mean), 0)
    return stock * at_most_the_stock - mean * below_the_stock


def _tightest_stretch(
    arrivals: Deliveries, demand: Floats, lead_weeks: float, weeks: float, critical_ratio: float
) -> Position:
    """The demand and the deliveries up to the moment at which the shelf is likeliest to be empty.

    That is just before a delivery, or at the end. Each is judged by its demand's critical fractile.
    """
    safety_factor = ndtri(min(critical_ratio, HIGHEST_SERVICE_LEVEL))

    def shortfall(stretch: Position) -> Floats:
        return stretch.demand + safety_factor * np.sqrt(stretch.demand) - stretch.stock

    delivered, stretches = np.zeros(1), []
    for due, units in arrivals:
        stretches.append(Position(demand * (due - lead_weeks) / weeks, delivered))
        delivered = delivered + units
    tightest = Position(demand, delivered)
    for stretch in stretches:
        is_tighter = shortfall(stretch) > shortfall(tightest)
        tightest = Position(*(np.where(is_tighter, *pair) for pair in zip(stretch, tightest, strict=True)))
    return tightest
