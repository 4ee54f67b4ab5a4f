"""The forecast of the whole range's level: a damped return to the ordinary, and last year's season.

The future starts at the latest like-for-like level. A fall lasts, and a rise returns to the level of an
ordinary week. How much last year tells is settled by Bayesian model averaging: each setting forecasts the
index's own past, and counts by how well it did.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Bools, Floats
from stylesize.forecasting import priors
from stylesize.forecasting.weeks import Weeks
from stylesize.tolerances import ROUNDING, TINY

YEAR = 52


@dataclass(frozen=True, eq=False)
class RangeLevel:
    """The index's past, and how far it follows `last_year`, from 0 to 1."""

    past: "_Past"
    last_year: float

    def ahead(self, now: float, times: Floats) -> tuple[Floats, Floats]:
        """As known at week `now`: the index at these times, and the part of it that is last year's season."""
        plain, season = self.past.forecasts(self.past.origin_at(now), times)
        return plain + self.last_year * season, 1 + self.last_year * season / plain

    def recent_peaks(self, now: float, weeks: Weeks) -> Bools:
        """By period, as known at week `now`: the latest weeks that look like a sale."""
        past = self.past
        return np.isin(
            weeks.start, past.start[past.sale_weeks(past.origin_at(now), priors.LONGEST_SALE_WINDOW)]
        )

    def cut_short(self, now: float, weeks: Weeks) -> Bools:
        """By period: the last one before week `now`, if it is so low that its files may be incomplete."""
        origin = self.past.origin_at(now)
        return (weeks.start == self.past.start[origin]) & self.past.has_dropped(origin)

    def excess(self, weeks: Weeks) -> Floats:
        """By period: its level over an ordinary week's if it was a sale week of the last year, and else 1."""
        past, now, excess = self.past, len(self.past.index) - 1, np.ones(len(weeks))
        on_sale = past.sale_weeks(now, YEAR)
        excess[np.isin(weeks.start, past.start[on_sale])] = np.maximum(
            past.index[on_sale] / past.ordinary(now, YEAR), 1
        )
        return excess


def range_level(index: Floats, sold: Floats, seen: Bools, weeks: Weeks) -> RangeLevel:
    """The index's past, with the posterior mean of how far to follow last year.

    `sold` is periods by styles. A period is `seen` unless it is a gap.
    """
    units, styles = sold[seen].sum(axis=1), np.count_nonzero(sold[seen], axis=1).astype(float)
    past = _Past(index[seen], units, styles, weeks.start[seen], weeks.length[seen])
    settings, prior = np.transpose(list(priors.LAST_YEAR.items()))
    errors, trials = _trial_errors(past, settings)
    # Huber's loss, so that one unforeseeable sale does not pick the setting.
    usual_error = np.sqrt(priors.RANGE_VARIANCE)
    loss = trials @ np.minimum(errors**2, 2 * np.abs(errors) * usual_error)
    count = trials.sum() + 1
    log_likelihood = -count / 2 * np.log(loss + count * priors.LEAST_TRIAL_ERROR**2)
    weight = softmax(np.log(prior) + log_likelihood)
    return RangeLevel(past, float(weight @ settings))


@dataclass(frozen=True, eq=False)
class _Past:
    """By period: the index, and the numbers of units and of styles that sold."""

    index: Floats
    units: Floats
    styles: Floats
    start: Floats
    length: Floats

    @property
    def end(self) -> Floats:
        """The week at which each period ends."""
        return self.start + self.length

    def origin_at(self, now: float) -> int:
        """The last period that has ended by week `now`."""
        return max(int(np.searchsorted(self.end, now + ROUNDING)) - 1, 0)

    def has_last_year(self, origin: int) -> bool:
        """Whether a whole year is known at this origin."""
        return bool(self.end[origin] - self.start[0] >= YEAR)

    def window(self, origin: int, weeks: float) -> Bools:
        """By period: those that end within so many weeks up to the origin."""
        return (self.end <= self.end[origin]) & (self.end > self.end[origin] - weeks)

    def sale_weeks(self, origin: int, weeks: float) -> Bools:
        """The sale weeks among the last so many. Short peaks that keep coming are ordinary trade."""
        peaks = self._peaks(origin, YEAR / 2)
        events = np.count_nonzero(np.diff(peaks, prepend=False) & peaks)
        recur = events >= priors.RECURRING_PEAKS and peaks @ self.length < 2 * events
        return np.zeros_like(peaks) if recur else self._peaks(origin, weeks)

    def _peaks(self, origin: int, weeks: float) -> Bools:
        inside = self.window(origin, weeks)
        quiet = np.sort(self.index[inside])[inside.sum() // 3]
        return inside & (self.index > quiet * self._event_ratio(inside))

    def has_dropped(self, origin: int) -> bool:
        """Whether this period is far below every one of the weeks before."""
        before = self.window(origin, priors.LONGEST_SALE_WINDOW) & (self.end < self.end[origin])
        return bool(
            before.any() and self.index[origin] * self._event_ratio(before) < self.index[before].min()
        )

    def _event_ratio(self, periods: Bools) -> float:
        """The ratio of two of these periods that marks an event: a sale, and Poisson noise besides."""
        return float(priors.SALE_WEEK + priors.SALE_WEEK_ERRORS / np.sqrt(np.median(self.units[periods]) + 1))

    def ordinary(self, origin: int, weeks: float) -> float:
        """The mean index without sale weeks. A level that all the latest weeks have left is gone."""
        inside = self.window(origin, weeks) & ~self.sale_weeks(origin, weeks)
        mean = self.index[inside] @ self.length[inside] / self.length[inside].sum()
        latest = self.index[self.window(origin, priors.LONGEST_SALE_WINDOW)]
        is_gone = len(latest) > 2 and not latest.min() <= mean <= latest.max()
        return float(np.median(latest) if is_gone else mean)

    def latest(self, origin: int, ordinary: float) -> float:
        """What the last two periods agree on, so that neither one spike nor one short week moves it."""
        pair = self.index[max(origin - 1, 0) : origin + 1]
        agreed = np.clip(ordinary, pair.min(), pair.max())
        if self.sale_weeks(origin, priors.LONGEST_SALE_WINDOW)[origin]:  # the height of a sale does not last
            agreed = np.minimum(agreed, priors.SALE_WEEK * ordinary)
        units = self.units[max(origin - 1, 0) : origin + 1].sum()
        credibility = units / (units + priors.LEVEL_UNITS)
        return float(ordinary * (agreed / ordinary) ** credibility)

    def around(self, values: Floats, times: Floats, origin: int, bandwidth: float) -> Floats:
        """A Gaussian kernel smooth of the values at these times, as known at `origin`."""
        middle = (self.start + self.length / 2)[: origin + 1]
        distance = np.abs(times[:, None] - middle) / np.maximum(bandwidth, self.length[: origin + 1])
        weight = np.exp(-(distance**2)) + TINY
        return weight @ values[: origin + 1] / weight.sum(axis=1)

    def forecasts(self, origin: int, times: Floats) -> tuple[Floats, Floats]:
        """At these times: the index without last year, and what following last year in full would add."""
        ordinary = self.ordinary(origin, priors.LOOK_BACK)
        latest = self.latest(origin, ordinary)
        weeks_on = times - self.end[origin] + 0.5  # from the middle of the last week
        kept = (priors.RISE_KEPT if latest > ordinary else 1.0) ** weeks_on
        plain = ordinary * (latest / ordinary) ** kept
        if not self.has_last_year(origin):
            return plain, np.zeros_like(plain)
        return plain, self._likeness(origin, times) * (self._as_last_year(origin, times) - plain)

    def _likeness(self, origin: int, times: Floats) -> Floats:
        """Last year's clearance of 200 styles says little of today's nine. Half or twice as many is alike."""
        then = self.around(self.styles, times - YEAR, origin, bandwidth=2.0) + 1
        now = self.styles[self.window(origin, priors.TRIAL_WEEKS)].mean() + 1
        smaller_over_larger = np.minimum(then / now, now / then)
        return np.minimum(1, 2 * smaller_over_larger) ** 2

    def _as_last_year(self, origin: int, times: Floats) -> Floats:
        """Today's level, times how last year went on from here, as far as that stands clear of the noise."""
        bandwidth = max(1.0, priors.LEVEL_UNITS / (self.units.sum() / self.length.sum() + TINY))
        lately = self.window(origin, priors.TRIAL_WEEKS / 2) & (self.start - YEAR >= self.start[0])
        half_a_year_on = min(origin, int(np.searchsorted(self.end, self.end[origin] - YEAR / 2)))
        now, then = self.ordinary(origin, YEAR / 2), self.ordinary(half_a_year_on, YEAR / 2)
        if lately.any():
            past = self.around(self.index, (self.start + self.length / 2)[lately] - YEAR, origin, bandwidth)
            trust = lately.sum() / (lately.sum() + 0.5)
            then *= (np.median(past) / then) ** trust
            now *= (np.median(self.index[lately]) / now) ** trust
        change = np.log(self.around(self.index, times - YEAR, origin, bandwidth) / then)
        change = np.clip(change, -np.log(priors.WIDEST_SEASON), np.log(priors.WIDEST_SEASON))
        noise = np.median(np.abs(np.diff(np.log(self.index[: origin + 1])))) ** 2 / bandwidth
        signal_share = change**2 / (change**2 + 2 * noise + TINY)
        return now * np.exp(signal_share * change)


def _trial_errors(past: _Past, settings: Floats) -> tuple[Floats, Floats]:
    """Log errors, origins by settings, and what each origin counts as: neighbours share most of a trial."""
    errors, trials = [], []
    for origin in range(max(2, len(past.index) - 2 * YEAR), len(past.index) - 1):
        ahead = (past.start >= past.end[origin] - ROUNDING) & (
            past.start < past.end[origin] + priors.TRIAL_WEEKS
        )
        if ahead.any() and past.has_last_year(origin):
            length = past.length[ahead]
            plain, season = past.forecasts(origin, past.start[ahead] + length / 2)
            forecast = plain @ length + settings * (season @ length)
            errors.append(np.log(past.index[ahead] @ length / forecast))
            own_share = min(1.0, past.length[origin] / (priors.TRIAL_WEEKS / 2))
            completed = min(1.0, length.sum() / priors.TRIAL_WEEKS)
            trials.append(own_share * completed)
    return np.reshape(errors, (-1, len(settings))), np.array(trials)
