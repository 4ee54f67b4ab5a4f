"""The recommended plan: the order with the highest expected profit, Equation (12)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.planning.demand import from_above, from_below
from stylesize.planning.exact import exact_order
from stylesize.planning.forecast import Forecast
from stylesize.planning.formulas import assortment_demand
from stylesize.planning.menu import Depths
from stylesize.planning.outcome import CHECKING, SEARCHING, gain, simulated
from stylesize.planning.problem import Problem
from stylesize.planning.search import ROUNDS, Search
from stylesize.simulation import Sales, default_seasons, simulate

_LEAST_COST = 1e-4  # of the price: free stock would otherwise be ordered without end
_STRONG_RIVALRY = 0.25  # summed attraction, from which the forecast's errors are worth correcting
_MOST_CELLS_CORRECTED = 200  # with more, the corrections are mostly noise
_CORRECTIONS = 5
_CLOSE_CONTEST = 0.005  # of forecast takings, and ten times that under strong rivalry


@dataclass(frozen=True, eq=False)
class UnitValues:
    """An order's forecast profit, and what one more or one fewer unit in each cell would add to it.

    Rules are not heeded. `one_fewer` is minus infinity where nothing is ordered.
    """

    profit: float
    one_more: Floats
    one_fewer: Floats


def recommended_order(problem: Problem, rivals: Iterable[Ints], seed: int) -> Ints:
    """Climb the forecast, correct it by simulation, and give way to any of `rivals` that earns more."""
    search = _search(problem)
    if (exact := exact_order(search)) is not None:
        return exact
    best = search.best_from(_fluid_start(search))
    forecasts = [best.moved_to(order) for order in rivals if not search.limits.breach(order)]
    best = max(
        [best, *(search.climbed(f) for f in forecasts if search.profit(f) > search.profit(best))],
        key=search.merit,
    )
    strong = problem.market.attraction.sum() > _STRONG_RIVALRY
    reach = search.profit(best) - _CLOSE_CONTEST * (10 if strong else 1) * abs(best.takings)
    contenders = [forecast.order for forecast in (best, *forecasts) if search.profit(forecast) >= reach]
    return _winner(
        problem,
        _corrected(search, best, seed) if strong and best.order.size <= _MOST_CELLS_CORRECTED else best.order,
        contenders,
        seed,
    )


def search_order(
    problem: Problem,
    *,
    cell_cost: Floats | None = None,
    start: Ints | None = None,
    most: Ints | None = None,
    rounds: int | None = None,
) -> Ints:
    """The recommended plan's search alone, with no simulation, for planning many stores against one supply.

    `cell_cost` is charged on top for each unit ordered, and `most` caps each cell's order. From a good
    `start`, one or two `rounds` do.
    """
    search = _search(problem, 0.0 if cell_cost is None else cell_cost)
    limits = search.limits
    if most is not None:
        limits = replace(limits, highest=np.minimum(limits.highest, most // limits.step * limits.step))
    search = replace(search, limits=limits, rounds=rounds or ROUNDS)
    return search.best_from(
        _fluid_start(search) if start is None else Forecast.of(problem, limits.nearest(start))
    ).order


def unit_values(problem: Problem, units: Ints) -> UnitValues:
    forecast, cost = Forecast.of(problem, problem.checked_order(units)), problem.net_cost[:, None]
    more, fewer = _marginal_takings(forecast)
    paid_for = problem.leftover_value * problem.market.cost @ problem.on_hand.sum(axis=1)
    profit = forecast.takings - float((cost * forecast.order).sum() - paid_for)
    return UnitValues(profit, more - cost, np.where(forecast.order > 0, fewer + cost, -np.inf))


def _search(problem: Problem, extra_cost: Floats | float = 0.0) -> Search:
    search = Search.of(problem)
    return replace(
        search, cost=np.maximum(search.cost + extra_cost, _LEAST_COST * problem.market.price[:, None])
    )


def _fluid_start(search: Search) -> Forecast:
    problem = search.problem
    return Forecast.of(problem, search.limits.nearest(np.rint(assortment_demand(problem)) - problem.on_hand))


def _marginal_takings(forecast: Forecast) -> tuple[Floats, Floats]:
    units = np.maximum(forecast.order[:, :, None] + np.arange(-1, 2), 0)
    takings = forecast.tabulated(Depths(units, np.full(forecast.order.shape, 3)))
    takings[:, 0], takings[:, -1] = takings[:, 0, :1], takings[:, -1, :, :, :1]  # the ends have one neighbour
    by_depth = (
        takings[:, :, 1, :, 1] + from_below(takings[:, :, 1, 1, :]) + from_above(takings[:, :, :, 1, 1])
    )
    return by_depth[:, :, 2] - by_depth[:, :, 1], by_depth[:, :, 0] - by_depth[:, :, 1]


def _corrected(search: Search, best: Forecast, seed: int) -> Ints:
    """Charge each cell the forecast's error on its next unit, as simulation shows it, and climb again.

    The forecast misses that a busy season empties a style's rivals too.
    """
    problem, trust = search.problem, 1.0
    market = replace(problem.market, price=np.maximum(problem.net_price, 0))
    seasons = max(default_seasons(market, problem.visitors) // 3, 10)

    def sales_of(order: Ints) -> Sales:
        shelf = order + problem.on_hand
        return simulate(
            market, shelf, problem.visitors, seed=seed, seasons=seasons, stream=SEARCHING, marginals=True
        )

    sales = sales_of(best.order)
    for _ in range(_CORRECTIONS):
        if sales.one_more is None:
            break
        error = _marginal_takings(best)[0] - sales.one_more
        moved = replace(search, cost=search.cost + trust * error, rounds=6).climbed(best)
        if (moved.order == best.order).all():
            break
        new_sales, extra_cost = sales_of(moved.order), (search.cost * (moved.order - best.order)).sum()
        if (new_sales.season_revenue - sales.season_revenue).mean() > extra_cost:
            best, sales = moved, new_sales
        else:
            trust /= 2
    return best.order


def _winner(problem: Problem, favourite: Ints, contenders: list[Ints], seed: int) -> Ints:
    """The favourite, unless a contender beats it on fresh seasons by more than its standard error."""
    others = {order.tobytes(): order for order in contenders if (order != favourite).any()}
    if not others:
        return favourite
    best = simulated(problem, favourite, seed, None, CHECKING)
    for order in others.values():
        outcome = simulated(problem, order, seed, None, CHECKING)
        if (lead := gain(outcome, best)).amount > lead.standard_error:
            best = outcome
    return best.order
