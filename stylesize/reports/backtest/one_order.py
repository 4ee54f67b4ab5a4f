"""A backtest of orders in sentences, tables and charts."""

import pandas as pd
import plotly.graph_objects as go

from stylesize.backtesting.results import OrderBacktest, Scores
from stylesize.reports.finding import Finding
from stylesize.reports.look import AMBER, TEAL, band, figure, label_axis, value_axis
from stylesize.reports.words import counted, joined, money, percent

OURS = "StyleSize"
_A_DRAW = 0.01


def backtest_finding(backtest: OrderBacktest) -> Finding:
    best, ours, currency = backtest.earned.best, backtest.earned.ours, backtest.currency
    rule = f"the best rate-of-sale rule ({backtest.earned.best_rule.lower()})"
    if abs(ours - best) <= _A_DRAW * abs(best):
        margin, verdict = "A draw", f"StyleSize's orders would have earned the same as {rule}"
    else:
        gap = percent(abs(ours / best - 1)) if min(best, ours) > 0 else money(abs(ours - best), currency)
        margin = f"{gap} {'more' if ours > best else 'less'}"
        opening = "StyleSize's orders" if ours > best else "StyleSize loses here: its orders"
        verdict = f"{opening} would have earned {margin} than {rule}"
    if _wins_only_on_hidden(backtest):
        verdict += " on estimated demand, but less on recorded sales"
    dates = counted(len({order.date for order in backtest.orders}), "past date")
    amounts = f"{money(ours, currency)} against {money(best, currency)}, over {dates}."
    return Finding(
        margin,
        f"{verdict}.",
        " ".join(filter(None, [amounts, _where_we_lose(backtest), _on_hidden(backtest)])),
    )


def honesty_finding(backtest: OrderBacktest) -> Finding:
    if not backtest.placed:
        return Finding("No order", "Nothing was worth ordering, so there is no promise to check.")
    return Finding(
        f"{backtest.promises_held} of {len(backtest.placed)}",
        f"Earnings fell inside the promised 80% range in {backtest.promises_held} of "
        f"{counted(len(backtest.placed), 'order')}.",
        f"In all, we promised {money(backtest.promised, backtest.currency)} "
        f"and would have earned {money(backtest.earned.ours, backtest.currency)}.",
    )


def limits(backtest: OrderBacktest) -> str:
    """What the score cannot see."""
    unseen = (
        "Sales that missing sizes hid are estimated with our own size curve, and are nil where a store had "
        "none of a style."
        if backtest.hidden_share
        else "Recorded sales are a floor on demand, and nil wherever you had no stock."
    )
    return (
        f"{unseen} So the score favours orders that resemble what you did. It counts no shopper who would "
        "have taken another size, values every unit at full price, and covers only styles already selling."
    )


def _wins_only_on_hidden(backtest: OrderBacktest) -> bool:
    def lead(scores: Scores) -> float:
        return (scores.ours - scores.best) / max(abs(scores.best), 1e-9)

    return lead(backtest.earned) > _A_DRAW and lead(backtest.on_recorded_sales) < -_A_DRAW


def _on_hidden(backtest: OrderBacktest) -> str:
    if not backtest.hidden_share:
        return ""
    recorded, currency = backtest.on_recorded_sales, backtest.currency
    return (
        f"This counts the {percent(backtest.hidden_share)} of demand that we estimate missing sizes hid. "
        f"Sales alone give {money(recorded.ours, currency)} against {money(recorded.best, currency)}."
    )


def order_table(backtest: OrderBacktest) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Range": order.size_range,
            "Ordered on": order.date,
            "Units": order.units,
            "Promised": order.promised.mean,
            "80% from": order.promised.low,
            "80% to": order.promised.high,
            OURS: order.earned.ours,
            **{rule: order.earned.of_rule(rule) for rule in backtest.earned.rules},
            "Forecast units": order.forecast.mean,
            "Units sold": order.sold,
            **({"Hidden by missing sizes": order.hidden} if backtest.hidden_share else {}),
        }
        for order in backtest.orders
    )


def earnings_chart(backtest: OrderBacktest) -> go.Figure:
    earned = {OURS: backtest.earned.ours} | dict(
        sorted(backtest.earned.rules.items(), key=lambda each: -each[1])
    )
    bars = go.Bar(
        x=list(earned.values()),
        orientation="h",
        marker_color=[TEAL, *["#66727a"] * len(backtest.earned.rules)],
        text=[money(value, backtest.currency) for value in earned.values()],
        textposition="auto",
        insidetextfont={"color": "#ffffff"},
        hoverinfo="skip",
    )
    yaxis = label_axis(earned, 36, autorange="reversed")
    return figure([bars], 290, xaxis=value_axis("Profit that the orders would have earned"), yaxis=yaxis)


def forecast_chart(backtest: OrderBacktest, size_range: str) -> go.Figure:
    orders = [order for order in backtest.orders if order.size_range == size_range]
    dates, forecasts = [order.date for order in orders], [order.forecast for order in orders]
    actual = "Sold, with missing sizes counted" if backtest.hidden_share else "Sold"
    hover = {"hovertemplate": "%{y:,.0f}<extra></extra>", "mode": "lines+markers"}
    traces = [
        band(dates, [each.low for each in forecasts], [each.high for each in forecasts]),
        go.Scatter(x=dates, y=[each.mean for each in forecasts], name="Forecast", line_color=TEAL, **hover),
        go.Scatter(x=dates, y=[order.demand for order in orders], name=actual, line_color=AMBER, **hover),
    ]
    yaxis = value_axis("Units in the weeks that followed", ",", rangemode="tozero")
    return figure(traces, 290, xaxis=value_axis("Ordered on", type="date"), yaxis=yaxis)


def _where_we_lose(backtest: OrderBacktest) -> str:
    table, rule = order_table(backtest), backtest.earned.best_rule
    behind = table[OURS] < table[rule]
    if not behind.any():
        return ""
    by_range = table.groupby("Range", sort=False)[[OURS, rule]].sum()
    lost = list(by_range.index[by_range[OURS] < by_range[rule]]) if len(by_range) > 1 else []
    overall = f", and overall in {joined([f'“{name}”' for name in lost], 2)}" if lost else ""
    return f"That rule won {behind.sum()} of {counted(len(table), 'order')}{overall}."
