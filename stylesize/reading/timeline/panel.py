"""Sales and stock on one calendar: a cell for each store, period, style and size that had either."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import Skus
from stylesize.cores import on_two_threads
from stylesize.messages import InputError, Note, listing
from stylesize.reading.headers import STOCK_ROLES
from stylesize.reading.ledger.facts import Facts, joined, store_batches, visits_of
from stylesize.reading.ledger.labels import Labels, items_in
from stylesize.reading.ledger.money import Money
from stylesize.reading.text_table import counted
from stylesize.reading.timeline import stock_levels
from stylesize.reading.timeline.cells import PanelCells
from stylesize.reading.timeline.deliveries import are_delivered_at_start, with_opening_worked_back
from stylesize.reading.timeline.periods import Calendar
from stylesize.reading.timeline.stock_levels import Entries, PlacedCounts, Shelf
from stylesize.silence import is_intermittent

_NEVER_IDLE = 10  # usual units a period at which none at all means a missing file


@dataclass(frozen=True, eq=False)
class SalesPanel:
    """`batches` hold the cells, a few stores at a time, with those of the figures "sold", "opening",
    "closing", "received" and "share" (of the period in stock) that the files give.

    By store and period: the units `sold`, and whether there was a closing count (`closed`) or a share
    (`shared`). `revenue` is of the units that are `priced`. None is where the files say nothing.
    """

    batches: list[PanelCells]
    sold: np.ndarray
    closed: Bools | None
    shared: Bools | None
    on_hand: Entries | None
    revenue: Entries
    priced: Entries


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
    parts: dict[str, Entries | PlacedCounts] = {"sold": sales}
    parts |= {name: part for name, part in (("received", received), ("share", shares)) if len(part)}
    closed = shelf.closed if shelf and shelf.closed.any() else None
    if shelf:
        _require_a_match(readings)
        parts["opening"] = shelf.opening
        if closed is not None:
            parts["closing"] = shelf.closing
    batches = _cells(readings, {name: part.within(active) for name, part in parts.items()})
    if shelf and closed is not None:
        batches = _with_full_opening(batches, shelf, readings, deliveries, notes)
    return SalesPanel(
        batches,
        sales.totals(*readings.shape),
        closed,
        shares.present(*readings.shape) if len(shares) else None,
        _on_hand(readings, sales.present(*readings.shape).sum(axis=1) > 0),
        *_takings(readings),
    )


def _cells(readings: Readings, parts: dict[str, Entries | PlacedCounts]) -> list[PanelCells]:
    def summed(stores: range) -> PanelCells | None:
        entries = {name: part.of_stores(stores) for name, part in parts.items()}
        entries = {name: part.take(part.value != 0) for name, part in entries.items()}
        items, periods = len(readings.labels.item_style), len(readings.calendar)
        return PanelCells.summed(entries, items, periods) if any(map(len, entries.values())) else None

    return [cells for cells in on_two_threads(summed, store_batches(readings.facts)) if cells]


def _takings(readings: Readings) -> tuple[Entries, Entries]:
    """The revenue, and the units that it is for, in the same cells."""
    revenue, priced = [], []
    for part in readings.of("sold"):
        if (paid := readings.money.paid.get(part.sheet)) is not None:
            priced.append(part.take((part.value > 0) & ~np.isnan(paid[part.row])))
            revenue.append(replace(priced[-1], value=priced[-1].value * paid[priced[-1].row]))
    return Entries.of(revenue, readings.calendar).summed(), Entries.of(priced, readings.calendar).summed()


def _shelf(readings: Readings, sales: Entries, received: Entries, notes: list[Note]) -> Shelf | None:
    calendar, (stores, periods) = readings.calendar, readings.shape
    counts = readings.of(*STOCK_ROLES)
    before, after = (stock_levels.at_edges(readings.of(role), calendar) for role in ("opening", "closing"))
    edges = np.setdiff1d((before + after).period, [-1])
    if len(received) and len(edges) <= 1:
        start = "the one stock count" if len(edges) else "an empty shelf"
        notes.append(Note("assumption", f"Stock was worked out from receipts and sales, going by {start}."))
        count = before.of_stores(range(stores)) or after.of_stores(range(stores))
        levels = stock_levels.rolled(count, received, sales, periods, readings.facts[0].sheet.table.name)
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
    units = sales.totals(*readings.shape)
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
    counts, sales, labels = readings.of(*STOCK_ROLES), readings.of("sold"), readings.labels
    for what, names, codes in (
        ("store", labels.stores, lambda parts: joined(visits_of(parts), "store")),
        ("style", labels.styles, lambda parts: labels.item_style[items_in(parts, labels)]),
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
    batches: list[PanelCells], shelf: Shelf, readings: Readings, deliveries: str | None, notes: list[Note]
) -> list[PanelCells]:
    worked_back = shelf.closed & ~shelf.opened
    if "received" not in batches[0].figures and not readings.of("opening"):
        is_regular = not readings.calendar.between_counts and not readings.calendar.counted_often
        if deliveries == "start" or (
            deliveries is None and is_regular and are_delivered_at_start(batches, shelf.opened & shelf.closed)
        ):
            text = (
                "Deliveries seem to reach the shelf as a period starts, "
                "so its opening stock is its closing stock plus its sales."
            )
            notes.append(Note("assumption", text))
            worked_back = shelf.closed
    return (
        [with_opening_worked_back(cells, worked_back) for cells in batches] if worked_back.any() else batches
    )


def latest_counts(readings: Readings) -> tuple[list[Facts], Ints]:
    """The rows of each store's latest count, and by store its moment: 0 if it has none."""
    counts = readings.of("closing") or readings.of("opening")
    latest = np.zeros(len(readings.labels.stores), np.int32)
    np.maximum.at(latest, *(joined(visits_of(counts), name) for name in ("store", "day")))
    rows = (part.at(part.rows_of_visits(part.visits.day == latest[part.visits.store])) for part in counts)
    return [part for part in rows if len(part)], latest


def _on_hand(readings: Readings, selling: Bools) -> Entries | None:
    """Each store's latest count, less what it has sold since."""
    counts, latest = latest_counts(readings)
    if not counts:
        return None
    changes = [part.take(selling[part.store]) for part in counts]
    for part in readings.of("sold", "received"):
        since = part.take((part.day >= latest[part.store]) & (latest[part.store] > 0))
        changes.append(replace(since, value=-since.value) if part.role == "sold" else since)
    store, item, units = (joined(changes, name) for name in ("store", "item", "value"))
    lines = Entries(store, np.zeros_like(store), item, units).summed()
    return replace(lines, value=lines.value.astype(np.int32)).take(lines.value > 0)
