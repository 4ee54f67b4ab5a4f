"""Profit and sell-through against spend."""

import pandas as pd
import plotly.graph_objects as go

from stylesize.chain.buying import Buy
from stylesize.reports.look import AMBER, GREY, TEAL, figure, value_axis
from stylesize.reports.words import in_currency, percent


def target_name(target: float) -> str:
    return percent(target) if target else "None"


def depth_chart(depths: pd.DataFrame, buy: Buy) -> go.Figure:
    """A point for each target sell-through, and a ring where this order stands."""
    names, spend = depths["target"].map(target_name), depths["cost"]
    traces = [
        go.Scatter(
            x=spend,
            y=depths["profit"],
            name="Expected profit",
            mode="lines+markers",
            marker={"size": 9, "color": TEAL},
            text=names,
            hovertemplate="Target %{text}: spend %{x:,.0f}, profit %{y:,.0f}<extra></extra>",
        ),
        go.Scatter(
            x=spend,
            y=depths["sell_through"],
            yaxis="y2",
            name="Sell-through",
            mode="lines+markers",
            line={"color": GREY, "dash": "dot"},
            hovertemplate="%{y:.0%} sells<extra></extra>",
        ),
        go.Scatter(
            x=[buy.totals.cost],
            y=[buy.totals.added_profit.mean],
            name="This order",
            mode="markers",
            marker={"size": 18, "symbol": "circle-open", "color": AMBER, "line_width": 3},
            hoverinfo="skip",
        ),
    ]
    on_the_right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
    return figure(
        traces,
        390,
        xaxis=value_axis(in_currency("Spend", buy.currency), rangemode="tozero"),
        yaxis=value_axis(in_currency("Profit", buy.currency), rangemode="tozero"),
        yaxis2=value_axis("Sell-through", ".0%", range=[0, 1], **on_the_right),
    )
