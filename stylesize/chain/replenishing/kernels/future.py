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

PRICE_STEPS = 24
LEAST_DEMAND = 0.004
DEMAND_STEP = 0.12  # between the logarithms of the grid's rates
_HOLDING_STEP = 0.25  # between the logarithms of the grid's holding costs
_HOLDING_ENDS = (1e-4, 1.0)
_MOST_STOCK = 240
_TINY = 1e-9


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
    on_grid = np.exp(_HOLDING_STEP * np.rint(np.log(holding.clip(*_HOLDING_ENDS)) / _HOLDING_STEP))
    costs, which = np.unique(np.where(holding > 0, on_grid, 0.0), return_inverse=True)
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
    most_demand = float(np.clip(4 * shipments, 24, 100))
    steps = math.ceil(math.log(most_demand / LEAST_DEMAND) / DEMAND_STEP) + 1
    shape = (steps + 1, _MOST_STOCK + 2, len(prices))
    regret_if_never_sold = prices + holding * shipments
    regret = np.broadcast_to(regret_if_never_sold, shape).copy()
    requests, requests_variance = np.zeros(shape), np.zeros(shape)
    for row in range(1, steps + 1 if shipments else 0):
        demand = LEAST_DEMAND * math.exp(DEMAND_STEP * (row - 1))
        reach = demand + 6 * math.sqrt(demand + variance * demand**2 / shipments) + 3
        depth = min(int(reach), _MOST_STOCK) + 1
        value, requests[row, :depth], requests_variance[row, :depth] = _solved(
            _chances(demand / shipments, variance, depth), shipments, prices, holding
        )
        regret[row, 1:depth] = np.maximum(prices - np.diff(value, axis=0), 0)
    return Future(prices, most_demand, regret, requests, requests_variance, np.zeros(0, np.int64))


def _chances(mean: float, variance: float, count: int) -> Floats:
    """The negative binomial chances of a demand of 0, 1, 2…"""
    odds, demand = max(variance * mean, _TINY), np.arange(count - 1)
    ratios = (mean + demand * odds) / ((1 + odds) * (demand + 1))
    return math.exp(-mean * math.log1p(odds) / odds) * np.cumprod(np.append(1, ratios))


def _solved(chances: Floats, shipments: int, prices: Floats, holding: float) -> tuple[Floats, Floats, Floats]:
    """Backward induction. By stock and price: the value, and the mean and variance of the units called."""
    stock, columns = np.arange(len(chances))[:, None], np.arange(len(prices))
    leaves = np.tril(chances[np.abs(stock - stock.T)])  # from the stock before a week to that after it
    leaves[:, 0] = 1 - leaves[:, 1:].sum(axis=1)
    left = leaves @ stock
    earned = stock - left - holding * left
    value, requests, variance = np.zeros((3, len(chances), len(prices)))
    for _ in range(shipments):
        value = earned + leaves @ value
        mean = leaves @ requests
        variance = leaves @ (variance + requests**2) - mean**2
        filled = np.maximum(stock, np.argmax(value - (prices + _TINY) * stock, axis=0))
        value = value[filled, columns] - prices * (filled - stock)
        requests, variance = mean[filled, columns] + filled - stock, variance[filled, columns]
    return value, requests, np.maximum(variance, 0)
