"""The weeks after this shipment, for one size in one store.

This is a Lagrangian relaxation of the warehouse's limit. Suppose that the store could request any number of
units at a fixed shadow price, as a share of the selling price. What it should request, week by week, is then
a lost-sales inventory problem, which a small dynamic program solves exactly. It is solved once for a grid of
rates of sale, shadow prices and holding costs, and every store looks its answer up.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.replenishing.kernels.constants import (
    DEMAND_STEP,
    DEPTH_DEVIATIONS,
    DEPTH_EXTRA_UNITS,
    HOLDING_BOUNDS,
    HOLDING_STEP,
    LEAST_DEMAND,
    MOST_DEMAND_A_SHIPMENT,
    MOST_DEMAND_BOUNDS,
    MOST_STOCK,
    PRICE_STEPS,
)
from stylesize.tolerances import ROUNDING, TINY


class Future(NamedTuple):
    """The tables are demand by stock by shadow price. Demand is over all the later shipments' weeks: none in
    the first row, and then from LEAST_DEMAND up to `most_demand`, beyond which units are counted in lots.

    `regret` is the shadow price less what the last unit in stock is worth there: 0 if the store would have
    requested it anyway. `requests` is the units that it will request, on average.

    Each holding cost has its own run of rows, and a style's begins at its `first_row`.
    """

    prices: Floats
    most_demand: float
    regret: Floats
    requests: Floats
    requests_variance: Floats
    first_row: Ints


def future_of(shipments: int, variance: float, least_price: float, holding: Floats) -> Future:
    """`variance` is that of a gamma factor on the demand between two shipments.

    `holding` is by style: the share of its price that a unit costs if it is left at the next shipment.
    """
    grid_steps = np.rint(np.log(holding.clip(*HOLDING_BOUNDS)) / HOLDING_STEP)
    on_grid = np.where(holding > 0, np.exp(HOLDING_STEP * grid_steps), 0.0)
    costs, which = np.unique(on_grid, return_inverse=True)
    parts = [_future_at(shipments, variance, least_price, cost) for cost in costs.tolist()]
    future = parts[0]._replace(first_row=which * len(parts[0].regret))
    if len(parts) == 1:
        return future
    return future._replace(
        regret=np.concatenate([part.regret for part in parts]),
        requests=np.concatenate([part.requests for part in parts]),
        requests_variance=np.concatenate([part.requests_variance for part in parts]),
    )


@lru_cache(maxsize=16)
def _future_at(shipments: int, variance: float, least_price: float, holding: float) -> Future:
    prices = np.linspace(math.sqrt(least_price), 1, PRICE_STEPS + 1) ** 2
    most_demand = float(np.clip(MOST_DEMAND_A_SHIPMENT * shipments, *MOST_DEMAND_BOUNDS))
    rates = math.ceil(math.log(most_demand / LEAST_DEMAND) / DEMAND_STEP) + 1
    shape = (rates + 1, MOST_STOCK + 2, len(prices))  # the last stock stands for any that is deeper
    regret_if_never_sold = prices + holding * shipments
    regret = np.broadcast_to(regret_if_never_sold, shape).copy()
    requests, requests_variance = np.zeros(shape), np.zeros(shape)
    if shipments:
        for row in range(1, rates + 1):
            demand = LEAST_DEMAND * math.exp(DEMAND_STEP * (row - 1))
            deviation = math.sqrt(demand + variance * demand**2 / shipments)
            depth = min(int(demand + DEPTH_DEVIATIONS * deviation + DEPTH_EXTRA_UNITS), MOST_STOCK) + 1
            probabilities = _negative_binomial(demand / shipments, variance, depth)
            value, requests[row, :depth], requests_variance[row, :depth] = _backward_induction(
                probabilities, shipments, prices, holding
            )
            regret[row, 1:depth] = np.maximum(prices - np.diff(value, axis=0), 0)
    return Future(prices, most_demand, regret, requests, requests_variance, np.zeros(0, np.int64))


def _negative_binomial(mean: float, variance: float, count: int) -> Floats:
    """The probabilities of a demand of 0, 1, 2…, where a gamma factor of this variance scales the mean."""
    odds, demand = max(variance * mean, TINY), np.arange(count - 1)
    of_none = math.exp(-mean * math.log1p(odds) / odds)
    next_over_this = (mean + demand * odds) / ((1 + odds) * (demand + 1))
    return of_none * np.cumprod(np.append(1, next_over_this))


def _backward_induction(
    probabilities: Floats, shipments: int, prices: Floats, holding: float
) -> tuple[Floats, Floats, Floats]:
    """By stock and shadow price: the value, and the mean and variance of the units requested.

    In each period the store requests up to its best order-up-to level, and then meets the period's demand.
    """
    stock, each_price = np.arange(len(probabilities))[:, None], np.arange(len(prices))
    transition = np.tril(probabilities[np.abs(stock - stock.T)])  # from the stock before to that after
    transition[:, 0] = 1 - transition[:, 1:].sum(axis=1)
    left = transition @ stock
    earned = stock - left - holding * left
    value, requests, variance = np.zeros((3, len(probabilities), len(prices)))
    for _ in range(shipments):
        value = earned + transition @ value
        later_requests = transition @ requests
        variance = transition @ (variance + requests**2) - later_requests**2
        order_up_to = np.argmax(value - (prices + ROUNDING) * stock, axis=0)  # the lowest, in a tie
        filled = np.maximum(stock, order_up_to)
        value = value[filled, each_price] - prices * (filled - stock)
        requests = later_requests[filled, each_price] + filled - stock
        variance = variance[filled, each_price]
    return value, requests, np.maximum(variance, 0)
