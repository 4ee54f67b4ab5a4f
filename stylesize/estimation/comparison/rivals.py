"""The models of the paper's Table 2, and the two methods planners use.

Each is fitted to some stocked cells, and predicts the sales of others per visitor.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.estimation.evidence.shelves import ratio_by, sum_by
from stylesize.estimation.paper.estimator import maximise
from stylesize.estimation.paper.likelihood import NEVER
from stylesize.tolerances import TINY, UNDERFLOW

_SWEEPS = 25


@dataclass(frozen=True, eq=False)
class Cells:
    """The sizes that opened a period in stock. `period` and `visitors` run over shelves.

    A period of -1 was never seen in fitting. With `outside` at 0 there are no visitor counts: `visitors`
    are then the buyers, and nobody leaves without buying.
    """

    shelf: Ints
    style: Ints
    size: Ints
    sold: Floats
    period: Ints
    visitors: Floats
    outside: float
    styles: int
    sizes: int

    def by_shelf(self, values: Floats) -> Floats:
        """Totals of a value that runs over cells."""
        return sum_by(self.shelf, values, len(self.period))

    def rate(self, by_period: Floats) -> Floats:
        """Each shelf's period effect, or the average one."""
        return np.append(by_period, by_period.mean())[self.period]

    @property
    def sales_curve(self) -> Floats:
        """Each size's share of the units sold."""
        return sum_by(self.size, self.sold, self.sizes) / self.sold.sum()


Predictor = Callable[[Cells], Floats]


def share_of_sales(cells: Cells) -> Predictor:
    """Each style's sales times the sales curve, with no regard to stock."""
    return _rate_table(cells, np.outer(sum_by(cells.style, cells.sold, cells.styles), cells.sales_curve))


def in_stock_rate(cells: Cells) -> Predictor:
    """Each style's and each size's sales over its time in stock."""
    seen = cells.visitors[cells.shelf] if cells.outside else np.ones(len(cells.shelf))
    style, size = (
        sum_by(index, cells.sold, count) / np.maximum(sum_by(index, seen, count), TINY)
        for index, count in ((cells.style, cells.styles), (cells.size, cells.sizes))
    )
    return _rate_table(cells, np.outer(style, size))


def _rate_table(cells: Cells, table: Floats) -> Predictor:
    """Scale a style-by-size table so that it gives each period's sales."""
    usual = cells.visitors * cells.by_shelf(table[cells.style, cells.size])
    rate = ratio_by(cells.period, cells.by_shelf(cells.sold), usual + TINY)
    return lambda held: table[held.style, held.size] * held.rate(rate)[held.shelf]


def granular(cells: Cells) -> Predictor:
    """A multinomial logit with one utility for each style and size."""
    logit = _Logit(
        cells, cells.shelf, cells.style * cells.sizes + cells.size, cells.sold, cells.styles * cells.sizes
    )
    return lambda held: logit.probabilities(held, held.shelf, held.style * held.sizes + held.size)


def size_aggregation(cells: Cells) -> Predictor:
    """A multinomial logit over the styles with any size in stock, split by the sales curve."""
    first, row = _rows(cells)
    logit = _Logit(cells, cells.shelf[first], cells.style[first], sum_by(row, cells.sold), cells.styles)

    def predict(held: Cells) -> Floats:
        first, row = _rows(held)
        return (
            logit.probabilities(held, held.shelf[first], held.style[first])[row]
            * cells.sales_curve[held.size]
        )

    return predict


def _rows(cells: Cells) -> tuple[Ints, Ints]:
    is_first = np.diff(cells.shelf * cells.styles + cells.style, prepend=-1) != 0
    return np.flatnonzero(is_first), is_first.cumsum() - 1


class _Logit:
    """A multinomial logit with period effects, by minorise-maximise steps."""

    def __init__(self, cells: Cells, shelf: Ints, product: Ints, sold: Floats, products: int) -> None:
        self._weight, self._rate = np.full(products, 1 / products), np.ones(cells.period.max() + 1)
        units, bought = sum_by(product, sold, products), sum_by(shelf, sold, len(cells.period))
        for _ in range(_SWEEPS):
            rate, offer = self._rate[cells.period], sum_by(shelf, self._weight[product], len(cells.period))
            not_buying = cells.visitors / (cells.outside + rate * offer + TINY)
            if cells.outside:
                self._rate = ratio_by(cells.period, bought, not_buying * offer)
            seen = sum_by(product, (not_buying * self._rate[cells.period])[shelf], products)
            self._weight = units / np.maximum(seen, TINY)

    def probabilities(self, cells: Cells, shelf: Ints, product: Ints) -> Floats:
        """That a visitor buys each `product` on its `shelf`."""
        pull = self._weight[product] * cells.rate(self._rate)[shelf]
        return pull / (cells.outside + sum_by(shelf, pull) + TINY)[shelf]


def nested_logit(cells: Cells) -> Predictor:
    """Sizes are the nests and styles the choice within them, as in the right panel of Figure 4."""
    model = _NestedLogit(cells)
    best = maximise(model.objective, model.start, 1 / np.sqrt(np.maximum(model.units, 1)), (0.01, 1.0)).vector
    return lambda held: model.probabilities(held, best)


class _NestedLogit:
    """Parameters are the utilities of styles, sizes and periods, then the nests' similarity η."""

    def __init__(self, cells: Cells) -> None:
        self._cells, self._bought = cells, cells.by_shelf(cells.sold)
        self._nest_units = self._by_nest(cells, cells.sold)
        style, size = sum_by(cells.style, cells.sold, cells.styles), self._nest_units.sum(axis=0)
        period = sum_by(cells.period, self._bought)
        self.units = np.concatenate([style, size, period, [size.sum() / 10]])
        rate = (
            ratio_by(cells.period, self._bought, cells.visitors + TINY)
            if cells.outside
            else np.ones(len(period))
        )
        weights = np.concatenate([style / style.sum(), size / size.sum(), rate])
        self.start = np.append(np.log(weights + np.exp(NEVER)), 0.9)

    def probabilities(self, cells: Cells, vector: Floats) -> Floats:
        """That a visitor buys each of the cells."""
        weight, offer, pull, whole = self._parts(cells, vector)
        return weight * (pull / offer / whole[:, None])[cells.shelf, cells.size]

    def objective(self, vector: Floats) -> tuple[float, Floats]:
        """The log-likelihood and its gradient."""
        cells, units, similarity = self._cells, self._nest_units, vector[-1]
        weight, offer, pull, whole = self._parts(cells, vector)
        value = (
            cells.sold @ np.log(weight)
            + np.vdot(units, np.log(pull / offer))
            - cells.visitors @ np.log(whole)
        )
        residual = units - pull * (cells.visitors / whole)[:, None]
        within = weight * ((similarity * residual - units) / offer)[cells.shelf, cells.size]
        style = sum_by(cells.style, cells.sold + within, cells.styles)
        period = sum_by(cells.period, residual.sum(axis=1))
        return float(value), np.concatenate(
            [style, residual.sum(axis=0), period, [np.vdot(residual, np.log(offer))]]
        )

    def _parts(self, cells: Cells, vector: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        style, size, period = np.split(np.exp(vector[:-1]), [cells.styles, cells.styles + cells.sizes])
        weight = style[cells.style]
        offer = self._by_nest(cells, weight)
        stocked = offer > 0
        offer[~stocked] = 1
        pull = cells.rate(period)[:, None] * size * offer ** vector[-1] * stocked + UNDERFLOW
        return weight, offer, pull, cells.outside + pull.sum(axis=1)

    @staticmethod
    def _by_nest(cells: Cells, values: Floats) -> Floats:
        count = len(cells.period) * cells.sizes
        return sum_by(cells.shelf * cells.sizes + cells.size, values, count).reshape(-1, cells.sizes)
