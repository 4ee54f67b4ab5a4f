"""A size range cut into blocks of styles, each of which one task can plan."""

from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.replenishing.kernels.bundles import ShelfRules
from stylesize.chain.replenishing.kernels.future import future_of
from stylesize.chain.replenishing.kernels.moving import Sources, move, value_units
from stylesize.chain.replenishing.kernels.run_demand import StoreRuns
from stylesize.chain.replenishing.kernels.shipping import ship
from stylesize.chain.replenishing.kernels.unit_values import (
    DemandLevels,
    ValueFunction,
    Warehouse,
    uncounted_warehouse,
    value_function_of,
)
from stylesize.chain.replenishing.problem import ShippingTerms, TransferTerms
from stylesize.planning.problem import UNLIMITED
from stylesize.tolerances import TINY

_ROWS_PER_BLOCK = 4_000
_BY_ROW = ("store", "stock", "sold_in_lead_time", "first", "later")


@dataclass(frozen=True, eq=False)
class StyleBlock:
    """Some styles as they stand at one stage of the plan. Their rows begin at `offset` in the whole range.

    `may_send` is by row and size, and `stocked_up` by row: see `Sources`.
    """

    runs: StoreRuns
    levels: DemandLevels
    later_variance: float
    terms: ShippingTerms
    supply: Ints
    rules: ShelfRules
    may_send: Ints
    stocked_up: Bools
    offset: int = 0

    def split(self) -> list["StyleBlock"]:
        """A limit on a store's total ties all its styles together, so they then stay in one block."""
        if min(self.rules.capacity, self.rules.size_capacity.min()) < UNLIMITED:
            return [self]
        cuts = np.unique(self.runs.style[::_ROWS_PER_BLOCK]).tolist()
        return [self._part(slice(*ends)) for ends in pairwise([*cuts, len(self.supply)])]

    def shipments(self) -> Ints:
        """Units by row and size."""
        value_function = self.value_function(self._warehouse())
        ship(value_function, self.own_rules())
        return value_function.runs.stock - self.runs.stock

    def on_offer(self, terms: TransferTerms) -> "Offers":
        """Value every unit that could move, at the cost of a transfer on these terms."""
        cost = terms.cost + terms.cost_share * self.runs.price
        first_row = np.searchsorted(self.runs.style, np.arange(len(self.supply) + 1))
        values = np.zeros((3, *self.may_send.shape))
        warehouse = self._warehouse()
        sources = Sources(self.may_send, self.stocked_up, first_row, cost, *values)
        value_units(self.value_function(warehouse), self.own_rules(), sources)
        return Offers(self, warehouse, sources)

    def value_function(self, warehouse: Warehouse) -> ValueFunction:
        """The kernels change it, so each task makes its own."""
        future = future_of(
            self.terms.later_shipments, self.later_variance, self.terms.handling, self.runs.holding_later
        )
        return value_function_of(self.runs, self.levels, future, warehouse)

    def own_rules(self) -> ShelfRules:
        """A copy that the kernels may change."""
        return self.rules._replace(receives=self.rules.receives.copy(), held=self.rules.held.copy())

    def _warehouse(self) -> Warehouse:
        """A unit that is kept back sells only as the warehouse runs out, and ties up its cost until then.

        So it is worth at most a sure sale less that holding. Otherwise stores would go short today, to save
        their holding cost, because the warehouse will be empty in five months.
        """
        runs = self.runs
        wanted_now, wanted_later = np.zeros((2, *self.supply.shape))
        for_sale = runs.stock - runs.sold_in_lead_time
        np.add.at(wanted_now, runs.style, np.maximum(runs.first - for_sale, 0))
        np.add.at(wanted_later, runs.style, runs.later)
        share_covered = np.clip((self.supply - wanted_now) / np.maximum(wanted_later, TINY), 0, 1)
        shipments_waited = share_covered * self.terms.later_shipments
        ceiling = 1 - runs.holding_later[:, None] * shipments_waited
        return uncounted_warehouse(self.supply, ceiling, self.levels)

    def _part(self, styles: slice) -> "StyleBlock":
        runs, levels, rules = self.runs, self.levels, self.rules
        rows = slice(*np.searchsorted(runs.style, [styles.start, styles.stop]))
        parts = {name: each[rows if name in _BY_ROW else styles] for name, each in runs._asdict().items()}
        return replace(
            self,
            runs=StoreRuns(**parts | {"style": runs.style[rows] - styles.start}),
            levels=DemandLevels(levels.probability, *(each[styles] for each in levels[1:])),
            supply=self.supply[styles],
            rules=rules._replace(
                receives=rules.receives[rows],
                core=rules.core[rows],
                opening=rules.opening[rows],
                style_capacity=rules.style_capacity[styles],
            ),
            may_send=self.may_send[rows],
            stocked_up=self.stocked_up[rows],
            offset=int(rows.start),
        )


class MovedUnits(NamedTuple):
    """For each unit: its source and receiving rows in the range, its size, its gain after the cost."""

    source: Ints
    receiver: Ints
    size: Ints
    gain: Floats


@dataclass(frozen=True, eq=False)
class Offers:
    """A block with each store's last and next units valued, ready to be matched on any routes."""

    block: StyleBlock
    warehouse: Warehouse
    sources: Sources

    def transfers(self, routes: Bools) -> MovedUnits:
        """The best transfers on these routes, which are from store by to store."""
        block, rules = self.block, self.block.own_rules()._replace(multiple=1)
        found = move(block.value_function(self.warehouse), rules, deepcopy(self.sources), routes)
        source, receiver, size, gain = np.array(found).reshape(-1, len(MovedUnits._fields)).T
        source, receiver, size = (places.astype(np.int64) for places in (source, receiver, size))
        return MovedUnits(source + block.offset, receiver + block.offset, size, gain)
