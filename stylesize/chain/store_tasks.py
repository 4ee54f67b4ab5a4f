"""The tasks that take stores one by one, through the single store's planning code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.problem import ChainProblem
from stylesize.choice import weekly_demand
from stylesize.messages import InputError
from stylesize.parallel.tasks import Tasks
from stylesize.planning import Problem, make_plan
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.policies import require_a_plan
from stylesize.planning.problem import Limits

Result = TypeVar("Result")
CELLS_PER_TASK = 12_000
PLANNED_CELLS_PER_TASK = 1_500
_SPARSEST = 20  # a cell with no demand still takes about this fraction of the work


@dataclass(frozen=True, eq=False)
class ShelfValue:
    """A shelf's expected takings, and its `demand` and a sale's `worth`. (styles, channels, sizes)"""

    takings: float
    demand: Floats
    worth: Floats


def for_each_store(
    tasks: Tasks,
    problem: ChainProblem,
    work: Callable[..., Result],
    *by_store: Any,
    cells_per_task: int = CELLS_PER_TASK,
    share: float = 0.2,
) -> list[Result]:
    """`work(problem, index, *items)` for every store. A task carries only its own stores' data."""
    cells = problem.carried.sum() * len(problem.market.sizes) // len(problem.stores)
    work_per_store = max(int(cells), problem.market.made.size // _SPARSEST, 1)
    count = max(1, cells_per_task // work_per_store)
    parts = [slice(first, first + count) for first in range(0, len(problem.stores), count)]
    calls = [
        partial(_each, work, _part(problem, part), [items[part] for items in by_store]) for part in parts
    ]
    return [result for results in tasks.map(calls, share=share) for result in results]


def _part(problem: ChainProblem, stores: slice) -> ChainProblem:
    market = replace(problem.market, stores=problem.stores[stores])
    return replace(
        problem, market=market, on_hand=None if problem.on_hand is None else problem.on_hand[stores]
    )


def _each(work: Callable[..., Result], problem: ChainProblem, by_store: list[Any]) -> list[Result]:
    return [work(problem, m, *(items[m] for items in by_store)) for m in range(len(problem.stores))]


def bare_store(problem: ChainProblem, m: int) -> Problem:
    """The store without rules or stock, so that an order is its whole shelf."""
    store = problem.stores[m]
    visitors = problem.weeks * store.weekly_visitors
    return Problem(problem.market.at_store(store), visitors, leftover_value=problem.leftover_value)


def full_range_demand(problem: ChainProblem) -> Floats:
    """Equation (4) with every size in stock, for all stores at once. (stores, styles, sizes)"""
    return problem.weeks * weekly_demand(problem.market)


def limits_of(problem: ChainProblem, m: int) -> Limits:
    """The store's rules as bounds, as if every style had demand there."""
    store = problem.at_store(m)
    return replace(store, market=replace(store.market, attraction=np.ones(len(store.market.styles)))).limits


def shelf_value(problem: ChainProblem, m: int, store: Problem, units: Ints, styles: Ints) -> ShelfValue:
    """What sending `units` would take. The arrays are for these rows of the styles, which hold all demand."""
    if not len(styles):
        nothing = np.empty((0, 3, len(problem.market.sizes)))
        return ShelfValue(0.0, nothing, nothing)
    # A copy, so that a chain does not keep what every store caches.
    store = store.of_styles(styles) if len(styles) < len(units) else copy(store)
    expected = ExpectedSales.of(store, (units + problem.stock[m])[styles])
    return ShelfValue(expected.takings, expected.demand.swapaxes(0, 1), expected.worth.swapaxes(0, 1))


def own_plan(problem: ChainProblem, m: int, *, seed: int) -> Ints:
    """The store's recommended plan, exactly as if it were planned alone."""
    with _naming(problem, m):
        return make_plan(problem.at_store(m), seed=seed).units


def check_own_rules(problem: ChainProblem, m: int) -> None:
    """Raise if no plan keeps the rules in this store, whatever the supply."""
    with _naming(problem, m):
        require_a_plan(problem.at_store(m))


@contextmanager
def _naming(problem: ChainProblem, m: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Store '{problem.stores[m].name}': {error}") from error
