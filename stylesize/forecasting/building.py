"""From a size range's history and estimate to its forecast."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.forecasting.exposure import (
    TINY,
    Exposure,
    RowValues,
    always_on_sale,
    sales_of,
    store_sizes,
)
from stylesize.forecasting.markdowns import markdown_lift
from stylesize.forecasting.range_level import LevelPath, busyness, level_path
from stylesize.forecasting.shelf_time import shelf_time
from stylesize.forecasting.stopping import fallen_silent, last_true
from stylesize.forecasting.store_shares import (
    StoreSales,
    StoreShares,
    learned_memory,
    local_variance,
    store_shares,
)
from stylesize.forecasting.style_levels import StyleLevels, style_levels
from stylesize.forecasting.weeks import A_SEASON, Weeks, weeks_of
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.range_forecast import RangeForecast, RecentSales, Spread

RECENT_WEEKS = 4.0
_USUAL_LOCAL_VARIANCE = 0.15  # beyond the doubt in a store's taste, where there is no past to forecast
_MOST_LOCAL_VARIANCE = 3.0


def forecast_of(
    history: RangeHistory,
    market: Market,
    *,
    others: Iterable[RangeHistory] = (),
    use_stock: bool = True,
    buying_rate: float = 0.02,
) -> RangeForecast:
    """`market` gives the size curves and β. `others` are the other ranges, which tell when the files end."""
    weeks = weeks_of(history, others)
    sales, use_stock = sales_of(history, weeks), use_stock and history.has_stock
    exposure: Exposure = (
        shelf_time(history, market, sales, weeks).exposure if use_stock else always_on_sale(sales, weeks)
    )
    stores = StoreSales(sales, exposure, store_sizes(sales, exposure), weeks)
    stopped, path, levels = _chain_wide(history, stores)
    memory = learned_memory(stores)
    shares = store_shares(stores, memory)
    closed = fallen_silent(stores.sold, _store_chances(stores), weeks)
    carried = _carried(history, sales, shares, weeks, stopped, closed, use_stock)
    share = shares.share if use_stock else _gathered(shares.share, carried & ~closed[:, None], closed)
    rate = carried * share * levels.rate
    live = rate * ~stopped * ~closed[:, None]
    return RangeForecast(
        stores=history.stores,
        styles=history.styles,
        sizes=history.sizes,
        first_day=weeks.next_day.isoformat() if weeks.next_day else None,
        rate=rate,
        stopped=stopped,
        closed=closed,
        store_weight=stores.size,
        visitors=_visitors(history, live.sum(axis=1), rate.sum(axis=1), buying_rate),
        path=path.ahead / path.ahead[0],
        fade=levels.fade,
        doubt=levels.doubt,
        drift=Spread(path.variance, levels.drift, _local(local_variance(stores, memory), shares, rate, live)),
        weeks_seen=weeks.span,
        knows_stock=use_stock,
        recent=_recent(history, sales, weeks, path.sale),
    )


def _chain_wide(history: RangeHistory, stores: StoreSales) -> tuple[Bools, LevelPath, StyleLevels]:
    """Which styles have stopped, the whole range's level, and each style's, with its rate in units a week."""
    sold, chances, weeks = stores.sales.by_style(), stores.style_chances, stores.weeks
    stopped, lift = fallen_silent(sold, chances, weeks), markdown_lift(history, stores.sales, chances)
    # A style's silence after it stopped says nothing of how busy the range was.
    selling = chances * (~stopped | (np.arange(len(weeks))[:, None] <= last_true(sold > 0)))
    index, units = busyness(sold, selling * lift, weeks), sold.sum(axis=1)
    path = level_path(
        index, sold, (units + 1) / ((sold / lift).sum(axis=1) + 1), selling.sum(axis=1) > 0, weeks
    )
    levels = style_levels(sold, chances * lift * index[:, None], weeks, path.excess)
    rate = np.where(
        stopped, levels.peak * (index / path.excess)[last_true(sold > 0)], levels.rate * path.ahead[0]
    )
    return stopped, path, replace(levels, rate=rate)


def _store_chances(stores: StoreSales) -> Floats:
    """A closed store has no rows at all, so its chances are the periods in which the chain was trading."""
    trading = stores.sold.any(axis=1) * stores.weeks.length
    return trading[:, None] * np.maximum.accumulate(stores.sold > 0, axis=0)


def _carried(
    history: RangeHistory,
    sales: RowValues,
    shares: StoreShares,
    weeks: Weeks,
    stopped: Bools,
    closed: Bools,
    use_stock: bool,
) -> Bools:
    """Stock or a sale in the last season. Without stock data, also where a lack of sales proves nothing."""
    last = np.full(sales.shape[1:], -np.inf)
    np.maximum.at(last, (sales.store, sales.style), weeks.end[sales.period])
    # What has stopped keeps the places that it had at the end, in case it is revived.
    until = np.minimum.outer(
        np.where(closed, last.max(axis=1), weeks.span), np.where(stopped, last.max(axis=0), weeks.span)
    )
    carried = last > until - A_SEASON
    if not use_stock:
        return carried | (shares.no_sale_chance > 0.5)
    if history.on_hand is not None:
        carried[history.on_hand.store, history.on_hand.style] |= (history.on_hand.units > 0).any(axis=1)
    return carried


def _gathered(share: Floats, carried: Bools, closed: Bools) -> Floats:
    """Sales alone count every store as offering a style. All that it sold came from those that carry it."""
    inside = (share * carried).sum(axis=0)
    return share * np.where(inside > 0, share[~closed].sum(axis=0) / (inside + TINY), 1)


def _local(measured: float | None, shares: StoreShares, rate: Floats, live: Floats) -> Floats:
    """The measured variance holds on average. Styles whose stores' tastes are known better get less."""
    doubt = (rate * shares.doubt).sum(axis=0) / (rate.sum(axis=0) + TINY)
    if len(rate) == 1:
        return 0 * doubt
    if measured is None:
        return np.minimum(doubt + _USUAL_LOCAL_VARIANCE, _MOST_LOCAL_VARIANCE)
    usual = float((live @ doubt).sum() / (live.sum() + TINY))
    return np.minimum(measured * (doubt + measured) / (usual + measured + TINY), _MOST_LOCAL_VARIANCE)


def _visitors(history: RangeHistory, demand: Floats, revived: Floats, buying_rate: float) -> Floats:
    """Each store's median of its latest counts, or else what its demand implies."""
    implied = np.maximum(np.where(demand > 0, demand, revived), 1e-6) / buying_rate
    if history.visitors is None:
        return implied
    weekly = history.visitors * 7 / history.period_days
    latest = [row[row > 0][-int(RECENT_WEEKS) :] for row in weekly]
    return np.array(
        [np.median(row) if row.size else guess for row, guess in zip(latest, implied, strict=True)]
    )


def _recent(history: RangeHistory, sales: RowValues, weeks: Weeks, sale: Bools) -> RecentSales:
    lately, shape = weeks.latest(RECENT_WEEKS), (*sales.shape[1:], len(history.sizes))
    rows, sold = sales.period >= lately.start, np.zeros(shape, np.int32)
    np.add.at(sold, (sales.store[rows], sales.style[rows]), history.sold[rows])
    on_hand = None
    if count := history.on_hand:
        on_hand = np.zeros(shape, np.int32)
        np.add.at(on_hand, (count.store, count.style), np.maximum(count.units, 0))
    names = dict(
        zip(weeks.position.tolist(), _period_names(history, dated=bool(weeks.first_day)), strict=True)
    )
    listed = sales.holding(np.ones(len(sales.values))).by_style() > 0
    return RecentSales(
        weeks=float(weeks.length[lately].sum()),
        sold=sold,
        last_sale=tuple(names.get(period, "") for period in last_true(sales.by_style() > 0).tolist()),
        weeks_on_sale=weeks.span - weeks.start[listed.argmax(axis=0)],
        on_hand=on_hand,
        sale_weeks=float(weeks.length[lately] @ sale[lately]),
    )


def _period_names(history: RangeHistory, *, dated: bool) -> list[str]:
    """A month's first day alone would read as a sale that long ago."""
    return [
        f"{name} to {date.fromisoformat(name) + timedelta(days - 1)}" if dated and days > 7 else name
        for name, days in zip(history.periods, history.period_days.tolist(), strict=True)
    ]
