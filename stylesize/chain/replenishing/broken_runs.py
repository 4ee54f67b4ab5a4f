"""Broken size runs: what each hole costs a week, and what mends it.

A hole loses its shoppers, less those who take a neighbouring size that is in stock. So a hole between two
stocked sizes costs least, and holes side by side cost more than they would apart.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.replenishing.lines import names_of, sold_lately
from stylesize.chain.replenishing.range_week import RangeWeek

ON_ITS_WAY, SHIPMENT, TRANSFER, IN_WAREHOUSE, IN_OTHER_STORES, REORDER = MENDS = (
    "On its way",
    "Shipment",
    "Transfer",
    "In the warehouse, not sent",
    "Spare in a store, not moved",
    "Only a reorder",
)
NEIGHBOURS = ("No neighbour in stock", "One neighbour in stock", "Both neighbours in stock")


def broken_runs(week: RangeWeek) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A line for each store and style with a hole today; and the holes' totals by mend and by neighbours.

    Money is at full price and for a week. `wanted` is the demand for the missing sizes.
    """
    market, runs = week.problem.market, week.demand.runs
    wanted = week.demand.weekly * market.price[runs.style, None]
    wanted[week.opening] = 0  # a style that is new to the store has no run to break
    holes = (week.on_hand == 0) & (wanted > 0)
    lost, mends = wanted * _share_lost(week, week.on_hand), _mends(week)
    rows = np.flatnonzero(holes.any(axis=1))
    lines = names_of(week, rows).assign(
        range=market.name,
        missing=_described(holes[rows], lambda run: ", ".join(np.array(market.sizes)[run])),
        on_hand=week.on_hand[rows].sum(axis=1),
        sold_lately=sold_lately(week, rows),
        wanted=np.where(holes, wanted, 0)[rows].sum(axis=1),
        lost=lost[rows].sum(axis=1),
        lost_after=(wanted * _share_lost(week, week.stock))[rows].sum(axis=1),
        mend=_described(np.where(holes, mends, -1)[rows], lambda run: _mend_text(run, market.sizes)),
    )
    below, above = _stocked_neighbours(week.on_hand, market.lanes)
    each_hole = {
        "mend": pd.Categorical.from_codes(mends[holes], MENDS),
        "neighbours": pd.Categorical.from_codes((below.astype(int) + above)[holes], NEIGHBOURS),
        "holes": 1,
        "wanted": wanted[holes],
        "lost": lost[holes],
    }
    totals = pd.DataFrame(each_hole).groupby(["mend", "neighbours"], as_index=False).sum()
    return lines, totals.astype({"mend": "str", "neighbours": "str"}).assign(range=market.name)


def _share_lost(week: RangeWeek, stock: Ints) -> Floats:
    runs, (below, above) = week.demand.runs, _stocked_neighbours(stock, week.problem.market.lanes)
    step_down, step_up = np.where(below, runs.down[runs.style], 0), np.where(above, runs.up[runs.style], 0)
    return np.where(stock == 0, 1 - step_down - step_up, 0.0)


def _stocked_neighbours(stock: Ints, lanes: tuple[int, ...]) -> tuple[Bools, Bools]:
    joined = np.diff(lanes) == 0
    return (
        np.pad((stock[:, :-1] > 0) & joined, ((0, 0), (1, 0))),
        np.pad((stock[:, 1:] > 0) & joined, ((0, 0), (0, 1))),
    )


def _mends(week: RangeWeek) -> Ints:
    """By row and size, a place in MENDS. A unit is spare if its store has another, or no use for it."""
    runs = week.demand.runs
    kept = np.where(week.has_demand, 1, 0)[:, None]
    spare = week.by_style(np.maximum(week.stock - kept, 0))
    found = {
        ON_ITS_WAY: runs.stock > 0,
        SHIPMENT: week.sent > 0,
        TRANSFER: week.received > 0,
        IN_WAREHOUSE: week.supply_left[runs.style] > 0,
        IN_OTHER_STORES: spare[runs.style] > 0,
    }
    return np.select(list(found.values()), [MENDS.index(mend) for mend in found], MENDS.index(REORDER))


def _mend_text(mends: Ints, sizes: tuple[str, ...]) -> str:
    kinds = np.unique(mends[mends >= 0])
    if len(kinds) == 1:
        return MENDS[kinds[0]]
    return ". ".join(f"{MENDS[kind]}: {', '.join(np.array(sizes)[mends == kind])}" for kind in kinds)


def _described(runs: np.ndarray, describe: Callable[[np.ndarray], str]) -> pd.Series:
    """A text for each run, worked out once for each pattern."""
    packed = np.ascontiguousarray(runs, np.int8).view(f"V{runs.shape[1]}").ravel()
    _, first, which = np.unique(packed, return_index=True, return_inverse=True)
    return pd.Series([describe(runs[row]) for row in first], dtype="str").take(which).reset_index(drop=True)
