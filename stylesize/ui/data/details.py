"""What was read, and the planner's corrections to sizes and ranges."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.estimation import Availability, availability
from stylesize.history import History, RangeHistory
from stylesize.messages import Note
from stylesize.reading import (
    QUESTIONS,
    MergeSizes,
    MoveStyles,
    RenameRange,
    ReorderSizes,
    SizeEdit,
    sample_rows,
    totals_by_size,
    totals_by_store,
)
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.words import counted, percent
from stylesize.ui.data import owned_stock
from stylesize.ui.estimate import running
from stylesize.ui.shell import cached_plans, inputs, session, show
from stylesize.workspace import after_edit

_TOTALS_HEIGHT = 200  # five rows, as in the sample beside them


def units_sold(history: History) -> int:
    return sum(int(each.units_by_size.sum()) for each in history.ranges)


def what_was_read(history: History) -> str:
    return (
        f"{counted(units_sold(history), 'unit')} sold, of {counted(len(history.styles), 'style')} "
        f"in {counted(len(history.stores), 'store')}, in {counted(len(history.ranges), 'size range')}."
    )


def time_in_stock(history: RangeHistory) -> Availability | None:
    return cached_plans.latest(partial(availability, history), "availability", history.digest)


def stock_sentence(history: RangeHistory) -> str:
    in_stock = time_in_stock(history)
    if in_stock is None:
        return ""  # the notes say that there is no stock history
    if len(history.sizes) == 1:
        return f"{history.name} has one size. A style with no stock counts as not carried, not as sold out."
    worst = int(np.argmin(np.nan_to_num(in_stock.by_size, nan=np.inf)))
    return (
        f"In {history.name}, size {history.sizes[worst]} was in stock least: "
        f"{percent(in_stock.by_size[worst])} of the time."
    )


def currency_choice(history: History, key: str, apply: Callable[[str], None]) -> None:
    """Asks for the currency, or shows the one that was read. For a horizontal container."""
    known = history.ranges[0].currency
    label = "Currency" if known else "Which currency are prices and costs in?"
    show.quiet(label, width="content")
    codes = [choice.value for choice in QUESTIONS["currency"].choices]
    look = {"index": None, "placeholder": "choose", "label_visibility": "collapsed", "width": 130}
    inputs.bound(
        st.selectbox, label, key, known, lambda code: apply(code) if code else None, options=codes, **look
    )


def ask_for_currency() -> None:
    workspace = session.workspace()
    if not workspace.is_demo and workspace.history.ranges[0].currency is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            currency_choice(workspace.history, "currency", _set_currency)


def _set_currency(code: str) -> None:
    workspace = session.workspace()
    earlier, estimate = workspace.history, workspace.fit
    history = replace(earlier, ranges=tuple(replace(each, currency=code) for each in earlier.ranges))
    load = replace(
        workspace.load, history=history, options=workspace.read_options.with_answer("currency", code)
    )
    session.save(lambda saved: replace(saved.extended_to(load, earlier), before=saved.before))
    if estimate:
        running.start(estimate.options)
    again = " The estimate runs again, to show it." if estimate else ""
    session.tell(Note("info", f"Money is in {code}.{again}"))


def as_understood(history: History, *, is_loaded: bool = True) -> None:
    """A few rows and the totals, which a planner can check against what she knows."""
    rows, stores, sizes = st.columns([5, 2, 3])
    with rows, st.container(gap="xxsmall"):
        show.quiet("A few sales, as we understood them")
        show.table(_with_money_in_full(sample_rows(history), history.ranges[0].currency), opens=is_loaded)
    with stores, st.container(gap="xxsmall"):
        show.quiet("Units by store")
        _totals(totals_by_store(history), opens=is_loaded)
    with sizes, st.container(gap="xxsmall"):
        show.quiet("Units by size")
        by_size = totals_by_size(history)
        _totals(by_size if len(history.ranges) > 1 else by_size.drop(columns="Size range"))


def _with_money_in_full(rows: pd.DataFrame, currency: str | None) -> pd.DataFrame:
    """To the cent, as on a price ticket."""

    def written(amount: float) -> str:
        figure = f"{amount:,.2f}".removesuffix(".00")
        return f"{figure} {currency}" if currency else figure

    money = rows.columns.intersection(["Price", "Cost"])
    return rows.assign(**{name: rows[name].map(written, na_action="ignore") for name in money})


def _totals(table: pd.DataFrame, *, opens: bool = True) -> None:
    show.table(table, opens=opens, height=_TOTALS_HEIGHT if len(table) > 5 else "auto")


def ranges(history: History) -> None:
    rows = [
        {
            "Size range": each.name,
            "Sizes, in fitting order": "  ".join(each.sizes),
            "Styles": len(each.styles),
            "Stores": len(each.stores),
            "Units sold": int(each.units_by_size.sum()),
            "Periods": f"{len(each.periods)}, from {each.periods[0]}",
            "Stock": "yes" if each.has_stock else "no",
            "Visitors": "no" if each.visitors is None else "yes",
        }
        for each in history.ranges
    ]
    show.table(pd.DataFrame(rows))
    options = session.workspace().read_options
    inputs.download(
        "Column choices",
        "mapping.json",
        options.to_json,
        help="With your repairs, to read like files the same way from the command line.",
    )


def reconciliation(history: History) -> None:
    _sales_account(history)
    owned_stock.account()


def _sales_account(history: History) -> None:
    account = history.reconciliation
    if account is None:
        show.section("These data were generated, not read from files, so every unit is used.")
        return
    sold, detail = units_sold(history), "Returns count as negative units."
    if sold > account.used:
        detail += f" The {sold:,} units sold are those used and {sold - account.used:,} of those set aside."
    show.section(f"Of {counted(account.in_files, 'unit')} in the files, {account.used:,} are used.", detail)
    rows = [
        ("Used", account.used),
        *((f"Set aside: {each.reason}", each.units) for each in account.set_aside),
    ]
    show.table(
        pd.DataFrame([*rows, ("In the files", account.in_files)], columns=["Where they went", "Units"]),
        width=640,
    )
    with st.container(horizontal=True):
        for i, each in enumerate(account.set_aside):
            label = show.plain_label(f"Rows: {each.reason}")
            inputs.download(
                label, f"set-aside-{i + 1}.csv", partial(csv_bytes, each.rows), key=f"set-aside-{i}"
            )


def corrections(history: History) -> None:
    shown = session.history()
    show.section(
        f"Correct {shown.name}",
        "Order decides who substitutes for whom. A correction also applies to later files.",
    )
    order, merge, move = st.columns(3, gap="large")
    with order:
        _reorder(shown)
        name = st.text_input("Name of this range", shown.name).strip()
        _apply_button("Rename", RenameRange(shown.name, name) if name and name != shown.name else None)
    with merge:
        sizes = st.multiselect(
            "Merge labels that are one size", shown.sizes, placeholder="the first names it"
        )
        _apply_button("Merge", MergeSizes(shown.name, tuple(sizes), sizes[0]) if len(sizes) > 1 else None)
    with move:
        styles = st.multiselect("Move styles", shown.styles)
        others = [each.name for each in history.ranges if each is not shown]
        target = st.selectbox(
            "To the range", others, None, accept_new_options=True, placeholder="choose, or type a new one"
        )
        _apply_button("Move", MoveStyles(tuple(styles), target) if styles and target else None)


def _reorder(shown: RangeHistory) -> None:
    sizes = st.multiselect(
        "Sizes from smallest to largest",
        shown.sizes,
        shown.sizes,
        help="Remove sizes, then add them back in order.",
        wrap=True,
    )
    changed = len(sizes) == len(shown.sizes) and (tuple(sizes) != shown.sizes or len(set(shown.lanes)) > 1)
    _apply_button("Use this order", ReorderSizes(shown.name, tuple(sizes)) if changed else None)


def _apply_button(label: str, edit: SizeEdit | None) -> None:
    inputs.action(label, lambda: _apply(edit) if edit else None, disabled=edit is None)


def _apply(edit: SizeEdit) -> None:
    """Unlike new data, a correction keeps the estimate's settings and all that the planner has set."""
    estimate, in_hand = session.workspace().fit, [*session.tab().other_ranges.values(), session.scenario()]
    session.save(lambda saved: saved.corrected(edit))
    names = [each.name for each in session.workspace().history.ranges]
    for scenario in (after_edit(each, edit) for each in in_hand):
        if scenario.size_range in names:
            session.open_scenario(scenario)
    if estimate:
        running.start(estimate.options)
    again = " The estimate runs again, with the same settings." if estimate else ""
    session.tell(Note("info", f"Corrected.{again}"))
