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
from stylesize.simulation.seasons import poisson_reach
from stylesize.tolerances import ROUNDING

_SUREST = 0.9999  # a style that costs nothing would otherwise be stocked without end
_LEAST_VOLUME = math.e**4  # visitors, from which Proposition 3 holds


def fluid(problem: Problem) -> Floats:
    """Equation (20): the mean demand under Theorem 1's assortment, rounded up."""
    return _rounded_up(assortment_demand(problem))


def fluid_with_safety_stock(problem: Problem) -> Floats:
    """Proposition 3: fluid, plus the share ε of all visitors in every size as safety stock."""
    volume = max(problem.visitors, _LEAST_VOLUME)
    log_ratio = math.log(volume) / volume
    denominator = 1 - 2 * math.sqrt(math.e * log_ratio) - 1 / volume
    epsilon = 0.5 * math.sqrt(log_ratio / denominator)
    offered = optimal_assortment(problem.market).carried[:, None] & problem.market.made
    return _rounded_up(assortment_demand(problem) + problem.visitors * epsilon) * offered


def newsvendor(problem: Problem) -> Floats:
    """The Poisson quantile of each cell's own demand at the critical ratio."""
    return poisson_quantile(own_demand(problem), _critical_ratio(problem))


def newsvendor_normal(problem: Problem) -> Floats:
    """The same quantile from a normal curve, rounded up."""
    demand, ratio = own_demand(problem), _critical_ratio(problem)
    safety = ndtri(np.where(ratio > 0, ratio, 0.5)) * np.sqrt(demand)
    return np.where(ratio > 0, np.maximum(_rounded_up(demand + safety), 0), 0)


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


def poisson_quantile(mean: Floats, probability: Floats) -> Floats:
    """The fewest units that cover Poisson demand with that probability. SciPy's own is slow."""
    low, high = np.full(mean.shape, -1.0), np.ceil(mean + poisson_reach(mean))
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        enough = pdtr(middle, mean) >= probability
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
    largest_remainders_first = np.argsort(units - exact, kind="stable")
    units[largest_remainders_first[: int(total) - units.sum()]] += 1
    return units.reshape(weights.shape)


def own_demand(problem: Problem) -> Floats:
    """Each cell's demand with the whole range in stock."""
    return problem.visitors * choice_probabilities(problem.market, problem.market.made)


def _critical_ratio(problem: Problem) -> Floats:
    """By style, margin over price, both net of the salvage value: how often its stock should last."""
    margin = np.maximum(problem.net_price - problem.net_cost, 0)
    return np.minimum(margin / np.where(margin > 0, problem.net_price, 1), _SUREST)[:, None]


def _rounded_up(units: Floats) -> Floats:
    return np.ceil(units - ROUNDING)
