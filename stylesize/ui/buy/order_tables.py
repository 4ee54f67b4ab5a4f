"""The order beside its evidence, by style or as a size grid. The buyer can type over any units."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.chain.buying.editing import Edits
from stylesize.reports.groups import NOT_GIVEN
from stylesize.reports.words import counted, in_currency
from stylesize.ui.buy import current_buy, editing
from stylesize.ui.orders import editor
from stylesize.ui.shell import cached_plans, inputs, session, show, style_filter
from stylesize.ui.shell.frame import link_to

_TABLE_WIDTH, _LETTER_WIDTH, _CELL_PADDING = 1_280, 7, 35  # pixels
_LONGEST_STYLE = 40  # letters
_HELP = {
    "on_hand": "In the stores and the warehouse",
    "on_order": "And in transit",
    "forecast": "In the weeks to sell, from the style's due date, with every size in stock",
    "likely": "Eight times in ten. The wider it is, the fewer units meet a target sell-through",
    "sell_through": "The share of the units ordered that should sell in those weeks",
    "added_profit": "What the units ordered add",
}


def by_style(buy: Buy) -> None:
    if buy.styles.empty:
        show.text("No style needs an order. To order one all the same, type its units under By size.")
        link_to("orders", "See what is on order")
        return
    groups = cached_plans.style_groups()
    styles = _rows_by_style(buy, groups)
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = style_filter.filtered(styles, groups, "buy", _filters(styles))
        if len(shown) < len(styles) and shown["units"].any():
            inputs.action("Order none of these", lambda: editing.leave_out(buy, shown["style"]))
        editing.buttons(buy)
        if len(shown) < len(styles):
            show.quiet(
                f"{counted(shown['units'].sum(), 'unit')} of {counted(len(shown), 'style')}", width="stretch"
            )
    titles = _titles(buy)
    useful = [name for name in titles if name in ("units", "mark") or _says_something(styles[name])]
    table = shown.assign(sell_through=100 * shown["sell_through"])[useful]
    table.insert(0, "Style", shown["style"])
    widths = {name: titles[name][1] for name in useful}
    letters = min(int(styles["style"].str.len().max()), _LONGEST_STYLE)
    style_width = _LETTER_WIDTH * letters + _CELL_PADDING
    if "check" in widths:  # it takes what a laptop's screen has left
        spare_width = _TABLE_WIDTH - style_width - sum(widths.values())
        widths["check"] += max(spare_width, 0)
    columns: dict[str, Any] = {}
    for name, width in widths.items():
        title, about = titles[name][0], _HELP.get(name)
        if name == "units":
            columns[name] = editor.units_column(title, width)
        elif name == "mark":
            columns[name] = editor.marks_column([editor.YOURS], width)
        elif pd.api.types.is_numeric_dtype(table[name]):
            pattern = "%.0f%%" if name == "sell_through" else "%,.0f"
            columns[name] = st.column_config.NumberColumn(title, width=width, help=about, format=pattern)
        else:
            columns[name] = st.column_config.TextColumn(title, width=width, help=about)
    table.index = pd.Index(shown["style"])
    _editor(
        buy, table, ["units"], columns, lambda typed: {style: units for (style, _), units in typed.items()}
    )


def by_size(buy: Buy) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        name = _range_picked(buy)
        grid = cached_plans.latest(lambda: _rows_of_grid(buy, name), "buy grid", editing.subject(buy), name)
        groups = cached_plans.style_groups().drop(columns="Size range", errors="ignore")
        styles = style_filter.filtered(pd.DataFrame({"style": grid.index}), groups, "buy-grid")["style"]
        editing.buttons(buy)
    lines = buy.lines[buy.lines["range"] == name]
    ordered = lines.pivot(index="style", columns="size", values="units").reindex_like(grid)
    units = ordered.fillna(grid).loc[styles].astype("Int64")
    own_sizes = lines[lines["set_by_you"]].groupby("style")["size"].agg(list).to_dict()
    keys = {size: f"size {size}" for size in units.columns}  # a size may be called anything, "Style" too
    table = units.rename(columns=keys).assign(
        total=units.sum(axis=1), mark=[[f"✎ {size}" for size in own_sizes.get(style, ())] for style in styles]
    )
    table.insert(0, "Style", table.index)
    columns = {key: editor.units_column(size, width=54) for size, key in keys.items()} | {
        "total": st.column_config.NumberColumn("Total", format="%,d"),
        "mark": editor.marks_column([f"✎ {size}" for size in keys], width=260),
    }

    def as_edits(typed: editor.Edits) -> Edits:
        edits: dict[str, dict[str, int]] = {}
        for (style, key), count in typed.items():
            edits.setdefault(style, {})[key.removeprefix("size ")] = count
        return edits

    _editor(buy, table, list(keys.values()), columns, as_edits)


def _rows_by_style(buy: Buy, groups: pd.DataFrame) -> pd.DataFrame:
    """A style with no description is told by its class."""
    styles = buy.styles
    is_edited = styles["style"].isin([cell.style for cell in buy.terms.overrides])
    of_class = styles["style"].map(groups.get("Class", {})).astype("str").fillna("").replace(NOT_GIVEN, "")
    ends = styles[["forecast_low", "forecast_high"]].to_numpy()
    return styles.assign(
        is_edited=is_edited,
        mark=[[editor.YOURS] if is_own else [] for is_own in is_edited],
        description=styles["description"].replace("", None).fillna(of_class),
        likely=[f"{low:,.0f} to {high:,.0f}" for low, high in ends],
    )


def _titles(buy: Buy) -> dict[str, tuple[str, int]]:
    """By column, in order, with its least width in pixels."""
    return {
        "description": ("Description", 100),
        "units": ("Order", 80),
        "mark": ("", 72),
        "cost": (in_currency("Cost", buy.currency), 92),
        "sold_lately": (f"Sold, {buy.weeks_lately or 0:.0f} weeks", 96),
        "on_hand": ("On hand", 66),
        "on_order": ("On order", 68),
        "forecast": ("Demand", 66),
        "likely": ("Likely range", 98),
        "sell_through": ("Sells", 48),
        "added_profit": (in_currency("Profit", buy.currency), 90),
        "due": ("Due", 88),
        "check": ("Check", 100),
    }


def _says_something(values: pd.Series) -> bool:
    return bool(values.dropna().astype(bool).any())


def _editor(
    buy: Buy, table: pd.DataFrame, editable: list[str], columns: dict[str, Any], as_edits: Any
) -> None:
    editor.units_editor(
        table,
        editable if current_buy.is_current() else [],
        columns,
        lambda typed: editing.edit(buy, as_edits(typed)),
        key=editing.EDITOR,
        subject=editing.subject(buy),
    )


def _range_picked(buy: Buy) -> str:
    names = sorted(buy.by_range, key=lambda name: -buy.by_range[name].forecast)
    if len(names) < 2:
        return next(iter(names), session.scenario().size_range)
    return st.selectbox("Size range", names, key="buy-grid-range", label_visibility="collapsed", width=270)


def _rows_of_grid(buy: Buy, name: str) -> pd.DataFrame:
    """Zeros where a size is made. The styles bought come first, and the range's other styles follow."""
    market, lines = current_buy.fitted_market(name), buy.lines[buy.lines["range"] == name]
    sizes = list(dict.fromkeys([*(market.sizes if market else ()), *lines["size"]]))
    grid = lines.pivot(index="style", columns="size", values="units").reindex(columns=sizes)
    largest_first = grid.sum(axis=1).sort_values(ascending=False, kind="stable").index
    grid = grid.mask(grid.notna(), 0).loc[largest_first]
    if market and (buy.terms.and_reorders or not buy.terms.listed):
        others = pd.DataFrame(np.where(market.made, 0, np.nan), market.styles, market.sizes)
        grid = pd.concat([grid, others.drop(grid.index, errors="ignore")])
    return grid.rename_axis(index=None, columns=None)


def _filters(styles: pd.DataFrame) -> dict[str, pd.Series]:
    """An edit changes none of these but the first two, and never takes a row out of them."""
    supply = styles["weeks_of_cover"].astype(float)
    return {
        "To check": (styles["check"] != "") | styles["is_edited"],
        "Your edits": styles["is_edited"],
        "No sale lately": styles["sold_lately"].fillna(1) == 0,
        "Under 10 sold lately": styles["sold_lately"].fillna(10) < 10,
        "Nothing on hand": styles["on_hand"].fillna(-1) == 0,
        "Under 4 weeks of supply": supply < 4,
        "Over 12 weeks of supply": supply > 12,
    }
