"""Simulated annealing over which cells are ordered, on the exact objective of program (19).

Whole sales make that objective a staircase: opening one size can tip a rival's demand just under a whole
unit. Prices on rivalry cannot see this, and in a small market it is worth several percent.
"""

import math

import numpy as np
from numba import njit

from stylesize.arrays import Bools, Floats, Ints
from stylesize.planning.formulas import ROUNDING
from stylesize.planning.problem import Problem

_WORK = 1_500_000  # cell updates: a larger market gets fewer moves, and past some 120 cells none
_MOST_MOVES_PER_CELL = 1_500
_FEWEST_MOVES_PER_CELL = 100
_MOVES_PER_COOLING = 200  # per cell


def annealed(problem: Problem, order: Ints, *, whole_sales: bool) -> Ints:
    """An order with the best sizes found; its depths still need tuning. Limits on totals are not heeded."""
    limits, shoppers, market = problem.limits, problem.shoppers, problem.market
    moves = min(_WORK // order.size, _MOST_MOVES_PER_CELL * order.size)
    if moves < _FEWEST_MOVES_PER_CELL * order.size:
        return order
    price = np.maximum(problem.net_price, 0)
    ordered = _anneal(
        order > 0,
        np.array(
            [problem.on_hand, limits.least, limits.highest, limits.lowest, limits.core, limits.fringe], float
        ),
        np.array([market.attraction, price, problem.net_cost, limits.must_order]),
        np.array([shoppers.first, shoppers.second]),
        np.array([problem.visitors * shoppers.weight, shoppers.beta]),
        limits.step,
        whole_sales,
        np.random.default_rng(0).random((moves, 4)),
    )
    return limits.nearest(ordered.astype(float))


ON_HAND, LEAST, HIGHEST, LOWEST, CORE, FRINGE = range(6)
ATTRACTION, PRICE, COST, MUST_ORDER = range(4)


@njit(cache=True, nogil=True)
def _objective(
    ordered: Bools,
    cells: Floats,
    styles: Floats,
    labels: Ints,
    types: Floats,
    step: int,
    whole: bool,
    demand: Floats,
) -> float:
    for j in range(ordered.shape[0]):
        for k in range(ordered.shape[1]):
            demand[j, k] = 0.0
    for kind in range(types.shape[1]):
        total = 1.0
        for adding in range(2):
            for j in range(ordered.shape[0]):
                for choice in range(2):
                    k = labels[choice, j, kind]
                    if k >= 0 and (ordered[j, k] or cells[ON_HAND, j, k] > 0):
                        pull = styles[ATTRACTION, j] * (types[1, kind] if choice else 1.0)
                        if adding:
                            demand[j, k] += pull * total
                        else:
                            total += pull
                        break
            if not adding:
                total = types[0, kind] / total
    profit = 0.0
    for j in range(ordered.shape[0]):
        for k in range(ordered.shape[1]):
            wanted, held = (
                math.floor(demand[j, k] + ROUNDING) if whole else demand[j, k],
                cells[ON_HAND, j, k],
            )
            if not ordered[j, k]:
                profit += styles[PRICE, j] * min(wanted, held)
                continue
            best, below = -np.inf, math.floor((wanted - held) / step) * step
            for wish in (0.0, float(below), float(below + step)):
                units = min(max(wish, cells[LEAST, j, k]), cells[HIGHEST, j, k])
                best = max(best, styles[PRICE, j] * min(wanted, held + units) - styles[COST, j] * units)
            profit += best
    return profit


@njit(cache=True, nogil=True)
def _allowed(ordered: Bools, cells: Floats, styles: Floats, j: int) -> bool:
    some = fringe = missing_core = False
    for k in range(ordered.shape[1]):
        if cells[LEAST, j, k] > cells[HIGHEST, j, k] if ordered[j, k] else cells[LOWEST, j, k] > 0:
            return False
        some |= ordered[j, k]
        fringe |= ordered[j, k] and cells[FRINGE, j, k] > 0
        missing_core |= not ordered[j, k] and cells[CORE, j, k] > 0
    return not (fringe and missing_core) and (some or styles[MUST_ORDER, j] == 0)


@njit(cache=True, nogil=True)
def _anneal(
    ordered: Bools,
    cells: Floats,
    styles: Floats,
    labels: Ints,
    types: Floats,
    step: int,
    whole: bool,
    draws: Floats,
) -> Bools:
    count, sizes = ordered.shape
    demand, best = np.zeros(ordered.shape), ordered.copy()
    present = best_profit = _objective(ordered, cells, styles, labels, types, step, whole, demand)
    heat = 0.0
    for j in range(count):
        heat = max(heat, 0.5 * (styles[PRICE, j] - styles[COST, j]))
    cooling = min(len(draws), _MOVES_PER_COOLING * ordered.size)
    for move in range(len(draws)):
        j, k = divmod(int(draws[move, 0] * ordered.size), sizes)
        other_j, other_k = j, -1
        if draws[move, 1] < 0.3:
            other_k = (k + 1) % sizes
        elif draws[move, 1] < 0.6:
            other_j, other_k = int(draws[move, 2] * count), k
        for undo in range(2):
            ordered[j, k] = not ordered[j, k]
            if other_k >= 0:
                ordered[other_j, other_k] = not ordered[other_j, other_k]
            if undo or not (
                _allowed(ordered, cells, styles, j) and _allowed(ordered, cells, styles, other_j)
            ):
                continue
            profit = _objective(ordered, cells, styles, labels, types, step, whole, demand)
            if profit >= present + heat * (1 - move % cooling / cooling) * math.log(1 - draws[move, 3]):
                present = profit
                if profit > best_profit:
                    best_profit, best = profit, ordered.copy()
                break
    return best
