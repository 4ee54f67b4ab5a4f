"""Size curves from sales alone, by conditional multinomial likelihood.

Pooled sales understate a size that few styles come in. So each style's sales are read only as a split over
the sizes that it is made in. A size sells to its own shoppers, and to β/2 of the shoppers of a neighbouring
size that the style lacks, because a plan will count those too (Equation 4). Styles with the same sizes share
one likelihood. Where every style comes in every size, the maximum is the plain sales curve.

Thin evidence is shrunk in two ways. Each size is given half a unit (Jeffreys' prior), so no share is zero.
And a vague normal prior holds each log share near that of pooled sales, which settles the shares of runs
that have no size in common.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax, xlogy

from stylesize.arrays import Bools, Floats, Ints
from stylesize.choice import stepped
from stylesize.estimation import priors
from stylesize.estimation.em.store_curves import StoreCurves
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.tolerances import ROUNDING, TINY

_FEWEST_STYLES = 8  # to judge how much styles differ
_MOST_STORE_STEPS = 12
_FLAT = 1e-3  # the score, in units, at which the chain's curve has converged
_LONGEST_STEP = 2.0  # in its log shares
_SETTLED = 0.005  # in a store's log shares


@dataclass(frozen=True, eq=False)
class SplitEvidence:
    """What some splits of sales say of the log size shares. Each array has a row per split."""

    log_likelihood: Floats
    score: Floats
    information: Floats


@dataclass(frozen=True, eq=False)
class MadeSizes:
    """The styles that come in the same sizes, and fit alike.

    `labels` are the sizes that anyone would buy, and `pull` is those by shopper sizes: 1 where it is the
    shopper's own size, and β/2 where it is next to her own and that is not made.
    """

    styles: Ints
    labels: Ints
    pull: Floats

    def evidence(self, sold: Floats, curves: Floats) -> SplitEvidence:
        """`sold` is splits by all sizes; `curves` is one curve, or one for each split."""
        units = sold[:, self.labels]
        flow = self.pull * np.atleast_2d(curves)[:, None, :]
        demand = flow.sum(axis=2)
        probability = demand / demand.sum(axis=1, keepdims=True)
        origin = flow / demand[:, :, None]
        slope = origin - probability[:, None, :] @ origin
        per_unit = (slope * probability[:, :, None]).swapaxes(1, 2) @ slope
        return SplitEvidence(
            xlogy(units, probability).sum(axis=1),
            (units[:, None, :] @ slope)[:, 0],
            units.sum(axis=1)[:, None, None] * per_unit,
        )


class SalesSplits:
    """A range's sales by style and by store, as splits over the sizes that each style is made in."""

    def __init__(self, panel: Panel, beta: float) -> None:
        self._history = history = panel.history
        self._by_style = totals_by(history.style, history.sold, len(history.styles))
        made = history.made | (self._by_style > 0)
        kinds, self._group = np.unique(np.column_stack([made, panel.size_shift]), axis=0, return_inverse=True)
        self._groups = [
            _made_sizes(np.flatnonzero(self._group == i), kind[:-1] > 0, kind[-1], lanes_of(history), beta)
            for i, kind in enumerate(kinds)
        ]

    @property
    def pull(self) -> Floats:
        """Styles by shopper sizes: how much of a style's attraction each size's shoppers feel."""
        return np.array([group.pull.sum(axis=0) for group in self._groups])[self._group]

    def by_label(self, shares: Floats) -> Floats:
        """Styles by size labels: the demand that these shares of shoppers make, on any scale."""
        demand = np.zeros(self._by_style.shape)
        for group in self._groups:
            demand[np.ix_(group.styles, group.labels)] = group.pull @ shares
        return demand

    def style_evidence(self, sold: Floats, curves: Floats) -> tuple[Floats, Floats]:
        """Each style's score and information, from its own row of `sold` and of `curves`."""
        score, information = np.zeros(sold.shape), np.zeros((*sold.shape, sold.shape[1]))
        for group in self._groups:
            found = group.evidence(sold[group.styles], curves[group.styles])
            score[group.styles], information[group.styles] = found.score, found.information
        return score, information

    def chain_curve(self) -> tuple[Floats, list[Floats]]:
        """The shares, and the covariance of their logs: the model's, and one that lets styles differ."""
        sold = self._sold_with_prior()
        pooled = np.log(np.maximum(sold.sum(axis=0), priors.HALF_A_UNIT))
        prior = priors.LOG_SHARE_PRECISION * np.eye(len(pooled))

        def loss(log_shares: Floats) -> tuple[float, Floats]:
            found, pull = self._total(sold, softmax(log_shares)), prior @ (log_shares - pooled)
            return pull @ (log_shares - pooled) / 2 - found.log_likelihood[0], pull - found.score[0]

        def curvature(log_shares: Floats) -> Floats:
            return self._total(sold, softmax(log_shares)).information[0] + prior

        options = {"gtol": _FLAT, "max_trust_radius": _LONGEST_STEP}
        best = minimize(loss, pooled, jac=True, hess=curvature, method="trust-exact", options=options).x
        shares, covariance = softmax(best), np.linalg.inv(curvature(best)).astype(float)
        if len(self._by_style) < _FEWEST_STYLES:
            return shares, [covariance]
        scores = np.vstack(
            [each.evidence(self._by_style[each.styles], shares).score for each in self._groups]
        )
        return shares, [covariance, covariance @ scores.T @ scores @ covariance]

    def store_curves(self, shares: Floats) -> Floats:
        """Stores by sizes, shrunk toward the chain's `shares`."""
        history, log_shares = self._history, np.log(shares)
        count, sizes = len(history.stores), len(shares)
        pairs, pair = np.unique(self._group[history.style] * count + history.store, return_inverse=True)
        sold, (group, store) = totals_by(pair, history.sold, len(pairs)), np.divmod(pairs, count)
        parts = [(each, np.flatnonzero(group == i)) for i, each in enumerate(self._groups)]
        stores = StoreCurves(count, lanes_of(history))
        for _ in range(_MOST_STORE_STEPS):
            curves, before = stores.curves(log_shares), stores.departure
            score, information = np.zeros((count, sizes)), np.zeros((count, sizes, sizes))
            for each, rows in parts:
                found = each.evidence(sold[rows], curves[store[rows]])
                score[store[rows]] += found.score
                information[store[rows]] += found.information
            stores.refit(score, information)
            if np.abs(stores.departure - before).max() < _SETTLED:
                break
        return stores.curves(log_shares)

    def _sold_with_prior(self) -> Floats:
        """Groups by sizes. A size's half unit is shared among the groups made in it, by their sales."""
        sold = np.array([self._by_style[group.styles].sum(axis=0) for group in self._groups])
        weight = np.zeros_like(sold)
        for row, units, group in zip(weight, sold.sum(axis=1), self._groups, strict=True):
            row[group.labels] = units + ROUNDING
        return sold + priors.HALF_A_UNIT * weight / np.maximum(weight.sum(axis=0), TINY)

    def _total(self, sold: Floats, shares: Floats) -> SplitEvidence:
        """The groups' evidence added up, as a single split."""
        pairs = zip(self._groups, sold, strict=True)
        found = [group.evidence(units[None], shares) for group, units in pairs]
        return SplitEvidence(
            np.sum([each.log_likelihood for each in found], axis=0),
            np.sum([each.score for each in found], axis=0),
            np.sum([each.information for each in found], axis=0),
        )


def _made_sizes(styles: Ints, made: Bools, shift: int, lanes: Ints, beta: float) -> MadeSizes:
    def fits(step: int) -> Bools:
        """Labels by shopper sizes: the label is made, and is `step` above the one that fits."""
        return made[:, None] & (np.arange(len(made))[:, None] == stepped(lanes.tolist(), shift + step))

    own = fits(0)
    pull = own + beta / 2 * (fits(1) | fits(-1)) * ~own.any(axis=0)
    labels = np.flatnonzero(pull.any(axis=1))
    return MadeSizes(styles, labels, pull[labels].astype(float))


def totals_by(group: Ints, sold: np.ndarray, count: int) -> Floats:
    """Each group's sum of the rows of `sold`."""
    return np.column_stack([np.bincount(group, column, count) for column in sold.T]).astype(float)
