"""What a page needs before it can answer. Where it is missing, the page asks for it and stops."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.estimation import RangeFit
from stylesize.messages import Note
from stylesize.model import Market
from stylesize.reading import Source, read_prices
from stylesize.reports.words import counted, in_currency, percent
from stylesize.ui.estimate import running
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.whatif import Pricing
from stylesize.workflows import Setup


def estimate() -> RangeFit:
    fit, name = session.workspace().fit, session.scenario().size_range
    if fit is None:
        show.headline(
            "These data have not been estimated yet.", "The estimate corrects sales for stock-outs."
        )
        running.run_control()
        st.stop()
    if all(each.name != name for each in fit.ranges):
        show.headline(f"{name} could not be estimated. Pick another size range above.")
        show.notes(fit.notes)
        st.stop()
    return fit.range(name)


def on_forecast(fit: RangeFit) -> list[Note]:
    """An estimate saved by an earlier StyleSize plans as it did, on the average week."""
    text = "This estimate has no forecast, so plans are for the history's average week."
    return [] if fit.market.forecast else [Note("warning", text)]


def offer_forecast(fit: RangeFit) -> None:
    show.checklist(on_forecast(fit), key="no-forecast")


def chain_forecast(subject: str) -> None:
    """For a page about all size ranges, whichever is picked."""
    if session.workspace().fit is None:
        estimate()
    forecast(st.container(), subject)


def forecast(answer: DeltaGenerator, subject: str = "An order for the chain") -> None:
    """An average week puts every style in every store, so a chain's order on it can be ten times too big."""
    fit = session.workspace().fit
    assert fit is not None
    if any(market.forecast is None for market in fit.model.ranges):
        with answer:
            show.headline(f"{subject} needs a forecast, and this estimate was saved without one.")
        if not running.show_progress():
            running.offer_forecast(fit.options)
        st.stop()


def missing_money(market: Market) -> str:
    """What stands in the way of a plan: "prices", "costs" or nothing."""
    filled = session.workspace().pricing.filled_in(market)
    priced = ~np.isnan(filled.price)
    if not priced.any():
        return "prices"
    return "costs" if np.isnan(filled.cost[priced]).any() else ""


def money() -> RangeFit:
    fit = estimate()
    if missing := missing_money(fit.market):
        show.headline(
            f"A plan needs {missing}, and the files lack some.", "Enter them here; we do not make them up."
        )
        ask_for_money(fit.market)
        st.stop()
    return fit


def setup() -> Setup:
    money()
    return cached_plans.setup_of(session.scenario())


def ask_for_money(market: Market) -> None:
    pricing = session.workspace().pricing
    entered = replace(pricing, markup=None).filled_in(market)
    gaps = np.isnan(market.price) | np.isnan(market.cost)
    typed, uploaded = st.columns([3, 2], gap="large")
    with typed, st.form("money", border=False):
        left, right = st.columns(2)
        unpriced = int(np.isnan(entered.price).sum())
        label = in_currency(f"One price for the {counted(unpriced, 'style')} with none", market.currency)
        flat = right.number_input(label, 0.0, value=None) if unpriced else None
        markup = left.number_input(
            "Markup on cost, %, where there is no cost",
            min_value=1.0,
            value=None if pricing.markup is None else pricing.markup * 100,
            step=10.0,
            placeholder="120 means price = 2.2 × cost",
        )
        if (known := market.cost > 0).any() and (market.price[known] > 0).any():
            usual = np.nanmedian(market.price[known] / market.cost[known]) - 1
            show.quiet(f"Where the files give both, the median markup is {percent(usual)}.")
        table = pd.DataFrame({"Style": market.styles, "Price": entered.price, "Cost": entered.cost})[gaps]
        edited = money_editor(table, market.currency, key=f"money-{entered.digest}")
        if st.form_submit_button("Use these", type="primary"):
            if flat is not None:
                edited["Price"] = edited["Price"].fillna(flat)
            _save(
                changed_values(table, edited, "Price"),
                changed_values(table, edited, "Cost"),
                markup=None if markup is None else markup / 100,
            )
            st.rerun()
    with uploaded:
        inputs.upload(
            "Or upload a table of style, price and cost", "prices", lambda file: _use_file(file, market)
        )


def money_columns(currency: str | None, *names: str) -> dict[str, Any]:
    titles = {name: in_currency(name.capitalize(), currency) for name in names}
    return {name: st.column_config.NumberColumn(titles[name], min_value=0, format="%,.2f") for name in names}


def money_editor(table: pd.DataFrame, currency: str | None, key: str) -> pd.DataFrame:
    return st.data_editor(
        table,
        hide_index=True,
        disabled=["Style"],
        column_config=money_columns(currency, "Price", "Cost"),
        key=key,
        height=250,
        placeholder="–",
    )


def changed_values(before: pd.DataFrame, after: pd.DataFrame, column: str) -> dict[str, float]:
    changed = after[after[column].notna() & (after[column] != before[column])]
    return dict(zip(changed["Style"], changed[column].tolist(), strict=True))


def forget_money() -> None:
    session.save(lambda workspace: replace(workspace, pricing=Pricing()))


def _use_file(file: Source, market: Market) -> None:
    given = read_prices(file, markets=fit.model.ranges if (fit := session.workspace().fit) else [market])
    session.tell(*given.notes)
    _save(given.price, given.cost, session.workspace().pricing.markup)


def _save(prices: dict[str, float], costs: dict[str, float], markup: float | None) -> None:
    old = session.workspace().pricing
    pricing = Pricing({**old.prices, **prices}, {**old.costs, **costs}, markup)
    session.save(lambda workspace: replace(workspace, pricing=pricing))
