"""Poisson demand with mean r that meets a stock of Q units. P is the regularised lower incomplete gamma.

A size that sold out says only that demand reached Q. Given that, `sell_out` finds how long the stock is
expected to have lasted. `StockLevels` says what to expect before the sales are known. Every cell needs that
in every iteration, so it is looked up in a table over Q and r/(r+Q).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc, gammaln

from stylesize.arrays import Floats, Ints
from stylesize.estimation.evidence.stock_records import Singles

_GRID = 1024  # steps of r/(r+Q)
_DEPTHS = np.concatenate([np.arange(24), np.rint(24 * 1.25 ** np.arange(20))]).astype(int)
_COLUMN = np.searchsorted((_DEPTHS[1:] + _DEPTHS[:-1]) / 2, np.arange(_DEPTHS[-1] + 1))


@dataclass(frozen=True, eq=False)
class SellOut:
    """The log probability that demand reaches Q, and given that, the share of the period that it takes."""

    log_probability: Floats
    time_in_stock: Floats


def sell_out(stock: np.ndarray, rate: np.ndarray) -> SellOut:
    """The time is (Q/r) P(Q+1, r) / P(Q, r), where P(Q, r) is P(Q+1, r) plus the probability of exactly Q."""
    stock, rate = np.asarray(stock, float), np.asarray(rate, float)
    probability = -np.expm1(-rate)
    found = SellOut(
        np.log(probability), np.where(rate > 1e-5, 1 / rate - (1 - probability) / probability, 0.5)
    )
    deep = np.flatnonzero(stock > 1)  # most hold one unit, which needs no special function
    q, r = stock[deep], rate[deep]
    log_exact = q * np.log(r) - r - gammaln(q + 1)
    more = gammainc(q + 1, r)
    tiny = more < 1e-250
    log_more = np.where(tiny, log_exact + np.log(r / np.maximum(q + 1 - r, 1)), np.log(more + tiny))
    found.log_probability[deep] = np.logaddexp(log_more, log_exact)
    found.time_in_stock[deep] = q / r * np.exp(log_more - found.log_probability[deep])
    return found


@dataclass(frozen=True, eq=False)
class StockLevels:
    """Stock levels, ready for looking up what to expect of them before the period starts."""

    stock: Singles
    table_start: Singles

    @classmethod
    def of(cls, stock: Ints) -> "StockLevels":
        """Deep stocks share the table of the nearest listed depth."""
        starts = (_COLUMN * _GRID).astype(np.float32)
        return cls(np.maximum(stock, 1).astype(np.float32), starts.take(stock, mode="clip"))

    def __getitem__(self, size: int) -> "StockLevels":
        return StockLevels(self.stock[size], self.table_start[size])

    def out_share(self, rate: Singles) -> Singles:
        """The expected share of the period with no stock: 1 - E min(demand, Q) / r."""
        return _tables()[0].take(self._place(rate))

    def information(self, rate: Singles) -> Singles:
        """The Fisher information on log r, over r: 1 for ample stock and 0 for none."""
        return _tables()[1].take(self._place(rate))

    def _place(self, rate: Singles) -> Ints:
        place = rate + self.stock
        np.divide(rate, place, out=place)
        place *= _GRID - 0.01
        place += self.table_start
        return place.astype(np.intp)


@cache
def _tables() -> tuple[Singles, Singles]:
    step = (np.arange(_GRID) + 0.5) / (_GRID - 0.01)
    q = _DEPTHS[1:, None].astype(float)
    r = q * step / (1 - step)
    last = np.exp((q - 1) * np.log(r) - r - gammaln(q))  # the probability of exactly Q-1
    reached = gammainc(q, r)
    out = reached + last - q / r * reached
    hazard = np.divide(last, reached, out=q / r, where=reached > 1e-250)
    information = 1 - reached + last * (r - q + r * hazard)
    return (
        np.append(np.ones(_GRID), np.clip(out, 0, 1)).astype(np.float32),
        np.append(np.zeros(_GRID), np.clip(information, 0, 1)).astype(np.float32),
    )
