"""The routes that transfers may take. Each table is from store by to store."""

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.chain.replenishing.kernels.constants import ROUTES_KEPT
from stylesize.chain.replenishing.problem import TransferTerms


def open_routes(stores: list[str], terms: TransferTerms) -> Bools:
    """Where stock may move at all."""
    region = np.array([terms.regions.get(store, "") if terms.regions else "all" for store in stores])
    return (region[:, None] == region) & (region != "") & ~np.eye(len(stores), dtype=bool)


def pruned(gains: Floats, used: Bools, terms: TransferTerms) -> Bools:
    """The routes to keep: all that are used, if they are within the limits."""
    if terms.routes_per_store is not None:
        busiest = max(used.sum(axis=0).max(), used.sum(axis=1).max())
        if busiest > terms.routes_per_store:
            return _best_of_each_store(gains, used, max(terms.routes_per_store, int(ROUTES_KEPT * busiest)))
    paying = (gains[used] >= terms.least_route_gain).sum() if terms.least_route_gain else used.sum()
    allowed = paying if terms.route_limit is None else min(paying, terms.route_limit)
    kept = np.zeros(used.shape, bool)
    for route in _best_first(gains, used)[: max(allowed, int(ROUTES_KEPT * used.sum()))]:
        kept[route] = True
    return kept


def _best_first(gains: Floats, used: Bools) -> list[tuple[int, int]]:
    routes = np.argwhere(used)[np.argsort(-gains[used], kind="stable")]
    return [(source, receiver) for source, receiver in routes.tolist()]


def _best_of_each_store(gains: Floats, used: Bools, most: int) -> Bools:
    """The best routes first, each while its sender and its receiver have fewer than `most`."""
    kept = np.zeros(used.shape, bool)
    sends, receives = [0] * len(used), [0] * len(used)
    for source, receiver in _best_first(gains, used):
        if sends[source] < most and receives[receiver] < most:
            kept[source, receiver] = True
            sends[source] += 1
            receives[receiver] += 1
    return kept
