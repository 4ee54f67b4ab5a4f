"""Improving an order on simulated seasons, where the formula for expected sales is least exact.

The formula gives a style's rivals their average presence, and so misses that a busy season empties them too.
That matters only under strong cannibalisation. Both steps here are sample average approximation: they fix
one set of seasons and keep a change only if it earns more on them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.model import Market
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.outcome import SEARCHING
from stylesize.planning.problem import Limits
from stylesize.planning.search.local_search import Search
from stylesize.simulation import default_seasons, expected_shoppers, simulate

_CORRECTIONS, _ROUNDS_PER_CORRECTION = 5, 6
_MOST_UNITS_EXCHANGED = 24  # in a larger order one misplaced unit is a small share of the profit
_SHOPPERS_PER_EXCHANGE = 200_000
_FEWEST_SEASONS_PER_EXCHANGE = 100
_EXCHANGE_ROUNDS = 6
_EXCHANGES_TRIED = 3


@dataclass(frozen=True, eq=False)
class _Trial:
    """An order's profit on the fixed seasons, and what one more unit in each cell would take."""

    order: Ints
    profit: float
    one_more: Floats | None


@dataclass(frozen=True, eq=False)
class _Sample:
    search: Search
    seed: int
    seasons: int

    def trial(self, order: Ints) -> _Trial:
        problem = self.search.problem
        sales = simulate(
            self._market,
            order + problem.on_hand,
            problem.visitors,
            seed=self.seed,
            seasons=self.seasons,
            stream=SEARCHING,
            marginals=True,
        )
        return _Trial(order, sales.season_revenue.mean() - (self.search.cost * order).sum(), sales.one_more)

    @cached_property
    def _market(self) -> Market:
        problem = self.search.problem
        return replace(problem.market, price=np.maximum(problem.net_price, 0))


def corrected(search: Search, best: ExpectedSales, seed: int) -> Ints:
    """Charge each cell the formula's error on its next unit, as simulation shows it, and climb again."""
    problem, trust = search.problem, 1.0
    sample = _Sample(search, seed, max(default_seasons(problem.market, problem.visitors) // 3, 10))
    present = sample.trial(best.order)
    for _ in range(_CORRECTIONS):
        if present.one_more is None:
            break
        error = best.one_more() - present.one_more
        moved = replace(search, cost=search.cost + trust * error, rounds=_ROUNDS_PER_CORRECTION).climbed(best)
        if (moved.order == best.order).all():
            break
        trial = sample.trial(moved.order)
        if trial.profit > present.profit:
            best, present = moved, trial
        else:
            trust /= 2
    return best.order


def exchanged(search: Search, order: Ints, seed: int) -> Ints:
    """Add, drop or move one unit at a time while that earns more. A large order is left as it is."""
    problem = search.problem
    shoppers = expected_shoppers(problem.market, problem.visitors)
    too_busy = shoppers > _SHOPPERS_PER_EXCHANGE / _FEWEST_SEASONS_PER_EXCHANGE
    if too_busy or order.sum() > _MOST_UNITS_EXCHANGED * search.limits.step:
        return order
    affordable = int(_SHOPPERS_PER_EXCHANGE / max(shoppers, 1))
    sample = _Sample(search, seed, min(affordable, default_seasons(problem.market, problem.visitors)))
    present = sample.trial(order)
    for _ in range(_EXCHANGE_ROUNDS):
        likeliest = sorted(_neighbours(sample, present), key=lambda neighbour: -neighbour.profit)
        trials = [
            sample.trial(each.order) for each in likeliest[:_EXCHANGES_TRIED] if each.profit > present.profit
        ]
        best = max([present, *trials], key=lambda trial: trial.profit)
        if best is present:
            break
        present = best
    return present.order


def _neighbours(sample: _Sample, present: _Trial) -> Iterator[_Trial]:
    """The allowed orders one exchange away, with their profit as estimated at the margin."""
    limits, cost = sample.search.limits, sample.search.cost
    for base in (present, *map(sample.trial, _one_fewer(limits, present.order))):
        assert base.one_more is not None
        deeper = limits.nearest(base.order + 1)
        if base is not present and not limits.breach(base.order):
            yield base
        for cell in zip(*np.nonzero(deeper > base.order), strict=True):
            order = base.order.copy()
            order[cell] = deeper[cell]
            expected_gain = (order - base.order)[cell] * (base.one_more - cost)[cell]
            if (
                base.profit + expected_gain > present.profit
                and (order != present.order).any()
                and not limits.breach(order)
            ):
                yield _Trial(order, base.profit + expected_gain, None)


def _one_fewer(limits: Limits, order: Ints) -> Iterator[Ints]:
    shallower = np.where(order - limits.step >= limits.least, order - limits.step, limits.lowest)
    for cell in zip(*np.nonzero(shallower < order), strict=True):
        fewer = order.copy()
        fewer[cell] = shallower[cell]
        yield fewer
