"""How busy the whole range will be.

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
_SLIGHT_ERROR = 0.05  # settings that miss by less are as good as each other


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
        return np.isin(weeks.start, past.start[past.busy(past.origin_at(now), priors.LONGEST_SALE_WINDOW)])

    def cut_short(self, now: float, weeks: Weeks) -> Bools:
        """By period: the last one before week `now`, if it is so low that its files may be incomplete."""
        origin = self.past.origin_at(now)
        return (weeks.start == self.past.start[origin]) & self.past.has_dropped(origin)

    def excess(self, weeks: Weeks) -> Floats:
        """By period: its level over an ordinary week's if it was a sale week of the last year, and else 1."""
        past, now, excess = self.past, len(self.past.index) - 1, np.ones(len(weeks))
        busy = past.busy(now, YEAR)
        excess[np.isin(weeks.start, past.start[busy])] = np.maximum(
            past.index[busy] / past.ordinary(now, YEAR), 1
        )
        return excess


def range_level(index: Floats, sold: Floats, seen: Bools, weeks: Weeks) -> RangeLevel:
    """`sold` is periods by styles. A period is `seen` unless it is a gap."""
    units, styles = sold[seen].sum(axis=1), np.count_nonzero(sold[seen], axis=1).astype(float)
    past = _Past(index[seen], units, styles, weeks.start[seen], weeks.length[seen])
    settings, prior = np.transpose(list(priors.LAST_YEAR.items()))
    errors, trials = _trial_errors(past, settings)
    # Huber's loss, so that one unforeseeable sale does not pick the setting.
    loss = trials @ np.minimum(errors**2, 2 * np.abs(errors) * priors.RANGE_VARIANCE**0.5)
    count = trials.sum() + 1
    weight = softmax(np.log(prior) - count / 2 * np.log(loss + count * _SLIGHT_ERROR**2))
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
        return self.start + self.length

    def origin_at(self, now: float) -> int:
        return max(int(np.searchsorted(self.end, now + ROUNDING)) - 1, 0)

    def has_last_year(self, origin: int) -> bool:
        return bool(self.end[origin] - self.start[0] >= YEAR)

    def window(self, origin: int, weeks: float) -> Bools:
        return (self.end <= self.end[origin]) & (self.end > self.end[origin] - weeks)

    def busy(self, origin: int, weeks: float) -> Bools:
        """The sale weeks among the last so many. Short peaks that keep coming are ordinary trade."""
        peaks = self._peaks(origin, YEAR / 2)
        events = np.count_nonzero(np.diff(peaks, prepend=False) & peaks)
        recur = events >= priors.RECURRING_PEAKS and peaks @ self.length < 2 * events
        return self._peaks(origin, weeks) & (not recur)

    def _peaks(self, origin: int, weeks: float) -> Bools:
        inside = self.window(origin, weeks)
        quiet = np.sort(self.index[inside])[inside.sum() // 3]
        return inside & (self.index > quiet * self._far(inside))

    def has_dropped(self, origin: int) -> bool:
        """Whether this period is far below every one of the weeks before."""
        before = self.window(origin, priors.LONGEST_SALE_WINDOW) & (self.end < self.end[origin])
        return bool(before.any() and self.index[origin] * self._far(before) < self.index[before].min())

    def _far(self, periods: Bools) -> float:
        """The ratio of two of these periods that marks an event: a sale, and three standard errors."""
        return float(priors.SALE_WEEK + 3 / np.sqrt(np.median(self.units[periods]) + 1))

    def ordinary(self, origin: int, weeks: float) -> float:
        """The mean index without sale weeks. A level that all the latest weeks have left is gone."""
        inside = self.window(origin, weeks) & ~self.busy(origin, weeks)
        mean = self.index[inside] @ self.length[inside] / self.length[inside].sum()
        latest = self.index[self.window(origin, priors.LONGEST_SALE_WINDOW)]
        is_gone = len(latest) > 2 and not latest.min() <= mean <= latest.max()
        return float(np.median(latest) if is_gone else mean)

    def latest(self, origin: int, ordinary: float) -> float:
        """What the last two periods agree on, so that neither one spike nor one short week moves it."""
        pair = self.index[max(origin - 1, 0) : origin + 1]
        agreed = np.clip(ordinary, pair.min(), pair.max())
        if self.busy(origin, priors.LONGEST_SALE_WINDOW)[origin]:  # the height of a sale does not last
            agreed = np.minimum(agreed, priors.SALE_WEEK * ordinary)
        units = self.units[max(origin - 1, 0) : origin + 1].sum()
        return float(ordinary * (agreed / ordinary) ** (units / (units + priors.LEVEL_UNITS)))

    def around(self, values: Floats, times: Floats, origin: int, reach: float) -> Floats:
        """The values near these times, as known at `origin`."""
        middle = (self.start + self.length / 2)[: origin + 1]
        distance = np.abs(times[:, None] - middle) / np.maximum(reach, self.length[: origin + 1])
        weight = np.exp(-(distance**2)) + TINY
        return weight @ values[: origin + 1] / weight.sum(axis=1)

    def forecasts(self, origin: int, times: Floats) -> tuple[Floats, Floats]:
        """At these times: the index without last year, and what following last year in full would add."""
        ordinary = self.ordinary(origin, priors.LOOK_BACK)
        latest = self.latest(origin, ordinary)
        kept = (priors.RISE_KEPT if latest > ordinary else 1.0) ** (times - self.end[origin] + 0.5)
        plain = ordinary * (latest / ordinary) ** kept
        if not self.has_last_year(origin):
            return plain, np.zeros_like(plain)
        return plain, self._likeness(origin, times) * (self._as_last_year(origin, times) - plain)

    def _likeness(self, origin: int, times: Floats) -> Floats:
        """Last year's clearance of 200 styles says little of today's nine. Half or twice as many is alike."""
        then = self.around(self.styles, times - YEAR, origin, 2.0) + 1
        now = self.styles[self.window(origin, priors.TRIAL_WEEKS)].mean() + 1
        return np.minimum(1, 2 * np.minimum(then / now, now / then)) ** 2

    def _as_last_year(self, origin: int, times: Floats) -> Floats:
        """Today's level, times how last year went on from here, as far as that stands clear of the noise."""
        reach = max(1.0, priors.LEVEL_UNITS / (self.units.sum() / self.length.sum() + TINY))
        lately = self.window(origin, priors.TRIAL_WEEKS / 2) & (self.start - YEAR >= self.start[0])
        half_a_year_on = min(origin, int(np.searchsorted(self.end, self.end[origin] - YEAR / 2)))
        now, then = self.ordinary(origin, YEAR / 2), self.ordinary(half_a_year_on, YEAR / 2)
        if lately.any():
            past = self.around(self.index, (self.start + self.length / 2)[lately] - YEAR, origin, reach)
            trust = lately.sum() / (lately.sum() + 0.5)
            then *= (np.median(past) / then) ** trust
            now *= (np.median(self.index[lately]) / now) ** trust
        change = np.log(self.around(self.index, times - YEAR, origin, reach) / then)
        change = np.clip(change, -np.log(priors.WIDEST_SEASON), np.log(priors.WIDEST_SEASON))
        noise = np.median(np.abs(np.diff(np.log(self.index[: origin + 1])))) ** 2 / reach
        return now * np.exp(change**3 / (change**2 + 2 * noise + TINY))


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
            trials.append(
                min(1.0, past.length[origin] / (priors.TRIAL_WEEKS / 2))
                * min(1, length.sum() / priors.TRIAL_WEEKS)
            )
    return np.reshape(errors, (-1, len(settings))), np.array(trials)
