"""What a chain run found."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.arrays import Ints
from stylesize.chain import (
    Allocation,
    ChainProblem,
    cluster_stores,
)
from stylesize.model import Market
from stylesize.reports.allocation.findings import allocation_finding, shortage_sentence
from stylesize.reports.estimate.charts import curve_lines
from stylesize.reports.finding import Finding
from stylesize.reports.likely import likely_money, money_range, share_range
from stylesize.reports.look import AMBER, GREY, TEAL
from stylesize.reports.plan.charts import units_by_size
from stylesize.reports.plan.findings import gain_figure
from stylesize.reports.plan.heatmaps import Grid, plan_heatmaps
from stylesize.reports.words import count, counted, in_currency, joined, money, percent
from stylesize.ui.buy import current_buy, downloads
from stylesize.ui.plan import board
from stylesize.ui.shell import session, show
from stylesize.whatif import Scenario


def finding(problem: ChainProblem, allocation: Allocation | None, scenario: Scenario) -> Finding:
    stores, weeks = counted(len(problem.stores), "store"), counted(scenario.weeks, "week")
    changed = [*scenario.changes.describe(), *(f"in each store, {rule}" for rule in problem.rules.describe())]
    basis = f"With: {joined(changed, 3)}." if changed else ""
    if problem.supply is None and not problem.leftover_value:
        basis = f"Leftovers count as written off. {basis}".strip()
    if session.history().on_hand is not None and not np.any(problem.on_hand):
        basis = f"Stock in the stores is not taken off. {basis}".strip()
    if allocation is None:
        return Finding("", f"Plan {stores} over {weeks}, each on its own traffic and size curve.", basis)
    found = allocation_finding(allocation, current_buy.fitted_market(problem.market.name))
    return replace(found, detail=f"{found.detail} {basis}".strip())


def results(allocation: Allocation) -> None:
    show.cards(_cards(allocation))
    parts = {"The order": _order, "Stores": _stores, "Clusters": lambda each: clusters(each.problem.market)}
    if allocation.supply:
        parts["Short sizes"] = _shortage
    if allocation.packs:
        parts["Packs"] = _packs
    for tab, draw in zip(st.tabs(list(parts)), parts.values(), strict=True):
        with tab:
            draw(allocation)
    with st.container(horizontal=True):
        for file in downloads.allocation_files(allocation):
            downloads.button(file)
    show.checklist([*allocation.notes, *allocation.problem.market.notes])


def clusters(market: Market) -> None:
    groups = cluster_stores(market)
    if len(groups) < 2:
        show.section("The stores' size curves are alike, so they form one cluster.")
        return
    show.section(
        f"The stores fall into {len(groups)} clusters by size curve.",
        "Pick any of them at the top of the Stock plan page.",
    )
    curves = {each.name: each.store.size_shares or market.size_shares for each in groups}
    show.chart(curve_lines(market.sizes, {"The chain": market.size_shares, **curves}, height=260), "clusters")
    rows = {
        each.name: (percent(each.demand_share), each.summary, joined(each.members, most=12))
        for each in groups
    }
    show.text_table(pd.DataFrame.from_dict(rows, "index", columns=["Demand", "How it differs", "Stores"]))


def _cards(allocation: Allocation) -> list[show.Card]:
    total, supply, packs = allocation.total, allocation.supply, allocation.packs
    currency = allocation.problem.market.currency
    spent = "already paid for" if supply else f"costing {money(total.cost, currency)}"
    on_sell_through = [f"80%: {share_range(total.sell_through_range())}"]
    if total.shelf_units > total.units:
        on_sell_through.append("stock on hand included")
    cards = [
        show.Card("Units to stores", count(total.units), [spent]),
        show.Card(
            "Return added" if supply else "Profit added",
            likely_money(total.added_profit, currency),
            [f"80%: {money_range(total.added_profit, currency)}"],
        ),
        show.Card("Sell-through", percent(total.sell_through), on_sell_through, GREY),
    ]
    if supply:
        held_back = [f"{count(supply.held_back.sum())} of it held back"] if supply.stays_back.any() else []
        cards.append(show.Card("Stays back", count(supply.stays_back.sum()), held_back, AMBER))
    if packs:
        cost = (
            f"costs {money(packs.cost_against_loose.amount, currency)} against loose units with free handling"
        )
        cards.append(show.Card("In packs", percent(packs.packed_share), [cost], AMBER))
    return cards


def _order(allocation: Allocation) -> None:
    board.one_heatmap(allocation.problem.market, allocation.order)


def _stores(allocation: Allocation) -> None:
    rows = [
        (store, each.units, each.revenue.mean, each.added_profit.mean, each.sell_through, each.lost_units)
        for store, each in zip(allocation.stores, allocation.by_store, strict=True)
    ]
    sales, profit = _in_currency(allocation, "Sales", "Return added" if allocation.supply else "Profit added")
    show.table(
        pd.DataFrame(rows, columns=["Store", "Units", sales, profit, "Sell-through %", "Units lost"]),
        height=320,
    )


def _in_currency(allocation: Allocation, *titles: str) -> list[str]:
    currency = allocation.problem.market.currency
    return [in_currency(title, currency) for title in titles]


def _shortage(allocation: Allocation) -> None:
    show.section(shortage_sentence(allocation))
    series = shortage_series(allocation)
    show.chart(units_by_size(allocation.problem.market.sizes, series, [TEAL, AMBER, GREY]), "shortage")


def shortage_series(allocation: Allocation) -> dict[str, Ints]:
    supply = allocation.supply
    assert supply is not None
    series = {"Sent": allocation.order.sum(axis=0), "More would pay at cost": supply.worth_buying_by_size}
    if supply.stays_back.any():
        series["Stays back"] = supply.stays_back.sum(axis=0)
    return series


def _packs(allocation: Allocation) -> None:
    packs, sizes = allocation.packs, allocation.problem.market.sizes
    assert packs is not None
    cartons = packs.counts.sum(axis=(0, 1))
    names = [
        f"{name}: {counted(number, 'carton')}" for name, number in zip(packs.names, cartons, strict=True)
    ]
    if names:
        grid = Grid(names, sizes, packs.types >= 0)
        show.chart(plan_heatmaps(grid, [packs.types], int(packs.types.max())), "pack-types")
    rows = [
        (
            each.name,
            each.profit.mean,
            gain_figure(each.gain, allocation.problem.market.currency) if i else "",
            each.cartons,
            each.loose_units,
            each.handling,
        )
        for i, each in enumerate(packs.options)
    ]
    profit, handling = _in_currency(
        allocation, "Return" if allocation.problem.stock.any() or allocation.supply else "Profit", "Handling"
    )
    show.table(
        pd.DataFrame(rows, columns=["Shipped as", profit, "Against ours", "Cartons", "Loose units", handling])
    )
