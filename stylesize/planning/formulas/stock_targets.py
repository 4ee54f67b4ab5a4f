"""The policies that are a formula: fluid and newsvendor. Each gives the shelf it aims for."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, pdtr

from stylesize.arrays import Floats, Ints
from stylesize.choice import choice_probabilities
from stylesize.messages import InputError
from stylesize.planning.formulas.assortment import optimal_assortment
from stylesize.planning.problem import Problem

_SUREST = 0.9999  # a style that costs nothing would otherwise be stocked without end
ROUNDING = 1e-9


def fluid(problem: Problem) -> Floats:
    """Equation (20): the mean demand under Theorem 1's assortment, rounded up."""
    return _rounded_up(assortment_demand(problem))


def fluid_with_safety_stock(problem: Problem) -> Floats:
    """Proposition 3."""
    volume = max(problem.visitors, math.e**4)
    spread = math.log(volume) / volume
    epsilon = 0.5 * math.sqrt(spread / (1 - 2 * math.sqrt(math.e * spread) - 1 / volume))
    offered = optimal_assortment(problem.market).carried[:, None] & problem.market.made
    return _rounded_up(assortment_demand(problem) + problem.visitors * epsilon) * offered


def newsvendor(problem: Problem) -> Floats:
    """The Poisson quantile of each cell's own demand at the critical ratio."""
    return poisson_quantile(own_demand(problem), _critical_ratio(problem))


def newsvendor_normal(problem: Problem) -> Floats:
    """The same quantile from a normal curve, rounded up."""
    demand, ratio = own_demand(problem), _critical_ratio(problem)
    safety = ndtri(np.where(ratio > 0, ratio, 0.5)) * np.sqrt(demand)
    return np.maximum(_rounded_up(demand + safety), 0) * (ratio > 0)


def assortment_demand(problem: Problem) -> Floats:
    """Each cell's demand with Theorem 1's assortment in stock."""
    market = problem.market
    return problem.visitors * choice_probabilities(
        market, optimal_assortment(market).carried[:, None] & market.made
    )


def demand_alone(problem: Problem) -> Floats:
    """Each cell's demand if it were alone on the shelf."""
    shoppers, (styles, sizes) = problem.shoppers, problem.market.shape
    demand = np.zeros((styles, sizes + 1))
    for labels, fit in ((shoppers.first, 1.0), (shoppers.second, shoppers.beta)):
        pull = problem.market.attraction[:, None] * shoppers.size_effects * fit
        np.add.at(
            demand,
            (np.arange(styles)[:, None], labels),
            problem.visitors * shoppers.weight * pull / (1 + pull),
        )
    return demand[:, :-1]


def most_worth_stocking(problem: Problem) -> Floats:
    """A unit beyond the newsvendor's for a cell alone on the shelf cannot earn its cost."""
    return poisson_quantile(demand_alone(problem), _critical_ratio(problem))


def poisson_quantile(mean: Floats, chance: Floats) -> Floats:
    """The fewest units that cover Poisson demand with that chance. SciPy's own takes milliseconds."""
    low, high = np.full(mean.shape, -1.0), np.ceil(mean + 8 * np.sqrt(mean) + 12)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = pdtr(middle, mean) >= chance
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def split_units(total: int, shares: ArrayLike) -> Ints:
    """Whole units in proportion to `shares`, of any shape, that add up to `total`: by largest remainder."""
    weights = np.asarray(shares, dtype=float)
    if total < 0 or total != int(total):
        raise InputError(f"Cannot split {total} units. Give a whole number of 0 or more.")
    if not (np.isfinite(weights) & (weights >= 0)).all() or (total and not weights.any()):
        raise InputError("The shares to split units by must be 0 or more, and not all 0.")
    exact = (weights / (weights.sum() or 1)).ravel() * total
    units = np.floor(exact).astype(np.int64)
    units[np.argsort(units - exact, kind="stable")[: int(total) - units.sum()]] += 1
    return units.reshape(weights.shape)


def own_demand(problem: Problem) -> Floats:
    """Each cell's demand with the whole range in stock."""
    return problem.visitors * choice_probabilities(problem.market, problem.market.made)


def _critical_ratio(problem: Problem) -> Floats:
    margin = np.maximum(problem.net_price - problem.net_cost, 0)
    return np.minimum(margin / np.where(margin > 0, problem.net_price, 1), _SUREST)[:, None]


def _rounded_up(units: Floats) -> Floats:
    return np.ceil(units - ROUNDING)
