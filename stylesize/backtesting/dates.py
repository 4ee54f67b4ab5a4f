"""The dates that a backtest goes back to, and the history as it stood on each."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.estimation.evidence.filters import only_rows
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError

_WANTED_PAST, _LEAST_PAST = 12, 4  # weeks before the first order


@dataclass(frozen=True)
class OrderDate:
    """An order for the days from `first` up to `end`, both as day numbers, made on all that came before."""

    first: int
    end: int

    @property
    def name(self) -> str:
        return date.fromordinal(self.first).isoformat()

    @property
    def weeks(self) -> float:
        return (self.end - self.first) / 7

    def periods_of(self, history: RangeHistory) -> Bools:
        starts = first_days(history)
        return (starts >= self.first) & (starts < self.end)


def first_days(history: RangeHistory) -> Floats:
    try:
        return np.array([date.fromisoformat(name).toordinal() for name in history.periods], float)
    except ValueError:
        raise InputError(
            "A backtest needs dated sales, and these files have no dates. Add a date column."
        ) from None


def order_dates(history: History, weeks: float, most: int) -> list[OrderDate]:
    """Evenly spread period starts. Each horizon ends on the period boundary nearest to `weeks`."""
    starts = [first_days(each) for each in history.ranges]
    ends = [days + each.period_days for days, each in zip(starts, history.ranges, strict=True)]
    edges = np.unique(np.append(np.concatenate(starts), np.concatenate(ends).max())).astype(int)
    with_a_future = edges[edges + 7 * weeks <= edges[-1] + 3]
    for past in (_WANTED_PAST, _LEAST_PAST):
        if (usable := with_a_future[with_a_future >= edges[0] + 7 * past]).size:
            chosen = usable[np.unique(np.linspace(len(usable) - 1, 0, most).round().astype(int))]
            return [
                OrderDate(int(day), _nearest(edges[edges > day], day + 7 * weeks))
                for day in chosen
                if day < edges[-1]
            ]
    periods = f"{len(edges) - 1} periods" if len(edges) > 2 else "one period"
    raise InputError(
        f"A backtest of {weeks:g}-week orders needs {weeks + _LEAST_PAST:g} weeks of sales in several "
        f"periods. These files have {(edges[-1] - edges[0]) / 7:.0f} weeks in {periods}. "
        "Add earlier sales, or shorten the horizon."
    )


def known_before(history: History, day: int) -> History:
    """Without the later sales and the latest stock count. Prices and the sizes made are the whole files'."""
    cut = (only_rows(each, (first_days(each) < day)[each.period]) for each in history.ranges)
    return History(tuple(replace(each, on_hand=None) for each in cut if each.sold.any()), history.sources)


def _nearest(days: np.ndarray, wanted: float) -> int:
    return int(days[np.abs(days - wanted).argmin()])
