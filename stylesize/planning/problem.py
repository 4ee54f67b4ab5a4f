"""One store's planning problem, and its rules as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Bools, Floats, Ints, content_digest, frozen
from stylesize.choice import Shoppers, shoppers_of
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.planning.rules.store_rules import MOST_UNITS, NO_RULES, Capacity, Cell, Rules
from stylesize.simulation import one_factor
from stylesize.tolerances import TINY

UNLIMITED = 10**14
MOST_VISITORS = 1e12


@dataclass(frozen=True, eq=False)
class SharedLimits:
    """The rules that tie styles together: low <= per_style @ units ordered @ per_size <= high, row by row."""

    per_style: Floats
    per_size: Floats
    low: Floats
    high: Floats
    money_unit: float

    def __len__(self) -> int:
        return len(self.low)

    def used_by(self, styles: Ints, rows: Ints) -> Floats:
        """What each row of sizes, ordered for the matching style, takes of each limit. (rows, limits)"""
        return self.per_style.T[styles] * (rows @ self.per_size.T)

    def used(self, order: Ints) -> Floats:
        """What an order takes of each limit."""
        return ((self.per_style @ order) * self.per_size).sum(axis=-1)

    def cost_per_cell(self, prices: Floats) -> Floats:
        """What a unit in each cell is charged, at a price for each limit."""
        return (self.per_style.T * prices) @ self.per_size

    def excess(self, used: Floats) -> Floats:
        """How far this use lies outside the limits, summed over them."""
        return (np.maximum(used - self.high, 0) + np.maximum(self.low - used, 0)).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Limits:
    """The rules as bounds on the order.

    A cell orders `lowest`, or a multiple of `step` from `least` to `highest`. A style orders nothing, unless
    it `must_order`, or from `style_least` to `style_most`. A style may order `fringe` cells only if each of
    its `core` cells is ordered.

    `breach` judges a finished order, but the searches build orders, each in a form that the others cannot
    use, so a new rule also goes into `size_run_program` (as states of a path), `highs` (linear constraints),
    `annealing` (which cells are open), `chain.search.runs.repair` and `chain.replenishing.kernels.bundles`
    (the units to add), and into `breaches`, which reads the `Rules` themselves to name each one. Every
    search's results are tested against that.
    """

    step: int
    lowest: Ints
    least: Ints
    highest: Ints
    core: Bools
    fringe: Bools
    must_order: Bools
    style_least: Ints
    style_most: Ints
    shared: SharedLimits

    @property
    def limits_totals(self) -> bool:
        """Whether one cell's depth can matter to another's."""
        return bool(len(self.shared) or (self.style_least > 1).any() or (self.style_most < UNLIMITED).any())

    def without_totals(self) -> "Limits":
        """Only the rules on single cells, core sizes and forced styles."""
        shared = _rows(self.shared, np.s_[:0])
        free = np.ones_like(self.style_least)
        return replace(self, shared=shared, style_least=free, style_most=free * UNLIMITED)

    def of_styles(self, styles: Ints) -> "Limits":
        """The limits with one row for each of `styles`, which may repeat. The shared ones stay whole."""
        return _rows(self, styles)

    def nearest(self, units: Floats | Ints) -> Ints:
        """Round up to an order that the cell's own rules allow. Further axes follow styles and sizes."""
        lowest, least, highest = (
            bound.reshape(bound.shape + (1,) * (units.ndim - 2))
            for bound in (self.lowest, self.least, self.highest)
        )
        rounded = np.ceil(np.minimum(units, UNLIMITED) / self.step).astype(np.int64) * self.step
        return np.where((units > 0) & (least <= highest), np.clip(rounded, least, highest), lowest)

    def deepest(self, useful: Floats | Ints) -> Ints:
        """The most a cell might order: what is `useful`, or what a minimum or a fixed buy could force."""
        return self.nearest(
            np.maximum(useful, np.maximum(self.style_least[:, None], self.shared.low.max(initial=0)))
        )

    def broken_styles(self, order: Ints) -> Bools:
        """Which styles break a rule of their own. Styles and sizes are the last two axes."""
        ordered, total = order > 0, order.sum(axis=-1)
        misfit = (order < self.least) | (order > self.highest) | (order % self.step > 0)
        cells = np.where(ordered, misfit, self.lowest > 0).any(axis=-1)
        lacks_core = (self.fringe & ordered).any(axis=-1) & (self.core & ~ordered).any(axis=-1)
        totals = np.where(total > 0, (total < self.style_least) | (total > self.style_most), self.must_order)
        return cells | lacks_core | totals

    def breach(self, order: Ints) -> float:
        """How far an order is from keeping every rule; 0 if it does."""
        return float(
            self.broken_styles(order).sum() * UNLIMITED + self.shared.excess(self.shared.used(order))
        )


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Stock `market` for `visitors` expected visits. A leftover is worth `leftover_value` times its cost."""

    market: Market
    visitors: float
    leftover_value: float
    rules: Rules

    def __init__(
        self, market: Market, visitors: float, *, leftover_value: float = 0.0, rules: Rules = NO_RULES
    ):
        if not 0 <= visitors <= MOST_VISITORS:
            raise InputError(
                f"The horizon is {visitors:g} visitors. Give a number from 0 to {MOST_VISITORS:,.0f}."
            )
        if not 0 <= leftover_value < 1:
            raise InputError(
                f"The value of a leftover is {leftover_value:g} of its cost. Give a share from 0 to below 1: "
                "at full cost or more, no order is ever too large."
            )
        market.require_money()
        rules.check_names(market)
        vars(self).update(
            market=market, visitors=float(visitors), leftover_value=float(leftover_value), rules=rules
        )

    @cached_property
    def digest(self) -> str:
        """A cache key that changes with any input."""
        return content_digest(self.market.digest, self.visitors, self.leftover_value, self.rules)

    @cached_property
    def on_hand(self) -> Ints:
        """The stock on hand, styles by sizes."""
        return frozen(self.grid(self.rules.on_hand, 0), np.int64)

    @cached_property
    def shoppers(self) -> Shoppers:
        """The market's shopper types."""
        return shoppers_of(self.market)

    @cached_property
    def spread(self) -> Floats:
        """By style, the variance of the factor by which its demand here may miss the forecast."""
        return store_spread(self.market)

    @cached_property
    def insisted(self) -> Bools:
        """The styles that the planner forces, or locks units of."""
        locked = tuple(style for (style, _), units in self.rules.locked.items() if units)
        return among(self.market.styles, self.rules.forced_styles + locked)

    @cached_property
    def eligible(self) -> Bools:
        """The styles that a plan may order: those with any demand here, and those insisted on."""
        return (self.market.attraction > 0) | self.insisted

    @property
    def fixed_buy(self) -> int | None:
        """The rule of that name, from which a store with no demand at all is excused."""
        return self.rules.fixed_buy if self.eligible.any() else None

    @cached_property
    def net_price(self) -> Floats:
        """A leftover (salvage) value s turns price and cost into p - s and c - s."""
        return self.market.price - self.leftover_value * self.market.cost

    @cached_property
    def net_cost(self) -> Floats:
        """What the searches charge for a unit: its cost less its leftover value, and any `surcharge`."""
        return (1 - self.leftover_value) * self.market.cost + self.surcharge

    @cached_property
    def surcharge(self) -> Floats:
        """Makes a style that costs more than its price the last resort of a fixed buy.

        Its units could otherwise be the cheapest way to make up the number.
        """
        return last_resort_surcharge(self.market, self.rules, self.eligible)

    @property
    def money_unit(self) -> float:
        """The solver counts in this, so that dong solve as well as dollars."""
        return float(max(self.market.price.max(), self.market.cost.max())) or 1.0

    @cached_property
    def limits(self) -> Limits:
        """The rules as arrays, which is how every search reads them."""
        return _limits(self)

    def of_styles(self, rows: Ints) -> "Problem":
        """The problem of these rows of the styles alone."""
        market = self.market.with_styles(rows)
        return replace(self, market=market, rules=self.rules.only_for(market))

    def grid(self, cells: Mapping[Cell, int], elsewhere: int) -> Ints:
        """Units by named cell as styles by sizes, with `elsewhere` in the other cells."""
        rows = {style: j for j, style in enumerate(self.market.styles)}
        units = np.full(self.market.shape, elsewhere, dtype=np.int64)
        for (style, size), count in cells.items():
            units[rows[style], self.market.sizes.index(size)] = count
        return units

    def checked_order(self, units: ArrayLike) -> Ints:
        """A planner's units as whole numbers, or an InputError that names the first bad cell."""
        order = np.asarray(units, dtype=float)
        if order.shape != self.market.shape:
            raise InputError(f"The plan is {order.shape}; give styles by sizes, {self.market.shape}.")
        for j, k in np.argwhere(~((order >= 0) & (order <= MOST_UNITS) & (order == np.floor(order)))):
            raise InputError(
                f"The plan has {order[j, k]:g} units of '{self.market.styles[j]}' in size "
                f"'{self.market.sizes[k]}'. Give a whole number of 0 or more."
            )
        return order.astype(np.int64)


def _rows(arrays: Any, chosen: Ints | slice) -> Any:
    return replace(
        arrays,
        **{name: value[chosen] for name, value in vars(arrays).items() if isinstance(value, np.ndarray)},
    )


def store_spread(market: Market) -> Floats:
    """By style, the market's three factors of forecast error as one, for a single store; or 0."""
    spread = market.spread
    return (
        np.zeros(len(market.styles))
        if spread is None
        else one_factor(spread.common, spread.style, spread.local)
    )


def last_resort_surcharge(market: Market, rules: Rules, eligible: Bools) -> Floats:
    """By style, more than a unit of any other style can lose; or 0 where there is no choice to steer."""
    losing = market.cost > market.price
    steered = rules.fixed_buy is not None and (eligible & ~losing).any()
    return np.where(losing & steered, market.price.max() + market.cost.max(), 0.0)


def packs_to_cover(units: Ints, step: int) -> Ints:
    """The fewest multiples of `step` that hold these units."""
    return (units + step - 1) // step


def among(names: tuple[str, ...], chosen: tuple[str, ...]) -> Bools:
    """Which of the names are chosen."""
    wanted = set(chosen)
    return np.array([name in wanted for name in names])


def room(capacity: Capacity, names: tuple[str, ...], on_hand: Ints) -> Ints:
    """The units that can still be ordered under each name's capacity."""
    by_name = capacity if isinstance(capacity, Mapping) else dict.fromkeys(names, capacity)
    most = np.array([UNLIMITED if by_name.get(name) is None else by_name[name] for name in names])
    return np.where(most < UNLIMITED, np.maximum(most - on_hand, 0), UNLIMITED)


def _limits(problem: Problem) -> Limits:
    market, rules, on_hand = problem.market, problem.rules, problem.on_hand
    step, locked = rules.order_multiple, problem.grid(rules.locked, -1)
    orderable = market.made & (problem.eligible & ~among(market.styles, rules.dropped_styles))[:, None]
    to_reach_minimum = np.maximum(rules.size_minimum - on_hand, 1)
    least = packs_to_cover(np.maximum(to_reach_minimum, locked), step) * step
    most = np.where(locked >= 0, locked, UNLIMITED) // step * step
    core = among(market.sizes, rules.core_sizes)
    return Limits(
        step=step,
        lowest=np.maximum(locked, 0),
        least=least,
        highest=np.where(orderable, most, 0),
        core=core & market.made & (on_hand == 0),
        fringe=np.tile(~core, (len(market.styles), 1)),
        must_order=among(market.styles, rules.forced_styles) & ~on_hand.any(axis=1),
        style_least=np.maximum(rules.style_minimum - on_hand.sum(axis=1), 1),
        style_most=room(rules.style_capacity, market.styles, on_hand.sum(axis=1)),
        shared=_shared_limits(problem),
    )


def _shared_limits(problem: Problem) -> SharedLimits:
    market, rules, (styles, sizes) = problem.market, problem.rules, problem.market.shape
    every_style, every_size = np.ones(styles), np.ones(sizes)
    rows = []
    if rules.budget is not None and market.cost.any():
        unit = market.cost.mean()  # counted in average units, so that all limits have a like scale
        rows.append((market.cost / unit, every_size, -np.inf, rules.budget * (1 + TINY) / unit))
    if rules.capacity is not None:
        rows.append((every_style, every_size, -np.inf, max(rules.capacity - problem.on_hand.sum(), 0)))
    if problem.fixed_buy is not None:
        rows.append((every_style, every_size, problem.fixed_buy, problem.fixed_buy))
    size_room = room(rules.size_capacity, market.sizes, problem.on_hand.sum(axis=0))
    rows += [
        (every_style, np.eye(sizes)[k], -np.inf, size_room[k]) for k in np.flatnonzero(size_room < UNLIMITED)
    ]
    per_style, per_size, low, high = (np.array([row[i] for row in rows], dtype=float) for i in range(4))
    return SharedLimits(
        per_style.reshape(-1, styles), per_size.reshape(-1, sizes), low, high, problem.money_unit
    )
