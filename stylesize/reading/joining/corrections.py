"""Fewer sales for a period that the history has: is the new figure a correction, or only a part of it?

An export that cuts through a week loses whole days, so it lowers lines all over. A correction changes a few.
"""

import numpy as np
import pandas as pd

_ONE_DAY = 1 / 7  # of a week's sales: the least that a cut loses


def is_correction(earlier: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Each side has the period's `sold`, and its `opening` stock or NaN, by store, style and size."""
    earlier, new = earlier.align(new, axis=0)
    before, after = earlier["sold"].fillna(0), new["sold"].fillna(0)
    is_lowered = after < before
    opening, opening_now = earlier["opening"][is_lowered], new["opening"][is_lowered]
    if is_lowered.any() and (opening == opening_now).all():  # days cut off the start would lower it too
        return True
    if 2 * (after > before).sum() >= is_lowered.sum():  # a part exceeds the whole only by a rare return
        return True
    lost_share = max(1 - after.sum() / before.sum(), _ONE_DAY)
    lowered_by_a_cut = np.sum(1 - (1 - lost_share) ** before)
    return bool(is_lowered.sum() < lowered_by_a_cut / 2)
