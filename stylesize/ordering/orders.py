"""One placed order: a purchase from a supplier, or a week's shipments or transfers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from stylesize.arrays import content_digest
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, Inventory, Stock, is_warehouse
from stylesize.messages import InputError

OrderKind = Literal["purchase", "shipment", "transfer"]
PURCHASE: OrderKind = "purchase"
SHIPMENT: OrderKind = "shipment"
TRANSFER: OrderKind = "transfer"
TEXT_COLUMNS = [
    "from_store",
    "store",
    "style",
    "size",
    "sku",
    "range",
    "due",
    "description",
    "colour",
    "pack",
]
_MOST_UNITS = 10_000_000


@dataclass(frozen=True)
class Counts:
    """Which of the planner's files were in force at some moment, so that a later one can be told from them.

    `first_day` is the day after the history, and each of the others marks a file. All may be empty.
    """

    first_day: str
    stores: str
    warehouse: str
    on_order: str
    in_transit: str

    @classmethod
    def of(cls, inventory: Inventory, first_day: str | None) -> "Counts":
        count = inventory.get(ON_HAND)
        if own_file := inventory.get(WAREHOUSE):  # it lapses with its week, so a later one is another
            warehouse = content_digest(_mark(own_file), first_day)
        else:
            warehouse = _mark(count) if count and any(map(is_warehouse, count.locations)) else ""
        coming = map(_mark, (inventory.get(ON_ORDER), inventory.get(IN_TRANSIT)))
        return cls(first_day or "", _mark(count), warehouse, *coming)

    def has_newer(self, earlier: "Counts", which: str) -> bool:
        """Whether another such file is in force now. One that an undo brought back is not newer."""
        return (
            getattr(self, which) not in ("", getattr(earlier, which)) and self.first_day >= earlier.first_day
        )


@dataclass(frozen=True, eq=False)
class Receipt:
    """`units` go by the order's lines. They `were_counted` if the planner's files had them already."""

    units: tuple[int, ...]
    counts: Counts
    were_counted: bool


@dataclass(frozen=True, eq=False)
class BookedOrder:
    """`lines` has the `TEXT_COLUMNS`, `units` and `unit_cost`.

    `already_coming` is what the planner's own file then had on order, or in transit, of the same items.
    """

    number: str
    kind: OrderKind
    supplier: str
    currency: str
    lines: pd.DataFrame
    counts: Counts
    already_coming: pd.DataFrame
    receipts: tuple[Receipt, ...] = ()
    is_cancelled: bool = False

    @property
    def received(self) -> np.ndarray:
        """By line."""
        return sum((np.array(receipt.units) for receipt in self.receipts), np.zeros(len(self.lines), int))

    @property
    def outstanding(self) -> np.ndarray:
        """By line. Cancelling leaves what was received."""
        if self.is_cancelled:
            return np.zeros(len(self.lines), int)
        return np.maximum(self.lines["units"].to_numpy() - self.received, 0)

    def receiving(
        self, units: Mapping[int, int], counts: Counts, *, were_counted: bool = False
    ) -> "BookedOrder":
        """By line number. A supplier may send more than was ordered, but only for a line that is open."""
        self._require_open()
        arrived = self._by_line(np.zeros(len(self.lines), int), units)
        if not arrived.any():
            raise InputError(f"Nothing was entered as received on {self.number}. Type the units that came.")
        if (closed := np.flatnonzero((arrived > 0) & (self.outstanding == 0))).size:
            raise InputError(f"{self._line_name(closed[0])} has come in full. Amend its units first.")
        return replace(
            self, receipts=(*self.receipts, Receipt(tuple(arrived.tolist()), counts, were_counted))
        )

    def amended(self, units: Mapping[int, int], due: Mapping[int, str]) -> "BookedOrder":
        """By line number. `due` holds ISO dates."""
        if self.is_cancelled:
            raise InputError(f"{self.number} is cancelled. Place a new order instead.")
        ordered = self._by_line(self.lines["units"].to_numpy(), units)
        for line in units:
            if ordered[line] < self.received[line]:
                came = f"{self.received[line]:,} have come"
                raise InputError(
                    f"{self._line_name(line)}: {came}, so it cannot be cut to {ordered[line]:,}."
                )
        days = [due.get(line, day) for line, day in enumerate(self.lines["due"])]
        return replace(self, lines=self.lines.assign(units=ordered, due=pd.array(days, "str")))

    def cancelled(self) -> "BookedOrder":
        self._require_open()
        return replace(self, is_cancelled=True)

    def _require_open(self) -> None:
        if not self.outstanding.any():
            state = "cancelled" if self.is_cancelled else "received in full"
            raise InputError(f"{self.number} is {state} already, perhaps in another window.")

    def _by_line(self, before: np.ndarray, changes: Mapping[int, int]) -> np.ndarray:
        after = before.copy()
        for line, units in changes.items():
            if not 0 <= units <= _MOST_UNITS or units % 1:
                raise InputError(
                    f"{self._line_name(line)}: {units:g} will not do. Give whole units of 0 or more."
                )
            after[line] = units
        return after

    def _line_name(self, line: int) -> str:
        style, size = self.lines.iloc[line][["style", "size"]]
        return f"{self.number}, '{style}' in size '{size}'"


def _mark(stock: Stock | None) -> str:
    """Unlike its digest, this outlasts a correction of sizes."""
    return "" if stock is None else content_digest(stock.source, stock.in_files, stock.total)
