"""The what-if questions a planner can ask."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.model import Market
from stylesize.reports.words import in_currency
from stylesize.ui import needs
from stylesize.ui.shell import inputs, session, show
from stylesize.whatif import AddedSize, Changes, NewStyle, fitting_place
from stylesize.whatif.pricing import overridden

_FITS, _FIRST, _AFTER = "where it fits", "first", "after "


def controls(market: Market) -> None:
    """`market` is the one before any what-if."""
    tabs = {
        "Sizes": _sizes,
        "Traffic": _traffic,
        "Prices": _prices,
        "Size curve": _curve,
        "New style": _new_style,
    }
    show.tabs(tabs, "ask", market)
    if _changes() != Changes():
        inputs.action("Clear the what-ifs", _clear)


def _changes() -> Changes:
    return session.scenario().changes


def _clear() -> None:
    session.set_scenario(changes=Changes())
    inputs.renew("what-if")


def _try(market: Market, **fields: object) -> None:
    """Keep a change only if it can be applied, so that a slip does not block every page."""
    earlier = _changes()
    session.set_changes(**fields)
    try:
        _changes().applied_to(market, session.scenario().weeks)
    except Exception:
        session.set_scenario(changes=earlier)
        raise


def _sizes(market: Market) -> None:
    inputs.bound(
        st.pills,
        "Do we need this size at all? Click to drop it.",
        "dropped-sizes",
        [size for size in _changes().dropped_sizes if size in market.sizes],
        lambda sizes: session.set_changes(dropped_sizes=tuple(sizes)),
        options=market.sizes,
        format_func=show.plain_label,
        selection_mode="multi",
    )
    if show.presenting():
        return
    with st.form("add-size", clear_on_submit=True):
        label, place, share = st.columns([3, 4, 4])
        label.text_input("Add a size", key="new-size")
        places = [_FITS, _FIRST, *(f"{_AFTER}{size}" for size in _sizes_now(market))]
        place.selectbox("Place", places, key="new-size-place")
        share.number_input("Shoppers, %", 0.1, 50.0, 3.0, 0.5, "%.1f", key="new-size-share")
        st.form_submit_button("Add the size", on_click=inputs.guarded(partial(_add_size, market)))


def _sizes_now(market: Market) -> tuple[str, ...]:
    return Changes(added_sizes=_changes().added_sizes).applied_to(market, 1).sizes


def _add_size(market: Market) -> None:
    form = st.session_state
    label, place = form["new-size"].strip(), form["new-size-place"]
    after = None if place == _FIRST else place.removeprefix(_AFTER)
    if place == _FITS:
        after = fitting_place(_sizes_now(market), label)
    size = AddedSize(label, after, form["new-size-share"] / 100)
    _try(market, added_sizes=(*_changes().added_sizes, size))


def _factor_slider(label: str, name: str, least: int, most: int) -> None:
    inputs.bound(
        st.slider,
        label,
        f"{name}-slider",
        round((getattr(_changes(), name) - 1) * 100),
        lambda change: session.set_changes(**{name: 1 + change / 100}),
        min_value=least,
        max_value=most,
        step=5,
        format="%+d%%",
    )


def _traffic(market: Market) -> None:
    _factor_slider("Traffic, up or down", "traffic", -80, 200)
    inputs.bound(
        st.selectbox,
        "Plan on a past season's weeks instead, starting in",
        "first-period",
        _changes().first_period or "",
        lambda period: _try(market, first_period=period or None),
        options=["", *(period.name for period in market.season)],
        format_func=lambda period: period or "no past week",
        disabled=len(market.season) < 2,
    )


def _prices(market: Market) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _factor_slider("All prices", "price_factor", -50, 50)
    with right:
        _factor_slider("All costs", "cost_factor", -50, 50)
    usual = pd.DataFrame({"Style": market.styles, "Price": market.price, "Cost": market.cost})
    now = usual.assign(
        Price=overridden(market.price, market, _changes().prices),
        Cost=overridden(market.cost, market, _changes().costs),
    )

    def use(edited: pd.DataFrame) -> None:
        _try(
            market,
            prices=needs.changed_values(usual, edited, "Price"),
            costs=needs.changed_values(usual, edited, "Cost"),
        )

    _table_form("Use these prices", market, partial(needs.money_editor, now, market.currency), use)


def _curve(market: Market) -> None:
    shares = [
        _changes().size_curve.get(size, share) * 100
        for size, share in zip(market.sizes, market.size_shares, strict=True)
    ]
    table = pd.DataFrame({"Size": market.sizes, "Share": shares})
    columns = {
        "Share": st.column_config.NumberColumn(
            "Share, if made in every size", min_value=0, format="%.1f%%", required=True
        )
    }

    def use(edited: pd.DataFrame) -> None:
        total = edited["Share"].sum() or 1.0
        _try(market, size_curve=dict(zip(market.sizes, (edited["Share"] / total).tolist(), strict=True)))

    editor = partial(
        st.data_editor,
        table,
        hide_index=True,
        disabled=["Size"],
        column_config=columns,
        row_height=26,
        height=290,
    )
    _table_form("Use this curve, scaled to 100%", market, editor, use)


def _table_form(
    label: str, market: Market, editor: Callable[..., pd.DataFrame], use: Callable[[pd.DataFrame], None]
) -> None:
    with st.form(label, border=False):
        edited = editor(key=f"{inputs.fresh_key('what-if')}-{label}-{market.name}")
        if st.form_submit_button(label):
            inputs.guarded(partial(use, edited))()
            inputs.renew("what-if")
            st.rerun()


def _new_style(market: Market) -> None:
    like = st.selectbox(
        "Model it on", [market.styles[j] for j in np.argsort(-market.attraction, kind="stable")]
    )
    j = market.styles.index(like)
    left, right = st.columns(2)
    name = left.text_input("Name", f"New {like}").strip()
    appeal = right.number_input("Appeal, % of that style's", 1, 1000, 100, 10)
    price = left.number_input(
        in_currency("Price", market.currency), 0.0, value=float(market.price[j]), step=1.0
    )
    cost = right.number_input(
        in_currency("Cost", market.currency), 0.0, value=float(market.cost[j]), step=1.0
    )
    style = NewStyle(name, like, appeal / 100, price, cost)
    inputs.action("Add the style", lambda: _try(market, new_styles=(*_changes().new_styles, style)))
