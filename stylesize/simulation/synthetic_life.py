"""Synthetic markets that change: styles launch, decay and stop, a store closes, and there are sale weeks."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.history import History
from stylesize.model import Market
from stylesize.simulation.synthetic import Stocking, generate_history, lognormal_factors

_MARKDOWN, _MARKED_DOWN_LIFT, _SALE_TRAFFIC = 0.3, 2.2, 1.3
_WITHDRAWN_BELOW = 0.12  # of its launch rate
_LAUNCH_RATE = 2  # against a style that sells all along
_HALF_LIFE_DEVIATION = 0.3  # of its logarithm, between styles


@dataclass(frozen=True, kw_only=True)
class Turnover:
    """`seasonal` styles launch at random times, and decay with a half-life of about `half_life` weeks.

    The others sell all along. Every style's log demand also wanders by `wander` a week. A store carries the
    share `carried` of the styles. Half of them are marked down in the `sale_weeks`. The last store closes
    in the week `closing`. `taste` is the standard deviation of the log store-by-style effect.
    """

    seasonal: float = 0.6
    half_life: float = 8.0
    wander: float = 0.08
    carried: float = 0.85
    taste: float = 0.3
    sale_weeks: tuple[int, ...] = ()
    closing: int | None = None


@dataclass(frozen=True, eq=False)
class Life:
    """`appeal` multiplies attraction by week, store and style. `markdown` is by week and style."""

    appeal: Floats
    markdown: Floats


def draw_life(market: Market, weeks: int, turnover: Turnover, seed: int = 0) -> Life:
    """Synthetic launches, decay and a random walk for each style, over these weeks."""
    rng, stores, styles = np.random.default_rng([seed, 1]), max(len(market.stores), 1), len(market.styles)
    week = np.arange(weeks)[:, None]
    age = week - rng.integers(-round(2 * turnover.half_life), weeks - 1, styles)
    half_life = turnover.half_life * rng.lognormal(0, _HALF_LIFE_DEVIATION, styles)
    decay = 0.5 ** (np.maximum(age, 0) / half_life)
    is_selling = (age >= 0) & (decay > _WITHDRAWN_BELOW)
    seasonal = np.where(is_selling, _LAUNCH_RATE * decay, 0)
    course = np.where(rng.random(styles) < turnover.seasonal, seasonal, 1.0)
    course *= np.exp(rng.normal(0, turnover.wander, (weeks, styles)).cumsum(axis=0))
    on_sale = np.isin(week, turnover.sale_weeks)
    marked_down = on_sale & (rng.random(styles) < 0.5)
    course *= np.where(on_sale, _SALE_TRAFFIC, 1) * np.where(marked_down, _MARKED_DOWN_LIFT, 1)
    store_by_style = lognormal_factors(rng, turnover.taste, (stores, styles))
    is_carried = rng.random((stores, styles)) < turnover.carried
    appeal = course[:, None, :] * store_by_style * is_carried
    if turnover.closing is not None:
        appeal[turnover.closing :, -1] = 0
    return Life(appeal, np.where(marked_down, _MARKDOWN, 0.0))


def lively_history(market: Market, life: Life, weeks: int, stocking: Stocking, seed: int = 0) -> History:
    """The first `weeks` of that life, with the prices paid."""
    history = generate_history(
        market, weeks=weeks, seed=seed, stocking=stocking, life=life.appeal[:weeks]
    ).history
    (only,) = history.ranges
    price = only.price[only.style] * (1 - life.markdown[only.period, only.style])
    paid = np.where(only.sold.any(axis=1), price, np.nan)
    assert only.visitors is not None
    visitors = np.where(life.appeal[:weeks].sum(axis=2).T > 0, only.visitors, np.nan)
    return replace(history, ranges=(replace(only, paid=paid, visitors=visitors),))


def true_market(market: Market, life: Life, weeks: slice) -> Market:
    """The average of these weeks, as it really was. The market's own season is left aside."""
    appeal = life.appeal[weeks].mean(axis=0)
    return replace(
        market, stores=tuple(replace(store, taste=appeal[m]) for m, store in enumerate(market.stores))
    )
