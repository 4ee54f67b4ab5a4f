"""The page of one style."""

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.history import History
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE
from stylesize.reports.finding import Finding
from stylesize.reports.look import AMBER, GREY, TEAL
from stylesize.reports.views import charts
from stylesize.reports.views.proposals import buy_proposal, moves_of, order_by_size
from stylesize.reports.views.style import StyleView, style_finding
from stylesize.reports.words import count, counted
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.shell.frame import link_to
from stylesize.ui.views import decisions


def best_seller(history: History) -> str:
    sold = [np.bincount(each.style, each.sold.sum(axis=1), len(each.styles)) for each in history.ranges]
    return history.styles[int(np.concatenate(sold).argmax())]


def view_of(name: str) -> StyleView:
    """Says why there is none, and stops."""
    workspace = session.workspace()
    history = next((each for each in workspace.history.ranges if name in each.styles), None)
    if history is None:
        show.headline(f"These data have no style '{name}'.", "Find one with the search box.")
        st.stop()
    assert workspace.fit is not None
    fit = next((each for each in workspace.fit.ranges if name in each.market.styles), None)
    if fit is None:
        sold = history.sold[history.style == history.styles.index(name)].sum()
        show.headline(f"{name} was left out of the estimate.", f"It sold {counted(sold, 'unit')} in all.")
        link_to("estimate", "See the estimate's settings")
        st.stop()
    scenario = session.scenario_for(fit.name)
    return StyleView(name, history, fit, cached_plans.inventory(), scenario.weeks, scenario.ahead)


def page(view: StyleView) -> None:
    workspace, buy = session.workspace(), decisions.buy()
    priced = workspace.pricing.filled_in(view.market)
    has_money = not np.isnan(priced.price + priced.cost)[0]
    proposal = buy_proposal(buy, view, has_money) if buy else None
    show.finding(style_finding(view, cached_plans.products().get(view.name), priced))
    show.cards(_cards(view, proposal))
    show.checklist([*(decisions.on_buy() if buy else ()), *view.fit.notes_about("demand")])
    sales, curve = st.columns([3, 2], gap="large")
    with sales:
        show.chart(charts.sales_and_forecast(view), "style-sales")
    if len(view.sizes) > 1:
        with curve:
            show.chart(charts.sold_and_wanted(view), "style-curve")
    _stock(view)
    bought, shipped = st.columns(2, gap="large")
    with bought:
        if buy and proposal:
            show.section(proposal.answer, proposal.detail)
            _by_size(order_by_size(buy, view.name), view.sizes)
        link_to("chain", "Change it on Buy" if buy else "Work out the buy")
        if len(coming := view.coming):
            show.section("On its way")
            _by_size(coming.set_axis([f"{kind}, due {due}" for kind, due in coming.index]), view.sizes)
    with shipped:
        _this_week(view)
    with st.expander("Store by store", key="style-stores", on_change="rerun", type="compact") as fold:
        if fold.open:
            show.table(view.by_store, row_height=28)


def _cards(view: StyleView, proposal: Finding | None) -> list[show.Card]:
    demand, rate = view.demand, view.rate_of_sale
    owned = {"in stores": view.units_of(ON_HAND), "in the warehouse": view.units_of(WAREHOUSE)}
    coming = {"on order": view.units_of(ON_ORDER), "in transit": view.units_of(IN_TRANSIT)}

    def stock_card(title: str, parts: dict[str, int | None], none: str) -> show.Card:
        known = {where: units for where, units in parts.items() if units is not None}
        if not known:
            return show.Card(title, "–", [none], GREY)
        total = sum(known.values())
        supply = f"{counted(total / rate, 'week')} of supply" if rate and total else ""
        line = ", ".join(f"{count(units)} {where}" for where, units in known.items())
        return show.Card(title, count(total), [line], GREY, supply)

    return [
        show.Card(
            "Rate of sale",
            count(rate),
            [f"last {counted(view.forecast.recent.weeks, 'week')}"],
            AMBER,
            "a week",
        ),
        show.Card(
            f"Forecast, {counted(view.weeks, 'week')}",
            count(demand.mean),
            [f"Likely {count(demand.low)} to {count(demand.high)}"],
        ),
        stock_card("Stock", owned, "no stock count"),
        stock_card("Coming", coming, "no open orders known"),
        show.Card(
            "The buy",
            proposal.figure if proposal else "–",
            ["why, below" if proposal else "not worked out yet"],
            TEAL,
        ),
    ]


def _stock(view: StyleView) -> None:
    if (stock := view.in_stores) is None:
        return
    if not stock.stores:
        show.section("No store holds it, or has lately sold it.")
        return
    broken = int(stock.holes.any(axis=1).sum())
    show.section(
        f"{count(broken)} of its {counted(len(stock.stores), 'store')} lack a size.",
        "Units on hand, with holes in orange. The stores that sell most of it come first.",
    )
    show.chart(charts.stock_heatmap(stock, view.sizes), "style-stock")


def _by_size(table: pd.DataFrame, sizes: list[str]) -> None:
    if table.size:
        show.text_table(table.reindex(columns=sizes, fill_value=0).rename_axis(columns=None), numbers=True)


def _this_week(view: StyleView) -> None:
    if view.in_stores is None:
        return
    if (plan := decisions.week_plan()) is None:
        link_to("this_week", "Plan this week's shipments")
        return
    moves = moves_of(plan, style=view.name).drop(columns="Style")
    show.section(
        f"This week, move {counted(moves['Units'].sum(), 'unit')}." if len(moves) else "This week, move none."
    )
    if len(moves):
        show.table(moves, row_height=28, height=min(290, 38 + 28 * len(moves)))
