"""How a style's demand divides among the stores.

A store's share of a style is its weight in the chain, times how it has lately been trading, times a
store-by-style effect. Both factors are ratios of sales to expected sales, with old periods weighing less and
thin evidence shrunk toward 1 by a gamma prior. Their memories and the strength of the prior are chosen by
forecasting the history's own past, given each style's total.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.dispersion import VARIANCES, expected_shortfall, log_probability, matching_variance
from stylesize.forecasting.exposure import Exposure, RowValues
from stylesize.forecasting.weeks import Weeks
from stylesize.tolerances import TINY

_MOST_PAIRS = 40_000  # enough to tell the settings apart
_SLIGHT_DEMAND = 0.5  # units, for which nobody orders


@dataclass(frozen=True, eq=False)
class StoreShares:
    """Stores by styles: the `share` of a style's chain-wide rate, and its `posterior_variance`.

    `no_sale_probability` is the probability that a store with the style would have sold none of it.
    """

    share: Floats
    posterior_variance: Floats
    no_sale_probability: Floats


@dataclass(frozen=True, eq=False)
class StoreSales:
    """`size` is each store's weight in the chain."""

    sales: RowValues
    exposure: Exposure
    size: Floats
    weeks: Weeks

    @cached_property
    def style_exposure(self) -> Floats:
        """Periods by styles: weeks of a full run in the whole chain."""
        return self.exposure.by_style(np.broadcast_to(self.size, self.sales.rows.shape[:2]))

    @cached_property
    def style_rate(self) -> Floats:
        """Periods by styles, fitted exactly: only the split between stores is left to explain."""
        return self.sales.style_totals / (self.style_exposure + TINY)

    @cached_property
    def demand(self) -> Exposure:
        """What each store would have sold, had it been the whole chain."""
        return self.exposure.times(self.style_rate)

    @property
    def sold(self) -> Floats:
        """Periods by stores."""
        return self.sales.store_totals

    @cached_property
    def expected(self) -> Floats:
        """Periods by stores, at each store's usual weight."""
        return self.exposure.by_store(self.style_rate) * self.size

    def trading(self, weights: Floats) -> Floats:
        """Each store's weight in the chain, as it traded over periods with these `weights`."""
        sold, expected = weights @ self.sold, weights @ self.expected
        return self.size * (sold + priors.STORE_UNITS) / (expected + priors.STORE_UNITS)

    def pairs(self, weights: Floats) -> tuple[Floats, Floats]:
        """Sold and expected by store and style, given how each store traded in each period."""
        by_period = np.broadcast_to(weights[:, None], self.sold.shape)
        traded = self.size * (self.sold + priors.STORE_UNITS) / (self.expected + priors.STORE_UNITS)
        return self.sales.by_pair(by_period), self.demand.by_pair(by_period * traded)

    def during(self, periods: slice) -> Floats:
        """Weights of 1 for these periods, and 0 for the others."""
        weights = np.zeros(len(self.weeks))
        weights[periods] = 1
        return weights


@dataclass(frozen=True)
class StoreMemory:
    """Half-lives in weeks, and the units of weight on "no store-by-style effect"."""

    trading_half_life: float
    effect_half_life: float
    strength: float


def learned_memory(stores: StoreSales) -> StoreMemory:
    """The settings under which the stores' past shares would have been forecast best."""
    if not stores.weeks.trial_origins or len(stores.size) == 1:
        return StoreMemory(
            priors.USUAL_STORE_HALF_LIFE, priors.USUAL_STORE_HALF_LIFE, _strength_within(stores)
        )
    trading = min(priors.STORE_HALF_LIVES[::-1], key=lambda half_life: _trading_error(stores, half_life))
    errors = sum(_effect_errors(stores, origin) for origin in stores.weeks.trial_origins)
    if not np.any(errors):
        return StoreMemory(trading, priors.USUAL_STORE_HALF_LIFE, _strength_within(stores))
    half_life, strength = np.unravel_index(np.argmin(errors), np.shape(errors))
    return StoreMemory(trading, priors.STORE_HALF_LIVES[half_life], float(priors.EFFECT_UNITS[strength]))


def store_shares(stores: StoreSales, memory: StoreMemory, origin: int = -1) -> StoreShares:
    """As known after period `origin`. Shares are scaled to leave a style's recent sales as they were."""
    weeks, strength = stores.weeks, memory.strength
    sold, expected = stores.pairs(weeks.recency(memory.effect_half_life, origin))
    trading = stores.trading(weeks.recency(memory.trading_half_life, origin))
    share = trading[:, None] * (sold + strength) / (expected + strength)
    lately = np.broadcast_to(weeks.recency(priors.STORE_HALF_LIVES[0], origin)[:, None], stores.sold.shape)
    exposure = stores.exposure.by_pair(lately) + TINY
    share *= stores.size @ exposure / (share * exposure).sum(axis=0)
    return StoreShares(share, 1 / (sold + strength), np.exp(-expected))


def local_variance(stores: StoreSales, memory: StoreMemory) -> float | None:
    """The variance of a store's sales of a style in trials, given the style's total. None with no trial."""
    shortfall, by_variance = 0.0, np.zeros(len(VARIANCES))
    for origin in stores.weeks.trial_origins:
        ahead = stores.during(stores.weeks.ahead_of(origin, priors.TRIAL_WEEKS))
        by_period = np.broadcast_to(ahead[:, None], stores.sold.shape)
        sold = stores.sales.by_pair(by_period)
        expected = stores.demand.by_pair(by_period) * store_shares(stores, memory, origin).share
        known = stores.style_rate[: origin + 1].any(axis=0)
        expected *= known * sold.sum(axis=0) / (expected.sum(axis=0) + TINY)
        pairs = _sample(expected - _SLIGHT_DEMAND, _MOST_PAIRS // 10)
        sold, expected = sold.take(pairs), expected.take(pairs)
        shortfall += np.maximum(expected - sold, 0).sum()
        by_variance += expected_shortfall(expected[:, None], VARIANCES).sum(axis=0)
    return matching_variance(shortfall, by_variance) if by_variance.any() else None


def _trading_error(stores: StoreSales, half_life: float) -> float:
    """The multinomial log loss of the stores' shares in the trials."""
    weeks, error = stores.weeks, 0.0
    for origin in range(max(0, len(weeks) - 1 - priors.MOST_TRIALS), len(weeks) - 1):
        ahead = weeks.ahead_of(origin, priors.TRIAL_WEEKS)
        against_the_usual = stores.trading(weeks.recency(half_life, origin)) / stores.size
        expected = stores.expected[ahead].sum(axis=0) * against_the_usual
        error -= xlogy(stores.sold[ahead].sum(axis=0), expected / (expected.sum() + TINY) + TINY).sum()
    return error


def _effect_errors(stores: StoreSales, origin: int) -> Floats:
    """Poisson deviance by half-life and strength, up to a constant."""
    sold, expected = stores.pairs(stores.during(stores.weeks.ahead_of(origin, priors.TRIAL_WEEKS)))
    pairs = _sample(expected)
    sold, expected = sold.take(pairs)[:, None], expected.take(pairs)[:, None]
    errors = []
    for half_life in priors.STORE_HALF_LIVES:
        before, due = (
            sums.take(pairs)[:, None] for sums in stores.pairs(stores.weeks.recency(half_life, origin))
        )
        effect = (before + priors.EFFECT_UNITS) / (due + priors.EFFECT_UNITS)
        errors.append((expected * (effect - 1) - sold * np.log(effect)).sum(axis=0))
    return np.array(errors)


def _strength_within(stores: StoreSales) -> float:
    """With nothing to forecast: the strength under which the stores' sales are likeliest."""
    sold, expected = stores.pairs(np.ones(len(stores.weeks)))
    pairs = _sample(expected)
    fit = log_probability(sold.take(pairs)[:, None], expected.take(pairs)[:, None], 1 / priors.EFFECT_UNITS)
    return float(priors.EFFECT_UNITS[fit.sum(axis=0).argmax()])


def _sample(expected: Floats, most: int = _MOST_PAIRS) -> np.ndarray:
    pairs = np.flatnonzero(expected > TINY)
    return pairs[:: len(pairs) // most + 1]
