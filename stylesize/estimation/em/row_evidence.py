"""The E step's compiled loop: each row's rates of demand, and its sales' scores against them.

`expectation.py` has the equations. The parameters are the log size shares, then the rates of sizing up, of
sizing down, and of moving two sizes, which is 0 in the model and serves to check it. A `side` is one of an
antithetic pair of draws.

Arrays over sizes end in padding, which stands for the sizes beyond either end: an index below 0 reads it too.
Nobody wants those sizes, and nothing links to them.
"""

import math
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inlined, kernel
from stylesize.estimation.em.censored_poisson import StockTables, sell_out, table_place
from stylesize.estimation.em.stock_exposure import Series, StockCells
from stylesize.estimation.evidence.stock_records import Singles

PARTS = 4  # of a size's demand: its own shoppers, and those who came up, down, and from two sizes away
RATES = PARTS - 1
PART_PAIRS = PARTS * (PARTS + 1) // 2
LOG_LIKELIHOOD, LATE_SOLD, LATE_EXPECTED, FROM_SUBSTITUTION = range(4)
NO_DEMAND = 1e-20  # added to a rate, so that a sale against all odds has a finite likelihood
_PADDING = 2


class BlockDemand(NamedTuple):
    """The present estimate, for one block.

    By row: its `level`, the share `level_step` by which the sides raise and lower that, and its entry of
    `size_effects`, which is entries by sides by sizes. `shoppers` is shelves by sizes: the store's curve over
    the denominator of Equation (4). `half_link` is between a size and the next.
    """

    level: Singles
    level_step: Singles
    effects_of_row: Ints
    size_effects: Singles
    shoppers: Floats
    half_link: Floats
    beta_up: float
    beta_down: float
    after_delivery: float


class PassTotals(NamedTuple):
    """What a pass adds up. Of each symmetric matrix it fills the upper triangle.

    By row: working counts of units `sold`, and of their `exposure` at a level of 1. `score` is by series.
    Sides by shelves by sizes: the attraction `on_offer`, and the part of it `in_stock`. Sides by curves: the
    information `between_parts` of each size's demand, and the part of it that goes `on_levels` of rows.
    `sums` are the LOG_LIKELIHOOD and the three named after it.
    """

    sold: Floats
    exposure: Floats
    score: Floats
    on_offer: Floats
    in_stock: Floats
    between_parts: Floats
    on_levels: Floats
    store_weight: Floats
    sums: Floats


class PassDetails(NamedTuple):
    """What only the last pass keeps. They are empty in the others.

    By cell: the expected `time` in stock given the sales, and the `rate` of demand. `own_share` (sides by
    cells) is the part of a row's expected sales that is due to that size's own shoppers. Working counts are
    in `row_units` (sides by rows) and `size_units`. `score_squares` adds up rows' outer products by curve.
    """

    time: Singles
    rate: Singles
    own_share: Singles
    row_units: Singles
    size_units: Floats
    score_squares: Floats


class RowWork(NamedTuple):
    """One row's figures by size, and its `score` and `weight` by parameter.

    `out_up` and `out_down` are a size's expected time out, as the shoppers who move that way meet it.
    """

    attraction: Floats
    own: Floats
    out_up: Floats
    out_down: Floats
    sizing_up: Floats
    sizing_down: Floats
    rate: Floats
    information: Floats
    residual: Floats
    score: Floats
    weight: Floats


def row_work(sizes: int) -> RowWork:
    """Before the first row."""
    work = RowWork(*np.zeros((len(RowWork._fields) - 2, sizes + _PADDING)), *np.zeros((2, sizes + RATES)))
    work.out_up[:] = work.out_down[:] = 1
    return work


@kernel
def add_evidence(
    series: Series,
    cells: StockCells,
    tables: StockTables,
    demand: BlockDemand,
    totals: PassTotals,
    details: PassDetails,
    work: RowWork,
) -> None:
    """Adds a block's rows to the `totals`, and to the `details` unless they are empty."""
    sides, in_detail = demand.size_effects.shape[1], len(details.size_units) > 0
    for each in range(len(series.store)):
        store, curve = series.store[each], series.curve[each]
        for row in range(series.starts[each], series.starts[each + 1]):
            shelf, first, last = series.shelf[row], cells.starts[row], cells.starts[row + 1]
            for side in range(sides):
                _find_own_demand(demand, totals, work, row, shelf, side)
                _pass_demand_up(cells, tables, demand, work, first, last)
                _pass_demand_down(cells, tables, demand, work, first, last)
                row_weight, row_residual = _observe(
                    cells, tables, demand, totals, details, work, row, shelf, side
                )
                _add_score(cells, demand, work, first, last, row_residual / (row_weight + NO_DEMAND))
                if side < len(totals.on_levels):
                    _add_information(cells, demand, totals, work, row, store, curve, side, row_weight)
                if in_detail:
                    _keep_own_shares(cells, totals, details, work, row, side, row_weight)
            if in_detail:
                _add_outer_product(details.score_squares[curve], work.score, 1.0)
            _finish_row(cells, totals, work, each, first, last)


@inlined
def _find_own_demand(
    demand: BlockDemand, totals: PassTotals, work: RowWork, row: int, shelf: int, side: int
) -> None:
    step = demand.level_step[row]
    level = demand.level[row] * (1.0 + step if side == 0 else 1.0 - step)
    entry = demand.effects_of_row[row]
    for size in range(demand.shoppers.shape[1]):
        attraction = level * demand.size_effects[entry, side, size]
        totals.on_offer[side, shelf, size] += attraction
        work.attraction[size] = attraction
        work.own[size] = attraction * demand.shoppers[shelf, size]


@inlined
def _pass_demand_up(
    cells: StockCells, tables: StockTables, demand: BlockDemand, work: RowWork, first: int, last: int
) -> None:
    """A size can only receive demand while it is in stock itself, so its own shoppers have no part in
    emptying the size that sends it. That makes one pass along the sizes enough."""
    for cell in range(first, last):
        size = cells.size[cell]
        sender_out = work.out_up[size - 1]
        spill = work.own[size - 1] * sender_out * demand.half_link[size - 1]
        rate = work.own[size] + demand.beta_up * spill * _timeliness(sender_out)
        work.sizing_up[size] = spill
        work.out_up[size] = _out_share(cells, tables, cell, rate, demand.after_delivery)


@inlined
def _pass_demand_down(
    cells: StockCells, tables: StockTables, demand: BlockDemand, work: RowWork, first: int, last: int
) -> None:
    for cell in range(last - 1, first - 1, -1):
        size = cells.size[cell]
        sender_out = work.out_down[size + 1]
        spill = work.own[size + 1] * sender_out * demand.half_link[size]
        rate = work.own[size] + demand.beta_down * spill * _timeliness(sender_out)
        work.sizing_down[size] = spill
        work.out_down[size] = _out_share(cells, tables, cell, rate, demand.after_delivery)


@inlined
def _timeliness(sender_out: float) -> float:
    """Demand that starts late in the period does less to bring the next sell-out forward."""
    return (sender_out + 2) * (1 / 3)


@inlined
def _out_share(
    cells: StockCells, tables: StockTables, cell: int, rate: float, after_delivery: float
) -> float:
    """The share of the period that a size is expected to be out, whatever it then sold."""
    if len(cells.time):
        return 1.0 - cells.usual[cell]
    opening = cells.opening[cell]
    if len(cells.delivered) and cells.delivered[cell]:
        before = tables.out_share[table_place(tables, opening, rate * (1 - after_delivery))]
        lasts = _time_after_delivery(tables, opening + cells.delivered[cell], rate, after_delivery)
        return (1 - after_delivery) * before + after_delivery - lasts
    return tables.out_share[table_place(tables, opening, rate)]


@inlined
def _time_after_delivery(tables: StockTables, stock: int, rate: float, after_delivery: float) -> float:
    """The expected share of the whole period that this stock lasts, from the delivery on."""
    return after_delivery * (1 - tables.out_share[table_place(tables, stock, rate * after_delivery)])


@inlined
def _observe(
    cells: StockCells,
    tables: StockTables,
    demand: BlockDemand,
    totals: PassTotals,
    details: PassDetails,
    work: RowWork,
    row: int,
    shelf: int,
    side: int,
) -> tuple[float, float]:
    """Sets the sales against the rates. Returns the information on the row's log level, and its score."""
    share = 1 / demand.size_effects.shape[1]
    row_weight = row_residual = log_likelihood = late_sold = late_expected = 0.0
    for cell in range(cells.starts[row], cells.starts[row + 1]):
        size = cells.size[cell]
        spill = demand.beta_up * work.sizing_up[size] + demand.beta_down * work.sizing_down[size]
        rate = work.own[size] + spill + NO_DEMAND
        if len(cells.time):
            information = float(cells.usual[cell])
            residual, log_probability, time = _observe_timed(cells, demand, work, cell)
        else:
            information = tables.information[table_place(tables, cells.opening[cell], rate)]
            residual, log_probability, time = _observe_counted(cells.opening[cell], cells.sold[cell], rate)
        if len(cells.delivered) and cells.delivered[cell]:
            after, shelved = demand.after_delivery, cells.shelved[cell]
            late_sold += min(cells.sold[cell], shelved)
            late_expected += rate * _time_after_delivery(tables, shelved, rate, after)
            topped_up = cells.opening[cell] + cells.delivered[cell]
            time = max(time, min(time, 1 - after) + _time_after_delivery(tables, topped_up, rate, after))
        work.rate[size], work.information[size], work.residual[size] = rate, information, residual
        row_weight += information * rate
        row_residual += residual
        log_likelihood += log_probability
        time_out = (work.out_up[size] + work.out_down[size]) / 2
        totals.in_stock[side, shelf, size] += work.attraction[size] * (1 - time_out)
        if len(details.size_units):
            details.time[cell] += share * time
            details.rate[cell] = rate
    totals.sold[row] += share * (row_weight + row_residual + late_sold)
    totals.exposure[row] += share * (row_weight + late_expected)
    totals.sums[LOG_LIKELIHOOD] += share * log_likelihood
    totals.sums[LATE_SOLD] += share * late_sold
    totals.sums[LATE_EXPECTED] += share * late_expected
    return row_weight, row_residual


@inlined
def _observe_counted(opening: int, sold: int, rate: float) -> tuple[float, float, float]:
    """Sales less their expectation, their log probability, and the time in stock, all before any delivery."""
    if sold < opening:
        return sold - rate, sold * math.log(rate) - rate if sold else -rate, 1.0
    if opening == 0:
        return 0.0, 0.0, 0.0
    log_probability, time = sell_out(opening, rate)
    return opening - rate * time, log_probability, time


@inlined
def _observe_timed(
    cells: StockCells, demand: BlockDemand, work: RowWork, cell: int
) -> tuple[float, float, float]:
    """The same, over the time that the size is known to have been there."""
    size, time = cells.size[cell], float(cells.time[cell])
    from_below = demand.half_link[size - 1] * work.own[size - 1] * cells.without_below[cell]
    from_above = demand.half_link[size] * work.own[size + 1] * cells.without_above[cell]
    expected = work.own[size] * time + demand.beta_up * from_below + demand.beta_down * from_above
    sold = cells.sold[cell] if time > 0 else 0
    log_probability = sold * math.log(expected + NO_DEMAND) - expected if sold else -expected
    return sold - expected, log_probability, time


@inlined
def _from_two_away(demand: BlockDemand, work: RowWork, size: int) -> float:
    """The demand that reached a neighbour, carried one size further."""
    link = demand.half_link
    from_below = work.own[size - 2] * work.out_up[size - 2] * link[size - 2] * link[size - 1]
    from_above = work.own[size + 2] * work.out_down[size + 2] * link[size + 1] * link[size]
    return 2 * (from_below + from_above)


@inlined
def _add_slopes(total: Floats, demand: BlockDemand, work: RowWork, size: int, weight: float) -> None:
    """Adds weight × ∂rate/∂parameter, for one size's rate."""
    sizes = demand.shoppers.shape[1]
    sizing_up, sizing_down = weight * work.sizing_up[size], weight * work.sizing_down[size]
    total[size - 1] += demand.beta_up * sizing_up
    total[size] += weight * work.own[size]
    total[size + 1] += demand.beta_down * sizing_down
    total[sizes] += sizing_up
    total[sizes + 1] += sizing_down
    total[sizes + 2] += weight * _from_two_away(demand, work, size)


@inlined
def _add_score(
    cells: StockCells, demand: BlockDemand, work: RowWork, first: int, last: int, level_error: float
) -> None:
    """Each size's residual, less what the row's level explains. A lone size so says nothing of the shape."""
    if last - first < 2:
        return
    share = 1 / demand.size_effects.shape[1]
    for cell in range(first, last):
        size = cells.size[cell]
        centred = work.residual[size] / work.rate[size] - work.information[size] * level_error
        _add_slopes(work.score, demand, work, size, share * centred)


@inlined
def _add_information(
    cells: StockCells,
    demand: BlockDemand,
    totals: PassTotals,
    work: RowWork,
    row: int,
    store: int,
    curve: int,
    side: int,
    row_weight: float,
) -> None:
    first, last = cells.starts[row], cells.starts[row + 1]
    for cell in range(first, last):
        size = cells.size[cell]
        _add_slopes(work.weight, demand, work, size, work.information[size])
        if last - first > 1:
            parts = (
                work.own[size],
                work.sizing_up[size],
                work.sizing_down[size],
                _from_two_away(demand, work, size),
            )
            per_rate, pair = work.information[size] / work.rate[size], 0
            for one in range(PARTS):
                for other in range(one, PARTS):
                    totals.between_parts[side, curve, size, pair] += per_rate * parts[one] * parts[other]
                    pair += 1
    if last - first > 1:
        _add_outer_product(totals.on_levels[side, curve], work.weight, 1 / (row_weight + NO_DEMAND))
    for parameter in range(len(work.weight)):
        totals.store_weight[side, store, parameter] += work.weight[parameter]
        work.weight[parameter] = 0


@inlined
def _add_outer_product(total: Floats, vector: Floats, scale: float) -> None:
    for one in range(len(vector)):
        if vector[one]:
            scaled = scale * vector[one]
            for other in range(one, len(vector)):
                total[one, other] += scaled * vector[other]


@inlined
def _keep_own_shares(
    cells: StockCells,
    totals: PassTotals,
    details: PassDetails,
    work: RowWork,
    row: int,
    side: int,
    row_weight: float,
) -> None:
    """What the test against no substitution needs."""
    share, per_weight = 1 / len(details.own_share), 1 / (row_weight + NO_DEMAND)
    for cell in range(cells.starts[row], cells.starts[row + 1]):
        size = cells.size[cell]
        units = share * (work.information[size] * work.rate[size] + work.residual[size])
        details.own_share[side, cell] = work.information[size] * work.own[size] * per_weight
        details.row_units[side, row] += units
        details.size_units[size] += units
        totals.sums[FROM_SUBSTITUTION] -= units * math.log(work.own[size] / work.rate[size] + NO_DEMAND)


@inlined
def _finish_row(
    cells: StockCells, totals: PassTotals, work: RowWork, series: int, first: int, last: int
) -> None:
    for parameter in range(len(work.score)):
        totals.score[series, parameter] += work.score[parameter]
        work.score[parameter] = 0
    for cell in range(first, last):
        work.out_up[cells.size[cell]] = work.out_down[cells.size[cell]] = 1
