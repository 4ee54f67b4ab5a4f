"""Charts that explain plans."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from stylesize.arrays import Floats, Ints
from stylesize.model import Market
from stylesize.planning import IGNORING_SUBSTITUTION, Assortment, Outcome, StudyPoint
from stylesize.reports.look import AMBER, GREY, PLAN_COLOURS, TEAL, figure, label_axis, literal, value_axis
from stylesize.reports.words import PLAN_NAMES, in_currency


def profit_ranges(outcomes: Mapping[str, Outcome], colours: Sequence[str]) -> go.Figure:
    """The bar spans 8 seasons in 10; the diamond is the average."""
    spans = [outcome.added_profit_range() for outcome in outcomes.values()]
    rows = list(range(len(spans)))
    bars = go.Bar(
        y=rows,
        base=[span.low for span in spans],
        x=[span.high - span.low for span in spans],
        customdata=[span.high for span in spans],
        orientation="h",
        marker={"color": list(colours), "opacity": 0.55},
        hovertemplate="%{base:,.0f} to %{customdata:,.0f}<extra></extra>",
    )
    averages = go.Scatter(
        y=rows,
        x=[outcome.added_profit for outcome in outcomes.values()],
        mode="markers",
        marker={"symbol": "diamond", "size": 14, "color": list(colours)},
        hovertemplate="%{x:,.0f}<extra></extra>",
    )
    profit = in_currency("Simulated profit", next(iter(outcomes.values())).problem.market.currency)
    xaxis = value_axis(f"{profit}: average ◆, and 8 seasons in 10", showgrid=True, zerolinecolor=GREY)
    yaxis = label_axis(outcomes, autorange="reversed")
    return figure(
        [bars, averages], 80 + 36 * len(rows), showlegend=False, xaxis=xaxis, yaxis=yaxis, bargap=0.4
    )


def horizon_study(points: Sequence[StudyPoint], weekly_visitors: float, currency: str | None) -> go.Figure:
    """Profit per visitor by horizon, for points of one β."""
    traces = []
    for policy in dict.fromkeys(point.policy for point in points):
        own = [point for point in points if point.policy == policy]
        blind = policy == IGNORING_SUBSTITUTION
        traces.append(
            go.Scatter(
                x=[point.visitors / weekly_visitors for point in own],
                y=[point.profit_per_visitor for point in own],
                name="Planned as if β₀ = 0" if blind else PLAN_NAMES[policy],
                mode="lines+markers",
                line={
                    "color": GREY if blind else PLAN_COLOURS[policy],
                    "dash": "dot" if blind else "solid",
                    "width": 6 if policy == "recommended" else 2,
                },
                hovertemplate="%{y:,.3~f}",
            )
        )
    best = max(point.profit_per_visitor for point in points)
    # At short horizons fluid loses many times what the others earn, which would flatten them.
    window = [-0.35 * best, 1.1 * best] if best > 0 else None
    yaxis = value_axis(in_currency("Profit per visitor", currency), zerolinecolor=GREY, range=window)
    return figure(traces, 340, xaxis=value_axis("Weeks"), yaxis=yaxis)


def assortment_margins(market: Market, assortment: Assortment) -> go.Figure:
    order = np.argsort(-assortment.margin, kind="stable")
    bars = go.Bar(
        y=assortment.margin[order],
        marker_color=np.where(assortment.carried[order], TEAL, GREY),
        hovertext=[literal(market.styles[j]) for j in order],
        hovertemplate="%{hovertext}: %{y:,.2f}<extra></extra>",
    )
    xaxis = value_axis("Styles, from the highest margin down", showticklabels=False)
    chart = figure(
        [bars], 260, xaxis=xaxis, yaxis=value_axis(in_currency("Margin per unit", market.currency))
    )
    return chart.add_hline(assortment.threshold, line={"color": AMBER, "width": 3, "dash": "dash"})


def units_by_size(
    sizes: Sequence[str], series: Mapping[str, Floats | Ints], colours: Sequence[str]
) -> go.Figure:
    traces = [
        go.Bar(
            y=units,
            name=literal(name),
            marker_color=colour,
            texttemplate="%{y:,.0f}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for (name, units), colour in zip(series.items(), colours, strict=False)
    ]
    xaxis = label_axis(sizes, title={"text": "Size"})
    return figure(traces, 270, showlegend=len(traces) > 1, xaxis=xaxis, yaxis=value_axis("Units"))
