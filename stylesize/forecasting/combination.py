"""Two forecasts of each style, and their mean.

The dynamic model knows of ordinary weeks and of thin sales. The planner's rate of sale knows only the last
few weeks. They err in different ways, so their mean beats either (Bates and Granger). Weights learned from
the trials did no better than equal ones, as is usual. Only where rates do not drift is the last few weeks'
news mere noise, so the rate of sale counts as far as they probably do.
"""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.range_level import YEAR, RangeLevel
from stylesize.forecasting.trials import Trials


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


def combined_forecast(
    trials: Trials, level: RangeLevel, model_rate: Floats, drift_probability: float
) -> StyleForecasts:
    """The mean of the dynamic model and the rate of sale, at each origin.

    `model_rate` is origins by styles. The rate of sale stays as it is, but for last year's season.
    """
    coming = np.arange(YEAR) + 0.5
    index, season = np.swapaxes([level.ahead(now, now + coming) for now in trials.now], 0, 1)
    index_out_of_season = index[:, :1] / season[:, :1]
    recent = _rate_of_sale(trials, level, model_rate * index_out_of_season)
    rate_of_sale = StyleForecasts(recent / index_out_of_season, index_out_of_season * season)
    model = StyleForecasts(model_rate, index)
    return model.mixed_with(rate_of_sale, priors.RATE_OF_SALE_WEIGHT * drift_probability)


def _rate_of_sale(trials: Trials, level: RangeLevel, fallback: Floats) -> Floats:
    """Origins by styles: recent sales per week in stock, without sale weeks or a last week cut short.

    Where markdowns are on record they tell the sale weeks, and a rise at full price is trade. The last sizes
    of a broken run draw more than their share, so they are scaled up by less than the model does.
    """
    history, weeks = trials.history, trials.history.weeks
    recent = np.array([weeks.recency(priors.RATE_OF_SALE_HALF_LIFE, origin) for origin in trials.origins])
    recent *= [~level.cut_short(now, weeks) for now in trials.now]
    if not history.lift_variance.any():
        recent *= [~level.recent_peaks(now, weeks) for now in trials.now]
    exposure = history.exposure * history.whole_run**-priors.LONE_SIZE_ELASTICITY
    sold, exposure = (recent @ (history.reliability * each) for each in (history.sold, exposure))
    return (sold + priors.RATE_OF_SALE_EXPOSURE * fallback) / (exposure + priors.RATE_OF_SALE_EXPOSURE)
