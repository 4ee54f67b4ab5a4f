"""Backtest the planner's own past weeks, under our shipments and under weeks of cover.

What really sold is the demand, at the prices really paid. The files do not say what the warehouse had, so it
gets a made-up buy: a fifth more than each style went on to sell, missed by about 30% either way, and split by
the sizes sold before.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.backtesting.cuts import LEAST_PAST, back_to_back_cuts, laid_out, positions, rows_in
from stylesize.backtesting.prices_paid import share_of_full_price
from stylesize.backtesting.results import OURS
from stylesize.backtesting.weekly_policies import our_moves, weeks_of_cover
from stylesize.backtesting.weekly_season import WeeklyPolicy, WeeksSoFar, play, with_rows
from stylesize.estimation import fit_markets
from stylesize.history import History, RangeHistory
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress, Tasks, run_jobs
from stylesize.tolerances import ROUNDING

WITH_TRANSFERS, CEILING = "StyleSize with transfers", "One pooled stock"
COVERS = {"1 week of cover": 1, "2 weeks of cover": 2, "4 weeks of cover": 4, "6 weeks of cover": 6}
_MOST_PAST = 26  # periods
_LEAST_UNITS = 4  # in the last LEAST_PAST periods, for a style to count as selling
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
        """Each policy's revenue."""
        return self.takings.groupby("policy", sort=False)["revenue"].sum()

    @property
    def best_rule(self) -> str:
        """The weeks of cover that took most, picked with hindsight."""
        return str(self.totals[list(COVERS)].idxmax())

    @property
    def by_season(self) -> pd.DataFrame:
        """Revenue, with a row for each range and season and a column for each policy."""
        return self.takings.pivot_table("revenue", ["range", "season"], "policy", "sum", sort=False)


@dataclass(frozen=True, eq=False)
class _Season:
    """The periods `ahead` of one range, for some of its stores and styles. `price` is by those styles."""

    history: RangeHistory
    past: Ints
    ahead: Ints
    stores: tuple[str, ...]
    styles: tuple[str, ...]
    price: Floats
    styles_left_out: int

    def units(self, by_row: Ints, periods: Ints) -> Ints:
        """The history's units `by_row`, as periods by the season's stores, styles and sizes."""
        return laid_out(self.history, by_row, periods, self.stores, self.styles)

    def price_paid(self, periods: Ints) -> Floats:
        """Periods by the season's styles."""
        styles = positions(self.styles, self.history.styles)
        return self.price * share_of_full_price(self.history)[np.ix_(periods, styles)]


def backtest_weeks(
    history: History,
    weeks: float,
    *,
    prices: Mapping[str, float] | None = None,
    transfer_cost: float | None = None,
    seasons: int = 3,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WeeklyBacktest:
    """Backtest each range's last few `seasons` of so many `weeks`. `prices` stand in for the files' own."""
    found = {each.name: _seasons(each, prices or {}, weeks, seasons) for each in history.ranges}
    chosen = [season for each in found.values() for season in each]
    if not chosen:
        raise InputError(
            f"There is too little history to backtest {weeks:g} weeks. It needs {LEAST_PAST} periods before "
            "them and two within them, and styles with a price that were selling. "
            "Give fewer weeks, or more history."
        )

    def job(tasks: Tasks) -> list[pd.DataFrame]:
        tasks.begin("Backtesting the weeks", 1.0)
        return tasks.map([partial(_backtested, each, transfer_cost, seed) for each in chosen], share=1)

    (tables,) = run_jobs([job], workers=workers, scheduler=scheduler, progress=progress, cancelled=cancelled)
    notes = []
    if left := [name for name, each in found.items() if not each]:
        notes.append(Note("info", f"Too little history, or no prices, to backtest {listing(left)}."))
    if cut := dict.fromkeys(each.history.name for each in chosen if each.styles_left_out):
        notes.append(
            Note("assumption", f"For speed, only the best-selling styles of {listing(cut)} are backtested.")
        )
    return WeeklyBacktest(pd.concat(tables, ignore_index=True), history.ranges[0].currency, tuple(notes))


def _seasons(history: RangeHistory, prices: Mapping[str, float], weeks: float, most: int) -> list[_Season]:
    """Each has the stores and styles that were selling as it began."""
    price = np.array(
        [prices.get(style, own) for style, own in zip(history.styles, history.price, strict=True)]
    )
    seasons = []
    for cut in back_to_back_cuts(history, weeks, most):
        past = cut.periods_before(history)[-_MOST_PAST:]
        lately = np.where(rows_in(history, past[-LEAST_PAST:]), history.units_by_row, 0)
        units = np.where(price > 0, np.bincount(history.style, lately, len(history.styles)), 0)
        selling = np.argsort(-units, kind="stable")[: (units >= _LEAST_UNITS).sum()]
        styles = np.sort(selling[: max(1, _MOST_CELLS // (len(history.stores) * len(history.sizes)))])
        stores = np.unique(history.store[(lately > 0) & np.isin(history.style, styles)])
        if styles.size:
            names = tuple(history.stores[m] for m in stores), tuple(history.styles[j] for j in styles)
            ahead, left_out = cut.periods_within(history), len(selling) - len(styles)
            seasons.append(_Season(history, past, ahead, *names, price[styles], left_out))
    return seasons


def _backtested(season: _Season, transfer_cost: float | None, seed: int) -> pd.DataFrame:
    history, known = season.history, _at_the_start(season)
    came, paid = season.units(history.sold, season.ahead), season.price_paid(season.ahead)
    bought = made_up_buy(known, came.sum(axis=(0, 1, 3)), np.random.default_rng(seed))
    known = replace(known, warehouse=bought)
    policies: dict[str, WeeklyPolicy] = {OURS: our_moves}
    if transfer_cost is not None:
        policies[WITH_TRANSFERS] = partial(our_moves, transfer_cost=transfer_cost)
    policies |= {name: partial(weeks_of_cover, cover=cover) for name, cover in COVERS.items()}

    def sell(period: int, shelf: Ints) -> Ints:
        return np.minimum(shelf, came[period])

    takings = {name: play(each, known, sell, transfer_cost or 0.0, paid) for name, each in policies.items()}
    takings[CEILING] = _most_takings(came.sum(axis=1), paid, bought)
    table = pd.DataFrame(takings).assign(period=[history.periods[period] for period in season.ahead])
    lines = table.melt("period", var_name="policy", value_name="revenue")
    return lines.assign(range=history.name, season=history.periods[season.ahead[0]])


def _most_takings(demand: Ints, paid: Floats, bought: Ints) -> Floats:
    """By period, if one pooled stock served each style's best-paying periods first."""
    ranked = np.argsort(-paid, axis=0, kind="stable")
    served = np.minimum(np.take_along_axis(demand, ranked[:, :, None], axis=0).cumsum(axis=0), bought)
    sold = np.zeros(paid.shape)
    np.put_along_axis(sold, ranked, np.diff(served.sum(axis=2), axis=0, prepend=0), axis=0)
    return (sold * paid).sum(axis=1)


def made_up_buy(known: WeeksSoFar, demand: Floats | Ints, rng: np.random.Generator) -> Ints:
    """Styles by sizes, for this `demand` by style."""
    curve = known.market.made * (known.sold.sum(axis=(0, 1, 2)) + ROUNDING)
    bought = _OVERBUY * demand * rng.lognormal(0, _BUYING_ERROR, len(demand))
    return np.rint(bought[:, None] * curve / curve.sum(axis=1, keepdims=True)).astype(np.int64)


def _at_the_start(season: _Season) -> WeeksSoFar:
    """Without stock data, a style had every size in every open store from its first sale on."""
    history, calendar = season.history, _calendar(season)
    sold = season.units(history.sold, season.past)
    launched = np.maximum.accumulate(sold.any(axis=(1, 3)))[:, None, :, None]
    trading = np.maximum.accumulate(sold.any(axis=(2, 3)))[:, :, None, None]
    opening = (sold + 1) * (launched & trading & calendar.made)
    if history.has_stock:
        counted = (history.sold + 1) * history.opened_in_stock if history.opening is None else history.opening
        opening = np.maximum(season.units(counted, season.past), sold)
    paid = None if history.paid is None else season.price_paid(season.past)
    past = with_rows(calendar, sold, opening if history.has_stock else None, paid)
    market, nothing = fit_markets(History((past,))).ranges[0].market, np.zeros(sold.shape[1:], np.int64)
    return WeeksSoFar(market, calendar, sold, opening, nothing, nothing[0], paid)


def _calendar(season: _Season) -> RangeHistory:
    history, periods = season.history, np.concatenate([season.past, season.ahead])
    no_rows: dict[str, Any] = dict.fromkeys(("store", "period", "style"), np.zeros(0, int))
    return RangeHistory(
        name=history.name,
        sizes=history.sizes,
        lanes=history.lanes,
        styles=season.styles,
        stores=season.stores,
        periods=tuple(history.periods[period] for period in periods),
        period_days=history.period_days[periods],
        sold=history.sold[:0],
        price=season.price,
        cost=np.zeros(len(season.styles)),  # the buy is paid for, and leftovers are worthless
        made=history.made[positions(season.styles, history.styles)],
        **no_rows,
    )
