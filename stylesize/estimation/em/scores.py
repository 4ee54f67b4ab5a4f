"""Sandwich variances of the score, with the styles' effects integrated out.

The model's own variance holds only if every sale is independent. Sales within a row, a store or a style
often are not. The sandwich estimate measures how much the scores of such clusters really scatter.
"""

import numpy as np
from scipy.sparse import bsr_array

from stylesize.arrays import Floats
from stylesize.estimation.em.expectation import Evidence, symmetric
from stylesize.estimation.em.style_curves import Marginal

_FEWEST_CLUSTERS = 8


def score_covariances(evidence: Evidence, information: Floats, marginal: Marginal) -> list[Floats]:
    """Of the marginal score: the model's own first, then clustered by row, by store and by style.

    `information` is the curves', given their effects.
    """
    panel, parameters = evidence.stock.panel, len(marginal.score)
    # By curve, what is left of a score once the style's own effects have taken their part.
    unexplained = np.eye(parameters) - np.pad(
        marginal.response, ((0, 0), (0, parameters - panel.sizes), (0, 0))
    )
    by_row = (unexplained.mT @ symmetric(evidence.details[0].score_squares) @ unexplained).sum(axis=0)
    # The rest of the marginal variance comes from the effects themselves, which no row or store shows.
    from_effects = marginal.information - (unexplained.mT @ information @ unexplained).sum(axis=0)
    covariances = [marginal.information, by_row + from_effects]
    if panel.stores >= _FEWEST_CLUSTERS:
        covariances.append(panel.stores * np.cov(_store_scores(evidence, unexplained).T) + from_effects)
    if len(information) >= _FEWEST_CLUSTERS:
        covariances.append(len(information) * np.cov(marginal.curve_scores.T))
    return covariances


def _store_scores(evidence: Evidence, unexplained: Floats) -> Floats:
    """Stores by parameters: the sum of each series' score times its curve's matrix."""
    series, stores, (curves, parameters, _) = (
        evidence.stock.series,
        evidence.stock.panel.stores,
        unexplained.shape,
    )
    order = np.argsort(series.store, kind="stable")
    starts = np.searchsorted(series.store[order], np.arange(stores + 1))
    scores = evidence.totals.score[order, None, :]
    under_curves = bsr_array((scores, series.curve[order], starts), (stores, curves * parameters))
    return under_curves @ unexplained.reshape(-1, parameters)
