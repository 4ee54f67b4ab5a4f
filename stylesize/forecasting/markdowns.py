"""Prices paid: each style's regular price, its markdowns, and how demand responds to them.

A markdown of d multiplies demand by exp(response × (d − the everyday discount)). The response is measured
where a style's markdown changed from one period to the next: given the two periods' sales together, their
split is binomial.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from stylesize.arrays import Bools, Floats
from stylesize.forecasting import priors
from stylesize.forecasting.exposure import RowValues
from stylesize.forecasting.weeks import A_SEASON, Weeks
from stylesize.history import RangeHistory
from stylesize.tolerances import TINY

_PRICE_ROUNDING = 0.001  # of a discount: 25% off a price in whole cents is not quite 25%
_NEWTON_STEPS = 8
_NEARLY_ALL = 0.9  # of a range's styles
_FEWEST_STYLES_IN_A_SALE = 3
_MEASURED_SHARE = 0.5  # of the response's precision that must come from the sales, and not from the prior


@dataclass(frozen=True, eq=False)
class PastPrices:
    """`regular` is by style: the share of its full price that it is always sold without.

    `markdown` is periods by styles, off that regular price. A period with no sale keeps the last one known.
    """

    regular: Floats
    markdown: Floats
    response: float
    is_measured: bool

    @property
    def lift(self) -> Floats:
        """Periods by styles; 1 at the regular price."""
        return markdown_lift(self.markdown, self.response)

    @property
    def lift_variance(self) -> Floats:
        """Styles respond so differently that a marked-down week says little of regular demand."""
        return (priors.STYLE_RESPONSE_DEVIATION * _depth(self.markdown)) ** 2


def markdown_lift(markdown: Floats, response: float) -> Floats:
    """What multiplies demand at so large a share off the regular price."""
    return np.exp(response * _depth(markdown))


def past_prices(history: RangeHistory, sales: RowValues, exposure: Floats, weeks: Weeks) -> PastPrices:
    """Each style's regular price and markdowns, and the range's price response, from the prices paid.

    `exposure` is periods by styles. With no prices paid, every week is at full price.
    """
    discount = _discounts(history, sales)
    regular = _regular_discount(discount, weeks)
    markdown = pd.DataFrame(1 - (1 - discount) / (1 - regular)).ffill().fillna(0).to_numpy()
    return PastPrices(regular, markdown, *_response(sales.style_totals, exposure, _depth(markdown)))


def being_cleared(prices: PastPrices, weeks: Weeks, selling: Bools) -> Bools:
    """By style: deep in a markdown for weeks on end. When nearly all that is `selling` is, it is a sale."""
    lately = weeks.latest(priors.CLEARANCE_WEEKS)
    if weeks.span < priors.CLEARANCE_WEEKS:
        return np.zeros(len(selling), bool)
    cleared = selling & (prices.markdown[lately] > priors.CLEARANCE_MARKDOWN + _PRICE_ROUNDING).all(axis=0)
    is_a_sale = cleared.sum() >= max(_NEARLY_ALL * selling.sum(), _FEWEST_STYLES_IN_A_SALE)
    return np.zeros_like(cleared) if is_a_sale else cleared


def markdown_persistence(prices: PastPrices, sold: Floats, weeks: Weeks) -> float:
    """The probability that a markdown lasts another week, from the styles that sold in both periods.

    Styles go on sale and come off it together, so the evidence is counted in periods, and not in styles.
    """
    is_marked_down = _depth(prices.markdown) > 0
    units_marked_down = np.where(is_marked_down[:-1] & (sold[1:] > 0), sold[:-1], 0)
    by_period = units_marked_down.sum(axis=1)
    share_that_lasted = (units_marked_down * is_marked_down[1:]).sum(axis=1) / (by_period + TINY)
    # A period counts in full if it had half the marked-down sales of the largest.
    weight = np.minimum(2 * by_period / (by_period.max(initial=0) + TINY), 1)
    prior = priors.MARKDOWN_PERIODS
    lasts_a_period = (weight @ share_that_lasted + prior / 2) / (weight.sum() + prior)
    periods_in_a_week = 1 / np.median(weeks.length)
    return float(lasts_a_period**periods_in_a_week)


def running_lift(prices: PastPrices, sold: Floats, exposure: Floats, rate: Floats, weeks: Weeks) -> Floats:
    """By style: what its present markdown multiplies its regular `rate` by. Its latest sales tell best."""
    lift = prices.lift
    in_this_markdown = np.minimum.accumulate(lift[::-1] > 1, axis=0)[::-1]
    weight = weeks.recency(priors.RUNNING_HALF_LIFE)[:, None] * in_this_markdown
    at_regular_price = rate * (weight * exposure).sum(axis=0)
    return ((weight * sold).sum(axis=0) + 1) / (at_regular_price + 1 / lift[-1])


def everyday_promotions(prices: PastPrices, sold: Floats, weeks: Weeks) -> tuple[float, float]:
    """The lift and the markdown of even a quiet week, where some style or other is always on offer."""
    units = sold.sum(axis=1)
    sold, lift, markdown = sold[units > 0], prices.lift[units > 0], prices.markdown[units > 0]
    if weeks.length @ (units > 0) < priors.TRIAL_WEEKS:  # it could all be one sale
        return 1.0, 0.0
    lifts = sold.sum(axis=1) / (sold / lift).sum(axis=1)
    quiet = np.argsort(lifts)[len(lifts) // 10]  # nine periods in ten had more
    return float(lifts[quiet]), float(np.average(markdown[quiet] * (lift[quiet] > 1), weights=sold[quiet]))


def _depth(markdown: Floats) -> Floats:
    return np.clip(markdown - priors.EVERYDAY_DISCOUNT, 0, priors.DEEPEST_MARKDOWN)


def _discounts(history: RangeHistory, sales: RowValues) -> Floats:
    """Periods by styles: the mean share off the full price, and NaN with no priced sale."""
    rows = sales.rows
    if history.paid is None:
        return np.full(sales.style_totals.shape, np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        off = 1 - history.paid[rows.chosen] / history.price[rows.style]
        is_priced = np.isfinite(off)
        units = RowValues(rows, np.where(is_priced, sales.values, 0))
        given_away = RowValues(rows, np.where(is_priced, sales.values * off, 0))
        return given_away.style_totals / units.style_totals


def _regular_discount(discount: Floats, weeks: Weeks) -> Floats:
    """The least that a style gave in its last season of sales: a markdown that lasts so long is its price.

    A style with fewer sales has the discount that nearly all the range has always had, as in an outlet.
    """
    known = np.isfinite(discount)
    if not known.any():
        return np.zeros(discount.shape[1])
    weeks_sold_since = np.cumsum((known * weeks.length[:, None])[::-1], axis=0)[::-1]
    in_last_season = known & (weeks_sold_since - weeks.length[:, None] < A_SEASON)
    least = np.where(in_last_season, discount, np.inf).min(axis=0)
    everywhere = np.quantile(least[known.any(axis=0)], 1 - _NEARLY_ALL, method="lower")
    regular = np.where(weeks_sold_since[0] >= A_SEASON, least, everywhere)
    return np.where((regular > priors.EVERYDAY_DISCOUNT + _PRICE_ROUNDING) & (regular < 1), regular, 0.0)


def _response(sold: Floats, exposure: Floats, depth: Floats) -> tuple[float, bool]:
    """The posterior mode by Newton's method, and whether it owes more to the sales than to the prior."""
    both, change = sold[1:] + sold[:-1], depth[1:] - depth[:-1]
    # A period's price is only known if it sold, so both must have.
    pairs = (sold[1:] > 0) & (sold[:-1] > 0) & (change != 0)
    both, change, later = both[pairs], change[pairs], sold[1:][pairs]
    offset = np.log((exposure[1:][pairs] + TINY) / (exposure[:-1][pairs] + TINY))
    weight = both / (1 + both / priors.UNITS_OF_A_PRICE_CHANGE)
    response, prior_precision = priors.USUAL_RESPONSE, priors.RESPONSE_DEVIATION**-2
    for _ in range(_NEWTON_STEPS):
        share = expit(offset + response * change)
        pull_of_prior = (response - priors.USUAL_RESPONSE) * prior_precision
        slope = weight @ (change * (later / both - share)) - pull_of_prior
        precision = weight @ (change**2 * share * (1 - share)) + prior_precision
        response = float(np.clip(response + slope / precision, 0, priors.MOST_RESPONSE))
    return response, bool(1 - prior_precision / precision > _MEASURED_SHARE)
