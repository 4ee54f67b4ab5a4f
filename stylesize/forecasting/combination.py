"""Two forecasts of each style, and their weighted mean.

The dynamic model knows of ordinary weeks and of thin sales. The planner's rate of sale knows only the
last few weeks. They err in different ways, so their mean beats either (Bates and Granger).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.dispersion import deviance
from stylesize.forecasting.range_level import YEAR, RangeLevel
from stylesize.forecasting.trials import Trials

_WEIGHTS = np.linspace(0, 1, 11)
_LEAST_EXPOSURE = 0.1  # weeks: with less in the recent ones, the rate of sale follows the model


@dataclass(frozen=True, eq=False)
class StyleForecasts:
    """At each origin: each style's `rate` at an index of 1, and the index's `level` in a year of weeks."""

    rate: Floats
    level: Floats

    def mixed_with(self, other: "StyleForecasts", weight: float) -> "StyleForecasts":
        """`weight` is the other's."""
        return StyleForecasts(
            self.rate + weight * (other.rate - self.rate), self.level + weight * (other.level - self.level)
        )

    def in_trials(self, trials: Trials) -> Floats:
        """Origins by styles: the units expected in the exposure that each really had."""
        week = np.clip(trials.distance.astype(int), 0, YEAR - 1)
        return self.rate * trials.exposure_at(np.take_along_axis(self.level, week, axis=1))


def combined_forecast(trials: Trials, level: RangeLevel, model_rate: Floats) -> StyleForecasts:
    """`model_rate` is origins by styles. The rate of sale stays as it is, but for last year's season."""
    coming = np.arange(YEAR) + 0.5
    index, season = np.swapaxes([level.ahead(now, now + coming) for now in trials.now], 0, 1)
    index_out_of_season = index[:, :1] / season[:, :1]
    recent = _rate_of_sale(trials, level, model_rate * index_out_of_season)
    model = StyleForecasts(model_rate, index)
    rate_of_sale = StyleForecasts(recent / index_out_of_season, index_out_of_season * season)
    return model.mixed_with(rate_of_sale, learned_weight(trials, model, rate_of_sale))


def learned_weight(trials: Trials, model: StyleForecasts, rate_of_sale: StyleForecasts) -> float:
    """The posterior mean of the rate of sale's weight, from the deviance of each mixture in the trials."""
    expected = (model.mixed_with(rate_of_sale, weight).in_trials(trials) for weight in _WEIGHTS)
    loss = np.array([trials.weight @ deviance(trials.sold, each).sum(axis=1) for each in expected])
    log_prior = -(((_WEIGHTS - priors.RATE_OF_SALE_WEIGHT) / priors.WEIGHT_DEVIATION) ** 2) / 2
    log_likelihood = -priors.ERRORS_IN_A_TRIAL * trials.weight.sum() * np.log(loss + 1)
    return float(softmax(log_prior + log_likelihood) @ _WEIGHTS)


def _rate_of_sale(trials: Trials, level: RangeLevel, fallback: Floats) -> Floats:
    """Origins by styles: recent sales per week in stock, without markdowns and odd weeks."""
    history, weeks = trials.history, trials.history.weeks
    recent = np.array(
        [
            weeks.recency(priors.RATE_OF_SALE_HALF_LIFE, origin) * ~level.odd_weeks(now, weeks)
            for origin, now in zip(trials.origins, trials.now, strict=True)
        ]
    )
    sold, exposure = (recent @ (history.reliability * each) for each in (history.sold, history.exposure))
    return (sold + _LEAST_EXPOSURE * fallback) / (exposure + _LEAST_EXPOSURE)
