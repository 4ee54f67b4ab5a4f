"""How well the size curve is known for the sizes that styles are made in.

A market's curve is that of a style made in every size. A size that few styles come in can have a large and
uncertain share of it, which makes every other share uncertain too. The split of demand over the sizes that
are made is known far better. Its errors follow from the estimate's covariance by the delta method.
"""

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Floats
from stylesize.estimation import priors
from stylesize.estimation.evidence.panel import Panel, with_unmade_neighbours
from stylesize.estimation.evidence.shelves import sum_by
from stylesize.tolerances import ROUNDING, UNDERFLOW

_STEP = 1e-5  # of the finite differences


def made_curve_errors(
    panel: Panel, shares: Floats, betas: tuple[float, float], covariances: list[Floats]
) -> Floats | None:
    """By size, the standard error of the log share. None if every style comes in every size.

    The covariances are of the log shares, followed by β up and β down unless those are assumed.
    """
    history = panel.history
    if history.made.all() or panel.size_shift.any():
        return None
    runs, run = np.unique(history.made, axis=0, return_inverse=True)
    units = sum_by(run, panel.units_by_style, len(runs))

    def log_curve(at: Floats) -> Floats:
        wanted = with_unmade_neighbours(softmax(at[:-2])[:, None], runs.T, panel.half_link, *at[-2:])
        return np.log(wanted / (wanted.sum(axis=0) + UNDERFLOW) @ (units + ROUNDING) + UNDERFLOW)

    at = np.append(np.log(shares + UNDERFLOW), betas)
    steps = _STEP * np.eye(len(at))[: len(covariances[0])]
    slopes = np.column_stack([log_curve(at + step) - log_curve(at) for step in steps]) / _STEP
    variances = [np.einsum("kl,lm,km->k", slopes, each, slopes) for each in covariances]
    # The styles' own totals are taken as known above, so a size can be no surer than its count of sales.
    sold = history.units_by_size
    counting = 1 / (sold + priors.HALF_A_UNIT) - 1 / (sold.sum() + priors.HALF_A_UNIT)
    return np.sqrt(np.max([*variances, counting], axis=0))
