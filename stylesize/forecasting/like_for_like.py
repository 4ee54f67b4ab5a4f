"""The whole range's level of trade so far: a chain-linked, like-for-like index.

Each period's sales are set against what the same styles had been selling, so that a launch or a sell-out does
not pass for a change in trade.
"""

import numpy as np

from stylesize.arrays import Floats
from stylesize.forecasting import priors
from stylesize.forecasting.weeks import Weeks
from stylesize.tolerances import TINY


def like_for_like_index(sold: Floats, exposure: Floats, weeks: Weeks) -> Floats:
    """By period, from sales and exposure by period and style. The styles' ageing is taken out of it."""
    past_units, past_exposure = np.zeros((2, sold.shape[1]))
    index, level = np.ones(len(weeks)), 1.0
    for t in range(len(weeks)):
        known = (past_exposure > TINY) & (exposure[t] > 0)
        exposure_per_unit = past_exposure.sum() / (past_units.sum() + TINY)
        rate = (past_units[known] + priors.INDEX_TRACE) / (
            past_exposure[known] + priors.INDEX_TRACE * exposure_per_unit
        )
        expected = rate @ exposure[t, known]
        level = (sold[t, known].sum() + priors.INDEX_UNITS) / (expected + priors.INDEX_UNITS / level)
        index[t] = level
        if exposure[t].any():
            kept = 0.5 ** (weeks.length[t] / priors.INDEX_HALF_LIFE)
            past_units, past_exposure = (
                kept * past_units + sold[t],
                kept * past_exposure + exposure[t] * level,
            )
    return index * np.exp(ageing(index, sold, exposure, weeks) * (weeks.end - weeks.span))


def ageing(index: Floats, sold: Floats, exposure: Floats, weeks: Weeks) -> float:
    """The weekly rate at which like-for-like sales sink while new styles keep the total up.

    It is no more than they do sink: a shop that grows by adding styles has not aged.
    """
    seen = sold.any(axis=1)
    if seen.sum() < 3:
        return 0.0
    total = sold[seen].sum(axis=1) / exposure[seen].max(axis=1)
    sinking = -_median_slope(np.log(index[seen]), weeks.end[seen])
    behind_the_total = _median_slope(np.log(total / index[seen]), weeks.end[seen])
    return max(0.0, min(sinking, behind_the_total))


def _median_slope(values: Floats, time: Floats) -> float:
    """Theil and Sen's estimate, which a sale does not move."""
    first, second = np.triu_indices(len(time), 1)
    return float(np.median((values[second] - values[first]) / (time[second] - time[first])))
