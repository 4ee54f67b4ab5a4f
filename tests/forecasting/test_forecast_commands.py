import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stylesize import InputError, Model, history_table, load_model, save_model, weeks_ahead
from stylesize.cli import main
from tests.forecasting.chains import fitted, forecast, history_of, steady

SAMPLES = Path(__file__).parents[1] / "samples"


def run(*arguments):
    assert main(list(map(str, arguments))) == 0


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demand = steady()
    demand[12:, :, 0] = 0
    history_table(history_of(demand)).to_csv("sales.csv", index=False)
    run("fit", "sales.csv", "--out", "model.json")
    return "model.json"


@pytest.mark.parametrize(
    ("case", "right"),
    [
        ("dead-style-ordered", {"Newline": {"S": 12, "M": 24, "L": 12}}),
        ("one-sale-big-order", {"Alder": {"S": 24, "M": 48, "L": 24}}),
        (
            "different-runs-skew-curve",
            {"Regular": {"M": 240, "L": 240, "XL": 360}, "Curve": {"XL": 48, "2XL": 96, "3XL": 96}},
        ),
        (
            "never-sold-far-size",
            {"Alder": {"S": 240, "M": 600, "L": 600, "XL": 240, "2XL": 84}, "Birch": {"S": 600}},
        ),
    ],
)
def test_small_histories_get_the_plan_that_a_planner_would_make(case, right, tmp_path):
    run("fit", SAMPLES / "plan_cases" / f"{case}.csv", "--out", tmp_path / "model.json")
    run("plan", tmp_path / "model.json", "--weeks", 12, "--out", tmp_path / "plan.csv")
    ordered = {(style, size): units for style, size, units in pd.read_csv(tmp_path / "plan.csv").to_numpy()}
    wanted = {(style, size): units for style, sizes in right.items() for size, units in sizes.items()}
    if case == "one-sale-big-order":
        assert sum(ordered.pop(("Birch", size), 0) for size in "SML") <= 2
    assert ordered == pytest.approx(wanted, rel=0.12)


def test_plans_leave_out_a_stopped_style_unless_told_otherwise(model, capsys):
    def styles(*flags):
        run("plan", model, "--weeks", 8, "--out", "plan.csv", *flags)
        return set(pd.read_csv("plan.csv")["style"])

    for policy in ("recommended", "ip", "fluid", "newsvendor"):
        assert "T0" not in styles("--policy", policy)
    assert "stopped selling" in capsys.readouterr().err
    assert "T0" in styles("--revive", "T0") & styles("--demand", "average")
    assert main(["plan", model, "--weeks", "8", "--revive", "Nope", "--out", "plan.csv"]) == 2
    assert "no style 'Nope'" in capsys.readouterr().err


def test_a_plan_far_from_recent_sales_says_so(model, capsys):
    run("plan", model, "--weeks", 8, "--out", "plan.csv")
    assert "sold lately" not in capsys.readouterr().err
    run("plan", model, "--weeks", 8, "--lift", 3, "--out", "plan.csv")
    assert "far above" in capsys.readouterr().err


def test_the_forecast_by_store_adds_up_to_that_by_style(model):
    run("forecast", model, "--weeks", 8, "--out", "cells.csv")
    run("forecast", model, "--weeks", 8, "--by", "style", "--out", "styles.csv")
    cells, styles = pd.read_csv("cells.csv"), pd.read_csv("styles.csv", index_col="style")
    assert list(cells) == ["store", "style", "size", "demand"] and list(styles) == ["demand", "low", "high"]
    assert styles["demand"].tolist() == pytest.approx([0, *[384] * 7], rel=0.15)
    assert cells.groupby("style")["demand"].sum().tolist() == pytest.approx(styles["demand"][1:], abs=0.02)


def test_the_prediction_interval_is_wider_with_forecast_error(model, capsys):
    def width(*flags):
        capsys.readouterr()
        run("evaluate", model, "plan.csv", "--weeks", 8, "--json", *flags)
        said = json.loads(capsys.readouterr().out)
        assert said["profit_low"] < said["profit"] < said["profit_high"]
        return said["units_sold_high"] - said["units_sold_low"]

    run("plan", model, "--weeks", 8, "--leftover-value", 0.9, "--out", "plan.csv")
    assert width() > 1.3 * width("--demand", "average")


def test_a_forecast_is_saved_whole(tmp_path):
    market = fitted(steady(), stock=20)
    for each in (market, weeks_ahead(market, 8)):
        save_model(Model((each,)), tmp_path / "model.json")
        assert load_model(tmp_path / "model.json").ranges[0].digest == each.digest


def test_the_sample_of_forecast_format_1_gives_the_forecast_that_it_gave():
    market = load_model(SAMPLES / "outlook-1.json").ranges[0]
    assert forecast(market).sum(axis=0) == pytest.approx([0.0, 24.37, 24.09], abs=0.01)
    assert market.forecast.recent.sold.sum() == 197


def test_the_sample_of_forecast_format_2_keeps_its_markdowns():
    market = load_model(SAMPLES / "outlook-2.json").ranges[0]
    assert forecast(market).sum(axis=0) == pytest.approx([0.0, 23.34, 23.86], abs=0.01)
    wanted = forecast(market, running_markdowns=True).sum(axis=0)
    assert wanted == pytest.approx([35.3, 22.47, 23.86], abs=0.01)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"rate": "AAAA"}, "outlook.rate is damaged"),
        ({"fade": [0]}, "outlook.fade"),
        ({"format": 9}, "Upgrade"),
    ],
)
def test_a_damaged_forecast_is_named(change, complaint, tmp_path):
    content = json.loads((SAMPLES / "outlook-1.json").read_text("utf-8"))
    content["ranges"][0]["outlook"] |= change
    (tmp_path / "model.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=complaint):
        load_model(tmp_path / "model.json")


def test_a_style_added_to_a_fitted_model_by_hand_is_still_planned():
    market = fitted(steady())
    wider = market.with_styles(np.array([*range(8), 0]), (*market.styles, "Added"))
    assert forecast(wider)[:, -1].sum() == pytest.approx(48, rel=0.15)
    assert forecast(replace(wider, stores=()))[0, -1] == pytest.approx(12, rel=0.15)


def test_an_error_names_no_flag_that_would_not_help(model, capsys):
    Path("plan.csv").write_bytes("style,size,units\nКуртка,S,1\nT1,S,2".encode("cp1251"))
    assert main(["buy", model, "--list", "plan.csv", "--weeks", "8", "--out", "order.csv"]) == 2
    assert capsys.readouterr().err.endswith("Save it as CSV UTF-8, or as an Excel workbook.\n")
    assert main(["evaluate", model, "plan.csv", "--weeks", "8"]) == 2
    assert "--encoding cp1251" in capsys.readouterr().err
    assert main(["evaluate", model, "plan.csv", "--weeks", "8", "--encoding", "cp1251"]) == 0
