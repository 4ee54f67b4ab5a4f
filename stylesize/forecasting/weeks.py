"""A size range's periods on the calendar of the whole history, counted in weeks."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.forecasting import priors
from stylesize.history import RangeHistory
from stylesize.silence import is_intermittent
from stylesize.tolerances import ROUNDING

A_SEASON = 13.0  # weeks after which a style that is off the shelves is no longer just sold out
_SEPARATE_TRIALS = 3


@dataclass(frozen=True, eq=False)
class Weeks:
    """Periods in time order: `start` counts from the first, and `position` places the range's own periods.

    Periods in which the range has no row are included. Without dates, `first_day` is None.
    """

    start: Floats
    length: Floats
    position: Ints
    first_day: date | None

    def __len__(self) -> int:
        return len(self.start)

    @property
    def end(self) -> Floats:
        """The week at which each period ends."""
        return self.start + self.length

    @property
    def span(self) -> float:
        """The weeks that the history covers."""
        return float(self.end[-1])

    @property
    def has_every_season(self) -> bool:
        """Whether it covers more than a year."""
        return self.span > 4 * A_SEASON

    @property
    def next_day(self) -> date | None:
        """The first day to be forecast."""
        return self.first_day and self.first_day + timedelta(round(7 * self.span))

    @property
    def trial_origins(self) -> list[int]:
        """The latest periods whose trials hardly overlap; in a short history, its middle."""
        times = self.span - priors.TRIAL_WEEKS * np.arange(1, _SEPARATE_TRIALS + 1)
        origins = np.searchsorted(self.end, times[times >= priors.TRIAL_WEEKS / 2] + ROUNDING) - 1
        middle = [len(self) // 2 - 1] if len(self) > 1 else []
        return sorted(set(origins[origins >= 0].tolist())) or middle

    def recency(self, half_life: float, last: int = -1) -> Floats:
        """Weights that halve every `half_life` weeks before period `last`, and are 0 after it."""
        age = self.end[last] - self.end
        return np.where(age >= 0, 0.5 ** (np.maximum(age, 0) / half_life), 0.0)

    def ahead_of(self, origin: int, weeks: float) -> slice:
        """The periods that follow `origin` and start within so many weeks."""
        return slice(origin + 1, max(origin + 2, int(np.searchsorted(self.start, self.end[origin] + weeks))))

    def latest(self, weeks: float) -> slice:
        """The periods that end within the last so many weeks."""
        return slice(int(np.searchsorted(self.end, self.span - weeks + ROUNDING)), None)


@dataclass(frozen=True, eq=False)
class Trading:
    """All that one range's forecast needs of another: its periods, and where it `has_sale` (by store)."""

    periods: tuple[str, ...]
    period_days: Floats
    stores: tuple[str, ...]
    has_sale: Bools


def trading_of(history: RangeHistory) -> Trading:
    """When and where a range sold anything."""
    has_sale = np.zeros((len(history.periods), len(history.stores)), bool)
    selling = np.flatnonzero(history.units_by_row > 0)
    has_sale[history.period[selling], history.store[selling]] = True
    return Trading(history.periods, history.period_days, history.stores, has_sale)


def weeks_of(history: RangeHistory, others: Iterable[Trading] = ()) -> Weeks:
    """The range's calendar. It ends when the `others` do, and a slow range also starts when they do."""
    try:
        own = _periods(history)
        known = {day: days for each in others for day, days in _periods(each).items()} | own
    except ValueError:
        length = history.period_days / 7
        return Weeks(length.cumsum() - length, length, np.arange(len(length)), None)
    units = np.bincount(history.period, history.units_by_row, len(own))
    is_slow = units.mean() < priors.BUSY_UNITS
    first = min(known if is_slow and not history.has_stock else own)
    days = _without_holes({day: days for day, days in known.items() if day >= first})
    start, length = np.array(sorted(days.items())).T
    weeks = Weeks((start - first) / 7, length / 7, np.searchsorted(start, list(own)), date.fromordinal(first))
    selling = np.isin(np.arange(len(weeks)), weeks.position[units > 0])
    is_lumpy = units.sum() >= priors.BUSY_UNITS * selling.sum() and is_intermittent(selling)
    return _from_sale_to_sale(weeks, selling) if is_lumpy and not history.has_stock else weeks


def _from_sale_to_sale(weeks: Weeks, selling: Bools) -> Weeks:
    """Each selling period takes in the silence before it, so that a market day is no sale week.

    The first gets the usual silence. So does the last, with any silence after it that is no longer than the
    longest so far. A longer one stays as it is, to tell that the range has stopped.
    """
    assert weeks.first_day is not None
    ends = weeks.end[selling]
    cycles = np.diff(ends)
    if weeks.span - ends[-1] > cycles.max():
        ends = np.append(ends, weeks.span)
    ends[-1] = weeks.span
    lead_in = max(round(7 * (cycles.mean() - ends[0])), 0)
    length = np.diff(ends + lead_in / 7, prepend=0)
    position = np.searchsorted(ends, weeks.end[weeks.position] - ROUNDING)
    return Weeks(length.cumsum() - length, length, position, weeks.first_day - timedelta(lead_in))


def _periods(history: RangeHistory | Trading) -> dict[int, float]:
    days = [date.fromisoformat(name).toordinal() for name in history.periods]
    return dict(zip(days, history.period_days.tolist(), strict=True))


def _without_holes(periods: dict[int, float]) -> dict[int, float]:
    filled, starts = dict(periods), sorted(periods)
    usual = max(7, round(np.median(list(periods.values()))))
    for day, following in pairwise(starts):
        for start in range(day + round(periods[day]), following, usual):
            filled[start] = min(usual, following - start)
    return filled
