"""Stock counts placed on the calendar: what each period opened and closed with."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.reading import limits
from stylesize.reading.ledger.facts import Facts, joined
from stylesize.reading.text_table import Distinct, grouped
from stylesize.reading.timeline.periods import Calendar


@dataclass(frozen=True, eq=False)
class Entries:
    """Numbers by store, period (or the edge that starts it) and item."""

    store: Ints
    period: Ints
    item: Ints
    value: np.ndarray

    @classmethod
    def none(cls) -> "Entries":
        return cls(*np.empty((4, 0), np.int32))

    @classmethod
    def of(cls, facts: list[Facts], calendar: Calendar) -> "Entries":
        """Flows, such as sales or receipts, in the periods they fall in."""
        found = sum((cls(f.store, calendar.period_of(f), f.item, f.value) for f in facts), cls.none())
        return found.take((found.period >= 0) & (found.period < len(calendar)))

    def __len__(self) -> int:
        return len(self.value)

    def __add__(self, other: "Entries") -> "Entries":
        if not len(self) or not len(other):
            return self if len(self) else other
        return Entries(*(np.concatenate(pair) for pair in zip(self._arrays(), other._arrays(), strict=True)))

    def take(self, kept: Bools) -> "Entries":
        return self if kept.all() else Entries(*(array[kept] for array in self._arrays()))

    def shifted(self, periods: int) -> "Entries":
        return Entries(self.store, self.period + np.int32(periods), self.item, self.value)

    def present(self, stores: int, periods: int) -> Bools:
        """By store and period: whether there is any entry, even a zero."""
        found = np.zeros((stores, periods), bool)
        found[self.store, self.period] = True
        return found

    def within(self, mask: Bools) -> "Entries":
        return self.take(mask[self.store, self.period])

    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self.store, self.period, self.item, self.value


@dataclass(frozen=True, eq=False)
class Shelf:
    """`opened` and `closed` say by store and period whether there was a count. `own` leaves out the
    counts that were borrowed from the period before or after.
    """

    opening: Entries
    closing: Entries
    opened: Bools
    closed: Bools
    own: Bools


def place_counts(before: Entries, after: Entries, calendar: Calendar, stores: int) -> Shelf:
    """From the opening counts (`before` the sales) and closing counts (`after`), each by edge."""
    periods = len(calendar)
    has_before, has_after = before.present(stores, periods + 1), after.present(stores, periods + 1)
    opening = before + after.within(~has_before)
    closing = after + before.within(~has_after) if calendar.between_counts else after
    return Shelf(
        opening=opening.take(opening.period < periods),
        closing=closing.take(closing.period > 0).shifted(-1),
        opened=(has_before | has_after)[:, :-1],
        closed=(has_after | (has_before & calendar.between_counts))[:, 1:],
        own=has_before[:, :-1] | has_after[:, 1:],
    )


def at_edges(counts: list[Facts], calendar: Calendar) -> Entries:
    """Each store's count that is nearest to each edge."""
    if not counts:
        return Entries.none()
    store, item, moment = (joined(counts, name) for name in ("store", "item", "day"))
    moments = Distinct.of(moment)
    edge = _edges_of(moments.keys, calendar, counts[0].role)
    entries = Entries(store, edge[moments.index], item, joined(counts, "value"))
    distance = 2 * np.abs(moments.keys - calendar.edges[edge]) + (moments.keys < calendar.edges[edge])
    if len(set(edge.tolist())) == len(edge):
        return entries.take(entries.period >= 0)
    groups = grouped(store, entries.period)
    nearest = np.full(len(groups), distance.max())
    np.minimum.at(nearest, groups.index, distance[moments.index])
    return entries.take((entries.period >= 0) & (distance[moments.index] == nearest[groups.index]))


def _edges_of(moments: Ints, calendar: Calendar, role: str) -> Ints:
    """-1 for a moment too far from the periods to say anything on them."""
    edges = calendar.edges
    if calendar.counted_often:
        edge = (
            np.searchsorted(edges, moments, "right") - 1
            if role == "opening"
            else np.searchsorted(edges, moments)
        )
    else:
        edge = np.abs(moments[:, None] - edges).argmin(axis=1)
    reach = 0 if calendar.counted_often else max(3, np.median(np.diff(edges)) / 4)
    is_near = (moments >= edges[0] - reach) & (moments <= edges[-1] + reach)
    return np.where(is_near, edge, -1).astype(np.int32)


def share_of_counts_in_stock(counts: list[Facts], calendar: Calendar) -> Entries:
    """With several counts in a period, the share of them that found the item. None if stock never moves."""
    store, item, moment, units = (joined(counts, name) for name in ("store", "item", "day", "value"))
    period = calendar.period_at(moment)
    visits, taken = grouped(store, period), grouped(store, moment)
    per_visit = np.bincount(visits.index[taken.first()], minlength=len(visits))
    found = grouped(store, moment, item, units > 0).first()
    entries = Entries(
        store[found], period[found], item[found], (units[found] > 0) / per_visit[visits.index[found]]
    )
    if len(grouped(store, period, item, units)) == len(grouped(store, period, item)):
        return Entries.none()
    return entries.take((entries.period >= 0) & (entries.period < len(calendar)))


def share_from_days(facts: list[Facts], calendar: Calendar, days: Floats) -> Entries:
    found = Entries.none()
    for part in facts:
        length = part.end - part.day
        part.refuse(part.value > length, "is more days than its period has. Check the column and the dates")
        if length.max() <= 1.5 * days.max():
            period = np.clip(calendar.period_of(part), -1, len(days))
            in_stock = part.value if part.role == "days_in_stock" else length - part.value
            share = in_stock / np.maximum(np.r_[days, 1][period], length)
            found += Entries(part.store, period, part.item, share).take((period >= 0) & (period < len(days)))
    return found


def rolled(count: Entries, received: Entries, sold: Entries, periods: int, place: str) -> Entries:
    """Stock at every edge, from receipts and sales. It passes through the one count, or starts at nothing."""
    parts = count, received, sold
    store, item = (np.concatenate([getattr(part, name) for part in parts]) for name in ("store", "item"))
    lines = grouped(store, item)
    limits.require_within(len(lines) * periods, limits.MAX_PANEL_CELLS // 3, "stock figures", place)
    counted, arrived, left = np.split(lines.index, np.cumsum([len(count), len(received)]))
    level = np.zeros((len(lines), periods + 1), np.int32)
    np.add.at(level, (arrived, received.period + 1), received.value)
    np.add.at(level, (left, sold.period + 1), -sold.value)
    level = np.cumsum(level, axis=1, dtype=np.int32)
    edge = int(count.period[0]) if len(count) else 0
    level += (np.bincount(counted, count.value, len(lines)).astype(np.int32) - level[:, edge])[:, None]
    level[:, edge:] -= np.minimum(np.minimum.accumulate(level[:, edge:], axis=1), 0)
    line, period = np.nonzero(level > 0)
    first = lines.first()[line]
    return Entries(store[first], period.astype(np.int32), item[first], level[line, period])
