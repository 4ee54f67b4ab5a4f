"""A table whose units can be typed over. Each edit is handed on at once, and the table stays where it is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from stylesize.arrays import content_digest
from stylesize.messages import InputError
from stylesize.ui.shell import inputs, opening

TEN_ROWS = 10 * 32 + 38  # pixels
YOURS = "✎ yours"
_ROW_HEIGHT = 32
_MOST_UNITS = 10**7
Edits = dict[tuple[Any, str], int]
"""Units by the table's index and column."""


def units_editor(
    table: pd.DataFrame,
    editable: Sequence[str],
    columns: Mapping[str, Any],
    use: Callable[[Edits], None],
    *,
    key: str,
    subject: object,
) -> None:
    """An emptied cell is 0. What was typed is forgotten when the `subject` or the rows change."""
    widget = f"{inputs.fresh_key(key)}-{content_digest(subject, table.index.tolist(), list(table))[:12]}"

    def edited() -> None:
        typed = {
            (table.index[int(row)], column): int(units or 0)
            for row, cells in st.session_state[widget]["edited_rows"].items()
            for column, units in cells.items()
        }
        try:
            use({cell: units for cell, units in typed.items() if not _shows(table.at[cell], units)})
        except InputError:
            inputs.renew(key)  # or the refused figure would stay on screen
            raise

    shown, links = opening.linked(table.reset_index(drop=True), key)
    st.data_editor(
        shown,
        key=widget,
        on_change=inputs.guarded(edited),
        hide_index=True,
        disabled=[name for name in table if name not in editable],
        column_config={**columns, **links},
        height=TEN_ROWS if len(table) >= 10 else "content",
        row_height=_ROW_HEIGHT,
        placeholder="–",
    )


def units_column(title: str, width: int | None = None) -> Any:
    return st.column_config.NumberColumn(
        title, width=width, min_value=0, max_value=_MOST_UNITS, step=1, format="%,d"
    )


def marks_column(marks: Sequence[str], width: int) -> Any:
    """For lists of these marks, which stand beside the cells that they are about."""
    return st.column_config.MultiselectColumn("", options=marks, color="orange", width=width)


def _shows(shown: Any, units: int) -> bool:
    return bool(pd.notna(shown) and shown == units)
