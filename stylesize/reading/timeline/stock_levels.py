"""Stock counts placed on the calendar: what each period opened and closed with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.reading import limits
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.ledger.facts import Facts, joined, rows_of_stores, store_batches, visits_of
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
        found = cls.joined(cls(part.store, calendar.period_of(part), part.item, part.value) for part in facts)
        return found.take((found.period >= 0) & (found.period < len(calendar))).by_store()

    @classmethod
    def joined(cls, parts: Iterable["Entries"]) -> "Entries":
        filled = [part for part in parts if len(part)]
        if len(filled) <= 1:
            return filled[0] if filled else cls.none()
        return cls(*map(np.concatenate, zip(*(part._arrays() for part in filled), strict=True)))

    def __len__(self) -> int:
        return len(self.value)

    def take(self, kept: Bools) -> "Entries":
        return self if kept.all() else self._at(kept)

    def by_store(self) -> "Entries":
        return self._at(np.argsort(self.store, kind="stable"))

    def of_stores(self, stores: range) -> "Entries":
        """Of entries that are in the order of their stores."""
        return self._at(rows_of_stores(self.store, stores))

    def present(self, stores: int, periods: int) -> Bools:
        """By store and period: whether there is any entry, even a zero."""
        found = np.zeros((stores, periods), bool)
        found[self.store, self.period] = True
        return found

    def totals(self, stores: int, periods: int) -> np.ndarray:
        """By store and period."""
        cell = self.store.astype(np.int64) * periods + self.period
        return np.bincount(cell, self.value, stores * periods).reshape(stores, periods)

    def within(self, mask: Bools) -> "Entries":
        return self.take(mask[self.store, self.period])

    def summed(self) -> "Entries":
        """One for each store, period and item, in that order."""
        cells = grouped(self.store, self.period, self.item)
        return replace(self._at(cells.first()), value=cells.total(self.value))

    def _at(self, rows: Ints | Bools | slice) -> "Entries":
        return Entries(*(array[rows] for array in self._arrays()))

    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self.store, self.period, self.item, self.value


@dataclass(frozen=True, eq=False)
class PlacedCounts:
    """Tables of counts, and each visit's `store` and the `period` (or edge) that it speaks for.

    The period is -1 for none. Only the visits are placed, which spares copying a year of rows.
    """

    tables: list[Facts]
    store: Ints
    period: Ints

    def __add__(self, other: "PlacedCounts") -> "PlacedCounts":
        both = np.r_[self.store, other.store], np.r_[self.period, other.period]
        return PlacedCounts(self.tables + other.tables, *both)

    def take(self, kept: Bools) -> "PlacedCounts":
        return replace(self, period=np.where(kept, self.period, -1))

    def within(self, mask: Bools) -> "PlacedCounts":
        return self.take(mask[self.store, self.period])

    def present(self, stores: int, periods: int) -> Bools:
        found, is_placed = np.zeros((stores, periods), bool), self.period >= 0
        found[self.store[is_placed], self.period[is_placed]] = True
        return found

    def of_stores(self, stores: range) -> Entries:
        ends = np.cumsum([len(table.visits) for table in self.tables])
        parts = []
        for table, periods in zip(self.tables, np.split(self.period, ends), strict=False):
            visits, rows = rows_of_stores(table.visits.store, stores), table.of_stores(stores)
            period = np.repeat(periods[visits], table.visits.value[visits])
            parts.append(Entries(rows.store, period, rows.item, rows.value).take(period >= 0))
        return Entries.joined(parts)


@dataclass(frozen=True, eq=False)
class Shelf:
    """`opened` and `closed` say by store and period whether there was a count. `own` leaves out the
    counts that were borrowed from the period before or after.
    """

    opening: PlacedCounts | Entries
    closing: PlacedCounts | Entries
    opened: Bools
    closed: Bools
    own: Bools


def place_counts(before: PlacedCounts, after: PlacedCounts, calendar: Calendar, stores: int) -> Shelf:
    """From the opening counts (`before` the sales) and closing counts (`after`), each by edge."""
    periods = len(calendar)
    has_before, has_after = before.present(stores, periods + 1), after.present(stores, periods + 1)
    opening = before + after.within(~has_before)
    closing = after + before.within(~has_after) if calendar.between_counts else after
    return Shelf(
        opening=opening.take(opening.period < periods),
        closing=replace(closing, period=np.maximum(closing.period - 1, -1)),
        opened=(has_before | has_after)[:, :-1],
        closed=(has_after | (has_before & calendar.between_counts))[:, 1:],
        own=has_before[:, :-1] | has_after[:, 1:],
    )


def at_edges(counts: list[Facts], calendar: Calendar) -> PlacedCounts:
    """Each store's count that is nearest to each edge."""
    store, moment = (joined(visits_of(counts), name) for name in ("store", "day"))
    if not counts:
        return PlacedCounts([], store, moment)
    moments = Distinct.of(moment)
    edge = _edges_of(moments.keys, calendar, counts[0].role)[moments.index]
    is_early = moment < calendar.edges[edge]
    distance = 2 * np.abs(moment - calendar.edges[edge]) + is_early  # of two as near, the later wins
    rivals = grouped(store, edge)
    nearest = np.full(len(rivals), distance.max())
    np.minimum.at(nearest, rivals.index, distance)
    return PlacedCounts(counts, store, edge).take(distance == nearest[rivals.index])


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
    batches = ([part.of_stores(stores) for part in counts] for stores in store_batches(counts))
    shares, has_moved = zip(*(_shares_in_stock(batch, calendar) for batch in batches), strict=True)
    return Entries.joined(shares) if any(has_moved) else Entries.none()


def _shares_in_stock(counts: list[Facts], calendar: Calendar) -> tuple[Entries, bool]:
    store, item, moment, units = (joined(counts, name) for name in ("store", "item", "day", "value"))
    period = calendar.period_at(moment)
    visits, taken = grouped(store, period), grouped(store, moment)
    per_visit = np.bincount(visits.index[taken.first()], minlength=len(visits))
    found = grouped(store, moment, item, units > 0).first()
    entries = Entries(
        store[found], period[found], item[found], (units[found] > 0) / per_visit[visits.index[found]]
    )
    has_moved = len(grouped(store, period, item, units)) > len(grouped(store, period, item))
    return entries.take((entries.period >= 0) & (entries.period < len(calendar))), has_moved


def share_from_days(facts: list[Facts], calendar: Calendar, days: Floats) -> Entries:
    found = []
    for part in facts:
        length = part.end - part.day
        part.refuse(part.value > length, "is more days than its period has. Check the column and the dates")
        if length.max() <= 1.5 * days.max():
            period = np.clip(calendar.period_of(part), -1, len(days))
            in_stock = part.value if part.role == "days_in_stock" else length - part.value
            share = in_stock / np.maximum(np.r_[days, 1][period], length)
            is_inside = (period >= 0) & (period < len(days))
            found.append(Entries(part.store, period, part.item, share).take(is_inside))
    return Entries.joined(found).by_store()


def rolled(count: Entries, received: Entries, sold: Entries, periods: int, place: str) -> Entries:
    """Stock at every edge, from receipts and sales. It passes through the one count, or starts at nothing."""
    parts = count, received, sold
    store, item = (np.concatenate([getattr(part, name) for part in parts]) for name in ("store", "item"))
    lines = grouped(store, item)
    limits.require_within(len(lines) * periods, limits.MAX_ROLLED_FIGURES, "stock figures", place)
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
