"""A market's demand over a horizon, as tables. Demand is with every size in stock."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.special import nbdtrik

from stylesize.arrays import Floats
from stylesize.choice import stores_of, weekly_demand
from stylesize.forecasting.adjustments import Adjustments
from stylesize.forecasting.course import course_of
from stylesize.model import Market
from stylesize.tolerances import UNDERFLOW

_INTERVAL_ENDS = (0.1, 0.9)
_LEAST_VARIANCE, _LEAST_MEAN = 1e-7, 1e-3  # SciPy finds no quantile at 0


def demand_by_style(ahead: Market, weeks: float) -> pd.DataFrame:
    """The chain's demand, with the ends of its 80% prediction interval."""
    demand = weeks * weekly_demand(ahead).sum(axis=2)
    total, variance = demand.sum(axis=0), np.zeros(len(ahead.styles))
    if spread := ahead.spread:
        local = spread.local * (demand**2).sum(axis=0) / np.maximum(total**2, UNDERFLOW)
        variance = (1 + spread.in_the_chain) * (1 + local) - 1
    low, high = _interval(total, variance)
    return pd.DataFrame({"style": ahead.styles, "demand": total, "low": low, "high": high})


def total_demand(ahead: Market, weeks: float) -> tuple[float, float, float]:
    """The whole range's demand, and the ends of its 80% prediction interval."""
    demand = weeks * weekly_demand(ahead).sum(axis=2)
    total, variance = demand.sum(), 0.0
    if (spread := ahead.spread) and total > 0:
        own = spread.style @ demand.sum(axis=0) ** 2 + ((1 + spread.style) * spread.local * demand**2).sum()
        variance = (1 + spread.common) * (1 + own / total**2) - 1
    low, high = _interval(np.array(total), np.array(variance))
    return float(total), float(low), float(high)


def demand_by_cell(ahead: Market, weeks: float) -> pd.DataFrame:
    """By store, style and size, where there is any."""
    demand = weeks * weekly_demand(ahead)
    store, style, size = np.nonzero(demand)
    stores = [each.name for each in stores_of(ahead)]
    return pd.DataFrame(
        {
            "store": np.array(stores, object)[store],
            "style": np.array(ahead.styles, object)[style],
            "size": np.array(ahead.sizes, object)[size],
            "demand": demand[store, style, size],
        }
    )


def weekly_shares(fitted: Market, weeks: float, adjustments: Adjustments) -> pd.DataFrame:
    """Styles by weeks: how each style's demand divides over the horizon. A week is named by its first day.

    Without dates, the weeks are numbered from 1.
    """
    course = course_of(fitted, weeks, 0.0, adjustments, running_markdowns=True)
    shares = course.demand * course.weight / np.maximum(course.mean_demand, UNDERFLOW)[:, None]
    names: list[str] | list[int] = course.week.tolist()
    if first_day := fitted.forecast and fitted.forecast.first_day:
        names = [str(date.fromisoformat(first_day) + timedelta(7 * int(week - 1))) for week in course.week]
    return pd.DataFrame(shares, list(fitted.styles), names)


def demand_by_week(ahead: Market, weeks: float, shares: pd.DataFrame) -> pd.DataFrame:
    """By week, store and style, where there is any. `shares` are the `weekly_shares`."""
    demand = weeks * weekly_demand(ahead).sum(axis=2)
    store, style = np.nonzero(demand)
    stores, count = np.array([each.name for each in stores_of(ahead)], object), shares.shape[1]
    return pd.DataFrame(
        {
            "week": shares.columns.repeat(len(store)),
            "store": np.tile(stores[store], count),
            "style": np.tile(np.array(ahead.styles, object)[style], count),
            "demand": (shares.to_numpy()[style].T * demand[store, style]).ravel(),
        }
    )


def _interval(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Negative binomial. A mean too small to reach one unit nine times in ten still lies in its interval."""
    shape = 1 / np.maximum(variance, _LEAST_VARIANCE)
    low, high = (
        np.ceil(nbdtrik(end, shape, shape / (shape + np.maximum(mean, _LEAST_MEAN))))
        for end in _INTERVAL_ENDS
    )
    return np.where(mean > 0, low, 0), np.where(mean > 0, np.maximum(high, mean), 0)
