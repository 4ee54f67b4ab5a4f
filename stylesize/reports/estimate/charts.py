"""Charts of the history and of the estimate."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from stylesize.arrays import Floats
from stylesize.estimation import Availability, DemandFlows, RangeFit, Step
from stylesize.reports.estimate.curves import FULL_RUN, Curves, curves_of
from stylesize.reports.look import (
    AMBER,
    GREY,
    SERIES,
    TEAL,
    UNITS_SCALE,
    figure,
    label_axis,
    literal,
    value_axis,
)

_MOST_PERIOD_LABELS = 9
_SHORT_CHART = 280  # pixels
_MOST_LABELLED_BARS = 28


def size_curves(fit: RangeFit, height: int = 330) -> go.Figure:
    """Sales beside demand, by size. Labels stand above the bars, where a small bar's can be read too."""
    curves, sizes = curves_of(fit), len(fit.market.sizes)
    corrected = fit.uncensored and sizes > 1
    traces = [_share_bars("Sales (censored)" if corrected else "Sales", curves.sales, AMBER)]
    labels = [_share_labels(traces[0], _clear_of_markers(curves))]
    if corrected:
        spread = {
            "array": curves.high - curves.demand,
            "arrayminus": curves.demand - curves.low,
            "color": GREY,
        }
        name = "Estimated demand (uncensored), with its 95% interval"
        traces.append(_share_bars(name, curves.demand, TEAL).update(error_y=spread))
        labels.append(_share_labels(traces[1], curves.high))
    if len(labels) * sizes <= _MOST_LABELLED_BARS:
        traces += labels
    if curves.full_run is not None:
        marker = {"symbol": "diamond", "size": 12, "color": "#8c7ae0"}
        traces.append(
            go.Scatter(
                y=curves.full_run, name=FULL_RUN, mode="markers", marker=marker, hovertemplate="%{y:.1%}"
            )
        )
    top = max(max(trace.y) for trace in (*traces, *labels))
    headroom = 1.14 if height >= _SHORT_CHART else 1.3  # for the tallest bar's label
    return figure(
        traces,
        height,
        showlegend=True,
        xaxis=label_axis(fit.market.sizes, title={"text": "Size"}),
        yaxis=value_axis("Share", ".0%", range=[0, headroom * top]),
        bargap=0.18,
        scattermode="group",
        scattergap=0.18,
    )


def curve_lines(
    sizes: Sequence[str],
    curves: Mapping[str, Sequence[float] | Floats],
    height: int = 300,
    title: str = "Share in a full size run",
) -> go.Figure:
    """The first curve is the reference, and is dotted. A market's own curves are those of a full size run."""
    traces = [
        go.Scatter(
            y=np.asarray(curve),
            name=literal(name),
            mode="lines+markers",
            line={"color": SERIES[(i - 1) % len(SERIES)], "width": 3, "dash": "solid" if i else "dot"},
            hovertemplate="%{y:.1%}",
        )
        for i, (name, curve) in enumerate(curves.items())
    ]
    axes = {"xaxis": label_axis(sizes), "yaxis": value_axis(title, ".0%", rangemode="tozero")}
    return figure(traces, height, showlegend=True, **axes)


def availability_heatmap(availability: Availability) -> go.Figure:
    """Time in stock, by size and period."""
    few = len(availability.periods) <= 16
    cells = go.Heatmap(
        z=availability.in_stock.T,
        zmin=0,
        zmax=1,
        colorscale=[
            [0, "#b5540b"],
            [0.35, "#f0c28a"],
            [0.6, "#f2f0e6"],
            [0.8, UNITS_SCALE[1]],
            [1, UNITS_SCALE[2]],
        ],
        texttemplate="%{z:.0%}" if few else "",
        text=[
            [literal(f"Size {size}, {period}") for period in availability.periods]
            for size in availability.sizes
        ],
        hovertemplate="%{text}: in stock %{z:.0%}<extra></extra>",
        hoverongaps=False,
        colorbar={"tickformat": ".0%", "title": {"text": "In stock"}, "thickness": 12},
        xgap=1,
        ygap=1,
    )
    height = 70 + 24 * max(len(availability.sizes), 6)
    yaxis = label_axis(availability.sizes, title={"text": "Size"})
    return figure([cells], height, xaxis=_period_axis(availability.periods), yaxis=yaxis)


def demand_flows(sizes: Sequence[str], demand: DemandFlows) -> go.Figure:
    """What became of each size's shoppers."""
    parts = {
        "Bought their size": (demand.bought, TEAL),
        "Took the size up": (demand.sized_up, "#56b4e9"),
        "Took the size down": (demand.sized_down, "#8c7ae0"),
        "Took another style": (demand.other_style, GREY),
        "Lost": (demand.lost, "#d55e00"),
    }
    traces = [
        go.Bar(y=units, name=name, marker_color=colour, hovertemplate="%{y:,.0f}")
        for name, (units, colour) in parts.items()
    ]
    xaxis = label_axis(sizes, title={"text": "The shopper's own size"})
    return figure(traces, 330, barmode="stack", xaxis=xaxis, yaxis=value_axis("Shoppers", ",.0f"))


def seasonality(fit: RangeFit) -> go.Figure:
    """Each period against an average week."""
    periods = [period.name for period in fit.market.season]
    bars = go.Bar(
        y=fit.seasonality,
        marker_color=TEAL,
        customdata=list(map(literal, periods)),
        hovertemplate="%{customdata}: %{y:.0%}<extra></extra>",
    )
    yaxis = value_axis("Against an average week", ".0%")
    return figure([bars], 300, xaxis=_period_axis(periods), yaxis=yaxis)


def likelihood_trace(trace: Sequence[Step]) -> go.Figure:
    """The log-likelihood at each iteration."""
    line = go.Scatter(
        x=[step.iteration for step in trace],
        y=[step.log_likelihood for step in trace],
        mode="lines+markers",
        line_color=TEAL,
    )
    iterations = value_axis("EM iteration", "d", dtick=1 + len(trace) // 12)
    return figure([line], 220, xaxis=iterations, yaxis=value_axis("Log-likelihood", ",.0f"))


def _share_bars(name: str, shares: Floats, colour: str) -> go.Bar:
    return go.Bar(y=shares, name=name, marker_color=colour, offsetgroup=name, hovertemplate="%{y:.1%}")


def _clear_of_markers(curves: Curves) -> Floats:
    """The tops of the sales bars, or of the full-run marker where it would hide a label there."""
    if curves.full_run is None:
        return curves.sales
    in_the_way = curves.full_run - curves.sales < 0.15 * max(curves.sales.max(), curves.full_run.max())
    return np.where(in_the_way, np.maximum(curves.sales, curves.full_run), curves.sales)


def _share_labels(bars: go.Bar, heights: Floats) -> go.Scatter:
    return go.Scatter(
        y=heights,
        text=[f"{100 * share:.1f}" for share in bars.y],
        mode="markers+text",
        marker={"size": 10, "opacity": 0},  # lifts the text off what is below it
        textposition="top center",
        offsetgroup=bars.offsetgroup,
        cliponaxis=False,
        showlegend=False,
        hoverinfo="skip",
    )


def _period_axis(periods: Sequence[str]) -> dict[str, object]:
    axis, every = label_axis(periods), -(-len(periods) // _MOST_PERIOD_LABELS)
    return axis | {"tickvals": axis["tickvals"][::every], "ticktext": axis["ticktext"][::every]}
