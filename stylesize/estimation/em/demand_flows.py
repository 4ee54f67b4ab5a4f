"""Where each size's demand went, given how long each size was in stock."""

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation.em.expectation import Demand, no_purchase_probability
from stylesize.estimation.evidence.panel import Panel, ShelfBlock, with_unmade_neighbours
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.estimation.results import DemandFlows, LostSales


class FlowTally:
    """Adds up the blocks. Demand is what a size would have sold with the shelf's styles complete.

    A shopper who finds her size gone takes the next one, another style, or nothing. Those who take another
    style are the extra sales of the styles in stock, set against the missing styles in proportion. A shopper
    whose size the style is not made in counts under the next size, if she would take it, and else not at all.
    """

    def __init__(self, panel: Panel, demand: Demand) -> None:
        self._panel, self._demand = panel, demand
        self._by_size = np.zeros((4, panel.sizes))
        self._lost_by_style = np.zeros((len(panel.history.styles), panel.sizes))
        self._lost_by_store = np.zeros((panel.stores, 3))  # units, those with a price, and their value
        self._price = np.nan_to_num(panel.history.price)

    def add(self, block: ShelfBlock, time: Singles) -> None:
        """`time` is the share of the period that each of the block's cells was in stock."""
        panel, demand = self._panel, self._demand
        made, level = np.maximum(block.style_cells(panel.history.made), time > 0), demand.level_by_size(block)
        curve = demand.curves[block.store].T
        complete = 1 / (1 + block.shelf_sums(made * level) / demand.visitors[block.shelves])
        diversion = np.maximum(1, no_purchase_probability(panel, block, demand, time) / complete)
        own = block.for_rows(curve * complete) * level
        wanted = with_unmade_neighbours(own, made, panel.half_link, demand.beta_up, demand.beta_down)
        bought = wanted * time
        up, down = self._next_size(own * (made > 0) * block.for_rows(diversion), time)
        unmet = np.maximum(0, wanted - bought - up - down)
        unmet_here, bought_here = block.shelf_sums(unmet), block.shelf_sums(bought)
        switched = np.minimum(unmet_here, bought_here * (diversion - 1))
        self._by_size += [each.sum(axis=1) for each in (bought_here, up, down, switched)]
        self._add_lost(block, unmet * block.for_rows(1 - switched / np.maximum(unmet_here, 1e-30)))

    def flows(self) -> DemandFlows:
        """The totals of the blocks added so far."""
        history, lost = self._panel.history, self._lost_by_style
        priced = ~np.isnan(history.price)
        by_style = lost.sum(axis=1)
        by_store, priced_by_store, money_by_store = self._lost_by_store.T
        bought, up, down, switched = self._by_size
        return DemandFlows(
            bought,
            up,
            down,
            switched,
            _lost(history.sizes, lost.sum(axis=0), priced @ lost, self._price @ lost),
            _lost(history.styles, by_style, priced * by_style, self._price * by_style),
            _lost(history.stores, by_store, priced_by_store, money_by_store),
        )

    def _next_size(self, looking: Singles, time: Singles) -> tuple[Singles, Singles]:
        up, down, half = np.zeros_like(looking), np.zeros_like(looking), self._panel.half_link
        # For two sell-outs at independent, even times, this is how long both are in stock.
        together = (np.minimum(time[1:], time[:-1]) + 2 * time[1:] * time[:-1]) / 3
        up[:-1] = self._demand.beta_up * half * looking[:-1] * np.maximum(0, time[1:] - together)
        down[1:] = self._demand.beta_down * half * looking[1:] * np.maximum(0, time[:-1] - together)
        return up, down

    def _add_lost(self, block: ShelfBlock, lost: Singles) -> None:
        block.add_to_styles(self._lost_by_style, lost)
        units = lost.sum(axis=0, dtype=float)
        priced = ~np.isnan(self._panel.history.price[block.style])
        block.add_to_stores(
            self._lost_by_store, units * [np.ones(len(units)), priced, self._price[block.style]]
        )


def _lost(names: tuple[str, ...], units: Floats, priced_units: Floats, money: Floats) -> LostSales:
    """A loss that is all in styles with no price has no known value, rather than a value of 0."""
    return LostSales(names, units, np.where((units > 0) & (priced_units == 0), np.nan, money))
