"""The backtests. Keywords are the command's flags."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, overload

import numpy as np
import pandas as pd

from stylesize.api.inputs import FilePath, pricing_from, read_options
from stylesize.api.results import summary
from stylesize.backtesting.orders import BacktestSettings, backtest_orders
from stylesize.backtesting.results import OrderBacktest
from stylesize.backtesting.weekly import WeeklyBacktest, backtest_weeks
from stylesize.chain.buying import BuyTerms
from stylesize.estimation.options import DEFAULTS, FitOptions
from stylesize.history import History
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress
from stylesize.parallel.workers import hired
from stylesize.reading import QUESTIONS, ReadOptions, read_history
from stylesize.reading.files.sources import AnySource, Sources
from stylesize.reports.backtest import one_order
from stylesize.reports.backtest import weekly as weekly_report
from stylesize.reports.words import counted, percent
from stylesize.settings import MOST_DATES, USUAL_DATES, Stocking
from stylesize.whatif import Pricing

_STOCK_FILES = ("warehouse", "on_order", "in_transit")


@dataclass(frozen=True, eq=False, repr=False)
class PastOrders:
    """The orders that Buy would have given, scored. `_backtest` is internal."""

    _backtest: OrderBacktest

    @property
    def orders(self) -> pd.DataFrame:
        """A row for each range and date."""
        return one_order.order_frame(self._backtest)

    @property
    def methods(self) -> pd.DataFrame:
        """A row for StyleSize and for each rule: what it `earned`, and its forecast's `wape` and `bias`."""
        return one_order.method_frame(self._backtest)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._backtest.notes

    def __repr__(self) -> str:
        findings = one_order.findings(self._backtest)
        return summary("\n".join(finding.answer for finding in findings), self.notes)


@dataclass(frozen=True, eq=False, repr=False)
class PastSeasons:
    """Past seasons, replenished week by week. `_backtest` is internal."""

    _backtest: WeeklyBacktest

    @property
    def seasons(self) -> pd.DataFrame:
        """A row for each `range` and `season`, with each policy's revenue."""
        return self._backtest.by_season.rename_axis(columns=None).reset_index()

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._backtest.notes

    def __repr__(self) -> str:
        return summary(weekly_report.backtest_finding(self._backtest).answer, self.notes)


@overload
def backtest(
    history: History | Sources, weeks: float = 8, *, weekly: Literal[True], **flags: Any
) -> PastSeasons: ...
@overload
def backtest(
    history: History | Sources, weeks: float = 8, *, weekly: Literal[False] = False, **flags: Any
) -> PastOrders: ...
def backtest(
    history: History | Sources,
    weeks: float = 8,
    *,
    weekly: bool = False,
    dates: int = USUAL_DATES,
    leftover_value: float = 0.0,
    lead_weeks: float = 0.0,
    stocking: Stocking = "pooled",
    refill_weeks: float = 2.0,
    sell_through: float = 0.0,
    minimum: int = 0,
    multiple: int = 1,
    case_pack: int = 1,
    transfer_cost: float | None = None,
    range: str | None = None,
    prices: AnySource | Pricing | None = None,
    markup: float | None = None,
    seed: int = 0,
    fit_options: FitOptions = DEFAULTS,
    mapping: ReadOptions | FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
    **reading: Any,
) -> PastOrders | PastSeasons:
    """Go back to earlier dates, buy for `weeks` on what was known then, and score it on what followed.

    `history` may be the tables or paths that `read_history` takes. The terms are those of `buy`, and the
    rivals are a planner's rate-of-sale rules. With `weekly`, it scores seasons of replenishment instead.

    >>> import stylesize as ss
    >>> history = ss.generate_history(ss.synthetic_market(styles=4, stores=3), weeks=18).history
    >>> past = ss.backtest(history, weeks=4, dates=2, leftover_value=0.5)
    >>> past.orders[["range", "date", "units", "expected_profit", "earned", "wape", "bias"]].shape
    (2, 7)
    """
    terms = BuyTerms(
        weeks,
        lead_weeks=lead_weeks,
        leftover_value=leftover_value,
        stocking=stocking,
        refill_weeks=refill_weeks,
        least_sell_through=sell_through,
        style_minimum=minimum,
        multiple=multiple,
        carton_size=case_pack,
    )
    _require_one_kind(terms, weekly, transfer_cost)
    if not (1 <= dates <= MOST_DATES and dates == int(dates)):
        raise InputError(
            f"A backtest cannot have {dates:g} dates. Give a whole number from 1 to {MOST_DATES}."
        )
    if unknown := [key for key in reading if key not in (*QUESTIONS, *_STOCK_FILES)]:
        raise TypeError(f"backtest() has no keyword {listing(unknown)}")
    options = read_options(mapping, {key: reading.get(key) for key in QUESTIONS})
    if not isinstance(history, History):
        history = read_history(history, options, **{key: reading.get(key) for key in _STOCK_FILES})
    if isinstance(prices, Pricing):
        pricing, on_prices = replace(prices, markup=markup or prices.markup), tuple[Note, ...]()
    else:
        pricing, on_prices = pricing_from(prices, markup, history.ranges, options)
    notes = (*(note for note in history.notes if note.kind == "warning"), *on_prices)
    if range:
        history = replace(history, ranges=(history.range(range),))
    if weekly:
        seasons = backtest_weeks(
            history,
            weeks,
            prices=pricing.prices,
            transfer_cost=transfer_cost,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            cancelled=cancelled,
        )
        return PastSeasons(replace(seasons, notes=(*seasons.notes, *notes)))
    settings = BacktestSettings(terms, int(dates), seed, fit_options, pricing)
    with hired(workers, scheduler, cancelled) as team:
        found = backtest_orders(history, settings, progress, team)
    return PastOrders(replace(found, notes=(*found.notes, *_on_markup(history, pricing), *notes)))


def _require_one_kind(terms: BuyTerms, weekly: bool, transfer_cost: float | None) -> None:
    if transfer_cost is not None and not weekly:
        raise InputError("--transfer-cost is for the backtest of weekly shipments. Add --weekly.")
    if weekly and terms != BuyTerms(terms.weeks, leftover_value=terms.leftover_value):
        raise InputError("A lead time, stocking and a supplier's terms are for an order. Leave out --weekly.")


def _on_markup(history: History, pricing: Pricing) -> Iterator[Note]:
    uncosted = [
        style
        for each in history.ranges
        for style, cost in zip(each.styles, each.cost, strict=True)
        if np.isnan(cost) and style not in pricing.costs
    ]
    if uncosted and pricing.markup is not None:
        markup, styles = percent(pricing.markup), counted(len(uncosted), "style")
        yield Note("assumption", f"A markup of {markup} stands in for the cost of {styles}.")
