"""What is known of a style's size curve before any of its sales: its run of sizes, and its first stock.

A random effect is taken to be independent of the stock, and a style's size effects are not. A style that
sells large has run out of its large sizes before the files begin, and one made only in large sizes has other
shoppers. Left alone, both would pass for substitution. So the effects' mean is a regression on these facts
(correlated random effects, with Wooldridge's treatment of initial conditions), and β rests on how a style's
sales differ between its stores and periods. Later stock is no predictor: it follows from the sales, which the
likelihood already counts.
"""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats
from stylesize.choice import stepped
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.evidence.shelves import sum_by

_MOST_RUN_EFFECTS = 32
_LEAST_SHARE_OF_BEST_RUN = 0.04  # in units


@dataclass(frozen=True, eq=False)
class Predictors:
    """`values` is curves by sizes by predictors, which are on the runs of sizes or on the first stock.

    Each of those two `kinds` has a variance for its coefficients: it is a diagonal matrix that marks them.
    """

    values: Floats
    kinds: Floats


def style_predictors(panel: Panel, *, with_stock: bool) -> Predictors:
    """An indicator for each size of each main run, then, `with_stock`, measures of missing sizes."""
    runs = _run_indicators(panel)
    stock = _first_stock(panel) if with_stock else runs[:, :, :0]
    is_run = np.repeat([1.0, 0.0], [runs.shape[2], stock.shape[2]])
    return Predictors(np.dstack([runs, stock]), np.array([np.diag(is_run), np.diag(1 - is_run)]))


def _run_indicators(panel: Panel) -> Floats:
    """A run is all the sizes from a style's smallest to its largest. With one main run there are none."""
    made = panel.made_by_curve
    spanned = np.maximum.accumulate(made, axis=1) & np.maximum.accumulate(made[:, ::-1], axis=1)[:, ::-1]
    spans, run_of_curve = np.unique(spanned, axis=0, return_inverse=True)
    lengths = spans.sum(axis=1)
    units = sum_by(run_of_curve[panel.curve_of_style], panel.units_by_style, len(spans)) * (lengths > 1)
    ranked = np.argsort(-units, kind="stable")
    notable = units[ranked] > _LEAST_SHARE_OF_BEST_RUN * units.max()
    main = ranked[notable & (lengths[ranked].cumsum() <= _MOST_RUN_EFFECTS)]
    run, size = np.nonzero(spans[main if len(main) > 1 else main[:0]])
    in_run = run_of_curve[:, None, None] == main[run]
    return (in_run & (np.arange(panel.sizes)[:, None] == size)).astype(float)


def _first_stock(panel: Panel) -> Floats:
    """In a style's first period: how often a size was out, and the sizes near it out or not made."""
    history = panel.history
    curve = panel.curve_of_style.astype(np.int32).take(history.style)
    first_period = np.full(panel.curves, len(history.periods), np.int32)
    np.minimum.at(first_period, curve, np.asarray(history.period, np.int32))
    first_rows = np.flatnonzero(history.period == first_period.take(curve))
    rows_by_curve = np.bincount(curve[first_rows], minlength=panel.curves)
    out = 1 - panel.openings_in(first_rows) / np.maximum(rows_by_curve, 1)[:, None]
    # A size that was never in stock has no sales to check a prediction by, so it gets none.
    seen = panel.openings_by_curve > 0
    nearby = [_of_sizes_away(each, steps, panel) for each in (out, ~panel.made_by_curve) for steps in (1, 2)]
    values = np.dstack([out, *nearby])
    values *= seen[:, :, None]
    style_mean = values.sum(axis=1) / np.maximum(seen.sum(axis=1), 1)[:, None]
    return values - style_mean[:, None, :] * seen[:, :, None]


def _of_sizes_away(values: np.ndarray, steps: int, panel: Panel) -> Floats:
    """Half the value of the size so many steps below, and half that of the size so many above."""
    padded = np.pad(values.astype(float), ((0, 0), (0, 1)))  # NO_SIZE indexes the padding
    return padded[:, stepped(lanes_of(panel.history).tolist(), [-steps, steps])].mean(axis=1)
