"""Style × size grids: plans on one colour scale, and the difference between two."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from stylesize.arrays import Bools, Ints
from stylesize.reports.look import (
    AMBER,
    DIFFERENCE_SCALE,
    FAINT,
    GREY,
    INK,
    LABEL_ROOM,
    NOT_MADE,
    NOT_STOCKED,
    UNITS_SCALE,
    figure,
    label_axis,
    literal,
)

LABEL_WIDTH = 180  # pixels; the dashboard lines its cards up with the panels
PANEL_GAP = 0.014
_HEADER_HEIGHT = 26


@dataclass(frozen=True, eq=False)
class Grid:
    """The styles on show, and the sizes they are made in. `locked` is a cell's locked units, or -1."""

    styles: Sequence[str]
    sizes: Sequence[str]
    made: Bools
    large_type: bool = False
    locked: Ints | None = None


def plan_heatmaps(grid: Grid, plans: Sequence[Ints], most_units: int) -> go.Figure:
    """Side by side, two traces a panel. A picked point's x and y are its column and row."""
    top = max(most_units, 3)
    scale = [
        [0, FAINT],
        [0.5 / top, FAINT],
        [0.5 / top, UNITS_SCALE[0]],
        [0.6, UNITS_SCALE[1]],
        [1, UNITS_SCALE[2]],
    ]
    traces = []
    for panel, units in enumerate(plans):
        traces += [
            _cells(grid, units, panel, colorscale=scale, zmin=0, zmax=top),
            _numbers(grid, units, panel, "{:,}", dark=units > 0.72 * top),
        ]
    return _layout(grid, traces, len(plans))


def difference_heatmap(grid: Grid, difference: Ints) -> go.Figure:
    """Blue where the first plan holds more, orange where it holds fewer."""
    top = max(int(np.abs(difference).max(initial=0)), 2)
    below, above = 0.5 - 0.25 / top, 0.5 + 0.25 / top
    fewest, fewer, more, most = DIFFERENCE_SCALE
    scale = [[0, fewest], [below, fewer], [below, FAINT], [above, FAINT], [above, more], [1, most]]
    traces = [
        _cells(grid, difference, 0, colorscale=scale, zmin=-top, zmax=top),
        _numbers(grid, difference, 0, "{:+,}", dark=np.abs(difference) > 0.72 * top),
    ]
    return _layout(grid, traces, 1)


def _cells(grid: Grid, values: Ints, panel: int, **colours: Any) -> go.Heatmap:
    z = np.where(grid.made | (values != 0), values, np.nan)
    return go.Heatmap(
        z=z, xaxis=f"x{panel + 1}", xgap=2, ygap=2, showscale=False, hoverinfo="skip", **colours
    )


def _numbers(grid: Grid, values: Ints, panel: int, pattern: str, dark: Bools) -> go.Scatter:
    """Printed as points, because a heatmap's own cells cannot be picked."""
    rows, columns = (index.ravel().tolist() for index in np.indices(values.shape))
    empty = np.where(grid.made, NOT_STOCKED, NOT_MADE)
    text = [
        pattern.format(values[j, k]) if values[j, k] else str(empty[j, k])
        for j, k in zip(rows, columns, strict=True)
    ]
    meaning = {NOT_STOCKED: "none", NOT_MADE: "not made"}
    ink = np.where(values == 0, 0, np.where(dark, 2, 1)).ravel()
    return go.Scatter(
        x=columns,
        y=rows,
        xaxis=f"x{panel + 1}",
        mode="markers+text",
        text=text,
        textfont={"color": [(GREY, INK, "#ffffff")[shade] for shade in ink]},
        marker={"symbol": "square", "size": 21, "color": "rgba(0,0,0,0)", "line": _lock_frames(grid, values)},
        hovertext=[
            f"{literal(grid.styles[j])}, size {literal(grid.sizes[k])}: {meaning.get(shown, shown)}"
            for j, k, shown in zip(rows, columns, text, strict=True)
        ],
        hoverinfo="text",
        showlegend=False,
    )


def _lock_frames(grid: Grid, values: Ints) -> dict[str, Any]:
    """Only a plan that keeps a lock shows it."""
    if grid.locked is None or not (kept := values == grid.locked).any():
        return {"width": 0}
    return {"width": (2.5 * kept).ravel().tolist(), "color": AMBER}


def _layout(grid: Grid, traces: list[Any], panels: int) -> go.Figure:
    width = (1 - PANEL_GAP * (panels - 1)) / panels
    starts = np.arange(panels) * (width + PANEL_GAP)
    size_axes = {
        f"xaxis{panel + 1}": label_axis(
            grid.sizes, domain=[start, min(start + width, 1)], side="top", range=[-0.5, len(grid.sizes) - 0.5]
        )
        for panel, start in enumerate(starts)
    }
    return figure(
        traces,
        _HEADER_HEIGHT + (31 if grid.large_type else 26) * len(grid.styles) + 12,
        margin={"l": LABEL_WIDTH, "r": 0, "t": _HEADER_HEIGHT, "b": 2, "pad": 2},
        yaxis=label_axis(
            grid.styles,
            22 if grid.large_type else LABEL_ROOM,
            range=[len(grid.styles) - 0.5, -0.5],
            automargin=False,
        ),
        **size_axes,
    )
