"""A chain as arrays over stores and styles, cut into blocks that can be searched apart."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.problem import ChainProblem
from stylesize.chain.search.block import Block, Thoroughness
from stylesize.chain.search.candidates import Reach
from stylesize.chain.search.runs import CELL_RECORD, STYLE_RECORD, Resources, Rows
from stylesize.chain.store_tasks import bare_store, for_each_store, full_range_demand, limits_of
from stylesize.parallel.tasks import Tasks
from stylesize.planning.expected_sales.overflow import DOWN, OWN, UP
from stylesize.planning.problem import Limits, Problem, SharedLimits, last_resort_surcharge, store_spread
from stylesize.tolerances import ROUNDING

LEAST_COST = 1e-4  # of the price: free stock would otherwise go to stores that will never sell it
WORTH_SHIPPING = 0.05  # of the price: a forecast cannot tell a smaller probability of a sale from none
_TINY_CELLS, _TINY_DEMAND, _SMALL_CELLS = 48, 100, 25_000
_FEW_ROWS = 24
_STYLE_RULES = ("style_least", "style_most", "must_order")
_CELL_RULES = ("lowest", "least", "highest", "core", "fringe")
_WEAK_CANNIBALISATION = 0.1  # summed attraction, below which a first guess at it is good enough
_WEAK_SUBSTITUTION = 0.35
_SURE_SALES = 2.5  # standard deviations under the mean demand


@dataclass(frozen=True)
class Packing:
    """Pack types, each as its units by size, and the cost of handling a loose unit."""

    types: tuple[tuple[int, ...], ...] = ()
    handling: float = 0.0

    def grid(self, sizes: int) -> Ints:
        """The types as an array of types by sizes."""
        return np.array(self.types, dtype=np.int64).reshape(-1, sizes)


NO_PACKS = Packing()


@dataclass(frozen=True, eq=False)
class Cannibalisation:
    """Each row's `demand` and a sale's `worth`, with its rival styles held fixed. (rows, channels, sizes)"""

    demand: Floats
    worth: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """`demand` is each store's with the full range in stock, and `limits` its rules.

    Only the store-styles that are `eligible` can get units. They are the rows, in order of store and style,
    and a part is an array of row numbers.
    """

    problem: ChainProblem
    demand: Floats
    limits: tuple[Limits, ...]
    eligible: Bools

    @staticmethod
    def of(problem: ChainProblem, tasks: Tasks) -> "Network":
        """Work out each store's demand and limits."""
        if problem.stock.any() and problem.rules.in_force():
            limits = for_each_store(tasks, problem, limits_of)
        else:
            limits = [limits_of(problem, 0)] * len(problem.stores)
        eligible = problem.carried | problem.at_store(0).insisted
        for m in np.flatnonzero(~eligible.any(axis=1)):  # a closed store is excused from a fixed buy
            shared = limits[m].shared
            limits[m] = replace(limits[m], shared=replace(shared, low=np.full(len(shared), -np.inf)))
        return Network(problem, full_range_demand(problem), tuple(limits), eligible)

    @cached_property
    def bare_stores(self) -> list[Problem]:
        """Made once, as checking a store's market takes about as long as valuing its shelf."""
        return [bare_store(self.problem, m) for m in range(len(self.problem.stores))]

    @cached_property
    def store(self) -> Ints:
        """Each row's store."""
        return np.nonzero(self.eligible)[0]

    @cached_property
    def style(self) -> Ints:
        """Each row's style."""
        return np.nonzero(self.eligible)[1]

    @property
    def cell_count(self) -> int:
        """The cells that can get units."""
        return len(self.store) * self.demand.shape[2]

    def at(self, part: Ints) -> tuple[Ints, Ints]:
        """The index of a part's rows in an array of stores by styles."""
        return self.store[part], self.style[part]

    @property
    def shared(self) -> SharedLimits:
        """Stores have the same limits on totals, but for the room that their stock leaves."""
        return self.limits[0].shared

    @property
    def is_tiny(self) -> bool:
        """Whether nearly every allocation can be looked at."""
        return bool(self.cell_count <= _TINY_CELLS and self.demand.sum() <= _TINY_DEMAND)

    @cached_property
    def styles_compete(self) -> bool:
        """Whether one style's stock noticeably changes another's sales in some store."""
        attraction = self.problem.market.attraction
        return any((attraction * store.appeal).sum() > _WEAK_CANNIBALISATION for store in self.problem.stores)

    @cached_property
    def spread(self) -> Floats:
        """By style, the variance of the factor by which one store's demand may miss the forecast."""
        return store_spread(self.problem.market)

    @cached_property
    def unit_cost(self) -> Floats:
        """By style, net of the leftover value."""
        problem, market = self.problem, self.problem.market
        forecast = market.spread is not None or any(store.taste is not None for store in problem.stores)
        least = WORTH_SHIPPING if forecast and problem.supply is not None else LEAST_COST
        cost = np.maximum(problem.unit_cost - problem.leftover_value * market.cost, least * market.price)
        if problem.supply is not None:
            return cost
        return cost + last_resort_surcharge(market, problem.rules, np.asarray(self.eligible.any(axis=0)))

    @cached_property
    def parts(self) -> list[Ints]:
        """Each block's rows. A supply ties stores together, and limits on totals tie styles."""
        if self.problem.supply is None:
            block = self.store
        else:
            block = np.zeros_like(self.style) if len(self.shared) else self.style
        rows = np.argsort(block, kind="stable")
        return np.split(rows, np.flatnonzero(np.diff(block[rows])) + 1) if len(rows) else []

    def within_supply(self, wishes: Floats) -> Floats:
        """Units by store, style and size, scaled down in proportion where the supply has too few."""
        wishes, available = np.maximum(wishes, 0), self.problem.available
        if available is None:
            return wishes
        return wishes * np.minimum(1, available / (wishes.sum(axis=0) + ROUNDING))

    def first_runs(self) -> Ints:
        """What the rules lock, or else units that are all but sure to sell: a head start for deep stock."""
        lowest, limits = np.array([limits.lowest for limits in self.limits]), self.limits[0]
        if set(self.problem.rules.in_force()) - {"order_multiple", "dropped_styles"}:
            return lowest
        deviation = np.sqrt(self.demand + self.spread[:, None] * self.demand**2)
        sure = self.demand - _SURE_SALES * deviation - self.problem.stock
        pays = self.problem.market.price > self.problem.unit_cost
        sure = self.within_supply(np.where((limits.highest > 0) & pays[:, None], sure, 0))
        return (sure // limits.step).astype(np.int64) * limits.step

    def block(self, part: Ints, cannibalisation: Cannibalisation, packing: Packing) -> Block:
        """The search problem of a part."""
        return Block(
            self.rows(part, cannibalisation, packing), self.resources(part), self._thoroughness(packing)
        )

    def rows(self, part: Ints, cannibalisation: Cannibalisation, packing: Packing) -> Rows:
        """A part as the compiled search takes it."""
        on_hand, style = self.problem.stock[self.at(part)], self.style[part]
        styles, cells = np.zeros(len(part), STYLE_RECORD), np.zeros(on_hand.shape, CELL_RECORD)
        styles["cost"], styles["spread"] = self.unit_cost[style], self.spread[style]
        cells["on_hand"] = on_hand
        for name in _STYLE_RULES:
            styles[name] = self.limit_of(name, part)
        for name in _CELL_RULES:
            cells[name] = self.limit_of(name, part)
        for name, channel in (("own", OWN), ("up", UP), ("down", DOWN)):
            cells[name] = cannibalisation.demand[part, channel]
            cells[f"{name}_worth"] = cannibalisation.worth[part, channel]
        return Rows(
            styles, cells, self.limits[0].step, packing.grid(len(self.problem.market.sizes)), packing.handling
        )

    def resources(self, part: Ints) -> Resources:
        """The supply of each of the part's styles and sizes, and then each of its stores' limits."""
        sizes, shared, available = self.demand.shape[2], self.shared, self.problem.available
        (stores, store), (styles, style) = (np.unique(each, return_inverse=True) for each in self.at(part))
        step = self.limits[0].step  # an odd unit that no store can take would only blur the price
        supply = (
            np.full(len(styles) * sizes, np.inf)
            if available is None
            else available[styles].ravel() // step * step
        )
        low, high = (bounds[stores].ravel() for bounds in self._store_bounds)
        supply_ids = style[:, None] * sizes + np.arange(sizes)
        limit_ids = supply.size + store[:, None] * len(shared) + np.arange(len(shared))
        return Resources(
            ids=np.hstack([supply_ids, limit_ids]),
            weight=np.hstack([np.ones((len(part), sizes)), shared.per_style.T[self.style[part]]]).copy(),
            per_size=np.vstack([np.eye(sizes), shared.per_size]),
            low=np.append(np.full(supply.size, -np.inf), low),
            high=np.append(supply, high),
        )

    def limit_of(self, name: str, part: Ints) -> np.ndarray:
        """One field of the stores' `Limits`, for each of a part's rows."""
        kind, fields = self._distinct_limits
        return fields[name][kind[self.store[part]], self.style[part]]

    @cached_property
    def _distinct_limits(self) -> tuple[Ints, dict[str, np.ndarray]]:
        """Which limits each store has, and their fields stacked. Without stock, most stores share theirs."""
        _, first, kind = np.unique(list(map(id, self.limits)), return_index=True, return_inverse=True)
        names = _STYLE_RULES + _CELL_RULES
        return kind, {name: np.array([getattr(self.limits[m], name) for m in first]) for name in names}

    @cached_property
    def _store_bounds(self) -> Floats:
        return np.array([(limits.shared.low, limits.shared.high) for limits in self.limits]).swapaxes(0, 1)

    def _thoroughness(self, packing: Packing) -> Thoroughness | None:
        """Small chains get a longer search. In a large, plain one it would add little to the first fill."""
        problem, sizes, small = self.problem, self.demand.shape[2], self.cell_count <= _SMALL_CELLS
        if self.is_tiny:
            return Thoroughness(
                Reach(100, 100, sizes - 1), idle_rounds=2, slight=ROUNDING, pace=10, exact=True
            )
        # Where shoppers readily take the next size, runs that are several moves apart earn about the same.
        substitutes = problem.market.beta > _WEAK_SUBSTITUTION
        patience = 8 if substitutes and (small or problem.supply is None) else 1
        far = sizes - 1 if self.limits[0].limits_totals else 1
        if small:
            # Prices cannot settle a few lumpy rows that a supply and limits tie together.
            lumpy = problem.supply is not None and len(self.shared) > 0 and len(self.store) <= _FEW_ROWS
            return Thoroughness(
                Reach(24, patience + 1, far), idle_rounds=3, slight=1e-4, pace=30, exact=lumpy
            )
        if packing != NO_PACKS or problem.rules.in_force() or self.styles_compete:
            return Thoroughness(Reach(18, patience, far), idle_rounds=2, slight=1e-3, pace=10)
        return (
            Thoroughness(Reach(14, patience, 1), idle_rounds=1, slight=5e-3, pace=8) if substitutes else None
        )
