"""The tabs under the size curves."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.estimation import RangeFit
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate import charts, findings
from stylesize.reports.estimate.curves import as_made, curves_of
from stylesize.reports.estimate.style_curves import (
    all_style_curves,
    departure_table,
    style_curves_finding,
    style_departures,
)
from stylesize.reports.estimate.tables import lost_sales_table
from stylesize.reports.finding import Finding
from stylesize.reports.words import percent
from stylesize.ui.shell import cached_plans, inputs, show

_ALIKE = 0.005  # the largest gap in any share between two curves that are the same to a planner


def flows(fit: RangeFit) -> None:
    """Where each size's shoppers ended up."""
    _say(findings.flows_finding(fit))
    if demand := findings.known_demand(fit):
        show.chart(charts.demand_flows(fit.market.sizes, demand), "flows")
    elif fit.demand is None:
        show.quiet("Add a stock file on the Data page.")


def lost_sales(fit: RangeFit) -> None:
    """What missing sizes cost, by size, style and store."""
    _say(findings.lost_sales_finding(fit))
    if (demand := findings.known_demand(fit)) is None:
        return
    show.checklist(fit.notes_about("demand"), key="lost-sales")
    parts = {"Size": demand.lost_by_size, "Style": demand.lost_by_style, "Store": demand.lost_by_store}
    for column, (what, lost) in zip(st.columns(3), parts.items(), strict=True):
        table = lost_sales_table(lost, what, fit.market.currency)
        with column:
            show.table(table, height=350)
            inputs.download(f"By {what.lower()}", f"lost-by-{what.lower()}.csv", partial(csv_bytes, table))


def style_curves(fit: RangeFit) -> None:
    """The styles that sell clearly large or small, and any style against the range's curve."""
    market, found = fit.market, style_departures(fit)
    _say(style_curves_finding(fit))
    if len(market.sizes) == 1 or fit.mean_size_errors is None:
        return
    listed, drawn = st.columns(2) if found.clear.size else (None, st.container())
    if listed is not None:
        with listed:
            show.table(departure_table(fit), row_height=28, height=320)
    with drawn:
        clear_first = dict.fromkeys(
            [*found.clear.tolist(), *np.argsort(-found.moved, kind="stable").tolist()]
        )
        style = st.selectbox("Style", [market.styles[j] for j in clear_first])
        j = market.styles.index(style)
        made = market.made[j]
        lines = {"On the range's curve": found.usual[j, made], style: found.own[j, made]}
        sizes = [size for size, is_made in zip(market.sizes, made, strict=True) if is_made]
        show.chart(charts.curve_lines(sizes, lines, height=240, title="Share of demand"), "style-curves")
    inputs.download("All style curves", "style-curves.csv", lambda: csv_bytes(all_style_curves([market], 1)))


def store_curves(fit: RangeFit) -> None:
    """Stores and clusters against the chain, on the same footing as the chart above."""
    market, chain = fit.market, curves_of(fit).demand
    if len(market.sizes) == 1:
        show.section("With one size, no store has a size curve.")
        return
    places = {
        name: each.size_shares for name, each in cached_plans.places(market).items() if each.size_shares
    }
    curves = {name: as_made(fit, shares) for name, shares in places.items()}
    gaps = {name: np.abs(curve - chain) for name, curve in curves.items()}
    if not any(gap.max() > _ALIKE for gap in gaps.values()):
        show.section(
            "Every store is planned on the chain's curve.", "The data show no curve of a store's own."
        )
        return
    farthest = max(gaps, key=lambda name: gaps[name].sum())
    k = int(gaps[farthest].argmax())
    is_a_store = any(each.name == farthest for each in market.stores)
    place = f"Store {farthest}" if is_a_store else farthest
    show.section(
        f"{place} differs most: size "
        f"{market.sizes[k]} is {percent(curves[farthest][k])} of its demand, against {percent(chain[k])} "
        "in the chain.",
        "A store's curve moves away from the chain's only as far as its own sales justify.",
    )
    chosen = st.multiselect("Stores and clusters", curves, [farthest], max_selections=6)
    lines = {"The chain": chain, **{name: curves[name] for name in chosen}}
    show.chart(charts.curve_lines(market.sizes, lines, title="Share of demand"), "store-curves")
    table = pd.DataFrame(
        [
            (name, *line)
            for name, curve in curves.items()
            for line in zip(market.sizes, places[name], curve, strict=True)
        ],
        columns=["store", "size", "share", "share_of_sizes_made"],
    )
    inputs.download("All store curves", "store-curves.csv", lambda: csv_bytes(table))


def season(fit: RangeFit) -> None:
    """Each period against an average week."""
    _say(findings.season_finding(fit))
    if len(fit.market.season) > 1:
        show.chart(charts.seasonality(fit), "season")


def _say(finding: Finding) -> None:
    show.section(finding.answer, finding.detail)
