"""Colours and chart defaults. Every colour reads on both the light and the dark background."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

TEAL = "#12909a"
AMBER = "#e69f00"
GREY = "#8a949a"
FAINT = "rgba(138, 148, 154, 0.16)"
CLEAR = "rgba(0, 0, 0, 0)"
INK = "#14282c"
# After Okabe and Ito, whose palette colour-blind viewers can tell apart.
SERIES = (TEAL, AMBER, "#cc79a7", "#56b4e9", "#d55e00", "#8c7ae0", GREY)
PLAN_COLOURS = {
    "recommended": TEAL,
    "ip": "#8c7ae0",
    "fluid": "#56b4e9",
    "newsvendor": "#d55e00",
    "ip-fractional": "#b7a9f5",
    "fluid-safety": "#3679b5",
    "newsvendor-normal": "#b58863",
    "practice": AMBER,
    "own": "#cc79a7",
}
NOT_STOCKED, NOT_MADE, LOCKED = "·", "×", "▢"
UNITS_SCALE = ("#cfe9e6", "#5db3b3", "#0a5560")
DIFFERENCE_SCALE = ("#b5540b", "#f3c996", "#b5d5ee", "#17629e")
LABEL_ROOM = 28


def literal(text: str) -> str:
    """Plotly reads labels as HTML, and two dollar signs as a formula."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def text_width(text: str) -> float:
    """In small letters."""
    return sum(1.9 if ord(letter) > 0x2E80 else 1.3 if letter.isupper() else 1.0 for letter in text)


def shortened(text: str, room: int) -> str:
    """To the width of `room` small letters. Cut in the middle: names often differ only at the end."""
    width = text_width(text)
    if width <= room:
        return text
    kept = int(len(text) * room / width) - 2
    return f"{text[: kept - kept // 2].rstrip()}…{text[-(kept // 2) :].lstrip()}"


def label_axis(labels: Iterable[str], room: int = LABEL_ROOM, **more: Any) -> dict[str, Any]:
    """Labels on positions 0, 1, 2…, so that "6", "06" and two alike short names all keep their place."""
    text = [literal(shortened(label, room)) for label in labels]
    ticks = {"tickmode": "array", "tickvals": list(range(len(text))), "ticktext": text}
    return {**ticks, "showgrid": False, "zeroline": False, "fixedrange": True, **more}


def value_axis(title: str, tickformat: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title},
        "tickformat": tickformat,
        "gridcolor": FAINT,
        "fixedrange": True,
        **more,
    }


def figure(traces: list[Any], height: int, **layout: Any) -> go.Figure:
    return go.Figure(traces, _with_defaults(height, layout))


def unchecked_figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> go.Figure:
    """Far quicker where every point has its own text and colour. Nothing in it may use Plotly's shorthand."""
    return go.Figure(traces, _with_defaults(height, layout), _validate=False)


def _with_defaults(height: int, layout: dict[str, Any]) -> dict[str, Any]:
    defaults = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
    }
    return defaults | layout


def band(x: Sequence[Any], low: Sequence[float], high: Sequence[float]) -> go.Scatter:
    """An 80% prediction interval, shaded."""
    return go.Scatter(
        x=[*x, *reversed(x)],
        y=[*high, *reversed(low)],
        fill="toself",
        fillcolor="rgba(18, 144, 154, 0.2)",
        mode="lines",
        line={"width": 0 if len(x) > 1 else 12, "color": "rgba(18, 144, 154, 0.2)"},
        name="80% likely range",
        hoverinfo="skip",
    )
