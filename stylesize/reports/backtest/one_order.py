"""A backtest of orders in sentences, tables and charts."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from stylesize.backtesting.results import CLEAR_BIAS, OURS, OrderBacktest, PastOrder, Scores
from stylesize.reports.finding import Finding
from stylesize.reports.look import AMBER, TEAL, band, figure, label_axis, value_axis
from stylesize.reports.words import counted, joined, money, percent
from stylesize.tolerances import TINY

_A_DRAW = 0.01
_HOW_IT_SELLS = {
    "pooled": "sells anywhere in the chain",
    "refilled": "goes to the stores by one rule for refills",
    "pushed": "sells only in the stores that it was sent to",
}
_ORDER_TITLES = {
    "range": "Range",
    "date": "Ordered on",
    "units": "Units",
    "expected_profit": "Expected profit",
    "profit_low": "80% from",
    "profit_high": "80% to",
    "earned": OURS,
}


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


def coverage_finding(backtest: OrderBacktest) -> Finding:
    """Whether the expected profit and its likely range could be trusted."""
    if not backtest.placed:
        return Finding("No order", "Nothing was worth ordering, so there is no expected profit to check.")
    currency, expected = backtest.currency, backtest.expected_profit
    detail = (
        f"In all, we expected {money(expected, currency)} at full price, "
        f"and would have earned {money(backtest.earned.ours, currency)}."
    )
    if backtest.markdowns > _A_DRAW * abs(expected):
        detail += f" Markdowns took {money(backtest.markdowns, currency)}."
    error = backtest.errors[OURS]
    if abs(error.bias) > CLEAR_BIAS:
        gap = error.actual / error.forecast - 1 if error.forecast else math.inf
        detail += f" Demand was {percent(abs(gap))} {'above' if gap > 0 else 'below'} the forecast."
    return Finding(
        f"{backtest.profits_held} of {len(backtest.placed)}",
        f"Profit fell inside its 80% likely range in {backtest.profits_held} of "
        f"{counted(len(backtest.placed), 'order')}.",
        detail,
    )


def accuracy_finding(backtest: OrderBacktest) -> Finding:
    """Our forecast's error and bias, beside those of the rule that erred least."""
    name = backtest.most_accurate_rule
    ours, rule = backtest.errors[OURS], backtest.errors[name]
    if not ours.actual:
        return Finding(
            "No sales", "Nothing sold after those dates, so the forecast's error is no percentage."
        )
    return Finding(
        percent(ours.wape),
        f"Our forecast missed each style by {percent(ours.wape)} (WAPE), with a bias of "
        f"{percent(ours.bias, signed=True)}.",
        f"The most accurate rule ({name.lower()}) missed by {percent(rule.wape)}, with a bias of "
        f"{percent(rule.bias, signed=True)}. A bias above 0 is a forecast that ran high.",
    )


def findings(backtest: OrderBacktest) -> tuple[Finding, ...]:
    return backtest_finding(backtest), coverage_finding(backtest), accuracy_finding(backtest)


def limits(backtest: OrderBacktest) -> str:
    """What the score cannot see."""
    unseen = (
        "Sales that missing sizes hid are estimated with our own size curve, and are nil where a store had "
        "none of a style."
        if backtest.hidden_share
        else "Recorded sales are a floor on demand, and nil wherever you had no stock."
    )
    value = (
        "the price paid that week" if backtest.knows_prices_paid else "full price, as the files have no other"
    )
    return (
        f"{unseen} So the score favours orders that resemble what you did. It counts no shopper who would "
        "have taken another size, and covers only styles already selling. Each order starts from empty "
        f"shelves and {_HOW_IT_SELLS[backtest.stocking]}, at {value}."
    )


def _wins_only_on_hidden(backtest: OrderBacktest) -> bool:
    def lead(scores: Scores) -> float:
        return (scores.ours - scores.best) / max(abs(scores.best), TINY)

    return lead(backtest.earned) > _A_DRAW and lead(backtest.on_recorded_sales) < -_A_DRAW


def _on_hidden(backtest: OrderBacktest) -> str:
    if not backtest.hidden_share:
        return ""
    recorded, currency = backtest.on_recorded_sales, backtest.currency
    return (
        f"This counts the {percent(backtest.hidden_share)} of demand that we estimate missing sizes hid. "
        f"Sales alone give {money(recorded.ours, currency)} against {money(recorded.best, currency)}."
    )


def order_row(order: PastOrder) -> dict[str, Any]:
    """One order's figures, under the names that Python and --json give them."""
    profit, forecast, error = order.expected_profit, order.forecast, order.errors[OURS]
    return {
        "range": order.size_range,
        "date": order.date,
        "weeks": order.weeks,
        "units": order.units,
        "expected_profit": profit.mean,
        "profit_low": profit.low,
        "profit_high": profit.high,
        "earned": order.earned.ours,
        "markdowns": order.markdowns,
        "forecast": forecast.mean,
        "forecast_low": forecast.low,
        "forecast_high": forecast.high,
        "units_sold": order.sold,
        "units_hidden": order.hidden,
        "wape": error.wape,
        "wape_by_size": error.wape_by_size,
        "bias": error.bias,
    }


def order_frame(backtest: OrderBacktest) -> pd.DataFrame:
    """A row for each range and date, with a column for what each rule earned."""
    return pd.DataFrame(order_row(order) | order.earned.rules for order in backtest.orders)


def method_frame(backtest: OrderBacktest) -> pd.DataFrame:
    """Ours, and then the rules from the one that earned most."""
    earned = {OURS: backtest.earned.ours} | dict(
        sorted(backtest.earned.rules.items(), key=lambda each: -each[1])
    )
    errors = [backtest.errors[name] for name in earned]
    return pd.DataFrame(
        {
            "method": list(earned),
            "earned": list(earned.values()),
            "wape": [each.wape for each in errors],
            "wape_by_size": [each.wape_by_size for each in errors],
            "bias": [each.bias for each in errors],
        }
    )


def order_table(backtest: OrderBacktest) -> pd.DataFrame:
    """For the page and its download."""
    rules = {name: name for name in backtest.earned.rules}
    titles = _ORDER_TITLES | rules | {"forecast": "Forecast units", "units_sold": "Units sold"}
    if backtest.hidden_share:
        titles["units_hidden"] = "Hidden by missing sizes"
    return order_frame(backtest)[list(titles)].rename(columns=titles)


def method_table(backtest: OrderBacktest) -> pd.DataFrame:
    titles = ["Way of ordering", "Earned", "WAPE by style %", "WAPE by size %", "Bias %"]
    return method_frame(backtest).set_axis(titles, axis=1)


def earnings_chart(backtest: OrderBacktest) -> go.Figure:
    earned = method_frame(backtest).set_index("method")["earned"].to_dict()
    bars = go.Bar(
        x=list(earned.values()),
        orientation="h",
        marker_color=[TEAL, *["#66727a"] * len(backtest.earned.rules)],
        text=[money(value, backtest.currency) for value in earned.values()],
        textposition="auto",
        insidetextfont={"color": "#ffffff"},
        hoverinfo="skip",
    )
    yaxis = label_axis(earned, 40, autorange="reversed")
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
