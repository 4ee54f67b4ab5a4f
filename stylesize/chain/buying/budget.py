"""How far up its curve each style goes: as far as pays and sells through, within a budget.

A budget goes by profit per unit of cost: the greedy method for a knapsack. A supplier's minimum makes the
first point a long one that may not pay alone, so points are ranked by the upper concave envelope of profit.
"""

from collections.abc import Sequence

import numpy as np

from stylesize.arrays import Floats
from stylesize.chain.buying.profit_curves import ProfitCurve
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError

_ROUNDING = 1e-12


def chosen_points(styles: Sequence[StyleToBuy], curves: Sequence[ProfitCurve], terms: BuyTerms) -> list[int]:
    """Each style's point: the one that earns most, or the best use of a budget."""
    profits = [point_profits(*pair, terms.leftover_value) for pair in zip(styles, curves, strict=True)]
    best = [_best_point(*pair, terms.least_sell_through) for pair in zip(profits, curves, strict=True)]
    if terms.budget is None:
        return best
    costs = [style.cost * curve.totals for style, curve in zip(styles, curves, strict=True)]
    committed, budget = sum(cost[0] for cost in costs), terms.budget * (1 + _ROUNDING)
    if committed > budget:
        raise InputError(
            f"The quantities that you set cost {committed:,.2f}, more than the budget of "
            f"{terms.budget:,.2f}. "
            "Raise the budget, or lower them."
        )
    paying = [
        (profit[: top + 1] - profit[0], cost[: top + 1] - cost[0])
        for profit, cost, top in zip(profits, costs, best, strict=True)
    ]
    return _within(paying, budget - committed)


def point_profits(style: StyleToBuy, curve: ProfitCurve, leftover_value: float) -> Floats:
    """What each point should earn; zeros for a style with no price or cost."""
    if not style.has_money:
        return np.zeros(len(curve.points))
    gain, loss = style.gain_and_loss(leftover_value)
    return gain * curve.sales - loss * curve.totals


def _best_point(profits: Floats, curve: ProfitCurve, least_sell_through: float) -> int:
    """The units that the buyer has set, and what a minimum adds to them, stand whatever they sell."""
    sells_enough = curve.sales >= least_sell_through * curve.multiple * curve.points
    sells_enough[0] = True
    return int(np.where(sells_enough, profits, -np.inf).argmax())


def _within(curves: list[tuple[Floats, Floats]], budget: float) -> list[int]:
    """Each curve is its profits and costs, from 0 at the first point."""
    points = [0] * len(curves)
    steps = [
        (-worth, number, point, price)
        for number, (profit, cost) in enumerate(curves)
        for point, (worth, price) in enumerate(
            zip(_returns(profit, cost).tolist(), np.diff(cost).tolist(), strict=True)
        )
    ]
    for _, number, point, price in sorted(steps):
        if points[number] == point and price <= budget and _can_pay(*curves[number], point, budget):
            points[number], budget = point + 1, budget - price
    return points


def _can_pay(profit: Floats, cost: Floats, point: int, budget: float) -> bool:
    """A minimum that loses money is worth starting only if the budget reaches a total that makes it good."""
    return bool(point or profit[cost <= budget].max() > 0)


def _returns(profit: Floats, cost: Floats) -> Floats:
    """Each step's profit per unit of cost, evened out over the steps that a minimum ties together."""
    if len(profit) == 1:
        return np.zeros(0)
    returns = np.diff(profit) / np.maximum(np.diff(cost), _ROUNDING)
    average = profit[1:] / np.maximum(cost[1:], _ROUNDING)
    returns[: average.argmax() + 1] = average.max()
    return np.minimum.accumulate(returns)
