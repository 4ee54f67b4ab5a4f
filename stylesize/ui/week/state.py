"""The page's settings. They live in the workspace, so each change is saved at once."""

from dataclasses import replace
from typing import Any

import streamlit as st

from stylesize.chain.replenishing import Overrides
from stylesize.forecasting import Adjustments
from stylesize.inventory import WAREHOUSE
from stylesize.model import Market, Model
from stylesize.reports import words
from stylesize.ui.shell import cached_plans, session, stock
from stylesize.ui.shell.stock import this_week
from stylesize.whatif import WhatIf
from stylesize.whatif.week_settings import SENDABLE, WeekSettings
from stylesize.workflows import Basis
from stylesize.workflows.replenishing import UNITS, sales_counted_in
from stylesize.workspace.week_runs import SETTINGS_RUN, settings_bytes, settings_from

PLAN_RUN = "week_plan"
_DEMO_SETTINGS = replace(SENDABLE, transfer_cost=10.0)


def model() -> Model:
    fit = session.workspace().fit
    assert fit is not None
    return fit.model


def market_picked(key: str) -> Market:
    """Draws the choice of a size range, if there is one to make."""
    names = [market.name for market in model().ranges]
    if len(names) == 1:
        return model().ranges[0]
    return model().range(
        st.selectbox("Size range", names, names.index(session.scenario().size_range), key=key)
    )


def currency() -> str | None:
    """Or 'units', where there are no prices."""
    workspace = session.workspace()
    return sales_counted_in(Basis(model(), pricing=workspace.pricing))


def counts_units() -> bool:
    return currency() == UNITS


def in_currency(title: str) -> str:
    return words.in_currency(title, currency())


def settings() -> WeekSettings:
    """Overrides lapse with the week that they were made in."""
    workspace = session.workspace()
    if (run := workspace.runs.get(SETTINGS_RUN)) is None:
        return replace(_unsaved_settings(), as_of=this_week())
    saved = settings_from(run.content)
    return saved if saved.as_of == this_week() else replace(saved, overrides=Overrides(), as_of=this_week())


def _unsaved_settings() -> WeekSettings:
    """A plan is saved with its settings. One without them was made by StyleSize 1.1, on its defaults."""
    workspace = session.workspace()
    if workspace.is_demo:
        return _DEMO_SETTINGS
    return WeekSettings() if PLAN_RUN in workspace.runs else SENDABLE


def change(**fields: Any) -> None:
    changed = replace(settings(), **fields)
    changed.transfer_terms()  # refuses bad terms before they are saved
    session.save(lambda workspace: workspace.with_run(SETTINGS_RUN, settings_bytes(changed)))


def change_terms(**fields: Any) -> None:
    change(terms=replace(settings().terms, **fields))


def has_warehouse() -> bool:
    return cached_plans.inventory().get(WAREHOUSE) is not None


def adjustments() -> dict[str, Adjustments]:
    """The scenarios' changes to the forecast. An expected total is for another horizon, so it is left out."""
    return {each.name: replace(session.scenario_for(each.name).ahead, total=None) for each in model().ranges}


def basis() -> Basis:
    return stock.basis({name: WhatIf(ahead=ahead) for name, ahead in adjustments().items()})
