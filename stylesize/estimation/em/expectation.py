"""The E step of the default estimate: each size's expected demand, and what its sales say against that.

A row is one style in one store and period. Demand for its size k is Poisson with mean

    r_k = d_k + (β_up d_(k-1) O_(k-1) + β_down d_(k+1) O_(k+1)) / 2,      d_s = A e_s μ_s / (1 + W_s)

A is the row's level, e the style's size effects, μ the store's curve, and 1 + W_s the denominator of Equation
(4), averaged over the period. O is the share of the period that a neighbour is expected to be out, from its
opening stock and its own rate, and not from whether it did sell out. That keeps each size's own likelihood
all but exact when neighbours sell out together. The estimate multiplies these likelihoods, so it is a
composite likelihood.

The shape of demand is the vector (log size shares, β up, β down). Its score is centred within each row, so it
compares sizes of one style in one store and period, and does not depend on how popular that row was. A
markdown, a fading style, or deeper stock where a style sells well, therefore do not bias it to first order.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.estimation.em.scores import CurveTally
from stylesize.estimation.em.stock_exposure import Observed, Rates, Stock
from stylesize.estimation.evidence.panel import Panel, ShelfBlock
from stylesize.estimation.evidence.stock_records import Singles

_TINY = 1e-20


@dataclass(frozen=True, eq=False)
class Demand:
    """The current estimate.

    `level` is each row's demand with no rival styles, and `visitors` each shelf's traffic. `curves` is stores
    by sizes. `size_effects` has sizes down and any number of columns, and `effects_of_row` names each row's.
    `no_purchase_probability` is that of Equation (4), sizes by shelves.
    `after_delivery` is the share of a period that is left when a delivery comes.
    """

    level: Singles
    visitors: Floats
    curves: Floats
    size_effects: Singles
    effects_of_row: Ints
    beta_up: float
    beta_down: float
    no_purchase_probability: Floats = field(default_factory=lambda: np.empty(0))
    after_delivery: float = 0.0

    def level_by_size(self, block: ShelfBlock) -> Singles:
        """Sizes by the block's rows: each row's level times its style's size effects."""
        return self.size_effects.take(self.effects_of_row[block.rows], axis=1) * self.level[block.rows]


@dataclass(frozen=True, eq=False)
class DemandSources:
    """Where a block's demand comes from. `parts` is own size, sizing up and sizing down, before β."""

    parts: Singles
    rates: Rates
    in_stock: Singles

    @property
    def own(self) -> Singles:
        """Demand from each size's own shoppers."""
        return self.parts[0]

    @property
    def sizing_up(self) -> Singles:
        """Demand that each size would get from the size below, if β were 1."""
        return self.parts[1]

    @property
    def sizing_down(self) -> Singles:
        """Demand that each size would get from the size above, if β were 1."""
        return self.parts[2]

    def by_shape(self, weights: Singles) -> Singles:
        """Σ over sizes of weights × ∂rate/∂shape, by shape parameter and row."""
        total = np.empty((len(weights) + 2, weights.shape[1]), np.float32)
        by_share = np.multiply(self.own, weights, out=total[:-2])
        from_below, from_above = self.sizing_up * weights, self.sizing_down * weights
        by_share[:-1] += self.rates.beta_up * from_below[1:]
        by_share[1:] += self.rates.beta_down * from_above[:-1]
        total[-2:] = from_below.sum(axis=0), from_above.sum(axis=0)
        return total


@dataclass(frozen=True, eq=False)
class BlockEvidence:
    """What one block's sales say of the shape.

    `centred` is each size's residual per unit of rate, less what its row's level explains. `score` and
    `weight` are shape parameters by rows; `row_weight` is the information on a row's level.
    """

    sources: DemandSources
    observed: Observed
    information_rate: Singles
    centred: Singles
    score: Singles
    weight: Singles
    row_weight: Singles
    row_residual: Singles

    @property
    def per_rate(self) -> Singles:
        """Each cell's information on its rate."""
        return self.information_rate / self.sources.rates.total


@dataclass(eq=False)
class Evidence:
    """The E step's totals.

    `sold` and `expected` are working counts: Poisson data with the same score and information as each row.
    """

    sold: Floats
    expected: Floats
    store_score: Floats
    store_weight: Floats
    curves: CurveTally
    no_purchase_probability: Floats
    log_likelihood: float = 0.0
    late_sold: float = 0.0
    late_expected: float = 0.0


def expectation(panel: Panel, stocks: list[Stock], draws: list[Demand]) -> Evidence:
    """One pass over the history, averaged over the `draws` of the present estimate."""
    first, shape, share = draws[0], panel.sizes + 2, 1 / len(draws)
    total = Evidence(
        np.zeros(len(first.level)),
        np.zeros(len(first.level)),
        np.zeros((panel.stores, shape)),
        np.zeros((panel.stores, shape)),
        CurveTally(panel, (first.beta_up, first.beta_down)),
        np.zeros_like(first.no_purchase_probability),
    )
    for block, stock in zip(panel.blocks, stocks, strict=True):
        drawn = [block_evidence(panel, block, stock, demand) for demand in draws]
        for demand, found in zip(draws, drawn, strict=True):
            _add(total, block, found, share)
            not_buying = no_purchase_probability(panel, block, demand, found.sources.in_stock)
            total.no_purchase_probability[:, block.shelves] += share * not_buying
        score = np.mean([found.score for found in drawn], axis=0)
        block.add_to_stores(total.store_score, score)
        block.add_to_curves(total.curves.score, score)
        # The information only sets step lengths and shrinkage, so one draw's will do.
        found = drawn[0]
        block.add_to_stores(total.store_weight, found.weight)
        total.curves.add_information(
            block, found.sources.parts, found.per_rate, found.weight, found.row_weight
        )
    return total


def block_evidence(panel: Panel, block: ShelfBlock, stock: Stock, demand: Demand) -> BlockEvidence:
    """The E step for one block: its rates of demand, and the sales' scores against them."""
    sources = _sources(panel, block, stock, demand)
    rate = sources.rates.total
    observed, information_rate = stock.observe(sources.rates), stock.information(rate)
    row_weight = np.einsum("kr,kr->r", information_rate, rate)
    row_residual = observed.residual.sum(axis=0)
    centred = observed.residual / rate - information_rate * (row_residual / (row_weight + _TINY))
    score, weight = sources.by_shape(centred), sources.by_shape(information_rate)
    return BlockEvidence(
        sources, observed, information_rate, centred, score, weight, row_weight, row_residual
    )


def expected_sales(panel: Panel, block: ShelfBlock, stock: Stock, demand: Demand) -> Singles:
    """A forecast from the opening stock alone. It finds the no-purchase probabilities by iteration."""
    demand = replace(demand, no_purchase_probability=np.ones((panel.sizes, len(panel.shelves))))
    for _ in range(3):
        sources = _sources(panel, block, stock, demand)
        demand.no_purchase_probability[:, block.shelves] = no_purchase_probability(
            panel, block, demand, sources.in_stock
        )
    rate = _sources(panel, block, stock, demand).rates.total
    return rate * (1 - np.array([stock.out_share(size, each, 0) for size, each in enumerate(rate)]))


def no_purchase_probability(panel: Panel, block: ShelfBlock, demand: Demand, in_stock: Singles) -> Floats:
    """One over the denominator of Equation (4), averaged over the period and the two directions."""
    level = demand.level_by_size(block)
    own, whole = block.shelf_sums(in_stock * level), block.shelf_sums(level)
    next_size = np.zeros_like(own)
    next_size[:-1] += demand.beta_up * panel.half_link * own[1:]
    next_size[1:] += demand.beta_down * panel.half_link * own[:-1]
    return 1 / (1 + (own + (1 - own / (whole + _TINY)) * next_size) / demand.visitors[block.shelves])


def _add(total: Evidence, block: ShelfBlock, found: BlockEvidence, share: float) -> None:
    late_sold, late_expected = found.observed.late_sold, found.observed.late_expected
    total.sold[block.rows] += share * (found.row_weight + found.row_residual + late_sold)
    total.expected[block.rows] += share * (found.row_weight + late_expected)
    total.log_likelihood += share * found.observed.log_likelihood
    total.late_sold += share * float(np.sum(late_sold))
    total.late_expected += share * float(np.sum(late_expected))


def _sources(panel: Panel, block: ShelfBlock, stock: Stock, demand: Demand) -> DemandSources:
    by_shelf = demand.curves[block.store].T * demand.no_purchase_probability[:, block.shelves]
    level = demand.level_by_size(block)
    parts = np.zeros((3, *level.shape), np.float32)
    own, up, down = parts
    np.multiply(block.for_rows(by_shelf), level, out=own)
    in_stock = np.ones_like(own)
    for spill, beta, step in ((up, demand.beta_up, 1), (down, demand.beta_down, -1)):
        in_stock -= _spill_along_sizes(own, spill, beta, step, panel, stock, demand.after_delivery) / 2
    total = own + demand.beta_up * up + demand.beta_down * down + _TINY
    return DemandSources(
        parts, Rates(own, total, demand.beta_up, demand.beta_down, demand.after_delivery), in_stock
    )


def _spill_along_sizes(
    own: Singles, spill: Singles, beta: float, step: int, panel: Panel, stock: Stock, after_delivery: float
) -> Singles:
    """Fill in the demand that each size passes to the next in one direction, and return its time out.

    A size can only receive demand while it is in stock itself, so its own shoppers have no part in emptying
    the size that sends it. That makes one pass along the sizes enough.
    """
    out = np.empty_like(own)
    order = range(len(own))[::step]
    rate = own[order[0]]
    for size in order:
        out[size] = stock.out_share(size, rate, after_delivery)
        if size != order[-1]:
            spill[size + step] = own[size] * out[size] * panel.half_link[min(size, size + step)]
            # Demand that starts late in the period does less to bring the next sell-out forward.
            rate = own[size + step] + spill[size + step] * (out[size] + 2) * (beta / 3)
    return out
