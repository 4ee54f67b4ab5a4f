"""Rolling-origin cross-validation: the forecasts that the history's own past would have been given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.forecasting import priors
from stylesize.forecasting.weeks import Weeks
from stylesize.tolerances import TINY


@dataclass(frozen=True, eq=False)
class StyleHistory:
    """The whole chain's sales, periods by styles.

    `exposure` includes the `lift` of markdowns, whose error has `lift_variance`. `index` is by period.
    `whole_run` is the share of the size run that was in stock, in the stores that had the style.
    """

    sold: Floats
    exposure: Floats
    lift_variance: Floats
    whole_run: Floats
    index: Floats
    weeks: Weeks

    @cached_property
    def reliability(self) -> Floats:
        """The weight of each period and style as evidence of demand at the regular price."""
        return reliability(self.sold, self.exposure, self.lift_variance)

    @cached_property
    def first_period(self) -> Ints:
        """By style, when it came on sale."""
        return (self.exposure > 0).argmax(axis=0)


def reliability(sold: Floats, exposure: Floats, lift_variance: Floats) -> Floats:
    """Poisson noise's share of a period's variance: 1 at the regular price, and near 0 far below it."""
    usual_units = sold.sum(axis=0) / np.maximum((exposure > 0).sum(axis=0), 1)
    return 1 / (1 + lift_variance * (1 + usual_units))


@dataclass(frozen=True, eq=False)
class Trials:
    """A trial forecasts the `priors.TRIAL_WEEKS` after its origin. The last origin is today, with none.

    `horizon` is origins by periods: 1 where the period is in the trial.
    """

    history: StyleHistory
    origins: Ints
    horizon: Floats

    @classmethod
    def of(cls, history: StyleHistory) -> "Trials":
        """A trial from each of the latest periods in which anything was on sale."""
        weeks = history.weeks
        most = priors.MOST_TRIALS_AFTER_A_YEAR if weeks.has_every_season else priors.MOST_TRIALS
        past = np.flatnonzero(history.exposure[:-1].any(axis=1))[-most:]
        horizon = np.zeros((len(past) + 1, len(weeks)))
        for row, origin in enumerate(past):
            horizon[row, weeks.ahead_of(origin, priors.TRIAL_WEEKS)] = 1
        return cls(history, np.append(past, len(weeks) - 1), horizon)

    @cached_property
    def now(self) -> Floats:
        """By origin, the week at which it stands."""
        return self.history.weeks.end[self.origins]

    @cached_property
    def weight(self) -> Floats:
        """By origin, the independent trials that it counts as: neighbours share most of their weeks."""
        weeks = self.history.weeks
        own_share = np.minimum(1.0, weeks.length[self.origins] / (priors.TRIAL_WEEKS / 2))
        return own_share * self.horizon.any(axis=1)

    @cached_property
    def distance(self) -> Floats:
        """Origins by periods: the weeks from the origin to the middle of the period."""
        weeks = self.history.weeks
        return weeks.start + weeks.length / 2 - self.now[:, None]

    @cached_property
    def sold(self) -> Floats:
        """Origins by styles, as are the next two. A style that was not yet on sale counts for nothing."""
        return self._summed(self.horizon, self.history.sold)

    @cached_property
    def exposure(self) -> Floats:
        """At the level that the range turned out to have."""
        return self.exposure_at(self.history.index)

    @cached_property
    def weeks_out(self) -> Floats:
        """The mean distance of the exposure."""
        return self.exposure_at(self.history.index * self.distance) / (self.exposure + TINY)

    def exposure_at(self, level: Floats) -> Floats:
        """Origins by styles, if the range had been at this level: by period, or origins by periods."""
        return self._summed(self.horizon * level, self.history.exposure)

    def _summed(self, weights: Floats, values: Floats) -> Floats:
        was_on_sale = self.history.first_period <= self.origins[:, None]
        return weights @ (self.history.reliability * values) * was_on_sale
