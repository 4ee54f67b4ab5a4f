import json

import pandas as pd
import pytest

from stylesize.cli import main


@pytest.fixture
def catalogue(tmp_path):
    """Forty ranges with no stock. Three sell well, and the one that sells fewest of them earns most."""
    large = {7: (400, 10), 21: (100, 300), 30: (200, 60)}
    lines = [
        (
            f"2025-03-{day:02}",
            f"Line{chr(65 + i // 26)}{chr(65 + i % 26)}",
            f"S{i}",
            size,
            *large.get(i, (1, 10)),
        )
        for i in range(40)
        for day in (3, 10)
        for size in "SML"
    ]
    path = tmp_path / "sales.csv"
    pd.DataFrame(lines, columns=["week", "category", "style", "size", "units_sold", "price"]).to_csv(
        path, index=False
    )
    return path


def test_fit_is_brief_on_a_large_catalogue_and_still_saves_every_range(catalogue, capsys):
    model = catalogue.with_name("model.json")
    assert main(["fit", str(catalogue), "--out", str(model)]) == 0
    said = capsys.readouterr().err
    assert len(said.splitlines()) < 30 and "35 smaller ranges sold 210 units" in said
    assert [said.count(caveat) for caveat in ("no stock history", "no visitor counts", "β = 0.25")] == [
        1,
        1,
        1,
    ]
    assert [line[:6] for line in said.splitlines() if line.endswith("units sold.")][:3] == [
        "LineAV",
        "LineBE",
        "LineAH",
    ]
    assert len(json.loads(model.read_text("utf-8"))["ranges"]) == 40


def test_check_folds_tiny_ranges_in_text_but_not_in_json(catalogue, capsys):
    assert main(["check", str(catalogue)]) == 0
    assert "35 smaller ranges" in capsys.readouterr().out
    assert main(["check", str(catalogue), "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["ranges"]) == 40


def test_check_shows_rows_as_read_and_totals_by_store(tmp_path, capsys):
    path = tmp_path / "sales.csv"
    path.write_text(
        "store,style,size,units_sold\nLeeds,Alder,S,3\nLeeds,Alder,M,4\nYork,Alder,M,9\n", "utf-8"
    )
    assert main(["check", str(path)]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Leeds", "7"] in lines and any(
        line[:1] + line[-3:] == ["York", "Alder", "M", "9"] for line in lines
    )
    assert main(["check", str(path), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["units_by_store"], said["on_hand_by_store"]) == ({"York": 9, "Leeds": 7}, None)


def test_fit_says_what_the_forecast_leaves_out(tmp_path, capsys):
    weeks = pd.date_range("2025-01-06", periods=30, freq="7D").strftime("%Y-%m-%d")
    lines = [f"{week},Alder,{size},9" for week in weeks for size in "SM"]
    lines += [f"{week},Birch,{size},9" for week in weeks[:5] for size in "SM"]
    path = tmp_path / "sales.csv"
    path.write_text("\n".join(["week,style,size,units_sold", *lines]), "utf-8")
    assert main(["fit", str(path), "--out", str(tmp_path / "model.json")]) == 0
    said = capsys.readouterr().err
    assert "1 of 2 styles still on sale" in said and "nothing unless revived: 'Birch'" in said


def test_fit_prints_each_ranges_curve_and_beta_as_json(tmp_path, capsys):
    """The worked example of docs/method/estimation.md, with and without its stock."""
    weeks = pd.date_range("2025-01-06", periods=10, freq="7D").strftime("%Y-%m-%d")
    lines = [
        (week, "Alder", size, sold, 5000 * (sold > 0))
        for week, by_size in zip(weeks, [(400, 800, 400)] * 5 + [(0, 900, 400)] * 5, strict=True)
        for size, sold in zip("SML", by_size, strict=True)
    ]
    table = pd.DataFrame(lines, columns=["week", "style", "size", "units_sold", "opening_stock"])
    found = []
    for given in (table, table.drop(columns="opening_stock")):
        given.to_csv(tmp_path / "sales.csv", index=False)
        assert main(["fit", str(tmp_path / "sales.csv"), "--out", str(tmp_path / "m.json"), "--json"]) == 0
        found += json.loads(capsys.readouterr().out)["ranges"]
    measured, assumed = found
    assert measured["sizes"] == ["S", "M", "L"]
    assert measured["size_shares"] == pytest.approx([0.25, 0.5, 0.25], abs=0.002)
    assert measured["beta"] == pytest.approx(0.5, abs=0.02)
    assert measured["beta_low"] < 0.5 < measured["beta_high"] and measured["beta_measured"]
    assert (assumed["beta"], assumed["beta_low"], assumed["beta_measured"]) == (0.249, None, False)
