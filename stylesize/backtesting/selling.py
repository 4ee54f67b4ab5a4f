"""An order meets the demand that followed, in stores that are stocked as the buy's terms say."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.backtesting.spreadsheet_rules import rationed
from stylesize.chain.buying import BuyTerms
from stylesize.tolerances import TINY

_SAFETY = 1.28  # standard deviations: a refill lasts until the next nine times in ten


@dataclass(frozen=True, eq=False)
class PlacedOrder:
    """Units on the `shelves` as the weeks begin, places by styles by sizes, and those in the `warehouse`.

    A place is a store or, where stock is pooled, the whole chain.
    """

    shelves: Ints
    warehouse: Ints

    @classmethod
    def of(cls, units: Ints, by_store: np.ndarray, terms: BuyTerms) -> "PlacedOrder":
        """For `units` by style and size. Pushed, they are all shared out in proportion to `by_store`."""
        if terms.stocking == "pooled":
            return cls(units[None], np.zeros_like(units))
        if terms.stocking == "refilled":
            return cls(np.zeros(by_store.shape, np.int64), units)
        shelves = rationed(by_store * units / np.maximum(by_store.sum(axis=0), TINY), units)
        return cls(shelves, units - shelves.sum(axis=0))

    @property
    def units(self) -> Ints:
        """Styles by sizes."""
        return self.shelves.sum(axis=0) + self.warehouse


@dataclass(frozen=True, eq=False)
class Refills:
    """One rule for every order, so that only the quantities bought are compared.

    Before each period, a store is filled for so many weeks of `cover`, with a safety stock. It expects the
    `weekly_demand`, stores by styles by sizes, or what it sold in the last period if that was more.
    """

    weekly_demand: Floats
    cover: float
    period_weeks: float

    def sent(self, shelves: Ints, warehouse: Ints, last_sold: Ints) -> Ints:
        """The units for each store, up to its order-up-to level, as far as the warehouse has them."""
        weekly = np.maximum(self.weekly_demand, last_sold / self.period_weeks)
        expected = weekly * max(self.cover, self.period_weeks)
        return rationed(np.maximum(expected + _SAFETY * np.sqrt(expected) - shelves, 0), warehouse)


def units_sold(order: PlacedOrder, demand: Ints, refills: Refills | None = None) -> Ints:
    """Periods by styles, for `demand` as periods by places by styles by sizes."""
    shelves, warehouse, sold = order.shelves, order.warehouse, np.zeros_like(order.shelves)
    by_period = np.zeros((len(demand), demand.shape[2]), np.int64)
    for period, wanted in enumerate(demand):
        if refills:
            sent = refills.sent(shelves, warehouse, sold)
            shelves, warehouse = shelves + sent, warehouse - sent.sum(axis=0)
        sold = np.minimum(shelves, wanted)
        shelves = shelves - sold
        by_period[period] = sold.sum(axis=(0, 2))
    return by_period
