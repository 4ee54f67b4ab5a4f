"""From a history and its estimate to a forecast, with its errors. docs/method/forecast.md has the method."""

from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.forecasting.ahead import weeks_ahead
from stylesize.forecasting.fitting import fit
from stylesize.forecasting.notes import closed_stores, forecast_notes, stopped_styles
from stylesize.forecasting.price_notes import cleared_styles
from stylesize.forecasting.promotions import Promotion
from stylesize.forecasting.recent import is_far, recent_rate

__all__ = [
    "NO_ADJUSTMENTS",
    "Adjustments",
    "Promotion",
    "cleared_styles",
    "closed_stores",
    "fit",
    "forecast_notes",
    "is_far",
    "recent_rate",
    "stopped_styles",
    "weeks_ahead",
]
