"""From a size range's history and estimate to its forecast, top down.

1. Sales are set against exposure, the time that a full size run was on the shelf (`shelf_time`, `on_sale`).
2. Styles that have stopped and stores that have closed are told from slow sellers (`stopping`).
3. The lift of past markdowns is taken out (`markdowns`).
4. Each style is forecast for the whole chain, with its forecast-error variance (`chain_wide`).
5. That is divided among the stores (`store_shares`). The estimate's size curves divide it among sizes.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.forecasting import markdowns, priors
from stylesize.forecasting.chain_wide import ChainForecast, chain_forecast
from stylesize.forecasting.exposure import Exposure, HistoryRows, RowValues, rows_of, sales_of, store_sizes
from stylesize.forecasting.on_sale import OnSale, on_sale, trading_in
from stylesize.forecasting.shelf_time import shelf_time
from stylesize.forecasting.stopping import last_true, silence_of
from stylesize.forecasting.store_shares import (
    StoreSales,
    StoreShares,
    learned_memory,
    local_variance,
    store_shares,
)
from stylesize.forecasting.weeks import A_SEASON, Trading, Weeks, weeks_of
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.range_forecast import Markdowns, RangeForecast, RecentSales, Spread
from stylesize.tolerances import TINY

RECENT_WEEKS = 4.0
_LEAST_DEMAND = 1e-6  # units a week, since a store must have some visitors


def forecast_of(
    history: RangeHistory,
    market: Market,
    *,
    others: Sequence[Trading] = (),
    use_stock: bool = True,
    buying_rate: float = 0.02,
) -> RangeForecast:
    """The weekly demand for each style in each store, with its errors, as of the history's last day.

    `market` gives the size curves and β. The `others` of the ranges tell when stores were open. Unless it
    may `use_stock`, every size counts as in stock. `buying_rate` gives the visitors where none were counted.
    """
    weeks = weeks_of(history, others)
    sales, use_stock = sales_of(history, weeks), use_stock and history.has_stock
    elsewhere = trading_in(others, history.stores, weeks)
    exposure: Exposure = (
        shelf_time(history, market, sales, weeks).exposure if use_stock else on_sale(sales, weeks, elsewhere)
    )
    rows = exposure.rows if isinstance(exposure, RowValues) else rows_of(history, weeks)
    stores, sold_out_rate = _with_sell_outs(
        history, StoreSales(sales, exposure, store_sizes(sales, exposure), weeks)
    )
    sold = sales.style_totals
    stopped, closed = silence_of(sold, stores.style_exposure, weeks).is_final, _closed(stores, elsewhere)
    prices = markdowns.past_prices(history, sales, stores.style_exposure, weeks)
    chain = chain_forecast(sold, stores.style_exposure, _whole_run(stores), prices, stopped, weeks)
    pricing, everyday_lift = _markdowns(history, prices, stores, chain.rate, stopped)

    memory = learned_memory(stores)
    shares = store_shares(stores, memory)
    carried = _carried(history, rows, shares, weeks, stopped, closed, use_stock)
    share = shares.share if use_stock else _gathered(shares.share, carried & ~closed[:, None], closed)
    rate = carried * share * chain.rate * everyday_lift
    if use_stock:
        rate = _within_the_evidence(rate, stores)
    live = rate * ~stopped * ~closed[:, None]
    local = _local_variance_by_style(local_variance(stores, memory), shares, rate, live)
    posterior, process = _beyond_the_stores(chain, rate, local)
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
        path=chain.path,
        decay=chain.decay,
        posterior_variance=posterior,
        process_variance=Spread(chain.range_variance, process, local),
        weeks_seen=weeks.span,
        knows_stock=use_stock,
        recent=replace(_recent(history, rows, sales, weeks, chain.is_sale), sold_out_rate=sold_out_rate),
        markdowns=pricing,
        gaps=_gaps(exposure, weeks),
    )


def _with_sell_outs(history: RangeHistory, stores: StoreSales) -> tuple[StoreSales, Floats]:
    """Takes styles that the stock count shows sold out off sale. By style, the rate that they had, or 0."""
    silence = silence_of(stores.sales.style_totals, stores.style_exposure, stores.weeks)
    if (count := history.on_hand) is None:
        return stores, np.zeros(len(history.styles))
    on_hand = np.bincount(count.style, np.maximum(count.units, 0).sum(axis=1), len(history.styles))
    sold_out = silence.is_sold_out(on_hand.astype(float))
    if isinstance(exposure := stores.exposure, OnSale):
        offered = np.where(silence.during & sold_out, False, exposure.offered)
        stores = replace(stores, exposure=replace(exposure, offered=offered))
    return stores, silence.rate * sold_out


def _whole_run(stores: StoreSales) -> Floats:
    """Periods by styles. With sales alone, every run counts as whole."""
    if not isinstance(exposure := stores.exposure, RowValues):
        return np.ones_like(stores.style_exposure)
    has_stock = RowValues(exposure.rows, np.sign(exposure.values))
    on_the_shelf = has_stock.by_style(np.outer(stores.weeks.length, stores.size))
    return (stores.style_exposure + TINY) / (on_the_shelf + TINY)


def _within_the_evidence(rate: Floats, stores: StoreSales) -> Floats:
    """A week's demand is no more than a style has ever sold, or than a few times that in its first weeks.

    One unit that was stocked and sold at once fits any rate, so the style would get the range's average.
    """
    weeks_on_sale = stores.weeks.span - stores.weeks.start[(stores.style_exposure > 0).argmax(axis=0)]
    units = stores.sales.style_totals.sum(axis=0) + priors.HALF_A_UNIT
    most = units * np.maximum(1, priors.MOST_HIDDEN_DEMAND / weeks_on_sale)
    return rate * np.minimum(1, most / (rate.sum(axis=0) + TINY))


def _closed(stores: StoreSales, elsewhere: Bools) -> Bools:
    """A closed store has no rows at all, so its exposure is the periods in which the range was selling."""
    weeks = stores.weeks
    selling_weeks = np.where(stores.sold.any(axis=1), weeks.length, 0)
    has_opened = np.maximum.accumulate(stores.sold > 0, axis=0)
    exposure = selling_weeks[:, None] * has_opened
    silence = silence_of(stores.sold, exposure, weeks)
    still_trades = elsewhere[weeks.latest(priors.SHORTEST_SILENCE)].any(axis=0)
    return silence.is_final & ~still_trades


def _markdowns(
    history: RangeHistory, prices: markdowns.PastPrices, stores: StoreSales, rate: Floats, stopped: Bools
) -> tuple[Markdowns, float]:
    """The prices ahead, and the lift that everyday promotions give the `rate` at the regular price."""
    sold, weeks = stores.sales.style_totals, stores.weeks
    everyday_lift, everyday_markdown = markdowns.everyday_promotions(prices, sold, weeks)
    pricing = Markdowns(
        full_price=np.nan_to_num(history.price),
        regular=1 - (1 - prices.regular) * (1 - everyday_markdown),
        running=np.where(prices.lift[-1] > 1, np.minimum(prices.markdown[-1], 1), 0),
        running_lift=markdowns.running_lift(prices, sold, stores.style_exposure, rate * everyday_lift, weeks),
        clearing=markdowns.being_cleared(prices, weeks, ~stopped),
        persistence=markdowns.markdown_persistence(prices, sold, weeks),
        response=prices.response,
        is_measured=prices.is_measured,
    )
    return pricing, everyday_lift


def _gaps(exposure: Exposure, weeks: Weeks) -> tuple[str, ...]:
    """The first days of the periods in which no store counts as open, with sales alone."""
    if not isinstance(exposure, OnSale) or weeks.first_day is None:
        return ()
    is_open = exposure.open_weeks.any(axis=1)
    starts = weeks.start[~is_open & np.maximum.accumulate(is_open)]
    return tuple(str(weeks.first_day + timedelta(round(7 * start))) for start in starts)


def _carried(
    history: RangeHistory,
    rows: HistoryRows,
    shares: StoreShares,
    weeks: Weeks,
    stopped: Bools,
    closed: Bools,
    use_stock: bool,
) -> Bools:
    """Stock or a sale in the last season. Without stock data, also where a lack of sales proves nothing."""
    last_period = np.full(rows.shape[1:], -1, rows.period.dtype)
    np.maximum.at(last_period.ravel(), rows.store_and_style, rows.period)
    last = np.where(last_period >= 0, weeks.end[last_period], -np.inf)
    # What has stopped keeps the places that it had at the end, in case it is revived.
    until = np.minimum.outer(
        np.where(closed, last.max(axis=1), weeks.span), np.where(stopped, last.max(axis=0), weeks.span)
    )
    carried = last > until - A_SEASON
    if not use_stock:
        return carried | (shares.no_sale_probability > 0.5)
    if history.on_hand is not None:
        carried[history.on_hand.store, history.on_hand.style] |= (history.on_hand.units > 0).any(axis=1)
    return carried


def _gathered(share: Floats, carried: Bools, closed: Bools) -> Floats:
    """Sales alone count every store as offering a style. All that it sold came from those that carry it."""
    inside = (share * carried).sum(axis=0)
    return share * np.where(inside > 0, share[~closed].sum(axis=0) / (inside + TINY), 1)


def _local_variance_by_style(
    measured: float | None, shares: StoreShares, rate: Floats, live: Floats
) -> Floats:
    """The measured variance holds on average. Styles whose stores' shares are known better get less."""
    posterior = (rate * shares.posterior_variance).sum(axis=0) / (rate.sum(axis=0) + TINY)
    if len(rate) == 1:
        return np.zeros_like(posterior)
    if measured is None:
        return np.minimum(posterior + priors.LOCAL_VARIANCE, priors.MOST_LOCAL_VARIANCE)
    usual = float((live @ posterior).sum() / (live.sum() + TINY))
    against_the_usual = (posterior + measured) / (usual + measured + TINY)
    return np.minimum(measured * against_the_usual, priors.MOST_LOCAL_VARIANCE)


def _beyond_the_stores(chain: ChainForecast, rate: Floats, local: Floats) -> tuple[Floats, Floats]:
    """A style's posterior and process variance, less what its stores' own errors add to the chain's.

    Both were measured on the chain's sales, which include those errors: most of all with one large store.
    """
    from_stores = local * (rate**2).sum(axis=0) / (rate.sum(axis=0) ** 2 + TINY)
    measured = chain.posterior_variance + chain.process_variance
    own_share = np.maximum((1 + measured) / (1 + from_stores) - 1, 0) / (measured + TINY)
    return own_share * chain.posterior_variance, own_share * chain.process_variance


def _visitors(history: RangeHistory, demand: Floats, revived: Floats, buying_rate: float) -> Floats:
    """Each store's median of its latest counts, or else what its demand implies."""
    implied = np.maximum(np.where(demand > 0, demand, revived), _LEAST_DEMAND) / buying_rate
    if history.visitors is None:
        return implied
    weekly = history.visitors * 7 / history.period_days
    latest = [row[row > 0][-int(RECENT_WEEKS) :] for row in weekly]
    return np.array(
        [np.median(row) if row.size else guess for row, guess in zip(latest, implied, strict=True)]
    )


def _recent(
    history: RangeHistory, rows: HistoryRows, sales: RowValues, weeks: Weeks, sale: Bools
) -> RecentSales:
    lately, shape = weeks.latest(RECENT_WEEKS), (*rows.shape[1:], len(history.sizes))
    recent = np.flatnonzero((rows.period >= lately.start) & (history.units_by_row > 0))
    sold = np.zeros(shape, np.int32)
    np.add.at(sold, (rows.store[recent], rows.style[recent]), history.sold[recent])
    on_hand = None
    if count := history.on_hand:
        on_hand = np.zeros(shape, np.int32)
        np.add.at(on_hand, (count.store, count.style), np.maximum(count.units, 0))
    names = dict(
        zip(weeks.position.tolist(), _period_names(history, dated=bool(weeks.first_day)), strict=True)
    )
    listed = np.zeros(sales.style_totals.shape, bool)
    listed.put(rows.period_and_style, True)
    return RecentSales(
        weeks=float(weeks.length[lately].sum()),
        sold=sold,
        last_sale=tuple(names.get(period, "") for period in last_true(sales.style_totals > 0).tolist()),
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
