"""How far the size curves of stores, or of styles, differ: the variances of their random effects.

A group's departure from the range's curve is normal, with a covariance that is a sum of known patterns, each
times a variance. The groups' scores are treated as normal measurements of their departures, and the variances
maximise the marginal likelihood of those.
"""

import numpy as np
from scipy.optimize import nnls

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors


def rescored_variances(
    patterns: Floats, variances: Floats, score: Floats, information: Floats, prior_mean: float = np.inf
) -> Floats:
    """One Fisher scoring step that keeps each variance at 0 or more. `score` is at no departure.

    `score` and `information` have a row for each group. `prior_mean` is that of an exponential prior.
    """
    covariance = np.tensordot(variances, patterns, 1)
    damping = np.linalg.inv(np.eye(len(covariance)) + information @ covariance)
    residual = np.matvec(damping, score)
    slopes = (damping @ information) @ patterns[:, None]
    # Both are twice the log likelihood's.
    gradient = (patterns * (residual.T @ residual)).sum(axis=(1, 2)) - np.einsum("cmkk->c", slopes)
    curvature = np.tensordot(slopes, slopes, axes=([1, 2, 3], [1, 3, 2]))
    ridge = 1e-9 * (np.trace(curvature) + 1) * np.eye(len(patterns))
    root = np.linalg.cholesky(curvature + ridge)
    target = np.linalg.solve(root, gradient - 2 / prior_mean + curvature @ variances)
    return np.minimum(nnls(root.T, target)[0], priors.LARGEST_CURVE_VARIANCE)


def lane_positions(lanes: Ints) -> Floats:
    """From -1 for the smallest size of a lane to 1 for the largest."""
    position = np.zeros(len(lanes))
    for lane in np.unique(lanes):
        count = int((lanes == lane).sum())
        position[lanes == lane] = np.linspace(-1, 1, count) * (count > 1)
    return position
