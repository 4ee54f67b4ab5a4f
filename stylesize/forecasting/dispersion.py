"""Negative binomial demand: Poisson with a mean that is itself off by a gamma factor of some variance."""

import numpy as np
from scipy.special import gammaln, xlogy

from stylesize.arrays import Floats

VARIANCES = np.append(0.0001, np.geomspace(0.004, 4, 16))  # the grid that is searched: from next to Poisson
_LEAST_MEAN = 0.05  # units


def log_probability(units: Floats, mean: Floats, variance: Floats) -> Floats:
    """The log probability of selling so many units."""
    shape = 1 / variance
    ways = gammaln(units + shape) - gammaln(shape) - gammaln(units + 1)
    return ways + xlogy(units, mean * variance) - (units + shape) * np.log1p(mean * variance)


def expected_shortfall(mean: Floats, variance: Floats) -> Floats:
    """How far demand falls short of its mean, on average: half its mean absolute deviation."""
    above = np.floor(mean) + 1
    return above * np.exp(log_probability(above, mean, variance)) * (1 + mean * variance)


def matching_variance(shortfall: float, expected_by_variance: Floats) -> float:
    """The variance at which the expected shortfall, given for each of VARIANCES, is the one observed.

    An order's profit turns on the units that fail to sell, so this keeps its expected profit honest. A
    likelihood would be swayed by the few styles that sell twenty times their forecast.
    """
    return float(np.interp(shortfall, expected_by_variance, VARIANCES))


def deviance(units: Floats, mean: Floats) -> Floats:
    """Half the Poisson deviance. A trace is added to the mean, so that no one surprise is infinite."""
    mean = mean + _LEAST_MEAN
    return xlogy(units, units / mean) - units + mean
