"""Sales and stock history, as read from files or generated."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints, added_later, content_digest, frozen
from stylesize.catalogue import Skus
from stylesize.cores import on_two_threads
from stylesize.inventory import Inventory
from stylesize.inventory.owned import count_lines
from stylesize.messages import InputError, Note, listing
from stylesize.product_facts import Products
from stylesize.range_names import range_named

_ARRAY_TYPES = {
    "period_days": float,
    "store": np.int32,
    "period": np.int32,
    "style": np.int32,
    "sold": np.int32,
    "price": float,
    "cost": float,
    "made": bool,
    "opening": np.int32,
    "closing": np.int32,
    "received": np.int32,
    "in_stock_share": np.float32,
    "paid": float,
    "visitors": float,
}


@dataclass(frozen=True, eq=False)
class StockCount:
    """Units on hand at the latest count: a row per store and style, a column per size."""

    store: Ints
    style: Ints
    units: Ints


@dataclass(frozen=True, eq=False)
class RangeHistory:
    """One size range's history. It is sparse: a row per store, period and style that had stock or sales.

    `store`, `period` and `style` index the labels; rows are unique and sorted in that order. A store and
    period with no row is a gap. Periods are in time order, named by their first day (ISO) when dated.

    By row and size: `sold` (before returns), and, where known, `opening` stock (None: sales only),
    `closing` stock as counted (-1: not counted), units `received`, and `in_stock_share` of the period
    (NaN: not given). `paid` is a row's average unit price (NaN: none). `visitors` is stores by periods
    (NaN: not counted). `price` (full price) and `cost` are per style (NaN: unknown).
    `made` and `lanes` are as in `Market`. `currency` is a code such as EUR.
    """

    name: str
    sizes: tuple[str, ...]
    lanes: tuple[int, ...]
    styles: tuple[str, ...]
    stores: tuple[str, ...]
    periods: tuple[str, ...]
    period_days: Floats
    store: Ints
    period: Ints
    style: Ints
    sold: Ints
    price: Floats
    cost: Floats
    made: Bools
    opening: Ints | None = None
    closing: Ints | None = None
    received: Ints | None = None
    in_stock_share: Floats | None = None
    paid: Floats | None = None
    visitors: Floats | None = None
    on_hand: StockCount | None = None
    skus: Skus | None = added_later(repr=False)
    currency: str | None = added_later()

    def __post_init__(self) -> None:
        for name, dtype in _ARRAY_TYPES.items():
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, frozen(values, dtype))
        for name, shape in self._shapes().items():
            if (values := getattr(self, name)) is not None and values.shape != shape:
                raise InputError(f"Size range '{self.name}': {name} is {values.shape}, not {shape}.")
        for index, labels in (
            (self.store, self.stores),
            (self.period, self.periods),
            (self.style, self.styles),
        ):
            if index.size and not 0 <= index.min() <= index.max() < len(labels):
                raise InputError(
                    f"Size range '{self.name}': a row points past its stores, periods or styles."
                )

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        rows, sizes, styles = len(self.store), len(self.sizes), len(self.styles)
        return {
            **dict.fromkeys(("period", "style", "paid"), (rows,)),
            **dict.fromkeys(("sold", "opening", "closing", "received", "in_stock_share"), (rows, sizes)),
            **dict.fromkeys(("price", "cost"), (styles,)),
            "made": (styles, sizes),
            "period_days": (len(self.periods),),
            "visitors": (len(self.stores), len(self.periods)),
        }

    @cached_property
    def digest(self) -> str:
        return content_digest(self)

    @property
    def store_names(self) -> tuple[str, ...]:
        return self.stores

    @property
    def first_day(self) -> str | None:
        """The day after it ends, as an ISO date. None if its periods are no dates."""
        try:
            last = date.fromisoformat(self.periods[-1])
        except ValueError:
            return None
        return (last + timedelta(round(self.period_days[-1]))).isoformat()

    @property
    def has_stock(self) -> bool:
        return self.opening is not None or self.in_stock_share is not None

    @cached_property
    def units_by_size(self) -> Ints:
        return frozen(np.einsum("rs->s", self.sold, dtype=np.int64), np.int64)

    @cached_property
    def units_by_row(self) -> Ints:
        return frozen(np.einsum("rk->r", self.sold, dtype=np.int32), np.int32)

    @cached_property
    def opened_in_stock(self) -> Bools:
        """By row and size. Without stock data, every size the style is made in."""
        if self.opening is not None:
            return self.opening > 0
        if self.in_stock_share is not None:
            return self.in_stock_share > 0
        return self.made[self.style]

    @cached_property
    def stock_on_record(self) -> Bools:
        """By row and size: something besides a sale shows that the size was there during the period."""
        return self._on_record(slice(None), slice(None))

    @cached_property
    def sales_without_stock(self) -> tuple[Ints, Ints]:
        """The row and the size of each figure in `sold_without_stock`."""
        row, size = np.divmod(np.flatnonzero(self.sold > 0), len(self.sizes))
        is_unstocked = ~self._on_record(row, size)
        return row[is_unstocked], size[is_unstocked]

    def _on_record(self, row: Ints | slice, size: Ints | slice) -> Bools:
        if not self.has_stock:
            return self.made[self.style[row], size]
        evidence = (self.opening, self.closing, self.received, self.in_stock_share)
        return reduce(np.logical_or, (values[row, size] > 0 for values in evidence if values is not None))

    @property
    def sold_without_stock(self) -> Ints:
        """Units that count as sales but say nothing on stock-outs, so they shape neither the curve nor β."""
        return np.where(self.stock_on_record, 0, self.sold)


@dataclass(frozen=True, eq=False)
class SetAside:
    """Units left out for one reason (negative for returns), with their rows in the columns in use."""

    reason: str
    units: int
    rows: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """Where every unit in the files went: `in_files` = `used` + the units set aside."""

    in_files: int
    used: int
    set_aside: tuple[SetAside, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """All size ranges read from one set of files. A style belongs to one range."""

    ranges: tuple[RangeHistory, ...]
    sources: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    reconciliation: Reconciliation | None = None
    inventory: Inventory | None = None
    products: Products = field(default_factory=dict)

    def __repr__(self) -> str:
        units = sum(int(each.units_by_size.sum()) for each in self.ranges)
        return (
            f"<History of {units:,} units sold: {len(self.styles):,} styles, {len(self.stores):,} stores, "
            f"{len(self.ranges):,} size ranges, {len(self.notes):,} notes>"
        )

    @cached_property
    def owned(self) -> Inventory:
        """Without an inventory, the ranges' own counts."""
        if self.inventory is not None:
            return self.inventory
        counts = [
            count_lines(
                count.units,
                np.array(each.stores, object)[count.store],
                np.array(each.styles, object)[count.style],
                each.sizes,
            )
            for each in self.ranges
            if (count := each.on_hand)
        ]
        return Inventory.counted(counts, self.stores)

    @property
    def first_day(self) -> str | None:
        return max(filter(None, (each.first_day for each in self.ranges)), default=None)

    @cached_property
    def digest(self) -> str:
        return content_digest(on_two_threads(lambda history: history.digest, self.ranges))

    @property
    def stores(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(store for history in self.ranges for store in history.stores))

    @property
    def styles(self) -> tuple[str, ...]:
        return tuple(style for history in self.ranges for style in history.styles)

    def range(self, name: str) -> RangeHistory:
        if history := range_named(name, self.ranges):
            return history
        known = listing((history.name for history in self.ranges), most=20)
        raise InputError(f"The history has no size range '{name}'. Choose one of {known}.")
