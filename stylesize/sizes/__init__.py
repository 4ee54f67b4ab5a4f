"""Size labels: which spellings are one size, what order sizes fit in, and which styles share a range."""

from stylesize.sizes.codes import size_it_replaces, stray_numbers
from stylesize.sizes.core import core_sizes
from stylesize.sizes.labels import (
    NO_SIZE,
    ONE_SIZE,
    OPAQUE,
    Size,
    is_romance_letter,
    parse_size,
    parse_sizes,
    spellings,
)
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
    "core_sizes",
    "group_by_run",
    "is_romance_letter",
    "natural_key",
    "parse_size",
    "parse_sizes",
    "size_it_replaces",
    "spellings",
    "stray_numbers",
]
