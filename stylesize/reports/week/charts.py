"""Charts of the week's broken runs, and of the weekly backtest."""

from collections.abc import Mapping

import plotly.graph_objects as go

from stylesize.backtesting.results import OURS
from stylesize.backtesting.weekly import CEILING, WITH_TRANSFERS, WeeklyBacktest
from stylesize.chain.replenishing.broken_runs import ON_ITS_WAY, REORDER, SHIPMENT, TRANSFER
from stylesize.reports.look import AMBER, GREY, SERIES, TEAL, figure, label_axis, literal, value_axis
from stylesize.reports.words import in_currency, money

_MEND_COLOURS = {ON_ITS_WAY: TEAL, SHIPMENT: TEAL, TRANSFER: TEAL, REORDER: AMBER}


def lost_by_mend_bars(lost: Mapping[str, float], currency: str | None) -> go.Figure:
    bars = go.Bar(
        y=list(range(len(lost))),
        x=list(lost.values()),
        orientation="h",
        marker_color=[_MEND_COLOURS.get(mend, GREY) for mend in lost],
        text=[literal(money(amount, currency)) for amount in lost.values()],
        textposition="outside",
        hoverinfo="skip",
    )
    xaxis = value_axis(
        "Sales lost a week, by what mends the hole",
        showticklabels=False,
        range=[0, 1.25 * max(lost.values())],
    )
    return figure([bars], 50 + 26 * len(lost), xaxis=xaxis, yaxis=label_axis(lost, 40, autorange="reversed"))


def backtest_lead(backtest: WeeklyBacktest) -> go.Figure:
    """Each policy's running lead over the best rule, through all the seasons."""
    revenue = backtest.takings.pivot_table("revenue", "period", "policy", "sum", sort=False).sort_index()
    lead = revenue.sub(revenue[backtest.best_rule], axis=0).cumsum().drop(columns=CEILING)
    colours = {OURS: TEAL, WITH_TRANSFERS: TEAL, backtest.best_rule: GREY}
    others = iter(SERIES[1:])
    lines = [
        go.Scatter(
            x=list(map(literal, lead.index)),
            y=lead[policy],
            name=policy,
            mode="lines",
            line={
                "color": colours.get(policy) or next(others),
                "dash": "dot" if policy == WITH_TRANSFERS else "solid",
                "width": 4 if policy == OURS else 2,
            },
            hovertemplate="%{y:,.0f}",
        )
        for policy in lead
    ]
    title = in_currency("Running lead over the best rule", backtest.currency)
    return figure(lines, 300, yaxis=value_axis(title), xaxis={"fixedrange": True}, hovermode="x unified")
