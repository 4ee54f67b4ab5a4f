"""Styles grouped by rank and age, and how fast each group's sales decay in the trials."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.forecasting import priors
from stylesize.forecasting.trials import Trials
from stylesize.tolerances import TINY

_SLIGHT_DEMAND = 0.05  # units, too few for a trial


@dataclass(frozen=True, eq=False)
class StyleGroups:
    """Origins by styles: each style's `group`, and its `weight` in the trials."""

    group: Ints
    weight: Floats

    def pooled(self, values: Floats) -> Floats:
        """Each group's sum, with a few styles' worth of its rank's average and of everyone's."""
        shape = len(priors.RANKS) + 1, len(priors.AGES) + 1
        sums, counts = (
            np.bincount(self.group.ravel(), each.ravel(), shape[0] * shape[1]).reshape(shape)
            for each in (self.weight * values, self.weight)
        )
        by_rank = (sums.sum(axis=1) + sums.sum() / (counts.sum() + TINY)) / (counts.sum(axis=1) + 1)
        return (sums + priors.BORROWED_STYLES * by_rank[:, None]).ravel()


def style_groups(trials: Trials, rate: Floats, selling: Bools) -> StyleGroups:
    """Best sellers and the tail, as in an ABC analysis, each divided into young and established styles.

    `rate` and `selling` are origins by styles. A style on sale since the history began is established.
    """
    history, weeks = trials.history, trials.history.weeks
    lately = np.array([weeks.recency(priors.TRIAL_WEEKS / 2, origin) for origin in trials.origins])
    volume = rate * selling * (lately @ history.exposure) / (lately @ (history.exposure > 0) + TINY)
    order = np.argsort(-volume, axis=1, kind="stable")
    ranked, share_above = np.take_along_axis(volume, order, axis=1), np.empty(volume.shape)
    np.put_along_axis(share_above, order, ranked.cumsum(axis=1) - ranked, axis=1)
    rank = np.searchsorted(priors.RANKS, share_above / (volume.sum(axis=1, keepdims=True) + TINY))
    age = np.searchsorted(priors.AGES, trials.now[:, None] - weeks.start[history.first_period])
    age = np.where(history.first_period == 0, len(priors.AGES), age)
    counts = selling & (rate * trials.exposure > _SLIGHT_DEMAND)
    return StyleGroups(rank * (len(priors.AGES) + 1) + age, trials.weight[:, None] * counts)


def decay_of(trials: Trials, groups: StyleGroups, rate: Floats) -> Floats:
    """Origins by styles: the share of its demand that a style loses each week.

    Only a loss that stands clear of the trials' noise is believed, and never growth.
    """
    expected = rate * trials.exposure
    forecast = groups.pooled(expected) + TINY
    loss = -np.log(np.clip(groups.pooled(trials.sold) / forecast, priors.LEAST_SALES_KEPT, 1))
    noise = groups.pooled(np.minimum(np.abs(trials.sold - expected), expected) ** 2) / forecast**2
    weeks_out = np.maximum(groups.pooled(expected * trials.weeks_out) / forecast, priors.TRIAL_WEEKS / 4)
    styles = groups.weight.any(axis=0).sum()  # the end of one style is no law
    enough_styles = styles / (styles + priors.BORROWED_STYLES / 2)
    signal_share = loss**2 / (loss**2 + noise + TINY)
    return (enough_styles * signal_share * loss / weeks_out)[groups.group]
