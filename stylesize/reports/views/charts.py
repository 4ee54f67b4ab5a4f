"""A style's charts."""

import numpy as np
import plotly.graph_objects as go

from stylesize.reports.forecast.evidence import Timeline
from stylesize.reports.look import AMBER, GREY, TEAL, UNITS_SCALE, figure, label_axis, literal, value_axis
from stylesize.reports.views.style import StoreStock, StyleView
from stylesize.reports.words import in_currency

_HEIGHT = 240
_DAY_ON_A_DATE_AXIS = 86_400_000  # milliseconds
_HOLE = "#f0b27a"
MOST_STORES_NAMED = 36  # across a laptop's screen, with the units printed


def sales_and_forecast(view: StyleView) -> go.Figure:
    """Units a week, sold and then wanted, under the price paid."""
    timeline = Timeline(view.history, view.forecast.first_day)
    days, coming = view.history.period_days, 7 * np.arange(view.weeks)
    day = _DAY_ON_A_DATE_AXIS if timeline.first_day else 1 / 7
    past = timeline.on_axis(timeline.starts + days / 2)
    bars = {"offset": 0, "hovertemplate": "From %{x}: %{y:,.1f} a week<extra></extra>"}
    sold = {
        "x": timeline.on_axis(timeline.starts),
        "y": view.sold_by_period * 7 / days,
        "width": (days - np.minimum(days / 7, 1)) * day,
    }
    wanted = {"x": timeline.on_axis(coming), "y": view.demand_by_week, "width": 6 * day}
    traces = [
        go.Bar(name="Sold", marker_color=AMBER, **sold, **bars),
        go.Bar(name="Forecast", marker_color=TEAL, **wanted, **bars),
    ]
    axes = {"xaxis": timeline.axis, "yaxis": value_axis("Units a week", ",", rangemode="tozero")}
    if not np.isnan(paid := view.paid_by_period).all():
        marks = {"mode": "lines+markers", "marker_size": 4, "line": {"color": GREY, "width": 1.5}}
        traces.append(go.Scatter(x=past, y=paid.round(2), name="Price paid", yaxis="y2", **marks))
        on_the_right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
        title = in_currency("Price", view.market.currency)
        axes["yaxis2"] = value_axis(title, "~s", range=[0, 1.1 * np.nanmax(paid)], **on_the_right)
    return figure(traces, _HEIGHT, barmode="overlay", **axes)


def sold_and_wanted(view: StyleView) -> go.Figure:
    """Without stock counts nothing is corrected, and the curve is only the one that plans use."""
    sold = view.sold_by_size
    wanted = "Wanted, estimated" if view.fit.uncensored else "Planned curve"
    bars = {f"Sold ({sold.sum():,})": (sold / max(sold.sum(), 1), AMBER), wanted: (view.wanted_by_size, TEAL)}
    traces = [
        go.Bar(y=shares, name=name, marker_color=colour, hovertemplate="%{y:.1%}")
        for name, (shares, colour) in bars.items()
    ]
    return figure(traces, _HEIGHT, xaxis=label_axis(view.sizes), yaxis=value_axis("Share", ".0%"))


def stock_heatmap(stock: StoreStock, sizes: list[str]) -> go.Figure:
    """Stores run across. Where there are too many to name, each is named under the pointer."""
    is_named = len(stock.stores) <= MOST_STORES_NAMED
    top = max(int(np.percentile(stock.units, 98)), 3)
    light, middle, dark = UNITS_SCALE
    cells = go.Heatmap(
        z=stock.units.T,
        zmin=0,
        zmax=top,
        colorscale=[[0, _HOLE], [0.5 / top, _HOLE], [0.5 / top, light], [0.6, middle], [1, dark]],
        texttemplate="%{z:,}" if is_named else "",
        text=[
            [
                literal(f"{store}, size {size}: sold {sold:,} lately")
                for store, sold in zip(stock.stores, row, strict=True)
            ]
            for size, row in zip(sizes, stock.sold_lately.T.tolist(), strict=True)
        ],
        hovertemplate="%{text}, holds %{z:,}<extra></extra>",
        showscale=False,
        xgap=2 if is_named else 1,
        ygap=2,
    )
    stores = label_axis(stock.stores, 14, showticklabels=is_named)
    height = (55 if is_named else 20) + 21 * max(len(sizes), 2)
    return figure([cells], height, xaxis=stores, yaxis=label_axis(sizes, autorange="reversed"))
