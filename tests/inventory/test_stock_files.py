"""What stock and order files come to. Counts are worked out by hand, for six SKUs."""

import json

import pandas as pd
import pytest

import stylesize as ss
from stylesize.cli import main
from stylesize.reading import Question, Source
from tests.inventory.chain import CASES, SALES, SKUS, bought, model, owned, said, stock_of, table
from tests.reading.files import as_excel

PLAIN = CASES / "dated-order-lines" / "plain.csv"
ON_HAND = CASES / "dated-order-lines" / "on-hand.csv"


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("on_order", "dated-order-lines/on-order.csv"),
        ("on_order", "wrong-units-column/ordered-received.csv"),
        ("on_order", "wrong-units-column/on-hand-on-order.csv"),
        ("on_order", "wrong-units-column/cancelled.csv"),
        ("warehouse", "wrong-units-column/odoo-stock.csv"),
        ("warehouse", "stock-counted-twice/all-locations.csv"),
        ("on_hand", "stock-counted-twice/all-locations.csv"),
        ("warehouse", "stock-counted-twice/warehouse.xlsx"),
    ],
)
def test_a_file_of_120_more_units_gives_the_order_of_a_plain_one(kind, file):
    order, plain = bought(**{kind: CASES / file}), bought(on_order=PLAIN)
    assert stock_of(order) == order._buy.totals.stock == 154
    assert order.lines["units"].tolist() == plain.lines["units"].tolist()
    assert plain.units < bought().units - 100


@pytest.mark.parametrize(
    "file", [CASES / "wrong-units-column/week.csv", SALES, CASES / "stock-counted-twice/stock.xlsx"]
)
def test_other_forms_of_the_stores_count(file):
    count = owned(on_hand=file).get("on_hand")
    (market,) = model().ranges
    assert count.total == 34
    assert (count.by_store(market) == owned().get("on_hand").by_store(market)).all()


@pytest.mark.parametrize(
    ("header", "rows", "each"),
    [
        ("sku,qty,PO date", ["{},5,01/08/2026", "{},7,21/09/2026"], 12),
        ("PO,SKU,Ordered,Received,Cancelled Qty", ["4500017,{},20,6,3"], 11),
        ("Item,Ordered,Outstanding", ["{},20,9"], 9),
        ("sku,Order Qty,Delivered", ["{},20,25", "{},4,0"], 4),
        ("sku,Quantity,Open Qty,Unit cost", ["{},20,8,10"], 8),
        ("sku,Available,Committed,Incoming", ["{},3,1,14"], 14),
        ("sku,units,PO status", ["{},1,Closed", "{},2,Received", "{},4,Partially received", "{},8,Draft"], 4),
        ("sku,units,State", ["{},1,Not yet delivered", "{},2,Voided", "{},4,Confirmed"], 5),
        ("sku,units,Date received", ["{},1,2026-09-01", "{},2,"], 2),
        ("As of,sku,On order", ["2026-09-27,{},30", "2026-10-04,{},10"], 10),
        ("week,sku,On hand,On order", ["2026-09-21,{},1,30", "2026-09-28,{},1,10"], 10),
        ("sku,units", ["{},5", "{},5"], 10),
    ],
)
def test_units_on_order(header, rows, each):
    assert owned(on_order=table(header, *rows)).get("on_order").total == 6 * each


def test_an_orders_status_and_due_date_may_stand_on_its_first_line_alone():
    text = "PO number,Status,ETA,sku,qty\nA1,Cancelled,2026-10-20,FT-S,1\nA1,,,FT-M,2\n"
    text += "A2,Open,2026-11-20,FT-S,4\n,,,FT-M,8\n"
    stock = owned(on_order=Source("po.csv", text.encode())).get("on_order")
    assert stock.lines[stock.in_use].groupby("due", observed=True)["units"].sum().to_dict() == {
        "2026-11-20": 12
    }


@pytest.mark.parametrize(
    ("header", "rows", "each"),
    [
        ("sku,On hand,Allocated,On order", ["{},10,3,50"], 7),
        ("sku,On hand,Reserved,Available", ["{},10,3,7"], 7),
        ("sku,Qty,Qty reserved", ["{},2,5"], 0),
        ("sku,Store stock,Warehouse stock", ["{},2,5"], 5),
        ("date,sku,qty", ["2026-09-27,{},9", "2026-10-04,{},4"], 4),
        ("Bin,sku,qty,Date", ["A1,{},9,2026-09-27", "B2,{},4,2026-10-04"], 13),
        ("sku,qty,Received date", ["{},9,2026-09-01", "{},4,2026-10-01"], 13),
        ("Location,sku,qty", ["WH/Stock,{},9", "WH/Damaged,{},4", "Partners/Customers,{},70"], 9),
        ("sku,qty,Stock status", ["{},9,OK", "{},4,Quarantine"], 9),
        ("sku,001,002,Warehouse", ["{},9,4,3"], 3),
        ("Warehouse,sku,qty", ["North,{},9", "South,{},4"], 13),
        ("sku,units", ["{},5", "{},5"], 5),
        ("sku,units", ["{},5", "{},6"], 11),
    ],
)
def test_units_in_the_warehouse(header, rows, each):
    assert owned(warehouse=table(header, *rows)).get("warehouse").total == 6 * each


def test_a_cycle_count_keeps_each_line_at_its_own_date():
    rows = "".join(f"{sku},2026-09-2{day},5\n" for day, sku in enumerate(SKUS))
    assert owned(warehouse=Source("w.csv", f"sku,date,qty\n{rows}".encode())).get("warehouse").total == 30


def test_plain_stock_beside_weekly_sales_is_judged_as_in_a_history():
    renamed = pd.read_csv(SALES, dtype=str).rename(columns={"opening_stock": "stock"})
    assert owned(on_hand=renamed).get("on_hand").total == 34


@pytest.mark.parametrize(
    ("kind", "header", "named"),
    [
        ("warehouse", "sku,Qty,Units", "'Qty', 'Units'"),
        ("warehouse", "sku,System stock,Counted", "'System stock', 'Counted'"),
        ("on_order", "sku,Qty ordered,Qty confirmed", "'Qty ordered', 'Qty confirmed'"),
        ("warehouse", "sku,Soll,Ist", "'Soll', 'Ist'"),
        ("on_order", "sku,Ordered,Balance", "'Balance', 'Ordered'"),
        ("on_order", "sku,On hand,Qty received", "'On hand', 'Qty received', which is not open orders"),
    ],
)
def test_two_columns_that_may_be_the_units_are_asked_about(kind, header, named):
    with pytest.raises(ss.InputError, match=named):
        owned(**{kind: table(header, "{},4,9")})


def test_the_planner_can_say_which_column_and_two_that_agree_are_no_question():
    mapping = ss.ReadOptions.from_json(b'{"format": 1, "columns": {"Counted": "quantity"}}', "m.json")
    assert stock_of(bought(warehouse=table("sku,System stock,Counted", "{},4,9"), mapping=mapping)) == 34 + 54
    assert owned(warehouse=table("sku,Qty,Units", "{},4,4")).get("warehouse").total == 24


def test_shipments_of_two_dates_add_up():
    def sent(file):
        folder = CASES / "dated-order-lines"
        stock = {"on_hand": ON_HAND, "warehouse": folder / "warehouse.csv", "in_transit": folder / file}
        return ss.replenish(model(), weeks_left=8, **stock).shipments

    assert sent("in-transit.csv").equals(sent("in-transit-plain.csv"))
    transfers = table("From store,To store,sku,Qty sent,Qty received", "001,002,{},5,2", "Warehouse,1,{},1,0")
    assert owned(in_transit=transfers).get("in_transit").by_store(model().ranges[0]).sum((1, 2)).tolist() == [
        6,
        18,
    ]


def test_stores_lines_in_a_warehouse_file_are_named_or_refused():
    inventory = owned(warehouse=CASES / "stock-counted-twice/all-locations.csv")
    assert "34 units" in said(inventory, "warning") and "'001'" in said(inventory, "warning")
    for file in (CASES / "stock-counted-twice/stores-only.csv", table("Site,sku,qty", "2,{},4")):
        with pytest.raises(ss.InputError, match="'002' are stores"):
            ss.replenish(model(), weeks_left=8, on_hand=ON_HAND, warehouse=file)


@pytest.mark.parametrize(
    ("warehouse", "total"),
    [
        (PLAIN, 120),
        (table("sku,units", "{},17"), 102),
        (table("Location,sku,units", "warehouse,{},2"), 12),
        (table("Location,sku,units", "Leeds,{},20"), 240),
        (CASES / "stock-counted-twice/all-locations.csv", 120),
    ],
)
def test_the_warehouse_in_two_files_counts_once_unless_it_is_another(warehouse, total):
    inventory = owned(on_hand=CASES / "stock-counted-twice/all-locations.csv", warehouse=warehouse)
    assert (inventory.get("on_hand").total, inventory.get("warehouse").total) == (34, total)
    assert "120 units" in said(inventory, "warning")


def test_one_file_given_as_two_kinds_counts_once_unless_each_has_its_column():
    assert stock_of(bought(warehouse=PLAIN, on_order=PLAIN)) == 154
    both = table("sku,On hand,On order", "{},3,20")
    assert stock_of(bought(warehouse=both, on_order=both)) == 34 + 18 + 120


def sheets(**units):
    return as_excel(
        {name.replace("_", " "): pd.DataFrame({"sku": SKUS, "qty": n}) for name, n in units.items()}
    )


def test_sheets_that_repeat_one_another():
    assert "sheet 'Summary'" in said(owned(on_hand=CASES / "stock-counted-twice/stock.xlsx"), "warning")
    assert owned(warehouse=sheets(Detail=5, Pivot=5)).get("warehouse").total == 30
    assert owned(warehouse=sheets(DC_North=5, DC_South=2)).get("warehouse").total == 42
    assert owned(on_hand=sheets(**{"001": 5, "002": 2})).get("on_hand").in_files == {"001": 30, "002": 12}
    with pytest.raises(ss.InputError, match=r"sheet 'Monday' and .* sheet 'Recount'"):
        owned(warehouse=sheets(Monday=5, Recount=4))
    assert owned(warehouse=sheets(Week_40=5, Week_41=4)).get("warehouse").total == 24


def test_an_order_in_two_reports_counts_as_in_the_later():
    reports = [
        table("PO,sku,Open qty", "A1,{},10", name="open_2026-10-04.csv"),
        table("PO,sku,Open qty", "A1,{},30", name="open_2026-09-27.csv"),
    ]
    assert owned(on_order=reports).get("on_order").total == 60


@pytest.mark.parametrize(
    "decide", [bought, lambda **stock: ss.replenish(model(), weeks_left=8, warehouse=PLAIN, **stock)]
)
def test_gaps_in_a_count_get_one_treatment_in_each_decision(decide):
    folder = CASES / "stock-gaps-unreported"
    assert "no line for store '002'" in said(decide(on_hand=folder / "one-store.csv"), "warning")
    for file in (folder / "other-names.csv", table("Branch,sku,qty", "Soho,{},1")):
        with pytest.raises(ss.InputError, match="Name them alike"):
            decide(on_hand=file)
    stray = decide(on_hand=table("store,sku,units", "1,{},1", "002,{},0", "003,{},17"))
    assert "102 units" in said(stray, "warning") and "'003'" in said(stray, "warning")
    assert "no line for store" not in said(stray, "warning")
    assert stray.stock.query("stock == 'on_hand'")["used"].sum() == 6


def test_cells_with_no_number_are_reported_and_words_are_refused():
    assert "row 2" in said(bought(warehouse=CASES / "stock-gaps-unreported/warehouse.csv"), "warning")
    assert "6 cells" in said(bought(on_order=table("sku,qty,PO", "{},,A1", "{},2,A2")), "warning")
    with pytest.raises(ss.InputError, match="row 8, column 'qty': 'ten' is not a number"):
        owned(warehouse=table("sku,qty", "{},1", "{},ten"))


@pytest.mark.parametrize(
    "nothing",
    [
        CASES / "stock-gaps-unreported/nothing-on-order.csv",
        table("PO,Supplier,SKU,Qty ordered,Due date"),
        pd.DataFrame(columns=["style", "size", "units"]),
    ],
)
def test_a_header_alone_is_nothing_on_order(nothing):
    assert bought(on_order=nothing).lines.equals(bought().lines)


def test_due_dates_that_read_both_ways_are_asked_about():
    orders = table("sku,qty,Due date", "{},20,11/12/2026")
    with pytest.raises(Question, match="11/12/2026"):
        bought(on_order=orders)
    assert bought(on_order=orders, date_order="day-first").units == bought().units
    assert bought(on_order=orders, date_order="month-first").units < bought().units


def test_orders_with_their_due_dates_across_the_columns():
    orders = table("sku,2026-10-12,2027-03-01", "{},20,50")
    assert (
        bought(on_order=orders).lines["units"].sum()
        == bought(on_order=table("sku,qty,ETA", "{},20,2026-10-12")).units
    )


def test_an_old_count_is_named():
    assert "2026-06-30" in said(
        owned(warehouse=table("sku,qty", "{},1", name="wh_2026-06-30.csv")), "warning"
    )


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"buy --weeks {flags}"
            for flags in ("1e9", "105", "8 --lift 1e7", "8 --lead-weeks 100000", "8 --total 1e12")
        ),
        *(
            f"{command} --weeks {flags}"
            for command in ("forecast", "plan", "allocate")
            for flags in ("105", "8 --lift 21")
        ),
        *(
            f"replenish --transfer-cost 1 --transfers-out t.csv --weeks-left {flags}"
            for flags in ("105", "8 --lift 21")
        ),
    ],
)
def test_absurd_horizons_and_lifts_are_refused(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ss.save_model(model(), "model.json")
    command, *flags = line.split()
    assert main([command, "model.json", "--out", "out.csv", *flags]) == 2
    assert "Give a number" in capsys.readouterr().err and not (tmp_path / "out.csv").exists()


def test_the_largest_horizon_lead_time_and_lift_are_planned(tmp_path, capsys):
    ss.save_model(model(), tmp_path / "model.json")
    flags = "--weeks 104 --lead-weeks 104 --lift 20 --leftover-value 0.5 --json"
    assert (
        main(["buy", str(tmp_path / "model.json"), "--out", str(tmp_path / "out.csv"), *flags.split()]) == 0
    )
    assert json.loads(capsys.readouterr().out)["stock"] == 34
