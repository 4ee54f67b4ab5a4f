"""One fold of the comparison: fit every model on some shelves, and score it on the others.

Every model predicts the sales from each held-out opening stock. The Kullback-Leibler divergence weights by
the observed share, where Equation (7) prints the predicted one. Without visitor counts, the scores are of
shares among buyers.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import xlogy

from stylesize.arrays import Bools, Floats, Ints
from stylesize.estimation.comparison import rivals
from stylesize.estimation.comparison.rivals import Cells
from stylesize.estimation.em.estimator import default_estimate
from stylesize.estimation.em.expectation import expected_sales, market_demand
from stylesize.estimation.em.stock_exposure import (
    RangeStock,
    opening_stock,
    places_of_opened_cells,
    steady_stock,
)
from stylesize.estimation.evidence.filters import only_rows
from stylesize.estimation.evidence.panel import Panel, panel_of
from stylesize.estimation.evidence.stock_records import time_in_stock
from stylesize.estimation.fitting import size_shifts
from stylesize.estimation.markets import market_of
from stylesize.estimation.notes import stock_facts
from stylesize.estimation.options import FitOptions
from stylesize.estimation.paper.estimator import paper_estimate
from stylesize.estimation.parameters import Estimate, Trace
from stylesize.history import RangeHistory
from stylesize.tolerances import UNDERFLOW

_MOST_BUYING = 0.999  # of the visitors, so that one who leaves is no infinite loss


@dataclass(frozen=True)
class Contender:
    """One of the methods compared."""

    name: str
    description: str


OURS = Contender(
    "StyleSize", "The style-size model, allowing for sell-outs, unlike stores and styles, and thin data"
)
PAPER = Contender("Style-size (paper)", "The style-size model as the paper estimates it")
_GRANULAR = Contender("Granular", "Each style and size is its own product; any can replace any other")
_NESTED = Contender("Nested logit", "Shoppers pick a size, then a style; any size can replace any other")
_RIVALS = {
    _NESTED: rivals.nested_logit,
    _GRANULAR: rivals.granular,
    Contender("Size aggregation", "A style counts as in stock while any size is"): rivals.size_aggregation,
    Contender(
        "In-stock rate of sale", "Each style's and size's sales while it was in stock"
    ): rivals.in_stock_rate,
    Contender("Share of sales", "Each style's and size's share of the units sold"): rivals.share_of_sales,
}
CONTENDERS = (OURS, PAPER, *_RIVALS)


@dataclass(frozen=True, eq=False)
class FoldScores:
    """By held-out shelf. `losses` is contenders by (KL, absolute error, no-purchase KL) by shelves."""

    stores: list[str]
    weight: Floats
    losses: Floats


def parameter_count(contender: Contender, history: RangeHistory, options: FitOptions) -> int:
    """As in Table 2, which leaves out the period effects. A held-out store gets no store effect."""
    if contender is _GRANULAR:
        return int(history.made.sum())
    rates = {OURS: 1 + options.separate_directions, PAPER: 1, _NESTED: 1}.get(contender, 0)
    return len(history.styles) + len(history.sizes) + rates


def score_fold(history: RangeHistory, held_out: Bools, options: FitOptions) -> FoldScores | None:
    """None if either side has no sale from stock. Styles never seen in fitting are not scored."""
    known = np.isin(history.style, history.style[~held_out])
    selling = _stocked_sales(history).any(axis=1)
    if not (selling & ~held_out).any() or not (selling & held_out & known).any():
        return None
    train, test = only_rows(history, ~held_out), only_rows(history, held_out & known)
    fold = _Fold(train, test, options)
    losses = np.array([_losses(fold.held, fold.predicted(contender)) for contender in CONTENDERS])
    return FoldScores([test.stores[m] for m in fold.test.shelves.store], fold.held.visitors, losses)


class _Fold:
    def __init__(self, train: RangeHistory, test: RangeHistory, options: FitOptions) -> None:
        self._options = replace(options, method="default")
        self._train, self.test = panel_of(train), panel_of(test)
        self._style = pd.Index(train.styles).get_indexer(pd.Index(test.styles))
        self._period = pd.Index(train.periods).get_indexer(pd.Index(test.periods))
        self._fitted = _cells(self._train, np.arange(len(train.styles)), np.arange(len(train.periods)), train)
        self.held = _cells(self.test, self._style, self._period, train)

    def predicted(self, contender: Contender) -> Floats:
        """Each held-out cell's expected sales."""
        if contender is OURS:
            return self._smoothed(self._ours(), 1)
        per_visitor = self._paper() if contender is PAPER else _RIVALS[contender](self._fitted)(self.held)
        return self._smoothed(per_visitor, parameter_count(contender, self._train.history, self._options))

    def _smoothed(self, per_visitor: Floats, parameters: int) -> Floats:
        """Half a unit per parameter, spread evenly, so that an unforeseen sale is no infinite loss."""
        held, fitted = self.held, self._fitted
        if held.outside:
            even = fitted.sold.sum() / fitted.visitors[fitted.shelf].sum()
        else:
            even = 1 / held.by_shelf(np.ones(len(held.shelf)))[held.shelf]
            per_visitor = per_visitor / (held.by_shelf(per_visitor) + UNDERFLOW)[held.shelf]
        share = parameters / (parameters + 2 * fitted.sold.sum())
        mixed = (1 - share) * per_visitor + share * even
        whole = held.by_shelf(mixed) + UNDERFLOW
        return (
            mixed
            * (held.visitors / (np.maximum(1, whole / _MOST_BUYING) if held.outside else whole))[held.shelf]
        )

    def _ours(self) -> Floats:
        train, test = (
            panel_of(each.history, size_shifts(each.history, self._options))
            for each in (self._train, self.test)
        )
        ever_out = stock_facts(train.history, self._options).ever_out
        estimate = default_estimate(train, self._options, Trace(""), ever_out=ever_out)
        return self._style_size(train, estimate, self._opening(test))

    def _paper(self) -> Floats:
        history = self._train.history
        train = replace(self._train, history=replace(history, sold=_stocked_sales(history)))
        estimate = paper_estimate(train, self._options, Trace(""), ever_out=True)
        return self._style_size(train, estimate, steady_stock(self.test, np.ones(train.sizes)))

    def _opening(self, test: Panel) -> RangeStock:
        """Only what was known when the held-out period opened."""
        if test.history.opening is not None:
            return opening_stock(test)
        time = time_in_stock(self._train.history)
        return steady_stock(test, time.sum(axis=0) / np.maximum((time > 0).sum(axis=0), 1))

    def _style_size(self, train: Panel, estimate: Estimate, stock: RangeStock) -> Floats:
        market, test = market_of(train, estimate), stock.panel
        visitors = test.shelves.steady_visitors(self._options.buying_rate)
        rate = self.held.rate(np.array([period.selling_rate for period in market.season]))
        by_style = market.attraction[self._style], market.effects_by_size[self._style]
        betas = estimate.beta_up, estimate.beta_down
        demand = market_demand(stock, *by_style, market.size_shares, betas, visitors, rate)
        sales = np.zeros(test.history.sold.shape)
        sales.put(places_of_opened_cells(test), expected_sales(stock, demand))
        return sales[test.history.opened_in_stock] / visitors[self.held.shelf]


def _stocked_sales(history: RangeHistory) -> Ints:
    """Sales from the opening stock: what comes later is not known to any of the models."""
    if history.opening is None:
        return history.sold * history.opened_in_stock
    return np.minimum(history.sold, np.maximum(history.opening, 0))


def _cells(panel: Panel, style: Ints, period: Ints, train: RangeHistory) -> Cells:
    history, shelves = panel.history, panel.shelves
    row, size = np.nonzero(history.opened_in_stock)
    sold, shelf = _stocked_sales(history)[row, size].astype(float), shelves.of_row[row]
    counted = shelves.visitors
    visitors = np.bincount(shelf, sold, len(shelves)).astype(float) if counted is None else counted
    outside = float(counted is not None)
    return Cells(
        shelf,
        style[history.style[row]],
        size,
        sold,
        period[shelves.period],
        visitors,
        outside,
        len(train.styles),
        panel.sizes,
    )


def _losses(cells: Cells, predicted: Floats) -> Floats:
    """Equation (7) weighted by the observed share, the absolute error and the no-purchase KL, times N."""
    bought, expected = cells.by_shelf(cells.sold), cells.by_shelf(predicted)
    leaving = cells.outside * _divergence(cells.visitors - bought, cells.visitors - expected)
    return np.array([
        cells.by_shelf(_divergence(cells.sold, predicted)) + leaving,
        cells.by_shelf(np.abs(cells.sold - predicted)) + np.abs(bought - expected),
        _divergence(bought, expected) + leaving,
    ])  # fmt: skip


def _divergence(observed: Floats, predicted: Floats) -> Floats:
    return xlogy(observed, observed / np.maximum(predicted, UNDERFLOW))
