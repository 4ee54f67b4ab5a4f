"""What the chain owns, and where every unit in its stock and order files went."""

from functools import partial

import streamlit as st

from stylesize.inventory import KINDS, ON_HAND, TITLES, Inventory, StockKind
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.words import count
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.workspace.contents import stock_run
from stylesize.workspace.stock import without_stock

_HEADERS = {
    "stock": "Stock",
    "location": "Location",
    "in_files": "In the files",
    "used": "Used",
    "set_aside": "Set aside",
    "reasons": "Why",
}


def totals(inventory: Inventory) -> None:
    known = {kind: stock for kind in KINDS if (stock := inventory.get(kind))}
    if known:
        show.text(" ".join(f"{TITLES[kind]}: {count(stock.total)}." for kind, stock in known.items()))


def account() -> None:
    inventory, workspace = cached_plans.inventory(), session.workspace()
    if not inventory.stocks:
        return
    table = inventory.account.sort_values("set_aside", key=abs, ascending=False, kind="stable")
    show.section(
        f"Of {table['in_files'].sum():,} units in stock or on order, {table['used'].sum():,} are used."
    )
    show.table(table.assign(stock=table["stock"].map(TITLES)).rename(columns=_HEADERS), height=250)
    with st.container(horizontal=True):
        for kind, stock in inventory.stocks.items():
            if stock.set_aside:
                rows = partial(csv_bytes, stock.lines[~stock.in_use])
                inputs.download(f"Set aside: {TITLES[kind].lower()}", f"set-aside-{kind}.csv", rows)
            is_loaded = kind != ON_HAND and kind in workspace.history.owned.stocks
            if is_loaded or stock_run(kind) in workspace.runs:
                inputs.action(f"Remove the {TITLES[kind].lower()}", partial(_remove, kind), type="tertiary")


def _remove(kind: StockKind) -> None:
    session.save(lambda workspace: without_stock(workspace, kind))
