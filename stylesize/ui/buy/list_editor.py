"""The buy list: typed, pasted from a spreadsheet, or uploaded."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import streamlit as st

from stylesize.chain.buying import suggested_likes
from stylesize.messages import Note
from stylesize.reading import FILE_TYPES, Source
from stylesize.reading.buy_list import LIST_COLUMNS, ListedStyle, pasted_buy_list, read_buy_list
from stylesize.reading.model_names import name_matcher
from stylesize.reports.buy.fact_tables import FACT_TITLES
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.words import joined
from stylesize.ui import needs
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, session, show

_NUMBERS = {"units": "Int64", "price": float, "cost": float}
_MOST_SUGGESTED = 50
_COLUMNS = {
    "style": st.column_config.TextColumn("Style", required=True),
    "like": st.column_config.TextColumn("Like", help="A style with history that it should sell like."),
    "units": st.column_config.NumberColumn(
        "Units", min_value=0, step=1, help="Empty asks us to propose them."
    ),
    "sizes": st.column_config.TextColumn("Sizes", help="Such as 36-41, or S, M, L. Empty is its like's."),
    "stores": st.column_config.TextColumn("Stores", help="Names, a cluster, or all. Empty is its like's."),
    "range": st.column_config.TextColumn("Size range", help="Needed only where there is no like style."),
    "sku": st.column_config.TextColumn("SKU pattern", help="Such as AB12-{size}."),
    **{name: st.column_config.TextColumn(title) for name, title in FACT_TITLES.items()},
}


def buy_list() -> None:
    listed = current_buy.required_settings().terms.listed
    typed, brought = st.columns([5, 2], gap="large")
    with typed:
        if listed:
            current_buy.term_field(
                st.toggle, "Also reorder the other styles that are selling", "and_reorders"
            )
            show.quiet("A new style is forecast between its like and an average style, as few repeat a hit.")
        else:
            show.quiet("List new styles here. They are bought beside the reorders.")
        _editor(listed)
        _suggestions(listed)
    with brought:
        _paste_box()
        inputs.upload("Or upload a list", "buy-list-file", _use_file, type=FILE_TYPES)
        current_buy.term_field(st.text_input, "New styles' SKUs", "sku_pattern", placeholder="{style}-{size}")


def _table(listed: tuple[ListedStyle, ...]) -> pd.DataFrame:
    table = pd.DataFrame([asdict(line) for line in listed], columns=LIST_COLUMNS)
    return table.astype(dict.fromkeys(LIST_COLUMNS, "string") | _NUMBERS)


def _editor(listed: tuple[ListedStyle, ...]) -> None:
    edited = st.data_editor(
        _table(listed),
        key=inputs.fresh_key("buy-list"),
        num_rows="dynamic",
        hide_index=True,
        column_config=_COLUMNS | needs.money_columns(session.history().currency, "price", "cost"),
        placeholder="",
    )
    with st.container(horizontal=True):
        unchanged = edited.reset_index(drop=True).equals(_table(listed))
        inputs.action("Use this list", lambda: _use(_typed_rows(edited)), type="primary", disabled=unchanged)
        if listed:
            inputs.action("Clear the list", lambda: _use(()))
            inputs.download("The list", "buy-list.csv", lambda: csv_bytes(_table(listed)))


def _typed_rows(table: pd.DataFrame) -> tuple[ListedStyle, ...]:
    def filled(row: dict[Any, Any]) -> dict[str, Any]:
        cells = {name: value.strip() if isinstance(value, str) else value for name, value in row.items()}
        return {name: value for name, value in cells.items() if pd.notna(value) and value != ""}

    rows = filter(None, map(filled, table.to_dict("records")))
    return tuple(ListedStyle(row.pop("style", ""), **row) for row in rows)


def _paste_box() -> None:
    key = inputs.fresh_key("buy-list-paste")

    def use() -> None:
        notes: list[Note] = []
        _add(pasted_buy_list(st.session_state[key], notes), notes)
        inputs.renew("buy-list-paste")

    with st.form("buy-list-form", border=False):
        st.text_area("Paste from Excel", key=key, placeholder="style, like, units, price, cost", height=100)
        st.form_submit_button("Add the pasted styles", on_click=inputs.guarded(use))


def _use_file(file: Source) -> None:
    notes: list[Note] = []
    _add(read_buy_list(file, notes), notes)


def _add(lines: tuple[ListedStyle, ...], notes: list[Note]) -> None:
    """A style that is listed already gets its new row."""
    names = {line.style.casefold() for line in lines}
    earlier = current_buy.required_settings().terms.listed
    _use((*(line for line in earlier if line.style.casefold() not in names), *lines), notes)


def _use(listed: tuple[ListedStyle, ...], notes: list[Note] | None = None) -> None:
    """A first list adds to the reorders."""
    terms = current_buy.required_settings().terms
    current_buy.change_terms(listed=listed, and_reorders=terms.and_reorders or not terms.listed)
    inputs.renew("buy-list")
    session.tell(*notes or ())


def _suggestions(listed: tuple[ListedStyle, ...]) -> None:
    """For new styles that name no like style, or one that the history lacks."""
    chosen = current_buy.required_settings().size_range
    markets = [each for each in current_buy.fitted_markets() if chosen in ("", each.name)]
    known = name_matcher(list(dict.fromkeys(style for market in markets for style in market.styles)))
    wanting = [line for line in listed if known(line.style) < 0 and known(line.like) < 0][:_MOST_SUGGESTED]
    if not (wanting and markets):
        return
    likes = {
        line: suggested_likes(
            [each for each in markets if each.name == line.range] or markets,
            f"{line.style} {line.like}",
            line.price,
        )
        for line in wanting
    }
    show.section("Like styles to consider", "By name, then price, then sales.")
    rows = {line.style: joined(names) for line, names in likes.items()}
    show.text_table(pd.DataFrame({"Like": rows}))
    first = tuple(replace(line, like=likes[line][0]) if line in likes else line for line in listed)
    inputs.action("Take the first of each", lambda: _use(first))
