"""Stores grouped by their size curves, by bisecting k-means weighted by demand.

The distance is between cumulative curves, so that neighbouring sizes count as close. Splitting stops when one
more cluster explains little, and the finest grouping whose curves really differ is kept.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist

from stylesize.arrays import Floats, Ints
from stylesize.model import Market, Store
from stylesize.tolerances import TINY

_MOST_CLUSTERS = 5
_REAL_DIFFERENCE = 0.03  # the share of units that would have to change size to turn one curve into the other
_WORTH_A_CLUSTER = 0.10  # the share of the stores' variance that one more cluster must explain
_MOST_ROUNDS = 50


@dataclass(frozen=True, eq=False)
class Cluster:
    """Stores with like curves. `store` is their average, and `difference` its curve less the chain's."""

    name: str
    members: tuple[str, ...]
    store: Store
    demand_share: float
    difference: Floats
    summary: str


def cluster_stores(market: Market) -> tuple[Cluster, ...]:
    """Up to five clusters, smaller sizes first. Curves that are under 3 points apart stay in one."""
    if not market.stores:
        return ()
    curves = np.array([store.size_shares or market.size_shares for store in market.stores])
    curves = curves / curves.sum(axis=1, keepdims=True)
    demand = np.array(
        [store.weekly_visitors * max(_mean_appeal(market, store), TINY) for store in market.stores]
    )
    labels = _grouped(curves, demand)
    centres = _centres(curves, demand, labels)
    ranked = np.argsort(centres @ np.arange(len(market.sizes)), kind="stable")
    names = _names(market, centres[ranked] - market.size_shares)
    return tuple(
        _cluster(market, name, np.flatnonzero(labels == label), centres[label], demand)
        for name, label in zip(names, ranked, strict=True)
    )


def _mean_appeal(market: Market, store: Store) -> float:
    if store.taste is None:
        return store.selling_rate
    return float(store.selling_rate * (market.attraction @ store.taste) / (market.attraction.sum() or 1))


def _mean_taste(stores: list[Store], styles: int) -> Floats | None:
    """Weighted so that the average store's demand for each style is the average of theirs."""
    if all(store.taste is None for store in stores):
        return None
    weights = np.array([store.weekly_visitors * store.selling_rate for store in stores])
    tastes = np.array([np.ones(styles) if store.taste is None else store.taste for store in stores])
    return weights @ tastes / (weights.sum() or 1)


def _grouped(curves: Floats, demand: Floats) -> Ints:
    """Bisecting k-means on the cumulative curves, where neighbouring sizes count as close."""
    points = curves.cumsum(axis=1)
    labels: Ints = np.zeros(len(curves), dtype=np.int64)
    total, best = _scatter(points, demand, labels), labels
    for count in range(1, _MOST_CLUSTERS):
        splits = (_settled(points, demand, _split(points, demand, labels, label)) for label in range(count))
        finer = min(splits, key=lambda split: _scatter(points, demand, split))
        explained = _scatter(points, demand, labels) - _scatter(points, demand, finer)
        if finer.max() < count or explained <= _WORTH_A_CLUSTER * total:
            break
        labels = finer
        if pdist(_centres(curves, demand, labels), "cityblock").min() / 2 >= _REAL_DIFFERENCE:
            best = labels
    return best


def _split(points: Floats, demand: Floats, labels: Ints, label: int) -> Ints:
    """Cut one cluster across the direction in which its stores differ most."""
    inside, apart = labels == label, points - _centres(points, demand, labels)[label]
    weighted = apart[inside] * np.sqrt(demand[inside, None])
    direction = np.linalg.svd(weighted, full_matrices=False)[2][0]  # the first principal component
    return _renumbered(np.where(inside & (apart @ direction > 0), labels.max() + 1, labels))


def _settled(points: Floats, demand: Floats, labels: Ints) -> Ints:
    for _ in range(_MOST_ROUNDS):
        distance = ((points[:, None] - _centres(points, demand, labels)) ** 2).sum(axis=2)
        before, labels = labels, _renumbered(distance.argmin(axis=1))
        if (labels == before).all():
            break
    return labels


def _renumbered(labels: Ints) -> Ints:
    return np.unique(labels, return_inverse=True)[1]


def _centres(points: Floats, demand: Floats, labels: Ints) -> Floats:
    weights = (labels == np.arange(labels.max() + 1)[:, None]) * demand
    return weights @ points / weights.sum(axis=1, keepdims=True)


def _scatter(points: Floats, demand: Floats, labels: Ints) -> float:
    return float(demand @ ((points - _centres(points, demand, labels)[labels]) ** 2).sum(axis=1))


def _names(market: Market, differences: Floats) -> list[str]:
    if len(differences) == 1:
        return ["All stores"]
    traits = [_trait(market, difference) for difference in differences]
    names = list(traits)
    for trait in dict.fromkeys(traits):
        alike = [i for i, name in enumerate(traits) if name == trait]
        alike.sort(key=lambda i: np.abs(differences[i]).sum())
        for rank, i in enumerate(alike[1:]):
            names[i] = f"{trait}, more so" if rank == 0 else f"{trait}, group {rank + 2}"
    return names


def _trait(market: Market, difference: Floats) -> str:
    """What sets a curve apart: a tilt, a wider or narrower bell, or else its strongest size."""
    moved = np.abs(difference).sum() / 2  # the share of units that change size
    if moved < _REAL_DIFFERENCE / 2:
        return "Near the chain curve"
    moved_down = difference.cumsum()[:-1]  # across each step from one size to the next
    from_mean_size = np.arange(len(difference)) - market.size_shares @ np.arange(len(difference))
    tilt, widening = moved_down.sum(), difference @ np.abs(from_mean_size)
    half_of_all_steps = np.abs(moved_down).sum() / 2
    is_smooth = np.abs(moved_down).max() >= moved / 3
    if len(set(market.lanes)) == 1 and is_smooth:
        if abs(tilt) >= max(half_of_all_steps, abs(widening)):
            return "Smaller sizes" if tilt > 0 else "Larger sizes"
        if abs(widening) >= half_of_all_steps:
            return "More fringe sizes" if widening > 0 else "More core sizes"
    return f"More of size {market.sizes[difference.argmax()]}"


def _cluster(market: Market, name: str, members: Ints, curve: Floats, demand: Floats) -> Cluster:
    stores = [market.stores[m] for m in members]
    visitors = np.array([store.weekly_visitors for store in stores])
    selling_rate = float(np.average([store.selling_rate for store in stores], weights=visitors))
    return Cluster(
        name=name,
        members=tuple(store.name for store in stores),
        store=Store(
            name,
            float(visitors.mean()),
            tuple(curve.tolist()),
            selling_rate,
            taste=_mean_taste(stores, len(market.styles)),
        ),
        demand_share=float(demand[members].sum() / demand.sum()),
        difference=curve - market.size_shares,
        summary=_summary(market, curve, alone=len(members) == len(market.stores)),
    )


def _summary(market: Market, curve: Floats, *, alone: bool) -> str:
    if alone:
        return "No group of stores differs enough from the rest to need a size curve of its own."
    difference = curve - market.size_shares
    more, fewer = (
        f"{market.sizes[k]} ({curve[k]:.1%} against {market.size_shares[k]:.1%})"
        for k in (difference.argmax(), difference.argmin())
    )
    return f"Compared with the chain, more shoppers want size {more} and fewer size {fewer}."
