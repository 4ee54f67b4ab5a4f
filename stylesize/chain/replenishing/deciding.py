"""Shipments and then transfers for all size ranges, as tasks for threads or Dask."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.chain.replenishing.blocks import MovedUnits
from stylesize.chain.replenishing.problem import NO_OVERRIDES, Overrides, TransferTerms, WeekProblem
from stylesize.chain.replenishing.range_week import RangeWeek
from stylesize.chain.replenishing.results import WeekPlan, plan_of, tables_of
from stylesize.chain.replenishing.routes import open_routes, pruned
from stylesize.parallel.tasks import Progress, Tasks, run_jobs


def replenish(
    problems: Sequence[WeekProblem],
    transfers: TransferTerms | None = None,
    overrides: Overrides = NO_OVERRIDES,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeekPlan:
    """Plan this week for these size ranges. Without `transfers`, stock moves only from the warehouse."""

    def job(tasks: Tasks) -> WeekPlan:
        weeks = decide(problems, transfers, overrides, tasks)
        tasks.begin("Listing the lines and the broken runs", 1.0)
        return plan_of(weeks, tasks.map([partial(tables_of, week) for week in weeks], share=1))

    return run_jobs([job], workers=workers, scheduler=scheduler, progress=progress, cancelled=cancelled)[0]


def moves_of(problem: WeekProblem, transfers: TransferTerms | None = None) -> Ints:
    """The bare plan, for simulations: the units sent, taken and brought, each stores by styles by sizes."""
    (week,) = decide([problem], transfers, NO_OVERRIDES, Tasks())
    moves = np.zeros((3, *problem.on_hand.shape), np.int64)
    moves[:, week.demand.runs.store, week.demand.runs.style] = week.sent, week.taken, week.received
    return moves


def decide(
    problems: Sequence[WeekProblem], transfers: TransferTerms | None, overrides: Overrides, tasks: Tasks
) -> list[RangeWeek]:
    """Each range's week with its shipments and transfers, before any table is made."""
    # Each stage is begun with how far along the progress bar it ends.
    tasks.begin("Forecasting each store's sizes", 0.15)
    weeks = tasks.map([partial(RangeWeek.begun, problem, overrides) for problem in problems], share=1)
    tasks.begin("Choosing shipments", 0.4 if transfers else 0.9)
    weeks = [_with_shipments(week, tasks, 1 / (len(weeks) - i)) for i, week in enumerate(weeks)]
    if transfers is None:
        return weeks
    tasks.begin("Choosing transfers", 0.9)
    return _with_transfers(weeks, transfers, tasks)


def _with_shipments(week: RangeWeek, tasks: Tasks, share: float) -> RangeWeek:
    if not (week.supply_left.any() and week.has_demand.any()):
        return week
    sent = tasks.map([block.shipments for block in week.to_ship().split()], share=share)
    return replace(week, sent=week.sent + np.concatenate(sent))


def _with_transfers(weeks: list[RangeWeek], terms: TransferTerms, tasks: Tasks) -> list[RangeWeek]:
    """Limits on routes are met by pruning: close the routes that gain least and match again on the rest, so
    that their units find a place on the routes that stay. The planner's own lines are outside the limits."""
    stores = pd.Index(dict.fromkeys(store for week in weeks for store in week.problem.stores))
    places = [stores.get_indexer(week.problem.stores) for week in weeks]
    store_of_row = [place[week.demand.runs.store] for place, week in zip(places, weeks, strict=True)]
    blocks = [(i, block) for i, week in enumerate(weeks) for block in week.to_transfer(terms).split()]
    offers = tasks.map([partial(block.on_offer, terms) for _, block in blocks], share=0.3)
    routes = open_routes(list(stores), terms)
    while True:
        own_routes = [routes[np.ix_(place, place)] for place in places]
        calls = [partial(each.transfers, own_routes[i]) for (i, _), each in zip(blocks, offers, strict=True)]
        found = [(i, moves) for (i, _), moves in zip(blocks, tasks.map(calls, share=0.5), strict=True)]
        gains, used = np.zeros(routes.shape), np.zeros(routes.shape, bool)
        for i, moved in found:
            route = store_of_row[i][moved.source], store_of_row[i][moved.receiver]
            np.add.at(gains, route, moved.gain)
            used[route] = True
        routes = pruned(gains, used, terms)
        if routes.sum() == used.sum():
            return [
                _moving(week, [moved for place, moved in found if place == i]) for i, week in enumerate(weeks)
            ]


def _moving(week: RangeWeek, found: list[MovedUnits]) -> RangeWeek:
    if not found:
        return week
    moved = MovedUnits(*map(np.concatenate, zip(*found, strict=True)))
    return replace(week, moves=week.moves.with_units(moved))
