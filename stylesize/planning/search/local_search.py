"""The search behind the IP and the recommended plan: a very large neighbourhood local search.

Each cell is offered a few depths around its present one. With rival styles held fixed, a dynamic program
picks every style's best combination of them. The step is kept if the full objective rises; if not, fewer
styles move. The offered depths close in until they are one order multiple apart.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self, TypeVar

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.planning.problem import Limits, Problem
from stylesize.planning.search.highs import nearest_allowed
from stylesize.planning.search.shared_limits import Multipliers
from stylesize.planning.search.size_run_program import Depths, Menu

ROUNDS = 40
_WINDOW = np.arange(-2, 3)
_SLIGHT, _SLIGHT_IF_SHARED = 2e-5, 3e-4  # gains, as shares of the profit, not worth another round
_SINGLE_TRIES = 4
_SHARED_STRIDES = 40  # the first shared stride goes so many times into the deepest cell
_DEEP_PACKS = 8  # in a shallower cell the stride never grows


class Valued(Protocol):
    """An order with its takings under some objective."""

    @property
    def order(self) -> Ints:
        """Units by style and size."""

    @property
    def takings(self) -> float:
        """What its sales bring in, before the cost of the order."""

    def moved_to(self, order: Ints) -> Self:
        """Another order under the same objective."""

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
        """The search under the problem's own rules and costs."""
        return Search(problem, problem.limits, np.outer(problem.net_cost, np.ones(problem.market.shape[1])))

    def profit(self, state: Valued) -> float:
        """What is maximised."""
        return state.takings - float((self.cost * state.order).sum())

    def without_totals(self) -> "Search":
        """The easier search in which no cell's depth limits another's."""
        return replace(self, limits=self.limits.without_totals())

    def best_from(self, *starts: State) -> State:
        """Climb from each start with totals ignored, and bring the best result within them."""
        loose = self.without_totals()
        return self.within_totals(max((loose.climbed(start) for start in starts), key=loose.merit))

    def within_totals(self, state: State) -> State:
        """From the best order but for totals, one that keeps every limit. A conflict raises InputError."""
        if self.limits.limits_totals and self.limits.breach(state.order):
            state = self.climbed(self._closed_in(state))
        if self.limits.breach(state.order):
            state = self.climbed(state.moved_to(nearest_allowed(self.problem, self.limits, state.order)))
        return state

    def merit(self, state: Valued) -> tuple[float, float]:
        """A sort key: keeping the limits comes first, and then profit."""
        return -self.limits.breach(state.order), self.profit(state)

    def climbed(self, state: State) -> State:
        """Take improving steps, in strides that end at one pack."""
        step, tied = self.limits.step, self.limits.limits_totals
        if tied:  # all cells share one stride, so that what one gives up another can take
            units = np.full(state.order.shape, state.order.max() / _SHARED_STRIDES)
        else:  # about a third of demand's standard deviation
            units = np.sqrt(state.order) / 3
        stride = _whole(units / step)
        for _ in range(self.rounds):
            before, state = state, self._improved(state, stride)
            moved = np.abs(state.order - before.order) // step
            stalled = self._slight(self.profit(state) - self.profit(before), state)
            if stalled and (stride == 1).all() and not (moved.any() and self.limits.breach(state.order)):
                break
            if tied:
                stride = _whole(stride / 4) if stalled else stride
            else:
                went_far = (moved == _WINDOW[-1] * stride) & (state.order > _DEEP_PACKS * step)
                stride = np.where(went_far, moved, _whole(stride / 3))
        return state

    def _slight(self, change: float, state: Valued) -> bool:
        share = _SLIGHT_IF_SHARED if len(self.limits.shared) else _SLIGHT
        return abs(change) <= share * abs(self.profit(state))

    def _menu(self, state: Valued, stride: Ints) -> Menu:
        window = state.order[:, :, None] + (stride * self.limits.step)[:, :, None] * _WINDOW
        depths = Depths.near(self.limits, np.dstack([window, state.promising_orders()]))
        return Menu.of(depths, state.tabulated(depths), self.cost, self.limits)

    def _improved(self, state: State, stride: Ints) -> State:
        merit, menu = self.merit(state), self._menu(state, stride)
        for picks in self._proposals(state, menu):
            moved = state.moved_to(menu.depths.order(picks))
            if not self.limits.limits_totals:
                moved = moved.retuned(self.cost)
            elif self.merit(moved) <= merit and ((moved.order > 0) != (state.order > 0)).any():
                moved = self._with_depths_reset(moved, stride)
            if self.merit(moved) > merit:
                return moved
        return state

    def _with_depths_reset(self, state: State, stride: Ints) -> State:
        """Opening or closing a size shifts its rivals' demand, so judge it with their depths set to match."""
        menu = self._menu(state, stride).same_sizes(state.order)
        return state.moved_to(menu.depths.order(self._best(menu, menu.depths.picks(state.order))))

    def _best(self, menu: Menu, present: Ints) -> Ints:
        return self._multipliers.whole_picks(menu, present) if len(self.limits.shared) else menu.best()

    def _proposals(self, state: Valued, menu: Menu) -> Iterator[Ints]:
        """All styles' best picks; then, as rivals that move together overshoot, fewer and fewer styles'."""
        present, styles = menu.depths.picks(state.order), np.arange(len(state.order))
        shared = len(self.limits.shared) > 0
        best = self._best(menu, present)
        gains = menu.worth(styles, best) - menu.worth(styles, present)
        changed = np.flatnonzero((best != present).any(axis=1))
        if len(changed):
            yield best
        if gains.sum() <= 0 or self._slight(gains.sum(), state):
            return
        if self.limits.limits_totals:
            yield self._best(menu.same_sizes(state.order), present)
        ranked = changed[np.argsort(-(np.abs(gains) if shared else gains)[changed], kind="stable")]
        for movers in _fewer(ranked, least=2 if shared else 1):  # under a shared limit, one must make room
            held = ~np.isin(styles, movers)
            if shared:
                yield self._best(menu.holding(held, present), present)
            else:
                yield np.where(held[:, None], present, best)

    @cached_property
    def _multipliers(self) -> Multipliers:
        return Multipliers(np.zeros(len(self.limits.shared)))

    def _closed_in(self, state: State) -> State:
        """Come near the limits on totals in halving strides, meeting them only roughly."""
        limits, sizes = self.limits, state.order.shape[1]
        surplus = max(0.0, limits.shared.low.max(initial=0) - state.order.sum()) / sizes
        shortfall = np.maximum(limits.style_least - state.order.sum(axis=1), 0)[:, None] / sizes
        reach = (state.order + surplus + shortfall) / limits.step
        for halving in range(1, 2 + int(math.log2(max(reach.max(), 1)))):
            stride = _whole(reach / 2**halving)
            least = np.maximum(limits.style_least - (stride.max(axis=1) - 1) * limits.step, 1)
            menu = replace(self._menu(state, stride), limits=replace(limits, style_least=least))
            units = (
                self._multipliers.priced(menu).mixed_order
                if len(limits.shared)
                else menu.depths.order(menu.best())
            )
            state = state.moved_to(limits.nearest(np.rint(units / limits.step) * limits.step))
        return state


def _fewer(ranked: Ints, least: int) -> Iterator[Ints]:
    """The first third, the first ninth and so on; then a few sets of the `least` number."""
    count = len(ranked)
    while (count := count // 3) > least:
        yield ranked[:count]
    if len(ranked) > least:
        tries = _SINGLE_TRIES if least == 1 else 1
        for first in range(min(len(ranked) + 1 - least, tries)):
            yield ranked[first : first + least]


def _whole(stride: Floats) -> Ints:
    return np.maximum(np.rint(stride), 1).astype(np.int64)
