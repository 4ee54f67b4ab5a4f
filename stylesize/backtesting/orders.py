"""Backtesting the chain's order: the one that Buy would have given, beside the spreadsheet rules'.

Each starts from empty shelves, and sells against the units that really sold, at the prices really paid.
Where stock records show that a size was missing, the sales that this hid are added, at the rate of those same
weeks. Otherwise an order would be marked down for buying the very sizes that the stores lacked.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from stylesize import workflows
from stylesize.arrays import Floats, Ints
from stylesize.backtesting.cuts import Cut, first_days, laid_out, positions, rows_in, spread_cuts
from stylesize.backtesting.prices_paid import share_of_full_price
from stylesize.backtesting.results import CLEAR_BIAS, OURS, ForecastError, OrderBacktest, PastOrder, Scores
from stylesize.backtesting.selling import PlacedOrder, Refills, units_sold
from stylesize.backtesting.spreadsheet_rules import RateOfSaleRule, Spreadsheet, rules_for, spreadsheet_order
from stylesize.chain.buying import Buy, BuyTerms
from stylesize.choice import stores_of, weekly_demand
from stylesize.estimation import FitOptions, Step
from stylesize.estimation.evidence.filters import at_any_price
from stylesize.estimation.options import DEFAULTS
from stylesize.forecasting import fit
from stylesize.forecasting.shelf_time import hidden_sales
from stylesize.forecasting.tables import total_demand
from stylesize.history import History, RangeHistory
from stylesize.intervals import Interval
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market, Model
from stylesize.parallel.tasks import Progress
from stylesize.parallel.workers import ONE_BY_ONE, Workers
from stylesize.range_forecast import aligned
from stylesize.settings import USUAL_DATES
from stylesize.whatif import Pricing
from stylesize.workflows import Basis

_YEAR = 364  # days, in whole weeks


@dataclass(frozen=True)
class BacktestSettings:
    """Styles that lack a price or a cost, even with the `pricing`, are left out."""

    terms: BuyTerms
    dates: int = USUAL_DATES
    seed: int = 0
    options: FitOptions = DEFAULTS
    pricing: Pricing = field(default_factory=Pricing)


def backtest_orders(
    history: History,
    settings: BacktestSettings,
    progress: Progress | None = None,
    workers: Workers = ONE_BY_ONE,
) -> OrderBacktest:
    """A rolling-origin backtest: estimate, forecast and buy afresh on each past date, and score the orders.

    The dates are independent, so the `workers` take them side by side.
    """
    history = _within_filters(history, settings.options)
    cuts = spread_cuts(history, settings.terms.weeks, settings.dates, settings.terms.lead_weeks)
    on_date = partial(_orders_on, settings=settings, rules=rules_for(history), progress=workers.relay())
    by_date = workers.each([partial(on_date, cut) for cut in cuts], history)
    orders, unpriced = list[PastOrder](), set[str]()
    for done, cut in enumerate(cuts):
        if progress:
            progress(done, len(cuts), f"Ordering as on {cut.name}")
        scored, left_out = next(by_date)
        orders += scored
        unpriced |= left_out
    if not orders:
        raise InputError(
            "No order can be backtested, as no style that sold before those dates has both a price and a "
            "cost. Give the prices, and the costs or a markup."
        )
    return OrderBacktest(
        tuple(orders),
        history.ranges[0].currency,
        (*_on_unpriced(unpriced), *_on_unknown_season(history, cuts, orders)),
        stocking=settings.terms.stocking,
        knows_prices_paid=any(each.paid is not None for each in history.ranges),
    )


def _orders_on(
    cut: Cut,
    history: History,
    *,
    settings: BacktestSettings,
    rules: Sequence[RateOfSaleRule],
    progress: Callable[[Step], None] | None,
) -> tuple[list[PastOrder], set[str]]:
    """Each range's order on one date, and the styles left out for want of a price or a cost."""
    past, orders, unpriced = cut.known(history), list[PastOrder](), set[str]()
    markets = tuple(_with_money(_fitted(past, settings.options, progress), settings.pricing, unpriced))
    if not markets:
        return orders, unpriced
    basis = Basis(Model(markets), pricing=settings.pricing)
    terms = replace(settings.terms, weeks=cut.weeks, lead_weeks=cut.lead_weeks)
    buy = workflows.buy(basis, terms, net_of_stock=False, seed=settings.seed)
    for fitted in markets:
        ahead = basis.ahead(basis.priced(fitted), cut.weeks, cut.lead_weeks)
        followed = _WhatFollowed(history.range(fitted.name), cut, ahead, terms, settings.seed)
        orders.append(_scored(buy, Spreadsheet(past.range(fitted.name), cut.today), rules, followed))
    return orders, unpriced


@dataclass(frozen=True, eq=False)
class _WhatFollowed:
    """One range's weeks after a cut, laid out by the stores and styles of the `market` that was forecast.

    Demand is periods by places by styles by sizes, where a pooled chain is one place.
    """

    whole: RangeHistory
    cut: Cut
    market: Market
    terms: BuyTerms
    seed: int

    @cached_property
    def stores(self) -> tuple[str, ...]:
        """Those that were bought for."""
        return tuple(store.name for store in self.market.stores) or self.whole.stores[:1]

    @cached_property
    def recorded(self) -> Ints:
        """The units that really sold."""
        return self._laid_out(self.whole.sold)

    @cached_property
    def demand(self) -> Ints:
        """With the hidden sales. They are drawn once, as the recorded ones were, and meet every order."""
        if not self.whole.has_stock:
            return self.recorded
        rows, rng = rows_in(self.whole, self._periods), np.random.default_rng([self.seed, self.cut.today])
        wanted = self.whole.sold.copy()
        wanted[rows] += rng.poisson(np.maximum(hidden_sales(self.whole, self.market)[rows], 0))
        return self._laid_out(wanted)

    @cached_property
    def price_paid(self) -> Floats:
        """Periods by styles."""
        styles = positions(self.market.styles, self.whole.styles)
        return self.market.price * share_of_full_price(self.whole)[np.ix_(self._periods, styles)]

    @property
    def period_weeks(self) -> float:
        """The mean length of the horizon's periods."""
        return self.cut.weeks / max(len(self._periods), 1)

    def profit(self, order: PlacedOrder, sold: Ints) -> float:
        """For the units `sold`, periods by styles."""
        bought = order.units.sum(axis=1)
        left_over = bought - sold.sum(axis=0)
        takings = (self.price_paid * sold).sum()
        return float(takings + self.market.cost @ (self.terms.leftover_value * left_over - bought))

    @cached_property
    def _periods(self) -> Ints:
        return self.cut.periods_within(self.whole)

    def _laid_out(self, by_row: Ints) -> Ints:
        # A store that opened after the cut was not bought for.
        was_known = positions(self.whole.stores, self.stores)[self.whole.store] >= 0
        stores = None if self.terms.stocking == "pooled" else self.stores
        return laid_out(self.whole, by_row * was_known[:, None], self._periods, stores, self.market.styles)


def _scored(
    buy: Buy, sheet: Spreadsheet, rules: Sequence[RateOfSaleRule], followed: _WhatFollowed
) -> PastOrder:
    market, terms, past = followed.market, buy.terms, sheet.past
    labels = (past.stores, followed.stores), (past.styles, market.styles)
    forecasts = {rule.name: terms.weeks * aligned(sheet.weekly_demand(rule), *labels) for rule in rules}
    orders = {
        name: PlacedOrder.of(spreadsheet_order(demand, terms), demand, terms)
        for name, demand in forecasts.items()
    }
    forecasts, orders = {OURS: terms.weeks * weekly_demand(market), **forecasts}, _ours(buy, market) | orders
    refills = None
    if terms.stocking == "refilled":
        consensus = sum(forecasts.values(), np.zeros(1)) / len(forecasts) / terms.weeks
        refills = Refills(consensus, terms.refill_weeks, followed.period_weeks)

    def scores(sold: dict[str, Ints]) -> Scores:
        profits = {name: followed.profit(order, sold[name]) for name, order in orders.items()}
        return Scores(profits.pop(OURS), profits)

    sold = {name: units_sold(order, followed.demand, refills) for name, order in orders.items()}
    on_record, hidden = sold, int(followed.demand.sum() - followed.recorded.sum())
    if hidden:
        on_record = {name: units_sold(order, followed.recorded, refills) for name, order in orders.items()}
    totals, actual = buy.by_range.get(market.name), followed.demand.sum(axis=(0, 1))
    return PastOrder(
        size_range=market.name,
        date=followed.cut.name,
        weeks=terms.weeks,
        units=int(orders[OURS].units.sum()),
        expected_profit=totals.added_profit if totals else Interval(0.0, 0.0, 0.0),
        earned=scores(sold),
        on_recorded_sales=scores(on_record),
        forecast=Interval(*total_demand(market, terms.weeks)),
        sold=int(followed.recorded.sum()),
        hidden=hidden,
        markdowns=float(((market.price - followed.price_paid) * sold[OURS]).sum()),
        errors={name: ForecastError.of(demand.sum(axis=0), actual) for name, demand in forecasts.items()},
    )


def _ours(buy: Buy, market: Market) -> dict[str, PlacedOrder]:
    """From the buy's own tables, so that what is scored is what a planner would have sent."""

    def as_array(table: pd.DataFrame, **axes: Sequence[str]) -> Ints:
        lines = table[table["range"] == market.name]
        units = np.zeros(tuple(map(len, axes.values())), np.int64)
        cells = tuple(positions(lines[column], names) for column, names in axes.items())
        np.add.at(units, cells, lines["units"].to_numpy(np.int64))
        return units

    stores = [store.name for store in stores_of(market)]
    units = as_array(buy.lines, style=market.styles, size=market.sizes)
    shipments = as_array(buy.shipments, store=stores, style=market.styles, size=market.sizes)
    return {OURS: PlacedOrder.of(units, shipments, buy.terms)}


def _within_filters(history: History, options: FitOptions) -> History:
    """Dates and stores that the estimate leaves out are left out of the score too."""
    cut = (at_any_price(each, options) for each in history.ranges)
    if not (ranges := tuple(each for each in cut if each.sold.any())):
        raise InputError("The estimate's filters leave no sales to backtest. Widen them.")
    return History(ranges, history.sources)


def _fitted(
    past: History, options: FitOptions, progress: Callable[[Step], None] | None
) -> tuple[Market, ...]:
    if not past.ranges:
        return ()
    known = set(past.styles)
    shifts: dict[str, Any] = {
        name: [each for each in getattr(options, name) if each in known]
        for name in ("runs_small", "runs_large")
    }
    unfiltered = replace(options, first_period=None, last_period=None, stores=(), without_stores=())
    return fit(past, replace(unfiltered, **shifts), progress=progress).model.ranges


def _with_money(markets: Sequence[Market], pricing: Pricing, unpriced: set[str]) -> Iterator[Market]:
    """With only the styles that have a price and a cost. It adds the others to `unpriced`."""
    for market in markets:
        priced = pricing.filled_in(market)
        lacks_money = np.isnan(priced.price + priced.cost)
        unpriced.update(market.styles[j] for j in np.flatnonzero(lacks_money))
        if not lacks_money.all():
            yield market.with_styles(np.flatnonzero(~lacks_money)) if lacks_money.any() else market


def _on_unpriced(styles: set[str]) -> tuple[Note, ...]:
    text = f"Styles with no price or no cost are left out of every order: {listing(sorted(styles), 3)}."
    return (Note("warning", text),) if styles else ()


def _on_unknown_season(history: History, cuts: Sequence[Cut], orders: Sequence[PastOrder]) -> Iterator[Note]:
    """The likeliest cause of a forecast that runs high or low throughout."""
    first_day = min(first_days(each)[0] for each in history.ranges)
    bias = ForecastError.total([order.errors[OURS] for order in orders]).bias
    if abs(bias) > CLEAR_BIAS and all(cut.today - first_day < _YEAR for cut in cuts):
        yield Note(
            "warning",
            f"The forecast ran {abs(bias):.0%} {'high' if bias > 0 else 'low'}. With under a year of sales "
            "before each date, it could not know the season. Load earlier sales, or set a lift for the "
            "weeks that you buy for.",
        )
