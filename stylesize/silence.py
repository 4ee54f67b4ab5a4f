"""Whether periods with no sale are gaps in the files, or the way that a shop trades."""

import numpy as np

from stylesize.arrays import Bools

_FEWEST_SILENCES = 3  # one or two are a holiday or a missing file
_LEAST_SILENT_SHARE = 0.2  # of the periods from the first sale to the last


def is_intermittent(selling: Bools) -> Bools:
    """For each column of periods, whether silence recurs between its sales, as at a monthly market."""
    started = np.maximum.accumulate(selling, axis=0)
    trading = started & np.maximum.accumulate(selling[::-1], axis=0)[::-1]
    silent = trading & ~selling
    silences = (silent[1:] & selling[:-1]).sum(axis=0)
    return (silences >= _FEWEST_SILENCES) & (silent.sum(axis=0) >= _LEAST_SILENT_SHARE * trading.sum(axis=0))
