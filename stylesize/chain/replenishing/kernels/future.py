"""The weeks after this shipment, for one size in one store.

This is a Lagrangian relaxation of the warehouse's limit. Suppose that the store could request any number of
units at a fixed shadow price, as a share of the selling price. What it should request, week by week, is then
a lost-sales inventory problem, which a small dynamic program solves exactly. It is solved once for a grid of
rates of sale and shadow prices, and every store looks its answer up.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats

PRICE_STEPS = 24
LEAST_DEMAND = 0.004
DEMAND_STEP = 0.12  # between the logarithms of the grid's rates
_MOST_STOCK = 240
_TINY = 1e-9


class Future(NamedTuple):
    """The tables are demand by stock by shadow price. Demand is over all the later shipments' weeks: none in
    the first row, and then from LEAST_DEMAND up to `most_demand`, beyond which units are counted in lots.

    `regret` is the shadow price less what the last unit in stock is worth there: 0 if the store would have
    requested it anyway. `requests` is the units that it will request, on average.
    """

    prices: Floats
    most_demand: float
    regret: Floats
    requests: Floats
    requests_variance: Floats


@lru_cache(maxsize=8)
def future_of(shipments: int, variance: float, least_price: float) -> Future:
    """`variance` is that of a gamma factor on the demand between two shipments."""
    prices = np.linspace(math.sqrt(least_price), 1, PRICE_STEPS + 1) ** 2
    most_demand = float(np.clip(4 * shipments, 24, 100))
    steps = math.ceil(math.log(most_demand / LEAST_DEMAND) / DEMAND_STEP) + 1
    shape = (steps + 1, _MOST_STOCK + 2, len(prices))
    regret, requests, requests_variance = (
        np.broadcast_to(prices, shape).copy(),
        np.zeros(shape),
        np.zeros(shape),
    )
    for row in range(1, steps + 1 if shipments else 0):
        demand = LEAST_DEMAND * math.exp(DEMAND_STEP * (row - 1))
        reach = demand + 6 * math.sqrt(demand + variance * demand**2 / shipments) + 3
        depth = min(int(reach), _MOST_STOCK) + 1
        value, requests[row, :depth], requests_variance[row, :depth] = _solved(
            _chances(demand / shipments, variance, depth), shipments, prices
        )
        regret[row, 1:depth] = np.maximum(prices - np.diff(value, axis=0), 0)
    return Future(prices, most_demand, regret, requests, requests_variance)


def _chances(mean: float, variance: float, count: int) -> Floats:
    """The negative binomial chances of a demand of 0, 1, 2…"""
    odds, demand = max(variance * mean, _TINY), np.arange(count - 1)
    ratios = (mean + demand * odds) / ((1 + odds) * (demand + 1))
    return math.exp(-mean * math.log1p(odds) / odds) * np.cumprod(np.append(1, ratios))


def _solved(chances: Floats, shipments: int, prices: Floats) -> tuple[Floats, Floats, Floats]:
    """Backward induction. By stock and price: the value, and the mean and variance of the units called."""
    stock, columns = np.arange(len(chances))[:, None], np.arange(len(prices))
    leaves = np.tril(chances[np.abs(stock - stock.T)])  # from the stock before a week to that after it
    leaves[:, 0] = 1 - leaves[:, 1:].sum(axis=1)
    sales = stock - leaves @ stock
    value, requests, variance = np.zeros((3, len(chances), len(prices)))
    for _ in range(shipments):
        value = sales + leaves @ value
        mean = leaves @ requests
        variance = leaves @ (variance + requests**2) - mean**2
        filled = np.maximum(stock, np.argmax(value - (prices + _TINY) * stock, axis=0))
        value = value[filled, columns] - prices * (filled - stock)
        requests, variance = mean[filled, columns] + filled - stock, variance[filled, columns]
    return value, requests, np.maximum(variance, 0)
