"""Forecast-error variances, for the prediction intervals: how far off the forecast was in the trials."""

import numpy as np

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.dispersion import VARIANCES, expected_shortfall, matching_variance
from stylesize.forecasting.life_cycle import StyleGroups
from stylesize.forecasting.trials import Trials
from stylesize.tolerances import TINY


def range_variance(trials: Trials, groups: StyleGroups, expected: Floats) -> float:
    """Of the error common to all styles: the mean square log error of their total, less Poisson noise.

    `expected` is origins by styles. The prior counts as a few more trials.
    """
    sold, forecast = _total(trials.sold, groups), _total(expected, groups)
    poisson_variance = 1 / forecast
    square = np.log(sold / forecast) ** 2 - poisson_variance
    # A trial that the history cuts short says less.
    weight = trials.weight * np.minimum(1, trials.horizon @ trials.history.weeks.length / priors.TRIAL_WEEKS)
    has_seen_a_year = trials.history.weeks.has_every_season
    prior_weight = (
        priors.RANGE_VARIANCE_TRIALS_AFTER_A_YEAR if has_seen_a_year else priors.RANGE_VARIANCE_TRIALS
    )
    mean_square = (max(weight @ square, 0) + prior_weight * priors.RANGE_VARIANCE) / (
        weight.sum() + prior_weight
    )
    return min(float(mean_square), priors.MOST_RANGE_VARIANCE)


def process_variance(
    trials: Trials, groups: StyleGroups, expected: Floats, posterior_variance: Floats
) -> Floats:
    """By style: what a trial's horizon adds to the posterior variance, given the range's total.

    It is the variance at which its group's sales would fall as far short of their forecasts as they did.
    """
    if not groups.weight.any():
        return np.full(expected.shape[1], priors.STYLE_VARIANCE)
    # One style's surge is no rise of the range, and must not make all the others fall short.
    without_surges = np.minimum(trials.sold, priors.SURGE * (expected + priors.SUGGESTIVE_UNITS))
    expected = expected * (_total(without_surges, groups) / _total(expected, groups))[:, None] + TINY
    counts, distance = groups.weight > 0, 2 * trials.weeks_out / priors.TRIAL_WEEKS
    by_variance, at_variance = [], np.zeros(expected.shape)
    for variance in VARIANCES:
        at_variance[counts] = expected_shortfall(
            expected[counts], (posterior_variance + distance * variance)[counts]
        )
        by_variance.append(groups.pooled(at_variance))
    shortfall = groups.pooled(np.maximum(expected - trials.sold, 0))
    by_group = [matching_variance(*each) for each in zip(shortfall, np.transpose(by_variance), strict=True)]
    return np.array(by_group)[groups.group[-1]]


def _total(units: Floats, groups: StyleGroups) -> Floats:
    """By origin, over the styles in its trial. One more unit keeps ratios finite."""
    return (units * (groups.weight > 0)).sum(axis=1) + 1
