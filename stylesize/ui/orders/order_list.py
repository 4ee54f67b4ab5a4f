"""The placed orders, the late ones first, and receiving, amending or cancelling one."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.messages import Note
from stylesize.ordering import PURCHASE, BookedOrder, Counts, standings
from stylesize.ordering.counting import Standing
from stylesize.reports.buy.supplier_orders import file_names, supplier_zip
from stylesize.reports.buy.supplier_workbook import supplier_workbook
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.orders import for_the_supplier, in_order_of_urgency, order_table, orders_finding
from stylesize.ui.shell import inputs, session, show
from stylesize.workspace.order_book import order_book, with_book_changed
from stylesize.workspace.stock import in_the_files

_MOST_LINES = 2_000
_HEADERS = {
    "from_store": "From",
    "store": "Store",
    "style": "Style",
    "size": "Size",
    "sku": "SKU",
    "due": "Due",
    "units": "Ordered",
}


def current_standings() -> list[Standing]:
    workspace = session.workspace()
    first_day = workspace.history.first_day
    return in_order_of_urgency(
        standings(order_book(workspace), in_the_files(workspace), first_day), first_day
    )


def headline(orders: list[Standing]) -> None:
    show.finding(orders_finding(orders, session.workspace().history.first_day))


def order_list(orders: list[Standing]) -> None:
    if not orders:
        return
    table = order_table(orders, session.workspace().history.first_day)
    show.table(table, opens=False, height=min(len(table) + 1, 6) * 35 + 3)
    by_number = {each.order.number: each for each in orders}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.selectbox("Order", by_number, width=200, key="order-number")
        open_ones = [
            for_the_supplier(each.order) for each in orders if each.order.kind == PURCHASE and each.open.any()
        ]
        if len(open_ones) > 1:
            inputs.download(
                "All open orders, for the suppliers", "supplier-orders.zip", partial(supplier_zip, open_ones)
            )
    _one_order(by_number[number])


def _one_order(standing: Standing) -> None:
    order, revision = standing.order, order_book(session.workspace()).revision

    def change(how: Callable[[BookedOrder], BookedOrder], news: str) -> None:
        session.save(
            lambda saved: with_book_changed(saved, revision, lambda book: book.changing(order.number, how))
        )
        session.tell(Note("info", f"{order.number} {news}."))

    if order.kind == PURCHASE and not order.is_cancelled:
        _purchase_form(order, change, f"{order.number}-{revision}")
    else:
        show.table(_lines(order).head(_MOST_LINES), height=250)
    with st.container(horizontal=True):
        if order.kind == PURCHASE and not order.is_cancelled:
            to_send = for_the_supplier(order)
            inputs.download(
                "For the supplier, Excel", file_names([to_send])[0], partial(supplier_workbook, to_send)
            )
        lines = order.lines.assign(po=order.number, supplier=order.supplier).replace("", np.nan)
        inputs.download(
            "Lines, CSV", f"{order.number}.csv", partial(csv_bytes, lines.dropna(axis=1, how="all"))
        )
        if standing.open.any():
            with st.popover("Cancel the rest", key=f"cancel-{order.number}-{revision}"):
                show.text(f"{standing.open.sum():,} units will no longer count as coming.")
                inputs.action("Yes, cancel them", partial(change, BookedOrder.cancelled, "is cancelled"))


def _purchase_form(order: BookedOrder, change: Callable[..., None], key: str) -> None:
    workspace = session.workspace()
    counts = Counts.of(in_the_files(workspace), workspace.history.first_day)
    shown = _lines(order).assign(**{"Received": order.received, "Receive now": 0})
    shown["Due"] = pd.to_datetime(order.lines["due"].replace("", None)).dt.date

    def edits(column: str) -> dict[int, object]:
        rows = st.session_state[key]["edited_rows"]
        return {int(row): cells[column] for row, cells in rows.items() if cells.get(column) is not None}

    def receiving(units: dict) -> Callable[[BookedOrder], BookedOrder]:
        return lambda own: own.receiving(units, counts, were_counted=st.session_state[f"{key}-counted"])

    def save() -> None:
        due = {line: str(day)[:10] for line, day in edits("Due").items()}
        ordered, arrived = edits("Ordered"), {line: n for line, n in edits("Receive now").items() if n}

        def edited(own: BookedOrder) -> BookedOrder:
            amended = own.amended(ordered, due)  # type: ignore[arg-type]
            return receiving(arrived)(amended) if arrived or not (ordered or due) else amended

        change(edited, "is saved")

    with st.form(f"{key}-form", border=False):
        whole = partial(st.column_config.NumberColumn, min_value=0, step=1)
        st.data_editor(
            shown,
            key=key,
            hide_index=True,
            disabled=[name for name in shown if name not in ("Due", "Ordered", "Receive now")],
            column_config={"Ordered": whole(), "Receive now": whole(), "Due": st.column_config.DateColumn()},
            height=250,
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Save changes", on_click=inputs.guarded(save), type="primary")
            if order.outstanding.any():
                rest = receiving(dict(enumerate(order.outstanding.tolist())))
                st.form_submit_button(
                    "Receive the rest", on_click=inputs.guarded(partial(change, rest, "is received"))
                )
            st.checkbox(
                "My latest stock files include what came",
                key=f"{key}-counted",
                help="Otherwise it counts as in the warehouse, until a later count has it.",
            )


def _lines(order: BookedOrder) -> pd.DataFrame:
    filled = [name for name in _HEADERS if name in ("due", "units") or (order.lines[name] != "").any()]
    return order.lines[filled].rename(columns=_HEADERS)
