"""The places that one store's plan can be for: a store, or the average store of a cluster."""

from dataclasses import replace

import numpy as np

from stylesize.chain import Cluster, cluster_stores
from stylesize.model import Market, Store

CLUSTER_PREFIX = "Cluster: "


def places_of(market: Market) -> dict[str, Store]:
    """The clusters and stores that can be planned, by name."""
    clusters = cluster_stores(market) if len(market.stores) > 2 else ()
    named = {f"{CLUSTER_PREFIX}{cluster.name}": cluster.store for cluster in clusters if len(clusters) > 1}
    return named | {store.name: store for store in market.stores}


def cluster_named(market: Market, place: str) -> Cluster | None:
    """Clusters come from the estimate, so that no lever moves them."""
    clusters = cluster_stores(market) if place.startswith(CLUSTER_PREFIX) else ()
    return next((cluster for cluster in clusters if place == f"{CLUSTER_PREFIX}{cluster.name}"), None)


def place_in(ahead: Market, place: str, cluster: Cluster | None) -> Store:
    """A store in the weeks ahead, or the average of a cluster's stores that still trade."""
    if cluster is None:
        return ahead.store(place)
    members = [ahead.store(name) for name in cluster.members]
    members = [store for store in members if np.any(store.appeal)] or members
    visitors = np.array([store.weekly_visitors for store in members])
    average = replace(cluster.store, weekly_visitors=float(visitors.mean()))
    if ahead.spread is None:
        return average
    taste = np.average([store.appeal for store in members], axis=0, weights=visitors)
    return replace(average, selling_rate=1.0, taste=taste)
