"""Opening a style or a store, from a table's row or from the search box.

Both switch page within the session. A plain link would start a new one, and lose what is on screen.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import pandas as pd
import streamlit as st

from stylesize.history import History
from stylesize.inventory import store_names
from stylesize.product_facts import Products
from stylesize.ui.shell import cached_plans, links, session
from stylesize.ui.shell.page_list import page_path

View = Literal["style", "store"]
# Each has its own, because Streamlit may write a page's parameters to the address that it is leaving.
_PARAMETERS: dict[View, str] = {"style": "style", "store": "shop"}
_VIEW_OF_COLUMN: dict[str, View] = {"Style": "style", "Store": "store", "From": "store", "To": "store"}
_READ_AS_MARKUP = r"\s*[\[:]"  # a button's label that starts so is a menu or an icon
_OPENING = "view_being_opened"
_JOINER = "\u2060"


def open_view(view: View, name: str) -> None:
    """Streamlit writes new parameters before it leaves a page. Back needs the old ones, so they are kept."""
    st.session_state[_OPENING] = name
    kept = {
        key: value
        for key, value in st.query_params.items()
        if key in (*links.KEYS, "w", "data", *_PARAMETERS.values())
    }
    st.switch_page(page_path(view), query_params=kept)


def linked(frame: pd.DataFrame, key: str, **options: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table to show, and the `column_config` that opens the names under Style, Store, From and To.

    It serves `st.dataframe` and `st.data_editor` alike. Take names from your own frame, by the row's
    position: an odd one is shown with an invisible mark. `options` are those of a column, such as `pinned`.
    """
    shown, columns = frame, {}
    for column, view in _VIEW_OF_COLUMN.items():
        if column not in frame or frame.empty or not pd.api.types.is_string_dtype(frame[column]):
            continue
        names, click = frame[column].astype("str"), f"open-{key}-{column}"
        shown = shown.assign(**{column: names.mask(names.str.match(_READ_AS_MARKUP), _JOINER + names)})
        columns[column] = st.column_config.ButtonColumn(
            f"{column} ↗",
            help=f"Click a {view} to open it.",
            type="tertiary",
            alignment="left",
            on_click=partial(_open_row, view, names, click),
            key=click,
            **options,
        )
    return shown, columns


def search_box() -> None:
    build = partial(_choices, session.workspace().history, cached_plans.products())
    choices = cached_plans.latest(build, "search", *cached_plans.facts_key())

    def go() -> None:
        chosen, st.session_state["search"] = st.session_state["search"], None
        if chosen in choices:
            open_view(*choices[chosen])

    st.selectbox(
        "Find a style or store",
        list(choices),
        index=None,
        key="search",
        on_change=go,
        placeholder="Find a style or store",
        label_visibility="collapsed",
        filter_mode="contains",  # the usual fuzzy search takes seconds on thousands of styles
        width=220,
    )


def asked_for(view: View, usual: Callable[[], str]) -> str:
    """The name in the address. With none, the `usual` one is written there."""
    parameter = _PARAMETERS[view]
    if _OPENING in st.session_state:
        st.query_params[parameter] = st.session_state.pop(_OPENING)
    elif parameter not in st.query_params:
        st.query_params[parameter] = usual()
    return st.query_params[parameter]


def _open_row(view: View, names: pd.Series, click: str) -> None:
    """A row of totals, or a warehouse, has no view."""
    history, name = session.workspace().history, names.iloc[st.session_state[click].row]
    if name in (history.styles if view == "style" else history.stores):
        open_view(view, name)


def _choices(history: History, products: Products) -> dict[str, tuple[View, str]]:
    """By label. A style is also found by what the product table says of it."""
    choices: dict[str, tuple[View, str]] = {
        f"Store: {store}": ("store", store) for store in store_names(history.ranges)
    }
    for style in sorted(history.styles, key=len):  # so that "12" stands above "1234"
        facts = products.get(style)
        words = (style, facts.description, facts.colour, facts.supplier) if facts else (style,)
        label = " · ".join(dict.fromkeys(filter(None, words)))
        if label in choices:
            label += _JOINER  # which cannot be seen, and tells the two apart
        choices[label] = ("style", style)
    return choices
