"""Planning for every store at once: clusters, the chain buy, limited supply and prepacks."""

from stylesize.chain.clusters import Cluster, cluster_stores

__all__ = ["Cluster", "cluster_stores"]
