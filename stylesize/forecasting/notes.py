"""What a planner should know of a forecast before ordering on it."""

from collections.abc import Iterator

import numpy as np

from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.forecasting.price_notes import on_markdowns, on_promotions
from stylesize.messages import Note, listing
from stylesize.model import Market
from stylesize.range_forecast import RangeForecast

_SHORT_HISTORY = 6.0  # weeks
_TESTED_WEEKS = 26.0


def forecast_notes(
    market: Market,
    weeks: float = 0.0,
    adjustments: Adjustments = NO_ADJUSTMENTS,
    *,
    running_markdowns: bool = False,
) -> tuple[Note, ...]:
    """For a horizon that ends so many `weeks` ahead. `running_markdowns` is as in `weeks_ahead`."""
    forecast, promotions = market.forecast, on_promotions(market, weeks, adjustments, running_markdowns)
    if forecast is None or adjustments.average:
        return tuple(promotions)
    return (
        *promotions,
        *on_markdowns(market, adjustments, running_markdowns),
        *_on_silence(forecast),
        *_left_out(forecast, adjustments),
        *_limits(market, forecast, weeks),
    )


def stopped_styles(forecast: RangeForecast) -> list[str]:
    """Those that sold best come first."""
    ranked = np.argsort(-forecast.rate.sum(axis=0), kind="stable")
    return [forecast.styles[j] for j in ranked if forecast.stopped[j]]


def closed_stores(forecast: RangeForecast) -> list[str]:
    """Those that get nothing unless they are reopened."""
    return [forecast.stores[m] for m in np.flatnonzero(forecast.closed)]


def _on_silence(forecast: RangeForecast) -> Iterator[Note]:
    if gaps := forecast.gaps:
        yield Note(
            "assumption",
            f"Periods with no sale at all are left out as gaps in the files: those from {listing(gaps, 6)}. "
            "If nothing sold then, and that will happen again, the forecast is too high.",
        )
    if (rate := forecast.recent.sold_out_rate) is not None and rate.any():
        sold_out = [forecast.styles[j] for j in np.argsort(-rate, kind="stable") if rate[j]]
        yield Note(
            "assumption",
            f"The stock count shows {listing(sold_out, 3)} sold out, and not stopped. The forecast is for "
            "the rate of sale until then.",
        )


def _left_out(forecast: RangeForecast, adjustments: Adjustments) -> Iterator[Note]:
    revived = {*adjustments.revived, *adjustments.everywhere}
    if stopped := [style for style in stopped_styles(forecast) if style not in revived]:
        many = len(stopped) > 1
        subject = f"{len(stopped):,} styles have" if many else "1 style has"
        has_count = forecast.knows_stock or (forecast.recent.on_hand is not None and forecast.markdowns)
        caveat = "" if has_count else " Sales alone cannot tell stopped from sold out: add a stock count."
        yield Note(
            "assumption",
            f"{subject} stopped selling, and {'get' if many else 'gets'} nothing unless revived: "
            f"{listing(stopped, 3)}.{caveat}",
        )
    if closed := [store for store in closed_stores(forecast) if store not in adjustments.reopened]:
        many = len(closed) > 1
        subject = f"{len(closed):,} stores have" if many else "1 store has"
        yield Note(
            "assumption",
            f"{subject} closed or stopped selling this range, and {'get' if many else 'gets'} nothing unless "
            f"reopened: {listing(closed, 3)}.",
        )


def _limits(market: Market, forecast: RangeForecast, weeks: float) -> Iterator[Note]:
    if forecast.weeks_seen < _SHORT_HISTORY:
        yield Note(
            "assumption",
            "The history is too short to show trends, sale weeks or how far forecasts miss. "
            "The weeks ahead are taken to be like it, with a typical margin of error.",
        )
    elif weeks > max(_TESTED_WEEKS, forecast.weeks_seen):
        yield Note("assumption", "The horizon is longer than the history, so its later weeks are a guess.")
    if added := sorted(set(market.styles) - set(forecast.styles)):
        yield Note(
            "assumption", f"The forecast lacks {listing(added, 3)}, planned on an average week instead."
        )
