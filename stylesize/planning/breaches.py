"""Which of a planner's rules an order breaks, in plain words."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Bools, Ints
from stylesize.messages import listing
from stylesize.planning.problem import Problem, among, room
from stylesize.tolerances import TINY

_BUDGET_SLACK = 10 * TINY  # more than the searches allow themselves, as they add up in another order


def broken_rules(problem: Problem, units: ArrayLike) -> tuple[str, ...]:
    """One sentence for each rule that ordering `units` would break."""
    order = problem.checked_order(units)
    found = [*_totals(problem, order)]
    for fault, where in (*_cells(problem, order), *_styles(problem, order)):
        if where.any():
            found.append(f"{fault}: {_places(problem, where)}.")
    return tuple(found)


def _totals(problem: Problem, order: Ints) -> Iterator[str]:
    market, rules, on_hand = problem.market, problem.rules, problem.on_hand
    spent, units, shelf = market.cost @ order.sum(axis=1), order.sum(), order.sum() + on_hand.sum()
    if rules.budget is not None and spent > rules.budget * (1 + _BUDGET_SLACK):
        yield f"Costs {spent:,.2f}, over the budget of {rules.budget:,.2f}."
    if rules.capacity is not None and units and shelf > rules.capacity:
        yield f"Puts {shelf:,} units on the shelf, over the total capacity of {rules.capacity:,}."
    if problem.fixed_buy is not None and units != problem.fixed_buy:
        yield f"Orders {units:,} units, not the fixed buy of {rules.fixed_buy:,}."
    over = order.sum(axis=0) > room(rules.size_capacity, market.sizes, on_hand.sum(axis=0))
    if over.any():
        yield f"Goes over the capacity per size: {listing(market.sizes[k] for k in np.flatnonzero(over))}."


def _cells(problem: Problem, order: Ints) -> Iterator[tuple[str, Bools]]:
    rules, ordered, locked = problem.rules, order > 0, problem.grid(problem.rules.locked, -1)
    yield "Orders a size that the style is not made in", ordered & ~problem.market.made
    yield "Changes locked cells", (locked >= 0) & (order != locked)
    yield f"Misses the order multiple of {rules.order_multiple:,}", order % rules.order_multiple > 0
    thin = ordered & (order + problem.on_hand < rules.size_minimum)
    yield f"Stays under the minimum per size of {rules.size_minimum:,}", thin


def _styles(problem: Problem, order: Ints) -> Iterator[tuple[str, Bools]]:
    market, rules, shelf = problem.market, problem.rules, order + problem.on_hand
    ordered, held, core = order.any(axis=1), shelf.sum(axis=1), among(market.sizes, rules.core_sizes)
    yield "Orders dropped styles", ordered & among(market.styles, rules.dropped_styles)
    yield "Leaves out forced styles", (held == 0) & among(market.styles, rules.forced_styles)
    yield (
        f"Stays under the minimum per style of {rules.style_minimum:,}",
        ordered & (held < rules.style_minimum),
    )
    space = room(rules.style_capacity, market.styles, problem.on_hand.sum(axis=1))
    yield "Goes over the capacity per style", order.sum(axis=1) > space
    missing_core = (core & market.made & (shelf == 0)).any(axis=1)
    yield "Orders fringe sizes before all core sizes", missing_core & order[:, ~core].any(axis=1)


def _places(problem: Problem, where: Bools) -> str:
    styles, sizes = problem.market.styles, problem.market.sizes
    if where.ndim == 1:
        return listing((styles[j] for j in np.flatnonzero(where)), most=3)
    return listing((f"{styles[j]} {sizes[k]}" for j, k in np.argwhere(where)), most=3)
