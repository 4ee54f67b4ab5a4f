"""Each style's own size curve from its sales alone, shrunk as it is with stock data.

A style is set against the curves of the stores that sold it. Sales cannot tell a size that is not wanted from
one that was not there, but a stock count at the end can: a size that has run out counts for no less than its
usual share.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.estimation import priors
from stylesize.estimation.em.style_curves import StyleCurves
from stylesize.estimation.em.style_effects import style_effects
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.parameters import TOLERANCE, StyleEffects
from stylesize.estimation.sales_only.curves import SalesSplits, totals_by
from stylesize.history import RangeHistory
from stylesize.tolerances import TINY

_MOST_STEPS = 25


def effects_from_sales(
    panel: Panel, splits: SalesSplits, shares: Floats, store_curves: Floats
) -> StyleEffects:
    """The effects on `shares`, the curve of all the range's sales."""
    history, curve_of_style = panel.history, panel.curve_of_style
    count, curves = len(history.styles), len(panel.made_by_curve)
    sold = totals_by(history.style, history.sold, count) + _hidden_units(history, splits.by_label(shares))
    in_own_stores = store_curves[history.store] * history.units_by_row[:, None]
    usual = totals_by(history.style, in_own_stores, count) + shares
    # The mean of the styles' curves is not quite the curve of all sales, in which best sellers count most.
    styles, log_mean = StyleCurves(panel, with_stock=False), np.zeros(panel.sizes)
    for iteration in range(_MOST_STEPS):
        own = usual * np.exp(log_mean) * styles.effects(shares)[curve_of_style]
        score, information = np.zeros((curves, panel.sizes)), np.zeros((curves, panel.sizes, panel.sizes))
        for total, by_style in zip((score, information), splits.style_evidence(sold, own), strict=True):
            np.add.at(total, curve_of_style, by_style)
        styles.refit_variances(score, information)
        marginal = styles.marginal(score, information)
        if styles.spread.variances.any() or styles.coefficient_spread.variances.any():
            curvature = marginal.information + priors.LOG_SHARE_PRECISION * np.eye(panel.sizes)
            step = np.linalg.solve(curvature, marginal.score - priors.LOG_SHARE_PRECISION * log_mean).clip(
                -1, 1
            )
        else:
            step = -log_mean
        change = styles.move(marginal, step) + step
        log_mean += step
        # The regression's variances are refitted last, so they first show in the second step.
        if iteration and np.vecdot(change, styles.precision * change).mean() < TOLERANCE**2:
            break
    effects = style_effects(panel, styles, shares * np.exp(log_mean), np.exp(-log_mean))
    return replace(effects, scale=np.ones(count))  # popularity is fitted afterwards


def _hidden_units(history: RangeHistory, usual: Floats) -> Floats:
    """Styles by sizes: how far sales fall short of the `usual` mix, in stores that have run out of a size.

    The mix is scaled to what the style sold there in the sizes that are left.
    """
    count, styles = history.on_hand, len(history.styles)
    if count is None:
        return np.zeros(usual.shape)
    counted = pd.Index(count.store.astype(np.int64) * styles + count.style)
    line = counted.get_indexer(pd.Index(history.store.astype(np.int64) * styles + history.style))
    sold = totals_by(line[line >= 0], history.sold[line >= 0], len(counted))
    left, mix = count.units > 0, usual[count.style]
    rate = (sold * left).sum(axis=1) / ((mix * left).sum(axis=1) + TINY)
    ran_out = ~left & left.any(axis=1, keepdims=True)
    return np.maximum(totals_by(count.style, ran_out * (rate[:, None] * mix - sold), styles), 0)
