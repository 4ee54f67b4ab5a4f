"""stylesize buy and curves, and the ranges of allocate."""

import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from scipy.stats import poisson

from stylesize.model import Model
from stylesize.model_file import load_model, model_text
from tests.cli.test_commands import run  # noqa: F401
from tests.shops import small_workspace

# ruff: noqa: F811


def table(path):
    return pd.read_csv(path, dtype={"store": str, "size": str, "sku": str}, keep_default_na=False)


@pytest.fixture
def coded(run):
    """The hand-written model, with SKUs and a currency. Each style sells 50 a week: 12.5 in S, 37.5 in M."""
    ranges = [
        replace(
            each, currency="EUR", skus={(each.styles[0], size): (f"{each.name[0]}{size}",) for size in "SM"}
        )
        for each in load_model(Path("model.json")).ranges
    ]
    Path("model.json").write_text(model_text(Model(tuple(ranges))))
    return run


def test_all_ranges_are_bought_net_of_stock_given_by_sku(coded):
    Path("stock.csv").write_text("store,sku,on_hand\n001,TS,4\nDepot,TS,1\n002,XX,9\n")
    Path("held.csv").write_text("sku,units\nTS,3\nCM,500\n")
    said = coded(
        "buy model.json --weeks 2 --beta 0 --on-hand stock.csv --warehouse held.csv --out order.csv --json"
    )
    order, (small, medium) = table("order.csv").set_index("sku"), poisson.ppf(0.6, [25, 75])
    assert order["units"].to_dict() == {"TS": small - 8, "TM": medium, "CS": small}
    assert order.loc["TS", ["range", "line_cost", "currency", "on_hand"]].tolist() == [
        "Tops",
        4 * (small - 8),
        "EUR",
        8,
    ]
    assert list(table("order.csv"))[:4] == ["style", "size", "units", "sku"]
    figures = json.loads(said.out)
    assert figures["profit_low"] < figures["added_profit"] < figures["profit_high"]
    assert "9 units of SKUs that are not in the model" in said.err
    assert "likely range €" in said.err


def test_unanswered_leftovers_are_worthless_and_the_command_says_what_that_costs(run):
    silent, deeper = (
        run(f"buy model.json --weeks 2 --out {name}.csv --json {flag}")
        for name, flag in (("a", ""), ("b", "--leftover-value 0.5"))
    )
    assert f"the order should be {json.loads(deeper.out)['units']} units" in silent.err
    assert (
        "written off" not in deeper.err + run("buy model.json --weeks 2 --out c.csv --leftover-value 0").err
    )
    assert Path("a.csv").read_bytes() == Path("c.csv").read_bytes()


def test_a_list_a_budget_and_an_override(run):
    Path("list.csv").write_text("style,like,units,price,cost\nVest,Tee,600,12,5\nParka,,,,\n")
    Path("rules.json").write_text('{"format": 1, "locked": [{"style": "Vest", "size": "S", "units": 100}]}')
    said = run(
        "buy model.json --weeks 2 --list list.csv --budget 3100 --rules rules.json --out order.csv"
    ).err
    order = table("order.csv")
    assert order.groupby("style")["units"].sum().to_dict() == {"Vest": 600, "Parka": 25}
    assert order["units"][:2].tolist() == [100, 500]
    assert "given up for the budget" in said


@pytest.mark.parametrize("name", ["order.csv", "order.xlsx"])
def test_an_order_with_its_evidence_reads_back_as_a_supply(run, name):
    Path("model.json").write_text(model_text(small_workspace().fit.model))
    ordered = json.loads(run(f"buy model.json --weeks 30 --out {name} --json").out)["units"]
    again = json.loads(run(f"buy model.json --weeks 30 --on-order {name} --out again.csv --json").out)
    assert ordered > 100
    assert again["units"] <= 0.01 * ordered


def test_the_workbook_opens_on_the_order_and_the_other_files_agree(coded):
    coded(
        "buy model.json --weeks 8 --carton-size 6 --out order.xlsx --shipments-out s.csv "
        "--packs-out p.csv --shopify-out shop.csv"
    )
    sheet = openpyxl.load_workbook("order.xlsx").active
    header, *rows = sheet.values
    assert (sheet.title, header) == (
        "Purchase order",
        ("style", "size", "units", "sku", "range", "unit cost", "line cost", "currency", "supplier", "due"),
    )
    shopify = table("shop.csv")
    assert list(shopify) == ["SKU", "Barcode", "Supplier SKU", "Quantity", "Cost", "Tax"]
    assert shopify[["Quantity", "SKU"]].to_numpy().tolist() == [list(row[2:4]) for row in rows]
    assert table("p.csv")["units"].sum() == table("s.csv")["units"].sum() < shopify["Quantity"].sum()
    assert "2 × S, 4 × M" in set(table("p.csv")["pack"]) or "1 × S, 5 × M" in set(table("p.csv")["pack"])


def test_a_budget_of_nothing_gives_an_empty_order(run):
    assert (
        "Order nothing"
        in run("buy model.json --weeks 2 --budget 0 --out order.xlsx --shipments-out s.csv").err
    )
    assert table("s.csv").empty


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--list bad.csv", "its like style 'Hat' is not in the history"),
        ("--budget -1", "0 or more"),
        ("--carton-size 1", "2 or more"),
        ("--packs-out p.csv", "--carton-size"),
        ("--rules rules.json", "'capacity' is a rule for one store"),
    ],
)
def test_bad_input_writes_nothing(run, flags, cause):
    Path("bad.csv").write_text("style,like\nVest,Hat\n")
    Path("rules.json").write_text('{"format": 1, "capacity": 5}')
    assert cause in run(f"buy model.json --weeks 2 --out order.csv {flags}", status=2).err
    assert not Path("order.csv").exists()


@pytest.mark.parametrize("decimals", [0, 1])
def test_every_curve_adds_up_to_100(run, decimals):
    market = load_model(Path("model.json")).ranges[0]
    stores = [
        replace(store, size_shares=shares)
        for store, shares in zip(market.stores, [(1 / 3, 2 / 3), (0.1, 0.9)], strict=True)
    ]
    Path("model.json").write_text(model_text(Model((replace(market, stores=stores),))))
    run(f"curves model.json --out curves.csv --decimals {decimals}")
    curves = table("curves.csv").groupby(["range", "cluster", "store"])["share"].agg(list)
    assert len(curves) == 5
    assert curves.map(sum).tolist() == pytest.approx([100] * 5)
    assert curves.xs("001", level="store").iloc[0] == [
        round(100 / 3, decimals or None),
        round(200 / 3, decimals or None),
    ]


def test_allocate_gives_ranges_and_the_profit_that_a_top_up_adds(coded):
    Path("stock.csv").write_text("store,sku,on_hand\n001,TM,500\n002,TM,500\n")
    said = coded(
        "allocate model.json --weeks 2 --range Tops --beta 0 --on-hand stock.csv --out sent.csv --json"
    )
    figures = json.loads(said.out)["ranges"][0]
    assert figures["profit"] - figures["added_profit"] == pytest.approx(750, rel=0.02)
    for key in ("profit", "added_profit", "revenue", "units_sold", "sell_through"):
        assert figures[f"{key}_low"] < figures[key] < figures[f"{key}_high"]
    promised = re.search(r"adds €(\d+) of profit \(likely range €", said.err)
    assert int(promised[1]) == pytest.approx(figures["added_profit"], abs=5)
    assert set(table("sent.csv")["sku"]) == {"TS"}
