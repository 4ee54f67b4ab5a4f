"""Size effects for a model that was saved before estimates had style curves, so that it buys what it bought.

This is frozen, and no model that `fit` writes today reaches it. A style's recent sales bend the range's curve
by gamma-Poisson shrinkage.

Each size's sales are set against what the curve would have sold from the same stock. How far to follow them
is found by cross-validation: half of the stores forecast the other half.
"""

import numpy as np
from scipy.special import pdtr

from stylesize.arrays import Floats, Ints

_LEAST_SOLD = 10  # fewer say nothing of a style's sizes
_FITTING_ROUNDS = 6
_VARIANCES = (0.01, 0.03, 0.1, 0.3)  # of an effect, to choose among
_CLEAR_GAIN = 5.0  # in log likelihood


def older_size_effects(demand: Floats, sold: Ints, left: Ints) -> Floats:
    """Multipliers by style and size. The arguments are stores by styles by sizes, over the recent weeks."""
    effects, rows = np.ones(demand.shape[1:]), np.flatnonzero(sold.sum(axis=(0, 2)) >= _LEAST_SOLD)
    halves = [_observed_and_expected(demand[m::2, rows], sold[m::2, rows], left[m::2, rows]) for m in (0, 1)]
    gains = [_gain(halves[0], halves[1], each) + _gain(halves[1], halves[0], each) for each in _VARIANCES]
    if max(gains) > _CLEAR_GAIN:
        observed, expected = np.sum(halves, axis=0)
        effects[rows] = _shrunk(observed, expected, _VARIANCES[np.argmax(gains)])
    return effects


def _observed_and_expected(demand: Floats, sold: Ints, left: Ints) -> tuple[Floats, Floats]:
    """Styles by sizes. Demand is scaled until each style's and each size's total is what it sold."""
    store, style, size = np.nonzero((demand > 0) & (sold + left > 0))
    stock, rate, shape = (sold + left)[store, style, size], demand[store, style, size], demand.shape[1:]

    def by_cell(values: Floats | Ints) -> Floats:
        return np.bincount(style * shape[1] + size, values, shape[0] * shape[1]).reshape(shape).astype(float)

    observed = by_cell(sold[store, style, size])
    for _ in range(_FITTING_ROUNDS):
        sold_from_stock = rate * pdtr(stock - 1, rate) + stock * (1 - pdtr(stock, rate))  # E min(D, stock)
        expected = by_cell(sold_from_stock)
        by_style = _ratio(observed.sum(axis=1), expected.sum(axis=1))
        by_size = _ratio(observed.sum(axis=0), by_style @ expected)
        rate, expected = rate * by_style[style] * by_size[size], expected * np.outer(by_style, by_size)
    return observed, expected


def _shrunk(observed: Floats, expected: Floats, variance: float) -> Floats:
    return (1 + variance * observed) / (1 + variance * expected)


def _gain(known: tuple[Floats, Floats], held_out: tuple[Floats, Floats], variance: float) -> float:
    """In the log likelihood of the sizes sold in the held-out stores."""
    effects, (observed, expected) = _shrunk(*known, variance), held_out
    rescaled = _ratio(expected.sum(axis=1), (expected * effects).sum(axis=1))
    return float((observed * np.log(effects * rescaled[:, None])).sum())


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, np.ones_like(part), where=whole > 0)
