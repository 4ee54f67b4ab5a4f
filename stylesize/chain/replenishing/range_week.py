"""One size range's week as it is decided: the planner's overrides, then shipments, then transfers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.replenishing.blocks import MovedUnits, StyleBlock
from stylesize.chain.replenishing.demand import WeekDemand, demand_of, sales_of, without_substitution
from stylesize.chain.replenishing.kernels.bundles import ShelfRules
from stylesize.chain.replenishing.kernels.run_demand import RunSales
from stylesize.chain.replenishing.problem import Overrides, TransferTerms, WeekProblem
from stylesize.messages import InputError
from stylesize.planning.problem import UNLIMITED, among, room
from stylesize.range_forecast import aligned
from stylesize.sizes import core_sizes


@dataclass(frozen=True, eq=False)
class Moves:
    """Units between rows. `gain` is NaN on a line that the planner set."""

    source: Ints
    receiver: Ints
    size: Ints
    units: Ints
    gain: Floats

    def with_units(self, moved: MovedUnits) -> "Moves":
        """With these units too. Alike ones become one line."""
        places = np.column_stack([moved.source, moved.receiver, moved.size])
        lines, line = np.unique(places, axis=0, return_inverse=True)
        units, gain = np.bincount(line, minlength=len(lines)), np.bincount(line, moved.gain, len(lines))
        more = (*lines.T, units, gain)
        return Moves(*(np.append(*both) for both in zip(vars(self).values(), more, strict=True)))


@dataclass(frozen=True, eq=False)
class RangeWeek:
    """`sent` and `overridden` are by the demand's rows and by size."""

    problem: WeekProblem
    demand: WeekDemand
    sent: Ints
    overridden: Bools
    moves: Moves

    @staticmethod
    def begun(problem: WeekProblem, overrides: Overrides) -> "RangeWeek":
        """With the planner's own lines alone."""
        demand = demand_of(problem, rows_with_lines(problem, overrides))
        week = RangeWeek.with_lines(problem, demand, overrides)
        week.require_supply()
        week.require_stock_to_transfer()
        return week

    @staticmethod
    def with_lines(problem: WeekProblem, demand: WeekDemand, overrides: Overrides) -> "RangeWeek":
        """The `demand` must have the `rows_with_lines`."""
        if min((*overrides.shipments.values(), *overrides.transfers.values()), default=0) < 0:
            raise InputError("An override is below zero. Give 0 or more units.")
        shipments = _located(problem, list(overrides.shipments), 1)
        transfers = _located(problem, list(overrides.transfers), 2)
        rows, sent = _rows(problem, demand), np.zeros_like(demand.runs.stock)
        overridden = np.zeros(sent.shape, bool)

        line, store, style, size = shipments.T
        sent[rows[store, style], size] = np.array(list(overrides.shipments.values()), np.int64)[line]
        overridden[rows[store, style], size] = True
        line, source, receiver, style, size = transfers.T
        units = np.array(list(overrides.transfers.values()), np.int64)[line]
        moves = Moves(rows[source, style], rows[receiver, style], size, units, np.full(len(line), np.nan))
        return RangeWeek(problem, demand, sent, overridden, moves)

    @cached_property
    def on_hand(self) -> Ints:
        """By row and size, without what is in transit."""
        return self.of_rows(self.problem.on_hand)

    @cached_property
    def taken(self) -> Ints:
        """By row and size, the units that transfers take away."""
        return self._summed(self.moves.source)

    @cached_property
    def received(self) -> Ints:
        """By row and size, the units that transfers bring."""
        return self._summed(self.moves.receiver)

    @cached_property
    def stock(self) -> Ints:
        """Once everything has arrived, if nothing sells meanwhile."""
        return self.demand.runs.stock + self.sent + self.received - self.taken

    @cached_property
    def supply_left(self) -> Ints:
        """By style and size, the warehouse's stock after the shipments."""
        return self.problem.supply - self.by_style(self.sent)

    @cached_property
    def has_demand(self) -> Bools:
        """By row: any shoppers are expected in the weeks left."""
        return (self.demand.runs.first + self.demand.runs.later).sum(axis=1) > 0

    @cached_property
    def opening(self) -> Bools:
        """By row: the store does not carry the style, and the planner asked that it may."""
        forecast, runs = self.problem.market.forecast, self.demand.runs
        if forecast is None:
            return np.zeros(len(runs.style), bool)
        return ~self._from_forecast(forecast.carried) & self.has_demand & ~runs.stock.any(axis=1)

    @cached_property
    def sold_lately(self) -> Ints | None:
        """By row and size, if there is a forecast."""
        forecast = self.problem.market.forecast
        return self._from_forecast(forecast.recent.sold) if forecast else None

    @cached_property
    def sales_before(self) -> RunSales:
        """What the stock would sell without this plan."""
        return sales_of(self.demand.runs)

    @cached_property
    def sales_after(self) -> RunSales:
        """What it would sell with it."""
        return sales_of(self.demand.runs._replace(stock=self.stock))

    @cached_property
    def shortage_probability(self) -> Floats:
        """By row and size: that the first weeks bring more of its own shoppers than it has units for."""
        runs = without_substitution(self.demand.runs)
        return sales_of(runs._replace(stock=runs.stock + 1)).sells_out_soon

    def of_rows(self, by_store_and_style: np.ndarray) -> np.ndarray:
        """From stores by styles to rows."""
        return by_store_and_style[self.demand.runs.store, self.demand.runs.style]

    def by_style(self, by_row: np.ndarray) -> np.ndarray:
        """From rows to totals by style."""
        totals = np.zeros(self.problem.supply.shape, by_row.dtype)
        np.add.at(totals, self.demand.runs.style, by_row)
        return totals

    def to_ship(self) -> StyleBlock:
        """What the search for shipments needs. Cells that the planner set are closed to it."""
        block = self._block(self.opening)
        return replace(block, rules=block.rules._replace(receives=block.rules.receives & ~self.overridden))

    def to_transfer(self, terms: TransferTerms) -> StyleBlock:
        """A size that a store gets this week or got last time stays there, and one that it sent is not
        replaced from another store. With core sizes, a store takes a transfer only into a whole core."""
        is_new_here = ~self.stock.any(axis=1) if terms.sellable_runs else self.opening
        block, moves = self._block(self.opening | is_new_here), self.moves
        stays, closed = self.sent > 0, self.overridden.copy()
        for row in (moves.source, moves.receiver):
            stays[row, moves.size] = closed[row, moves.size] = True
        rows = _rows(self.problem, self.demand)
        _, source, receiver, style, size = _located(self.problem, list(terms.last_time), 2).T
        for marks, row in ((closed, rows[source, style]), (stays, rows[receiver, style])):
            marks[row[row >= 0], size[row >= 0]] = True
        rules = block.rules._replace(receives=block.rules.receives & ~closed, opening=self.has_demand)
        return replace(block, rules=rules, may_send=np.where(stays, 0, self.on_hand))

    def _from_forecast(self, values: np.ndarray) -> np.ndarray:
        """By row, from stores by styles, or by sizes too, under the forecast's own labels."""
        market, forecast = self.problem.market, self.problem.market.forecast
        assert forecast is not None
        stores = self.problem.stores if market.stores else forecast.stores
        axes = (forecast.stores, stores), (forecast.styles, market.styles), (forecast.sizes, market.sizes)
        return self.of_rows(aligned(values, *axes[: values.ndim]))

    def _block(self, opening: Bools) -> StyleBlock:
        demand, runs = self.demand, self.demand.runs._replace(stock=self.stock)
        return StyleBlock(
            runs,
            demand.levels,
            demand.later_variance,
            self.problem.terms,
            self.supply_left,
            self._shelf_rules(opening),
            may_send=np.zeros_like(self.stock),
            stocked_up=(self.sent + self.received).sum(axis=1) > 0,
        )

    def _shelf_rules(self, opening: Bools) -> ShelfRules:
        market, rules, runs = self.problem.market, self.problem.rules, self.demand.runs
        on_sale = market.made & ~among(market.styles, rules.dropped_styles)[:, None]
        receives = on_sale[runs.style] & self.has_demand[:, None]
        core = receives & among(market.sizes, rules.core_sizes)
        opens_without_core = opening & ~core.any(axis=1)
        curves = market.made * market.size_shares * market.effects_by_size
        core[opens_without_core] = core_sizes(curves)[runs.style[opens_without_core]]
        held = np.zeros((len(self.problem.stores), len(market.sizes)), np.int64)
        np.add.at(held, runs.store, self.stock)
        return ShelfRules(
            receives=receives,
            core=core,
            opening=opening,
            size_minimum=rules.size_minimum,
            style_minimum=rules.style_minimum,
            multiple=rules.order_multiple,
            style_capacity=room(rules.style_capacity, market.styles, np.zeros(1, np.int64)),
            size_capacity=room(rules.size_capacity, market.sizes, np.zeros(1, np.int64)),
            capacity=UNLIMITED if rules.capacity is None else rules.capacity,
            held=held,
        )

    def _summed(self, rows: Ints) -> Ints:
        units = np.zeros_like(self.sent)
        np.add.at(units, (rows, self.moves.size), self.moves.units)
        return units

    def overdrawn(self) -> Iterator[str]:
        """A phrase for each size of which more is sent than the warehouse has."""
        market, supply = self.problem.market, self.problem.supply
        for j, k in np.argwhere(self.supply_left < 0):
            yield (
                f"{supply[j, k] - self.supply_left[j, k]:,} of '{market.styles[j]}' in size "
                f"'{market.sizes[k]}', and the warehouse has {supply[j, k]:,}"
            )

    def require_supply(self) -> None:
        for text in self.overdrawn():
            raise InputError(f"Your overrides send {text}. Lower them.")

    def require_stock_to_transfer(self) -> None:
        market, runs = self.problem.market, self.demand.runs
        for row, k in np.argwhere(self.taken > self.on_hand):
            raise InputError(
                f"The transfers take {self.taken[row, k]:,} of '{market.styles[runs.style[row]]}' in size "
                f"'{market.sizes[k]}' from store '{self.problem.stores[runs.store[row]]}', which has "
                f"{self.on_hand[row, k]:,}. Lower them."
            )


def rows_with_lines(problem: WeekProblem, overrides: Overrides) -> Bools:
    """Stores by styles: those that the planner's lines send to, or take from."""
    touched = np.zeros(problem.on_hand.shape[:2], bool)
    _, store, style, _ = _located(problem, list(overrides.shipments), 1).T
    touched[store, style] = True
    _, source, receiver, style, _ = _located(problem, list(overrides.transfers), 2).T
    touched[source, style] = touched[receiver, style] = True
    return touched


def _located(problem: WeekProblem, lines: list[tuple[str, ...]], stores: int) -> Ints:
    """For each line that is of this size range: its number, and the places of its stores, style and size."""
    labels = (*[problem.stores] * stores, problem.market.styles, problem.market.sizes)
    places = [pd.Index(known).get_indexer([line[i] for line in lines]) for i, known in enumerate(labels)]
    found = np.column_stack([np.arange(len(lines)), *places]).astype(np.int64)
    return found[(found >= 0).all(axis=1)]


def _rows(problem: WeekProblem, demand: WeekDemand) -> Ints:
    """Stores by styles: the row of each, or -1."""
    rows = np.full(problem.on_hand.shape[:2], -1)
    rows[demand.runs.store, demand.runs.style] = np.arange(len(demand.runs.store))
    return rows
