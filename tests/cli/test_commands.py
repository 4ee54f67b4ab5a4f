import json
import socket

import pandas as pd
import pytest

from stylesize.cli import main
from stylesize.planning import POLICIES
from tests.shops import small_history, write_history

# So attractive, and so deeply stocked in the tests, that sales are easy to work out by hand.
MODEL = {
    "format": 1,
    "ranges": [
        {
            "name": name,
            "sizes": ["S", "M"],
            "size_shares": [0.25, 0.75],
            "beta": 0.25,
            "weekly_visitors": 40,
            "styles": [{"name": style, "attraction": 1, "price": 10, "cost": 4}],
            "stores": [{"name": "001", "weekly_visitors": 80}, {"name": "002", "weekly_visitors": 20}],
        }
        for name, style in (("Tops", "Tee"), ("Coats", "Parka"))
    ],
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.json").write_text(json.dumps(MODEL))

    def stylesize(line, status=0):
        try:
            ended = main(line.split())
        except SystemExit as refusal:
            ended = refusal.code
        printed = capsys.readouterr()
        assert ended == status, printed.err
        return printed

    return stylesize


def lines(path):
    return pd.read_csv(path, dtype={"store": str}).values.tolist()


def test_from_history_to_an_evaluated_plan(run, tmp_path):
    write_history(tmp_path / "history.csv")
    (truth,), read = small_history().ranges, json.loads(run("check history.csv --json").out)
    assert (read["stores"], read["styles"]) == (4, 4)
    assert (read["ranges"][0]["sizes"], read["ranges"][0]["units_sold"]) == (
        list(truth.sizes),
        truth.units_by_size.tolist(),
    )
    assert run("fit history.csv --out fitted.json").out == ""
    for name in ("a", "b"):
        run(f"plan fitted.json --weeks 12 --seed 3 --out {name}.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()
    scored = json.loads(run("evaluate fitted.json a.csv --weeks 12 --json").out)
    assert scored["profit"] > 10 * scored["profit_standard_error"] > 0


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--weeks 2", [["Tee", "S", 10], ["Tee", "M", 30], ["Parka", "S", 10], ["Parka", "M", 30]]),
        ("--visitors 8 --range Coats", [["Parka", "S", 1], ["Parka", "M", 3]]),
        ("--weeks 1 --range Tops --store 001", [["Tee", "S", 10], ["Tee", "M", 30]]),
    ],
)
def test_fluid_plans_by_hand(run, flags, expected):
    run(f"plan model.json {flags} --policy fluid --out plan.csv")
    assert lines("plan.csv") == expected


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_writes_a_plan(run, policy):
    run(f"plan model.json --weeks 2 --range Tops --policy {policy} --out plan.csv")
    assert 30 <= sum(line[2] for line in lines("plan.csv")) <= 100


def test_evaluating_a_plan_that_never_runs_out(run, tmp_path):
    (tmp_path / "plan.csv").write_text("style,size,units\nTee,S,100\nTee,M,100\nParka,S,1\n")
    scored = json.loads(
        run("evaluate model.json plan.csv --weeks 1 --range Tops --leftover-value 0.5 --json").out
    )
    assert scored["profit"] == pytest.approx(
        20 * 10 + 180 * 2 - 200 * 4, abs=4 * scored["profit_standard_error"]
    )
    assert scored["units_sold"] == pytest.approx(20, rel=0.02)


def test_rules_and_stock_on_hand(run, tmp_path):
    (tmp_path / "rules.json").write_text('{"format": 1, "fixed_buy": 12}')
    (tmp_path / "stock.csv").write_text("style,size,units\nTee,M,60\n")
    said = run(
        "plan model.json --weeks 2 --range Tops --rules rules.json --on-hand stock.csv --out plan.csv"
    ).err
    assert lines("plan.csv") == [["Tee", "S", 12]]
    assert "The rules cost" in said


def test_allocating_a_short_supply(run, tmp_path):
    (tmp_path / "supply.csv").write_text("style,size,units\nTee,M,30\nParka,S,5\n")
    run("allocate model.json --weeks 2 --supply supply.csv --out sent.csv --order-out total.csv")
    assert lines("total.csv") == [["Tee", "M", 30], ["Parka", "S", 5]]
    tees = {store: units for store, style, _, units in lines("sent.csv") if style == "Tee"}
    assert tees["001"] > 3 * tees.get("002", 0)


def test_allocating_in_packs(run):
    flags = "--carton-size 4 --pack-types 1 --handling-cost 5 --supplier-ratio 2-2 --json"
    (result,) = json.loads(run(f"allocate model.json --weeks 4 --range Tops {flags} --out sent.csv").out)[
        "ranges"
    ]
    assert list(result["packs"].values()) == [[1, 3]]
    assert result["units"] == sum(line[3] for line in lines("sent.csv"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit missing.csv --out out", "missing.csv"),
        ("fit model.json --out out", "model.json"),
        ("plan bad.csv --weeks 2 --out out", "not valid JSON"),
        ("plan model.json --out out", "--weeks"),
        ("plan model.json --weeks nan --out out", "'nan'"),
        ("plan model.json --weeks 2 --beta 2 --out out", "from 0 to 1"),
        ("plan model.json --weeks 2 --range Hats --out out", "'Tops', 'Coats'"),
        ("plan model.json --weeks 2 --store 9 --out out", "no store '9'"),
        ("plan model.json --weeks 2 --out model.json", "overwritten"),
        ("plan model.json --weeks 2 --out nowhere/out", "folder that exists"),
        ("evaluate model.json bad.csv --weeks 2", "Vest"),
        ("allocate model.json --weeks 2 --supply bad.csv --out out", "Vest"),
        ("allocate model.json --weeks 2 --pack-types 2 --out out", "--carton-size"),
    ],
)
def test_bad_input_exits_2_names_the_cause_and_touches_nothing(run, tmp_path, line, cause):
    (tmp_path / "out").write_text("kept")
    (tmp_path / "bad.csv").write_text("style,size,units\nVest,S,1\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cause in run(line, status=2).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_style_with_no_price_is_left_out_of_a_supply_and_refused_in_a_plan(run, tmp_path):
    tops = MODEL["ranges"][0]
    unpriced = tops | {"styles": [*tops["styles"], {"name": "Vest", "attraction": 0.1}]}
    (tmp_path / "model.json").write_text(json.dumps({"format": 1, "ranges": [unpriced]}))
    (tmp_path / "units.csv").write_text("style,size,units\nTee,M,3\nVest,S,5\n")
    complaint = "5 units are of styles with no price, 'Vest'"
    assert complaint in run("evaluate model.json units.csv --weeks 2", status=2).err
    assert (
        "'Vest'; warehouse stock, 5 units"
        in run("allocate model.json --weeks 2 --supply units.csv --out sent.csv").err
    )
    assert {line[1] for line in lines("sent.csv")} == {"Tee"}


def test_a_failed_cluster_run_writes_nothing(run, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        said = run(
            f"allocate model.json --weeks 2 --scheduler {address} --out a.csv --order-out b.csv", status=2
        )
    assert address in said.err
    assert [path.name for path in tmp_path.iterdir()] == ["model.json"]


def test_a_missing_cost_is_asked_for_and_a_markup_is_called_an_assumption(run, tmp_path):
    write_history(tmp_path / "history.csv", without=["cost"])
    run("fit history.csv --out fitted.json")
    assert "--markup" in run("plan fitted.json --weeks 8 --out plan.csv", status=2).err
    assert "markup of 120% stands in" in run("plan fitted.json --weeks 8 --markup 1.2 --out plan.csv").err
