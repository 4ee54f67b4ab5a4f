"""How far the size curves of stores, or of styles, differ: the variances of their random effects.

A group's departure from the range's curve is normal, with a covariance that is a sum of known patterns, each
times a variance. The groups' scores are treated as normal measurements of their departures, and the variances
maximise the marginal likelihood of those.
"""

import numpy as np
from scipy.optimize import nnls

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.tolerances import ROUNDING


class VarianceComponents:
    """`variances` has one for each pattern. `prior_mean` is that of an exponential prior on each."""

    def __init__(self, patterns: Floats, prior_mean: float = np.inf) -> None:
        self._patterns, self._prior_mean = patterns, prior_mean
        self.variances, self._last_step = np.zeros((2, len(patterns)))
        self._step_length = 1.0

    @property
    def covariance(self) -> Floats:
        """Of one group's departure."""
        return np.tensordot(self.variances, self._patterns, 1)

    def refit(self, score: Floats, information: Floats) -> None:
        """One step, from each group's information and its score at no departure.

        On thin data the steps can swing to and fro for ever, so each long swing back halves their length.
        """
        step = self._scoring_target(score, information) - self.variances
        if step @ self._last_step < -(self._last_step @ self._last_step) / 2:
            self._step_length /= 2
        self.variances, self._last_step = self.variances + self._step_length * step, step

    def _scoring_target(self, score: Floats, information: Floats) -> Floats:
        """Fisher scoring, with every variance kept at 0 or more."""
        patterns = self._patterns
        damping = np.linalg.inv(np.eye(score.shape[1]) + information @ self.covariance)
        residual = np.matvec(damping, score)
        slopes = (damping @ information) @ patterns[:, None]
        # Both are twice the log likelihood's.
        gradient = (patterns * (residual.T @ residual)).sum(axis=(1, 2)) - np.einsum("cmkk->c", slopes)
        curvature = np.tensordot(slopes, slopes, axes=([1, 2, 3], [1, 3, 2]))
        root = np.linalg.cholesky(curvature + ROUNDING * (np.trace(curvature) + 1) * np.eye(len(patterns)))
        target = np.linalg.solve(root, gradient - 2 / self._prior_mean + curvature @ self.variances)
        return np.minimum(nnls(root.T, target)[0], priors.LARGEST_CURVE_VARIANCE)


def lane_positions(lanes: Ints) -> Floats:
    """From -1 for the smallest size of a lane to 1 for the largest."""
    position = np.zeros(len(lanes))
    for lane in np.unique(lanes):
        count = int((lanes == lane).sum())
        position[lanes == lane] = np.linspace(-1, 1, count) * (count > 1)
    return position
