"""One season of weekly replenishment, played under any policy against any shoppers.

The stores start empty and the whole buy is in the warehouse. A policy sees the past and its own sales, never
the demand that it turned away.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.history import RangeHistory
from stylesize.model import Market


@dataclass(frozen=True, eq=False)
class WeeksSoFar:
    """What a policy knows. `sold` and `opening` are periods by stores by styles by sizes, and `shelf` is like
    one period of them. `calendar` is a history with no rows, whose periods run to the end of the season.
    `paid` is the price in each past period, by style, where the files have it."""

    market: Market
    calendar: RangeHistory
    sold: Ints
    opening: Ints
    shelf: Ints
    warehouse: Ints
    paid: Floats | None = None

    @property
    def weeks_between(self) -> float:
        """The review period: the weeks until the next shipment."""
        return float(self.calendar.period_days[len(self.sold)]) / 7

    @property
    def weeks_left(self) -> float:
        """To the end of the season."""
        return float(self.calendar.period_days[len(self.sold) :].sum()) / 7

    @cached_property
    def history(self) -> RangeHistory:
        """The past, with the season so far."""
        return with_rows(self.calendar, self.sold, self.opening, self.paid)


@dataclass(frozen=True, eq=False)
class WeekMoves:
    """Stores by styles by sizes: what is `sent` from the warehouse, and what transfers take and bring."""

    sent: Ints
    taken: Ints | int = 0
    brought: Ints | int = 0


WeeklyPolicy = Callable[[WeeksSoFar], WeekMoves]
Selling = Callable[[int, Ints], Ints]
"""What a shelf sells in a period, counted from the season's first."""


def play(
    policy: WeeklyPolicy,
    known: WeeksSoFar,
    sell: Selling,
    transfer_cost: float = 0.0,
    paid: Floats | None = None,
) -> Floats:
    """Each period's revenue, less the cost of its transfers.

    `paid` is the season's prices, periods by styles. Without it, every unit sells at full price.
    """
    takings = []
    for period in range(len(known.calendar.periods) - len(known.sold)):
        moves = policy(known)
        warehouse, kept = known.warehouse - moves.sent.sum(axis=0), known.shelf - moves.taken
        if min(warehouse.min(), kept.min(), moves.sent.min()) < 0:
            raise ValueError("A policy sent units that are not there.")
        shelf = (kept + moves.sent + moves.brought).astype(np.int64)
        sold, price = sell(period, shelf), known.market.price if paid is None else paid[period]
        takings.append(price @ sold.sum(axis=(0, 2)) - transfer_cost * np.sum(moves.taken))
        known = replace(
            known,
            sold=np.concatenate([known.sold, [sold]], dtype=np.int32),
            opening=np.concatenate([known.opening, [shelf]], dtype=np.int32),
            shelf=shelf - sold,
            warehouse=warehouse,
            paid=None if known.paid is None else np.vstack([known.paid, price]),
        )
    return np.array(takings)


def with_rows(calendar: RangeHistory, sold: Ints, opening: Ints | None, paid: Floats | None) -> RangeHistory:
    """The history of the calendar's first periods, from arrays of periods by stores by styles by sizes."""
    listed = np.einsum("tmjk->tmj", sold if opening is None else sold + opening) > 0
    store, period, style = np.nonzero(np.swapaxes(listed, 0, 1))
    cells, sizes = np.ravel_multi_index((period, store, style), listed.shape), sold.shape[3]
    units = sold.reshape(-1, sizes).take(cells, axis=0)
    return replace(
        calendar,
        periods=calendar.periods[: len(sold)],
        period_days=calendar.period_days[: len(sold)],
        store=store,
        period=period,
        style=style,
        sold=units,
        opening=None if opening is None else opening.reshape(-1, sizes).take(cells, axis=0),
        paid=None if paid is None else np.where(np.einsum("rk->r", units), paid[period, style], np.nan),
    )
