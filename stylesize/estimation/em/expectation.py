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

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.estimation.em import row_evidence
from stylesize.estimation.em.censored_poisson import stock_tables, table_place
from stylesize.estimation.em.row_evidence import (
    NO_DEMAND,
    PART_PAIRS,
    PARTS,
    RATES,
    BlockDemand,
    PassDetails,
    PassTotals,
)
from stylesize.estimation.em.stock_exposure import INDEX, RangeStock
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.evidence.stock_records import Singles, adder

LEAST_EXPECTED_SALES = 1e-9  # of a row, so that no style, store or period is without exposure
_ROUNDS_OF_COMPETITION = 3
_INFORMATION_MARGIN = 1e-6  # rounding could otherwise leave an information just below 0


@dataclass(frozen=True, eq=False)
class Demand:
    """The present estimate, or an antithetic pair of draws from its posterior: its two sides.

    `level` is each row's demand with no rival styles, which the sides raise and lower by the share
    `level_step`. `size_effects` is any number of entries by sides by sizes, and `effects_of_row` names each
    row's. `curves` is stores by sizes. By shelf: `visitors`, and each size's `no_purchase_probability` in
    Equation (4). `after_delivery` is the share of a period that is left when a delivery comes.
    """

    level: Singles
    level_step: Singles
    size_effects: Singles
    effects_of_row: Ints
    curves: Floats
    visitors: Floats
    no_purchase_probability: Floats
    beta_up: float
    beta_down: float
    after_delivery: float = 0.0

    def in_blocks(self, stock: RangeStock) -> list[BlockDemand]:
        """As the compiled loops take it."""
        panel = stock.panel
        shoppers = self.curves[panel.shelves.store] * self.no_purchase_probability
        half_link = np.append(panel.half_link, (0.0, 0.0))
        effects = np.ascontiguousarray(self.size_effects, np.float32)
        rates = float(self.beta_up), float(self.beta_down), float(self.after_delivery)
        return [
            BlockDemand(
                self.level[block.rows],
                self.level_step[block.rows],
                self.effects_of_row[block.rows],
                effects,
                shoppers,
                half_link,
                *rates,
            )
            for block in stock.blocks
        ]


def market_demand(
    stock: RangeStock,
    attraction: Floats,
    size_effects: Floats,
    shares: Floats,
    betas: tuple[float, float],
    visitors: Floats,
    selling_rate: Floats,
) -> Demand:
    """Of alike stores. The first two are by style, and the last two by shelf."""
    panel, style = stock.panel, stock.for_rows(stock.series.style)
    level = (visitors * selling_rate)[stock.series.shelf] * attraction[style] + NO_DEMAND
    return Demand(
        level.astype(np.float32),
        np.zeros(len(level), np.float32),
        size_effects[:, None, :].astype(np.float32),
        style.astype(INDEX),
        np.tile(shares, (panel.stores, 1)),
        visitors,
        np.ones((len(visitors), panel.sizes)),
        *betas,
    )


@dataclass(frozen=True, eq=False)
class Evidence:
    """The E step's result. The parameters are the shape's, and then the rate of moving two sizes.

    Only the last pass has `details`, one for each block.
    """

    stock: RangeStock
    demand: Demand
    totals: PassTotals
    details: list[PassDetails]

    @property
    def log_likelihood(self) -> float:
        """Up to a constant."""
        return float(self.totals.sums[row_evidence.LOG_LIKELIHOOD])

    @property
    def late_sales(self) -> tuple[float, float]:
        """The units sold and expected in the sizes that opened empty and then had a delivery."""
        sums = self.totals.sums
        return float(sums[row_evidence.LATE_SOLD]), float(sums[row_evidence.LATE_EXPECTED])

    @cached_property
    def curve_score(self) -> Floats:
        """Style curves by parameters."""
        return adder(self.stock.series.curve, self.stock.panel.curves) @ self.totals.score

    @cached_property
    def store_score(self) -> Floats:
        """Stores by parameters."""
        return adder(self.stock.series.store, self.stock.panel.stores) @ self.totals.score

    @property
    def store_units(self) -> Floats:
        """Stores by sizes: the expected sales that are due to the shoppers of each size."""
        return self.totals.store_weight[0, :, : self.stock.panel.sizes]

    @cached_property
    def information(self) -> Floats:
        """Sides by style curves by parameters by parameters, after allowing for each row's level."""
        between_parts, (one, other) = self.totals.between_parts, np.triu_indices(PARTS)
        sides, curves, sizes, _ = between_parts.shape
        by_size = np.empty((sides, curves, sizes, PARTS, PARTS))
        by_size[..., one, other] = by_size[..., other, one] = between_parts
        slopes = _slopes(sizes, self.demand.beta_up, self.demand.beta_down)
        by_part = (by_size @ slopes).reshape(sides, curves, sizes * PARTS, -1)
        given_levels = slopes.reshape(sizes * PARTS, -1).T @ by_part
        return (1 + _INFORMATION_MARGIN) * given_levels - symmetric(self.totals.on_levels)

    def no_purchase_probability(self) -> Floats:
        """Shelves by sizes, with the stock that was to be expected."""
        totals, demand = self.totals, self.demand
        by_side = no_purchase_probability(self.stock.panel, demand, totals.on_offer, totals.in_stock)
        return by_side.mean(axis=0)


def expectation(stock: RangeStock, demand: Demand, *, in_detail: bool = False) -> Evidence:
    """One pass over the history, averaged over the sides of the `demand`.

    Until the pass `in_detail`, the information only sets step lengths and shrinkage, so one side's will do.
    """
    panel, sides = stock.panel, demand.size_effects.shape[1]
    curves, parameters = panel.curves, panel.sizes + RATES
    informed_sides = sides if in_detail else 1
    totals = PassTotals(
        sold=np.zeros(len(demand.level)),
        exposure=np.zeros(len(demand.level)),
        score=np.zeros((len(stock.series.store), parameters)),
        on_offer=np.zeros((sides, len(panel.shelves), panel.sizes)),
        in_stock=np.zeros((sides, len(panel.shelves), panel.sizes)),
        between_parts=np.zeros((informed_sides, curves, panel.sizes, PART_PAIRS)),
        on_levels=np.zeros((informed_sides, curves, parameters, parameters)),
        store_weight=np.zeros((informed_sides, panel.stores, parameters)),
        sums=np.zeros(4),
    )
    work = row_evidence.row_work(panel.sizes)
    kept = _room_for_details(stock, sides) if in_detail else []
    by_block = zip(stock.blocks, demand.in_blocks(stock), kept or repeat(_no_details()), strict=False)
    for block, block_demand, details in by_block:
        sold, exposure = totals.sold[block.rows], totals.exposure[block.rows]
        block_totals = totals._replace(sold=sold, exposure=exposure, score=totals.score[block.series_range])
        row_evidence.add_evidence(
            block.series, block.cells, stock_tables(), block_demand, block_totals, details, work
        )
        exposure += LEAST_EXPECTED_SALES
        exposure /= block_demand.level
    return Evidence(stock, demand, totals, kept)


def expected_sales(stock: RangeStock, demand: Demand) -> Floats:
    """By cell, a forecast from the opening stock alone. The styles' competition is found by iteration."""
    for _ in range(_ROUNDS_OF_COMPETITION):
        demand = replace(demand, no_purchase_probability=expectation(stock, demand).no_purchase_probability())
    sales, tables = [], stock_tables()
    for block, details in zip(stock.blocks, expectation(stock, demand, in_detail=True).details, strict=True):
        time = block.cells.usual
        if not time.size:
            time = 1 - tables.out_share[table_place(tables, block.cells.opening, details.rate)]
        sales.append(details.rate * time)
    return np.concatenate(sales, dtype=float)


def no_purchase_probability(panel: Panel, demand: Demand, on_offer: Floats, in_stock: Floats) -> Floats:
    """One over the denominator of Equation (4), averaged over the period and the two directions.

    The styles' attraction `on_offer`, and the part of it `in_stock`, end in shelves by sizes.
    """
    half_link, next_size = panel.half_link[:, 0], np.zeros_like(in_stock)
    next_size[..., :-1] += demand.beta_up * half_link * in_stock[..., 1:]
    next_size[..., 1:] += demand.beta_down * half_link * in_stock[..., :-1]
    missing_share = 1 - in_stock / (on_offer + NO_DEMAND)
    return 1 / (1 + (in_stock + missing_share * next_size) / demand.visitors[:, None])


def symmetric(upper_triangles: Floats) -> Floats:
    """The whole matrices."""
    return upper_triangles + np.triu(upper_triangles, 1).mT


def _room_for_details(stock: RangeStock, sides: int) -> list[PassDetails]:
    """For each block. They are cut from one array, which the system hands over far faster than many."""
    panel, parameters = stock.panel, stock.panel.sizes + RATES
    size_units, score_squares = np.zeros(panel.sizes), np.zeros((panel.curves, parameters, parameters))
    cells, rows = np.array([(len(block.cells.size), len(block.series.shelf)) for block in stock.blocks]).T
    by_cell = np.split(np.zeros((2 + sides) * cells.sum(), np.float32), (2 + sides) * cells.cumsum()[:-1])
    by_row = np.split(np.zeros(sides * rows.sum(), np.float32), sides * rows.cumsum()[:-1])
    details = []
    for for_cells, for_rows in zip(by_cell, by_row, strict=True):
        table = for_cells.reshape(2 + sides, -1)
        time, rate, own_share = table[0], table[1], table[2:]
        details.append(
            PassDetails(time, rate, own_share, for_rows.reshape(sides, -1), size_units, score_squares)
        )
    return details


def _no_details() -> PassDetails:
    by_cell, by_side = np.zeros(0, np.float32), np.zeros((0, 0), np.float32)
    return PassDetails(by_cell, by_cell, by_side, by_side, np.zeros(0), np.zeros((0, 0, 0)))


def _slopes(sizes: int, beta_up: float, beta_down: float) -> Floats:
    """∂rate/∂parameter per unit of each part of a size's demand: sizes by parts by parameters."""
    slopes = np.zeros((sizes, PARTS, sizes + RATES))
    slopes[:, 0, :sizes] = np.eye(sizes)
    slopes[:, 1, :sizes] = beta_up * np.eye(sizes, k=-1)
    slopes[:, 2, :sizes] = beta_down * np.eye(sizes, k=1)
    slopes[:, 1:, sizes:] = np.eye(RATES)
    return slopes
