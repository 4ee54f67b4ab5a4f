"""How far up its curve each style goes: as far as pays and sells through, within a budget.

A budget goes by profit per unit of cost: the greedy method for a knapsack. A style's minimum makes the first
point a long one that may not pay alone, so points are ranked by the upper concave envelope of profit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.profit_curves import ProfitCurve
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError
from stylesize.tolerances import TINY


@dataclass(frozen=True, eq=False)
class Choices:
    """The points of a curve that are open to a style, from its point `first`, which it must take at least."""

    profit: Floats
    cost: Floats
    units: Ints
    first: int = 0

    @classmethod
    def on(cls, curve: ProfitCurve, style: StyleToBuy, terms: BuyTerms) -> "Choices":
        """The units that the buyer has set, and what a minimum adds to them, stand whatever they sell."""
        is_too_deep = curve.sales < terms.least_sell_through * curve.multiple * curve.points
        is_too_deep[0] = False
        end = int(is_too_deep.argmax()) if is_too_deep.any() else len(is_too_deep)
        profit, units = point_profits(style, curve, terms.leftover_value)[:end], curve.totals[:end]
        return cls(profit, style.known_cost * units.astype(float), units)

    def between(self, first: int, last: int | None = None) -> "Choices":
        kept = slice(first, None if last is None else last + 1)
        return replace(
            self,
            profit=self.profit[kept],
            cost=self.cost[kept],
            units=self.units[kept],
            first=self.first + first,
        )

    @cached_property
    def best(self) -> int:
        return int(self.profit.argmax())

    @cached_property
    def paying(self) -> tuple[Floats, Floats]:
        """Profits and costs up to the best point, from 0 at the first."""
        end = self.best + 1
        return self.profit[:end] - self.profit[0], self.cost[:end] - self.cost[0]


class Spent(NamedTuple):
    """Each style's point, among its choices, and the profit that one more unit of money would bring."""

    points: list[int]
    shadow_price: float


def point_profits(style: StyleToBuy, curve: ProfitCurve, leftover_value: float) -> Floats:
    """What each point should earn; zeros for a style with no price or cost."""
    if not style.has_money:
        return np.zeros(len(curve.points))
    return style.profit(curve.sales, curve.totals, leftover_value)


def free_budget(choices: Sequence[Choices], budget: float) -> float:
    """What the first points leave of it."""
    with_rounding = budget * (1 + TINY)
    return with_rounding - sum(each.cost[0] for each in choices)


def fill(choices: Sequence[Choices], budget: float | None) -> Spent:
    """The points that earn most, or the best use of a budget."""
    if budget is None:
        return Spent([each.best for each in choices], 0.0)
    if (left := free_budget(choices, budget)) < 0:
        raise InputError(
            f"The quantities that you set cost {sum(each.cost[0] for each in choices):,.2f}, more than the "
            f"budget of {budget:,.2f}. Raise the budget, or lower them."
        )
    points, shadow_price = [0] * len(choices), 0.0
    steps = ranked_steps([each.paying for each in choices])
    for worth, number, point, cost in zip(*(column.tolist() for column in steps), strict=True):
        if points[number] != point:  # an earlier step of this style was passed over
            continue
        if cost <= left and (point or _can_pay(choices[number], left)):
            points[number], left = point + 1, left - cost
        else:
            shadow_price = max(shadow_price, worth)
    return Spent(points, shadow_price)


class Steps(NamedTuple):
    """Each goes from a `point` of a `curve` to the next, and adds `weight` at this `worth` a unit."""

    worth: Floats
    curve: Ints
    point: Ints
    weight: Floats


def ranked_steps(curves: Sequence[tuple[Floats, Floats]]) -> Steps:
    """The best first. Each curve is its values and weights, such as profits and costs, from 0."""
    counts = np.array([len(value) - 1 for value, _ in curves], np.int64)
    worth = np.concatenate([np.zeros(0), *(_returns(*curve) for curve in curves)])
    weight = np.concatenate([np.zeros(0), *(np.diff(weight) for _, weight in curves)])
    curve = np.repeat(np.arange(len(curves)), counts)
    first_step = counts.cumsum() - counts
    point = np.arange(len(curve)) - first_step[curve]
    ranked = np.argsort(-worth, kind="stable")
    return Steps(worth[ranked], curve[ranked], point[ranked], weight[ranked])


def _can_pay(choices: Choices, budget: float) -> bool:
    """A minimum that loses money is worth starting only if the budget reaches a total that makes it good."""
    profit, cost = choices.paying
    return bool(profit[cost <= budget].max() > 0)


def _returns(profit: Floats, cost: Floats) -> Floats:
    """Each step's profit per unit of cost, evened out over the steps that a minimum ties together."""
    if len(profit) == 1:
        return np.zeros(0)
    returns = np.diff(profit) / np.maximum(np.diff(cost), TINY)
    average = profit[1:] / np.maximum(cost[1:], TINY)
    returns[: average.argmax() + 1] = average.max()
    return np.minimum.accumulate(returns)
