"""Where each size's demand went, given how long each size was in stock.

Demand is what a size would have sold with the shelf's styles complete. A shopper who finds her size gone
takes the next one, another style, or nothing. Those who take another style are the extra sales of the styles
in stock, set against the missing styles in proportion. A shopper whose size the style is not made in counts
under the next size, if she would take it, and else not at all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.compiling import inlined, kernel
from stylesize.estimation.em.expectation import Demand, no_purchase_probability
from stylesize.estimation.em.row_evidence import BlockDemand
from stylesize.estimation.em.stock_exposure import RangeStock, Series, StockCells
from stylesize.estimation.evidence.shelves import sum_by
from stylesize.estimation.evidence.stock_records import Singles, adder
from stylesize.estimation.results import DemandFlows, LostSales
from stylesize.tolerances import UNDERFLOW


class ShelfFlows(NamedTuple):
    """Shelves by sizes. First the attraction of the styles `on_offer`, `made` and `in_stock`.

    Then the `shoppers` per unit of attraction with every size there, and the factor `diversion` by which
    missing styles raise that. Then the units `bought`, `sized_up`, `sized_down` and `unmet`.
    """

    on_offer: Floats
    made: Floats
    in_stock: Floats
    shoppers: Floats
    diversion: Floats
    bought: Floats
    sized_up: Floats
    sized_down: Floats
    unmet: Floats


class SizeRun(NamedTuple):
    """One row by size, padded as in `row_evidence`. Shoppers are a size's `own`, or else it is `not_made`."""

    time: Floats
    own: Floats
    not_made: Floats


def demand_flows(stock: RangeStock, demand: Demand, time_in_stock: Sequence[Singles]) -> DemandFlows:
    """`time_in_stock` is the share of the period, for each block's cells. The `demand` has one side."""
    panel, history = stock.panel, stock.panel.history
    made = np.ascontiguousarray(panel.by_shopper_size(history.made))
    shelves = ShelfFlows(*np.zeros((len(ShelfFlows._fields), len(panel.shelves), panel.sizes)))
    blocks = list(zip(stock.blocks, demand.in_blocks(stock), time_in_stock, strict=True))
    for block, block_demand, time in blocks:
        _add_attraction(block.series, block.cells, time, made, block_demand, shelves)
    with_every_size = 1 / (1 + shelves.made / demand.visitors[:, None])
    as_stocked = no_purchase_probability(panel, demand, shelves.on_offer, shelves.in_stock)
    shelves.shoppers[:] = demand.curves[panel.shelves.store] * with_every_size
    shelves.diversion[:] = np.maximum(1, as_stocked / with_every_size)

    run, lost = SizeRun(*np.zeros((3, panel.sizes + 1))), []
    other_style = np.zeros(panel.sizes)
    for block, block_demand, time in blocks:
        unmet = np.zeros((len(block.series.shelf), panel.sizes))
        _add_flows(block.series, block.cells, time, made, block_demand, shelves, run, unmet)
        here = ShelfFlows(*(each[block.shelves] for each in shelves))
        switched = np.minimum(here.unmet, here.bought * (here.diversion - 1))
        other_style += switched.sum(axis=0)
        lost_share = 1 - switched / np.maximum(here.unmet, UNDERFLOW)
        unmet *= lost_share.take(block.series.shelf - block.shelves.start, axis=0)
        series = len(block.series.store)
        lost.append(adder(np.repeat(np.arange(series), np.diff(block.series.starts)), series) @ unmet)
    by_size = (each.sum(axis=0) for each in (shelves.bought, shelves.sized_up, shelves.sized_down))
    return DemandFlows(*by_size, other_style, *_losses(stock, np.vstack(lost)))  # type: ignore[call-arg]


def _losses(stock: RangeStock, lost: Floats) -> tuple[LostSales, LostSales, LostSales]:
    """By size, style and store, from the units `lost` by series and size."""
    history, series = stock.panel.history, stock.series
    price = history.price[series.style]
    values = np.ones(len(price)), ~np.isnan(price), np.nan_to_num(price)  # of a unit, a priced one, and money
    units = lost.sum(axis=1)
    return (
        _lost(history.sizes, *(value @ lost for value in values)),
        _lost(
            history.styles, *(sum_by(series.style, value * units, len(history.styles)) for value in values)
        ),
        _lost(
            history.stores, *(sum_by(series.store, value * units, len(history.stores)) for value in values)
        ),
    )


def _lost(names: tuple[str, ...], units: Floats, priced_units: Floats, money: Floats) -> LostSales:
    """A loss that is all in styles with no price has no known value, rather than a value of 0."""
    return LostSales(names, units, np.where((units > 0) & (priced_units == 0), np.nan, money))


@kernel
def _add_attraction(
    series: Series, cells: StockCells, time: Singles, made: Bools, demand: BlockDemand, shelves: ShelfFlows
) -> None:
    """A size that was in stock counts as made."""
    for each in range(len(series.style)):
        style = series.style[each]
        for row in range(series.starts[each], series.starts[each + 1]):
            shelf, level, entry = series.shelf[row], demand.level[row], demand.effects_of_row[row]
            for size in range(made.shape[1]):
                attraction = level * demand.size_effects[entry, 0, size]
                shelves.on_offer[shelf, size] += attraction
                if made[style, size]:
                    shelves.made[shelf, size] += attraction
            for cell in range(cells.starts[row], cells.starts[row + 1]):
                stocked = cells.size[cell]
                attraction = level * demand.size_effects[entry, 0, stocked]
                shelves.in_stock[shelf, stocked] += attraction * time[cell]
                if time[cell] > 0 and not made[style, stocked]:
                    shelves.made[shelf, stocked] += attraction


@kernel
def _add_flows(
    series: Series,
    cells: StockCells,
    time: Singles,
    made: Bools,
    demand: BlockDemand,
    shelves: ShelfFlows,
    run: SizeRun,
    unmet: Floats,
) -> None:
    """Adds the block's rows to their `shelves`, and fills in the demand that was `unmet` by row and size."""
    sizes = made.shape[1]
    for each in range(len(series.style)):
        style = series.style[each]
        for row in range(series.starts[each], series.starts[each + 1]):
            shelf, level, entry = series.shelf[row], demand.level[row], demand.effects_of_row[row]
            for cell in range(cells.starts[row], cells.starts[row + 1]):
                run.time[cells.size[cell]] = time[cell]
            for size in range(sizes):
                shoppers = level * demand.size_effects[entry, 0, size] * shelves.shoppers[shelf, size]
                is_made = made[style, size] or run.time[size] > 0
                run.own[size], run.not_made[size] = (shoppers, 0.0) if is_made else (0.0, shoppers)
            for size in range(sizes):
                if run.own[size]:
                    unmet[row, size] = _add_size(demand, shelves, run, shelf, size)
            for cell in range(cells.starts[row], cells.starts[row + 1]):
                run.time[cells.size[cell]] = 0


@inlined
def _add_size(demand: BlockDemand, shelves: ShelfFlows, run: SizeRun, shelf: int, size: int) -> float:
    link_below, link_above, time = demand.half_link[size - 1], demand.half_link[size], run.time[size]
    wanted = run.own[size] + demand.beta_up * link_below * run.not_made[size - 1]
    wanted += demand.beta_down * link_above * run.not_made[size + 1]
    looking = run.own[size] * shelves.diversion[shelf, size]
    sized_up = demand.beta_up * link_above * looking * _time_alone(run.time[size + 1], time)
    sized_down = demand.beta_down * link_below * looking * _time_alone(run.time[size - 1], time)
    unmet = max(0.0, wanted * (1 - time) - sized_up - sized_down)
    shelves.bought[shelf, size] += wanted * time
    shelves.sized_up[shelf, size] += sized_up
    shelves.sized_down[shelf, size] += sized_down
    shelves.unmet[shelf, size] += unmet
    return unmet


@inlined
def _time_alone(time: float, other: float) -> float:
    """How long a size is in stock without the other, if each sells out at an independent, even time."""
    together = (min(time, other) + 2 * time * other) * (1 / 3)
    return max(0.0, time - together)
