"""A plan against what has lately been selling."""

from collections.abc import Sequence

import numpy as np

from stylesize.range_forecast import RangeForecast

_FAR = 1.5


def recent_rate(
    forecast: RangeForecast | None, styles: Sequence[str], stores: Sequence[str] = ()
) -> float | None:
    """Units a week of these styles in the average open one of these `stores`, or of all."""
    if forecast is None:
        return None
    chosen = np.isin(forecast.stores, stores or forecast.stores)
    sold = forecast.recent.sold.sum(axis=2)[chosen][:, np.isin(forecast.styles, styles)].sum()
    return float(sold / forecast.recent.weeks / max((chosen & forecast.live.any(axis=1)).sum(), 1))


def is_far(expected: float, at_recent_rate: float) -> bool:
    """Whether two numbers of units differ by half or more, and by more than chance."""
    low, high = sorted((expected, at_recent_rate))
    return bool(high > _FAR * low and high - low > 2 * np.sqrt(high))
