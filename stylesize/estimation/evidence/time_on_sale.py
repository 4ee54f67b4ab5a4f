"""When stores were open and styles on sale, where only sales are on record.

A sales file has no row for a week in which nothing sold, yet that week is evidence: one unit in twelve weeks
is not one a week. So a stretch with no sale counts as time on sale, unless it is too long to be chance. A
store was closed, or its sales are missing, if at its own average pace it would have sold seven units in the
stretch. A style was not yet launched if it would have sold three before its first sale. Once launched, a
style stays on sale to the end: whether it has stopped is for the forecast to say.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.evidence.shelves import OpenShelves, Shelves, split_traffic, sum_by
from stylesize.history import RangeHistory


@dataclass(frozen=True)
class DaySpan:
    """From the day `first` up to, but without, the day `end`, as ordinals."""

    first: float
    end: float


@dataclass(frozen=True, eq=False)
class TimeOnSale:
    """`shelves` include those that were open and sold nothing, and so have no rows.

    Stretches in which the whole range sold nothing are periods too, numbered after the history's own.
    `offered` is styles by all these periods.
    """

    shelves: OpenShelves
    offered: Bools


def day_span(histories: Iterable[RangeHistory]) -> DaySpan | None:
    """The days that the histories cover between them, or None if none has dates."""
    dated = [(starts, each) for each in histories if (starts := _first_days(each)) is not None]
    if not dated:
        return None
    return DaySpan(
        min(starts[0] for starts, _ in dated),
        max(starts[-1] + each.period_days[-1] for starts, each in dated),
    )


def time_on_sale(
    history: RangeHistory, shelves: Shelves, unfiltered: RangeHistory, span: DaySpan | None
) -> TimeOnSale:
    """`shelves` are the history's own. `span` is of all ranges: the others show that the stores traded on."""
    weeks, in_time_order = _periods_with_gaps(history, span)
    shape = (len(history.stores), len(weeks))
    has_rows, units = np.zeros(shape, bool), np.zeros(shape)
    has_rows[shelves.store, shelves.period], units[shelves.store, shelves.period] = True, shelves.units
    is_open = np.zeros(shape, bool)
    is_open[:, in_time_order] = _open(has_rows[:, in_time_order], weeks[in_time_order], units.sum(axis=1))
    visitors = _visitors(history, shelves, weeks)
    if visitors is not None:
        is_open &= visitors > 0
    store, period = np.nonzero(is_open)
    open_shelves = OpenShelves(
        store=store,
        period=period,
        weeks=weeks[period],
        units=units[is_open],
        visitors=None if visitors is None else visitors[is_open],
    )
    offered = np.zeros((len(history.styles), len(weeks)), bool)
    traffic = (units if visitors is None else visitors * is_open).sum(axis=0)
    offered[:, in_time_order] = _launched(history, traffic, in_time_order)
    offered[:, : len(history.periods)] &= ~_filtered_out(history, unfiltered)
    return TimeOnSale(open_shelves, offered[:, : period.max() + 1])


def _first_days(history: RangeHistory) -> Floats | None:
    try:
        return np.array([date.fromisoformat(name).toordinal() for name in history.periods], float)
    except ValueError:
        return None


def _periods_with_gaps(history: RangeHistory, span: DaySpan | None) -> tuple[Floats, Ints]:
    """The weeks in each period and then in each gap between them, and the order of them all in time."""
    starts, days = _first_days(history), history.period_days
    if starts is None or span is None:
        return days / 7, np.arange(len(days))
    gap_starts = np.append(span.first, starts + days)
    gap_days = np.append(starts, span.end) - gap_starts
    real = gap_days >= days.min() / 2  # less is a rounding of the periods' lengths
    return np.append(days, gap_days[real]) / 7, np.argsort(np.append(starts, gap_starts[real]), kind="stable")


def _open(has_rows: Bools, weeks: Floats, units: Floats) -> Bools:
    """Stores by periods in time order. `units` is by store."""
    stretch = has_rows.cumsum(axis=1) + (len(weeks) + 1) * np.arange(len(units))[:, None]
    stretch_weeks = sum_by(stretch.ravel(), (~has_rows * weeks).ravel())[stretch]
    units_missed = units[:, None] * stretch_weeks / weeks.sum()
    return has_rows | (units_missed < priors.UNITS_MISSED_IF_CLOSED)


def _visitors(history: RangeHistory, shelves: Shelves, weeks: Floats) -> Floats | None:
    """Stores by periods: the count, or where there is none the store's usual traffic."""
    if shelves.visitors is None or history.visitors is None:
        return None
    usual = split_traffic(shelves.store, shelves.period, shelves.weeks, shelves.visitors)
    gaps = len(weeks) - len(history.periods)
    counts = np.pad(history.visitors, ((0, 0), (0, gaps)), constant_values=np.nan)
    visitors = np.where(
        np.isnan(counts), np.outer(usual.weekly, weeks * np.append(usual.index, np.ones(gaps))), counts
    )
    visitors[shelves.store, shelves.period] = shelves.visitors
    return visitors


def _launched(history: RangeHistory, traffic: Floats, in_time_order: Ints) -> Bools:
    """Styles by periods in time order. `traffic` is by period, on any scale."""
    since_first_row = np.maximum.accumulate(_listed(history, len(traffic))[:, in_time_order], axis=1)
    share_before = ~since_first_row @ traffic[in_time_order] / traffic.sum()
    units_missed = sum_by(history.style, history.units_by_row) * share_before
    return since_first_row | (units_missed < priors.UNITS_MISSED_IF_NOT_LAUNCHED)[:, None]


def _filtered_out(history: RangeHistory, unfiltered: RangeHistory) -> Bools:
    """Styles by periods: where the markdown filter removed a style's sales, it did not sell nothing."""
    styles = pd.Index(unfiltered.styles).get_indexer(pd.Index(history.styles))
    periods = pd.Index(unfiltered.periods).get_indexer(pd.Index(history.periods))
    before = _listed(unfiltered, len(unfiltered.periods))[np.ix_(styles, periods)]
    return before & ~_listed(history, len(periods))


def _listed(history: RangeHistory, periods: int) -> Bools:
    listed = np.zeros((len(history.styles), periods), bool)
    listed[history.style, history.period] = True
    return listed
