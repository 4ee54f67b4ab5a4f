"""How much of a style's own size curve lasts into the weeks ahead.

The estimate gives each style one curve for the whole history. Real styles' mixes drift, as sizes run out
unrecorded and as their shoppers change. So the size effects are shrunk toward the range's curve by the slope
with which a style's earlier departures from that curve foretold its later ones.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from stylesize.estimation.evidence.stock_records import adder
from stylesize.forecasting import priors
from stylesize.forecasting.exposure import sales_of
from stylesize.forecasting.shelf_time import size_exposure
from stylesize.forecasting.weeks import weeks_of
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.tolerances import TINY


def with_lasting_curves(history: RangeHistory, market: Market) -> Market:
    """The market with its styles' size effects shrunk by their persistence. Each style's total stays."""
    if market.size_effects is None:
        return market
    lasting = market.size_effects ** curve_persistence(history, market)
    weight = market.made * market.size_shares + TINY
    scale = np.vecdot(weight, market.size_effects) / np.vecdot(weight, lasting)
    return replace(market, size_effects=lasting * scale[:, None])


def curve_persistence(history: RangeHistory, market: Market) -> float:
    """Its posterior mean, from the covariance of earlier and later departures over the earlier variance."""
    weeks = weeks_of(history)
    sales = sales_of(history, weeks)
    period, in_stock = sales.rows.period, size_exposure(history, market, sales)
    expected = in_stock * (sales.values / (np.einsum("rk->r", in_stock) + TINY))[:, None]
    departure = history.sold[sales.rows.chosen] - expected
    covariance, variance = np.zeros((2, len(history.styles)))
    for origin in weeks.trial_origins:
        trial = weeks.ahead_of(origin, priors.TRIAL_WEEKS)
        earlier = adder(sales.rows.style, len(history.styles), period <= origin)
        later = adder(sales.rows.style, len(history.styles), (period > origin) & (period < trial.stop))
        before, due_before = earlier @ departure, earlier @ expected
        after, due_after = later @ departure, later @ expected
        before, after = before / (due_before + TINY), after / (due_after + TINY)
        size_share = due_before / (due_before.sum(axis=1, keepdims=True) + TINY)
        sampling_variance = (1 - size_share) / (due_before + TINY)
        weight = due_after * (due_before / (due_before + priors.CURVE_UNITS)) ** 2
        covariance += np.vecdot(weight, before * after)
        variance += np.vecdot(weight, before**2 - sampling_variance)
    if variance.sum() <= 0:
        return 1.0
    slope = covariance.sum() / variance.sum()
    noise = (
        (covariance - slope * variance) ** 2
    ).sum() / variance.sum() ** 2 + priors.LEAST_PERSISTENCE_VARIANCE
    values, prior = np.transpose(list(priors.CURVE_PERSISTENCE.items()))
    return float(softmax(np.log(prior) - (slope - values) ** 2 / noise / 2) @ values)
