"""From a figure's value in each simulated season to its mean, standard error and likely range."""

import math

import numpy as np
from scipy.special import ndtri

from stylesize.arrays import Floats
from stylesize.intervals import LIKELY, Interval

_FEWEST_FOR_QUANTILES = 100


def middle(values: Floats, share: float = LIKELY) -> Interval:
    """The mean, and the prediction interval that holds the middle `share` of the seasons."""
    last = len(values) - 1  # np.quantile gives the same, but is slow to call for every store
    low_rank, high_rank = last * (1 - share) / 2, last * (1 + share) / 2
    ends = np.interp([low_rank, high_rank], np.arange(len(values)), np.sort(values))
    return Interval(float(values.sum()) / len(values), *ends.tolist())


def summarised(by_store: Floats, *, stratified: bool) -> Interval:
    """The total of a figure that is given as stores by seasons, or by season for one store.

    `stratified` seasons are those of a market with forecast error. Their stores move together, and they are
    in order of the common factor, so the noise is read from the differences of successive totals.
    """
    by_store = np.atleast_2d(by_store)
    totals, seasons = by_store.sum(axis=0), by_store.shape[1]
    means = by_store.sum(axis=1) / seasons  # `mean` and `var` are slow to call for every store
    mean, likely = float(means.sum()), middle(totals)
    if stratified:
        variance = (np.diff(totals) ** 2).mean() / 2
    else:
        variance = np.square(by_store - means[:, None]).sum() / (seasons - 1)
        if seasons < _FEWEST_FOR_QUANTILES and len(by_store) > 1:  # many shoppers, so a bell curve
            reach = float(ndtri((1 + LIKELY) / 2)) * math.sqrt(variance)
            likely = Interval(mean, mean - reach, mean + reach)
    return Interval(mean, likely.low, likely.high, math.sqrt(variance / seasons))
