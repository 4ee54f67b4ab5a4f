"""An earlier forecast against what then sold."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.forecasting.shelf_time import hidden_sales
from stylesize.history import History, RangeHistory
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, StockKind
from stylesize.model import Market
from stylesize.workflows.basis import Basis
from stylesize.workflows.demand import forecast
from stylesize.workflows.stock_flow import demand_by_week

_KEPT_WEEKS = 8


@dataclass(frozen=True, eq=False)
class KeptForecast:
    """The chain's demand from `first_day` on: a row for each `style`, and a column for each week."""

    first_day: str
    demand: pd.DataFrame


@dataclass(frozen=True, eq=False)
class LookBack:
    """From `first_day` to `last_day`. `styles` has a row for each style that was forecast.

    It has the `forecast`, what `sold`, what stock-outs are estimated to have `lost`, the `difference` of
    those two from the forecast, what is `in_stock` (NaN if unknown) and `on_order`, and the `weeks_of_supply`
    of both at that rate of demand. `new_units` sold in styles that had no forecast.
    """

    first_day: str
    last_day: str
    styles: pd.DataFrame
    new_units: float

    @property
    def wape(self) -> float:
        """The styles' absolute errors as a share of their demand."""
        demand = self.styles["sold"].sum() + self.styles["lost"].sum()
        return float(self.styles["difference"].abs().sum() / max(demand, 1))


def forecast_to_keep(basis: Basis) -> KeptForecast | None:
    """None for a history with no dates, which no later one can continue."""
    first_day = basis.model.first_day
    if first_day is None or not all(market.forecast for market in basis.ranges):
        return None
    parts = []
    for fitted, ahead in forecast(basis, _KEPT_WEEKS).markets:
        by_week = demand_by_week(basis, fitted, ahead, _KEPT_WEEKS)[1].sum(axis=2).T.round(2)
        part = pd.DataFrame(by_week, columns=[f"week {week + 1}" for week in range(_KEPT_WEEKS)])
        parts.append(part.assign(style=fitted.styles)[by_week.any(axis=1)])
    return KeptForecast(first_day, pd.concat(parts, ignore_index=True))


def look_back(kept: KeptForecast, history: History, basis: Basis) -> LookBack | None:
    """Over the days that the history has gained since. The `basis` is today's."""
    start, by_week = date.fromisoformat(kept.first_day), kept.demand.set_index("style")
    days = min((date.fromisoformat(history.first_day or kept.first_day) - start).days, 7 * by_week.shape[1])
    if days <= 0:
        return None
    share_of_each_week = np.clip(days / 7 - np.arange(by_week.shape[1]), 0, 1)
    expected = by_week @ share_of_each_week
    came = pd.concat(_what_came(history.range(market.name), market, start, days) for market in basis.ranges)
    styles = came.reindex(expected.index.intersection(came.index)).assign(forecast=expected)
    demand = styles["sold"] + styles["lost"]
    in_stock, on_order = (
        _units(basis, kinds).reindex(styles.index, fill_value=0)
        for kinds in ((ON_HAND, WAREHOUSE), (IN_TRANSIT, ON_ORDER))
    )
    if not basis.inventory.get(ON_HAND):
        in_stock = pd.Series(np.nan, styles.index)
    weekly_demand = 7 * demand / days
    styles = styles.assign(
        difference=demand - styles["forecast"],
        in_stock=in_stock,
        on_order=on_order,
        weeks_of_supply=(in_stock + on_order) / weekly_demand,
    )
    last_day = (start + timedelta(days - 1)).isoformat()
    new_units = float(came["sold"].sum() - styles["sold"].sum())
    return LookBack(kept.first_day, last_day, styles.rename_axis("style").reset_index(), new_units)


def _what_came(history: RangeHistory, market: Market, start: date, days: int) -> pd.DataFrame:
    """A period that lies partly within the days counts by its share."""
    begins = np.array([(date.fromisoformat(name) - start).days for name in history.periods])
    within = np.clip(begins + history.period_days, 0, days) - np.clip(begins, 0, days)
    share = (within / history.period_days)[history.period]

    def by_style(units: Floats) -> Floats:
        return np.bincount(history.style, share * units.sum(axis=1), len(history.styles)).astype(float)

    is_comparable = (market.styles, market.sizes) == (history.styles, history.sizes)
    lost = by_style(hidden_sales(history, market)) if is_comparable else 0.0
    return pd.DataFrame({"sold": by_style(history.sold.astype(float)), "lost": lost}, history.styles)


def _units(basis: Basis, kinds: tuple[StockKind, ...]) -> pd.Series:
    stocks = [stock for kind in kinds if (stock := basis.inventory.get(kind))]
    return pd.concat(
        pd.Series(sum(stock.by_size(market).sum(axis=1) for stock in stocks), market.styles, float)
        for market in basis.ranges
    )
