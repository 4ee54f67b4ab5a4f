"""Forecast error, season by season: the three gamma factors of a `Spread`, by Latin hypercube sampling.

A factor's distribution is cut into as many equally likely slices as there are seasons, and each slice's mean
is used once. So every factor averages exactly 1, and quantiles are steady with few seasons. The seasons run
from the lowest common factor to the highest; the other factors are shuffled, each in an order of its own.
"""

from functools import lru_cache

import numpy as np
from scipy.special import digamma, gammainc, gammaincinv

from stylesize.arrays import Floats, Ints
from stylesize.range_forecast import Spread
from stylesize.simulation import kernels

_FEWEST_SEASONS, _MOST_SEASONS = 128, 4_096
_VARIANCE_STEP = 0.02  # variances are rounded by up to 1%, so that many styles share one table of slices
_LEAST_VARIANCE = 1e-6
_MATCHING_ROUNDS = 8
_STYLE, _LOCAL = 1, 2


def demand_factors(
    spread: Spread, styles: Ints, seasons: int, *, seed: int, stream: int, shared_stream: int
) -> Floats:
    """What multiplies the demand for these rows of the styles in one store. (seasons, styles)

    Stores with the same `shared_stream` have the same common and style factors; `stream` is the store's own.
    """
    factors = np.tile(_slice_means(spread.common, seasons), (len(styles), 1))
    for variances, key in (
        (spread.style, [seed, shared_stream, _STYLE]),
        (spread.local, [seed, stream, _LOCAL]),
    ):
        keys = np.random.default_rng(key).integers(2**63, size=len(variances))
        slices = _slices_by_style(variances[styles], seasons)
        kernels.shuffle_rows(slices, keys[styles])
        factors *= slices
    return np.ascontiguousarray(factors.T)


def one_factor(*variances: Floats | float) -> Floats:
    """The variance of the one gamma factor that stands in for a product of such factors.

    It has the same Theil index, the mean of F log F, which adds up over independent factors. The product's
    own variance is mostly in a far tail that no stock reaches, and would understate sales by several percent.
    """
    each = np.array(np.broadcast_arrays(*variances), dtype=float)
    index, found = _theil_index(each).sum(axis=0), each.sum(axis=0)
    for _ in range(_MATCHING_ROUNDS):
        found = found * index / _theil_index(found)
    return np.asarray(found)


def _theil_index(variance: Floats) -> Floats:
    """About half the variance, while that is small."""
    shape = 1 / np.maximum(variance, _LEAST_VARIANCE)
    return digamma(shape + 1) - np.log(shape)


def stratified_seasons(affordable: float) -> int:
    """Enough seasons for steady quantiles. It is a power of two, so that tables of slices are used again."""
    return 2 ** int(np.log2(np.clip(affordable, _FEWEST_SEASONS, _MOST_SEASONS)))


def _slices_by_style(variances: Floats, seasons: int) -> Floats:
    log_variances = np.log(np.maximum(variances, _LEAST_VARIANCE / 2))
    steps = np.floor(log_variances / _VARIANCE_STEP + 0.5)
    distinct, index = np.unique(steps, return_inverse=True)
    tables = [_slice_means(variance, seasons) for variance in np.exp(distinct * _VARIANCE_STEP).tolist()]
    return np.reshape(tables, (-1, seasons))[index]


@lru_cache(maxsize=1_024)
def _slice_means(variance: float, count: int) -> Floats:
    """The gamma distribution with one more of shape gives the share of the mean that lies below a point."""
    if variance < _LEAST_VARIANCE:
        return np.ones(count)
    shape = 1 / variance
    edges = gammaincinv(shape, np.linspace(0, 1, count + 1))
    return count * np.diff(gammainc(shape + 1, edges))


def slice_means(variance: Floats, probabilities: Floats) -> Floats:
    """For each variance, the means of slices of a gamma factor with mean 1, with these probabilities."""
    shape = 1 / np.maximum(variance, _LEAST_VARIANCE)[:, None]
    below = gammainc(shape + 1, gammaincinv(shape, np.cumsum(probabilities)[:-1]))
    return np.diff(below, prepend=0, append=1) / probabilities
