"""How deep to buy, as a choice among target sell-throughs."""

import pandas as pd
import streamlit as st

from stylesize.arrays import content_digest
from stylesize.chain.buying import Buy
from stylesize.reports.buy.depth_chart import depth_chart, target_name
from stylesize.reports.buy.findings import has_profit
from stylesize.reports.words import in_currency
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, jobs, show
from stylesize.workflows.buying import buy_depths


def depth(buy: Buy) -> None:
    if buy.totals.units and not has_profit(buy):
        show.text("The curve needs prices and costs. Give them under Terms.")
        return
    basis, settings = current_buy.basis(), current_buy.required_settings()

    def work(job: jobs.Job) -> pd.DataFrame:
        return buy_depths(basis, settings.terms, net_of_stock=settings.net_of_stock, progress=job.report)

    subject = content_digest(current_buy.grounds(), settings)
    quick = jobs.is_small_chain(basis.ranges)
    depths = jobs.result_of("depths", subject, "Draw the curve", work, quick=quick, at_once=True)
    if depths is None:
        return
    chart, choice = st.columns([3, 2], gap="medium")
    with chart:
        show.chart(depth_chart(depths, buy), "buy-depth")
    with choice:
        _targets(depths, buy)
    if buy.terms.budget is not None:
        show.quiet("The curve leaves out your open-to-buy.")


def _targets(depths: pd.DataFrame, buy: Buy) -> None:
    def choose() -> None:
        target = depths["target"].iloc[st.session_state["buy-depth-choice"].row]
        current_buy.change_terms(least_sell_through=float(target))

    in_force = depths["target"] == buy.terms.least_sell_through
    table = pd.DataFrame(
        {
            "Target": depths["target"].map(target_name),
            "Units": depths["units"],
            in_currency("Spend", buy.currency): depths["cost"],
            in_currency("Profit", buy.currency): depths["profit"],
            "Choose": pd.Series("Use", depths.index).mask(in_force),
        }
    )
    button = st.column_config.ButtonColumn("", on_click=inputs.guarded(choose), key="buy-depth-choice")
    show.table(table, {"Choose": button}, height=390)
