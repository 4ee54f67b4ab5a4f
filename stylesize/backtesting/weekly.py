"""Backtest the planner's own past weeks, under our shipments and under weeks of cover.

What really sold is the demand. The files do not say what the warehouse had, so it gets a made-up buy: a fifth
more than each style went on to sell, missed by about 30% either way, and split by the sizes sold before.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.backtesting.weekly_policies import our_moves, weeks_of_cover
from stylesize.backtesting.weekly_season import WeeklyPolicy, WeeksSoFar, play, with_rows
from stylesize.estimation import fit_markets
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress, Tasks, run_jobs

OURS, WITH_TRANSFERS, CEILING = "StyleSize", "StyleSize with transfers", "One pooled stock"
COVERS = {f"{weeks} week{'s' * (weeks > 1)} of cover": weeks for weeks in (1, 2, 4, 6)}
_LEAST_PAST, _MOST_PAST = 4, 26  # periods
_LEAST_UNITS = 4  # in the last _LEAST_PAST periods, for a style to count as selling
_MOST_CELLS = 300_000  # stores × styles × sizes
_OVERBUY, _BUYING_ERROR = 1.2, 0.3


@dataclass(frozen=True, eq=False)
class WeeklyBacktest:
    """`takings` has a line for each range, season (its first period), policy and period: the `revenue`."""

    takings: pd.DataFrame
    currency: str | None
    notes: tuple[Note, ...]

    @property
    def totals(self) -> pd.Series:
        return self.takings.groupby("policy", sort=False)["revenue"].sum()

    @property
    def best_rule(self) -> str:
        return str(self.totals[list(COVERS)].idxmax())

    @property
    def by_season(self) -> pd.DataFrame:
        return self.takings.pivot_table("revenue", ["range", "season"], "policy", "sum", sort=False)


@dataclass(frozen=True, eq=False)
class _Season:
    """Some periods of a range, of which those from `origin` are backtested."""

    history: RangeHistory
    periods: range
    origin: int
    stores: Ints
    styles: Ints
    styles_left_out: int


def backtest_weeks(
    history: History,
    weeks: float,
    *,
    prices: Mapping[str, float] | None = None,
    transfer_cost: float | None = None,
    seasons: int = 3,
    seed: int = 0,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeeklyBacktest:
    """Backtest each range's last few `seasons` of so many `weeks`. `prices` stand in for the files' own."""
    found = {each.name: _seasons(_priced(each, prices or {}), weeks, seasons) for each in history.ranges}
    chosen = [season for each in found.values() for season in each]
    if not chosen:
        raise InputError(
            f"There is too little history to backtest {weeks:g} weeks. It needs {_LEAST_PAST} periods before "
            "them and two within them, and styles with a price that were selling. "
            "Give fewer weeks, or more history."
        )

    def job(tasks: Tasks) -> list[pd.DataFrame]:
        tasks.begin("Backtesting the weeks", 1.0)
        return tasks.map([partial(_backtested, each, transfer_cost, seed) for each in chosen], share=1)

    (tables,) = run_jobs([job], workers=None, scheduler=None, progress=progress, cancelled=cancelled)
    notes = []
    if left := [name for name, each in found.items() if not each]:
        notes.append(Note("info", f"Too little history, or no prices, to backtest {listing(left)}."))
    if cut := dict.fromkeys(each.history.name for each in chosen if each.styles_left_out):
        notes.append(
            Note("assumption", f"For speed, only the best-selling styles of {listing(cut)} are backtested.")
        )
    return WeeklyBacktest(pd.concat(tables, ignore_index=True), history.ranges[0].currency, tuple(notes))


def _priced(history: RangeHistory, prices: Mapping[str, float]) -> RangeHistory:
    price = [prices.get(style, own) for style, own in zip(history.styles, history.price, strict=True)]
    return replace(history, price=np.array(price))


def _seasons(history: RangeHistory, weeks: float, most: int) -> list[_Season]:
    """Back to back, ending with the history. Each has the stores and styles that were selling as it began."""
    length = round(7 * weeks / float(np.median(history.period_days)))
    origins = (
        range(len(history.periods) - length, _LEAST_PAST - 1, -length)[:most] if length > 1 else range(0)
    )
    seasons = []
    for origin in reversed(origins):
        lately = (
            history.sold.sum(axis=1) * (history.period < origin) * (history.period >= origin - _LEAST_PAST)
        )
        units = np.bincount(history.style, lately, len(history.styles)) * (history.price > 0)
        selling = np.argsort(-units, kind="stable")[: (units >= _LEAST_UNITS).sum()]
        styles = np.sort(selling[: max(1, _MOST_CELLS // (len(history.stores) * len(history.sizes)))])
        stores = np.unique(history.store[(lately > 0) & np.isin(history.style, styles)])
        if styles.size:
            periods = range(max(0, origin - _MOST_PAST), origin + length)
            seasons.append(_Season(history, periods, origin, stores, styles, len(selling) - len(styles)))
    return seasons


def _backtested(season: _Season, transfer_cost: float | None, seed: int) -> pd.DataFrame:
    history, past = season.history, season.origin - season.periods.start
    sold = _dense(season, history.sold)
    known, came = _at_the_start(season, sold[:past]), sold[past:]
    known = replace(
        known, warehouse=made_up_buy(known, came.sum(axis=(0, 1, 3)), np.random.default_rng(seed))
    )
    policies: dict[str, WeeklyPolicy] = {OURS: our_moves}
    if transfer_cost is not None:
        policies[WITH_TRANSFERS] = partial(our_moves, transfer_cost=transfer_cost)
    policies |= {name: partial(weeks_of_cover, cover=cover) for name, cover in COVERS.items()}
    takings = {
        name: play(policy, known, lambda period, shelf: np.minimum(shelf, came[period]), transfer_cost or 0.0)
        for name, policy in policies.items()
    }
    pooled = np.minimum(came.sum(axis=1).cumsum(axis=0), known.warehouse).sum(axis=2) @ known.market.price
    table = pd.DataFrame(
        takings | {CEILING: np.diff(pooled, prepend=0), "period": known.calendar.periods[past:]}
    )
    lines = table.melt("period", var_name="policy", value_name="revenue")
    return lines.assign(range=history.name, season=history.periods[season.origin])


def made_up_buy(known: WeeksSoFar, demand: Floats | Ints, rng: np.random.Generator) -> Ints:
    """Styles by sizes, for this `demand` by style."""
    curve = known.market.made * (known.sold.sum(axis=(0, 1, 2)) + 1e-9)
    bought = _OVERBUY * demand * rng.lognormal(0, _BUYING_ERROR, len(demand))
    return np.rint(bought[:, None] * curve / curve.sum(axis=1, keepdims=True)).astype(np.int64)


def _at_the_start(season: _Season, sold: Ints) -> WeeksSoFar:
    """Without stock data, a style had every size in every open store from its first sale on."""
    history, calendar = season.history, _calendar(season)
    launched = np.maximum.accumulate(sold.any(axis=(1, 3)))[:, None, :, None]
    trading = np.maximum.accumulate(sold.any(axis=(2, 3)))[:, :, None, None]
    opening = (sold + 1) * (launched & trading & calendar.made)
    if history.has_stock:
        counted = (history.sold + 1) * history.opened_in_stock if history.opening is None else history.opening
        opening = np.maximum(_dense(season, counted)[: len(sold)], sold)
    market = (
        fit_markets(History((with_rows(calendar, sold, opening if history.has_stock else None),)))
        .ranges[0]
        .market
    )
    return WeeksSoFar(market, calendar, sold, opening, np.zeros(sold.shape[1:], np.int64), 0 * sold[0, 0])


def _calendar(season: _Season) -> RangeHistory:
    history, styles, periods = season.history, season.styles, slice(season.periods.start, season.periods.stop)
    no_rows: dict[str, Any] = dict.fromkeys(("store", "period", "style"), np.zeros(0, int))
    return RangeHistory(
        name=history.name,
        sizes=history.sizes,
        lanes=history.lanes,
        styles=tuple(history.styles[j] for j in styles),
        stores=tuple(history.stores[m] for m in season.stores),
        periods=history.periods[periods],
        period_days=history.period_days[periods],
        sold=history.sold[:0],
        price=history.price[styles],
        cost=np.zeros(len(styles)),  # the buy is paid for, and leftovers are worthless
        made=history.made[styles],
        **no_rows,
    )


def _dense(season: _Season, by_row: Ints) -> Ints:
    history, axes = season.history, (season.periods, season.stores, season.styles)
    labels = history.period, history.store, history.style
    places = np.array([pd.Index(axis).get_indexer(each) for axis, each in zip(axes, labels, strict=True)])
    kept, units = (places >= 0).all(axis=0), np.zeros((*map(len, axes), len(history.sizes)), np.int32)
    units[tuple(places[:, kept])] = by_row[kept]
    return units
