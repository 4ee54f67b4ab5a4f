import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from stylesize.cli import main
from stylesize.model import Model
from stylesize.model_file import load_model, save_model
from testkit.weekly_optimum import tiny_chain

RUN = "replenish model.json --on-hand stock.csv --supply warehouse.csv --weeks-left 1 --out out.csv"
MOVING = " --transfer-cost 10 --transfers-out moves.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Store S0 sells little and has three of size 7; S1 sells much and has nothing."""
    monkeypatch.chdir(tmp_path)
    skus = {("=A", "6"): ("006",), ("=A", "7"): ("007",)}
    market = replace(tiny_chain([0.002, 40], [0.5, 0.5], 0.25), styles=("=A",), skus=skus, currency="EUR")
    save_model(Model((market,)), tmp_path / "model.json")
    (tmp_path / "stock.csv").write_text("store,sku,on_hand\nS0,007,3\nS1,006,0\n")
    (tmp_path / "warehouse.csv").write_text("sku,units\n006,5\n999,4\n")

    def stylesize(line, status=0, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        ended = main(line.split())
        printed = capsys.readouterr()
        assert ended == status, printed.err
        return printed

    return stylesize


def lines(file, columns):
    return pd.read_csv(file, dtype=str).iloc[:, :columns].values.tolist()


def test_shipments_transfers_broken_runs_and_pick_lists_by_sku(run):
    printed = run(f"{RUN}{MOVING} --broken-out broken.csv --pick-lists-out picks.zip --json")
    assert list(pd.read_csv("out.csv"))[:5] == ["store", "style", "size", "units", "sku"]
    assert lines("out.csv", 5) == [["S1", "'=A", "6", "5", "006"]]
    assert lines("moves.csv", 6) == [["S0", "S1", "'=A", "7", "3", "007"]]
    assert pd.read_csv("broken.csv")["mend"][0] == "Shipment: 6. Transfer: 7"
    with zipfile.ZipFile("picks.zip") as picks:
        assert picks.namelist() == ["warehouse-to-S1.csv", "transfers-from-S0.csv"]
        assert lines(io.BytesIO(picks.read("warehouse-to-S1.csv")), 9) == lines("out.csv", 5)
    figures = json.loads(printed.out)
    assert (figures["units_sent"], figures["units_moved"], figures["trips"]) == (5, 3, 1)
    assert figures["added_sales"] == pytest.approx(800, abs=1)
    assert figures["transfer_gain"] == pytest.approx(270, abs=1)
    assert "send 5 units to 1 store" in printed.err and "'999'" in printed.err


def test_last_weeks_files_read_back(run, tmp_path):
    run(RUN.replace("out.csv", "last.csv") + MOVING.replace("moves", "moved"))
    run(f"{RUN} --in-transit last.csv --json", warehouse="sku,units\n006,99\n")
    assert pd.read_csv("out.csv")["in_transit"].tolist() == [5]
    back = (tmp_path / "moved.csv").read_text().replace("S0,S1", "s1,s0").replace(",7,", ",7.0,")
    assert (
        "1 of its lines" in run(f"{RUN}{MOVING} --last-transfers moved.csv", moved=back + "S0,S1,Z,7\n").err
    )
    assert lines("moves.csv", 6) == []


@pytest.mark.parametrize(("second", "moves"), [("north", 1), ("South", 0)])
def test_stock_moves_only_within_a_region(run, second, moves):
    run(f"{RUN}{MOVING} --regions regions.csv", regions=f"Store,Region\nS0,North\nS1,{second}\n")
    assert len(lines("moves.csv", 6)) == moves


def test_a_holding_cost_thins_the_shipment_and_the_levels_match_it(run):
    """In the last week, a size is filled to the newsvendor's quantile."""
    model = Model((replace(load_model("model.json").ranges[0], beta=0.0),))
    save_model(model, "model.json")
    run(f"{RUN} --handling 0 --holding-cost 0.5 --levels-out levels.csv", warehouse="sku,units\n006,99\n")
    level = str(int(poisson.ppf(100 / (100 + 0.5 * 40), 20)))
    assert lines("out.csv", 4) == [["S1", "'=A", "6", level]]
    assert list(pd.read_csv("levels.csv")) == ["store", "style", "size", "min", "max", "sku"]
    assert lines("levels.csv", 6)[1:3] == [
        ["S0", "'=A", "7", "0", "0", "007"],
        ["S1", "'=A", "6", level, level, "006"],
    ]


def without(*names):
    market = load_model("model.json").ranges[0]
    save_model(Model((replace(market, **{name: [np.nan] for name in names}),)), "model.json")


def test_without_prices_units_are_counted(run):
    without("price", "cost")
    printed = run(f"{RUN} --transfer-share 0.1 --routes-per-store 1 --transfers-out moves.csv --json")
    figures = json.loads(printed.out)
    assert (figures["units_sent"], figures["units_moved"]) == (5, 3)
    assert (figures["added_sales"], figures["transfer_gain"]) == pytest.approx((8, 2.7), abs=0.01)
    assert "no prices" in printed.err and "€" not in printed.err
    assert "--transfer-share" in run(RUN + MOVING, 2).err


def test_without_costs_the_holding_cost_goes_by_half_the_price_and_says_so(run):
    line, stock = f"{RUN} --holding-cost 0.5", "sku,units\n006,99\n007,99\n"
    without("cost")
    assert "its holding cost" in run(line, warehouse=stock).err
    assumed = lines("out.csv", 4)
    assert "its holding cost" not in run(f"{line} --markup 1").err
    assert lines("out.csv", 4) == assumed
    run(f"{line} --markup 9")
    assert lines("out.csv", 4) != assumed


def test_a_single_size_opens_no_style_if_runs_must_be_sellable(run):
    run(f"{RUN}{MOVING} --sellable-runs", warehouse="sku,units\n006,0\n")
    assert lines("moves.csv", 6) == []
    run(RUN + MOVING)
    assert len(lines("moves.csv", 6)) == 1


def test_a_store_that_the_count_omits_is_named(run):
    assert "no line for store 'S1'" in run(RUN, stock="store,sku,on_hand\nS0,007,3\n").err


@pytest.mark.parametrize(
    ("line", "files", "said"),
    [
        (RUN + " --most-trips 3", {}, "Add --transfer-cost"),
        (RUN + " --transfer-cost 3", {}, "Add --transfers-out"),
        (RUN + " --routes-per-store 2", {}, "Add --transfer-cost"),
        (RUN + MOVING + " --transfer-share 0.1", {}, "Keep one"),
        (RUN + " --holding-cost 20", {}, "holding cost is 20"),
        (RUN + " --lead-time 1", {}, "nothing would arrive"),
        (RUN.replace("--on-hand stock.csv", ""), {}, "--on-hand"),
        (RUN, {"stock": "sku,units\n007,3\n"}, "must go by store"),
        (RUN, {"stock": "store,sku,units\nX,007,3\n"}, "Name them alike"),
        (f"{RUN}{MOVING} --regions r.csv", {"r": "store,region\nS0,N\nS0,S\n"}, "row 3: store 'S0'"),
        (f"{RUN}{MOVING} --regions r.csv", {"r": "store,size\nS0,N\n"}, "columns 'store', 'region'"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(run, tmp_path, line, files, said):
    assert said in run(line, 2, **files).err
    assert not (tmp_path / "out.csv").exists()
