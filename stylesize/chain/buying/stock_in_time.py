"""How much of the stock, owned or on order, serves the weeks of a new order.

Stock serves only the demand after it arrives. Arrays are places by sizes by levels of demand, and demand is
taken to be even within the lead time, and within the order's weeks.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, pdtr

from stylesize.arrays import Floats
from stylesize.chain.buying.terms import BuyTerms

Deliveries = Sequence[tuple[float, Floats]]
"""Each with the week in which it is due, counted from the end of the history."""
_MOST_SERVICE = 0.995  # stock that costs nothing would have an infinite safety factor


def stock_that_serves(
    in_hand: Floats,
    arrivals: Deliveries,
    demand_waiting: Floats,
    demand: Floats,
    terms: BuyTerms,
    critical_ratio: float,
) -> Floats:
    """Whole units. The `arrivals` are in time order, and all come before the order's weeks end."""
    early = [(due, units) for due, units in arrivals if due <= terms.lead_weeks]
    stock = _after_lead_time(in_hand, early, demand_waiting, terms.lead_weeks)
    return np.rint(stock + _worth_of_late(arrivals[len(early) :], demand, terms, critical_ratio))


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
    return stock * pdtr(stock, mean) - mean * np.where(stock > 0, pdtr(np.maximum(stock - 1, 0), mean), 0)


def _worth_of_late(
    arrivals: Deliveries, demand: Floats, terms: BuyTerms, critical_ratio: float
) -> Floats | float:
    """The stock at the start that these deliveries can stand in for.

    Stock must cover all the demand less the deliveries, and also the demand before each delivery less those
    that came earlier. So a delivery is worth at most what the critical fractile of demand gains after it.
    """
    safety_factor = ndtri(min(critical_ratio, _MOST_SERVICE))

    def fractile(mean: Floats) -> Floats:
        return np.maximum(mean + safety_factor * np.sqrt(mean), 0)

    worth: Floats | float = 0.0
    for due, units in reversed(arrivals):
        demand_before = demand * (due - terms.lead_weeks) / terms.weeks
        worth = np.minimum(worth + units, fractile(demand) - fractile(demand_before))
    return worth
