"""A style's profit curve: its order at each feasible quantity, with the sales that it should add."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.constants import LEAST_SELLING_PROBABILITY, MOST_PACKS_EXCHANGED
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.terms import BuyTerms, StyleTerms
from stylesize.messages import InputError
from stylesize.product_facts import ratio_text
from stylesize.tolerances import ROUNDING

_NO_PACKS = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class ProfitCurve:
    """The order is `fixed` and the first few `packs`, each a `multiple` of one size, or else of the `ratio`.

    `points` are the counts of packs that the terms allow, rising, and `sales` what each adds to `fixed`.
    """

    fixed: Ints
    multiple: int
    packs: Ints
    points: Ints
    sales: Floats
    ratio: Ints | None = None

    @property
    def totals(self) -> Ints:
        """The units ordered at each point."""
        return self.fixed.sum() + self.multiple * self.points

    def order(self, point: int) -> Ints:
        """The units by size at this point."""
        if self.ratio is not None:
            return self.fixed + self.points[point] * self.ratio
        packs = np.bincount(self.packs[: self.points[point]], minlength=len(self.fixed))
        return self.fixed + self.multiple * packs


def profit_curve_of(sales: StyleSales, terms: BuyTerms, depth: int = 0) -> ProfitCurve:
    """It goes on while units pay and reach the target sell-through, and in any case to a total of `depth`.

    A given quantity makes a curve of one point.
    """
    style = sales.style
    own, fixed = terms.for_style(style.facts), np.maximum(style.fixed, 0)
    if own.ratio is not None:
        return _curve_in_ratio(sales, style.by_size(own.ratio), terms, depth)
    if style.quantity is not None:
        return _one_point(_split(style, terms))
    locked_units = int(fixed.sum())
    units_to_minimum = _round_up(max(own.minimum, locked_units, 1), to=own.step) - locked_units
    units_to_depth = max(_round_up(depth, to=own.step) - locked_units, units_to_minimum) if depth else 0
    packs, gains = _worthwhile_packs(sales, terms, units_to_minimum, units_to_depth)
    points = np.arange(units_to_minimum // own.multiple, len(packs) + 1, own.step // own.multiple)
    if not locked_units:
        points = _from_zero(points)
    elif not points.size:
        raise InputError(
            f"Your {fixed.sum():,} units of '{style.name}' leave no size free to make up the minimum or a "
            "whole case pack. Change a size, or clear one."
        )
    return ProfitCurve(fixed, terms.multiple, packs, points, _from_zero(gains.cumsum())[points])


def break_even(style: StyleToBuy, leftover_value: float) -> float:
    """The probability of selling at which a unit just pays for itself: 1 less the critical ratio."""
    gain, loss = style.gain_and_loss(leftover_value)
    return max(loss / gain, LEAST_SELLING_PROBABILITY) if gain > loss else np.inf


def _round_up(units: int, to: int) -> int:
    return -(-units // to) * to


def _from_zero(values: np.ndarray) -> np.ndarray:
    return np.concatenate(([0], values))


def _one_point(order: Ints) -> ProfitCurve:
    return ProfitCurve(order, multiple=1, packs=_NO_PACKS, points=np.zeros(1, np.int64), sales=np.zeros(1))


def _worthwhile_packs(sales: StyleSales, terms: BuyTerms, least: int, depth: int) -> tuple[Ints, Floats]:
    """Those that pay, and enough more to reach `least` units, the `depth` and the next whole case pack."""
    style = sales.style
    needed, step = break_even(style, terms.leftover_value), terms.for_style(style.facts).step
    could_pay = style.demand.sum() >= needed * max(least, 1)
    if not (could_pay or style.is_forced or depth):
        return _NO_PACKS, np.zeros(0)
    must_reach_least = least > 1 or style.is_forced
    added = sales.marginal_analysis(
        style.fixed,
        least_gain=needed,
        least_units=max(least, depth) if must_reach_least else depth,
        # Multiples are ranked afresh, so their sell-through is not known until all units are.
        target_sell_through=terms.least_sell_through if terms.multiple == 1 else 0.0,
        further=0 if step == 1 else step + 2 * terms.multiple * int(style.made.sum()),
    )
    return _in_packs(added.sizes, added.gains, terms.multiple)


def _curve_in_ratio(sales: StyleSales, ratio: Ints, terms: BuyTerms, depth: int) -> ProfitCurve:
    style, nothing = sales.style, np.zeros_like(ratio)
    own, pack = terms.for_style(style.facts), int(ratio.sum())
    if (packs := _packs_given(style, ratio, own)) is not None:
        return _one_point(packs * ratio)
    needed, smallest_order = break_even(style, terms.leftover_value), _round_up(max(own.minimum, 1), own.step)
    if style.demand.sum() < needed * smallest_order and not depth:
        return _one_point(nothing)
    gains = sales.pack_gains(
        ratio,
        least_gain=needed * pack,
        least_packs=max(smallest_order, depth) // pack,
        further=own.step // pack,
    )
    points = _from_zero(np.arange(smallest_order // pack, len(gains) + 1, own.step // pack))
    return ProfitCurve(nothing, pack, _NO_PACKS, points, _from_zero(gains.cumsum())[points], ratio)


def _packs_given(style: StyleToBuy, ratio: Ints, own: StyleTerms) -> int | None:
    """In a fixed ratio, the buyer's units of one size settle all the others."""
    is_set = style.fixed != FREE
    if style.quantity is not None:
        packs = style.quantity // int(ratio.sum())
        _require_allowed(style, style.quantity, own)
    elif (telling := np.flatnonzero(is_set & (ratio > 0))).size:
        packs = int(style.fixed[telling[0]] // ratio[telling[0]])
    elif style.is_forced:
        packs = 0
    else:
        return None
    if (odd := np.flatnonzero(is_set & (style.fixed != packs * ratio))).size:
        raise InputError(
            f"'{style.name}' comes in packs of {ratio_text(own.ratio)}, which cannot make your "
            f"{style.fixed[odd[0]]:,} of size '{style.range.market.sizes[odd[0]]}'. "
            f"Give {packs * ratio[odd[0]]:,}, or clear its size ratio."
        )
    _require_allowed(style, packs * int(ratio.sum()), own)
    return packs


def _in_packs(sizes: Ints, gains: Floats, multiple: int) -> tuple[Ints, Floats]:
    """Each size's units in packs, best first. Units past the last one analysed count as selling nothing."""
    if multiple == 1 or not sizes.size:
        return sizes, np.minimum.accumulate(gains)
    pack_sizes, pack_gains = [], []
    for size in np.unique(sizes):
        own = np.minimum.accumulate(gains[sizes == size])
        pack_gains.append(np.add.reduceat(own, np.arange(0, len(own), multiple)))
        pack_sizes.append(np.full(len(pack_gains[-1]), size))
    ranked = np.argsort(-np.concatenate(pack_gains), kind="stable")
    return np.concatenate(pack_sizes)[ranked], np.concatenate(pack_gains)[ranked]


def _split(style: StyleToBuy, terms: BuyTerms) -> Ints:
    """The buyer's quantity by size, to sell as many of them as can be."""
    fixed, free = np.maximum(style.fixed, 0), np.flatnonzero((style.fixed == FREE) & style.made)
    quantity, locked_units = style.quantity or 0, int(fixed.sum())
    _require_allowed(style, quantity, terms.for_style(style.facts))
    if locked_units > quantity or (locked_units < quantity and not free.size):
        raise InputError(
            f"The {quantity:,} units of '{style.name}' do not match the {locked_units:,} that you set by "
            "size. Change either."
        )
    count = (quantity - locked_units) // terms.multiple
    if not count:
        return fixed
    sales = StyleSales(style.as_the_buyer_expects(), terms)
    further = 2 * (terms.multiple - 1) * len(free)
    added = sales.marginal_analysis(style.fixed, least_units=count * terms.multiple, further=further)
    packs, _ = _in_packs(added.sizes, added.gains, terms.multiple)
    order = fixed + terms.multiple * np.bincount(packs[:count], minlength=len(fixed))
    is_small = terms.stocking == "pooled" and count <= MOST_PACKS_EXCHANGED
    return _exchanged(sales, order, free, terms.multiple) if is_small else order


def _exchanged(sales: StyleSales, order: Ints, free: Ints, multiple: int) -> Ints:
    """Move a pack between sizes while that sells more: the best two sizes need not include the best one."""
    pack_of, best = multiple * np.eye(len(order), dtype=np.int64), sales.of_order(order).expected
    while True:
        moves = [order - pack_of[give] + pack_of[take] for give, take in permutations(free, 2) if order[give]]
        sold = [sales.of_order(moved).expected for moved in moves]
        if max(sold, default=0) <= best + ROUNDING:
            return order
        order, best = moves[np.argmax(sold)], max(sold)


def _require_allowed(style: StyleToBuy, quantity: int, own: StyleTerms) -> None:
    subject, below = f"The {quantity:,} units of '{style.name}'", quantity // own.step * own.step
    if 0 < quantity < own.minimum:
        raise InputError(f"{subject} are below the minimum of {own.minimum:,}. Give that many, or 0.")
    if quantity != below:
        raise InputError(
            f"{subject} are not a multiple of {own.step:,}. Give {below:,} or {below + own.step:,}."
        )
