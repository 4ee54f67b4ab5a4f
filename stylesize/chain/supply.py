"""A limited supply: the split by traffic that it is compared with, and what runs short."""

from dataclasses import replace

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.problem import ChainProblem
from stylesize.chain.results import SupplyReport
from stylesize.chain.scoring import Score
from stylesize.chain.search.network import Cannibalisation, Network
from stylesize.chain.search.placement import topped_up
from stylesize.parallel.tasks import Tasks
from stylesize.planning.problem import among
from stylesize.tolerances import ROUNDING, TINY


def split_by_traffic(problem: ChainProblem) -> Ints:
    """Each cell in proportion to the visitors of the stores that carry its style.

    Odd units go to the stores that rounding has left behind.
    """
    assert problem.available is not None
    traffic = np.array([store.weekly_visitors for store in problem.stores])
    carried_anywhere = problem.carried.any(axis=0, keepdims=True).T
    on_offer = np.where(_on_sale(problem) & carried_anywhere, problem.available, 0)
    units, owed = np.zeros(problem.stock.shape, np.int64), np.zeros(len(traffic))
    for j, k in np.argwhere(on_offer):
        stores = np.flatnonzero(problem.carried[:, j])
        due = on_offer[j, k] * (traffic[stores] / traffic[stores].sum())
        sent = np.floor(due + ROUNDING).astype(np.int64)
        owed[stores] += due - sent
        lucky = np.argsort(-owed[stores], kind="stable")[: on_offer[j, k] - sent.sum()]
        sent[lucky] += 1
        owed[stores[lucky]] -= 1
        units[stores, j, k] = sent
    return units


def supply_report(
    network: Network, cannibalisation: Cannibalisation, ours: Score, by_traffic: Score, tasks: Tasks
) -> SupplyReport:
    """Our allocation against the split by traffic, and what the supply lacks."""
    problem = network.problem
    assert problem.supply is not None and problem.available is not None
    wanted = np.maximum(network.demand - problem.stock, 0).sum(axis=0) * _on_sale(problem)
    short = np.rint(np.maximum(wanted - problem.available, 0)).astype(np.int64)
    return SupplyReport(
        held_back=problem.supply - problem.available,
        stays_back=problem.supply - ours.placement.units.sum(axis=0),
        gain=ours.gain_over(by_traffic),
        revenue_gain=ours.revenue_gain_over(by_traffic),
        short=short,
        short_sizes=_worst_first(problem.market.sizes, short.sum(axis=0), network.demand.sum(axis=(0, 1))),
        worth_buying=_worth_buying(network, cannibalisation, ours.placement.units, tasks),
        placing_gain=ours.before_handling().gain_over(by_traffic.before_handling()),
        handling_saved=by_traffic.total().handling - ours.total().handling,
    )


def _worth_buying(network: Network, cannibalisation: Cannibalisation, sent: Ints, tasks: Tasks) -> Ints:
    """What the stores would take at cost on top of what they are sent, beyond what the supply still has."""
    problem = network.problem
    assert problem.available is not None
    at_cost = replace(network, problem=replace(problem, supply=None, holdback=0.0, warehouse_value=None))
    return np.maximum(topped_up(at_cost, cannibalisation, sent, tasks).sum(axis=0) - problem.available, 0)


def _on_sale(problem: ChainProblem) -> np.ndarray:
    return problem.market.made & ~among(problem.market.styles, problem.rules.dropped_styles)[:, None]


def _worst_first(sizes: tuple[str, ...], short: Ints, demand: Floats) -> tuple[str, ...]:
    """By the share of each size's demand, or the most popular size would always lead."""
    ranked = np.argsort(-short / np.maximum(demand, TINY), kind="stable")
    return tuple(sizes[k] for k in ranked if short[k])
