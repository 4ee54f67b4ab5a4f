"""Each style's rate of demand, by a gamma-Poisson dynamic model (West, Harrison and Migon).

Between periods the rate takes a random step, so evidence loses weight: quickly for a best seller, whose new
weeks say much, and slowly for a thin one. The process variance of that step, and how much of a week's swing
is passing noise, are chosen by the trials, and then weighed again on each style's own record.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.dispersion import VARIANCES, deviance, log_probability
from stylesize.forecasting.stopping import last_true
from stylesize.forecasting.trials import StyleHistory, Trials
from stylesize.tolerances import TINY


@dataclass(frozen=True, eq=False)
class StyleRates:
    """Origins by styles: the `rate` per unit of exposure at an index of 1, and its `posterior_variance`.

    `at_last_sale` is by style, for one that is revived. `drift_probability` is that the range's rates move.
    """

    rate: Floats
    posterior_variance: Floats
    at_last_sale: Floats
    drift_probability: float


@dataclass(frozen=True, eq=False)
class _Posterior:
    """Styles by settings: the gamma posterior's mean `rate` and `shape`, and how well it has `fit` lately."""

    rate: Floats
    shape: Floats
    fit: Floats

    def mean(self, prior: Floats) -> Floats:
        """By style, averaged over the settings. `prior` is their weights for the range."""
        return (self._weights(prior) * self.rate).sum(axis=1)

    def variance(self, prior: Floats) -> Floats:
        """By style, relative to the squared mean."""
        return np.minimum(1 / (self._weights(prior) * self.shape).sum(axis=1), VARIANCES[-1])

    def _weights(self, prior: Floats) -> Floats:
        """The range's best settings, unless a style's own record says otherwise."""
        return softmax(np.log(prior + priors.UNLIKE_ITS_RANGE / len(prior)) + self.fit, axis=1)


def style_rates(trials: Trials) -> StyleRates:
    """Filters every style under every setting, and averages the settings at each of the trials' origins."""
    history = trials.history
    settings = np.array(list(itertools.product(priors.PROCESS_VARIANCES, priors.WEEK_VARIANCES)))
    last_sale = last_true(history.sold > 0)
    known, at_last_sale = [], _Posterior(*np.zeros((3, len(last_sale), len(settings))))
    for t, posterior in enumerate(_filtered(history, settings)):
        ending = last_sale == t
        at_last_sale.rate[ending], at_last_sale.fit[ending] = posterior.rate[ending], posterior.fit[ending]
        if t in trials.origins:
            known.append(posterior)
    prior = _setting_weights(trials, known)
    return StyleRates(
        rate=np.array([posterior.mean(prior) for posterior in known]),
        posterior_variance=np.array([posterior.variance(prior) for posterior in known]),
        at_last_sale=at_last_sale.mean(prior),
        drift_probability=float(prior @ (settings[:, 0] >= priors.CLEAR_DRIFT)),
    )


def _filtered(history: StyleHistory, settings: Floats) -> Iterator[_Posterior]:
    """The posterior after each period."""
    process_variance, week_variance = settings.T
    sold, exposure = history.sold, history.exposure * history.index[:, None]
    mean, shape = (np.full((sold.shape[1], len(settings)), value) for value in _new_style(sold, exposure))
    fit = np.zeros_like(mean)
    for t, length in enumerate(history.weeks.length):
        mean, shape, fit = mean.copy(), shape.copy(), fit.copy()  # the caller may keep the last ones
        seen = np.flatnonzero(exposure[t])
        units, expected = sold[t, seen, None], mean[seen] * exposure[t, seen, None]
        # Predict: the random step adds to the variance, which is one over the shape.
        discounted = shape[seen] / (1 + shape[seen] * process_variance * length)
        prior_shape = np.maximum(discounted, priors.LEAST_POSTERIOR_SHAPE)
        noise = week_variance / length + history.lift_variance[t, seen, None]
        foreseen = log_probability(units, expected + TINY, 1 / prior_shape + noise)
        fit[seen] = fit[seen] * 0.5 ** (length / priors.FIT_HALF_LIFE) + foreseen
        # Update: sales count as Poisson data, less so the noisier the week.
        trust = 1 / (1 + noise * (expected + units) / 2)
        shape[seen] = prior_shape + trust * units
        mean[seen] *= shape[seen] / (prior_shape + trust * expected)
        yield _Posterior(mean, shape, fit)


def _new_style(sold: Floats, exposure: Floats) -> tuple[float, float]:
    """Empirical Bayes: the mean and shape of the rates that styles had in their first period."""
    on_sale = exposure.any(axis=0)
    first = (exposure > 0).argmax(axis=0), np.arange(sold.shape[1])
    units, first_exposure = sold[first][on_sale], exposure[first][on_sale]
    mean = (units.sum() + priors.HALF_A_UNIT) / (first_exposure.sum() + TINY)
    fit = log_probability(units[:, None], mean * first_exposure[:, None] + TINY, VARIANCES).sum(axis=0)
    # With few styles, likeness may be chance: favour a wide prior.
    return mean, 1 / float(softmax(fit + np.log(VARIANCES)) @ VARIANCES)


def _setting_weights(trials: Trials, known: list[_Posterior]) -> Floats:
    """By Poisson deviance, which weighs a style by its sales, scaled as a quasi-likelihood."""
    loss = trials.weight @ [
        deviance(sold[:, None], posterior.rate * exposure[:, None]).sum(axis=0)
        for sold, exposure, posterior in zip(trials.sold, trials.exposure, known, strict=True)
    ]
    count = trials.weight @ (trials.sold > 0).sum(axis=1)
    dispersion = max(1.0, 2 * loss.min() / max(count, 1))
    return softmax(-loss / dispersion / 2)
