"""Every size curve in one table."""

from collections.abc import Iterator, Sequence

import pandas as pd

from stylesize.arrays import Floats
from stylesize.chain import cluster_stores
from stylesize.model import Market
from stylesize.planning import split_units

EVERY = "All"


def all_curves(markets: Sequence[Market], decimals: int = 0) -> pd.DataFrame:
    """A row for each size of each range, cluster and store. A curve's shares, in percent, add up to 100."""
    rows = [
        (market.name, cluster, store, size, share if decimals == 0 else share / 10**decimals)
        for market in markets
        for cluster, store, curve in _curves(market)
        for size, share in zip(market.sizes, split_units(100 * 10**decimals, curve).tolist(), strict=True)
    ]
    return pd.DataFrame(rows, columns=["range", "cluster", "store", "size", "share"])


def _curves(market: Market) -> Iterator[tuple[str, str, Floats | tuple[float, ...]]]:
    yield EVERY, EVERY, market.size_shares
    clusters, stores = cluster_stores(market), {store.name: store for store in market.stores}
    if len(clusters) > 1:
        yield from ((each.name, EVERY, each.store.size_shares or market.size_shares) for each in clusters)
    for cluster in clusters:
        name = cluster.name if len(clusters) > 1 else EVERY
        yield from (
            (name, store, stores[store].size_shares or market.size_shares) for store in cluster.members
        )
