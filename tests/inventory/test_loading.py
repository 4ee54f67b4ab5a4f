"""Warehouse and order files that are loaded with the sales, or added later."""

import json
from pathlib import Path

import pandas as pd
import pytest

import stylesize as ss
from stylesize.reading import MergeSizes, ReadOptions, Source, inspect_tables, rearrange
from stylesize.reading.joining import load_added, load_alone
from stylesize.workspace.history_file import history_from_bytes
from tests.inventory.chain import SALES, said, table, totals

NEXT_WEEK = table(
    "store,week,sku,units_sold,opening_stock",
    "001,2026-10-05,{},1,3",
    "002,2026-10-05,{},1,2",
    name="week.csv",
)


@pytest.mark.parametrize(
    ("source", "kind", "each"),
    [
        (table("sku,units", "{},5", name="warehouse_2026-10-04.csv"), "warehouse", 5),
        (table("Item,Qty,Cost", "{},5,10", name="DC stock.csv"), "warehouse", 5),
        (table("Location,sku,On hand", "Main Warehouse,{},5", name="a.csv"), "warehouse", 5),
        (table("sku,Warehouse qty", "{},5", name="a.csv"), "warehouse", 5),
        (
            table("sku,units,Order date", "{},5,2026-09-01", "{},2,2026-09-20", name="open-orders.csv"),
            "on_order",
            7,
        ),
        (table("PO,sku,units", name="open orders.csv"), "on_order", 0),
        (table("sku,units", "{},5", name="on order.csv"), "on_order", 5),
        (table("SKU,Qty Ordered,Qty Received", "{},5,1", name="a.csv"), "on_order", 4),
        (table("Vendor,SKU,Qty,Expected date", "Acme,{},5,2026-11-01", name="orders.csv"), "on_order", 5),
        (table("store,sku,units,Date", "001,{},5,2026-10-01", name="in_transit.csv"), "in_transit", 5),
    ],
)
def test_such_a_file_is_recognised_and_changes_nothing_else(source, kind, each):
    alone, history = ss.read_history(SALES), ss.read_history([source, SALES])
    assert totals(history) == {"on_hand": 34, kind: 6 * each} and history.digest == alone.digest
    added = load_added(load_alone([SALES], ReadOptions()), [source], ReadOptions()).history
    assert totals(added) == totals(history) and added.digest == alone.digest


def test_a_column_of_open_orders_beside_the_stock_counts_unless_they_have_a_file():
    stock = table("store,date,sku,closing stock,On order", "001,2026-10-04,{},2,3", "002,2026-10-04,{},1,0")
    assert totals(ss.read_history([SALES, stock])) == {"on_hand": 18, "on_order": 18}
    assert (
        totals(ss.read_history([SALES, stock, table("sku,qty", "{},4", name="open orders.csv")]))["on_order"]
        == 24
    )


def test_our_own_order_is_recognised(tmp_path):
    order = ss.buy(ss.fit(ss.read_history(SALES)).model, weeks=8, leftover_value=0.5)
    assert totals(ss.read_history([SALES, order.lines]))["on_order"] == order.units > 0


def test_a_single_shops_warehouse_is_its_shelf_and_customers_orders_are_sales():
    sales = pd.read_csv(SALES).query("store == 1").drop(columns=["store", "opening_stock"])
    assert totals(ss.read_history([sales, table("sku,on hand", "{},5", name="warehouse.csv")])) == {
        "on_hand": 30
    }
    web = table("date,store,sku,qty ordered,customer", "2026-10-01,Web,{},1,Ann", name="open orders.csv")
    assert "Web" in ss.read_history([SALES, web]).stores


def test_stock_with_no_store_is_asked_about_and_the_answer_serves_next_week():
    unclear = table("sku,on hand", "{},5", name="stock_2026-10-04.csv")
    history = ss.read_history([SALES, unclear])
    assert totals(history) == {"on_hand": 34} and "--warehouse" in said(history, "warning")
    sales, asked = inspect_tables([SALES, unclear])
    assert (sales.kind, asked.kind) == ("history", "")
    options = ReadOptions.from_json(ReadOptions().with_kind(asked, "warehouse").to_json(), "mapping.json")
    later = table("sku,on hand", "{},4", name="stock_2026-10-11.csv")
    assert totals(ss.read_history([SALES, later], options))["warehouse"] == 24
    assert totals(ss.read_history(SALES, warehouse=later))["warehouse"] == 24
    other = table("store,week,sku,units_sold", "003,2026-09-28,{},1", name="stock_2026-10-11.csv")
    assert "003" in ss.read_history([SALES, other], options).stores


def test_when_a_week_is_added_only_the_orders_that_are_not_yet_due_still_count():
    orders = table("sku,qty,ETA", "{},5,2026-10-07", "{},2,2026-11-01", "{},1,", name="open orders.csv")
    warehouse = table("sku,units", "{},9", name="warehouse.csv")
    first = load_alone([SALES, orders, warehouse], ReadOptions())
    later = load_added(first, [NEXT_WEEK], ReadOptions()).history
    assert totals(later) == {"on_hand": 18, "on_order": 12}
    assert "36 units" in said(later.owned, "warning") and "warehouse.csv" in said(later.owned, "warning")
    together = load_added(first, [NEXT_WEEK, orders, warehouse], ReadOptions()).history
    assert totals(together) == totals(ss.read_history([SALES, NEXT_WEEK, orders, warehouse]))
    assert not said(together.owned, "warning").count("another week")


def test_a_merged_size_takes_its_stock_along_now_and_next_week():
    warehouse = Source("warehouse.csv", b"style,size,units\nFern Tee,M,2\nFern Tee,L,5\n")
    history = ss.read_history([SALES, warehouse])
    edit = MergeSizes(history.ranges[0].name, ("M", "L"), "M")
    for merged in (
        rearrange(history, [edit]),
        ss.read_history([SALES, warehouse], ReadOptions(edits=(edit,))),
    ):
        assert totals(merged) == {"on_hand": 34, "warehouse": 7}
        assert merged.owned.get("warehouse").by_size(merged.ranges[0])[0].tolist() == [0, 7]


def test_a_guessed_file_that_cannot_be_read_stops_nothing_and_is_a_warning_on_the_order():
    history = ss.read_history([SALES, table("sku,units", "{},lots", name="warehouse.csv")])
    assert "'lots' is not a number" in said(ss.buy(ss.fit(history).model, weeks=8), "warning")


def test_an_estimate_that_stops_early_does_not_use_the_later_count():
    model = ss.fit(ss.read_history(SALES), ss.FitOptions(last_period="2026-09-14")).model
    order = ss.buy(model, weeks=8)
    assert order._buy.totals.stock == 0 and "2026-09-14" in said(order, "warning")


def test_the_samples_of_each_format_open():
    samples = Path(__file__).parents[1] / "samples"
    mapping = ReadOptions.from_json((samples / "read-options-2.json").read_bytes(), "mapping.json")
    assert mapping.kind_of("export.csv", ["SKU", "Units"]) == "warehouse"
    history = history_from_bytes((samples / "history-3.zip").read_bytes(), "history", {}.__getitem__)
    model = ss.load_model(samples / "inventory-1.json")
    for inventory in (history.owned, model.owned):
        assert inventory.account.groupby("stock")["used"].sum().to_dict() == {"on_hand": 34, "on_order": 120}
    assert json.loads((samples / "inventory-1.json").read_text())["inventory"]["format"] == 1
