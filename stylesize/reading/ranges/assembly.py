"""From the panel's cells to one `RangeHistory` per size range."""

import threading
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.catalogue import skus_within
from stylesize.cores import on_two_threads
from stylesize.history import RangeHistory, StockCount
from stylesize.reading import limits
from stylesize.reading.distinct import Distinct, grouped, rows_of_runs
from stylesize.reading.ledger.money import PRICE_DIGITS
from stylesize.reading.ranges.grouping import RangePlan
from stylesize.reading.timeline.cells import PanelCells
from stylesize.reading.timeline.panel import Readings, SalesPanel
from stylesize.reading.timeline.stock_levels import Entries


@dataclass(frozen=True, eq=False)
class _Places:
    """By item: its range, and its style and size within that range."""

    range: Ints
    style: Ints
    size: Ints


class _Room:
    """Counts the figures of all ranges against their limit."""

    _FIX = "Add a category column, so that its sizes fall into smaller ranges, or split the export"

    def __init__(self) -> None:
        self._figures, self._lock = 0, threading.Lock()

    def take(self, figures: int, size_range: str) -> None:
        with self._lock:
            self._figures += figures
            limits.require_within(self._figures, limits.MAX_PANEL_CELLS, "figures", size_range, self._FIX)


def assemble(
    panel: SalesPanel, plans: list[RangePlan], readings: Readings, names: list[str], visitors: Floats | None
) -> list[RangeHistory]:
    """`names` are the periods'. A range with no cells is left out."""
    places, room = _places(plans, readings), _Room()

    def history(number: int) -> RangeHistory | None:
        rows = _Range(panel, number, plans[number], places, readings, room)
        return rows.history(names, visitors) if len(rows.row_keys) else None

    return [each for each in on_two_threads(history, range(len(plans))) if each]


def _places(plans: list[RangePlan], readings: Readings) -> _Places:
    labels = readings.labels
    owner, rank = np.full((2, len(labels.styles)), -1, np.int32)
    position = np.full((len(plans), len(labels.sizes)), -1, np.int32)
    code = {size: number for number, size in enumerate(labels.sizes)}
    for number, plan in enumerate(plans):
        owner[plan.styles], rank[plan.styles] = number, np.arange(len(plan.styles))
        position[number, [code[size] for size in plan.order.sizes]] = np.arange(len(plan.order.sizes))
    of_item = owner[labels.item_style]
    return _Places(of_item, rank[labels.item_style], position[of_item, labels.item_size])


class _Range:
    def __init__(
        self,
        panel: SalesPanel,
        number: int,
        plan: RangePlan,
        places: _Places,
        readings: Readings,
        room: _Room,
    ) -> None:
        self.panel, self.number, self.plan, self.places, self.readings = panel, number, plan, places, readings
        self.grids: dict[str, list[np.ndarray]] = defaultdict(list)
        batches = (cells for cells in panel.batches if (places.range[cells.item] == number).any())
        keys = np.concatenate([np.empty(0, np.int64), *(self._add_rows(cells, room) for cells in batches)])
        self.row_keys, self.style = keys, (keys % len(plan.styles)).astype(np.int32)
        visit = (keys // len(plan.styles)).astype(np.int32)
        self.store, self.period = np.divmod(visit, len(readings.calendar))

    def _row_key(self, store: Ints, period: Ints | int, item: Ints) -> Ints:
        """Sorts as the rows do: by store, period and style."""
        visit = store.astype(np.int64) * len(self.readings.calendar) + period
        return visit * len(self.plan.styles) + self.places.style[item]

    def _add_rows(self, cells: PanelCells, room: _Room) -> Ints:
        """Lays out the cells of this range as rows by sizes, and gives those rows' keys."""
        lines, sizes = self.places.range[cells.item] == self.number, len(self.plan.order.sizes)
        length, item = cells.length[lines], cells.item[lines]
        own = rows_of_runs(cells.starts[lines], length).astype(np.intp)
        keys = np.repeat(self._row_key(cells.store[lines], 0, item), length)
        rows = Distinct.of(keys + cells.period[own] * np.int64(len(self.plan.styles)))
        room.take(len(rows) * sizes, self.plan.name)
        place = rows.index * np.intp(sizes) + np.repeat(self.places.size[item], length)
        for name, values in cells.figures.items():
            grid = np.zeros(len(rows) * sizes, values.dtype)
            grid[place] = values[own]
            self.grids[name].append(grid.reshape(-1, sizes))
        return rows.keys

    def history(self, names: list[str], visitors: Floats | None) -> RangeHistory:
        panel, plan, labels = self.panel, self.plan, self.readings.labels
        on_hand = None if panel.on_hand is None else self._own(panel.on_hand)
        stores, periods = Distinct.of(self.store), Distinct.of(self.period)
        if on_hand is not None:
            stores = Distinct.of(np.r_[self.store, on_hand.store])
        styles = tuple(labels.styles[style] for style in plan.styles)
        return RangeHistory(
            name=plan.name,
            sizes=plan.order.sizes,
            lanes=plan.order.lanes,
            styles=styles,
            stores=tuple(labels.stores[store] for store in stores.keys),
            periods=tuple(names[period] for period in periods.keys),
            period_days=self.readings.days[periods.keys],
            store=stores.index[: len(self.store)],
            period=periods.index,
            style=self.style,
            sold=self._units("sold"),
            price=self.readings.money.price[plan.styles],
            cost=self.readings.money.cost[plan.styles],
            made=plan.made,
            opening=self._units("opening") if "opening" in self.grids else None,
            closing=None if panel.closed is None else self._units("closing", known=panel.closed),
            received=self._units("received") if "received" in self.grids else None,
            in_stock_share=None if panel.shared is None else self._shares(panel.shared),
            paid=self._paid(),
            visitors=None if visitors is None else visitors[np.ix_(stores.keys, periods.keys)],
            on_hand=None if on_hand is None else self._count(on_hand, stores.index[len(self.store) :]),
            skus=skus_within(self.readings.skus, styles, plan.order.sizes),
            currency=self.readings.money.currency,
        )

    def _own(self, entries: Entries) -> Entries:
        return entries.take(self.places.range[entries.item] == self.number)

    def _units(self, name: str, known: Bools | None = None) -> Ints:
        """-1 outside the stores and periods that are `known`."""
        grid = np.concatenate(self.grids.pop(name), dtype=np.int32, casting="unsafe")
        if known is not None:
            grid[~known[self.store, self.period]] = -1
        grid.flags.writeable = False  # or the history would copy it
        return grid

    def _shares(self, known: Bools) -> np.ndarray:
        grid = np.minimum(np.concatenate(self.grids.pop("share"), dtype=np.float32), 1)
        grid[~known[self.store, self.period]] = np.nan
        return grid

    def _paid(self) -> Floats | None:
        if not len(self.panel.priced):
            return None
        revenue, units = self._own(self.panel.revenue), self._own(self.panel.priced)
        keys = Distinct.of(self._row_key(units.store, units.period, units.item))
        paid = np.full(len(self.row_keys), np.nan)
        average = keys.total(revenue.value) / keys.total(units.value)
        paid[np.searchsorted(self.row_keys, keys.keys)] = average.round(PRICE_DIGITS)
        paid.flags.writeable = False
        return paid

    def _count(self, on_hand: Entries, store: Ints) -> StockCount:
        style = self.places.style[on_hand.item]
        rows = grouped(store, style)
        units = np.zeros((len(rows), len(self.plan.order.sizes)), np.int32)
        units[rows.index, self.places.size[on_hand.item]] = on_hand.value
        return StockCount(store[rows.first()], style[rows.first()], units)
