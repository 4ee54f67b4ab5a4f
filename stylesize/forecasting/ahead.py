"""The market of the coming weeks, which every policy plans on.

The forecast gives units. The planners want the paper's visitors and attractions, so Equation (4) is inverted:
attractions are scaled until, with every size in stock, each store sells its forecast of each style.
"""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.choice import considered_sizes, fits, shoppers_of, stores_of, type_shares, weekly_demand
from stylesize.forecasting import priors
from stylesize.forecasting.adjustments import NO_ADJUSTMENTS, Adjustments
from stylesize.forecasting.course import course_of
from stylesize.forecasting.notes import forecast_notes
from stylesize.messages import InputError
from stylesize.model import Market, Store
from stylesize.range_forecast import RangeForecast, Spread, aligned
from stylesize.tolerances import TINY

_MOST_BUYERS = 0.5  # of the visitors who have a size in the range; beyond that, the visitors are raised
_INVERSION_ROUNDS, _INVERSION_TOLERANCE = 30, 1e-7


def weeks_ahead(
    market: Market,
    weeks: float,
    *,
    start: float = 0.0,
    adjustments: Adjustments = NO_ADJUSTMENTS,
    running_markdowns: bool = False,
    with_notes: bool = True,
) -> Market:
    """The average week of the `weeks` that begin `start` weeks after the history ends.

    It has the same styles, sizes and stores, in the same order, and its prices are those that will be paid.
    With no forecast it is the average week.

    It is the demand that is worth ordering for: none for a style that is being cleared, and none that only
    today's markdowns bring. With `running_markdowns` it is all that shoppers will want, which is what counts
    for stock that is already owned.
    """
    if not (0 < weeks < np.inf and 0 <= start < np.inf):
        raise InputError(f"The horizon is {weeks:g} weeks from week {start:g}. Give a number above 0.")
    forecast = None if adjustments.average else market.forecast
    if forecast is None and not adjustments.promotions:
        return _average_week(market, weeks, adjustments)
    stores, rate, visitors = _first_week(market, forecast, adjustments)
    course = whole_course = course_of(market, weeks, start, adjustments, running_markdowns=running_markdowns)
    if adjustments.total is not None and not running_markdowns:  # a total is of all that shoppers will want
        whole_course = course_of(market, weeks, start, adjustments, running_markdowns=True)
    scale = adjustments.scale(weeks * (rate @ whole_course.mean_demand).sum())
    notes = market.notes
    if with_notes:  # they are a quarter of the work
        notes += forecast_notes(market, weeks + start, adjustments, running_markdowns=running_markdowns)
    ahead = replace(
        market,
        price=market.price * course.mean_paid,
        forecast=None,
        spread=_error_variance(market, forecast, weeks, start) if forecast else market.spread,
        notes=notes,
    )
    traffic = float(course.level @ course.weight)
    return _selling(ahead, stores, scale * rate * course.mean_demand, scale * traffic * visitors)


def _first_week(
    market: Market, forecast: RangeForecast | None, adjustments: Adjustments
) -> tuple[tuple[str, ...], Floats, Floats]:
    """The stores, their demand by style at the regular price, and their visitors."""
    if forecast is None:
        usual = stores_of(market)
        visitors = np.array([store.weekly_visitors for store in usual])
        return tuple(store.name for store in usual), weekly_demand(market).sum(axis=2), visitors
    stores = tuple(store.name for store in market.stores) or forecast.stores
    by_store, by_style = (forecast.stores, stores), (forecast.styles, market.styles)
    rate = aligned(planned_rates(forecast, adjustments), by_store, by_style)
    return stores, *_with_additions(market, forecast, rate, aligned(forecast.visitors, by_store))


def planned_rates(forecast: RangeForecast, adjustments: Adjustments) -> Floats:
    """The forecast's rates without what has stopped or closed, and with what the planner added."""
    weight, opened = forecast.store_weight, np.isin(forecast.styles, adjustments.everywhere)
    per_weight = forecast.rate.sum(axis=0) / (weight @ forecast.carried + TINY)
    rate = np.where(forecast.carried, forecast.rate, np.outer(weight, per_weight * opened))
    stopped = forecast.stopped & ~opened & ~np.isin(forecast.styles, adjustments.revived)
    closed = forecast.closed & ~np.isin(forecast.stores, adjustments.reopened)
    return rate * ~stopped * ~closed[:, None]


def _average_week(market: Market, weeks: float, adjustments: Adjustments) -> Market:
    market = replace(market, forecast=None) if market.forecast else market
    if adjustments.total is None and adjustments.lift == 1:
        return market
    return market.with_traffic(adjustments.scale(weeks * weekly_demand(market).sum()))


def _with_additions(
    market: Market, forecast: RangeForecast, demand: Floats, visitors: Floats
) -> tuple[Floats, Floats]:
    """A store or style that was added to the model by hand has its average week."""
    new_styles = ~np.isin(market.styles, forecast.styles)
    new_stores = ~np.isin([store.name for store in market.stores], forecast.stores)
    if not (new_styles.any() or new_stores.any()):
        return demand, visitors
    average = weekly_demand(market).sum(axis=2)
    demand = np.where(new_styles, average, demand)
    if not new_stores.any():
        return demand, visitors
    usual = [store.weekly_visitors for store in market.stores]
    return np.where(new_stores[:, None], average, demand), np.where(new_stores, usual, visitors)


def _error_variance(market: Market, forecast: RangeForecast, weeks: float, start: float) -> Spread:
    """A style's variance builds up with distance. The range's level and a store's share wander back."""
    distance, process = (2 * start + weeks) / priors.TRIAL_WEEKS, forecast.process_variance
    style = np.minimum(forecast.posterior_variance + process.style * distance, priors.MOST_STYLE_VARIANCE)
    by_style = forecast.styles, market.styles
    common = process.common * distance**priors.RANGE_VARIANCE_GROWTH
    return Spread(common, aligned(style, by_style), aligned(process.local, by_style))


def _selling(market: Market, names: tuple[str, ...], demand: Floats, visitors: Floats) -> Market:
    """The market in which these stores sell `demand`, stores by styles, each week."""
    stores = market.stores or tuple(Store(name, 1.0) for name in names)
    attraction, visitors = _attraction(market, stores, demand, np.maximum(visitors, TINY))
    trading = demand.any(axis=1) if demand.any() else np.ones(len(stores), bool)
    average = np.average(attraction[trading], axis=0, weights=visitors[trading])
    store_by_style = attraction / np.where(average > 0, average, 1)
    return replace(
        market,
        weekly_visitors=float(visitors[trading].mean()),
        attraction=average,
        stores=tuple(
            replace(store, weekly_visitors=float(visitors[m]), selling_rate=1.0, taste=store_by_style[m])
            for m, store in enumerate(market.stores)
        ),
    )


def _attraction(
    market: Market, stores: tuple[Store, ...], demand: Floats, visitors: Floats
) -> tuple[Floats, Floats]:
    """Stores by styles, and each store's visitors."""
    shoppers, types = shoppers_of(market), type_shares(market, stores)
    fit = fits(shoppers, considered_sizes(shoppers, market.made))
    reach = types @ fit.T
    wanted = np.divide(demand, reach, np.zeros_like(demand), where=reach > 0)
    visitors = np.maximum(visitors, (wanted @ fit).max(axis=1) / _MOST_BUYERS)
    attraction = wanted / visitors[:, None]
    for _ in range(_INVERSION_ROUNDS):
        served = (types / (1 + attraction @ fit)) @ fit.T
        before, attraction = attraction, wanted * reach / (visitors[:, None] * served + TINY)
        if np.allclose(before, attraction, rtol=_INVERSION_TOLERANCE, atol=0):
            break
    return attraction, visitors
