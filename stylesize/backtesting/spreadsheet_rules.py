"""How planners order in a spreadsheet: the latest rate of sale, times the horizon, times the size curve."""

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.backtesting.dates import OrderDate, first_days
from stylesize.estimation.evidence.stock_records import time_in_stock
from stylesize.history import RangeHistory

_LOOK_BACKS = (2, 4, 8)


def rule_orders(past: RangeHistory, when: OrderDate) -> dict[str, Floats]:
    """Each rule's order, stores by styles by sizes. With stock data, also per day in stock."""
    sold, orders = past.sold.sum(axis=1), {}
    ends, length = first_days(past) + past.period_days, past.period_days[past.period] / 7
    per_day = _per_day_in_stock(past) if past.has_stock else None
    for weeks in _LOOK_BACKS:
        inside = ends > when.first - 7 * weeks
        rows, span = inside[past.period], max(weeks, past.period_days[inside].sum() / 7)
        name, lately = f"Last {weeks} weeks", _by_store_and_style(past, rows, sold)
        orders[name] = _split(when.weeks * lately / span, past.units_by_size, past.made)
        if per_day:
            curve, share_in_stock = per_day
            in_stock = _by_store_and_style(past, rows, length * share_in_stock)
            rate = lately / np.maximum(in_stock, 1 / 7)
            orders[f"{name}, per day in stock"] = _split(when.weeks * rate, curve, past.made)
    return orders


def _per_day_in_stock(past: RangeHistory) -> tuple[Floats, Floats]:
    """The size curve by that measure, and the share of it that each row had in stock."""
    time = np.maximum(time_in_stock(past), 0.5 * (past.sold > 0))
    curve = past.units_by_size / np.maximum(past.period_days[past.period] @ time, 1)
    return curve, time @ curve / np.maximum(past.made[past.style] @ curve, 1e-12)


def _by_store_and_style(past: RangeHistory, rows: Bools, values: np.ndarray) -> Floats:
    sums = np.zeros((len(past.stores), len(past.styles)))
    np.add.at(sums, (past.store[rows], past.style[rows]), values[rows])
    return sums


def _split(units: Floats, curve: np.ndarray, made: Bools) -> Floats:
    shares = made * curve
    return np.rint(units[:, :, None] * shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-12))
