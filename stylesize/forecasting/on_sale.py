"""Exposure with sales alone: which stores were open, and which styles were on sale, in each period."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.forecasting import priors
from stylesize.forecasting.exposure import RowValues
from stylesize.forecasting.weeks import A_SEASON, Trading, Weeks
from stylesize.silence import is_intermittent
from stylesize.tolerances import ROUNDING, TINY


@dataclass(frozen=True, eq=False)
class OnSale:
    """An `Exposure`: what is `offered` (periods by styles) is so in all stores, for their `open_weeks`."""

    open_weeks: Floats
    offered: Bools | Floats

    def by_style(self, stores: Floats) -> Floats:
        """Periods by styles: the sum over stores, weighted by period and store."""
        return (self.open_weeks * stores).sum(axis=1, keepdims=True) * self.offered

    def by_store(self, styles: Floats) -> Floats:
        """Periods by stores: the sum over styles, weighted by period and style."""
        return (self.offered * styles).sum(axis=1, keepdims=True) * self.open_weeks

    def by_pair(self, stores: Floats) -> Floats:
        """Stores by styles: the sum over periods, weighted by period and store."""
        return (self.open_weeks * stores).T @ self.offered

    def times(self, styles: Floats) -> "OnSale":
        """With weights by period and style built in."""
        return OnSale(self.open_weeks, self.offered * styles)


def on_sale(sales: RowValues, weeks: Weeks, trades_elsewhere: Bools) -> OnSale:
    """A period with no sale counts, unless it is a gap in the files. `trades_elsewhere` is periods by stores.

    It is a gap where the store is too busy to sell nothing, is not often silent, and shows no other sign of
    having been open.
    """
    by_store = sales.store_totals
    selling = by_store > 0
    usual = by_store.sum(axis=0) / (weeks.length @ selling + TINY)
    is_slow = np.outer(weeks.length, usual) < priors.BUSY_UNITS
    has_opened = np.maximum.accumulate(selling | (trades_elsewhere & is_slow), axis=0)
    is_reported = selling.any(axis=1, keepdims=True)
    # Longer periods than the files' own are an intermittent range's, and the last may be its silence.
    is_merged = (weeks.length > weeks.length[weeks.position].max())[:, None]
    sold_nothing = is_slow | is_intermittent(selling) | (trades_elsewhere & is_reported) | is_merged
    is_open = selling | (has_opened & sold_nothing)
    return OnSale(is_open * weeks.length[:, None], _launched(sales.style_totals, weeks))


def trading_in(others: Iterable[Trading], stores: tuple[str, ...], weeks: Weeks) -> Bools:
    """Periods by `stores`: where one of these other ranges had a sale."""
    trading, places = np.zeros((len(weeks), len(stores)), bool), {name: m for m, name in enumerate(stores)}
    for other in others:
        if (periods := _periods_of(other, weeks)) is None:
            continue
        their_period, their_store = np.nonzero(other.has_sale)
        period = periods[their_period]
        store = np.array([places.get(name, -1) for name in other.stores])[their_store]
        is_shared = (period >= 0) & (store >= 0)
        trading[period[is_shared], store[is_shared]] = True
    return trading


def _periods_of(other: Trading, weeks: Weeks) -> np.ndarray | None:
    """Where each of its periods lies in `weeks`, or -1. Periods with no dates cannot be matched."""
    if weeks.first_day is None:
        return None
    days = np.array([(date.fromisoformat(name) - weeks.first_day).days for name in other.periods])
    return np.searchsorted(weeks.start, days / 7 + ROUNDING) - 1


def _launched(sold: Floats, weeks: Weeks) -> Bools:
    """Periods by styles. A slow seller was on sale for some time before its first sale.

    A clock that starts at the first sale makes every slow seller start well and then sink. So it starts one
    mean wait earlier, or with the history if the silence until then is no surprise.
    """
    first_sale = weeks.start[(sold > 0).argmax(axis=0)]
    early = (weeks.start[:, None] >= first_sale) & (weeks.start[:, None] < first_sale + A_SEASON)
    rate = np.maximum((sold * early).sum(axis=0) - 1, TINY) / (weeks.length @ early)
    launch = np.where(rate * first_sale < priors.SUGGESTIVE_UNITS, 0, first_sale - 1 / rate)
    return sold.any(axis=0) & (weeks.start[:, None] >= launch - ROUNDING)
