"""A check of the model: does a missing size lift the sales of a size two away? Rao's score test.

The model lets a shopper move one size and no further. Add a rate γ at which she would move two, and the
model says γ = 0. The test needs no second fit: it takes the slope of the likelihood in γ at the estimate,
removes what a change in the curves or in β could explain, and compares the rest with its standard error.

A clear γ has two readings. Shoppers do move two sizes, or sizes are not missing at random, as when a store
that sells a style to large feet has run out of its large sizes. In the second, β is too high.
"""

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation.em.maximisation import Shape
from stylesize.estimation.parameters import boundary_p_value
from stylesize.estimation.results import FarSpill

_LEAST_INFORMATION = 1.0  # below it γ could be anything from 0 to 1


def far_spill(shape: Shape, score: Floats, covariances: list[Floats]) -> FarSpill | None:
    """The parameters are the shape's, then γ. The score's first covariance is its information.

    None where the data has too few such gaps to tell.
    """
    tying, information = shape.tying(shape.free), covariances[0]
    inverse = tying @ np.linalg.inv(shape.curvature(information[:-1, :-1], shape.free)) @ tying.T
    contrast = np.append(-inverse @ information[:-1, -1], 1)
    precision = float(contrast @ information[:, -1])
    if not precision > _LEAST_INFORMATION:
        return None
    slope = float(contrast @ (score + np.append(shape.prior_score, (0, 0, 0))))
    variance = max(precision, *(contrast @ each @ contrast for each in covariances))
    statistic = max(slope, 0) ** 2 / float(variance)
    return FarSpill(slope / precision, statistic, boundary_p_value(statistic))
