"""From a history and its estimate to a forecast, with its errors.

A style's demand is its own rate, times the range's level of trade, divided among stores and sizes. In the
order of the method:

1. Sales against exposure. `weeks` is the calendar. `shelf_time` measures exposure from stock records, and
   `on_sale` from sales alone. `stopping` tells stopped styles and closed stores from slow sellers, and
   `markdowns` takes out the lift of lower prices.
2. The chain's forecast of each style, in `chain_wide`. `like_for_like` is the index of trade so far, and
   `range_level` forecasts it. `style_rates` is a dynamic model of each style, which `combination` averages
   with the rate of sale. `life_cycle` adds the decay.
3. Forecast error. `trials` repeats the forecast from past origins, and `errors` measures its variances.
4. Stores and sizes: `store_shares` and `curve_drift`. `building` runs steps 1 to 4, and `fitting` does so for
   every size range.
5. A horizon. `course` lays out the coming weeks with the planner's `adjustments` and `promotions`, and
   `ahead` makes of them the market that plans are made for. `notes` says what to know before ordering.

What the method assumes is in `priors`, and docs/method/forecast.md has the equations.
"""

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
