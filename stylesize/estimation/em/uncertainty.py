"""Intervals and the test against no substitution, for the default estimate.

Intervals are Wald intervals, and describe the stores in the data rather than a wider population. The test is
a likelihood ratio of each row's split over sizes, with the curve refitted at β = 0. It is divided by the
factor by which clustering raised β's variance (a Rao-Scott correction).
"""

import numpy as np
from scipy.optimize import minimize

from stylesize.arrays import Floats
from stylesize.estimation.em.expectation import BlockEvidence
from stylesize.estimation.em.far_spill import FarSpillTest
from stylesize.estimation.em.maximisation import FreeBetas, Shape
from stylesize.estimation.em.scores import ScoreTally
from stylesize.estimation.evidence.panel import Panel, ShelfBlock
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.estimation.parameters import boundary_p_value
from stylesize.estimation.results import Substitution, rate_interval

_EVEN_PRECISION = 12.0  # of a β that could be anything from 0 to 1


class Uncertainty:
    """Adds up the blocks' scores at the estimate.

    Each variance is the largest of the model's own and of sandwiches clustered by row, by store and by
    style, so stores or styles that depart from the model widen the intervals.
    """

    def __init__(self, panel: Panel, shape: Shape) -> None:
        self._shape = shape
        self._tally = ScoreTally(panel, panel.sizes + 2)
        self._without, self._far_spill = _NoSubstitution(shape), FarSpillTest(panel, shape)

    def add(self, block: ShelfBlock, found: BlockEvidence) -> None:
        """Take in one block's evidence."""
        information = found.information()
        self._tally.add(block, found.score, information)
        if self._shape.free is not FreeBetas.FIXED:
            self._far_spill.add(block, found, information)
            self._without.add(found)

    def shape_covariances(self, doubt: Floats) -> list[Floats]:
        """They allow for an assumed β, and for the `doubt` in log shares from other assumptions."""
        free = FreeBetas.COMMON if self._shape.free is FreeBetas.FIXED else self._shape.free
        doubt = np.append(doubt, (0, 0))
        return [each + np.outer(doubt, doubt) for each in self._covariances(free, _EVEN_PRECISION)]

    def errors(self) -> Floats:
        """The standard errors of β up, β down and their average."""
        return np.sqrt(self._beta_variances().max(axis=0))

    def substitution(self) -> Substitution:
        """β's intervals, the test against no substitution, and the check of spill from two sizes away."""
        (up, down), errors = self._shape.betas, self.errors()
        model_variance = self._beta_variances()[0, 2]
        ratio = self._without.likelihood_ratio(self._tally.information) * model_variance / errors[2] ** 2
        separate = self._shape.free is FreeBetas.SEPARATE
        return Substitution(
            estimated=True,
            interval=rate_interval((up + down) / 2, errors[2]),
            likelihood_ratio=float(ratio),
            p_value=boundary_p_value(ratio, self._both_free() if separate else 0),
            up=rate_interval(up, errors[0]) if separate else None,
            down=rate_interval(down, errors[1]) if separate else None,
            far_spill=self._far_spill.result(),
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

    def _covariances(self, free: FreeBetas, beta_precision: float = 0.01) -> list[Floats]:
        tying, information = self._shape.tying(free), self._tally.information
        inverse = tying @ np.linalg.inv(self._shape.curvature(information, free, beta_precision)) @ tying.T
        return [inverse + inverse @ (each - information) @ inverse for each in self._tally.scatters()]


class _NoSubstitution:
    """The likelihood of each row's split over sizes, at β = 0 and any curve, relative to the estimate."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._own_shares: list[Singles] = []
        self._row_units: list[Singles] = []
        self._size_units = np.zeros(len(shape.log_shares))
        self._lost_likelihood = 0.0

    def add(self, found: BlockEvidence) -> None:
        rates, stocked = found.sources.rates, found.row_weight > 0
        units = found.information_rate * rates.total + found.observed.residual
        self._lost_likelihood -= float((units * np.log(rates.own / rates.total + 1e-30)).sum())
        self._size_units += units.sum(axis=1)
        self._row_units.append(units.sum(axis=0)[stocked])
        self._own_shares.append((found.information_rate * rates.own)[:, stocked] / found.row_weight[stocked])

    def likelihood_ratio(self, information: Floats) -> float:
        if not self._shape.betas.any():
            return 0.0
        sizes = len(self._size_units)
        scale = np.linalg.inv(np.linalg.cholesky(information[:sizes, :sizes] + self._shape.prior_precision))

        def scaled(step: Floats) -> tuple[float, Floats]:
            loss, gradient = self._loss(step @ scale)
            return loss, scale @ gradient

        # Single precision blurs a large ratio's last digits, and nothing turns on them.
        flat = 0.02 + 0.01 * np.sqrt(self._shape.betas @ information[sizes:, sizes:] @ self._shape.betas + 1)
        best = minimize(scaled, np.zeros(sizes), jac=True, method="L-BFGS-B", options={"gtol": flat})
        return max(0.0, 2 * float(best.fun))

    def _loss(self, change: Floats) -> tuple[float, Floats]:
        pull = self._shape.prior_precision @ change
        gradient = pull - self._shape.prior_score - self._size_units
        loss = self._lost_likelihood + change @ (gradient - pull / 2)
        factor = np.exp(np.clip(change, -20, 20)).astype(np.float32)
        for shares, units in zip(self._own_shares, self._row_units, strict=True):
            total = factor @ shares + 1e-30
            loss += float(units @ np.log(total))
            gradient += factor * (shares @ (units / total))
        return float(loss), gradient
