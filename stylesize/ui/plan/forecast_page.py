"""The forecast: one size range's chart, and the figures of all."""

from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from stylesize.forecasting import weeks_ahead
from stylesize.forecasting.tables import demand_by_week, weekly_shares
from stylesize.model import Market
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.forecast import evidence
from stylesize.reports.forecast.findings import a_year_ago, demand_finding
from stylesize.ui import needs
from stylesize.ui.plan import forecast_controls, promotion_controls
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.ui.shell.style_filter import filtered

_OF_ONE_RANGE = ("Week", "Store", "Size")


def forecast() -> None:
    fit, scenario, history = needs.estimate(), session.scenario(), session.history()
    if fit.market.forecast is None:
        show.headline("This estimate was saved without a forecast.")
        show.checklist(needs.on_forecast(fit))
        return
    answer = st.container()
    forecast_controls.controls(fit)
    ahead = _ahead(fit.market)
    with answer:
        found = demand_finding(fit.market, ahead, scenario.weeks)
        if len(session.workspace().history.ranges) > 1:
            found = replace(found, answer=f"{fit.name}. {found.answer}")
        show.finding(found, a_year_ago(history, fit.market, scenario.weeks))
    chart = cached_plans.remembered(
        lambda: evidence.forecast_chart(history, fit.market, scenario.weeks, scenario.ahead).to_dict(),
        *("forecast chart", fit.market.digest, scenario.weeks, scenario.ahead),
    )
    show.chart(go.Figure(chart), "forecast")
    show.checklist([*fit.notes_about("demand"), *ahead.notes[len(fit.notes) :]])
    parts = {
        "Figures": _figures,
        "Promotions": promotion_controls.promotions,
        "Revive or widen": forecast_controls.left_out,
    }
    show.tabs(parts, "ahead", fit.market, ahead)


def _ahead(fitted: Market) -> Market:
    scenario = session.scenario_for(fitted.name)
    return weeks_ahead(fitted, scenario.weeks, adjustments=scenario.ahead, running_markdowns=True)


def _figures(fitted: Market, ahead: Market) -> None:
    """Styles and their groups are of all ranges. Weeks, stores and sizes are of the range on screen."""
    styles, weeks = _all_styles(), session.scenario().weeks
    groups = cached_plans.style_groups()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        by = st.selectbox(
            "Total by",
            ["Style", *groups, *_OF_ONE_RANGE],
            format_func=lambda title: f"By {title.lower()}",
            key="forecast-by",
            label_visibility="collapsed",
            width=170,
        )
        if by in _OF_ONE_RANGE:
            show.quiet(fitted.name, width="content")
            table, file = _of_one_range(by, fitted, ahead)
        else:
            styles = filtered(styles, groups, "forecast")
            show.quiet(evidence.styles_in_all(styles, weeks), width="content")
            table = evidence.group_totals(styles, groups[by]) if by in groups else styles
            table = file = table.rename(columns={"style": "Style", "description": "Description"})
        name = f"forecast-by-{by.lower().replace(' ', '-')}.csv"
        inputs.download("Download", name, lambda: csv_bytes(file.round(4)))
    show.table(table, row_height=28, height=38 + 28 * min(len(table), 10))


def _of_one_range(by: str, fitted: Market, ahead: Market) -> tuple[pd.DataFrame, pd.DataFrame]:
    """To show, and to download."""
    scenario = session.scenario()
    if by == "Week":
        shares = weekly_shares(fitted, scenario.weeks, scenario.ahead)
        shown = evidence.week_table(ahead, scenario.weeks, shares)
        return shown, demand_by_week(ahead, scenario.weeks, shares)
    table = (evidence.store_table if by == "Store" else evidence.size_table)(fitted, ahead, scenario.weeks)
    return table, table


def _all_styles() -> pd.DataFrame:
    workspace, weeks = session.workspace(), session.scenario().weeks
    assert workspace.fit is not None

    def of_range(fitted: Market) -> pd.DataFrame:
        return cached_plans.remembered(
            lambda: evidence.style_table(fitted, _ahead(fitted), weeks).assign(**{"Size range": fitted.name}),
            *("forecast by style", fitted.digest, weeks, session.scenario_for(fitted.name).ahead),
        )

    table = pd.concat([of_range(each) for each in workspace.fit.model.ranges if each.forecast])
    table = table.rename(columns={"Style": "style"}).sort_values("Demand", ascending=False, kind="stable")
    products = cached_plans.products()
    if any(words := [products[style].description if style in products else "" for style in table["style"]]):
        table.insert(1, "description", words)
    return table.reset_index(drop=True)
