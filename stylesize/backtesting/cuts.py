"""Cutting a history at a past date: what was known then, and the periods that followed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.estimation.evidence.filters import only_rows
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError

LEAST_PAST = 4  # before a cut: weeks for an order, and periods for a season
_WANTED_PAST = 12  # weeks
_DAYS_SHORT = 3  # by which the files may end before a horizon does


@dataclass(frozen=True)
class Cut:
    """A decision made `today` on all that came before, for the days from `first` up to `end`.

    All three are day numbers, as `first_days` gives them.
    """

    today: int
    first: int
    end: int

    @property
    def name(self) -> str:
        """The day of the decision, as an ISO date."""
        return date.fromordinal(self.today).isoformat()

    @property
    def weeks(self) -> float:
        """The horizon."""
        return (self.end - self.first) / 7

    @property
    def lead_weeks(self) -> float:
        """The lead time."""
        return (self.first - self.today) / 7

    def periods_before(self, history: RangeHistory) -> Ints:
        """The periods that were known."""
        return np.flatnonzero(first_days(history) < self.today)

    def periods_within(self, history: RangeHistory) -> Ints:
        """The periods of the horizon."""
        starts = first_days(history)
        return np.flatnonzero((starts >= self.first) & (starts < self.end))

    def known(self, history: History) -> History:
        """Without later sales or a stock count. Full prices and the sizes made are the whole files'."""
        cut = (only_rows(each, rows_in(each, self.periods_before(each))) for each in history.ranges)
        return History(tuple(replace(each, on_hand=None) for each in cut if each.sold.any()), history.sources)


def first_days(history: RangeHistory) -> Ints:
    """Each period's first day as a number. Periods with no dates follow one another from day 1."""
    try:
        return np.array([date.fromisoformat(name).toordinal() for name in history.periods])
    except ValueError:
        return 1 + np.rint(history.period_days.cumsum() - history.period_days).astype(np.int64)


def end_days(history: RangeHistory) -> Ints:
    """The day after each period."""
    return first_days(history) + np.rint(history.period_days).astype(np.int64)


def rows_in(history: RangeHistory, periods: Ints) -> Bools:
    """By row: whether it is of one of these periods."""
    return np.isin(history.period, periods)


def spread_cuts(history: History, weeks: float, most: int, lead_weeks: float = 0.0) -> list[Cut]:
    """At evenly spread period starts. The lead time and the horizon end on the nearest period boundary."""
    if any(each.first_day is None for each in history.ranges):
        raise InputError("A backtest needs dated sales, and these files have no dates. Add a date column.")
    last_day = max(end_days(each)[-1] for each in history.ranges)
    edges = np.unique(np.concatenate([*map(first_days, history.ranges), [last_day]]))
    with_a_future = edges[:-1][edges[:-1] + 7 * (lead_weeks + weeks) <= last_day + _DAYS_SHORT]
    for past in (_WANTED_PAST, LEAST_PAST):
        if (usable := with_a_future[with_a_future >= edges[0] + 7 * past]).size:
            chosen = usable[np.unique(np.linspace(len(usable) - 1, 0, most).round().astype(int))]
            return [_cut_on(int(today), edges, lead_weeks, weeks) for today in chosen]
    periods = f"{len(edges) - 1} periods" if len(edges) > 2 else "one period"
    lead = f" with a lead time of {lead_weeks:g}" if lead_weeks else ""
    raise InputError(
        f"A backtest of {weeks:g}-week orders{lead} needs {lead_weeks + weeks + LEAST_PAST:g} weeks of sales "
        f"in several periods. These files have {(last_day - edges[0]) / 7:.0f} weeks in {periods}. "
        "Add earlier sales, or shorten the horizon."
    )


def back_to_back_cuts(history: RangeHistory, weeks: float, most: int) -> list[Cut]:
    """Seasons of two periods or more, the last of which ends with the history."""
    length = round(7 * weeks / float(np.median(history.period_days)))
    if length < 2:
        return []
    starts, ends = first_days(history).tolist(), end_days(history).tolist()
    origins = range(len(history.periods) - length, LEAST_PAST - 1, -length)[:most]
    return [Cut(starts[origin], starts[origin], ends[origin + length - 1]) for origin in reversed(origins)]


def laid_out(
    history: RangeHistory, by_row: Ints, periods: Ints, stores: Sequence[str] | None, styles: Sequence[str]
) -> Ints:
    """Units by row and size, as periods by stores by styles by sizes. With no `stores`, the chain is one."""
    store = np.zeros(len(history.stores), int) if stores is None else positions(history.stores, stores)
    places = np.array(
        [
            pd.Index(periods).get_indexer(history.period),
            store[history.store],
            positions(history.styles, styles)[history.style],
        ]
    )
    kept = (places >= 0).all(axis=0)
    shape = len(periods), 1 if stores is None else len(stores), len(styles), len(history.sizes)
    units = np.zeros(shape, np.int32)
    np.add.at(units, tuple(places[:, kept]), by_row[kept].astype(np.int32))
    return units


def positions(names: Sequence[str] | pd.Series, among: Sequence[str]) -> Ints:
    """-1 for a name that is not among them."""
    return pd.Index(among, dtype=object).get_indexer(pd.Index(names, dtype=object))


def _cut_on(today: int, edges: Ints, lead_weeks: float, weeks: float) -> Cut:
    first = _nearest(edges[:-1][edges[:-1] >= today], today + 7 * lead_weeks)
    return Cut(today, first, _nearest(edges[edges > first], first + 7 * weeks))


def _nearest(days: Ints, wanted: float) -> int:
    return int(days[np.abs(days - wanted).argmin()])
