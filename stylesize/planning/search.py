"""The search behind both the IP and the recommended plan: offer each cell a few depths, take the best, repeat."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol, Self, TypeVar

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.planning.menu import Depths, Menu
from stylesize.planning.problem import Limits, Problem
from stylesize.planning.sharing import priced, whole_picks
from stylesize.planning.solver import nearest_allowed

ROUNDS = 40
_WINDOW = np.arange(-2, 3)
_WORTH_ANOTHER_ROUND = 2e-5
_SINGLE_TRIES = 4


class Valued(Protocol):
    """An order with its takings under some objective."""

    @property
    def order(self) -> Ints: ...

    @property
    def takings(self) -> float: ...

    def moved_to(self, order: Ints) -> Self: ...

    def retuned(self, cost: Floats) -> Self:
        """The same sizes at better depths, where a formula gives them."""

    def promising_orders(self) -> Floats:
        """Depths worth offering besides those near the present ones. (styles, sizes, any number)"""

    def tabulated(self, depths: Depths) -> Floats:
        """The takings of a Menu, with the rivals as they are now."""


State = TypeVar("State", bound=Valued)


@dataclass(frozen=True, eq=False)
class Search:
    """Maximise takings less `cost` per unit ordered, within `limits`."""

    problem: Problem
    limits: Limits
    cost: Floats
    rounds: int = ROUNDS

    @staticmethod
    def of(problem: Problem) -> "Search":
        return Search(problem, problem.limits, np.outer(problem.net_cost, np.ones(problem.market.shape[1])))

    def profit(self, state: Valued) -> float:
        return state.takings - float((self.cost * state.order).sum())

    def without_totals(self) -> "Search":
        return replace(self, limits=self.limits.without_totals())

    def best_from(self, *starts: State) -> State:
        loose = self.without_totals()
        return self.within_totals(max((loose.climbed(start) for start in starts), key=loose.merit))

    def within_totals(self, state: State) -> State:
        """From the best order but for totals, one that keeps every limit; or an InputError naming the conflict."""
        if self.limits.limits_totals and self.limits.breach(state.order):
            state = self.climbed(self._closed_in(state))
        if self.limits.breach(state.order):
            state = self.climbed(state.moved_to(nearest_allowed(self.problem, self.limits, state.order)))
        return state

    def merit(self, state: Valued) -> tuple[float, float]:
        return -self.limits.breach(state.order), self.profit(state)

    def climbed(self, state: State) -> State:
        """Take improving steps. A cell's stride grows while it keeps to the edge of its window, and else shrinks."""
        step = self.limits.step
        stride = (
            np.ones_like(state.order)
            if self.limits.limits_totals
            else _whole(np.sqrt(state.order) / 3 / step)
        )
        for _ in range(self.rounds):
            better = self._improved(state, self._menu(state, stride))
            moved = np.abs(better.order - state.order) // step
            slight = abs(self.profit(better) - self.profit(state)) <= _WORTH_ANOTHER_ROUND * abs(
                self.profit(state)
            )
            state = better
            if slight and (stride == 1).all() and not (moved.any() and self.limits.breach(state.order)):
                break
            if not self.limits.limits_totals:
                stride = np.where((moved == 2 * stride) & (state.order > 8 * step), moved, _whole(stride / 3))
        return state

    def _menu(self, state: Valued, stride: Ints) -> Menu:
        window = state.order[:, :, None] + (stride * self.limits.step)[:, :, None] * _WINDOW
        depths = Depths.near(self.limits, np.dstack([window, state.promising_orders()]))
        return Menu.of(depths, state.tabulated(depths), self.cost, self.limits)

    def _improved(self, state: State, menu: Menu) -> State:
        merit = self.merit(state)
        for picks in self._proposals(menu, menu.depths.picks(state.order)):
            moved = state.moved_to(menu.depths.order(picks))
            if not self.limits.limits_totals:
                moved = moved.retuned(self.cost)
            if self.merit(moved) > merit:
                return moved
        return (
            state
            if not merit[0]
            else max(state, state.moved_to(menu.depths.order(menu.best())), key=self.merit)
        )

    def _proposals(self, menu: Menu, present: Ints) -> Iterator[Ints]:
        """All styles' best picks; then, as rivals that move together overshoot, those of fewer and fewer styles."""
        styles, shared = np.arange(len(present)), len(self.limits.shared) > 0
        best = whole_picks(menu, present) if shared else menu.best()
        gains = menu.worth(styles, best) - menu.worth(styles, present)
        changed = np.flatnonzero((best != present).any(axis=1))
        if not len(changed):
            return
        yield best
        ranked = changed[np.argsort(-(np.abs(gains) if shared else gains)[changed], kind="stable")]
        for movers in _fewer(ranked, least=1 + shared):
            held = ~np.isin(styles, movers)
            yield (
                whole_picks(menu.holding(held, present), present)
                if shared
                else np.where(held[:, None], present, best)
            )

    def _closed_in(self, state: State) -> State:
        """Come near the limits on totals in halving strides, meeting the shared ones on average only."""
        limits, sizes = self.limits, state.order.shape[1]
        surplus = max(0.0, limits.shared.low.max(initial=0) - state.order.sum()) / sizes
        shortfall = np.maximum(limits.style_least - state.order.sum(axis=1), 0)[:, None] / sizes
        reach = (state.order + surplus + shortfall) / limits.step
        for halving in range(1, 3 + int(math.log2(max(reach.max(), 1)))):
            menu = self._menu(state, _whole(reach / 2**halving))
            units = priced(menu).mixed_order if len(limits.shared) else menu.depths.order(menu.best())
            state = state.moved_to(limits.nearest(np.rint(units / limits.step) * limits.step))
        return state


def _fewer(ranked: Ints, least: int) -> Iterator[Ints]:
    count = len(ranked)
    while (count := count // 3) > least:
        yield ranked[:count]
    if len(ranked) > least:
        for first in range(min(len(ranked) + 1 - least, _SINGLE_TRIES // least**2)):
            yield ranked[first : first + least]


def _whole(stride: Floats) -> Ints:
    return np.maximum(np.rint(stride), 1).astype(np.int64)
