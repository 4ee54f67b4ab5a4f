"""Simulated annealing over which cells are ordered, on the exact objective of program (19).

Whole sales make that objective a staircase: opening one size can tip a rival's demand just under a whole
unit. Prices on cannibalisation cannot see this, and in a small market it is worth several percent.
"""

import math
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import NO_SIZE
from stylesize.compiling import inner, kernel
from stylesize.planning.problem import Problem
from stylesize.tolerances import ROUNDING

_WORK = 1_500_000  # cell updates: a larger market gets fewer moves, and past some 120 cells none
_MOST_MOVES_PER_CELL = 1_500
_FEWEST_MOVES_PER_CELL = 100
_MOVES_PER_COOLING = 200  # per cell
_FIRST_HEAT = 0.5  # of the largest margin on a unit
_WITH_NEXT_SIZE = _WITH_OTHER_STYLE = 0.3  # the shares of moves that flip a second cell


class _Program(NamedTuple):
    """A problem with its Limits and Shoppers, as numba takes them."""

    on_hand: Ints
    least: Ints
    highest: Ints
    lowest: Ints
    core: Bools
    fringe: Bools
    must_order: Bools
    step: int
    attraction: Floats  # by style and type
    price: Floats
    cost: Floats
    first: Ints
    second: Ints
    arrivals: Floats
    beta: Floats
    whole_sales: bool


def annealed(problem: Problem, order: Ints, *, whole_sales: bool) -> Ints:
    """An order with the best sizes found; its depths still need tuning. Limits on totals are not heeded."""
    limits, shoppers, market = problem.limits, problem.shoppers, problem.market
    moves = min(_WORK // order.size, _MOST_MOVES_PER_CELL * order.size)
    if moves < _FEWEST_MOVES_PER_CELL * order.size:
        return order
    program = _Program(
        on_hand=problem.on_hand,
        least=limits.least,
        highest=limits.highest,
        lowest=limits.lowest,
        core=limits.core,
        fringe=limits.fringe,
        must_order=limits.must_order,
        step=limits.step,
        attraction=market.attraction[:, None] * shoppers.size_effects,
        price=np.maximum(problem.net_price, 0),
        cost=problem.net_cost,
        first=np.ascontiguousarray(shoppers.first),
        second=np.ascontiguousarray(shoppers.second),
        arrivals=problem.visitors * shoppers.weight,
        beta=shoppers.beta,
        whole_sales=whole_sales,
    )
    draws = np.random.default_rng(0).random((moves, 4))
    return limits.nearest(_anneal(program, order > 0, draws).astype(float))


@inner
def _fill_demand(program: _Program, ordered: Bools, demand: Floats) -> None:
    """Equation (4), type by type: one pass sums the attraction, the next shares the shoppers out."""
    first, second, on_hand, attraction = program.first, program.second, program.on_hand, program.attraction
    demand.fill(0.0)
    for kind in range(len(program.beta)):
        total, per_pull = 1.0, 0.0
        for sharing_out in (False, True):
            for j in range(len(attraction)):
                k, pull = first[j, kind], attraction[j, kind]
                if k < 0 or not (ordered[j, k] or on_hand[j, k] > 0):
                    k, pull = second[j, kind], attraction[j, kind] * program.beta[kind]
                    if k < 0 or not (ordered[j, k] or on_hand[j, k] > 0):
                        continue
                if sharing_out:
                    demand[j, k] += pull * per_pull
                else:
                    total += pull
            per_pull = program.arrivals[kind] / total


@inner
def _objective(program: _Program, ordered: Bools, demand: Floats) -> float:
    """With each ordered cell at its best depth."""
    _fill_demand(program, ordered, demand)
    profit, step = 0.0, program.step
    for j in range(ordered.shape[0]):
        price, cost = program.price[j], program.cost[j]
        for k in range(ordered.shape[1]):
            wanted = math.floor(demand[j, k] + ROUNDING) if program.whole_sales else demand[j, k]
            held = program.on_hand[j, k]
            if not ordered[j, k]:
                profit += price * min(wanted, held)
                continue
            best, below = -np.inf, math.floor((wanted - held) / step) * step
            for wish in (0, below, below + step):
                units = min(max(wish, program.least[j, k]), program.highest[j, k])
                best = max(best, price * min(wanted, held + units) - cost * units)
            profit += best
    return profit


@inner
def _allowed(program: _Program, ordered: Bools, j: int) -> bool:
    some = fringe = missing_core = False
    for k in range(ordered.shape[1]):
        if ordered[j, k] and program.least[j, k] > program.highest[j, k]:
            return False
        if not ordered[j, k] and program.lowest[j, k] > 0:
            return False
        some |= ordered[j, k]
        fringe |= ordered[j, k] and program.fringe[j, k]
        missing_core |= not ordered[j, k] and program.core[j, k]
    return not (fringe and missing_core) and (some or not program.must_order[j])


@kernel
def _anneal(program: _Program, ordered: Bools, draws: Floats) -> Bools:
    """A move flips one cell, alone or with the next size or with the same size of another style."""
    count, sizes = ordered.shape
    demand, best = np.zeros(ordered.shape), ordered.copy()
    present = best_profit = _objective(program, ordered, demand)
    heat, cooling = 0.0, min(len(draws), _MOVES_PER_COOLING * ordered.size)
    for j in range(count):
        heat = max(heat, _FIRST_HEAT * (program.price[j] - program.cost[j]))
    for move in range(len(draws)):
        cell_draw, kind_draw, partner_draw, acceptance_draw = draws[move]
        j, k = divmod(int(cell_draw * ordered.size), sizes)
        other_j, other_k = j, NO_SIZE
        if kind_draw < _WITH_NEXT_SIZE:
            other_k = (k + 1) % sizes
        elif kind_draw < _WITH_NEXT_SIZE + _WITH_OTHER_STYLE:
            other_j, other_k = int(partner_draw * count), k
        _flip(ordered, j, k, other_j, other_k)
        profit = -np.inf
        if _allowed(program, ordered, j) and _allowed(program, ordered, other_j):
            profit = _objective(program, ordered, demand)
        temperature = heat * (1 - move % cooling / cooling)
        if profit >= present + temperature * math.log(1 - acceptance_draw):
            present = profit
            if profit > best_profit:
                best_profit, best = profit, ordered.copy()
        else:
            _flip(ordered, j, k, other_j, other_k)
    return best


@inner
def _flip(ordered: Bools, j: int, k: int, other_j: int, other_k: int) -> None:
    ordered[j, k] = not ordered[j, k]
    if other_k != NO_SIZE:
        ordered[other_j, other_k] = not ordered[other_j, other_k]
