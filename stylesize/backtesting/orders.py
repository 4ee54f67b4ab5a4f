"""Backtesting one order for the whole horizon, ours beside the spreadsheet rules'.

Each starts from empty shelves, and sells against the units that really sold by store, style and size.
Where stock records show that a size was missing, the sales that this hid are added, at the rate of those same
weeks. Otherwise an order would be marked down for buying the very sizes that the stores lacked.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import pdtr, pdtrc

from stylesize.arrays import Floats
from stylesize.backtesting.dates import OrderDate, known_before, order_dates
from stylesize.backtesting.results import OrderBacktest, PastOrder, Promise, Scores
from stylesize.backtesting.spreadsheet_rules import rule_orders
from stylesize.chain import Allocation, ChainProblem, allocate_ranges
from stylesize.estimation import FitOptions
from stylesize.estimation.evidence.filters import at_any_price
from stylesize.estimation.options import DEFAULTS
from stylesize.forecasting import fit, weeks_ahead
from stylesize.forecasting.shelf_time import hidden_sales
from stylesize.forecasting.tables import total_demand
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.range_forecast import aligned

USUAL_DATES = 9


@dataclass(frozen=True, kw_only=True)
class BacktestSettings:
    """`priced` fills in prices and costs. Styles that still lack one are left out."""

    weeks: float
    leftover_value: float = 0.0
    dates: int = USUAL_DATES
    seed: int = 0
    options: FitOptions = DEFAULTS
    priced: Callable[[Market], Market] = lambda market: market


def backtest_orders(
    history: History, settings: BacktestSettings, progress: Callable[[int, int, str], None] = lambda *_: None
) -> OrderBacktest:
    history = _within_filters(history, settings.options)
    dates, orders, unpriced = order_dates(history, settings.weeks, settings.dates), [], set()
    for done, when in enumerate(dates):
        progress(done, len(dates), f"Ordering as on {when.name}")
        past = known_before(history, when.first)
        markets = [settings.priced(market) for market in _fitted(past, settings.options)]
        unpriced |= {market.styles[j] for market in markets for j in np.flatnonzero(_lacks_money(market))}
        for allocation in allocate_ranges(_problems(markets, when, settings), seed=settings.seed):
            name = allocation.problem.market.name
            orders.append(_scored(allocation, past.range(name), history.range(name), when))
    if not orders:
        raise InputError(
            "No order can be backtested, as no style that sold before those dates has both a price and a "
            "cost. Give the prices, and the costs or a markup."
        )
    return OrderBacktest(tuple(orders), history.ranges[0].currency, _on_unpriced(unpriced))


def _within_filters(history: History, options: FitOptions) -> History:
    """Dates and stores that the estimate leaves out are left out of the score too."""
    cut = (at_any_price(each, options) for each in history.ranges)
    if not (ranges := tuple(each for each in cut if each.sold.any())):
        raise InputError("The estimate's filters leave no sales to backtest. Widen them.")
    return History(ranges, history.sources)


def _fitted(past: History, options: FitOptions) -> tuple[Market, ...]:
    if not past.ranges:
        return ()
    known = set(past.styles)
    shifts: dict[str, Any] = {
        name: [each for each in getattr(options, name) if each in known]
        for name in ("runs_small", "runs_large")
    }
    unfiltered = replace(options, first_period=None, last_period=None, stores=(), without_stores=())
    return fit(past, replace(unfiltered, **shifts)).model.ranges


def _lacks_money(market: Market) -> np.ndarray:
    return np.isnan(market.price + market.cost)


def _problems(markets: list[Market], when: OrderDate, settings: BacktestSettings) -> Iterator[ChainProblem]:
    for market in markets:
        if (rows := np.flatnonzero(~_lacks_money(market))).size:
            ahead = weeks_ahead(market.with_styles(rows), when.weeks)
            yield ChainProblem(ahead, when.weeks, leftover_value=settings.leftover_value)


def _scored(allocation: Allocation, past: RangeHistory, whole: RangeHistory, when: OrderDate) -> PastOrder:
    problem, market, rows = (
        allocation.problem,
        allocation.problem.market,
        when.periods_of(whole)[whole.period],
    )

    def as_planned(values: Floats, labels: RangeHistory) -> Floats:
        return aligned(values, (labels.stores, allocation.stores), (labels.styles, market.styles))

    def summed(values: np.ndarray) -> Floats:
        sums = np.zeros((len(whole.stores), len(whole.styles), *values.shape[1:]))
        np.add.at(sums, (whole.store[rows], whole.style[rows]), values[rows])
        return as_planned(sums, whole)

    sold, hidden, profit = summed(whole.sold), summed(hidden_sales(whole, market)), allocation.total.profit
    orders = {name: as_planned(units, past) for name, units in rule_orders(past, when).items()}

    def scores(unseen: Floats) -> Scores:
        earned = partial(_earned, problem, sold, unseen)
        return Scores(earned(allocation.units), {name: earned(units) for name, units in orders.items()})

    earned = scores(hidden)
    return PastOrder(
        size_range=market.name,
        date=when.name,
        weeks=when.weeks,
        units=allocation.total.units,
        promised=Promise(profit.mean, profit.low, profit.high),
        earned=earned,
        on_recorded_sales=scores(0 * hidden) if hidden.any() else earned,
        forecast=Promise(*total_demand(market, when.weeks)),
        sold=int(sold.sum()),
        hidden=float(hidden.sum()),
    )


def _earned(problem: ChainProblem, recorded: Floats, hidden: Floats, units: np.ndarray) -> float:
    """What the recorded sales leave of the order meets Poisson demand with the `hidden` mean."""
    sold, market = np.minimum(units, recorded).astype(float), problem.market
    more = (units > recorded) & (hidden > 0)
    spare, mean = (units - recorded)[more], hidden[more]
    sold[more] += mean * pdtr(spare - 1, mean) + spare * pdtrc(spare, mean)
    bought, sold = units.sum(axis=(0, 2)), sold.sum(axis=(0, 2))
    return float(market.price @ sold + market.cost @ (problem.leftover_value * (bought - sold) - bought))


def _on_unpriced(styles: set[str]) -> tuple[Note, ...]:
    text = f"Styles with no price or no cost are left out of every order: {listing(sorted(styles), 3)}."
    return (Note("warning", text),) if styles else ()
