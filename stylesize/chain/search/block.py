"""The search over one block: store-styles that compete for something, and share nothing with other blocks.

It is a Lagrangian heuristic. Marginal allocation gives a first solution and first shadow prices. Each round
then lists good runs for every row at those prices, chooses one each so that all fit, and hands out what is
left over.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.search.candidates import Reach, list_options
from stylesize.chain.search.exchange import exchange
from stylesize.chain.search.greedy import fill
from stylesize.chain.search.multipliers import choose, choose_exactly
from stylesize.chain.search.runs import Resources, Rows
from stylesize.planning.problem import UNLIMITED

_MOST_ROUNDS = 30
_EXTRA_ROUNDS_IN_BREACH = 3
_ROWS_PER_TASK = 10_000  # summed over rounds: a task stays short, so that a run can be cancelled
_SUPPLY_STIFFNESS, _LIMIT_STIFFNESS = 0.03, 0.06
_STIFFNESS_BY_ROUND = (1, 3, 0.3)  # a round that repeated the last one would find nothing new
_MOSTLY_OVERFLOW = 0.25  # of a size's price: its own shoppers explain less than this
_SETTLED = 0.03
_TURNS = 12
_LEAST_WORTH = 1e-3  # of the dearest resource's: one that is worth nothing must still get a price
_LEAST_RESPONSE = 10  # units


@dataclass(frozen=True)
class Thoroughness:
    """The search ends after `idle_rounds` in a row that each gain no more than the share `slight`."""

    reach: Reach
    idle_rounds: int
    slight: float
    pace: int
    exact: bool = False


@dataclass(frozen=True, eq=False)
class Solution:
    """A block's runs. `breach` is 0 if they keep every rule and the supply."""

    runs: Ints
    earned: float
    breach: float
    implied_prices: Floats

    def beats(self, other: "Solution", margin: float = 0.0) -> bool:
        """Whether it breaks less, or as much and earns over the share `margin` more."""
        return (-self.breach, self.earned) > (-other.breach, other.earned + margin * abs(other.earned))


@dataclass(frozen=True, eq=False)
class State:
    """Where a search goes on from, the prices of its resources if it has any yet, and its best so far."""

    runs: Ints
    prices: Floats | None
    best: Solution | None = None
    rounds: int = 0
    idle: int = 0
    finished: bool = False

    @property
    def solution(self) -> Solution:
        """The best so far, once there is one."""
        assert self.best is not None
        return self.best


@dataclass(frozen=True, eq=False)
class Block:
    """With no `thoroughness` there is one fill, and then an exchange of any supply between the rows."""

    rows: Rows
    resources: Resources
    thoroughness: Thoroughness | None

    def advanced(self, state: State) -> State:
        """Some more rounds: list each row's options at the prices, choose among them, hand out the rest."""
        if state.best is None:
            first = self._first_fill(state.runs)
            state = State(first.runs, first.implied_prices if state.prices is None else state.prices, first)
        if self.thoroughness is None:
            return replace(state, finished=True)
        for _ in range(max(1, _ROWS_PER_TASK // len(state.runs))):
            state = self._after_round(state, self.thoroughness)
            if state.finished:
                break
        return state

    @cached_property
    def most(self) -> Ints:
        """The whole supply of each row's sizes."""
        return np.minimum(self.resources.high[self._supplies], UNLIMITED).astype(np.int64)

    @property
    def _sizes(self) -> int:
        return self.rows.cells.shape[1]

    @property
    def _supplies(self) -> Ints:
        return self.resources.ids[:, : self._sizes]

    @cached_property
    def _is_limit(self) -> Bools:
        """Which resources are a store's limits."""
        return np.arange(len(self.resources.high)) > self._supplies.max()

    @cached_property
    def _rows_compete(self) -> bool:
        return bool(np.isfinite(self.resources.high).any())

    def _first_fill(self, runs: Ints) -> Solution:
        """With a fixed buy, the stores served last may find only sizes they cannot take: then take turns."""
        at_once, (low, high) = self._filled(runs), (self.resources.low, self.resources.high)
        if not (at_once.breach and np.isfinite(low).any()):
            return at_once
        for share in np.arange(1, _TURNS + 1) / _TURNS:
            quota = self.resources._replace(low=low * share, high=np.where(low == high, high * share, high))
            in_turns = replace(self, resources=quota)._filled(runs)
            runs = in_turns.runs
        return in_turns if in_turns.beats(at_once) else at_once

    def _after_round(self, state: State, thoroughness: Thoroughness) -> State:
        assert state.prices is not None
        best, prices, rounds = state.solution, state.prices.copy(), state.rounds + 1
        found = self._filled(self._chosen(state, prices, thoroughness))
        busy = found.beats(best, thoroughness.slight) or self._limit_prices_still_move(state.prices, prices)
        idle = 0 if busy else state.idle + 1
        patience = thoroughness.idle_rounds + (_EXTRA_ROUNDS_IN_BREACH if best.breach else 0)
        finished = idle >= patience or rounds >= _MOST_ROUNDS or not self._rows_compete
        return State(found.runs, prices, found if found.beats(best) else best, rounds, idle, finished)

    def _limit_prices_still_move(self, before: Floats, now: Floats) -> bool:
        """The stores' prices start at 0, and little is gained until they are about right."""
        return bool(abs((now - before)[self._is_limit].sum()) > _SETTLED * np.abs(now[self._is_limit]).sum())

    def _chosen(self, state: State, prices: Floats, thoroughness: Thoroughness) -> Ints:
        """New runs. `prices` are updated in place."""
        runs, earned = list_options(
            self.rows, state.runs, self.resources.unit_prices(prices), self.most, thoroughness.reach
        )
        if not self._rows_compete:
            return runs[np.arange(len(runs)), earned.argmax(axis=1)]
        uses = self.resources.uses(runs[:, :, : self._sizes])
        stiffness = self._stiffness(prices) * _STIFFNESS_BY_ROUND[state.rounds % len(_STIFFNESS_BY_ROUND)]
        picks = choose(earned, uses, self.resources, prices, stiffness, thoroughness.pace)
        exact = choose_exactly(earned, uses, self.resources) if thoroughness.exact else None
        return runs[np.arange(len(runs)), picks if exact is None else exact]

    def _stiffness(self, prices: Floats) -> Floats:
        """A small share of the rise in a resource's price that makes its rows give up one unit in all.

        A size that sells mostly to its neighbours' shoppers is worth more than its own demand shows. Its
        price tells how much.
        """
        money, response = self._first_unit_worth, self._price_response
        money = np.where(~self._is_limit & (money < _MOSTLY_OVERFLOW * prices), prices, money)
        least_worth = _LEAST_WORTH * money.max() or 1.0
        rise = np.maximum(money, least_worth) / np.maximum(response, _LEAST_RESPONSE)
        return rise * np.where(self._is_limit, _LIMIT_STIFFNESS, _SUPPLY_STIFFNESS)

    @cached_property
    def _first_unit_worth(self) -> Floats:
        """By resource, what a first unit takes from its own size's shoppers, on average."""
        demand, per_size = self.rows.cells["own"], self.resources.per_size
        sells = -np.expm1(-demand)  # the probability of one shopper or more
        first_unit = np.abs(self.rows.cells["own_worth"]) * sells
        cells = self.resources.summed(np.ones_like(demand) @ per_size.T)
        return self.resources.summed(first_unit @ per_size.T) / cells

    @cached_property
    def _price_response(self) -> Floats:
        """By resource, about how many units its rows give up as its price rises to that worth."""
        deviation = np.sqrt(self.rows.cells["own"])
        return self.resources.summed(np.maximum(deviation, self.rows.step) @ self.resources.per_size.T)

    def _filled(self, runs: Ints) -> Solution:
        """An exhausted supply is priced at what its last units earned."""
        runs, (low, high) = runs.copy(), (self.resources.low, self.resources.high)
        earned, broken, last_earned, last_gain = fill(
            self.rows, self.resources, runs, self.resources.used(runs[:, : self._sizes])
        )
        if self.thoroughness is None and np.isfinite(high[self._supplies]).any():
            exchange(self.rows, runs, earned, last_gain)
        used = self.resources.used(runs[:, : self._sizes])
        outside = np.maximum(used - high, 0) + np.maximum(low - used, 0)
        exhausted = np.isfinite(last_earned) & (high - used < self.rows.step) & ~self._is_limit
        prices = np.where(exhausted, np.maximum(last_earned, 0), 0)
        return Solution(runs, float(earned.sum()), float(outside.sum() + broken.sum()), prices)
