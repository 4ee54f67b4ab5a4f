"""Plans for the pages, remembered by a digest of the problem: Streamlit's own hashing only samples."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from stylesize.inventory import KINDS, NOTHING_KNOWN, Inventory, settled
from stylesize.model import Market, Store
from stylesize.planning import MAIN_POLICIES
from stylesize.product_facts import Products
from stylesize.reports import groups
from stylesize.reports.plan.takeaway import Takeaway
from stylesize.ui.shell import session
from stylesize.whatif import (
    OWN,
    PRACTICE,
    Scenario,
    ScoredPlan,
    places_of,
    score_policies,
    score_units,
    split_by_sales,
    units_of,
)
from stylesize.workflows import Setup, set_up
from stylesize.workspace.contents import stock_run
from stylesize.workspace.fact_edits import FACT_EDITS, products_of
from stylesize.workspace.stock import owned, stock_digests

T = TypeVar("T")


@st.cache_resource(max_entries=200, show_spinner="Planning")
def _remembered(key: tuple[object, ...], _compute: Callable[[], Any]) -> Any:
    return _compute()


def remembered(compute: Callable[[], T], *key: object) -> T:
    return _remembered(key, compute)


def latest(compute: Callable[[], T], name: str, *key: object) -> T:
    """For large things that each edit outdates: a browser tab keeps one of each name."""
    kept = st.session_state.setdefault("latest", {})
    if name not in kept or kept[name][0] != key:
        kept[name] = key, compute()
    return kept[name][1]


def places(market: Market) -> dict[str, Store]:
    return remembered(lambda: places_of(market), "places", market.digest)


def inventory() -> Inventory:
    """Settled for the estimate, or until there is one for the history."""
    workspace = session.workspace()
    ranges = workspace.fit.model.ranges if workspace.fit else workspace.history.ranges
    saved = [workspace.runs.get(stock_run(kind)) for kind in KINDS]
    key = (workspace.history.digest, workspace.is_demo, *(each.digest for each in ranges))
    files = (*stock_digests(workspace), *(run is None for run in saved))
    return remembered(lambda: settled(owned(workspace), ranges), "inventory", *key, *files)


def facts_key() -> tuple[object, ...]:
    workspace = session.workspace()
    edits = workspace.runs.get(FACT_EDITS)
    return workspace.history.digest, workspace.history.products, edits and edits.content


def products() -> Products:
    """With the planner's own changes."""
    return latest(lambda: products_of(session.workspace()), "products", *facts_key())


def style_groups() -> pd.DataFrame:
    """For all styles of the history."""

    def grouped() -> pd.DataFrame:
        ranges = session.workspace().history.ranges
        return groups.style_groups({style: each.name for each in ranges for style in each.styles}, products())

    return latest(grouped, "style groups", *facts_key())


def setup_of(scenario: Scenario) -> Setup:
    workspace = session.workspace()
    assert workspace.fit is not None
    stock = inventory() if scenario.top_up else NOTHING_KNOWN
    return set_up(workspace.fit.range(scenario.size_range), workspace.pricing, scenario, stock)


def policies(setup: Setup, names: Sequence[str]) -> dict[str, ScoredPlan]:
    problem = setup.problem
    return remembered(lambda: score_policies(problem, names), "policies", problem.digest, *names)


def plan(setup: Setup, key: str) -> ScoredPlan:
    """A policy's plan, the split by sales, or the planner's own."""
    if key == PRACTICE:
        return practice(setup, plan(setup, "recommended"))
    if key == OWN:
        return _scored(setup, OWN, units_of(setup.market, setup.scenario.own_plan or {}))
    return policies(setup, MAIN_POLICIES if key in MAIN_POLICIES else (key,))[key]


def practice(setup: Setup, like: ScoredPlan) -> ScoredPlan:
    return _scored(
        setup, PRACTICE, split_by_sales(setup.market, like.units, setup.sales_curve, setup.problem.on_hand)
    )


def plan_keys(scenario: Scenario) -> tuple[str, ...]:
    """The plans worth comparing in this scenario."""
    own = () if scenario.own_plan is None else (OWN,)
    return tuple(dict.fromkeys((*MAIN_POLICIES, scenario.policy, PRACTICE, *own)))


def takeaway(setup: Setup, chosen: str) -> Takeaway:
    plans = {key: plan(setup, key) for key in plan_keys(setup.scenario)}
    return Takeaway(session.workspace().title, setup, plans, chosen)


def _scored(setup: Setup, key: str, units: Any) -> ScoredPlan:
    return remembered(
        lambda: score_units(setup.problem, key, units), key, setup.problem.digest, units.tobytes()
    )
