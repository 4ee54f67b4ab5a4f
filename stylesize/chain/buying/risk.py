"""A buy's 80% prediction intervals, by Monte Carlo: seasons with the forecast's error and Poisson noise."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats
from stylesize.chain.buying.constants import SEASONS
from stylesize.chain.buying.expected_sales import OrderSales
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.intervals import Interval
from stylesize.range_forecast import Spread
from stylesize.simulation import demand_factors
from stylesize.tolerances import TINY

# A beta distribution needs a mean strictly between 0 and 1, and a concentration above 0.
_LEAST_SHARE = 1e-6
_LEAST_CONCENTRATION = 1e-3


@dataclass(frozen=True, eq=False)
class StyleSeasons:
    """By season: the mean of a style's demand in the chain, and the sales that its order adds."""

    mean_demand: Floats
    sold: Floats
    demand_seed: tuple[int, int]

    @property
    def demand(self) -> Floats:
        """With Poisson noise. It is drawn only on request, since no total needs it."""
        return np.random.default_rng(self.demand_seed).poisson(self.mean_demand).astype(float)


def seasons_of(styles: Sequence[StyleToBuy], sales: Sequence[OrderSales], seed: int) -> list[StyleSeasons]:
    """Each season multiplies a style's forecast by a factor common to its range, and by one of its own.

    The common factors are ranked alike: a season that is poor for one range is taken to be as poor for all.
    """
    if not styles:
        return []
    commons, which_common = np.unique([style.common_variance for style in styles], return_inverse=True)
    levels = _gamma_factors(np.array([style.chain_variance for style in styles]), seed)
    levels *= np.sort(_gamma_factors(commons, seed))[which_common]
    rng = np.random.default_rng(seed)
    return [
        StyleSeasons(level * style.demand.sum(), _sold(own_sales, level, rng), (seed, 1 + number))
        for number, (style, own_sales, level) in enumerate(zip(styles, sales, levels, strict=True))
    ]


def interval(seasons: Floats) -> Interval:
    """The mean, and the 10th and 90th percentiles."""
    ranked, tenth = np.sort(seasons), len(seasons) // 10
    return Interval(float(seasons.mean()), float(ranked[tenth]), float(ranked[-1 - tenth]))


def total_interval(styles_seasons: Iterable[Floats]) -> Interval:
    """Of the sum over any number of styles, season by season."""
    return interval(sum(styles_seasons, np.zeros(1)))


def _gamma_factors(variances: Floats, seed: int) -> Floats:
    """Variances by seasons. Each row has a mean of 1, and is shuffled in an order of its own."""
    spread, rows = Spread(0.0, variances, np.zeros_like(variances)), np.arange(len(variances))
    return np.ascontiguousarray(demand_factors(spread, rows, SEASONS, seed=seed, stream=0, shared_stream=0).T)


def _sold(sales: OrderSales, level: Floats, rng: np.random.Generator) -> Floats:
    """The share of the order that sells is beta distributed, with its mean and variance at that `level`."""
    if not sales.units:
        return np.zeros_like(level)
    share = np.interp(level, sales.levels, sales.sold / sales.units).clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
    variance = np.interp(level, sales.levels, np.maximum(sales.variance / sales.units**2, TINY))
    concentration = np.maximum(share * (1 - share) / variance - 1, _LEAST_CONCENTRATION)
    sold = sales.units * rng.beta(share * concentration, (1 - share) * concentration)
    return _with_mean(sold, sales.expected, sales.units)


def _with_mean(sold: Floats, mean: float, ordered: int) -> Floats:
    """The draws give the spread, and the mean is known: they move toward 0, or toward selling out."""
    drawn = sold.mean()
    if drawn > mean:
        return sold * (max(mean, 0) / drawn)
    leftover_scale = (ordered - mean) / max(ordered - drawn, TINY)
    return ordered - (ordered - sold) * leftover_scale
