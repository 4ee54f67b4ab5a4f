"""The true optimum of Equation (12) for a handful of cells, by complete enumeration.

The shelf is a Markov chain that each shopper moves one step. One recursion over the shoppers gives the
expected takings of every opening shelf at once. It assumes Poisson arrivals, so it is not used under forecast
error.
"""

import math

import numpy as np
from scipy.special import pdtrc

from stylesize.arrays import Floats, Ints
from stylesize.choice import choice_probabilities
from stylesize.planning.formulas.stock_targets import most_worth_stocking
from stylesize.planning.problem import Problem
from stylesize.planning.search.local_search import Search
from stylesize.simulation import expected_shoppers

_MOST_CELLS = 9
_MOST_WORK = 1.5e8  # shelves × cells × shoppers: about a quarter of a second
_MOST_SHELVES = 500_000


def exact_order(search: Search) -> Ints | None:
    """The best order that keeps the limits; None if there are too many to try, or none keeps them."""
    problem, limits = search.problem, search.limits
    if problem.on_hand.size > _MOST_CELLS or problem.spread.any():
        return None
    deepest = limits.deepest(most_worth_stocking(problem) - problem.on_hand)
    shelves = math.prod((deepest + problem.on_hand + 1).ravel().tolist())
    if shelves > min(_MOST_SHELVES, _MOST_WORK / deepest.size / _most_shoppers(problem)):
        return None
    from_stock_on_hand = tuple(np.s_[held:] for held in problem.on_hand.flat)
    takings = _takings(problem, deepest + problem.on_hand)[from_stock_on_hand]
    orders = np.indices(takings.shape).reshape(deepest.size, -1).T.reshape(-1, *deepest.shape)
    allowed = ~limits.broken_styles(orders).any(axis=1) & (
        limits.shared.excess(limits.shared.used(orders)) == 0
    )
    profits = np.where(allowed, takings.ravel() - (orders * search.cost).sum(axis=(1, 2)), -np.inf)
    return orders[profits.argmax()].copy() if allowed.any() else None


def _takings(problem: Problem, fullest: Ints) -> Floats:
    """The expected takings of every shelf up to `fullest`, with an axis for each cell.

    `worth` is what the n-th shopper spends, by the opening shelf; she comes if the crowd is n or more.
    """
    crowd, probabilities = (
        expected_shoppers(problem.market, problem.visitors),
        _buying_probabilities(problem, fullest),
    )
    worth = np.tensordot(np.repeat(problem.net_price, fullest.shape[1]), probabilities, axes=1)
    takings, no_sale = np.zeros_like(worth), 1 - probabilities.sum(axis=0)
    for before in range(_most_shoppers(problem)):
        takings += pdtrc(before, crowd) * worth
        later = no_sale * worth
        for cell, probability in enumerate(probabilities):
            stocked, one_fewer = ((np.s_[:],) * cell + (part,) for part in (np.s_[1:], np.s_[:-1]))
            later[stocked] += probability[stocked] * worth[one_fewer]
        worth = later
    return takings


def _buying_probabilities(problem: Problem, fullest: Ints) -> Floats:
    """A shopper's probability of buying each cell, for every shelf. (cells, *shelves)"""
    market, patterns = problem.market, np.minimum(fullest, 1).ravel() + 1
    probabilities = np.array(
        [choice_probabilities(market, np.reshape(on, market.shape)).ravel() for on in np.ndindex(*patterns)]
    )
    probabilities = probabilities.T.reshape(-1, *patterns) / (expected_shoppers(market, 1.0) or 1)
    by_shelf = np.ix_(np.arange(fullest.size), *(np.minimum(np.arange(most + 1), 1) for most in fullest.flat))
    return np.ascontiguousarray(probabilities[by_shelf])


def _most_shoppers(problem: Problem) -> int:
    """A crowd that a season all but never exceeds: five standard deviations up, and more for a small one."""
    crowd = expected_shoppers(problem.market, problem.visitors)
    return int(crowd + 5 * math.sqrt(crowd) + 6)
