"""Each style's own size curve: random effects that are integrated out while the range's curve is estimated.

A style's log size effects are normal. Their mean is a regression on what was known of the style beforehand.
Their covariance has three variances: for each size on its own, for a tilt toward small or large sizes, and
for a bend toward the middle or the ends. The sales set these, and how far the regression is shrunk. A best
seller so keeps its own curve, and a style that sold little has nearly the range's.

Each style's posterior is taken as normal (Gaussian variational approximation). Taking its mode as known would
bias β down, by 0.1 and more where styles sell a few dozen units each. So the E step averages over the
posterior, on antithetic pairs of fixed draws, and the M step works on the marginal score and information.

Scores and information come by curve (see `Panel.curve_of_style`). Their first parameters are the log size
shares, which move a style's demand just as its own effects do.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import hadamard

from stylesize.arrays import Floats
from stylesize.estimation import priors
from stylesize.estimation.em.variance_components import VarianceComponents, lane_positions
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.evidence.style_predictors import style_predictors
from stylesize.estimation.warm_start import WarmStart
from stylesize.tolerances import ROUNDING, TINY, UNDERFLOW

_LONGEST_STEP = 1.0
_NEGLIGIBLE_VARIANCE = 1e-3  # of a posterior, whose mean then does as well as the average over it


@dataclass(frozen=True, eq=False)
class Marginal:
    """The evidence on the shared parameters, with the styles' effects integrated out.

    By curve: `log_effects` is the posterior mean, `root` a square root of the posterior covariance, and
    `response` (sizes by parameters) how far the mean falls as each parameter rises. `curve_scores` are the
    curves' parts of the `score`. `prediction_root` is like `root`, for the error of the predicted mean.
    The regression's coefficients have a score, at 0, and an information of their own.
    """

    score: Floats
    information: Floats
    curve_scores: Floats
    log_effects: Floats
    predicted: Floats
    root: Floats
    prediction_root: Floats
    response: Floats
    coefficient_score: Floats
    coefficient_information: Floats


class StyleCurves:
    """`log_effects` is curves by sizes: the posterior means. `precision` is the information on each."""

    def __init__(self, panel: Panel, *, with_stock: bool) -> None:
        self._panel, self._predictors = panel, style_predictors(panel, with_stock=with_stock)
        tilt = lane_positions(lanes_of(panel.history))
        patterns = np.stack([np.eye(panel.sizes), np.outer(tilt, tilt), np.outer(tilt**2, tilt**2)])
        self.spread = VarianceComponents(patterns, priors.MEAN_STYLE_CURVE_VARIANCE)
        self.coefficient_spread = VarianceComponents(self._predictors.kinds, priors.MEAN_STYLE_CURVE_VARIANCE)
        self.log_effects, self._predicted, self.precision = np.zeros((3, *panel.made_by_curve.shape))
        self._root = np.zeros((*self.log_effects.shape, panel.sizes))
        self._prediction_root = np.zeros_like(self._predictors.values)
        self.uncertain = False

    def tables(self) -> dict[str, ArrayLike]:
        """Its part of a `WarmStart`."""
        return {
            "style_departure": self.log_effects,
            "style_prediction": self._predicted,
            "style_posterior_root": self._root,
            "style_variances": self.spread.variances,
            "coefficient_variances": self.coefficient_spread.variances,
            "styles_uncertain": float(self.uncertain),
        }

    def resume(self, start: WarmStart) -> None:
        """The inverse of `tables`. A new style begins on the range's curve."""
        table = partial(start.table, history=self._panel.history)
        self.log_effects, self._predicted = table("style_departure"), table("style_prediction")
        self._root, self.uncertain = table("style_posterior_root"), bool(table("styles_uncertain"))
        self.spread.variances = table("style_variances")
        self.coefficient_spread.variances = table("coefficient_variances")

    def effects(self, shares: Floats) -> Floats:
        """Curves by sizes: the posterior means of the multipliers. They leave a style's total as it is."""
        means = self._unscaled_means()
        return means / self._scale(means, shares)

    def average(self, values: Floats) -> Floats:
        """By size, over the curves made in it. A style counts by the units it sold beside its other sizes.

        Counting it by its demand would give most weight to the weeks that it had one size left, in which that
        demand is nearly all imputed.
        """
        units = self.precision.sum(axis=1, keepdims=True) + ROUNDING  # where none has any, all count alike
        weight = self._panel.made_by_curve * units + UNDERFLOW
        return np.einsum("ck,ck...->k...", weight / weight.sum(axis=0), values)

    def drawn_effects(self, shares: Floats, normal: Floats) -> Floats:
        """Curves by sizes by draws, at these standard `normal` values (sizes by draws)."""
        centre = np.exp(self.log_effects) / self._scale(self._unscaled_means(), shares)
        return centre[:, :, None] * np.exp(self._root @ normal)

    def errors(self, slopes: Floats) -> Floats:
        """By curve, the posterior standard deviation of the sum of its log effects times its `slopes`."""
        parts = np.vecmat(slopes, self._root), np.vecmat(slopes, self._prediction_root)
        return np.linalg.norm(np.hstack(parts), axis=1)

    def refit_variances(self, score: Floats, information: Floats) -> None:
        """A lone style has nothing to differ from."""
        sizes = self._panel.sizes
        own = information[:, :sizes, :sizes]
        if len(score) > 1:
            at_predicted = score[:, :sizes] + np.matvec(own, self.log_effects - self._predicted)
            self.spread.refit(at_predicted, own)
        self.set_precision(information)

    def set_precision(self, information: Floats) -> None:
        """From each curve's information. It weighs the curves in their `average`."""
        self.precision = np.maximum(np.diagonal(information, axis1=1, axis2=2)[:, : self._panel.sizes], 0)

    def marginal(self, score: Floats, information: Floats) -> Marginal:
        """From each curve's score and information at its present effects, by Gaussian elimination."""
        sizes = self._panel.sizes
        cross, own = information[:, :sizes], information[:, :sizes, :sizes]
        at_no_effects = score + np.vecmat(self.log_effects, cross)
        root = _posterior_root(self.spread.covariance, own)
        covariance = root @ root.mT
        own_response = covariance @ cross
        unpredicted = np.matvec(covariance, at_no_effects[:, :sizes])

        # The regression, by generalised least squares. The predictors' average is left to the range's curve,
        # and each style's own sales undo part of its prediction.
        values = self._predictors.values - self.average(self._predictors.values)
        kept = values - own_response[:, :, :sizes] @ values
        with_parameters = np.tensordot(kept, cross, axes=([0, 1], [0, 1]))
        coefficient_score = np.tensordot(at_no_effects[:, :sizes], kept, 2)
        coefficient_information = np.tensordot(kept, own @ values, axes=([0, 1], [0, 1]))
        coefficient_root = _posterior_root(self.coefficient_spread.covariance, coefficient_information)
        coefficient_covariance = coefficient_root @ coefficient_root.T
        coefficients = coefficient_covariance @ coefficient_score
        coefficient_response = coefficient_covariance @ with_parameters

        log_effects = unpredicted + kept @ coefficients
        response = own_response + kept @ coefficient_response
        scores = at_no_effects - np.vecmat(log_effects, cross)
        return Marginal(
            score=scores.sum(axis=0),
            information=information.sum(axis=0) - np.tensordot(cross, response, axes=([0, 1], [0, 1])),
            curve_scores=scores - np.vecmat(scores[:, :sizes], values) @ coefficient_response,
            log_effects=log_effects,
            predicted=values @ coefficients,
            root=root,
            prediction_root=kept @ coefficient_root,
            response=response,
            coefficient_score=coefficient_score,
            coefficient_information=coefficient_information,
        )

    def move(self, marginal: Marginal, step: Floats) -> Floats:
        """To the posterior that goes with this `step` in the shared parameters. Returns the change."""
        wanted = marginal.log_effects - marginal.response @ step
        change = np.clip(wanted - self.log_effects, -_LONGEST_STEP, _LONGEST_STEP)
        self.log_effects, self._predicted = self.log_effects + change, marginal.predicted
        self.coefficient_spread.refit(
            marginal.coefficient_score[None], marginal.coefficient_information[None]
        )
        # What a draw adds to all sizes alike is the style's level, which is estimated elsewhere.
        weight = self.precision + TINY * self._panel.made_by_curve + TINY**2
        level = np.vecmat(weight / weight.sum(axis=1, keepdims=True), marginal.root)
        self._root, self._prediction_root = marginal.root - level[:, None, :], marginal.prediction_root
        # Once set it stays, or the iteration could go to and fro between two objectives.
        self.uncertain |= bool(np.average(self._posterior_variances(), weights=weight) > _NEGLIGIBLE_VARIANCE)
        return change

    def _posterior_variances(self) -> Floats:
        return np.vecdot(self._root, self._root)

    def _unscaled_means(self) -> Floats:
        return np.exp(self.log_effects + self._posterior_variances() / 2)

    def _scale(self, effects: Floats, shares: Floats) -> Floats:
        weight = self._panel.made_by_curve * shares + TINY
        return np.average(effects, axis=1, weights=weight, keepdims=True)


def _posterior_root(prior_covariance: Floats, information: Floats) -> Floats:
    """A square root of the posterior covariance. It does not invert the prior's, which may be singular."""
    values, vectors = np.linalg.eigh(prior_covariance)
    prior_root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    precision = np.eye(len(values)) + prior_root @ information @ prior_root
    return prior_root @ np.linalg.inv(np.linalg.cholesky(precision)).mT


def standard_draws(count: int) -> Floats:
    """`count` variables by draws, all ±1. Over the draws and their negatives, any two are uncorrelated."""
    return hadamard(1 << (count - 1).bit_length())[:count].astype(float)
