"""The Export button's dialog: the chain's order first, then an allocation and one store's plan, as files."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from stylesize.messages import InputError
from stylesize.model_file import model_text
from stylesize.reports.allocation.findings import stores_served
from stylesize.reports.buy.findings import buy_finding, cautions
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.plan.findings import place_name
from stylesize.reports.plan.sheets import plan_workbook
from stylesize.reports.plan.summary_page import summary_html
from stylesize.reports.plan.tables import order_lines
from stylesize.reports.words import PLAN_NAMES, counted, money
from stylesize.ui import needs
from stylesize.ui.buy import chain_settings, current_buy, downloads
from stylesize.ui.buy.downloads import Download
from stylesize.ui.data import workspace_panel
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.shell.page_list import EXPORT, page_path
from stylesize.ui.views import decisions
from stylesize.whatif import Scenario
from stylesize.workspace import Workspace
from stylesize.workspace.stock import model_of


def dialog() -> None:
    _dialog(session.tab().workspace_id)


def _close() -> None:
    st.session_state[EXPORT] = False


@st.dialog("Export", width="large", on_dismiss=_close)
def _dialog(workspace_id: str) -> None:
    if workspace_id != session.tab().workspace_id or "complaint" in st.session_state:
        _close()
        st.rerun()  # a click in here draws only the dialog again, and this is news for the page
    files, workspace = st.columns([3, 2], gap="large")
    for draw in (_buy_exports, _allocation_exports, _plan_exports):
        with files:
            try:
                draw()
            except InputError as problem:
                show.error(problem)
    with workspace:
        workspace_panel.this_workspace()
        workspace_panel.other_workspaces()


def _buy_exports() -> None:
    fit = session.workspace().fit
    if buy := current_buy.finished():
        show.section(buy_finding(buy).answer, cautions(buy))
        warnings = [note for note in buy.notes if note.kind == "warning"]
        show.checklist([*decisions.on_buy(), *warnings], key="export")
        _rows(downloads.buy_files(buy))
        return
    show.section("There is no order for the chain yet.")
    if st.button("Work it out on Buy"):
        _close()
        st.switch_page(page_path("chain"))
    if fit:
        _rows([downloads.curves_file(fit.model.ranges)])


def _allocation_exports() -> None:
    if _can_plan() and (allocation := chain_settings.finished_allocation()):
        units, stores = counted(allocation.total.units, "unit"), stores_served(allocation)
        show.section("Store by store", f"{allocation.problem.market.name}: {units} to {stores}.")
        _rows(downloads.allocation_files(allocation))


def _plan_exports() -> None:
    if session.workspace().fit is None:
        return
    show.section("One store's plan, and the estimate")
    if _can_plan():
        _rows(_plan_files(session.scenario()))
    about = "The estimate and the stock, for the command line."
    _rows([Download("Model file", "model.json", partial(_model_file, session.workspace()), about)])


def _model_file(workspace: Workspace) -> str:
    return model_text(model_of(workspace))


def _can_plan() -> bool:
    name = session.scenario().size_range
    return any(each.name == name and not needs.missing_money(each) for each in current_buy.fitted_markets())


def _plan_files(scenario: Scenario) -> list[Download]:
    setup, keys = cached_plans.setup_of(scenario), cached_plans.plan_keys(scenario)
    chosen = st.selectbox("Plan", keys, keys.index(scenario.policy), PLAN_NAMES.__getitem__)
    takeaway = cached_plans.takeaway(setup, chosen)
    plan = takeaway.plans[chosen]
    show.text(
        f"{counted(plan.outcome.units, 'unit')} costing {money(plan.outcome.cost, setup.market.currency)}, "
        f"in {scenario.size_range}, for {place_name(scenario)} over {counted(scenario.weeks, 'week')}."
    )
    scope = downloads.file_stem(scenario.size_range, scenario.place or "average store")
    return [
        Download(
            "Excel workbook",
            f"one-store-plan-{scope}.xlsx",
            lambda: plan_workbook(takeaway).finished(),
            "Order lines, every plan as a grid, the comparison, curves and assumptions.",
        ),
        Download(
            "Order lines, CSV",
            f"one-store-plan-{scope}.csv",
            lambda: csv_bytes(order_lines(setup.market, plan.units)),
            "Style, size and units. It uploads again under Your plan.",
        ),
        Download(
            "Summary to print",
            f"summary-{scope}.html",
            lambda: summary_html(takeaway),
            "One file that opens in any browser.",
        ),
    ]


def _rows(files: Iterable[Download]) -> None:
    for file in files:
        button, about = st.columns([1, 2], vertical_alignment="center")
        with button:
            downloads.button(file, key=f"export-{file.label}", width="stretch")
        with about:
            show.quiet(file.about)
