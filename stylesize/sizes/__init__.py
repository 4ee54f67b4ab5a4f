"""Size labels: which spellings are one size, what order sizes fit in, and which styles share a range."""

from stylesize.sizes.labels import NO_SIZE, ONE_SIZE, OPAQUE, Size, parse_size, parse_sizes, spellings
from stylesize.sizes.order import SizeOrder, arrange, natural_key
from stylesize.sizes.runs import RunGroup, group_by_run

__all__ = [
    "NO_SIZE",
    "ONE_SIZE",
    "OPAQUE",
    "RunGroup",
    "Size",
    "SizeOrder",
    "arrange",
    "group_by_run",
    "natural_key",
    "parse_size",
    "parse_sizes",
    "spellings",
]
