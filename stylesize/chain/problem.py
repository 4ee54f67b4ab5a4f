"""What to plan for a chain: its stores' stock, the warehouse's supply and the cartons."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stylesize.arrays import Bools, Floats, Ints, content_digest, frozen
from stylesize.choice import stores_of
from stylesize.messages import InputError, listing
from stylesize.model import Market, Store
from stylesize.planning import Problem, Rules, split_units
from stylesize.planning.rules.store_rules import NO_RULES

_MOST_UNITS = 10**9
_LARGEST_CARTON = 1_000
_MOST_TYPES = 12


@dataclass(frozen=True)
class Packs:
    """Case packs: cartons of one style in a fixed size ratio. Each loose unit costs `handling_cost`.

    `supplier_ratio` is a pack to compare with, in whole units per size. It need not add up to `carton_size`.
    """

    carton_size: int
    _: KW_ONLY
    most_types: int = 3
    handling_cost: float = 0.0
    supplier_ratio: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.handling_cost, Real) and 0 <= self.handling_cost < math.inf):
            raise InputError(f"The handling cost is {self.handling_cost}. Give an amount of 0 or more.")
        vars(self).update(
            carton_size=_count("carton size", self.carton_size, 2, _LARGEST_CARTON),
            most_types=_count("number of pack types", self.most_types, 1, _MOST_TYPES),
            handling_cost=float(self.handling_cost),
            supplier_ratio=None if self.supplier_ratio is None else _ratio(self.supplier_ratio),
        )


@dataclass(frozen=True, eq=False)
class ChainProblem:
    """Stock every store of `market` for `weeks`. Each of the `rules` applies to each store.

    `on_hand` is stores by styles by sizes. With a `supply` (styles by sizes) nothing is bought: that stock
    is paid for, a share `holdback` of it stays back in any case, and a unit that stays is worth
    `warehouse_value` times its cost (by default the `leftover_value`).
    """

    market: Market
    weeks: float
    _: KW_ONLY
    leftover_value: float = 0.0
    rules: Rules = NO_RULES
    on_hand: Ints | None = None
    supply: Ints | None = None
    holdback: float = 0.0
    warehouse_value: float | None = None
    packs: Packs | None = None

    def __post_init__(self) -> None:
        if not 0 < self.weeks < math.inf:
            raise InputError(f"The horizon is {self.weeks:g} weeks. Give a number above 0.")
        busiest = self.weeks * max(store.weekly_visitors for store in self.stores)
        one_store = Problem(self.market, busiest, leftover_value=self.leftover_value, rules=self.rules)
        self._check_warehouse()
        self._check_packs()
        vars(self).update(
            {name: float(getattr(self, name)) for name in ("weeks", "leftover_value", "holdback")},
            on_hand=self._checked_on_hand(one_store),
            rules=self.rules.without("on_hand"),
            supply=None if self.supply is None else self._checked_units("supply", self.supply, ()),
        )

    @cached_property
    def digest(self) -> str:
        """A cache key that changes with any input."""
        return content_digest(self)

    @cached_property
    def stores(self) -> tuple[Store, ...]:
        """The market's stores, or its one average store."""
        return stores_of(self.market)

    @cached_property
    def stock(self) -> Ints:
        """The stock on hand, or zeros."""
        return (
            np.zeros((len(self.stores), *self.market.shape), np.int64)
            if self.on_hand is None
            else self.on_hand
        )

    @cached_property
    def carried(self) -> Bools:
        """Stores by styles: where any demand is expected."""
        return np.array([self.market.attraction * store.appeal > 0 for store in self.stores])

    @cached_property
    def available(self) -> Ints | None:
        """The supply less the holdback, which is spread over the cells in proportion to their stock."""
        if self.supply is None:
            return None
        held_back = math.ceil(round(self.holdback * self.supply.sum(), 6))  # 10% of 90 is 9, not 9.000…1
        return self.supply - split_units(held_back, self.supply)

    @property
    def unit_cost(self) -> Floats:
        """What sending a unit of each style gives up: its cost, or its worth in the warehouse."""
        if self.supply is None:
            return self.market.cost
        return self.market.cost * (
            self.leftover_value if self.warehouse_value is None else self.warehouse_value
        )

    def at_store(self, index: int) -> Problem:
        """One store's own problem, with its stock on hand and the rules."""
        market, store, stock = self.market, self.stores[index], self.stock[index]
        held = {(market.styles[j], market.sizes[k]): int(stock[j, k]) for j, k in np.argwhere(stock)}
        return Problem(
            market.at_store(store),
            self.weeks * store.weekly_visitors,
            leftover_value=self.leftover_value,
            rules=replace(self.rules, on_hand=held),
        )

    def _check_warehouse(self) -> None:
        if not 0 <= self.holdback <= 1:
            raise InputError(f"The holdback is {self.holdback:g}. Give a share of the supply from 0 to 1.")
        if self.warehouse_value is not None and not self.leftover_value <= self.warehouse_value < math.inf:
            raise InputError(
                f"A unit in the warehouse is worth {self.warehouse_value:g} of its cost. "
                f"Give at least the value of a leftover in a store, {self.leftover_value:g}."
            )
        if self.supply is None and (self.holdback or self.warehouse_value is not None):
            raise InputError(
                "A holdback or a warehouse value needs a supply. Give the warehouse's stock too."
            )

    def _check_packs(self) -> None:
        ratio, sizes = self.packs and self.packs.supplier_ratio, self.market.sizes
        if ratio and len(ratio) != len(sizes):
            raise InputError(
                f"The supplier's ratio has {len(ratio)} numbers for the {len(sizes)} sizes of "
                f"'{self.market.name}'. Give one for each of {listing(sizes, 30)}; 0 leaves a size out."
            )

    def _checked_on_hand(self, one_store: Problem) -> Ints | None:
        if not self.rules.on_hand:
            names = tuple(store.name for store in self.stores)
            return None if self.on_hand is None else self._checked_units("stock on hand", self.on_hand, names)
        if len(self.stores) > 1 or self.on_hand is not None:
            raise InputError(
                "The rules hold one store's stock on hand. For a chain, take it out of the rules "
                "and give the stock on hand by store."
            )
        return one_store.on_hand[None]

    def _checked_units(self, what: str, values: ArrayLike, stores: tuple[str, ...]) -> Ints:
        axes = {"store": stores} if stores else {}
        axes |= {"style": self.market.styles, "size": self.market.sizes}
        units, shape = np.asarray(values, dtype=float), tuple(map(len, axes.values()))
        if units.shape != shape:
            raise InputError(f"The {what} is {units.shape}. Give it by {', '.join(axes)}: {shape}.")
        for cell in np.argwhere(~((units >= 0) & (units <= _MOST_UNITS) & (units == np.floor(units)))):
            place = ", ".join(f"{axis} '{axes[axis][i]}'" for axis, i in zip(axes, cell, strict=True))
            raise InputError(
                f"The {what} has {units[tuple(cell)]:g} units at {place}. "
                f"Give a whole number from 0 to {_MOST_UNITS:,}."
            )
        return frozen(units, np.int64)


def _count(what: str, value: Any, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and float(value) % 1 == 0):
        raise InputError(f"The {what} is {value}. Give a whole number from {least} to {most:,}.")
    return int(float(value))


def _ratio(values: Any) -> tuple[int, ...]:
    ratio = tuple(_count("count of a size in the supplier's ratio", n, 0, _LARGEST_CARTON) for n in values)
    if not any(ratio):
        raise InputError("The supplier's ratio is empty. Give the units of each size, such as 1-2-2-1.")
    return ratio
