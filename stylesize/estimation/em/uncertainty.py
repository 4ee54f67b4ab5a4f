"""Intervals and the test against no substitution, for the default estimate.

Intervals are Wald intervals, and describe the stores in the data rather than a wider population. Spill from
two sizes away serves as a negative control: where it shows, β's interval reaches that much further down.

The test is a likelihood ratio of each row's split over sizes, with the range's curve refitted at β = 0. It is
divided by the factor by which style curves and clustering raised β's variance (a Rao-Scott correction).
"""

from copy import deepcopy

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from stylesize.arrays import Floats
from stylesize.estimation import priors
from stylesize.estimation.em.expectation import Evidence
from stylesize.estimation.em.far_spill import far_spill
from stylesize.estimation.em.maximisation import FreeBetas, Shape
from stylesize.estimation.em.row_evidence import FROM_SUBSTITUTION, NO_DEMAND
from stylesize.estimation.em.scores import score_covariances
from stylesize.estimation.em.style_curves import StyleCurves
from stylesize.estimation.parameters import TOLERANCE, boundary_p_value
from stylesize.estimation.results import Substitution, rate_interval

_SLIGHT_GAIN = 0.01  # of the likelihood ratio
_LONGEST_CHANGE = 20  # in a log share, so that its factor stays within single precision


class Uncertainty:
    """From a pass in detail at the estimate.

    Each variance is the largest of the model's own and of sandwiches clustered by row, by store and by
    style, so stores or styles that depart from the model widen the intervals.
    """

    def __init__(
        self, evidence: Evidence, shape: Shape, styles: StyleCurves, without_substitution: "NoSubstitution"
    ) -> None:
        self._evidence, self._shape = evidence, deepcopy(shape)
        self._without_substitution = without_substitution
        information = evidence.information.mean(axis=0)
        self._information_given_effects = information.sum(axis=0)[:-1, :-1]
        marginal = styles.marginal(evidence.curve_score, information)
        self._score = marginal.score
        self._score_covariances = score_covariances(evidence, information, marginal)

    def shape_covariances(self, assumption_error: Floats) -> list[Floats]:
        """They allow for an assumed β, and for the error in the log shares from another assumption."""
        free = FreeBetas.COMMON if self._shape.free is FreeBetas.FIXED else self._shape.free
        error = np.append(assumption_error, (0, 0))
        return [
            each + np.outer(error, error) for each in self._covariances(free, priors.UNIFORM_BETA_PRECISION)
        ]

    def errors(self) -> Floats:
        """The standard errors of β up, β down and their average."""
        return np.sqrt(self._beta_variances().max(axis=0))

    def substitution(self, up: float, down: float) -> Substitution:
        """Intervals around these rates, the test against none, and the check of spill from two sizes away."""
        errors = self.errors()
        ratio = self._likelihood_ratio(errors[2] ** 2)
        separate = self._shape.free is FreeBetas.SEPARATE
        far = far_spill(self._shape, self._score, self._score_covariances)
        bias = far.possible_bias if far else 0.0
        return Substitution(
            estimated=True,
            interval=rate_interval((up + down) / 2, errors[2], bias),
            likelihood_ratio=ratio,
            p_value=boundary_p_value(ratio, self._both_free() if separate else 0),
            up=rate_interval(up, errors[0], bias) if separate else None,
            down=rate_interval(down, errors[1], bias) if separate else None,
            far_spill=far,
        )

    def _both_free(self) -> float:
        covariance = self._covariances(FreeBetas.SEPARATE)[0][-2:, -2:]
        correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
        return 1 / 4 + float(np.arcsin(np.clip(correlation, -1, 1))) / (2 * np.pi)

    def _beta_variances(self) -> Floats:
        rates = np.array([[1, 0], [0, 1], [0.5, 0.5]])
        return np.array(
            [np.diag(rates @ each[-2:, -2:] @ rates.T) for each in self._covariances(self._shape.free)]
        )

    def _covariances(
        self, free: FreeBetas, beta_precision: float = priors.VAGUE_BETA_PRECISION
    ) -> list[Floats]:
        of_score = [each[:-1, :-1] for each in self._score_covariances]
        inverse = self._inverse(of_score[0], free, beta_precision)
        return [inverse + inverse @ (each - of_score[0]) @ inverse for each in of_score]

    def _inverse(self, information: Floats, free: FreeBetas, beta_precision: float) -> Floats:
        tying = self._shape.tying(free)
        return tying @ np.linalg.inv(self._shape.curvature(information, free, beta_precision)) @ tying.T

    def _likelihood_ratio(self, variance: float) -> float:
        """Of β against none, where `variance` is that of β's estimate."""
        information = self._information_given_effects
        given_effects = self._inverse(information, self._shape.free, priors.VAGUE_BETA_PRECISION)
        ratio = self._without_substitution.likelihood_ratio(self._evidence, self._shape, information)
        return float(ratio * given_effects[-2:, -2:].mean() / variance)


class NoSubstitution:
    """The rival of the test: β = 0. `change` is how far the log shares move to suit that, as last found."""

    def __init__(self, sizes: int) -> None:
        self.change = np.zeros(sizes)

    def likelihood_ratio(self, evidence: Evidence, shape: Shape, information: Floats) -> float:
        """Twice the log-likelihood that is lost at β = 0, with the curve that suits that best."""
        if not shape.betas.any():
            return 0.0
        sizes, splits = len(self.change), _RowSplits(evidence, shape)
        root = np.linalg.cholesky(information[:sizes, :sizes] + shape.prior_precision)
        scale = np.linalg.inv(root)

        def scaled(step: Floats) -> tuple[float, Floats]:
            loss, gradient = splits.loss(step @ scale)
            return loss, scale @ gradient

        # Single precision blurs a large ratio's last digits, and nothing turns on them.
        beta_in_errors = np.sqrt(shape.betas @ information[sizes:, sizes:] @ shape.betas + 1)
        flat = TOLERANCE * (1 + beta_in_errors / 2)
        start = self.change @ root
        if start.any():  # last time's best, from which a short Newton step can be taken on trust
            loss, gradient = scaled(start)
            if gradient @ gradient < _SLIGHT_GAIN * loss:
                self.change = (start - gradient) @ scale
                return float(2 * loss - gradient @ gradient)
        best = minimize(scaled, np.zeros(sizes), jac=True, method="L-BFGS-B", options={"gtol": flat})
        self.change = best.x @ scale
        return max(0.0, 2 * float(best.fun))


class _RowSplits:
    """The likelihood of each row's split over sizes, at β = 0 and any curve, relative to the estimate."""

    def __init__(self, evidence: Evidence, shape: Shape) -> None:
        self._shape, self._size_units = shape, evidence.details[0].size_units
        self._lost_likelihood = float(evidence.totals.sums[FROM_SUBSTITUTION])
        self._rows = []
        for block, details in zip(evidence.stock.blocks, evidence.details, strict=True):
            size, starts = block.cells.size.view(np.int32), block.cells.starts.view(np.int32)
            for shares, units in zip(details.own_share, details.row_units, strict=True):
                self._rows.append(
                    (csr_array((shares, size, starts), (len(units), len(shape.log_shares))), units)
                )

    def loss(self, change: Floats) -> tuple[float, Floats]:
        """With its gradient, at this `change` in the log shares."""
        pull = self._shape.prior_precision @ change
        gradient = pull - self._shape.prior_score - self._size_units
        loss = self._lost_likelihood + change @ (gradient - pull / 2)
        factor = np.exp(np.clip(change, -_LONGEST_CHANGE, _LONGEST_CHANGE)).astype(np.float32)
        for shares, units in self._rows:
            total = shares @ factor + NO_DEMAND
            loss += float(units @ np.log(total))
            gradient += factor * ((units / total) @ shares)
        return float(loss), gradient
