"""Scores and information added up by style, and sandwich variances with the styles' effects integrated out.

The model's own variance holds only if every sale is independent. Sales within a row, a store or a style
often are not. The sandwich estimate measures how much the scores of such clusters really scatter.
"""

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation.em.style_curves import Marginal
from stylesize.estimation.evidence.panel import Panel, ShelfBlock
from stylesize.estimation.evidence.stock_records import Singles

_FEWEST_CLUSTERS = 8
_ROUNDING = 1e-6  # of single precision, which could otherwise leave an information just below 0
_TINY = 1e-20


class CurveTally:
    """Each style curve's score and information, after allowing for each row's level.

    A size's rate of demand is a sum of `parts`: its own shoppers, those sizing up and those sizing down, and
    any more. The parameters are the log size shares, then a coefficient for each part but the first.
    """

    def __init__(self, panel: Panel, betas: tuple[float, float], parts: int = 3) -> None:
        curves, parameters = len(panel.made_by_curve), panel.sizes + parts - 1
        self.score = np.zeros((curves, parameters))
        self._slopes, self._pairs = _slopes(panel.sizes, parts, *betas), np.triu_indices(parts)
        self._between_parts = np.zeros((curves, len(self._pairs[0]) * panel.sizes))
        self._on_levels = np.zeros((curves, parameters, parameters))

    def add_information(
        self, block: ShelfBlock, parts: Singles, per_rate: Singles, weight: np.ndarray, row_weight: Singles
    ) -> None:
        """`per_rate` is each cell's information on its rate. The weights are as in `BlockEvidence`."""
        first, second = self._pairs
        products = (parts * per_rate)[first] * parts[second]
        block.add_to_curves(self._between_parts, products.reshape(-1, len(row_weight)))
        block.add_squares_to_curves(self._on_levels, weight / np.sqrt(row_weight + _TINY))

    def information(self) -> Floats:
        """Curves by parameters by parameters."""
        (sizes, parts, parameters), (first, second) = self._slopes.shape, self._pairs
        by_size = np.empty((len(self.score), sizes, parts, parts))
        by_size[..., first, second] = self._between_parts.reshape(len(by_size), -1, sizes).mT
        by_size[..., second, first] = by_size[..., first, second]
        by_part = (by_size @ self._slopes).reshape(len(by_size), -1, parameters)
        return (1 + _ROUNDING) * self._slopes.reshape(-1, parameters).T @ by_part - self._on_levels


def score_covariances(
    panel: Panel, row_scores: list[Singles], information: Floats, marginal: Marginal
) -> list[Floats]:
    """Of the marginal score: the model's own first, then clustered by row, by store and by style.

    `row_scores` is parameters by rows for each block, and `information` the curves', given their effects.
    """
    sizes, parameters = panel.sizes, len(marginal.score)
    by_row, by_store = np.zeros((parameters, parameters)), np.zeros((panel.stores, parameters))
    for block, score in zip(panel.blocks, row_scores, strict=True):
        efficient = score - block.times_own_curves(score[:sizes], marginal.response)
        by_row += efficient @ efficient.T
        block.add_to_stores(by_store, efficient)
    # The rest of the marginal variance comes from the effects themselves, which no row or store shows.
    unexplained = np.eye(parameters) - np.pad(marginal.response, ((0, 0), (0, parameters - sizes), (0, 0)))
    from_effects = marginal.information - (unexplained.mT @ information @ unexplained).sum(axis=0)
    covariances = [marginal.information, by_row + from_effects]
    if panel.stores >= _FEWEST_CLUSTERS:
        covariances.append(panel.stores * np.cov(by_store.T) + from_effects)
    if len(information) >= _FEWEST_CLUSTERS:
        covariances.append(len(information) * np.cov(marginal.curve_scores.T))
    return covariances


def _slopes(sizes: int, parts: int, beta_up: float, beta_down: float) -> Floats:
    """∂rate/∂parameter per unit of each part: sizes by parts by parameters."""
    slopes = np.zeros((sizes, parts, sizes + parts - 1))
    slopes[:, 0, :sizes] = np.eye(sizes)
    slopes[:, 1, :sizes] = beta_up * np.eye(sizes, k=-1)
    slopes[:, 2, :sizes] = beta_down * np.eye(sizes, k=1)
    slopes[:, 1:, sizes:] = np.eye(parts - 1)
    return slopes
