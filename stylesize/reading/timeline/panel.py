"""Sales and stock on one calendar: a cell for each store, period, style and size that had either."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import Skus
from stylesize.messages import InputError, Note, listing
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.ledger.facts import Facts, Labels, joined
from stylesize.reading.ledger.money import Money
from stylesize.reading.text_table import counted, grouped
from stylesize.reading.timeline import stock_levels
from stylesize.reading.timeline.periods import Calendar
from stylesize.reading.timeline.stock_levels import Entries, Shelf
from stylesize.silence import is_intermittent

_NEVER_IDLE = 10  # usual units a period at which none at all means a missing file
_AS_IF_THERE = 0.8  # deliveries that sell this well against stock already there came at the start


@dataclass(frozen=True, eq=False)
class SalesPanel:
    """Arrays by cell, None where the files say nothing. `closed` is by store and period."""

    store: Ints
    period: Ints
    item: Ints
    sold: Ints
    on_hand: Entries | None = None
    opening: Ints | None = None
    closing: Ints | None = None
    closed: Bools | None = None
    received: Ints | None = None
    share: Floats | None = None
    shared: Bools | None = None
    revenue: Floats | None = None
    priced: Ints | None = None


@dataclass(frozen=True, eq=False)
class Readings:
    """All that was read. The stock counts in `facts` are dated by their moments."""

    facts: list[Facts]
    labels: Labels
    calendar: Calendar
    days: Floats
    money: Money
    skus: Skus

    def of(self, *roles: str) -> list[Facts]:
        return [part for part in self.facts if part.role in roles]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.labels.stores), len(self.calendar)


def build_panel(readings: Readings, deliveries: str | None, notes: list[Note]) -> SalesPanel:
    sales = Entries.of(readings.of("sold"), readings.calendar)
    received = Entries.of(readings.of("received"), readings.calendar)
    shelf = _shelf(readings, sales, received, notes)
    shares = _shares(readings)
    active = _active(readings, sales, shelf, shares, notes)
    parts = {"sold": sales, "received": received, "share": shares, **_takings(readings)}
    parts |= {"opening": shelf.opening, "closing": shelf.closing} if shelf else {}
    panel = _summed(
        {
            name: part.take(part.value != 0).within(active)
            for name, part in parts.items()
            if len(part) or name == "opening"
        }
    )
    if len(shares):
        panel = replace(panel, shared=shares.present(*readings.shape))
    if shelf:
        _require_a_match(readings)
        panel = _with_full_opening(panel, shelf, readings, deliveries, notes)
    return replace(panel, on_hand=_on_hand(readings, sales.present(*readings.shape).sum(axis=1) > 0))


def _summed(parts: dict[str, Entries]) -> SalesPanel:
    store, period, item = (
        np.concatenate([getattr(p, name) for p in parts.values()]) for name in ("store", "period", "item")
    )
    cells = grouped(store, period, item)
    first = cells.first()
    indexes = np.split(cells.index, np.cumsum([len(part) for part in parts.values()])[:-1])
    totals = {}
    for (name, part), index in zip(parts.items(), indexes, strict=True):
        total = np.bincount(index, part.value, len(cells))
        if part.value.dtype.kind == "i" and total.max(initial=0) >= 2**31:
            raise InputError(
                "One size of one style adds up to over 2 billion units in a period. Check the unit columns."
            )
        totals[name] = total.astype(part.value.dtype)
    return SalesPanel(store[first], period[first], item[first], **totals)  # type: ignore[arg-type]


def _takings(readings: Readings) -> dict[str, Entries]:
    revenue = priced = Entries.none()
    for part in readings.of("sold"):
        if (paid := readings.money.paid.get(part.sheet)) is not None:
            part = part.take((part.value > 0) & ~np.isnan(paid[part.row]))
            revenue += Entries.of([replace(part, value=part.value * paid[part.row])], readings.calendar)
            priced += Entries.of([part], readings.calendar)
    return {"revenue": revenue, "priced": priced}


def _shelf(readings: Readings, sales: Entries, received: Entries, notes: list[Note]) -> Shelf | None:
    calendar, (stores, periods) = readings.calendar, readings.shape
    counts = readings.of(*STOCK_ROLES)
    before, after = (stock_levels.at_edges(readings.of(role), calendar) for role in ("opening", "closing"))
    edges = np.unique(np.r_[np.unique(before.period), np.unique(after.period)])
    if len(received) and len(edges) <= 1:
        start = "the one stock count" if len(edges) else "an empty shelf"
        notes.append(Note("assumption", f"Stock was worked out from receipts and sales, going by {start}."))
        levels = stock_levels.rolled(
            before or after, received, sales, periods, readings.facts[0].sheet.table.name
        )
        everywhere = np.ones((stores, periods), bool)
        return Shelf(
            levels.take(levels.period < periods), Entries.none(), everywhere, ~everywhere, everywhere
        )
    is_late = len(edges) == 1 and not calendar.between_counts and edges[0] > max(periods / 2, 2)
    is_only_current = is_late or (edges.tolist() == [periods] and periods > 1)
    if counts and (is_only_current or not len(edges)):
        text = (
            "The stock was counted only outside the dates of the sales, or near their end, "
            "so it serves only as stock on hand."
        )
        notes.append(Note("warning", text))
    if is_only_current or not len(edges):
        return None
    return stock_levels.place_counts(before, after, calendar, stores)


def _shares(readings: Readings) -> Entries:
    if given := readings.of("days_in_stock") or readings.of("days_out_of_stock"):
        return stock_levels.share_from_days(given, readings.calendar, readings.days)
    counts = readings.of("opening") or readings.of("closing")
    if readings.calendar.counted_often:
        return stock_levels.share_of_counts_in_stock(counts, readings.calendar)
    return Entries.none()


def _active(
    readings: Readings, sales: Entries, shelf: Shelf | None, shares: Entries, notes: list[Note]
) -> Bools:
    """The stores and periods that the sales cover. Stock without sales lines is no sales, or a gap."""
    reported = sales.present(*readings.shape)
    stocked = shares.present(*readings.shape) | (shelf.own if shelf else False)
    units = np.bincount(
        sales.store.astype(np.int64) * reported.shape[1] + sales.period, sales.value, reported.size
    ).reshape(reported.shape)
    periods = np.flatnonzero(reported.any(axis=0))
    inside = np.isin(np.arange(reported.shape[1]), np.arange(periods[0], periods[-1] + 1))
    is_busy = units.sum(axis=1) >= _NEVER_IDLE * np.maximum(reported.sum(axis=1), 1)
    chain_gap = ~reported.any(axis=0) & (units.sum() >= _NEVER_IDLE * len(periods))
    selling = reported.sum(axis=1) > 0
    if idle := [readings.labels.stores[store] for store in np.flatnonzero(stocked.any(axis=1) & ~selling)]:
        notes.append(
            Note(
                "info",
                f"{listing(idle)} had stock but no sales at all, so they are no stores: warehouses, perhaps.",
            )
        )
    unreported = stocked & ~reported & inside & selling[:, None]
    is_missing = (is_busy[:, None] | chain_gap) & ~is_intermittent(reported.T)[:, None]
    gaps = unreported & (is_missing | (readings.days == 0))
    if gaps.any():
        store, period = np.argwhere(gaps)[0]
        example = f"'{readings.labels.stores[store]}' from {readings.calendar.names[period]}"
        text = (
            f"{counted(gaps.sum(), 'store period')} with stock but no sales lines count as gaps, "
            f"not as zero sales (the first is {example})."
        )
        notes.append(Note("assumption", text))
    return reported | (unreported & ~gaps)


def _require_a_match(readings: Readings) -> None:
    counts, sales = readings.of(*STOCK_ROLES), readings.of("sold")
    for what, names, codes in (
        ("store", readings.labels.stores, lambda parts: joined(parts, "store")),
        ("style", readings.labels.styles, lambda parts: readings.labels.item_style[joined(parts, "item")]),
    ):
        in_stock, in_sales = (
            np.bincount(codes(parts), minlength=len(names)) > 0 for parts in (counts, sales)
        )
        if counts and not (in_stock & in_sales).any():
            raise InputError(
                f"No {what} in {counts[0].sheet.table.name} (such as '{names[in_stock.argmax()]}') is in "
                f"{sales[0].sheet.table.name} (such as '{names[in_sales.argmax()]}'). "
                f"Use the same {what} names in both."
            )


def _with_full_opening(
    panel: SalesPanel, shelf: Shelf, readings: Readings, deliveries: str | None, notes: list[Note]
) -> SalesPanel:
    """Where only the closing stock is known, the period opened with that and what it sold."""
    if panel.opening is None or not shelf.closed.any():
        return panel
    closing = np.zeros_like(panel.sold) if panel.closing is None else panel.closing
    available = np.maximum(closing + panel.sold - (0 if panel.received is None else panel.received), 0)
    opened, closed = (known[panel.store, panel.period] for known in (shelf.opened, shelf.closed))
    derived = closed & ~opened
    if panel.received is None and not readings.of("opening"):
        is_regular = not readings.calendar.between_counts and not readings.calendar.counted_often
        if deliveries == "start" or (
            deliveries is None and is_regular and _delivered_at_start(panel, available, opened & closed)
        ):
            text = (
                "Deliveries seem to reach the shelf as a period starts, "
                "so its opening stock is its closing stock plus its sales."
            )
            notes.append(Note("assumption", text))
            derived = closed
    return replace(
        panel, opening=np.where(derived, available, panel.opening), closing=closing, closed=shelf.closed
    )


def _delivered_at_start(panel: SalesPanel, available: Ints, known: Bools) -> bool:
    """Whether sizes that came back into stock sold as often as sizes that were there all period."""
    assert panel.opening is not None
    held, restocked = known & (panel.opening > 0), known & (panel.opening == 0) & (available > 0)
    sells = panel.sold > 0
    if not (sells & restocked).any():
        return bool((known & (panel.sold > panel.opening)).any())
    usual = sells[held].mean() if held.any() else 0.0
    expected = np.full(len(sells), usual)
    for code in (panel.item, panel.store):
        seen, fitted = (np.bincount(code, values * held) for values in (sells, expected))
        expected = np.minimum(expected * ((seen + 1) / (fitted + 1))[code], 1)
    foreseen = expected[restocked].sum()
    return bool(sells[restocked].sum() >= _AS_IF_THERE * foreseen - np.sqrt(foreseen))


def _on_hand(readings: Readings, selling: Bools) -> Entries | None:
    """Each store's latest count, less what it has sold since."""
    counts = readings.of("closing") or readings.of("opening")
    if not counts:
        return None
    found = Entries(*(joined(counts, name) for name in ("store", "day", "item", "value")))
    latest = np.zeros(len(selling), np.int32)
    np.maximum.at(latest, found.store, found.period)
    found = found.take((found.period == latest[found.store]) & selling[found.store])
    for part in readings.of("sold", "received"):
        since = part.take((part.day >= latest[part.store]) & (latest[part.store] > 0))
        found += Entries(since.store, since.day, since.item, since.value * (-1 if part.role == "sold" else 1))
    lines = grouped(found.store, found.item)
    first, units = lines.first(), lines.total(found.value).astype(np.int32)
    return Entries(found.store[first], found.period[first], found.item[first], units).take(units > 0)
