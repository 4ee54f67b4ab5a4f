"""The core sizes of a style, where the planner has named none."""

import numpy as np

from stylesize.arrays import Bools, Floats, Ints

CORE_SHARE = 2 / 3  # of a style's demand: a store is not opened with a run that fits fewer shoppers


def core_sizes(demand: Floats | Ints) -> Bools:
    """The fewest best-selling sizes that together have CORE_SHARE of the demand. Sizes are the last axis."""
    best_first = np.argsort(-demand, axis=-1, kind="stable")
    ranked = np.take_along_axis(demand, best_first, axis=-1)
    in_better_sizes = ranked.cumsum(axis=-1) - ranked
    is_needed = in_better_sizes < CORE_SHARE * demand.sum(axis=-1, keepdims=True)
    is_needed[..., 0] = True  # even with no demand at all
    return np.take_along_axis(is_needed, np.argsort(best_first, axis=-1), axis=-1)
