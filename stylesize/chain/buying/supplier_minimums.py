"""A supplier's minimum order, over all its styles: reach it or drop the supplier, whichever pays.

A minimum is reached by the steps that lose least, with money at the budget's shadow price. Which suppliers a
budget can afford is a knapsack with one choice for each, solved by dynamic programming over parts of it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.budget import Choices, fill, free_budget, ranked_steps
from stylesize.chain.buying.constants import (
    BUDGET_PARTS,
    FINISHES_TRIED,
    SATURATING_DEPTH,
    SHADOW_PRICE_STEPS,
)
from stylesize.chain.buying.profit_curves import ProfitCurve
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.product_facts import MOST_UNITS, SupplierMinimum
from stylesize.tolerances import TINY

Offer = list[Choices]
"""A supplier's styles, with their choices from an order that reaches its minimum."""


@dataclass(frozen=True, eq=False)
class Supplier:
    """By each of its styles' places in the buy, `styles` has what a unit counts toward the minimum."""

    name: str
    minimum: SupplierMinimum
    styles: dict[int, float]

    @property
    def least(self) -> float:
        return self.minimum.least * (1 - TINY)

    def total(self, choices: Sequence[Choices], points: Sequence[int]) -> float:
        return float(sum(weight * choices[n].units[points[n]] for n, weight in self.styles.items()))

    def is_short(self, total: float) -> bool:
        return 0 < total < self.least


def suppliers_with_minimums(styles: Sequence[StyleToBuy], terms: BuyTerms) -> list[Supplier]:
    """Those of these styles whose minimum is in force."""
    if "supplier_minimum" in terms.overridden_facts:
        return []
    suppliers: dict[str, Supplier] = {}
    for number, style in enumerate(styles):
        if (minimum := style.supplier_minimum) and minimum.least:
            name, cost = style.facts.supplier, style.known_cost
            weight = min(cost, round(cost, 2)) if minimum.is_money else 1.0  # an order shows whole cents
            suppliers.setdefault(name, Supplier(name, minimum, {})).styles[number] = weight
    return list(suppliers.values())


def deepened(
    styles: Sequence[StyleToBuy],
    curves: Sequence[ProfitCurve],
    terms: BuyTerms,
    curve_to: Callable[[StyleToBuy, int], ProfitCurve],
) -> list[ProfitCurve]:
    """The curves, taken on past the units that pay where a supplier's minimum may need those."""
    curves, suppliers = list(curves), suppliers_with_minimums(styles, terms)
    if not suppliers:
        return curves
    choices = [Choices.on(curve, style, terms) for style, curve in zip(styles, curves, strict=True)]
    best, afforded = fill(choices, None).points, fill(choices, terms.budget).points
    for supplier in suppliers:
        paying, weight = supplier.total(choices, best), supplier.styles
        free = [n for n in weight if weight[n] > 0 and _can_be_raised(styles[n])]
        if not (free and paying and supplier.total(choices, afforded) < supplier.least):
            continue
        # To save money, a cheap style may have to take the place of dear ones.
        may_swap_styles = terms.budget is not None and not supplier.minimum.is_money
        missing = supplier.least if may_swap_styles else supplier.least - paying
        if missing <= 0:
            continue
        cheapest = min(free, key=lambda n: styles[n].cost / weight[n])
        for n in free:
            more = missing / weight[n]
            if n != cheapest:
                more = min(more, SATURATING_DEPTH * styles[n].demand.sum())
            depth = min(int(choices[n].units[best[n]]) + math.ceil(more), MOST_UNITS)
            if depth > curves[n].totals[-1]:
                curves[n] = curve_to(styles[n], depth)
    return curves


def chosen_points(styles: Sequence[StyleToBuy], curves: Sequence[ProfitCurve], terms: BuyTerms) -> list[int]:
    """Each style's point. Only the buyer's own quantities can leave a supplier short of its minimum."""
    choices = [Choices.on(curve, style, terms) for style, curve in zip(styles, curves, strict=True)]
    points, shadow_price = fill(choices, terms.budget)
    suppliers = suppliers_with_minimums(styles, terms)
    totals = [each.total(choices, points) for each in suppliers]
    if not any(map(Supplier.is_short, suppliers, totals)):
        return points
    optional = {}
    for supplier, total in zip(suppliers, totals, strict=True):
        own = [choices[n] for n in supplier.styles]
        money = math.inf if terms.budget is None else free_budget(choices, terms.budget)
        prices = [shadow_price]
        if terms.budget is not None and total < supplier.least:
            prices += [shadow_price + more for more in SHADOW_PRICE_STEPS]
        offers = _offers(supplier, own, prices, money)
        if any(each.units[0] for each in own):
            choices = _replacing(choices, supplier, next(offers, own))
        else:
            optional[supplier] = [offer for offer in offers if sum(each.profit.max() for each in offer) > 0]
            choices = _replacing(choices, supplier, [each.between(0, 0) for each in own])
    for supplier, offer in _worth_taking(optional, choices, terms.budget).items():
        choices = _replacing(choices, supplier, offer)
    points = fill(choices, terms.budget).points
    return [each.first + point for each, point in zip(choices, points, strict=True)]


def _can_be_raised(style: StyleToBuy) -> bool:
    return (
        style.has_money
        and style.quantity is None
        and bool(style.demand.any() and (style.fixed[style.made] < 0).any())
    )


def _replacing(choices: list[Choices], supplier: Supplier, own: Sequence[Choices]) -> list[Choices]:
    new = dict(zip(supplier.styles, own, strict=True))
    return [new.get(number, each) for number, each in enumerate(choices)]


def _offers(supplier: Supplier, own: list[Choices], prices: list[float], money: float) -> Iterator[Offer]:
    """Those that `money` can buy. The dearer money is, the more a minimum in units is met by cheap styles."""
    weights = [each.units * weight for each, weight in zip(own, supplier.styles.values(), strict=True)]
    if sum(each[-1] for each in weights) < supplier.least:
        return
    last = None
    for price in prices:
        points = _cover([each.profit - price * each.cost for each in own], weights, supplier.least)
        offer = [each.between(at) for each, at in zip(own, points, strict=True)]
        if points != last and _least_cost(offer) - _least_cost(own) <= money:
            yield offer
        last = points


def _least_cost(choices: Sequence[Choices]) -> float:
    return float(sum(each.cost[0] for each in choices))


def _cover(values: list[Floats], weights: Sequence[np.ndarray], least: float) -> list[int]:
    """A point on each curve, so that their weights reach `least` and little value is lost.

    Steps are taken greedily. The last may overshoot by a case pack or a minimum, so others are tried for it.
    """
    need = least - sum(each[0] for each in weights)
    if need <= 0:
        return [0] * len(values)
    steps = ranked_steps([(v - v[0], w - w[0]) for v, w in zip(values, weights, strict=True)])
    last = min(int(np.searchsorted(steps.weight.cumsum(), need)), len(steps.weight) - 1)
    greedy = np.bincount(steps.curve[: last + 1], minlength=len(values)).tolist()
    # A style may go on from its point, so a point is worth the best from there on.
    worth = [np.maximum.accumulate(each[::-1])[::-1] for each in values]

    def total(curves: Sequence[Floats], points: list[int]) -> float:
        return float(sum(curve[at] for curve, at in zip(curves, points, strict=True)))

    def trimmed(points: list[int]) -> list[int]:
        spare = total(weights, points) - least
        for n in sorted(range(len(points)), key=lambda n: worth[n][points[n]] - worth[n][0]):
            lower = min(int(np.searchsorted(weights[n], weights[n][points[n]] - spare)), points[n])
            spare, points[n] = spare - weights[n][points[n]] + weights[n][lower], lower
        return points

    def finished_by_one_style(start: list[int]) -> list[list[int]]:
        missing = least - total(weights, start)
        ends = {n: int(np.searchsorted(each, each[start[n]] + missing)) for n, each in enumerate(weights)}
        able = [n for n, end in ends.items() if end < len(weights[n])]
        able.sort(key=lambda n: worth[n][start[n]] - worth[n][ends[n]])
        return [[*start[:n], ends[n], *start[n + 1 :]] for n in able[:FINISHES_TRIED]]

    overshooting, tried = int(steps.curve[last]), [greedy]
    for back_to in {0, greedy[overshooting] - 1}:
        tried += finished_by_one_style([*greedy[:overshooting], back_to, *greedy[overshooting + 1 :]])
    return max(map(trimmed, tried), key=lambda points: (total(worth, points), -total(weights, points)))


def _worth_taking(
    offers: dict[Supplier, list[Offer]], others: list[Choices], budget: float | None
) -> dict[Supplier, Offer]:
    """At most one offer of each supplier. The `others` are bought with or without them."""
    offers = {supplier: own for supplier, own in offers.items() if own}
    if budget is None:
        return {supplier: own[0] for supplier, own in offers.items()}
    spends = np.linspace(0, free_budget(others, budget), BUDGET_PARTS + 1)
    best, decisions = _added_profit(others, spends), []
    for supplier, own in offers.items():
        profits = np.array([_offer_profit(offer, spends) for offer in own])
        best, parts = _shared(best, profits.max(axis=0))
        decisions.append((supplier, parts, profits.argmax(axis=0)))
    taken, left = {}, BUDGET_PARTS
    for supplier, parts, best_offer in reversed(decisions):
        if (given := parts[left]) >= 0:
            taken[supplier], left = offers[supplier][best_offer[given]], left - given
    return taken


def _shared(without: Floats, profit: Floats) -> tuple[Floats, Ints]:
    """By parts of the budget: the most profit with one more supplier, and the parts that it gets, or -1."""
    best, parts = without.copy(), np.full(len(without), -1)
    with_one_part_less = np.append(0, np.maximum(profit[:-1], 0))
    for part in np.flatnonzero(profit > with_one_part_less):
        with_it = without[: len(without) - part] + profit[part]
        is_better = with_it > best[part:]
        best[part:][is_better], parts[part:][is_better] = with_it[is_better], part
    return best, parts


def _offer_profit(offer: Offer, spends: Floats) -> Floats:
    beyond_minimum = spends - _least_cost(offer)
    profit = sum(each.profit[0] for each in offer) + _added_profit(offer, beyond_minimum)
    return np.where(beyond_minimum < 0, -np.inf, profit)


def _added_profit(choices: Sequence[Choices], spends: Floats) -> Floats:
    """Of each spend beyond the first points, by the whole steps that it buys."""
    curves = [each.paying for each in choices]
    steps, counts = ranked_steps(curves), np.array([len(profit) for profit, _ in curves], np.int64)
    profits = np.concatenate([np.zeros(0), *(profit for profit, _ in curves)])
    first_point = counts.cumsum() - counts
    gains = np.diff(profits)[first_point[steps.curve] + steps.point]
    affordable = np.searchsorted(steps.weight.cumsum(), spends, side="right")
    return np.maximum.accumulate(np.append(0, gains.cumsum()))[affordable]
