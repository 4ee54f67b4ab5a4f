"""A buy on screen: its totals, and its lines beside their evidence."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.reports.buy.findings import has_profit, terms_in_force
from stylesize.reports.buy.sheets import CONTINUING_FORECAST, range_table
from stylesize.reports.likely import likely_money, money_range
from stylesize.reports.look import AMBER, GREY
from stylesize.reports.words import count, counted, in_currency, money, percent
from stylesize.ui.buy import own_units
from stylesize.ui.shell import inputs, show

_HEIGHT = 320
_LONGEST_CHECK = 60  # letters
_TITLES = {
    "sku": "SKU",
    "range": "Size range",
    "weeks_of_cover": "Cover, weeks",
    "forecast_low": "Low",
    "forecast_high": "High",
    "sell_through": "Sell-through %",
    "added_profit": "Profit added",
    "profit_low": "Profit, low",
    "profit_high": "Profit, high",
    "stock": "Stock owned",
}
_SHORT_TERMS = {"budget": "budget", "least sell-through": "sell-through", "units set by you": "your edit"}
_MONEY = ("cost", "line_cost", "added_profit", "profit_low", "profit_high")
_EVIDENCE = ("sold_lately", "on_hand", "on_order", "weeks_of_cover", "cover_after", "last_sale", "forecast")


def cards(buy: Buy) -> None:
    totals, terms, currency = buy.totals, buy.terms, buy.currency
    sold, units = totals.units_sold, max(totals.units, 1)
    net = f"net of {count(totals.stock)} owned" if totals.stock else counted(totals.styles, "style")
    items = [show.Card("Units to order", count(totals.units), [net])]
    if has_profit(buy):
        items += [
            show.Card(
                "Cost",
                money(totals.cost, currency),
                [_on_terms(buy)],
            ),
            show.Card(
                "Profit added",
                likely_money(totals.added_profit, currency),
                [f"80%: {money_range(totals.added_profit, currency)}"],
            ),
        ]
    sell_through = f"80%: {percent(sold.low / units)} to {percent(sold.high / units)}"
    held = (
        f"{count(totals.holdback)} held back for refills"
        if terms.holds_back
        else "all of it, with no refills"
    )
    items += [
        show.Card("Sell-through", percent(sold.mean / units), [sell_through], GREY),
        show.Card("First shipment", count(totals.first_shipment), [held], AMBER),
    ]
    show.cards(items)


def _on_terms(buy: Buy) -> str:
    dearest = max(buy.term_costs, key=lambda each: each.profit, default=None)
    if dearest and dearest.profit:
        return f"{_SHORT_TERMS.get(dearest.term, 'a term')} forgoes {money(dearest.profit, buy.currency)}"
    return "within your terms" if terms_in_force(buy.terms, buy.currency) else "no terms set"


def by_style(buy: Buy) -> None:
    columns = ["style", "check", "units", "cost", *_EVIDENCE, "forecast_low", "forecast_high", "sell_through"]
    columns += ["added_profit", "profit_low", "profit_high", "like", "range"]
    _evidence_table(buy, buy.styles, columns)


def by_size(buy: Buy) -> None:
    columns = [
        "style",
        "size",
        "sku",
        "units",
        "line_cost",
        *_EVIDENCE,
        "first_shipment",
        "holdback",
        "check",
        "range",
    ]
    _evidence_table(buy, buy.lines, columns)


def by_range(buy: Buy) -> None:
    columns = [
        "range",
        "styles",
        "units",
        "cost",
        "added_profit",
        "profit_low",
        "profit_high",
        "stock",
        "forecast",
        "recent_pace",
    ]
    table = range_table(buy)[columns].rename(columns={"forecast": CONTINUING_FORECAST})
    unknown = [name for name in ("stock", CONTINUING_FORECAST, "recent_pace") if not table[name].any()]
    show.table(_titled(table.drop(columns=unknown), buy.currency))


def by_store(buy: Buy) -> None:
    stores, lines = st.columns([2, 3], gap="large")
    totals = buy.shipments.groupby("store").agg(styles=("style", "nunique"), first_shipment=("units", "sum"))
    with stores:
        totals = totals.sort_values("first_shipment", ascending=False).reset_index()
        show.table(_titled(totals, None), height=_HEIGHT)
    with lines:
        table = buy.packs if len(buy.packs) else buy.shipments
        show.table(_titled(_filled_columns(table), None), height=_HEIGHT)


def _evidence_table(buy: Buy, table: pd.DataFrame, columns: list[str]) -> None:
    place = st.container()
    with (bar := st.container(horizontal=True, vertical_alignment="center")):
        options = {"label_visibility": "collapsed", "icon": ":material/search:", "width": 230}
        wanted = st.text_input("Find", key="buy-find", placeholder="Style, SKU or range", **options)  # type: ignore[call-overload]
        filters = _filters(table)
        chosen = st.selectbox(
            "Show", list(filters), key="buy-filter", label_visibility="collapsed", width=230
        )
    named = [
        table[name].astype(str).str.contains(wanted.strip(), case=False, regex=False)
        for name in ("style", "sku", "range")
        if name in table
    ]
    kept = filters[chosen] & np.any(named, axis=0)
    shown = _titled(_filled_columns(table.reindex(columns=columns))[kept], buy.currency)
    with place:
        show.table(shown, column_config=_room_for_checks(shown), height=_HEIGHT)
    with bar:
        if not kept.all() and table["units"][kept].any():
            inputs.action("Order none of these", lambda: own_units.leave_out(buy, table[kept]))
        own_units.offer_to_clear()
        if buy.weeks_lately:
            show.quiet(f"Sold lately, and the cover, go by the last {counted(buy.weeks_lately, 'week')}.")


def _room_for_checks(shown: pd.DataFrame) -> dict[str, Any]:
    """The grid sizes a column by its usual cell, and most of these are empty."""
    if "Check" not in shown or shown.empty:
        return {}
    letters = min(shown["Check"].str.len().max(), _LONGEST_CHECK)
    return {"Check": st.column_config.TextColumn(width=int(24 + letters * (7.5 if show.presenting() else 6)))}


def _filters(table: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "All lines": table["units"] >= 0,
        "To check": table["check"] != "",
        "No sale lately": table["sold_lately"].fillna(1) == 0,
        "Nothing on hand": table["on_hand"].fillna(-1) == 0,
        "Under 4 weeks of cover": table["weeks_of_cover"].astype(float) < 4,
        "Over 12 weeks of cover": table["weeks_of_cover"].astype(float) > 12,
        "Under 10 sold lately": table["sold_lately"].fillna(10) < 10,
    }


def _filled_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A column with nothing to say takes no room."""

    def says_something(name: str) -> bool:
        values = table[name].dropna()
        is_uniform = values.nunique() == 1 and (name == "range" or (name == "on_order" and not values.any()))
        return table.empty or (bool((values != "").any()) and not is_uniform)

    return table[[name for name in table.columns if says_something(name)]]


def _titled(table: pd.DataFrame, currency: str | None) -> pd.DataFrame:
    def title(name: str) -> str:
        words = _TITLES.get(name, name.replace("_", " ").capitalize())
        return in_currency(words, currency) if name in _MONEY else words

    return table.rename(columns=title)
