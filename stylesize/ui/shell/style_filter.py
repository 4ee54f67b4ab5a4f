"""One box that narrows a table to a class, supplier, colour or size range, and one that finds a name."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from stylesize.sizes import natural_key


def filtered(
    lines: pd.DataFrame, groups: pd.DataFrame, key: str, more: Mapping[str, pd.Series] | None = None
) -> pd.DataFrame:
    """The `lines`, which have a `style`, that the planner asks for. `groups` are the `style_groups`.

    `more` offers further choices, each with the lines that it keeps.
    """
    more = more or {}
    choices = {
        f"{title}: {value}": (title, value)
        for title, values in groups.items()
        for value in sorted(values.unique(), key=natural_key)
    }
    chosen = None
    if more or choices:
        chosen = st.selectbox(
            "Show",
            [*more, *choices],
            None,
            key=f"{key}-show",
            placeholder="All styles",
            label_visibility="collapsed",
            width=200,
        )
    text = st.text_input(
        "Find",
        key=f"{key}-find",
        placeholder="Style or SKU" if "sku" in lines else "Style",
        label_visibility="collapsed",
        width=160,
    ).strip()
    if chosen and chosen in more:
        lines = lines[more[chosen]]
    elif chosen:
        title, value = choices[chosen]
        lines = lines[lines["style"].isin(groups.index[groups[title] == value])]
    if text:
        names = [lines[name] for name in ("style", "sku", "description") if name in lines]
        found = [each.str.contains(text, case=False, regex=False) for each in names]
        lines = lines[pd.concat(found, axis=1).any(axis=1)]
    return lines
