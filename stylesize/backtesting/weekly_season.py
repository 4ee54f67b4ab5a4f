"""One season of weekly replenishment, played under any policy against any shoppers.

The stores start empty and the whole buy is in the warehouse. A policy sees the past and its own sales, never
the demand that it turned away.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.history import RangeHistory
from stylesize.model import Market


@dataclass(frozen=True, eq=False)
class WeeksSoFar:
    """What a policy knows. `sold` and `opening` are periods by stores by styles by sizes, and `shelf` is like
    one period of them. `calendar` is a history with no rows, whose periods run to the end of the season."""

    market: Market
    calendar: RangeHistory
    sold: Ints
    opening: Ints
    shelf: Ints
    warehouse: Ints

    @property
    def weeks_between(self) -> float:
        return float(self.calendar.period_days[len(self.sold)]) / 7

    @property
    def weeks_left(self) -> float:
        return float(self.calendar.period_days[len(self.sold) :].sum()) / 7

    @property
    def history(self) -> RangeHistory:
        return with_rows(self.calendar, self.sold, self.opening)


@dataclass(frozen=True, eq=False)
class WeekMoves:
    """Stores by styles by sizes: what is `sent` from the warehouse, and what transfers take and bring."""

    sent: Ints
    taken: Ints | int = 0
    brought: Ints | int = 0


WeeklyPolicy = Callable[[WeeksSoFar], WeekMoves]
Selling = Callable[[int, Ints], Ints]
"""What a shelf sells in a period, counted from the season's first."""


def play(policy: WeeklyPolicy, known: WeeksSoFar, sell: Selling, transfer_cost: float = 0.0) -> Floats:
    """Each period's revenue at full price, less the cost of its transfers."""
    takings = []
    for period in range(len(known.calendar.periods) - len(known.sold)):
        moves = policy(known)
        warehouse, kept = known.warehouse - moves.sent.sum(axis=0), known.shelf - moves.taken
        if min(warehouse.min(), kept.min(), moves.sent.min()) < 0:
            raise ValueError("A policy sent units that are not there.")
        shelf = (kept + moves.sent + moves.brought).astype(np.int64)
        sold = sell(period, shelf)
        takings.append(known.market.price @ sold.sum(axis=(0, 2)) - transfer_cost * np.sum(moves.taken))
        known = replace(
            known,
            sold=np.concatenate([known.sold, [sold]], dtype=np.int32),
            opening=np.concatenate([known.opening, [shelf]], dtype=np.int32),
            shelf=shelf - sold,
            warehouse=warehouse,
        )
    return np.array(takings)


def with_rows(calendar: RangeHistory, sold: Ints, opening: Ints | None) -> RangeHistory:
    """The history of the calendar's first periods, from arrays of periods by stores by styles by sizes."""
    listed = (sold if opening is None else sold + opening).any(axis=3)
    store, period, style = np.nonzero(np.swapaxes(listed, 0, 1))
    return replace(
        calendar,
        periods=calendar.periods[: len(sold)],
        period_days=calendar.period_days[: len(sold)],
        store=store,
        period=period,
        style=style,
        sold=sold[period, store, style],
        opening=None if opening is None else opening[period, store, style],
    )
