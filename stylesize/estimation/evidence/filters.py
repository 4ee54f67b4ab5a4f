"""Leaving dates, stores and marked-down sales out of an estimate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.estimation.options import FitOptions
from stylesize.estimation.results import Removed
from stylesize.history import RangeHistory, StockCount
from stylesize.messages import InputError

CELL_FIELDS = ("sold", "opening", "closing", "received", "in_stock_share")
ROW_FIELDS = (*CELL_FIELDS, "paid")
_PRICE_ROUNDING = 0.005


@dataclass(frozen=True, eq=False)
class Filtered:
    """What the filters left, and what each removed."""

    history: RangeHistory
    removed: tuple[Removed, ...]


def filtered(history: RangeHistory, options: FitOptions) -> Filtered:
    """Apply the filters in turn. A row counts against the first filter that removes it."""
    kept = np.ones(len(history.store), bool)
    removed = []
    for reason, passes in _filters(history, options):
        dropped = kept & ~passes
        removed.append(Removed(reason, int(dropped.sum()), int(history.units_by_row[dropped].sum())))
        kept &= passes
    return Filtered(only_rows(history, kept), tuple(removed))


def at_any_price(history: RangeHistory, options: FitOptions) -> RangeHistory:
    """Within the other filters. Marked-down rows stay: left out, they would read as weeks with no sale."""
    return filtered(history, replace(options, max_markdown=None)).history


def only_rows(history: RangeHistory, kept: Bools) -> RangeHistory:
    """These rows, without the stores, periods and styles that have none left."""
    rows = slice(None) if kept.all() else kept
    store, period, style = (
        _occurs(index[rows], len(labels))
        for index, labels in (
            (history.store, history.stores),
            (history.period, history.periods),
            (history.style, history.styles),
        )
    )
    if all(mask.all() for mask in (kept, store, period, style)):
        return history
    return replace(
        history,
        stores=tuple(compress(history.stores, store)),
        periods=tuple(compress(history.periods, period)),
        styles=tuple(compress(history.styles, style)),
        store=(store.cumsum() - 1)[history.store[kept]],
        period=(period.cumsum() - 1)[history.period[kept]],
        style=(style.cumsum() - 1)[history.style[kept]],
        period_days=history.period_days[period],
        visitors=None if history.visitors is None else history.visitors[store][:, period],
        on_hand=_count_of(history.on_hand, store, style) if history.on_hand else None,
        **{name: getattr(history, name)[style] for name in ("price", "cost", "made")},
        **{name: values[kept] for name in ROW_FIELDS if (values := getattr(history, name)) is not None},
    )


def _occurs(index: Ints, count: int) -> Bools:
    occurs = np.zeros(count, bool)
    occurs[index] = True
    return occurs


def _count_of(count: StockCount, stores: Bools, styles: Bools) -> StockCount:
    kept = stores[count.store] & styles[count.style]
    store, style = (stores.cumsum() - 1)[count.store[kept]], (styles.cumsum() - 1)[count.style[kept]]
    return StockCount(store, style, count.units[kept])


def _filters(history: RangeHistory, options: FitOptions) -> Iterator[tuple[str, Bools]]:
    if options.first_period is not None:
        yield f"before {options.first_period}", (_offsets(history, options.first_period) >= 0)[history.period]
    if options.last_period is not None:
        yield f"after {options.last_period}", (_offsets(history, options.last_period) <= 0)[history.period]
    if options.stores or options.without_stores:
        chosen = set(options.stores or history.stores) - set(options.without_stores)
        yield "in stores left out", np.array([name in chosen for name in history.stores], bool)[history.store]
    if options.max_markdown is not None:
        floor = (1 - options.max_markdown - _PRICE_ROUNDING) * history.price[history.style]
        yield f"marked down by over {options.max_markdown:.0%}", ~(_asking_price(history) < floor)


def _offsets(history: RangeHistory, limit: str) -> Floats:
    """For each period: negative if it lies before the limit, 0 if it holds it, positive if it lies after."""
    if limit in history.periods:
        return np.arange(len(history.periods), dtype=float) - history.periods.index(limit)
    try:
        day = date.fromisoformat(limit)
        starts = np.array([(date.fromisoformat(name) - day).days for name in history.periods], float)
    except ValueError:
        raise InputError(
            f"There is no period '{limit}'. Give one from '{history.periods[0]}' to '{history.periods[-1]}', "
            "written the same way."
        ) from None
    return np.where(starts > 0, starts, np.minimum(0, starts + history.period_days - 1))


def _asking_price(history: RangeHistory) -> Floats:
    """Each row's price. A row with no sale takes the style's latest price in the other stores.

    Dropping the marked-down rows that sold and keeping those that did not would understate demand.
    """
    if history.paid is None:
        return np.full(len(history.store), np.nan)
    rows = pd.DataFrame({"style": history.style, "period": history.period, "paid": history.paid})
    groups = rows.groupby(["style", "period"])
    latest = groups["paid"].median().groupby("style").ffill().to_numpy()
    return np.where(np.isnan(history.paid), latest[groups.ngroup().to_numpy()], history.paid)
