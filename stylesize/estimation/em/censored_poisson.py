"""Poisson demand with mean r that meets a stock of Q units. P(Q, r) is the probability that it reaches Q.

A size that sold out says only that demand reached Q. Given that, `sell_out` finds how long the stock is
expected to have lasted. `StockTables` say what to expect before the sales are known. Every size in stock
needs that in every iteration, so it is looked up in a table over Q and r/(r+Q).
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaln

from stylesize.arrays import Ints
from stylesize.compiling import inlined, inner
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.tolerances import UNDERFLOW

_GRID = 1024  # steps of r/(r+Q)
_GRID_SCALE = _GRID - 0.01  # so that a fraction of 1 falls in the last step
_DEPTHS = np.concatenate([np.arange(24), np.rint(24 * 1.25 ** np.arange(20))]).astype(int)
_LAST_TERM = 1e-12  # of a series, against its sum


class StockTables(NamedTuple):
    """Both tables are read at a `table_place`. Deep stocks share the entries of the nearest listed depth.

    `out_share` is the expected share of the period with no stock, 1 - E min(demand, Q) / r. `information` is
    the Fisher information on log r, over r: 1 for ample stock and 0 for none.
    """

    out_share: Singles
    information: Singles
    first_place: Ints


@inlined
def table_place(tables: StockTables, stock: Any, rate: Any) -> Any:
    """Where the tables hold this stock and rate, which are numbers or arrays."""
    fraction = rate / (rate + np.maximum(stock, 1))
    deepest = len(tables.first_place) - 1
    return tables.first_place[np.minimum(stock, deepest)] + np.uint32(fraction * _GRID_SCALE) % _GRID


@inner
def sell_out(stock: int, rate: float) -> tuple[float, float]:
    """The log of P(Q, r), and the share of the period that selling out takes: (Q/r) P(Q+1, r) / P(Q, r).

    The Poisson probabilities are summed outward from that of exactly Q, on the side where they fall.
    """
    log_exact = stock * math.log(rate) - rate - math.lgamma(stock + 1.0)
    term, tail, demand = 1.0, 0.0, float(stock)
    if rate < stock + 1:
        while term > _LAST_TERM * tail:
            demand += 1
            term *= rate / demand
            tail += term
        return log_exact + math.log(1 + tail), stock / rate * tail / (1 + tail)
    while term > _LAST_TERM * tail:
        term *= demand / rate
        demand -= 1
        tail += term
    exact = math.exp(log_exact)
    reached = 1 - exact * tail
    return math.log(reached), stock / rate * (1 - exact / reached)


@cache
def stock_tables() -> StockTables:
    """The tables, with the entries for no stock first."""
    fraction = (np.arange(_GRID) + 0.5) / _GRID_SCALE
    stock = _DEPTHS[1:, None].astype(float)
    rate = stock * fraction / (1 - fraction)
    one_left = np.exp((stock - 1) * np.log(rate) - rate - gammaln(stock))  # the probability of exactly Q-1
    reached = gammainc(stock, rate)
    out = reached + one_left - stock / rate * reached
    hazard = np.divide(one_left, reached, out=stock / rate, where=reached > UNDERFLOW)
    information = 1 - reached + one_left * (rate - stock + rate * hazard)
    nearest_depth = np.searchsorted((_DEPTHS[1:] + _DEPTHS[:-1]) / 2, np.arange(_DEPTHS[-1] + 1))
    return StockTables(
        np.append(np.ones(_GRID), np.clip(out, 0, 1)).astype(np.float32),
        np.append(np.zeros(_GRID), np.clip(information, 0, 1)).astype(np.float32),
        (nearest_depth * _GRID).astype(np.uint32),
    )
