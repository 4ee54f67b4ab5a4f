"""When the search cannot keep every rule within the supply: a way to do so, or what stands in the way."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.chain.problem import ChainProblem
from stylesize.chain.search.network import Network
from stylesize.chain.store_tasks import PLANNED_CELLS_PER_TASK, bare_store, check_own_rules, for_each_store
from stylesize.messages import InputError, listing
from stylesize.parallel.tasks import Tasks
from stylesize.planning import Problem
from stylesize.planning.problem import Limits
from stylesize.planning.search.highs import nearest_allowed

_LARGEST_PROGRAM = 3_000_000  # cells times limits


def check_rules(network: Network, tasks: Tasks) -> None:
    """Raise if the rules that demand units plainly conflict with other rules or with the supply."""
    problem, available = network.problem, network.problem.available
    if not problem.rules.demanding():
        return
    if problem.stock.any() or (problem.rules.fixed_buy and not network.eligible.all()):
        for_each_store(tasks, problem, check_own_rules, cells_per_task=PLANNED_CELLS_PER_TASK)
    else:
        tasks.map([partial(check_own_rules, problem, 0)], share=0)
    if available is None:
        return
    market, locked = problem.market, np.sum([limits.lowest for limits in network.limits], axis=0)
    for j, k in np.argwhere(locked > available):
        cell = f" of '{market.styles[j]}' in size '{market.sizes[k]}'"
        raise _too_little(problem, "locked", f"{locked[j, k]:,} units{cell}", available[j, k])
    if (needed := (problem.rules.fixed_buy or 0) * network.eligible.any(axis=1).sum()) > available.sum():
        raise _too_little(problem, "fixed_buy", f"{needed:,} units", available.sum())


def allowed_runs(network: Network, part: Ints, near: Ints, tasks: Tasks) -> Ints:
    """Loose runs for one block that keep every rule and the supply. Styles that no rule demands get none."""
    demanded, sizes = _demanded(network)[network.style[part]], network.demand.shape[2]
    units = _solved(network, part[demanded], near[demanded, :sizes], tasks)
    if units is None:
        raise _no_way(network.problem, _to_blame(network, part[demanded], tasks))
    runs = np.zeros_like(near)
    runs[demanded, :sizes] = units
    return runs


def _demanded(network: Network) -> Bools:
    by_store = [limits.must_order | limits.lowest.any(axis=1) for limits in network.limits]
    return np.any(by_store, axis=0) | bool(network.problem.rules.fixed_buy)


def _to_blame(network: Network, part: Ints, tasks: Tasks) -> Ints:
    """The first style that fails even alone, or else all of them."""
    styles = np.unique(network.style[part])
    if len(styles) > 1 and not network.problem.rules.fixed_buy:
        for style in styles:
            rows = part[network.style[part] == style]
            nothing = np.zeros((len(rows), network.demand.shape[2]), np.int64)
            if _solved(network, rows, nothing, tasks) is None:
                return np.array([style])
    return styles


def _solved(network: Network, part: Ints, near: Ints, tasks: Tasks) -> Ints | None:
    """By the single store's integer program."""
    if near.size * np.isfinite(network.resources(part).high).sum() > _LARGEST_PROGRAM:
        return None
    call = partial(_nearest, bare_store(network.problem, 0), _as_one_store(network, part), near)
    return tasks.map([call], share=0)[0]


def _nearest(store: Problem, limits: Limits, near: Ints) -> Ints | None:
    try:
        return nearest_allowed(store, limits, near)
    except InputError:  # its message is about one store
        return None


def _as_one_store(network: Network, part: Ints) -> Limits:
    """Every store-style is a style, and each supply one more limit that they share."""
    resources = network.resources(part)
    per_row = np.zeros((len(resources.high), len(resources.ids)))
    per_row[resources.ids, np.arange(len(resources.ids))[:, None]] = resources.weight
    per_size = np.zeros((len(resources.high), resources.per_size.shape[1]))
    per_size[resources.ids] = resources.per_size
    finite = np.isfinite(resources.high)
    shared = replace(
        network.shared,
        per_style=per_row[finite],
        per_size=per_size[finite],
        low=resources.low[finite],
        high=resources.high[finite],
    )
    stacked: dict[str, Any] = {
        name: network.limit_of(name, part)
        for name, value in vars(network.limits[0]).items()
        if isinstance(value, np.ndarray)
    }
    return replace(network.limits[0], shared=shared, **stacked)


def _supply_words(problem: ChainProblem) -> str:
    return "supply after the holdback" if problem.holdback else "supply"


def _too_little(problem: ChainProblem, rule: str, needed: str, available: int) -> InputError:
    return InputError(
        f"These conflict: {problem.rules.describe(rule)[0]} and the supply. The rule applies to each store, "
        f"so the chain needs {needed}, but the {_supply_words(problem)} has {available:,}. "
        "Relax the rule or add stock."
    )


def _no_way(problem: ChainProblem, styles: Ints) -> InputError:
    market = problem.market.with_styles(styles)
    rules = "; ".join(problem.rules.only_for(market).describe())
    if problem.available is None:
        return InputError(f"No plan was found that keeps all of: {rules}. Relax one of them.")
    return InputError(
        f"No allocation was found that keeps all of these: the {_supply_words(problem)} of "
        f"{listing(market.styles)} ({problem.available[styles].sum():,} in all); {rules}. "
        f"The rules apply to each of the {len(problem.stores):,} stores. Relax one of them or add stock."
    )
