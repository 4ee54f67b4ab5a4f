"""Planning for every store at once: clusters, the chain buy, limited supply and prepacks."""

from stylesize.chain.allocation import allocate, allocate_ranges
from stylesize.chain.clusters import Cluster, cluster_stores
from stylesize.chain.problem import ChainProblem, Packs
from stylesize.chain.results import Allocation, Figures, PackOption, PackReport, SupplyReport
from stylesize.chain.tables import (
    allocation_lines,
    order_lines,
    pack_contents,
    pack_lines,
    store_lines,
    unit_lines,
)
from stylesize.parallel.workers import Cancelled

__all__ = [
    "Allocation",
    "Cancelled",
    "ChainProblem",
    "Cluster",
    "Figures",
    "PackOption",
    "PackReport",
    "Packs",
    "SupplyReport",
    "allocate",
    "allocate_ranges",
    "allocation_lines",
    "cluster_stores",
    "order_lines",
    "pack_contents",
    "pack_lines",
    "store_lines",
    "unit_lines",
]
