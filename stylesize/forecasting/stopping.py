"""What silence means: a style that has stopped or sold out, a store that has closed, or a slow seller."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.forecasting import priors
from stylesize.forecasting.weeks import A_SEASON, Weeks
from stylesize.tolerances import ROUNDING, TINY


@dataclass(frozen=True, eq=False)
class Silence:
    """By style or by store, the time since its last sale.

    It has lasted `weeks`, against the `longest_before` in the half year that led up to it. Until then it sold
    at `rate`, which would have brought `missed` units in the exposure since. Time sold out misses none.
    `during` is periods by styles or stores.
    """

    weeks: Floats
    longest_before: Floats
    rate: Floats
    missed: Floats
    has_sold: Bools
    during: Bools

    @property
    def is_final(self) -> Bools:
        """Whether it has stopped or closed. The slower and lumpier its sales, the longer that takes."""
        is_telling = (self.weeks >= priors.SHORTEST_SILENCE) & (self.missed >= priors.TELLING_UNITS)
        is_slow = self.has_sold & (self.rate * self.weeks < priors.SUGGESTIVE_UNITS)
        is_long = (self.weeks >= A_SEASON) & ~is_slow
        is_unusual = self.weeks > 2 * self.longest_before
        return ((is_telling | is_long) & is_unusual) | (self.weeks >= 2 * A_SEASON)

    def is_sold_out(self, on_hand: Floats) -> Bools:
        """Whether a stock count explains it: sales were due, and there was nothing to sell."""
        were_due = self.rate * self.weeks >= priors.SUGGESTIVE_UNITS
        return were_due & (on_hand <= priors.STRAY_STOCK * self.rate) & (self.weeks < A_SEASON)


def silence_of(sold: Floats, exposure: Floats, weeks: Weeks) -> Silence:
    """How long each style or store has gone without a sale, and how surprising that is at its earlier rate.

    `sold` and `exposure` are periods by styles, or by stores.
    """
    last = last_true(sold > 0)
    since = np.where(last >= 0, weeks.end[last], weeks.start[(exposure > 0).argmax(axis=0)])
    during = weeks.start[:, None] >= since - ROUNDING
    before = ~during & (weeks.end[:, None] > since - priors.RATE_BEFORE_SILENCE)
    # Less the last sale, which the window was chosen to end on.
    rate = np.maximum((sold * before).sum(axis=0) - 1, 0) / ((exposure * before).sum(axis=0) + TINY)
    return Silence(
        weeks=weeks.span - since,
        longest_before=_longest_wait(sold, exposure, weeks, since - 2 * A_SEASON),
        rate=rate,
        missed=rate * (exposure * during).sum(axis=0),
        has_sold=last >= 0,
        during=during,
    )


def last_true(flags: Bools) -> Ints:
    """For each column its last true row, or -1."""
    return np.where(flags.any(axis=0), len(flags) - 1 - flags[::-1].argmax(axis=0), -1)


def sold_within_a_season(sold: Floats, exposure: Floats, weeks: Weeks) -> Bools:
    """Periods by styles: those that had sold lately. Until its first sale, a style has a season's grace."""
    launch = weeks.start[(exposure > 0).argmax(axis=0)]
    latest = np.maximum.accumulate(np.where(sold > 0, weeks.end[:, None], launch), axis=0)
    return weeks.start[:, None] - latest < 2 * A_SEASON


def _longest_wait(sold: Floats, exposure: Floats, weeks: Weeks, since: Floats) -> Floats:
    """The most weeks on sale between two sales, of those that ended after `since`."""
    longest, wait = np.zeros((2, sold.shape[1]))
    has_sold = np.zeros(sold.shape[1], bool)
    for t, sells in enumerate(sold > 0):
        longest = np.where(sells & has_sold & (weeks.end[t] > since), np.maximum(longest, wait), longest)
        wait = np.where(sells, 0, wait + weeks.length[t] * (exposure[t] > 0))
        has_sold |= sells
    return longest
