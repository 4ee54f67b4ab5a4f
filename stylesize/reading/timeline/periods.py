"""The periods of the history: weeks or months of sales, or the intervals between rarer stock counts."""

import datetime as dt
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.reading import limits
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.ledger.facts import Facts, days_of, joined, visits_of
from stylesize.reading.values.dates import MONTH, day_name, end_of, month_start

_MONDAY = 1
_UNEVEN = 0.25  # of the counted days: more would be left with no stock on record than a gap should leave
_BUSY_DAY = 20  # units a day at which a day without sales means that the export has ended


@dataclass(frozen=True, eq=False)
class Calendar:
    """Period p runs from day `edges[p]` up to `edges[p + 1]`.

    `between_counts`: the edges are stock counts. `counted_often`: a period holds several counts.
    """

    edges: Ints
    between_counts: bool = False
    counted_often: bool = False

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def names(self) -> list[str]:
        return [day_name(day) for day in self.edges[:-1].tolist()]

    def period_at(self, day: Ints) -> Ints:
        """-1 or the number of periods for a day outside them."""
        days = Distinct.of(day)
        return (np.searchsorted(self.edges, days.keys, side="right") - 1).astype(np.int32)[days.index]

    def period_of(self, facts: Facts) -> Ints:
        """By the middle of the days that each row covers."""
        start, end = self.covered(facts)
        return self.period_at((start + end - 1) // 2)

    def covered(self, facts: Facts) -> tuple[Ints, Ints]:
        """A week booked to a month is cut at that month's ends, where the counts are."""
        start, end = facts.day, facts.end
        if not self.between_counts or facts.dating is None or facts.dating.month is None:
            return start, end
        months = Distinct.of(facts.dating.month[facts.row])
        first = months.keys[months.index]
        last = np.array([end_of(day, MONTH) for day in months.keys.tolist()])[months.index]
        cut = (first < end) & (last > start)
        return np.where(cut, np.maximum(start, first), start), np.where(cut, np.minimum(end, last), end)


def make_calendar(
    sales: list[Facts], counts: list[Facts], week_start: int | None, has_receipts: bool
) -> Calendar:
    """`counts` are dated by their moments. `week_start` is the first day of any week of visitor counts."""
    counts = visits_of(counts)
    step = max(7, *(part.span for part in sales))
    first, end = int(joined(sales, "day").min()), int(joined(sales, "end").max())
    pairs = _successive_counts(counts)
    gap = _days_between_counts(pairs)
    beside_sales = any(part.sheet.has("sold") and part.span > 1 for part in counts)
    moments = Distinct.of(joined(counts, "day"))
    is_early = len(moments) == 1 and moments.keys[0] < min(end - step * 1.5, (first + end) / 2)
    opens_history = is_early and not has_receipts
    is_uneven = gap >= 0.5 * step and _share_in_long_gaps(pairs, 1.5 * step, first, end) >= _UNEVEN
    if not beside_sales and (gap > 1.5 * step or opens_history or is_uneven):
        shortest = np.quantile(pairs[1] - pairs[0], 0.1, method="lower") if gap else end - first + step
        edges = _count_edges(counts, gap or shortest, max(shortest / 2, 3), first, end)
        calendar = Calendar(edges, between_counts=True)
    else:
        often = (0 < gap < 0.6 * step) or any(
            part.sheet.has("sold") and part.span == 1 and gap < 7 for part in counts
        )
        rows_by_moment = moments.total(joined(counts, "value"))
        anchor = moments.keys[rows_by_moment.argmax()] if counts and not often else week_start
        calendar = Calendar(
            _sales_edges(sales, step, first, end, anchor or _first_weekday(counts, sales)),
            counted_often=often,
        )
    fix = "Check the dates, or export a shorter time"
    limits.require_within(len(calendar), limits.MAX_PERIODS, "periods", sales[0].sheet.table.name, fix)
    return calendar


def _first_weekday(counts: list[Facts], sales: list[Facts]) -> int:
    """Weeks start on Monday, unless an unbroken run of daily counts fills whole weeks from another day."""
    days = days_of(counts)
    first = int(joined(sales, "day").min())
    is_unbroken = len(days) >= 7 and len(days) == days[-1] - days[0] + 1
    return first if is_unbroken and (joined(sales, "end").max() - first) % 7 == 0 else _MONDAY


def _days_between_counts(pairs: tuple[Ints, Ints]) -> float:
    """The usual gap between one store's counts; 0 if none is counted twice."""
    earlier, later = pairs
    return float(np.quantile(later - earlier, 0.5, method="lower")) if len(later) else 0.0


def _successive_counts(counts: list[Facts]) -> tuple[Ints, Ints]:
    """The days of each pair of counts that follow one another in one store."""
    store, day = joined(counts, "store"), joined(counts, "day")
    first = grouped(store, day).first()
    is_pair = np.diff(store[first]) == 0
    return day[first][:-1][is_pair], day[first][1:][is_pair]


def _share_in_long_gaps(pairs: tuple[Ints, Ints], long: float, first: int, end: int) -> float:
    """Of the days of sales between counts, as when monthly counts give way to weekly ones."""
    earlier, later = pairs
    days = np.clip(later, first, end) - np.clip(earlier, first, end)
    return float(days[later - earlier > long].sum() / max(days.sum(), 1))


def _sales_edges(sales: list[Facts], step: int, first: int, end: int, anchor: int) -> Ints:
    coarse = [part for part in sales if part.span == step]
    if step == MONTH:
        edges = [month_start(first)]
        while edges[-1] < end:
            edges.append(end_of(edges[-1], MONTH))
        return np.array(edges)
    if step > 7:
        starts = days_of(coarse)
        return np.unique([first, *starts, *(a + step for a, b in pairwise(starts) if b - a >= 2 * step), end])
    anchor = int(joined(coarse, "day").min()) if coarse else anchor
    return np.arange(first - (first - anchor) % 7, end + 7 - (end - anchor - 1) % 7, 7)


def _count_edges(counts: list[Facts], gap: float, near: float, first: int, end: int) -> Ints:
    """Stores counted within `near` days share an edge: the day on which most were counted."""
    store, day = joined(counts, "store"), joined(counts, "day")
    moments = Distinct.of(day[grouped(store, day).first()])
    edges: list[int] = []
    for moment in moments.keys[np.argsort(-moments.total(), kind="stable")].tolist():
        if all(abs(moment - edge) > near for edge in edges):
            edges.append(moment)
    low, high = min(edges), max(edges)
    # Sales far from any count get periods of their own, with no stock on record.
    outer = [max(first, low - round(gap)), first, min(end, high + round(gap)), end]
    return np.unique([*edges, *(day for day in outer if not low <= day <= high)])


def days_covered(calendar: Calendar, sales: list[Facts]) -> Floats:
    """Each period's length, less the weeks in it that no sales file covers."""
    lengths = np.diff(calendar.edges).astype(float)
    if any(part.span == 1 for part in sales):
        return _without_unreported_ends(calendar, sales, lengths)
    if not calendar.between_counts:
        return _within_booked_months(calendar, sales, lengths)
    start, end = (np.concatenate(days) for days in zip(*map(calendar.covered, sales), strict=True))
    first = grouped(start, end).first()
    period = calendar.period_at((start[first] + end[first] - 1) // 2)
    return np.bincount(period, end[first] - start[first], len(calendar)).astype(float)


def _without_unreported_ends(calendar: Calendar, sales: list[Facts], lengths: Floats) -> Floats:
    days = days_of(sales)
    is_busy = joined(sales, "value").sum() >= _BUSY_DAY * (days[-1] - days[0] + 1)
    if is_busy and len({dt.date.fromordinal(day).weekday() for day in days.tolist()}) >= 6:
        reported = np.diff(np.clip(calendar.edges, days[0], joined(sales, "end").max())).astype(float)
        return np.where((reported > 0) & (reported < lengths - 1), reported, lengths)
    return lengths


def _within_booked_months(calendar: Calendar, sales: list[Facts], lengths: Floats) -> Floats:
    """Where weeks are split between months, the last one ends with the last month in the files."""
    months = [part.dating.month[part.row] for part in sales if part.dating and part.dating.month is not None]
    if len(months) < len(sales):
        return lengths
    week, month = joined(sales, "day"), np.concatenate(months)
    if len(grouped(week, month).first()) == len(Distinct.of(week).keys):  # no week is split
        return lengths
    days = end_of(int(month.max()), MONTH) - calendar.edges[-2]
    return np.append(lengths[:-1], days) if 0 < days < lengths[-1] else lengths
