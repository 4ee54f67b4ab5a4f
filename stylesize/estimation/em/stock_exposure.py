"""How long each size was there to be bought: from opening counts, or from days in stock.

Each reading says what to expect before the period starts (`out_share`, `information`), and how far the sales
then were from it (`observe`). Keeping the first free of the period's own sales keeps the estimate unbiased.

With counts, a size that opened empty and sold later counts toward popularity if a receipt or count covers it,
and never toward the curve or β: it may be on record only because it sold. With days in stock it counts in
full.
"""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.estimation.em.censored_poisson import StockLevels, sell_out
from stylesize.estimation.evidence.panel import Panel, ShelfBlock
from stylesize.estimation.evidence.stock_records import Deliveries, Singles, store_blocks, time_in_stock
from stylesize.history import RangeHistory

_DEPTH_CLASSES = 6  # never in stock, delivered, and opening stocks of 1, 2, 3 and more


@dataclass(frozen=True, eq=False)
class Rates:
    """Expected demand over a whole period: from a size's own shoppers, and with its neighbours' too."""

    own: Singles
    total: Singles
    beta_up: float
    beta_down: float
    after_delivery: float


@dataclass(frozen=True, eq=False)
class Observed:
    """`residual` is sales less their expectation, given the time in stock: the score of the log rate.

    `late_sold` and `late_expected`, by row, are of the sizes that opened empty and then had a delivery.
    """

    residual: Singles
    log_likelihood: float
    late_sold: Singles | float = 0.0
    late_expected: Singles | float = 0.0


class CountedStock:
    """Sales up to the opening count are demand censored at that count, whatever was delivered later."""

    def __init__(self, block: ShelfBlock, opening: Ints, sold: Ints, late: "LateStock | None" = None) -> None:
        stock, units = np.maximum(block.cells(opening, np.int32), 0), block.cells(sold, np.int32)
        self._depths = StockLevels.of(stock)
        self._depths_by_size = [self._depths[size] for size in range(len(stock))]
        lasted = units < stock
        self._lasted = lasted.astype(np.float32)
        self._sold = (units * lasted).astype(np.float32)
        self._sales = np.flatnonzero(self._sold > 0)
        self._sellouts = np.flatnonzero(~lasted & (stock > 0))
        self._sellout_stock = stock.ravel()[self._sellouts].astype(float)
        self._late = late

    def out_share(self, size: int, rate: Singles, after_delivery: float) -> Singles:
        """By row, the share of the period that this size is expected to be out, at this rate of demand."""
        out = self._depths_by_size[size].out_share(rate)
        if self._late is not None:
            refill = self._late.refills[size]
            out[refill.rows] = refill.out_share(rate[refill.rows], after_delivery)
        return out

    def information(self, rate: Singles) -> Singles:
        """Each cell's Fisher information on its log rate, over the rate."""
        return self._depths.information(rate)

    def observe(self, rates: Rates) -> Observed:
        """Set the sales against these rates."""
        rate = rates.total.ravel()
        expected = rates.total * self._lasted
        residual = self._sold - expected
        until = sell_out(self._sellout_stock, rate[self._sellouts])
        residual.ravel()[self._sellouts] = self._sellout_stock - rate[self._sellouts] * until.time_in_stock
        sales = self._sold.ravel()[self._sales] @ np.log(rate[self._sales])
        likelihood = float(sales) - float(expected.sum()) + float(until.log_probability.sum())
        if self._late is None:
            return Observed(residual, likelihood)
        return Observed(residual, likelihood, self._late.sold, self._late.expected_sales(rates))

    def time_in_stock(self, rates: Rates) -> Singles:
        """The expected share of the period, given the sales."""
        time = self._lasted.copy()
        rate = rates.total.ravel()[self._sellouts]
        time.ravel()[self._sellouts] = sell_out(self._sellout_stock, rate).time_in_stock
        if self._late is None:
            return time
        for size, refill in enumerate(self._late.refills):
            first = time[size, refill.rows]
            second = _time_after(refill.topped_up, rates.total[size, refill.rows], rates.after_delivery)
            time[size, refill.rows] = np.maximum(first, np.minimum(first, 1 - rates.after_delivery) + second)
        return time


@dataclass(frozen=True, eq=False)
class Refill:
    """The rows in which one size had a delivery, with its stock at the opening and with the delivery."""

    rows: Ints
    opening: StockLevels
    topped_up: StockLevels

    def out_share(self, rate: Singles, after_delivery: float) -> Singles:
        """The expected share of the period with no stock, before and after the delivery."""
        before = self.opening.out_share(rate * (1 - after_delivery))
        after = self.topped_up.out_share(rate * after_delivery)
        return (1 - after_delivery) * before + after_delivery * after


class LateStock:
    """Deliveries during the period. All are taken to come at one time, which the sales after them reveal.

    `sold`, by row, is of the sizes that opened empty. It is censored at the deepest stock that the store ever
    opened with (`deepest`, by store). More than that, delivered and sold at once, is a bulk order: read as
    shoppers, 75 pairs for a team would make the style's other sizes seem to sell far too slowly.
    """

    def __init__(
        self, block: ShelfBlock, history: RangeHistory, delivered: Deliveries, deepest: Ints
    ) -> None:
        assert history.opening is not None
        stock = np.maximum(block.cells(history.opening, np.int32), 0)
        units = block.cells(delivered.units, np.int32)
        self.refills = []
        for opening, added in zip(stock, units, strict=True):
            rows = np.flatnonzero(added)
            self.refills.append(
                Refill(rows, StockLevels.of(opening[rows]), StockLevels.of((opening + added)[rows]))
            )
        opened_empty = (units > 0) & (stock == 0) & block.cells(delivered.recorded, bool)
        shelved = np.minimum(units, deepest[history.store[block.rows]]) * opened_empty
        self.sold = np.minimum(block.cells(history.sold, np.int32), shelved).sum(axis=0).astype(np.float32)
        self._cells = np.nonzero(opened_empty)
        self._shelved = StockLevels.of(shelved[self._cells])

    def expected_sales(self, rates: Rates) -> Singles:
        """By row, what `sold` should be at these rates."""
        rate, (_, row) = rates.total[self._cells], self._cells
        sales = rate * _time_after(self._shelved, rate, rates.after_delivery)
        return np.bincount(row, sales, len(self.sold)).astype(np.float32)


def _time_after(stock: StockLevels, rate: Singles, after_delivery: float) -> Singles:
    """The expected share of the whole period that this stock lasts, from the delivery on."""
    return after_delivery * (1 - stock.out_share(rate * after_delivery))


class TimedStock:
    """Time in stock is given: from the period's start for a size that opened in stock, else to its end."""

    def __init__(
        self, time: Singles, sold: Singles, opened: Bools, usual: Singles, half_link: Singles
    ) -> None:
        self._time, self._usual, self._sold = time, usual, sold * (time > 0)
        start = np.where(opened, 0, 1 - time)
        end = start + time
        together = np.maximum(0, np.minimum(end[1:], end[:-1]) - np.maximum(start[1:], start[:-1]))
        self._alone_above = half_link * np.maximum(0, time[1:] - together)
        self._alone_below = half_link * np.maximum(0, time[:-1] - together)

    def out_share(self, size: int, rate: Singles, after_delivery: float) -> Singles:
        """By row, the time out that is usual for this size and opening stock."""
        return 1 - self._usual[size]

    def information(self, rate: Singles) -> Singles:
        """Each cell's Fisher information on its log rate, over the rate."""
        return self._usual

    def observe(self, rates: Rates) -> Observed:
        """Set the sales against these rates, over the time that each size was there."""
        expected = rates.own * self._time
        expected[1:] += rates.beta_up * rates.own[:-1] * self._alone_above
        expected[:-1] += rates.beta_down * rates.own[1:] * self._alone_below
        likelihood = (self._sold * np.log(expected + (expected == 0)) - expected).sum()
        return Observed(self._sold - expected, float(likelihood))

    def time_in_stock(self, rates: Rates) -> Singles:
        """As recorded."""
        return self._time


Stock = CountedStock | TimedStock


def stock_of(panel: Panel) -> list[Stock]:
    """One reading per block. Days in stock are used where most stocked sizes have them."""
    history = panel.history
    given = history.in_stock_share
    if history.opening is None or (given is not None and _mostly_given(given, history.opened_in_stock)):
        return _timed_stock(panel)
    parts = [each for block in store_blocks(history) if (each := block.deliveries)]
    if not parts:
        return [CountedStock(block, history.opening, history.sold) for block in panel.blocks]
    delivered = Deliveries(
        np.vstack([each.units for each in parts]), np.vstack([each.recorded for each in parts])
    )
    deepest = np.ones(panel.stores, int)
    np.maximum.at(deepest, history.store, history.opening.max(axis=1).astype(int))
    return [
        CountedStock(block, history.opening, history.sold, LateStock(block, history, delivered, deepest))
        for block in panel.blocks
    ]


def _mostly_given(values: np.ndarray, where: Bools) -> bool:
    return bool(2 * (np.isnan(values) & where).sum() <= where.sum())


def _timed_stock(panel: Panel) -> list[Stock]:
    history = panel.history
    time = time_in_stock(history)
    opened = time > 0 if history.opening is None else history.opened_in_stock
    depth = opened if history.opening is None else np.clip(history.opening, 0, _DEPTH_CLASSES - 2)
    kind = (depth + np.int8(1)) * (time > 0) + _DEPTH_CLASSES * np.arange(panel.sizes, dtype=np.int32)
    usual = (np.bincount(kind.ravel(), time.ravel()) / np.maximum(np.bincount(kind.ravel()), 1)).astype(
        np.float32
    )[kind]
    return [
        TimedStock(
            block.cells(time),
            block.cells(history.sold),
            block.cells(opened, bool),
            block.cells(usual),
            panel.half_link,
        )
        for block in panel.blocks
    ]
