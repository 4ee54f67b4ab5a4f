"""From a chain's problem to its allocation."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from stylesize.arrays import frozen
from stylesize.chain.notes import notes_on
from stylesize.chain.packs.ways_to_ship import pack_report, ways_to_ship
from stylesize.chain.problem import ChainProblem
from stylesize.chain.results import Allocation
from stylesize.chain.scoring import scored
from stylesize.chain.search.conflicts import check_rules
from stylesize.chain.search.network import Cannibalisation, Network, Packing
from stylesize.chain.search.placement import Appraisal, Placement, first_cannibalisation, placed, placed_loose
from stylesize.chain.store_tasks import PLANNED_CELLS_PER_TASK, for_each_store, own_plan
from stylesize.chain.supply import split_by_traffic, supply_report
from stylesize.messages import InputError
from stylesize.parallel.tasks import Progress, Tasks, run_jobs

MOST_STORES_PLANNED_ALONE = 50
_IDEAL, _BY_TRAFFIC = "ideal", "by traffic"


def allocate(
    problem: ChainProblem,
    *,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Allocation:
    """Plan every store for the highest expected profit, within its rules and any supply.

    Units go out by marginal analysis, each to the store and size where it adds most, and shadow prices on the
    supply then improve on that. The result is scored by simulation. It is the same on any number of `workers`
    (threads) and on the Dask cluster at `scheduler`.

    `progress(done, total, stage)` and `cancelled()` are called on this thread, many times a second.
    Raises `Cancelled` as soon as `cancelled()` is true.
    """
    return allocate_ranges(
        [problem], seed=seed, workers=workers, scheduler=scheduler, progress=progress, cancelled=cancelled
    )[0]


def allocate_ranges(
    problems: Iterable[ChainProblem],
    *,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> tuple[Allocation, ...]:
    """`allocate` for several size ranges on one pool or cluster. If one fails, none is returned."""
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number of 0 or more.")
    jobs = [partial(_allocation, problem, seed) for problem in problems]
    return tuple(run_jobs(jobs, workers=workers, scheduler=scheduler, progress=progress, cancelled=cancelled))


def _allocation(problem: ChainProblem, seed: int, tasks: Tasks) -> Allocation:
    tasks.begin("Planning the stores", until=0.3 if problem.packs else 0.75)
    network = Network.of(problem, tasks)
    cannibalisation = None if problem.supply is None else first_cannibalisation(network, tasks)
    ideal = _all_loose(network, cannibalisation, seed, tasks)
    ways = ways_to_ship(_priced(network, ideal, tasks), problem.packs, tasks) if problem.packs else {}
    placements = ways | {_IDEAL: ideal}
    if problem.supply is not None:
        handling = problem.packs.handling_cost if problem.packs else 0.0
        placements[_BY_TRAFFIC] = Placement(split_by_traffic(problem), Packing((), handling))
    tasks.begin("Simulating the season", until=1.0)
    scores = dict(zip(placements, scored(network, list(placements.values()), tasks, seed), strict=True))
    ours = next(iter(scores.values()))
    allocation = Allocation(
        problem=problem,
        units=frozen(ours.placement.units, np.int64),
        total=ours.total(),
        by_store=ours.by_store(),
        supply=supply_report(network, cannibalisation, ours, scores[_BY_TRAFFIC], tasks)
        if cannibalisation
        else None,
        packs=pack_report({name: scores[name] for name in ways}, scores[_IDEAL]) if ways else None,
        notes=(),
    )
    return replace(allocation, notes=tuple(notes_on(allocation)))


def _all_loose(
    network: Network, cannibalisation: Cannibalisation | None, seed: int, tasks: Tasks
) -> Placement:
    """A few stores, or strong cannibalisation, get each store's recommended plan. Others are searched.

    Under forecast error the stores' own plans earn under 0.1% more than the search, in several times as long.
    """
    problem = network.problem
    few = len(problem.stores) <= (MOST_STORES_PLANNED_ALONE if problem.market.spread is None else 1)
    if problem.supply is None and (few or network.styles_compete):
        plan = partial(own_plan, seed=seed)
        return Placement(
            np.array(for_each_store(tasks, problem, plan, cells_per_task=PLANNED_CELLS_PER_TASK, share=0.9))
        )
    check_rules(network, tasks)
    return placed_loose(network, tasks, cannibalisation)


def _priced(network: Network, ideal: Placement, tasks: Tasks) -> Appraisal:
    """Pack design needs prices for the stores' limits, which plans made store by store do not come with."""
    appraisal = Appraisal.of(network, ideal, tasks)
    if ideal.prices or not len(network.shared):
        return appraisal
    return replace(
        appraisal,
        placement=replace(ideal, prices=placed(network, appraisal.cannibalisation, ideal, tasks).prices),
    )
