"""Placed orders count once: here until the planner's files show them. The stores hold 34 units."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stylesize as ss
from stylesize import workflows
from stylesize.chain.buying import BuyTerms
from stylesize.chain.replenishing import ShippingTerms
from stylesize.inventory import settled
from stylesize.ordering import BookedOrder, Counts, standings
from stylesize.reading import ReadOptions, Source
from stylesize.reading.joining import load_added, load_alone
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.orders import in_order_of_urgency, order_table
from stylesize.whatif import Scenario
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace import Workspace, WorkspaceStore, new_token, pack, unpack
from stylesize.workspace import store as store_module
from stylesize.workspace.order_book import book_from, order_book, with_book_changed
from stylesize.workspace.placing import moved_lately, with_buy_placed, with_week_confirmed
from stylesize.workspace.stock import in_the_files, owned
from tests.inventory.chain import SALES, model, table

WAREHOUSE = table("sku,units", "{},10", name="warehouse.csv")


@cache
def started(*files):
    load = load_alone([SALES, *files], ReadOptions())
    return Workspace(load.history, rows=load.rows)


def adding(workspace, *files):
    return workspace.extended_to(load_added(workspace.load, files, ReadOptions()), workspace.history)


def week(day, opening=3):
    rows = (f"{store},{day},{{}},1,{opening}" for store in ("001", "002"))
    return table("store,week,sku,units_sold,opening_stock", *rows, name=f"{day}.csv")


def basis(workspace):
    return workflows.Basis(model(), settled(owned(workspace), model().ranges))


def totals(workspace):
    return {kind: stock.total for kind, stock in basis(workspace).inventory.stocks.items() if stock.total}


@cache
def proposed(workspace, lead=2):
    return workflows.buy(basis(workspace), BuyTerms(8, lead_weeks=lead, leftover_value=0.5))


@cache
def placed(workspace, lead=2):
    buy = proposed(workspace, lead)
    return with_buy_placed(workspace, buy, order_book(workspace).revision), buy


def changed(workspace, change, number="PO-0001"):
    return with_book_changed(
        workspace, order_book(workspace).revision, lambda book: book.changing(number, change)
    )


def receiving(workspace, units, **how):
    counts = Counts.of(in_the_files(workspace), workspace.history.first_day)
    return changed(workspace, lambda order: order.receiving(units, counts, **how))


def as_file(lines, name="open orders.csv"):
    return Source(name, csv_bytes(lines))


def test_a_placed_order_is_not_proposed_again_until_it_is_cancelled():
    workspace, buy = placed(started())
    assert totals(workspace) == {"on_hand": 34, "on_order": buy.totals.units} and buy.totals.units > 100
    assert set(order_book(workspace).order("PO-0001").lines["due"]) == {"2026-10-19"}
    assert proposed(workspace).totals.units == 0
    assert totals(adding(workspace, week("2026-10-05")))["on_order"] == buy.totals.units
    assert proposed(changed(workspace, BookedOrder.cancelled)).totals.units == buy.totals.units


@pytest.mark.parametrize(("weeks", "due"), [(0.3, "2026-10-07"), (1.4, "2026-10-15")])
def test_an_order_and_a_shipment_are_both_due_on_the_nearest_day(weeks, due):
    workspace = started(WAREHOUSE)
    settings = WeekSettings(ShippingTerms(2, lead_time=weeks))
    shipped = with_week_confirmed(workspace, workflows.replenish(basis(workspace), settings), settings, 0)
    assert set(order_book(shipped).order("SH-0001").lines["due"]) == {due}
    assert set(proposed(workspace, weeks).lines["due"]) == {due}


def test_two_tabs_cannot_place_one_order_twice(tmp_path):
    store, token, workspace = WorkspaceStore(tmp_path), new_token(), started()
    buy = proposed(workspace)
    store.update(token, lambda _: with_buy_placed(workspace, buy, 0))
    with pytest.raises(ss.InputError, match="another window"):
        store.update(token, lambda saved: with_buy_placed(saved, buy, 0))
    assert len(order_book(WorkspaceStore(tmp_path).load(token)).orders) == 1


def test_neither_an_undo_nor_a_scenario_turns_an_order_back():
    workspace = adding(started(), WAREHOUSE).with_scenario("Before", scenario())
    workspace, buy = placed(workspace)
    for later in (
        workspace.undone(),
        workspace.with_runs_of("Before", scenario()),
        unpack(pack(workspace), "copy"),
    ):
        assert totals(later)["on_order"] == buy.totals.units


def scenario():
    return Scenario(model().ranges[0].name)


def test_a_save_that_dies_at_any_write_keeps_the_orders_placed_before(tmp_path, monkeypatch):
    token, (workspace, buy) = new_token(), placed(started())
    WorkspaceStore(tmp_path).update(token, lambda _: workspace)
    write = store_module.write_atomically
    for survivors in range(2):  # the book, and then the manifest
        allowed = iter(range(survivors))

        def dying(path, content, allowed=allowed):
            if next(allowed, None) is None:
                raise KeyboardInterrupt
            write(path, content)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(store_module, "write_atomically", dying)
            WorkspaceStore(tmp_path).update(token, lambda saved: receiving(saved, {0: 1}))
        assert totals(WorkspaceStore(tmp_path).load(token)) == {"on_hand": 34, "on_order": buy.totals.units}


def test_what_is_received_is_in_the_warehouse_until_a_later_count_has_it():
    workspace, buy = placed(started(WAREHOUSE))
    units = buy.totals.units
    part = receiving(workspace, {0: 5, 1: 2})
    assert totals(part) == {"on_hand": 34, "warehouse": 67, "on_order": units - 7}
    assert totals(adding(part, table("sku,units", "{},12", name="warehouse.csv")))["warehouse"] == 72
    assert totals(receiving(workspace, {0: 5}, were_counted=True))["warehouse"] == 60
    assert totals(changed(part, BookedOrder.cancelled)) == {"on_hand": 34, "warehouse": 67}


def test_with_no_counts_at_all_sales_use_up_what_was_received():
    sales = Source("sales.csv", csv_bytes(pd.read_csv(SALES, dtype=str).drop(columns="opening_stock")))
    load = load_alone([sales], ReadOptions())
    workspace = receiving(placed(Workspace(load.history, rows=load.rows))[0], {0: 9, 1: 1})
    later = adding(workspace, table("store,week,sku,units_sold", "001,2026-10-05,{},4"))
    assert totals(later)["warehouse"] == (9 - 4) + 0


def test_an_order_is_amended_but_not_below_what_came():
    workspace, buy = placed(started())
    first = int(buy.ordered_lines["units"].iloc[0])
    amended = changed(receiving(workspace, {0: 3}), lambda order: order.amended({0: 10}, {1: "2027-06-01"}))
    assert totals(amended)["on_order"] == buy.totals.units - first + 7
    assert proposed(amended).totals.units >= buy.ordered_lines["units"].iloc[1] - 5
    with pytest.raises(ss.InputError, match="3 have come"):
        changed(amended, lambda order: order.amended({0: 2}, {}))


@pytest.mark.parametrize("numbered", [False, True])
def test_an_order_that_the_planners_file_shows_later_counts_once(numbered):
    earlier = table("sku,units", "{},3", name="open orders.csv")
    workspace, buy = placed(started(earlier))
    assert totals(workspace)["on_order"] == 18 + buy.totals.units
    ours = buy.ordered_lines[["sku", "units"]]
    both = pd.concat([ours.assign(PO="po 1" if numbered else "4500017"), ours.assign(units=3, PO="A")])
    assert totals(adding(workspace, as_file(both)))["on_order"] == 18 + buy.totals.units
    without_ours = adding(workspace, table("sku,units", "{},4", name="open orders.csv"))
    assert totals(without_ours)["on_order"] == 24 + buy.totals.units


def test_a_file_that_names_the_order_says_how_much_of_it_is_open():
    workspace, _ = placed(started())
    nearly_all_here = table("PO,sku,ordered,received", "PO-0001,{},30,29", name="open orders.csv")
    assert totals(adding(workspace, nearly_all_here))["on_order"] == 6


def test_a_confirmed_plan_is_in_transit_until_the_stores_are_counted_again():
    workspace = started(WAREHOUSE)
    plan = workflows.replenish(basis(workspace), WeekSettings())
    sent = int(plan.to_send["units"].sum())
    confirmed = with_week_confirmed(workspace, plan, WeekSettings(), 0)
    assert totals(confirmed) == {"on_hand": 34, "warehouse": 60 - sent, "in_transit": sent} and sent > 20
    assert workflows.replenish(basis(confirmed), WeekSettings()).to_send["units"].sum() <= 0.1 * sent
    shown = adding(confirmed, as_file(plan.to_send[["store", "sku", "units"]], "in transit.csv"))
    assert totals(shown) == totals(confirmed)
    assert totals(adding(confirmed, week("2026-10-05"), WAREHOUSE)) == {"on_hand": 24, "warehouse": 60}
    slow = replace(WeekSettings(), terms=replace(WeekSettings().terms, lead_time=2))
    on_the_way = adding(with_week_confirmed(workspace, plan, slow, 0), week("2026-10-05"), WAREHOUSE)
    assert totals(on_the_way)["in_transit"] == sent


def test_what_was_received_and_not_shipped_stays_in_the_warehouse_and_older_shipments_take_none_of_it():
    workspace, _ = placed(started())
    received = receiving(workspace, {0: 90})
    plan = workflows.replenish(basis(received), WeekSettings())
    sent = int(plan.to_send["units"].sum())
    shipped = with_week_confirmed(received, plan, WeekSettings(), order_book(received).revision)
    assert totals(adding(shipped, week("2026-10-05")))["warehouse"] == 90 - sent and 0 < sent < 90

    workspace, _ = placed(started(WAREHOUSE))
    plan = workflows.replenish(basis(workspace), WeekSettings())
    shipped = with_week_confirmed(workspace, plan, WeekSettings(), order_book(workspace).revision)
    assert totals(receiving(adding(shipped, week("2026-10-05")), {0: 20}))["warehouse"] == 20


def test_a_transfer_leaves_its_store_and_the_chain_keeps_its_total():
    count = table(
        "store,date,sku,closing stock", "001,2026-10-04,{},90", "002,2026-10-04,{},0", name="stock.csv"
    )
    workspace, moving = started(count), WeekSettings(transfer_cost=0.5)
    plan = workflows.replenish(basis(workspace), moving)
    moved, confirmed = int(plan.to_move["units"].sum()), with_week_confirmed(workspace, plan, moving, 0)
    assert totals(confirmed) == {"on_hand": 540 - moved, "in_transit": moved} and moved > 0
    assert {line[:2] for line in moved_lately(confirmed)} == {("001", "002")}


def test_late_orders_are_listed_first():
    workspace, _ = placed(started(), lead=4)
    workspace = adding(placed(workspace, lead=0)[0], week("2026-10-05"))
    today = workspace.history.first_day
    listed = order_table(
        in_order_of_urgency(standings(order_book(workspace), in_the_files(workspace), today), today), today
    )
    assert listed[["Order", "State"]].values.tolist() == [
        ["PO-0002", "On order, 7 days late"],
        ["PO-0001", "On order"],
    ]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from(["receive", "amend"]), st.integers(0, 5), st.integers(1, 60)), max_size=6
    )
)
def test_receiving_and_amending_lose_and_double_nothing(steps):
    workspace, buy = placed(started(WAREHOUSE))
    ordered, came = buy.ordered_lines["units"].tolist(), [0] * 6
    for step, line, units in steps:
        if step == "receive" and came[line] < ordered[line]:
            workspace, came[line] = receiving(workspace, {line: units}), came[line] + units
        elif step == "amend" and units >= came[line]:
            workspace = changed(workspace, lambda order: order.amended({line: units}, {}))  # noqa: B023
            ordered[line] = units
    assert sum(totals(workspace).values()) == 34 + 60 + sum(map(max, ordered, came))
    account = owned(workspace).account
    assert (account["in_files"] == account["used"] + account["set_aside"]).all()


def test_format_1_opens():
    book = book_from((Path(__file__).parents[1] / "samples" / "order-book-1.json.gz").read_bytes())
    assert book.order("PO-0001").received.sum() == 5 and book.order("SH-0001").kind == "shipment"
