"""From a product table to the workbooks that suppliers get."""

import io
import zipfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import stylesize as ss
from stylesize.reports.buy.supplier_orders import file_names
from stylesize.reports.buy.supplier_workbook import NO_SUPPLIER, SupplierOrder, supplier_workbook
from tests.cli.test_commands import run  # noqa: F401

# ruff: noqa: F811

PRODUCTS = """style,description,supplier,lead weeks,moq,size ratio,price,cost
Tee,=1+1,Acme / Sons,2,,1-2-1,77.77,10.25
Polo,Pique polo,Acme / Sons,9,soon,,77.77,
Vest,Vest,,5,,,77.77,12
"""
FIRST_DAY = date(2025, 3, 31)


@pytest.fixture(scope="module")
def history():
    weeks = pd.date_range("2025-01-06", periods=12, freq="7D").strftime("%Y-%m-%d")
    rows = [
        (week, "Soho", style, size, f"{style}-{size}".upper(), units * (30 - n) // 10)
        for n, week in enumerate(weeks)
        for style in ("Tee", "Polo", "Vest")
        for size, units in zip("SML", (3, 7, 4), strict=True)
    ]
    sales = pd.DataFrame(rows, columns=["week", "store", "style", "size", "sku", "units"])
    return ss.read_history([sales, pd.read_csv(io.StringIO(PRODUCTS), dtype=str)])


@pytest.fixture(scope="module")
def model(history):
    return ss.fit(history).model


@pytest.fixture
def buy(run, model):
    ss.save_model(model, "model.json")
    return lambda flags, **more: run(f"buy model.json --weeks 4 --markup 2.5 --out order.csv {flags}", **more)


def rows_of(content, sheet=0):
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert not any(cell.data_type == "f" for each in book for row in each for cell in row)
    return [[value for value in row if value is not None] for row in book.worksheets[sheet].values]


def test_a_style_is_bought_as_if_its_own_lead_time_were_everyones(history, model):
    assert any("row 2, column 'moq': 'soon' was not read" in note.text for note in history.notes)
    stock = pd.DataFrame({"style": ["Tee", "Polo", "Vest"], "size": "M", "units": 70})
    own = ss.buy(model, 4, markup=2.5, warehouse=stock).lines
    assert list(own)[-2:] == ["supplier", "due"]
    for style, weeks in (("Tee", 2), ("Polo", 9), ("Vest", 5)):
        alike = ss.buy(model, 4, markup=2.5, warehouse=stock, lead_weeks=weeks).lines
        assert set(alike["due"]) == {str(FIRST_DAY + timedelta(weeks=weeks))}
        assert own[own["style"] == style].to_csv(index=False) == alike[alike["style"] == style].to_csv(
            index=False
        )
    at_once = ss.buy(model, 4, markup=2.5, warehouse=stock, lead_weeks=0)
    assert at_once.units != own["units"].sum() and set(at_once.lines["due"]) == {str(FIRST_DAY)}
    assert ss.buy(model, 4, markup=2.5, warehouse=stock, default_lead_weeks=1).lines.equals(own)
    assert ss.buy(model, 4, markup=2.5, warehouse=stock, on_order=own).units == 0


def test_each_supplier_gets_a_workbook_with_nothing_internal(buy):
    said = buy("--orders-out orders.zip --buyer Fern").err
    first, order = (
        Path("orders.zip").read_bytes(),
        pd.read_csv("order.csv").set_index(["style", "size"])["units"],
    )
    with zipfile.ZipFile("orders.zip") as archive:
        assert archive.namelist() == ["PO-20250331-1-Acme-Sons.xlsx", "PO-20250331-2-no-supplier.xlsx"]
        acme, nobody = map(archive.read, archive.namelist())
    tee, polo, rows = order["Tee"].tolist(), order["Polo"].tolist(), rows_of(acme)
    assert rows[:5] == [
        ["Purchase order PO-20250331-1"],
        ["Supplier", "Acme / Sons"],
        ["Buyer", "Fern"],
        ["Order date", datetime(2025, 3, 31)],
        ["Due", "14 Apr 2025 to 2 Jun 2025, by style"],
    ]
    assert rows[-6:] == [
        ["Style", "Description", "Packing", "Due", "S", "M", "L", "Units", "Unit cost", "Amount"],
        ["Polo", "Pique polo", datetime(2025, 6, 2), *polo, sum(polo), "To be quoted"],
        ["Tee", "=1+1", "Ratio 1-2-1", datetime(2025, 4, 14), *tee, sum(tee), 10.25, 10.25 * sum(tee)],
        ["Total", *(order["Tee"] + order["Polo"]), sum(tee + polo), 10.25 * sum(tee)],
        [],
        ["Order total", sum(tee + polo), 10.25 * sum(tee)],
    ]
    by_sku = rows_of(acme, 1)
    assert {row[1]: row[5] for row in by_sku[1:]} == {
        f"{style}-{size}".upper(): units for (style, size), units in order.items() if style != "Vest"
    }
    for secret in ("77.77", "22.22", "profit", "forecast", "Vest"):
        assert secret not in str([rows, by_sku])
    assert rows_of(nobody)[1] == ["Supplier", NO_SUPPLIER]
    assert "no supplier for 'Vest'" in said and "The cost of 'Polo' is assumed" in said
    buy("--orders-out orders.zip --buyer Fern")
    assert Path("orders.zip").read_bytes() == first
    Path("acme.xlsx").write_bytes(acme)
    buy("--on-order acme.xlsx")
    assert set(pd.read_csv("order.csv")["style"]) == {"Vest"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--supplier-minimum Bolt=5", "no style has that supplier. Choose from 'Acme / Sons'"),
        ("--supplier-minimum 500", "as Acme=500"),
        ("--lead-weeks 1 --default-lead-weeks 2", "Keep one"),
        ("--sku-pattern {style}", "needs {style} and {size}"),
        ("--list new.csv --sku-pattern {style}-{size}", "already that of"),
        ("--orders-out orders.xlsx", "ends in .zip"),
    ],
)
def test_bad_terms_write_nothing(buy, flags, cause):
    Path("new.csv").write_text("style,like\nOak One,Tee\nOak-One,Tee\n")
    assert cause in buy(flags, status=2).err and not Path("order.csv").exists()


def test_a_pattern_may_not_make_an_existing_sku(model):
    listed = pd.DataFrame({"style": ["EE"], "like": ["Tee"]})
    assert ss.buy(model, 4, list=listed, sku_pattern="N{style}-{size}").lines["sku"][0] == "NEE-S"
    with pytest.raises(ss.InputError, match="'tEE-S' for 'EE' in size 'S' is already that of 'Tee'"):
        ss.buy(model, 4, list=listed, sku_pattern="t{style}-{size}")


def plain_order(lines, supplier="Acme"):
    return SupplierOrder(
        "7", supplier, "", "", "", pd.DataFrame(lines, columns=["range", "style", "size", "units"])
    )


def test_each_range_has_a_grid_with_its_sizes_in_order_on_every_page():
    tops = [("Tops", "A", "S", 1), ("Tops", "A", "XL", 2), ("Tops", "B", "M", 3), ("Tops", "B", "L", 0)]
    hats = [("Hats", f"H{n}", size, 1) for n in range(60) for size in ("Q", "B", "K")]
    content = supplier_workbook(plain_order(tops + hats))
    rows, sheet = rows_of(content), openpyxl.load_workbook(io.BytesIO(content)).worksheets[0]
    assert [row[2:5] for row in rows if row[:1] == ["Style"]] == [["Q", "B", "K"]] * 3 + [["S", "M", "XL"]]
    assert [rows[each.id + 1] for each in sheet.row_breaks.brk] == [["Hats (continued)"]] * 2
    assert ["Total", 1, 3, 2, 6] in rows and rows[-1] == ["Order total", 186]


def test_file_names_are_safe_and_distinct():
    names = ("A/B", "a\\b", "A B 2", "../..", "", "長" * 300)
    orders = [plain_order([], name) for name in names]
    assert file_names([*orders, replace(orders[0], number="C:")]) == [
        *("7-A-B.xlsx", "7-a-b-2.xlsx", "7-A-B-2-2.xlsx", "7-supplier.xlsx", "7-no-supplier.xlsx"),
        *(f"7-{'長' * 20}.xlsx", "C-A-B.xlsx"),
    ]
