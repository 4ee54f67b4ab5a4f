"""The units that a buyer sets herself: typed over in a grid, or dropped from a table."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.chain.buying import Buy, CellUnits
from stylesize.reports.words import joined
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, session, show

_HEIGHT = 320


def size_grid(buy: Buy) -> None:
    """One range's order. A cell that is typed over is kept, and an emptied one is ours to choose again."""
    picked = session.scenario().size_range
    name = picked if picked in buy.by_range else next(iter(buy.by_range), picked)
    grid, key = _grid(buy, name), inputs.fresh_key("buy-grid")

    def edited() -> None:
        changes = st.session_state[key]["edited_rows"]
        inputs.renew("buy-grid")
        _override(
            {
                (name, grid.index[row], size): units
                for row, cells in changes.items()
                for size, units in cells.items()
            },
        )

    show.quiet(f"{name}. Type over any cell, and the rest rebalances. Empty it to hand it back.")
    columns = {size: st.column_config.NumberColumn(min_value=0, step=1) for size in grid.columns}
    st.data_editor(
        grid,
        key=key,
        on_change=inputs.guarded(edited),
        column_config=columns,
        disabled=["_index"],
        height=_HEIGHT,
        placeholder="×",
    )


def overrides_in_force() -> None:
    if overrides := current_buy.required_settings().terms.overrides:
        show.text(
            "Set by you: "
            + joined([f"{cell.units:,} of {cell.style} in {cell.size}" for cell in overrides], 8)
            + "."
        )
    offer_to_clear()


def offer_to_clear() -> None:
    if current_buy.required_settings().terms.overrides:
        inputs.action("Clear my units", lambda: current_buy.change_terms(overrides=()))


def leave_out(buy: Buy, shown: pd.DataFrame) -> None:
    """`shown` holds styles, or sizes of them."""
    lines = buy.lines.merge(shown[[name for name in ("range", "style", "size") if name in shown]])
    _override({(line.range, line.style, line.size): 0 for line in lines.itertuples()})


def _grid(buy: Buy, name: str) -> pd.DataFrame:
    """The styles bought, largest first. Without a list, the range's other styles follow."""
    market = current_buy.fitted_market(name)
    lines = buy.lines[buy.lines["range"] == name]
    sizes = list(dict.fromkeys([*(market.sizes if market else ()), *lines["size"]]))
    grid = lines.pivot(index="style", columns="size", values="units").reindex(columns=sizes)
    grid = grid.loc[grid.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    if market and (buy.terms.and_reorders or not buy.terms.listed):
        others = pd.DataFrame(np.where(market.made, 0, np.nan), market.styles, market.sizes)
        grid = pd.concat([grid, others.drop(grid.index, errors="ignore")])
    return grid.astype("Int64").rename_axis(index="Style", columns=None)


def _override(cells: dict[Any, int | None]) -> None:
    """By range, style and size. None hands a cell back."""
    terms = current_buy.required_settings().terms
    kept = [each for each in terms.overrides if (each.range, each.style, each.size) not in cells]
    added = [
        CellUnits(name, style, size, int(units))
        for (name, style, size), units in cells.items()
        if units is not None
    ]
    current_buy.change(terms=replace(terms, overrides=(*kept, *added)))
