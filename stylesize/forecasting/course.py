"""Each style's demand and price week by week: the range's path, decay, markdowns and promotions."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.forecasting import priors
from stylesize.forecasting.adjustments import Adjustments
from stylesize.forecasting.markdowns import markdown_lift
from stylesize.forecasting.promotions import scheduled
from stylesize.model import Market
from stylesize.range_forecast import Markdowns, aligned
from stylesize.tolerances import UNDERFLOW

MOST_WEEKS_AHEAD = 1_040  # any longer horizon has the same average week


@dataclass(frozen=True, eq=False)
class Course:
    """The weeks of a horizon. `week` counts from 1, and `weight` is each one's share of the horizon.

    `level` is the range's, against the first week after the history. Styles by weeks: `demand` multiplies
    the style's rate, and `paid` its full price.
    """

    week: Ints
    weight: Floats
    level: Floats
    demand: Floats
    paid: Floats

    @property
    def mean_demand(self) -> Floats:
        """By style, over the horizon."""
        return self.demand @ self.weight

    @property
    def mean_paid(self) -> Floats:
        """By style, over the units demanded. Exactly 1 with no markdown."""
        given_away = (self.demand * (1 - self.paid)) @ self.weight
        return 1 - given_away / np.where(self.mean_demand > 0, self.mean_demand, 1)


def course_of(
    market: Market, weeks: float, start: float, adjustments: Adjustments, *, running_markdowns: bool
) -> Course:
    """What multiplies each of the market's styles' demand and price, in each week of the horizon.

    That is the range's level, the style's decay, and the lift of markdowns and promotions. `weeks_ahead`
    explains the arguments.
    """
    elapsed = np.arange(int(start), min(int(np.ceil(start + weeks)), int(start) + MOST_WEEKS_AHEAD))
    weight = np.minimum(elapsed + 1, start + weeks) - np.maximum(elapsed, start)
    level, decay = np.ones(len(elapsed)), np.zeros(len(market.styles))
    if (forecast := market.forecast) and not adjustments.average:
        level = forecast.path[elapsed % len(forecast.path)]
        decay = aligned(forecast.decay, (forecast.styles, market.styles))

    known = markdowns_of(market, adjustments)
    planned, lift = scheduled(adjustments.promotions or (), market, elapsed + 1)
    demand, paid = markdown_lift(planned, known.response), 1 - planned
    if running_markdowns:
        demand, paid = _with_running_markdowns(known, planned, elapsed + 1)
    paid = paid * (1 - known.regular[:, None])
    if not running_markdowns:
        sells_at_a_loss = (planned > 0) & (paid * market.price[:, None] <= market.cost[:, None])
        demand = demand * ~sells_at_a_loss * ~not_reordered(known, market, adjustments)[:, None]
    trend = level * np.exp(-np.outer(decay, elapsed + 0.5))
    return Course(elapsed + 1, weight / weight.sum(), level, trend * demand * lift, paid)


def markdowns_of(market: Market, adjustments: Adjustments) -> Markdowns:
    """By the market's styles. A price that the planner has set is the regular one, whatever was paid."""
    none, forecast = np.zeros(len(market.styles)), market.forecast
    if forecast is None or (known := forecast.markdowns) is None:
        return Markdowns(none, none, none, none, none > 0, 0.0, priors.USUAL_RESPONSE, is_measured=False)
    if adjustments.average:
        return Markdowns(none, none, none, none, none > 0, 0.0, known.response, known.is_measured)
    full_price, regular, running, running_lift, clearing = (
        aligned(values, (forecast.styles, market.styles))
        for values in (known.full_price, known.regular, known.running, known.running_lift, known.clearing)
    )
    regular = regular * np.isclose(market.price, full_price)
    return Markdowns(
        full_price,
        regular,
        running,
        running_lift,
        clearing,
        known.persistence,
        known.response,
        known.is_measured,
    )


def not_reordered(known: Markdowns, market: Market, adjustments: Adjustments) -> Bools:
    """By style: being cleared, and not revived."""
    return known.clearing & ~np.isin(market.styles, (*adjustments.revived, *adjustments.everywhere))


def _with_running_markdowns(known: Markdowns, planned: Floats, week: Ints) -> tuple[Floats, Floats]:
    """Demand and the price paid, averaged over whether today's markdown still runs."""
    running = known.running[:, None]
    still_runs = (running > 0) * known.persistence**week
    deeper = np.maximum(planned, running)
    further_lift = markdown_lift(deeper, known.response) / markdown_lift(running, known.response)
    if_it_runs = still_runs * known.running_lift[:, None] * further_lift
    if_it_ended = (1 - still_runs) * markdown_lift(planned, known.response)
    demand = if_it_runs + if_it_ended
    return demand, 1 - (if_it_runs * deeper + if_it_ended * planned) / np.maximum(demand, UNDERFLOW)
