"""The search over one block: store-styles that compete for something, and share nothing with other blocks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.choosing import choose, choose_exactly
from stylesize.chain.filling import fill
from stylesize.chain.options import Reach, list_options
from stylesize.chain.runs import MUST_ORDER, WORTH, Resources, Rows, all_earnings
from stylesize.planning.demand import OWN
from stylesize.planning.problem import UNLIMITED

_MOST_ROUNDS = 30
_ROWS_PER_TASK = 10_000  # summed over rounds: a task stays short, so that a run can be cancelled
_STIFFNESS = 0.5


@dataclass(frozen=True)
class Thoroughness:
    """The search ends after `idle_rounds` in a row that each gain no more than the share `slight`."""

    reach: Reach
    idle_rounds: int
    slight: float
    exact: bool


@dataclass(frozen=True, eq=False)
class State:
    """A block's runs, what they earn, and the prices of its resources (None before the first round)."""

    runs: Ints
    prices: Floats | None = None
    earned: float = -np.inf
    breach: float = np.inf
    rounds: int = 0
    finished: bool = False
    idle: int = 0

    def beats(self, other: "State", margin: float = 0.0) -> bool:
        return (-self.breach, self.earned) > (-other.breach, other.earned + margin * abs(other.earned))


@dataclass(frozen=True, eq=False)
class Block:
    rows: Rows
    resources: Resources
    thoroughness: Thoroughness

    def advanced(self, state: State) -> State:
        """Some more rounds: list each row's options at the prices, choose among them, hand out the rest."""
        if not state.rounds:
            state = self._filled(state.runs, all_earnings(self.rows, state.runs), state.prices)
        for _ in range(max(1, _ROWS_PER_TASK // len(state.runs))):
            state = self._after_round(state)
            if state.finished:
                break
        return state

    def unit_prices(self, prices: Floats) -> Floats:
        """What a unit of each row and size is charged."""
        return (prices[self.resources.ids] * self.resources.weight) @ self.resources.per_size

    @cached_property
    def most(self) -> Ints:
        supply = self.resources.high[self.resources.ids[:, : self._sizes]]
        return np.minimum(supply, UNLIMITED).astype(np.int64)

    @property
    def _sizes(self) -> int:
        return self.rows.trade.shape[2]

    def _after_round(self, state: State) -> State:
        assert state.prices is not None
        thoroughness, prices = self.thoroughness, state.prices.copy()
        runs, earned = list_options(
            self.rows, state.runs, self.unit_prices(prices), self.most, thoroughness.reach
        )
        every, picks = np.arange(len(runs)), self._picks(earned, runs, prices, state.rounds)
        found = self._filled(runs[every, picks], earned[every, picks], prices)
        idle = 0 if found.beats(state, thoroughness.slight) else state.idle + 1
        patient = thoroughness.idle_rounds + 3 * bool(state.breach)
        finished = idle >= patient or state.rounds + 1 >= _MOST_ROUNDS or not self._has_limits
        best = found if found.beats(state) else state
        return replace(best, prices=prices, rounds=state.rounds + 1, idle=idle, finished=finished)

    @cached_property
    def _has_limits(self) -> bool:
        return bool(np.isfinite(self.resources.high).any())

    def _picks(self, earned: Floats, runs: Ints, prices: Floats, round_: int) -> Ints:
        if not self._has_limits:
            return earned.argmax(axis=1)
        uses = self._uses(runs)
        picks = choose(earned, uses, self.resources, prices, self._stiffness * (1, 3, 0.3)[round_ % 3])
        exact = choose_exactly(earned, uses, self.resources) if self.thoroughness.exact else None
        return picks if exact is None else exact

    def _uses(self, runs: Ints) -> Floats:
        """(rows, options, resources)"""
        units = runs[:, :, : self._sizes].astype(float)
        if len(self.resources.per_size) == self._sizes:
            return units
        return (units @ self.resources.per_size.T) * self.resources.weight[:, None]

    def _summed(self, by_row: Floats) -> Floats:
        return np.bincount(self.resources.ids.ravel(), by_row.ravel(), len(self.resources.high)).astype(float)

    @cached_property
    def _stiffness(self) -> Floats:
        """About the rise in a resource's price that makes its rows give up one unit in all."""
        demand, per_size = self.rows.trade[:, OWN], self.resources.per_size
        first_unit = np.abs(self.rows.trade[:, WORTH]) * -np.expm1(-demand)
        money = self._summed(first_unit @ per_size.T) / self._summed(np.ones_like(demand) @ per_size.T)
        give = self._summed(np.maximum(np.sqrt(demand), self.rows.step) @ per_size.T)
        return _STIFFNESS * np.maximum(money, 1e-3 * money.max() or 1.0) / np.maximum(give, 10)

    def _filled(self, runs: Ints, earned: Floats, prices: Floats | None) -> State:
        runs, resources = runs.copy(), self.resources
        earned = earned if np.isfinite(earned).all() else all_earnings(self.rows, runs)
        last_earned = fill(self.rows, resources, runs, earned, self._summed(self._uses(runs[:, None])))
        used = self._summed(self._uses(runs[:, None]))
        if prices is None:
            prices = self._first_prices(last_earned, used)
        outside = np.maximum(used - resources.high, 0) + np.maximum(resources.low - used, 0)
        left_out = self.rows.style_rules[:, MUST_ORDER] * ~runs.any(axis=1)
        return State(runs, prices, float(earned.sum()), float(outside.sum() + left_out.sum()))

    def _first_prices(self, last_earned: Floats, used: Floats) -> Floats:
        """What the last units of each exhausted supply earned. The stores' limits start free."""
        prices, supplies = np.zeros(len(used)), self.resources.ids[:, : self._sizes]
        exhausted = np.isfinite(last_earned) & (self.resources.high - used < self.rows.step)
        prices[supplies] = np.where(exhausted, np.maximum(last_earned, 0), 0)[supplies]
        return prices
