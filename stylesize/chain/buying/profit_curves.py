"""A style's curve: its order at each total that the terms allow, with the sales that it should add."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.messages import InputError

_LEAST_CHANCE = 0.005  # of selling: stock that costs nothing would otherwise be ordered without end
_MOST_PACKS_EXCHANGED = 60  # with more, the greedy split is within a hair of the best


@dataclass(frozen=True, eq=False)
class ProfitCurve:
    """The order is `fixed` and the first few `packs`, each a `multiple` of one size.

    `points` are the counts of packs that the terms allow, rising, and `sales` what each adds to `fixed`.
    """

    fixed: Ints
    multiple: int
    packs: Ints
    points: Ints
    sales: Floats

    @property
    def totals(self) -> Ints:
        """The units ordered at each point."""
        return self.fixed.sum() + self.multiple * self.points

    def order(self, point: int) -> Ints:
        """The units by size at this point."""
        packs = np.bincount(self.packs[: self.points[point]], minlength=len(self.fixed))
        return self.fixed + self.multiple * packs


def profit_curve_of(style: StyleToBuy, terms: BuyTerms) -> ProfitCurve:
    """A given quantity makes a curve of one point."""
    fixed = np.maximum(style.fixed, 0)
    if style.quantity is not None:
        none = np.zeros(1, np.int64)
        return ProfitCurve(_split(style, terms), terms.multiple, none[:0], none, np.zeros(1))
    least = -(-max(terms.style_minimum, fixed.sum(), 1) // terms.step) * terms.step - int(fixed.sum())
    packs, gains = _worthwhile_packs(style, terms, least)
    points = np.arange(least // terms.multiple, len(packs) + 1, terms.step // terms.multiple)
    if not fixed.any():
        points = np.append(0, points)
    elif not points.size:
        raise InputError(
            f"Your {fixed.sum():,} units of '{style.name}' leave no size free to make up the minimum or a "
            "whole carton. Change a size, or clear one."
        )
    return ProfitCurve(fixed, terms.multiple, packs, points, np.append(0, gains.cumsum())[points])


def break_even(style: StyleToBuy, leftover_value: float) -> float:
    """The chance of selling at which a unit just pays for itself."""
    gain, loss = style.gain_and_loss(leftover_value)
    return max(loss / gain, _LEAST_CHANCE) if gain > loss else np.inf


def _worthwhile_packs(style: StyleToBuy, terms: BuyTerms, least: int) -> tuple[Ints, Floats]:
    """Those that pay, and enough more to reach `least` units and the next whole carton."""
    needed = break_even(style, terms.leftover_value)
    could_pay = style.demand.sum() >= needed * max(least, 1)
    if not (could_pay or style.is_forced):
        return np.zeros(0, np.int64), np.zeros(0)
    further = 0 if terms.step == 1 else terms.step + 2 * terms.multiple * int(style.made.sum())
    added = StyleSales(style, terms).marginal_analysis(
        style.fixed, least_gain=needed, least_units=least * (least > 1 or style.is_forced), further=further
    )
    return _in_packs(added.sizes, added.gains, terms.multiple)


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
    _require_possible(style, terms, int(fixed.sum()), bool(free.size))
    count = int((style.quantity or 0) - fixed.sum()) // terms.multiple
    if not count:
        return fixed
    sales = StyleSales(style.as_the_buyer_expects(), terms)
    further = 2 * (terms.multiple - 1) * len(free)
    added = sales.marginal_analysis(style.fixed, least_units=count * terms.multiple, further=further)
    packs, _ = _in_packs(added.sizes, added.gains, terms.multiple)
    order = fixed + terms.multiple * np.bincount(packs[:count], minlength=len(fixed))
    is_small = terms.stocking == "pooled" and count <= _MOST_PACKS_EXCHANGED
    return _exchanged(sales, order, free, terms.multiple) if is_small else order


def _exchanged(sales: StyleSales, order: Ints, free: Ints, multiple: int) -> Ints:
    """Move a pack between sizes while that sells more: the best two sizes need not include the best one."""
    unit, best = multiple * np.eye(len(order), dtype=np.int64), sales.units_sold(order)
    while True:
        moves = [order - unit[give] + unit[take] for give, take in permutations(free, 2) if order[give]]
        sold = [sales.units_sold(moved) for moved in moves]
        if max(sold, default=0) <= best + 1e-9:
            return order
        order, best = moves[np.argmax(sold)], max(sold)


def _require_possible(style: StyleToBuy, terms: BuyTerms, fixed: int, any_free: bool) -> None:
    quantity = style.quantity or 0
    below = quantity // terms.step * terms.step
    for holds, problem in (
        (
            not 0 < quantity < terms.style_minimum,
            f"are below the minimum of {terms.style_minimum:,}. Give that many, or 0",
        ),
        (
            quantity == below,
            f"are not a multiple of {terms.step:,}. Give {below:,} or {below + terms.step:,}",
        ),
        (
            fixed == quantity or (fixed < quantity and any_free),
            f"do not match the {fixed:,} that you set by size. Change either",
        ),
    ):
        if not holds:
            raise InputError(f"The {quantity:,} units of '{style.name}' {problem}.")
