"""The forecast as a chart and as tables, each forecast beside its evidence."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stylesize.arrays import Floats
from stylesize.choice import weekly_demand
from stylesize.forecasting import Adjustments, cleared_styles, weeks_ahead
from stylesize.forecasting.shelf_time import hidden_sales
from stylesize.forecasting.tables import demand_by_style, total_demand, weekly_shares
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.range_forecast import aligned
from stylesize.reports.look import AMBER, TEAL, band, figure, value_axis
from stylesize.reports.words import count, counted
from stylesize.tolerances import TINY

_MOST_POINTS = 6


@dataclass(frozen=True, eq=False)
class Timeline:
    """A history's periods and the weeks from `first_day` on one axis: dates, or else weeks from now."""

    history: RangeHistory
    first_day: str | None

    @property
    def starts(self) -> Floats:
        """Of the periods, in days from the first day."""
        days = self.history.period_days
        if self.first_day is None:
            return np.cumsum(days) - days.sum() - days
        today = date.fromisoformat(self.first_day)
        return np.array([(date.fromisoformat(name) - today).days for name in self.history.periods], float)

    @property
    def axis(self) -> dict[str, object]:
        return value_axis("" if self.first_day else "Weeks from now")

    def on_axis(self, days: np.ndarray) -> list[object]:
        if self.first_day is None:
            return [day / 7 for day in days]
        return [date.fromisoformat(self.first_day) + timedelta(float(day)) for day in days]


def forecast_chart(history: RangeHistory, fitted: Market, weeks: int, adjustments: Adjustments) -> go.Figure:
    """Sales by week, and then demand by week with its 80% prediction interval."""
    timeline = Timeline(history, fitted.forecast.first_day if fitted.forecast else None)
    starts, on_axis = timeline.starts, timeline.on_axis

    def by_week(units: np.ndarray) -> np.ndarray:
        return np.bincount(history.period, units.sum(axis=1), len(starts)) * 7 / history.period_days

    sold = by_week(history.sold)
    coming, (mean, low, high) = np.arange(weeks), _demand_each_week(fitted, weeks, adjustments)
    hover = {"hovertemplate": "%{y:,.0f} a week<extra></extra>", "mode": "lines+markers"}
    traces = [
        band(on_axis(7 * coming), low.tolist(), high.tolist()),
        go.Scatter(x=on_axis(starts), y=sold, name="Sold", line_color=AMBER, **hover),
        go.Scatter(x=on_axis(7 * coming), y=mean, name="Demand for today's styles", line_color=TEAL, **hover),
    ]
    if fitted.forecast and fitted.forecast.knows_stock:
        wanted = sold + by_week(hidden_sales(history, fitted))
        line = {"color": TEAL, "dash": "dot", "width": 1.5}
        mode = "lines" if len(wanted) > 1 else "markers"
        traces.insert(
            2,
            go.Scatter(x=on_axis(starts), y=wanted, name="With missing sizes counted", line=line, mode=mode),
        )
    return figure(traces, 250, xaxis=timeline.axis, yaxis=value_axis("Units a week", ",", rangemode="tozero"))


def _demand_each_week(fitted: Market, weeks: int, adjustments: Adjustments) -> tuple[Floats, Floats, Floats]:
    """The range's demand and its interval, whose relative width is worked out for a few weeks only."""
    ahead = weeks_ahead(fitted, weeks, adjustments=adjustments, running_markdowns=True)
    mean = (
        weeks * weekly_demand(ahead).sum(axis=(0, 2)) @ weekly_shares(fitted, weeks, adjustments).to_numpy()
    )
    some = np.unique(np.linspace(0, weeks - 1, _MOST_POINTS).round())
    unscaled = partial(weeks_ahead, fitted, 1, adjustments=adjustments.unscaled, running_markdowns=True)
    middle, *ends = np.transpose([total_demand(unscaled(start=week), 1) for week in some])
    low, high = (mean * np.interp(np.arange(weeks), some, end / np.maximum(middle, TINY)) for end in ends)
    return mean, low, high


def week_table(ahead: Market, weeks: float, shares: pd.DataFrame) -> pd.DataFrame:
    """The chain's demand, with a row for each style that has any and a column for each week."""
    demand = weeks * weekly_demand(ahead).sum(axis=(0, 2))
    ranked = np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]
    table = shares.mul(demand, axis=0).iloc[ranked]
    table = pd.concat([table.sum().to_frame("All styles").T, table])
    names = {week: week if isinstance(week, str) else f"Week {week}" for week in shares.columns}
    return table.rename(columns=names).rename_axis("Style").reset_index()


def statuses(fitted: Market, styles: tuple[str, ...]) -> np.ndarray:
    assert fitted.forecast is not None
    forecast, by_style = fitted.forecast, (fitted.forecast.styles, styles)
    sold_out_rate = forecast.recent.sold_out_rate
    sold_out = np.zeros(len(styles), bool) if sold_out_rate is None else aligned(sold_out_rate > 0, by_style)
    return np.select(
        [aligned(forecast.stopped, by_style), np.isin(styles, cleared_styles(fitted)), sold_out],
        ["stopped", "being cleared", "sold out"],
        "selling",
    )


def style_table(fitted: Market, ahead: Market, weeks: float) -> pd.DataFrame:
    assert fitted.forecast is not None
    forecast, demand = fitted.forecast, demand_by_style(ahead, weeks)
    by_style, recent = (forecast.styles, ahead.styles), forecast.recent
    last_sale = dict(zip(forecast.styles, recent.last_sale, strict=True))
    table = pd.DataFrame(
        {
            "Style": ahead.styles,
            "Demand": demand["demand"],
            "80% from": demand["low"].round().astype(int),
            "80% to": demand["high"].round().astype(int),
            "Demand a week": demand["demand"] / weeks,
            "Sold a week lately": aligned(
                recent.sold.sum(axis=(0, 2)) / np.minimum(recent.weeks_on_sale, recent.weeks), by_style
            ),
            "Stores": np.count_nonzero(weekly_demand(ahead).sum(axis=2), axis=0),
            "Last sale": [last_sale.get(style) or "never" for style in ahead.styles],
            "Status": statuses(fitted, ahead.styles),
        }
    )
    if recent.on_hand is not None:
        table.insert(6, "On hand", aligned(recent.on_hand.sum(axis=(0, 2)), by_style))
    return table.sort_values("Demand", ascending=False, kind="stable")


def styles_in_all(styles: pd.DataFrame, weeks: float) -> str:
    """Of rows of `style_table`."""
    return (
        f"{counted(len(styles), 'style')}: {count(styles['Demand'].sum())} units in {counted(weeks, 'week')}"
    )


def group_totals(styles: pd.DataFrame, group_of_style: pd.Series) -> pd.DataFrame:
    """Rows of `style_table`, named under `style`, summed by group. Likely ranges do not add up."""
    amounts = [
        name for name in ("Demand", "Demand a week", "Sold a week lately", "On hand") if name in styles
    ]
    selling = styles[amounts].assign(**{"Styles selling": styles["Demand"] > 0})
    totals = selling.groupby(styles["style"].map(group_of_style).rename(group_of_style.name)).sum(min_count=1)
    return totals.sort_values("Demand", ascending=False, kind="stable").reset_index()


def size_table(fitted: Market, ahead: Market, weeks: float) -> pd.DataFrame:
    """In the sizes' own order."""
    assert fitted.forecast is not None
    recent, demand = fitted.forecast.recent, weekly_demand(ahead).sum(axis=(0, 1))
    lately = aligned(recent.sold.sum(axis=(0, 1)), (fitted.forecast.sizes, ahead.sizes)) / recent.weeks
    return pd.DataFrame(
        {"Size": ahead.sizes, "Demand": weeks * demand, "Demand a week": demand, "Sold a week lately": lately}
    )


def store_table(fitted: Market, ahead: Market, weeks: float) -> pd.DataFrame:
    assert fitted.forecast is not None
    forecast, demand = fitted.forecast, weekly_demand(ahead).sum(axis=2)
    by_store = forecast.stores, tuple(store.name for store in ahead.stores)
    table = pd.DataFrame(
        {
            "Store": by_store[1],
            "Demand": weeks * demand.sum(axis=1),
            "Demand a week": demand.sum(axis=1),
            "Sold a week lately": aligned(forecast.recent.sold.sum(axis=(1, 2)), by_store)
            / forecast.recent.weeks,
            "Styles": np.count_nonzero(demand, axis=1),
            "Status": np.where(aligned(forecast.closed, by_store), "closed", "open"),
        }
    )
    return table.sort_values("Demand", ascending=False, kind="stable")
