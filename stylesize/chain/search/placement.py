"""Where the units go, by fixed-point iteration on the cannibalisation between styles.

Every block is searched with the cannibalisation held fixed. Where styles compete, it is then worked out
again for the result and the search repeated, for as long as expected profit rises.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.search.block import Block, State
from stylesize.chain.search.conflicts import allowed_runs
from stylesize.chain.search.network import NO_PACKS, Cannibalisation, Network, Packing
from stylesize.chain.search.runs import Resources
from stylesize.chain.store_tasks import CELLS_PER_TASK, ShelfValue, for_each_store, shelf_value
from stylesize.parallel.tasks import Tasks
from stylesize.planning.problem import Limits

_MOST_UPDATES = 12
_WORTH_AN_UPDATE = 2e-4
_SINGLE_TRIES = 10
_STORES_TOPPED_UP = 8  # in one block: setting a block up costs about as much as filling one store
_BLOCKS_AT_ONCE = 32  # enough for every thread, and few enough to take little memory
_SEARCHED_CELLS_PER_TASK = CELLS_PER_TASK // 4


@dataclass(frozen=True, eq=False)
class Placement:
    """Every store's runs (stores, styles, sizes + pack types), and each block's prices if it was searched."""

    runs: Ints
    packing: Packing = NO_PACKS
    prices: tuple[Floats | None, ...] = ()

    @property
    def units(self) -> Ints:
        """All units, packed or loose. (stores, styles, sizes)"""
        return self.runs[:, :, : self.runs.shape[2] - len(self.packing.types)]

    @property
    def cartons(self) -> Ints:
        """The number of each pack type. (stores, styles, types)"""
        return self.runs[:, :, self.units.shape[2] :]

    @property
    def loose(self) -> Ints:
        """The units that no carton holds."""
        return self.units - self.cartons @ self.packing.grid(self.units.shape[2])

    def unpacked_for(self, packing: Packing) -> "Placement":
        """The same units, all loose, with other pack types on offer."""
        return Placement(np.pad(self.units, ((0, 0), (0, 0), (0, len(packing.types)))), packing, self.prices)


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A placement with each store's expected sales."""

    network: Network
    placement: Placement
    values: list[ShelfValue]

    @staticmethod
    def of(network: Network, placement: Placement, tasks: Tasks) -> "Appraisal":
        """Value every store's shelf."""
        styles = [np.flatnonzero(eligible) for eligible in network.eligible]
        values = for_each_store(
            tasks, network.problem, shelf_value, network.bare_stores, placement.units, styles
        )
        return Appraisal(network, placement, values)

    @cached_property
    def cannibalisation(self) -> Cannibalisation:
        """The cannibalisation between styles that this placement brings about."""
        return Cannibalisation(
            np.concatenate([value.demand for value in self.values]),
            np.concatenate([value.worth for value in self.values]),
        )

    @cached_property
    def priced_blocks(self) -> list[tuple[Ints, Resources, Floats]]:
        """For each block that was searched: its rows, its resources and the prices that they ended with."""
        return [
            (part, self.network.resources(part), prices)
            for part, prices in zip(self.network.parts, self.placement.prices, strict=False)
            if prices is not None
        ]

    @cached_property
    def profit(self) -> float:
        """Expected takings, less the cost of the units and of handling."""
        placement = self.placement
        cost = self.network.unit_cost @ placement.units.sum(axis=(0, 2))
        handling = placement.packing.handling * placement.loose.sum()
        return float(sum(value.takings for value in self.values) - cost - handling)


def first_cannibalisation(network: Network, tasks: Tasks) -> Cannibalisation:
    """The cannibalisation if every store got its mean demand, or its share of the supply."""
    guess = np.rint(network.within_supply(network.demand - network.problem.stock)).astype(np.int64)
    return Appraisal.of(network, Placement(guess), tasks).cannibalisation


def placed_loose(network: Network, tasks: Tasks, cannibalisation: Cannibalisation | None = None) -> Placement:
    """The best placement found with no packs."""
    return placed(
        network,
        cannibalisation or first_cannibalisation(network, tasks),
        Placement(network.first_runs()),
        tasks,
    )


def topped_up(network: Network, cannibalisation: Cannibalisation, units: Ints, tasks: Tasks) -> Ints:
    """These units and any more that pay and fit, by marginal allocation alone."""
    by_store = network.parts
    parts = [
        np.concatenate(by_store[first : first + _STORES_TOPPED_UP])
        for first in range(0, len(by_store), _STORES_TOPPED_UP)
    ]
    filled = units.copy()
    for first in range(0, len(parts), _BLOCKS_AT_ONCE):
        some = parts[first : first + _BLOCKS_AT_ONCE]
        blocks = [replace(network.block(part, cannibalisation, NO_PACKS), thoroughness=None) for part in some]
        states = [State(units[network.at(part)], None) for part in some]
        for part, state in zip(some, _finished(blocks, states, tasks), strict=True):
            filled[network.at(part)] = state.solution.runs
    return filled


def placed(network: Network, cannibalisation: Cannibalisation, start: Placement, tasks: Tasks) -> Placement:
    """The best placement found from `start`, with its packing. `cannibalisation` is a first guess."""
    found = _searched(network, cannibalisation, start, tasks)
    if not network.styles_compete:
        return found
    best = Appraisal.of(network, found, tasks)
    for _ in range(_MOST_UPDATES):
        before, best = best, _improved(best, tasks)
        if best.profit - before.profit <= _WORTH_AN_UPDATE * abs(before.profit):
            break
    return best.placement


def _improved(present: Appraisal, tasks: Tasks) -> Appraisal:
    """Let every style move; or, as rivals that move together overshoot, a third of them; or one by one."""
    proposal = _searched(present.network, present.cannibalisation, present.placement, tasks)
    change = np.abs(proposal.runs - present.placement.runs).sum(axis=(0, 2))
    movers = np.argsort(-change, kind="stable")[: np.count_nonzero(change)]
    for count in (len(movers), len(movers) // 3):
        if count > 1 and (moved := _with_styles_of(proposal, movers[:count], present, tasks)) is not present:
            return moved
    for style in movers[:_SINGLE_TRIES, None]:
        present = _with_styles_of(proposal, style, present, tasks)
    return present


def _with_styles_of(proposal: Placement, styles: Ints, present: Appraisal, tasks: Tasks) -> Appraisal:
    """The mix of the two, if it keeps the rules and earns more; or else `present`."""
    network, mixed = present.network, replace(proposal, runs=present.placement.runs.copy())
    mixed.runs[:, styles] = proposal.runs[:, styles]
    if len(network.shared) and any(map(Limits.breach, network.limits, mixed.units)):
        return present
    moved = Appraisal.of(network, mixed, tasks)
    return moved if moved.profit > present.profit else present


def _searched(
    network: Network, cannibalisation: Cannibalisation, start: Placement, tasks: Tasks
) -> Placement:
    parts = network.parts
    blocks = [network.block(part, cannibalisation, start.packing) for part in parts]
    states = [
        State(np.ascontiguousarray(start.runs[network.at(part)]), prices)
        for part, prices in zip(parts, start.prices or [None] * len(parts), strict=True)
    ]
    states = _finished(blocks, states, tasks)
    if broken := [i for i, state in enumerate(states) if state.solution.breach]:
        for i in broken:
            states[i] = State(
                allowed_runs(network, parts[i], states[i].solution.runs, tasks), states[i].prices
            )
        states = _finished(blocks, states, tasks)
    return Placement(
        _gathered(network, parts, states, start.runs), start.packing, tuple(state.prices for state in states)
    )


def _gathered(network: Network, parts: list[Ints], states: list[State], like: Ints) -> Ints:
    runs = np.zeros_like(like)
    for part, state in zip(parts, states, strict=True):
        runs[network.at(part)] = state.solution.runs
    return runs


def _finished(blocks: list[Block], states: list[State], tasks: Tasks) -> list[State]:
    cells = sum(state.runs.size for state in states)
    states, count = list(states), max(1, _SEARCHED_CELLS_PER_TASK * len(states) // max(cells, 1))
    while todo := [i for i, state in enumerate(states) if not state.finished]:
        groups = [todo[first : first + count] for first in range(0, len(todo), count)]
        calls = [
            partial(_advanced, [blocks[i] for i in group], [states[i] for i in group]) for group in groups
        ]
        results = tasks.map(calls, share=0.6 if len(blocks) > 1 else 0.15)
        for i, state in zip(todo, (state for result in results for state in result), strict=True):
            states[i] = state
    return states


def _advanced(blocks: list[Block], states: list[State]) -> list[State]:
    return [block.advanced(state) for block, state in zip(blocks, states, strict=True)]
