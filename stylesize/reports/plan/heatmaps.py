"""Style × size grids: plans on one colour scale, and their differences on another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import plotly.graph_objects as go

from stylesize.arrays import Bools, Ints
from stylesize.reports.look import (
    AMBER,
    CLEAR,
    DIFFERENCE_SCALE,
    FAINT,
    GREY,
    INK,
    NOT_MADE,
    NOT_STOCKED,
    UNITS_SCALE,
    label_axis,
    literal,
    text_width,
    unchecked_figure,
)

_LABEL_WIDTHS = (150, 330)  # pixels, least and most
_LABEL_MARGIN = 10
_LETTER = 0.48  # a small letter's width, as a share of the type's size
PANEL_GAP = 0.014
_HEADER_HEIGHT = 26
_DARK_FROM = 0.72  # of the colour scale: darker cells get white type
_Trace = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Grid:
    """The styles on show, and the sizes they are made in. `locked` is a cell's locked units, or -1.

    An overview has low rows and small type.
    """

    styles: Sequence[str]
    sizes: Sequence[str]
    made: Bools
    large_type: bool = False
    locked: Ints | None = None
    is_overview: bool = False

    @property
    def type_size(self) -> int:
        return 11 if self.is_overview else 16 if self.large_type else 13

    @property
    def row_height(self) -> int:
        return 14 if self.is_overview else 31 if self.large_type else 26

    @property
    def label_room(self) -> int:
        """In small letters."""
        return int((self.label_width - _LABEL_MARGIN) / (_LETTER * self.type_size))

    @property
    def label_width(self) -> int:
        """Enough for the longest name, within reason. The dashboard lines its cards up with the panels."""
        longest = math.ceil(max(map(text_width, self.styles), default=0)) + 1
        return int(np.clip(longest * _LETTER * self.type_size + _LABEL_MARGIN, *_LABEL_WIDTHS))


def plan_heatmaps(
    grid: Grid, plans: Sequence[Ints], most_units: int, most_changes: Sequence[int | None] = ()
) -> go.Figure:
    """Side by side, two traces a panel. A picked point's x and y are its column and row.

    A panel with a number in `most_changes` holds differences, on a scale that reaches so far.
    """
    traces = []
    for panel, (values, most_change) in enumerate(zip_longest(plans, most_changes)):
        if most_change is None:
            traces += _units(grid, values, panel, max(most_units, 3))
        else:
            traces += _differences(grid, values, panel, max(most_change, 2))
    return _layout(grid, traces, len(plans))


def _units(grid: Grid, units: Ints, panel: int, top: int) -> list[_Trace]:
    light, middle, dark = UNITS_SCALE
    half_a_unit = 0.5 / top
    scale = [[0, FAINT], [half_a_unit, FAINT], [half_a_unit, light], [0.6, middle], [1, dark]]
    return [
        _cells(grid, units, panel, colorscale=scale, zmin=0, zmax=top),
        _numbers(grid, units, panel, "{:,}", dark=units > _DARK_FROM * top, locks=True),
    ]


def _differences(grid: Grid, difference: Ints, panel: int, top: int) -> list[_Trace]:
    """Blue for more, orange for fewer."""
    half_a_unit = 0.5 / (2 * top)
    below, above = 0.5 - half_a_unit, 0.5 + half_a_unit
    fewest, fewer, more, most = DIFFERENCE_SCALE
    scale = [[0, fewest], [below, fewer], [below, FAINT], [above, FAINT], [above, more], [1, most]]
    return [
        _cells(grid, difference, panel, colorscale=scale, zmin=-top, zmax=top),
        _numbers(grid, difference, panel, "{:+,}", dark=np.abs(difference) > _DARK_FROM * top, locks=False),
    ]


def _cells(grid: Grid, values: Ints, panel: int, **colours: Any) -> _Trace:
    return {
        "type": "heatmap",
        "z": np.where(grid.made | (values != 0), values, np.nan),
        "xaxis": f"x{_axis_number(panel)}",
        "xgap": 2,
        "ygap": 1 if grid.is_overview else 2,
        "showscale": False,
        "hoverinfo": "skip",
        **colours,
    }


def _numbers(grid: Grid, values: Ints, panel: int, pattern: str, dark: Bools, locks: bool) -> _Trace:
    """Printed as points, because a heatmap's own cells cannot be picked."""
    rows, columns = (index.ravel().tolist() for index in np.indices(values.shape))
    empty = np.where(grid.made, NOT_STOCKED, NOT_MADE).ravel().tolist()
    text = [
        pattern.format(value) if value else mark
        for value, mark in zip(values.ravel().tolist(), empty, strict=True)
    ]
    meaning = {NOT_STOCKED: "none", NOT_MADE: "not made"}
    ink = np.where(values == 0, GREY, np.where(dark, "#ffffff", INK))
    styles, sizes = list(map(literal, grid.styles)), list(map(literal, grid.sizes))
    return {
        "type": "scatter",
        "x": columns,
        "y": rows,
        "xaxis": f"x{_axis_number(panel)}",
        "mode": "markers+text",
        "text": text,
        "textfont": {"color": ink.ravel().tolist(), "size": grid.type_size},
        "marker": {
            "symbol": "square",
            "size": min(grid.row_height - 2, 21),
            "color": CLEAR,
            "line": _lock_frames(grid, values) if locks else {"width": 0},
        },
        "hovertext": [
            f"{styles[j]}, size {sizes[k]}: {meaning.get(shown, shown)}"
            for j, k, shown in zip(rows, columns, text, strict=True)
        ],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _axis_number(panel: int) -> str:
    """Plotly's axes are x, x2, x3 and so on."""
    return str(panel + 1) if panel else ""


def _lock_frames(grid: Grid, values: Ints) -> dict[str, Any]:
    """Only a plan that keeps a lock shows it."""
    if grid.locked is None or not (kept := values == grid.locked).any():
        return {"width": 0}
    return {"width": np.where(kept, 2.5, 0).ravel().tolist(), "color": AMBER}


def _layout(grid: Grid, traces: list[_Trace], panels: int) -> go.Figure:
    width = (1 - PANEL_GAP * (panels - 1)) / panels
    starts = np.arange(panels) * (width + PANEL_GAP)
    size_axes = {
        f"xaxis{_axis_number(panel)}": label_axis(
            grid.sizes,
            domain=[start, min(start + width, 1)],
            side="top",
            range=[-0.5, len(grid.sizes) - 0.5],
            tickcolor=FAINT,
            automargin=True,
        )
        for panel, start in enumerate(starts)
    }
    return unchecked_figure(
        traces,
        _HEADER_HEIGHT + grid.row_height * len(grid.styles) + 12,
        margin={"l": grid.label_width, "r": 0, "t": _HEADER_HEIGHT, "b": 2, "pad": 2},
        yaxis=label_axis(
            grid.styles,
            grid.label_room,
            tickfont={"size": grid.type_size},
            range=[len(grid.styles) - 0.5, -0.5],
            tickcolor=FAINT,
            automargin=False,
        ),
        **size_axes,
    )
