"""The 80% ranges of a buy, from seasons drawn with the forecast's error and the chance of who walks in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.intervals import Interval
from stylesize.range_forecast import Spread
from stylesize.simulation import demand_factors

_SEASONS = 1_024
_TINY = 1e-6


@dataclass(frozen=True, eq=False)
class StyleSeasons:
    """By season: a style's demand in the chain, and the sales that its order adds."""

    demand: Floats
    sold: Floats


def seasons_of(
    styles: Sequence[StyleToBuy], orders: Sequence[Ints], terms: BuyTerms, seed: int
) -> list[StyleSeasons]:
    """A season that is poor for one range is taken to be as poor for all."""
    rng, variances = np.random.default_rng(seed), np.array([style.chain_variance for style in styles])
    commons, levels = np.array([style.common_variance for style in styles]), np.zeros((len(styles), _SEASONS))
    for common in np.unique(commons):
        rows, spread = np.flatnonzero(commons == common), Spread(common, variances, 0 * variances)
        levels[rows] = demand_factors(spread, rows, _SEASONS, seed=seed, stream=0, shared_stream=0).T
    return [
        _seasons(StyleSales(style, terms), order, level, rng)
        for style, order, level in zip(styles, orders, levels, strict=True)
    ]


def likely(seasons: Floats) -> Interval:
    ranked, tenth = np.sort(seasons), len(seasons) // 10
    return Interval(float(seasons.mean()), float(ranked[tenth]), float(ranked[-1 - tenth]))


def _seasons(sales: StyleSales, order: Ints, level: Floats, rng: np.random.Generator) -> StyleSeasons:
    (levels, chances), added = sales.levels, sales.marginal_analysis(order)
    demand, units = rng.poisson(level * sales.style.demand.sum()).astype(float), int(order.sum())
    if not units:
        return StyleSeasons(demand, 0 * demand)
    share = np.clip(np.interp(level, levels, added.sold) / units, _TINY, 1 - _TINY)
    noise = np.maximum(np.interp(level, levels, added.noise) / units**2, _TINY**2)
    # The share that sells is drawn from a beta distribution with that mean and variance.
    firmness = np.maximum(share * (1 - share) / noise - 1, 1e-3)
    sold = units * rng.beta(share * firmness, (1 - share) * firmness)
    return StyleSeasons(demand, _with_mean(sold, float(chances @ added.sold), units))


def _with_mean(sold: Floats, mean: float, most: int) -> Floats:
    """The draws give the spread, and the mean is known: they move toward 0, or toward selling out."""
    drawn = sold.mean()
    if drawn > mean:
        return sold * max(mean, 0) / drawn
    return most - (most - sold) * (most - mean) / max(most - drawn, 1e-12)
