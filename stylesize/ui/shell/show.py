"""The dashboard's building blocks. Streamlit renders Markdown in nearly everything, so any text that can
hold a user's words is shown through here, escaped."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from stylesize.arrays import content_digest
from stylesize.messages import Note, by_seriousness
from stylesize.reports.finding import Finding
from stylesize.reports.look import CLEAR, GREY, INK, TEAL
from stylesize.reports.words import counted
from stylesize.ui.shell import inputs, opening
from stylesize.ui.shell.page_list import page_path
from stylesize.ui.shell.remedies import Remedy, usual_remedy

_WARNINGS_IN_SIGHT = 3
_OPENING_WORDS = 6
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_JOINER = "\u2060"
_NO_TOOLS = {"displayModeBar": False}
_TYPEFACE = '"Source Sans", sans-serif'
_NOTE_PREFIX = {"assumption": "Assumed", "warning": "Take care"}


@dataclass(frozen=True)
class Card:
    title: str
    value: str
    lines: Sequence[str] = ()
    colour: str = TEAL
    beside_value: str = ""
    alert: str = ""
    tall: bool = False


def presenting() -> bool:
    return bool(st.session_state.get("presenting"))


def headline(answer: str, detail: str = "") -> None:
    more = f'<p class="ss-quiet">{escape(detail)}</p>' if detail else ""
    st.html(f'<h1 class="ss-headline">{escape(answer)}</h1>{more}')


def finding(found: Finding, more: str = "") -> None:
    headline(found.answer, f"{found.detail} {more}".strip())


def section(title: str, detail: str = "") -> None:
    more = f'<p class="ss-quiet">{escape(detail)}</p>' if detail else ""
    st.html(f'<h2 class="ss-section">{escape(title)}</h2>{more}')


def text(words: str, **layout: Any) -> None:
    st.html(f'<p class="ss-text">{escape(words)}</p>', **layout)


def quiet(words: str, **layout: Any) -> None:
    st.html(f'<p class="ss-quiet">{escape(words)}</p>', **layout)


def badge(words: str, colour: str) -> None:
    shown = escape(words)
    st.html(
        f'<span class="ss-badge" style="--accent:{colour}" title="{shown}">{shown}</span>', width="content"
    )


def notes(items: Iterable[Note], *, folded: bool = False) -> None:
    """Messages to read at once, warnings first. With `folded`, only the first few show until asked for."""
    ordered = by_seriousness(items)
    in_sight = [note for note in ordered if note.kind == "warning"][:_WARNINGS_IN_SIGHT]
    hidden = [note for note in ordered if folded and note not in in_sight]
    shown = "".join(_note_html(note) for note in ordered if note not in hidden)
    if hidden:
        title = (
            f"{'More warnings' if in_sight else 'Warnings'} and notes"
            if hidden[0].kind == "warning"
            else "Assumptions and notes"
        )
        inside = "".join(map(_note_html, hidden))
        shown += f"<details><summary>{title} ({len(hidden)})</summary>{inside}</details>"
    with st.container():  # always there, so that what follows keeps its place and its state
        if shown:
            st.html(shown)


def checklist(
    items: Iterable[Note],
    remedies: Mapping[str, Remedy] | None = None,
    *,
    key: str = "caveats",
) -> None:
    """A page's caveats, most serious first, behind a line that counts them and begins the first warning.

    A note that holds one of the phrases in `remedies` gets that control, and the others their usual one.
    """
    ordered = by_seriousness(items)
    with st.container(key=f"checklist-{key}"):  # always there, so that what follows keeps its state
        if not ordered:
            return
        with st.expander(_checklist_label(ordered), type="compact"), st.container(gap="xxsmall"):
            for number, note in enumerate(ordered):
                own = (remedy for phrase, remedy in (remedies or {}).items() if phrase in note.text)
                _checklist_row(note, next(own, None) or usual_remedy(note), f"{key}-{number}")


def error(problem: Exception | str) -> None:
    st.html(f'<p class="ss-note ss-error" role="alert">{escape(str(problem))}</p>')


def cards(items: Sequence[Card], key_beside: str | None = None, key_width: int = 0) -> None:
    """A row of cards. With `key_beside`, they line up with the heatmap panels below."""
    row = f'<div class="ss-cards">{"".join(map(_card_html, items))}</div>'
    if key_beside is not None:
        key = f'<div class="ss-key">{escape(key_beside)}</div>'
        row = f'<div class="ss-beside" style="--width:{key_width}px">{key}{row}</div>'
    st.html(row)


def interval_mark(low: float, high: float, label: str) -> None:
    """A bar under the 0 to 1 slider above it."""
    bar = f'<i style="left:{low:.1%};width:{high - low:.1%}"></i>' if high > low else ""
    st.html(f'<div class="ss-interval">{bar}<span>{escape(label)}</span></div>')


def chart(figure: go.Figure, key: str, **options: Any) -> Any:
    sized = go.Figure(figure.data, _sized_layout(figure), _validate=False)
    return st.plotly_chart(sized, key=key, config=_NO_TOOLS, **options)


def quick_chart(figure: go.Figure, key: str, **options: Any) -> Any:
    """For a chart that a slider waits for. It has no theme, so its traces need colours of their own.

    Streamlit draws a new chart, and then hands Plotly a copy of it. Plotly draws all of that again, unless it
    has no template, its modes for selection are set already, and `datarevision` says the data are the same.
    So the traces must show their values as `text`, which that revision stands for.
    """
    layout: dict[str, Any] = _sized_layout(figure) | {
        "datarevision": content_digest([repr(trace.text) for trace in figure.data]),
        "clickmode": "event+select" if "on_select" in options else "event",
        "hovermode": "closest",
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
    }
    layout["font"]["family"] = _TYPEFACE
    layout["hoverlabel"]["font"] |= {"family": _TYPEFACE, "color": "white"}
    layout["hoverlabel"] |= {"bgcolor": INK, "bordercolor": GREY}
    unthemed = go.Figure(figure.data, layout | {"template": {}}, _validate=False)
    unthemed.layout.template = None
    return st.plotly_chart(unthemed, key=key, theme=None, config=_NO_TOOLS, **options)


def table(
    frame: pd.DataFrame, column_config: Mapping[str, Any] | None = None, *, opens: bool = True, **options: Any
) -> None:
    """A column whose name ends in % holds shares; other numbers get the decimals that their size deserves.

    A style or a store `opens` from its row.
    """
    percent = [name for name in frame.select_dtypes("number") if name.endswith("%")]
    shown = frame.assign(**{name: frame[name] * 100 for name in percent})
    formats = {name: _number_format(frame[name]) for name in frame.select_dtypes("number")}
    formats |= dict.fromkeys(percent, "%.1f%%")
    columns = {
        name: st.column_config.NumberColumn(name.removesuffix(" %"), format=pattern)
        for name, pattern in formats.items()
    }
    key = options.get("key") or content_digest(frame.head(3).to_csv())[:12]
    shown, links = opening.linked(shown, key) if opens else (shown, {})
    columns |= links | dict(column_config or {})
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–", **options)


def text_table(frame: pd.DataFrame, *, numbers: bool = False) -> None:
    """For sentences, which must wrap, or for a few `numbers` whose columns are the user's own labels."""
    with pd.option_context("display.max_colwidth", None):
        st.html(
            frame.to_html(classes="ss-table ss-numbers" if numbers else "ss-table", border=0, escape=True)
        )


def tabs(contents: Mapping[str, Callable[..., None]], key: str, *arguments: object) -> None:
    """Only the open tab is computed, and the URL remembers which it is."""
    opened = st.tabs(list(contents), key=key, on_change="rerun", bind="query-params")
    for tab, draw in zip(opened, contents.values(), strict=True):
        if tab.open:
            with tab:
                draw(*arguments)


def folds(contents: Mapping[str, Callable[..., None]], key: str, *arguments: object) -> None:
    """Like `tabs`, but none is open until it is asked for."""
    opened = st.pills("More", list(contents), key=key, label_visibility="collapsed", bind="query-params")
    if opened:
        with st.container():
            contents[opened](*arguments)


def plain_label(words: str) -> str:
    """For a widget's label. The invisible joiner stops links, emoji codes and arrows from forming."""

    def escaped(mark: re.Match[str]) -> str:
        return f"\\{mark[0]}{_JOINER}" if mark[0] in ":@<>-" else f"\\{mark[0]}"

    return _PUNCTUATION.sub(escaped, words).replace("www", f"www{_JOINER}")


def _sized_layout(figure: go.Figure) -> dict[str, Any]:
    """With the page's type size. Plotly's own `update_layout` takes ten times as long."""
    layout, size = figure.layout.to_plotly_json(), 16 if presenting() else 13
    names = {"xaxis", "yaxis", *(name for name in layout if name.startswith(("xaxis", "yaxis")))}
    axes = [layout.setdefault(name, {}) for name in sorted(names)]
    titles = [axis.setdefault("title", {}) for axis in axes]
    for part in (layout, layout.setdefault("legend", {}), layout.setdefault("hoverlabel", {}), *titles):
        part.setdefault("font", {})["size"] = size
    for axis in axes:
        axis.setdefault("tickfont", {}).setdefault("size", size)
    return layout


def _number_format(values: pd.Series) -> str:
    largest = values.abs().max()
    whole = pd.api.types.is_integer_dtype(values) or largest >= 1000
    return "%,.0f" if whole else "%,.1f" if largest >= 10 else "%.2f"


def _checklist_label(ordered: Sequence[Note]) -> str:
    kinds = Counter(note.kind for note in ordered)
    parts = []
    if kinds["warning"]:
        parts.append(f":orange-badge[{kinds['warning']} to check]")
    if kinds["assumption"]:
        parts.append(counted(kinds["assumption"], "assumption"))
    if kinds["info"]:
        parts.append(counted(kinds["info"], "note"))
    if kinds["warning"]:
        parts.append(plain_label(_opening(ordered[0].text)))
    return " · ".join(parts)


def _opening(text: str) -> str:
    words = text.split()
    return " ".join(words[:_OPENING_WORDS]) + ("…" if len(words) > _OPENING_WORDS else "")


def _checklist_row(note: Note, remedy: Remedy | None, key: str) -> None:
    if remedy is None or remedy.action == st.session_state.get("page"):
        st.html(_note_html(note))
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(_note_html(note))
        if isinstance(remedy.action, str):
            st.page_link(page_path(remedy.action), label=remedy.label, icon=":material/arrow_forward:")
        else:
            inputs.action(remedy.label, remedy.action, key=f"settle-{key}")


def _note_html(note: Note) -> str:
    prefix = f"<b>{_NOTE_PREFIX[note.kind]}:</b> " if note.kind in _NOTE_PREFIX else ""
    return f'<p class="ss-note ss-{note.kind}">{prefix}{escape(note.text)}</p>'


def _card_html(card: Card) -> str:
    lines = "".join(f'<div class="ss-card-line">{escape(line)}</div>' for line in card.lines)
    alert = f'<div class="ss-card-alert">{escape(card.alert)}</div>' if card.alert else ""
    classes = "ss-card ss-tall" if card.tall else "ss-card"
    return (
        f'<div class="{classes}" style="--accent:{card.colour}"><div '
        f'class="ss-card-title">{escape(card.title)}</div>'
        f'<div class="ss-card-value">{escape(card.value)} <small>{escape(card.beside_value)}</small></div>'
        f"{lines}{alert}</div>"
    )
