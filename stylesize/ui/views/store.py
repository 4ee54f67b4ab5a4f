"""The page of one store."""

import pandas as pd
import streamlit as st

from stylesize.history import History
from stylesize.reports.estimate.charts import curve_lines
from stylesize.reports.views.proposals import moves_of
from stylesize.reports.views.store import StoreView, store_finding
from stylesize.reports.words import counted
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.shell.frame import link_to
from stylesize.ui.views import decisions

_TITLES = {
    "style": "Style",
    "description": "Description",
    "range": "Size range",
    "sold_lately": "Sold lately",
    "on_hand": "On hand",
    "missing": "Sizes missing",
    "size": "Size",
    "units": "Units",
    "due": "Due",
    "how": "What",
}
_ROWS_IN_SIGHT = 7


def busiest(history: History) -> str:
    sold = [
        pd.Series(each.sold.sum(axis=1)).groupby(pd.Index(each.stores)[each.store]).sum()
        for each in history.ranges
    ]
    return str(pd.concat(sold).groupby(level=0).sum().idxmax())


def view_of(name: str) -> StoreView:
    """Says why there is none, and stops."""
    workspace = session.workspace()
    assert workspace.fit is not None
    view = StoreView(name, workspace.fit, cached_plans.inventory())
    if not view.ranges:
        holder = "The estimate has" if name in workspace.history.stores else "These data have"
        show.headline(f"{holder} no store '{name}'.", "Find one with the search box.")
        st.stop()
    return view


def page(view: StoreView) -> None:
    show.finding(store_finding(view))
    sellers, curve = st.columns([3, 2], gap="large")
    with sellers:
        show.section("Best sellers")
        unknown = ["missing"] if view.knows_stock else ["missing", "on_hand"]
        _table(view.styles[view.styles["sold_lately"] > 0].drop(columns=unknown), "Nothing sold lately.")
    with curve:
        _curve(view)
    broken, coming = st.columns(2, gap="large")
    with broken:
        show.section("Broken size runs")
        if view.knows_stock:
            _table(view.broken_runs.drop(columns="range"), "Every style has all its sizes.", described=False)
        else:
            link_to("data", "Add a stock count to see them")
    with coming:
        _coming(view)


def _curve(view: StoreView) -> None:
    fits = {each.name: each for each in view.ranges if len(each.market.sizes) > 1}
    if not fits:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        show.section("Size curve")
        name = next(iter(fits))
        if len(fits) > 1:
            name = st.selectbox("Size range", list(fits), label_visibility="collapsed", width=260)
    chain, own = view.curves(fits[name])
    lines = {"The chain": chain, "This store": own}
    show.chart(curve_lines(fits[name].market.sizes, lines, 235, "Share of demand"), "store-curve")


def _coming(view: StoreView) -> None:
    plan, buy = decisions.week_plan(), decisions.buy()
    parts = {"On its way": view.coming}
    if plan:
        parts["Proposed this week"] = moves_of(plan, store=view.name)
    if buy:
        parts["The buy's first shipment"] = buy.shipments.loc[
            buy.shipments["store"] == view.name, ["style", "size", "units"]
        ]
    show.section("What is coming")
    show.checklist(decisions.on_buy() if buy else ())
    parts = {title: lines.rename(columns=_TITLES) for title, lines in parts.items() if len(lines)}
    if not parts:
        show.quiet("Nothing is on its way to this store, and nothing is proposed for it so far.")
    for title, lines in parts.items():
        leaving = lines["From"] == view.name if "From" in lines else pd.Series(False, lines.index)
        out = f" in, and {counted(lines['Units'][leaving].sum(), 'unit')} out" if leaving.any() else ""
        show.text(f"{title}: {counted(lines['Units'][~leaving].sum(), 'unit')}{out}.")
        _table(lines, "", described=False)
    if plan is None and view.knows_stock:
        link_to("this_week", "Plan this week's shipments")


def _table(lines: pd.DataFrame, if_empty: str, *, described: bool = True) -> None:
    if lines.empty:
        show.quiet(if_empty)
        return
    products = cached_plans.products()
    if described and any(
        words := [products[each].description if each in products else "" for each in lines["style"]]
    ):
        lines = lines.assign(description=words)[["style", "description", *lines.columns[1:]]]
    show.table(lines.rename(columns=_TITLES), row_height=28, height=38 + 28 * min(len(lines), _ROWS_IN_SIGHT))
