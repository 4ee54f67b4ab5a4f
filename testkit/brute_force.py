"""Random problems, and slow but plain calculations to check the package against."""

import itertools
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np
from scipy.stats import poisson

from stylesize.chain.search import network
from stylesize.choice import choice_probabilities
from stylesize.model import ShopperType
from stylesize.planning import Problem, Rules, broken_rules
from stylesize.planning.recommended import enumeration
from testkit.markets import market_of


@contextmanager
def real_search(*, large=False):
    """Turn off the exact routes that only tiny problems take. A `large` chain's search is the shorter one."""
    with (
        patch.object(enumeration, "_MOST_CELLS", 0),
        patch.object(network, "_TINY_CELLS", 0),
        patch.object(network, "_SMALL_CELLS", 0 if large else network._SMALL_CELLS),
    ):
        yield


def random_market(rng, styles, sizes, *, strength=1.0, odd=True):
    """With `odd`, it may have shopper types, lanes, shifted styles, sizes not made, zeros and losses."""
    attraction, shares = rng.uniform(0.05, 1, styles) * strength, rng.dirichlet(np.full(sizes, 3.0))
    price = rng.uniform(20, 120, styles).round()
    cost, more = (price * rng.uniform(0.25, 0.6, styles)).round(), {}
    oddities = rng.random(7) < 0.25 * odd
    if oddities[0]:
        more["made"] = rng.random((styles, sizes)) < 0.8
    if oddities[1]:
        more["size_shift"] = rng.integers(-1, 2, styles)
    if oddities[2]:
        more["lanes"] = tuple(np.arange(sizes) >= rng.integers(sizes))
    if oddities[3] and sizes > 1:
        shares[rng.integers(sizes)] = 0
    if oddities[4]:
        attraction[rng.integers(styles)] = 0
    if oddities[5]:
        cost[0] = price[0] + 5
    names = tuple(f"S{j}" for j in range(styles))
    beta = rng.choice([0, 0.249, 0.6, 1])
    market = market_of(attraction, shares / shares.sum(), beta, price=price, cost=cost, styles=names, **more)
    types = [ShopperType(0.5, "up", 0.9), ShopperType(0.2, "up", 0.0), ShopperType(0.3, "down", 0.3)]
    return market.with_shopper_types(types) if oddities[6] else market


def random_rules(rng, market, units, *, chance=0.3):
    """Each rule with that chance, on the scale of `units` per cell. They may conflict."""
    styles, sizes = market.shape

    def some(names, share):
        return tuple(name for name in names if rng.random() < share)

    def about(cells):
        return int(rng.uniform(0.1, 1.3) * units * cells)

    cells, multiple = list(itertools.product(market.styles, market.sizes)), int(rng.integers(2, 4))
    rules = {
        "on_hand": {cell: about(1.5) for cell in some(cells, 0.3)},
        "budget": about(styles * sizes) * float(market.cost.mean()),
        "capacity": about(styles * sizes),
        "style_capacity": about(sizes) if rng.random() < 0.5 else {market.styles[0]: about(sizes)},
        "size_capacity": about(styles) if rng.random() < 0.5 else {market.sizes[0]: about(styles)},
        "fixed_buy": about(styles * sizes / multiple) * multiple,
        "core_sizes": some(market.sizes, 0.4),
        "size_minimum": about(1) + 1,
        "style_minimum": about(sizes),
        "order_multiple": multiple,
        "locked": {cell: about(1 / multiple) * multiple for cell in some(cells, 1.5 / len(cells))},
        "forced_styles": some(market.styles, 1 / styles),
        "dropped_styles": some(market.styles, 0.7 / styles),
    }
    return Rules(**{name: rules[name] for name in some(rules, chance)})


def exact_profits(problem):
    """Equation (12) as a function of the order, by recursion over the visitors one at a time."""
    market, most = problem.market, int(poisson.isf(1e-10, problem.visitors))
    price, shape = (
        np.repeat(market.price - problem.leftover_value * market.cost, market.shape[1]),
        market.shape,
    )

    @cache
    def chances(offered):
        return choice_probabilities(market, np.reshape(offered, shape)).ravel()

    @cache
    def takings(shelf):
        """By the number of visitors."""
        chance, total = chances(tuple(units > 0 for units in shelf)), np.zeros(most + 1)
        sale = np.zeros(most + 1)
        for cell in np.flatnonzero(chance):
            sale += chance[cell] * (
                price[cell] + takings((*shelf[:cell], shelf[cell] - 1, *shelf[cell + 1 :]))
            )
        stay = 1 - chance.sum()
        for visitors in range(most):
            total[visitors + 1] = sale[visitors] + stay * total[visitors]
        return total

    crowds = poisson.pmf(np.arange(most + 1), problem.visitors)

    def profit(order):
        shelf = order + problem.on_hand
        kept = problem.leftover_value * market.cost @ shelf.sum(axis=1)
        return crowds @ takings(tuple(shelf.ravel().tolist())) + kept - market.cost @ order.sum(axis=1)

    return profit


def program_objectives(problem, whole_sales=True):
    """Equation (13) as a function of the order."""
    market, kept = problem.market, problem.leftover_value * problem.market.cost

    @cache
    def whole_demand(offered):
        demand = problem.visitors * choice_probabilities(market, np.reshape(offered, market.shape))
        return np.floor(demand + 1e-9) if whole_sales else demand

    def objective(order):
        shelf = order + problem.on_hand
        sold = np.minimum(whole_demand(tuple((shelf > 0).ravel().tolist())), shelf).sum(axis=1)
        return np.maximum(market.price - kept, 0) @ sold - (market.cost - kept) @ order.sum(axis=1)

    return objective


def program_objective(problem, order, whole_sales=True):
    return program_objectives(problem, whole_sales)(order)


def may_order(problem, order):
    """Whether it keeps the rules and has no style without demand, but for those forced or locked."""
    market, rules = problem.market, problem.rules
    insisted = {*rules.forced_styles, *(style for (style, _), units in rules.locked.items() if units)}
    unwanted = [
        pull == 0 and style not in insisted
        for style, pull in zip(market.styles, market.attraction, strict=True)
    ]
    return not (order[unwanted].any() or broken_rules(problem, order))


def best_allowed(problem, deepest, value):
    """The most `value` of any allowed order, or None if there is none.

    Under a fixed buy, only those count with the fewest units that cost more than their price.
    """
    market = problem.market
    every = np.reshape(list(np.ndindex((deepest + 1,) * problem.on_hand.size)), (-1, *market.shape))
    losing = every[:, market.cost > market.price].sum(axis=(1, 2)) * (problem.rules.fixed_buy is not None)
    values = np.array([value(order) for order in every])
    return next((values[i] for i in np.lexsort((-values, losing)) if may_order(problem, every[i])), None)


def tiny_problem(seed, *, ruled=False):
    """Four cells and a few shoppers."""
    rng = np.random.default_rng(seed)
    market = random_market(rng, *[(2, 2), (2, 2), (1, 4), (4, 1)][seed % 4], strength=rng.choice([0.3, 1.5]))
    rules = random_rules(rng, market, 2, chance=0.2) if ruled else Rules()
    total = max(market.attraction.sum(), 0.3)
    visitors = rng.uniform(2, 6) * (1 + total) / total
    return Problem(market, visitors, leftover_value=rng.choice([0, 0, 0.3]), rules=rules)
