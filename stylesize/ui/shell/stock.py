"""The workspace's inventory on the pages. Its files all go in through Data."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import streamlit as st

from stylesize.inventory import TITLES, StockKind
from stylesize.reports.words import counted
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.shell.frame import link_to
from stylesize.whatif import WhatIf
from stylesize.workflows import Basis
from stylesize.workspace.fact_edits import fact_edits
from stylesize.workspace.stock import as_of


def this_week() -> str:
    return as_of(session.workspace().history)


def basis(what_ifs: Mapping[str, WhatIf], size_range: str | None = None) -> Basis:
    workspace = session.workspace()
    assert workspace.fit is not None
    return Basis(
        replace(workspace.fit.model, products=cached_plans.products()),
        cached_plans.inventory(),
        pricing=workspace.pricing,
        size_range=size_range,
        what_ifs=what_ifs,
        supplier_minimums=fact_edits(workspace).minimums,
    )


def in_force(kinds: Iterable[StockKind]) -> None:
    """A line for each kind of stock, and the way to Data, where it is added."""
    known = cached_plans.inventory()
    with st.container(gap="xxsmall"):
        for kind in kinds:
            stock = known.get(kind)
            figure = f"{counted(stock.total, 'unit')} ({stock.source})" if stock else "not given"
            show.text(f"{TITLES[kind]}: {figure}")
        link_to("data", "Add stock or order files")
