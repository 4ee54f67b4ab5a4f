"""The same files give the same lines and notes on the page, from the command and in Python."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import stylesize as ss
from stylesize.chain.buying import BuyTerms
from stylesize.chain.replenishing import ShippingTerms
from stylesize.cli import main
from stylesize.reading import ReadOptions
from stylesize.reading.joining import load_added, load_alone
from stylesize.reports.csv_file import csv_bytes
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace import Workspace, WorkspaceStore, unpack
from stylesize.workspace.saved_buy import BuySettings, saved_buy, with_buy_settings
from stylesize.workspace.stock import owned
from stylesize.workspace.week_runs import settings_bytes, week_from
from tests.inventory.chain import SALES, table, totals

AWKWARD = [
    table(
        "Location;SKU;On hand;Reserved",
        *("DC 1;{};9;2", "Damaged;{};4;0", "1;{};3;0"),
        name="warehouse.csv",
        skus=["ft-s", "FT-M", "MT-L", "GONE-1"],
    ),
    table(
        "PO,Supplier,SKU,Qty Ordered,Qty Received,Status,ETA",
        "A1,Acme,{},10,4,Open,2026-10-12",
        "A2,Acme,{},7,0,Cancelled,2026-10-12",
        "A3,Acme,{},9,0,Open,2026-11-23",
        "A4,Acme,{},50,0,Open,2027-06-01",
        "A5,Acme,{},1,0,Open,TBC",
        name="export.csv",
    ),
    table(
        "store,sku,units,ETA",
        "2,{},1,2026-10-06",
        "Pop-up,{},5,2026-10-06",
        "001,{},8,2026-12-01",
        name="in transit.csv",
    ),
]
KINDS = ("warehouse", "on_order", "in_transit")


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for source in AWKWARD:
        (tmp_path / source.name).write_bytes(source.content)
    return [source.name for source in AWKWARD]


@pytest.fixture
def dropped(files, page_text, tmp_path):
    """The workspace that the Data page makes of all the files, estimated."""
    app, _ = page_text(Workspace(ss.demo_history(), is_demo=True), "data")
    uploads = [
        (SALES.name, SALES.read_bytes(), "text/csv"),
        *((s.name, s.content, "text/csv") for s in AWKWARD),
    ]
    app.file_uploader[0].set_value(uploads).run()
    next(each for each in app.button if each.label == "Use these data").click().run()
    workspace = WorkspaceStore(tmp_path).load(app.session_state["tab_state"].workspace_id)
    return workspace.with_fit(ss.fit(workspace.history))


def saved_by(page, workspace, page_text, tmp_path):
    app, _ = page_text(workspace, page)
    for _ in range(200):
        latest = WorkspaceStore(tmp_path).load(app.run().session_state["tab_state"].workspace_id)
        if len(latest.runs) > len(workspace.runs):
            return latest
    raise AssertionError("The page saved no result.")


def commanded(line, capsys):
    assert main([*line.split("|"), "--out", "out.csv", "--json"]) == 0
    with open("out.csv", "rb") as written:
        return written.read(), json.loads(capsys.readouterr().out)["notes"]


def texts(notes):
    return [note.text for note in notes]


def test_the_buy(dropped, files, page_text, tmp_path, capsys):
    settings = BuySettings(BuyTerms(8, lead_weeks=2, leftover_value=0.5), "Marked down")
    shown = saved_buy(saved_by("chain", with_buy_settings(dropped, settings), page_text, tmp_path)).buy
    expected = csv_bytes(shown.ordered_lines.drop(columns="set_by_you")), texts(shown.notes)
    # 34 in the stores, 7 of three SKUs in the warehouse, 6 + 9 + 50 + 1 on order and 1 + 8 on the way.
    assert shown.totals.stock == 34 + 21 + 6 * 66 + 6 * 9
    assert shown.totals.units > 0 and "300 units" in " ".join(expected[1])

    terms, flags = (
        {"weeks": 8, "lead_weeks": 2, "leftover_value": 0.5},
        "--weeks|8|--lead-weeks|2|--leftover-value|0.5",
    )
    assert (
        main(["fit", str(SALES), *files, "--out", "all.json"])
        == main(["fit", str(SALES), "--out", "sales.json"])
        == 0
    )
    assert commanded(f"buy|all.json|{flags}", capsys) == expected
    named = "|".join(f"--{kind.replace('_', '-')}|{file}" for kind, file in zip(KINDS, files, strict=True))
    assert commanded(f"buy|sales.json|{flags}|{named}", capsys) == expected
    for order in (
        ss.buy(ss.fit(ss.read_history([SALES, *files])).model, **terms),
        ss.buy("sales.json", **terms, **dict(zip(KINDS, files, strict=True))),
    ):
        assert (csv_bytes(order.lines), texts(order.notes)) == expected
    frames = {
        kind: pd.read_csv(file, sep=None, engine="python") for kind, file in zip(KINDS, files, strict=True)
    }
    model = ss.fit(ss.read_history(pd.read_csv(SALES, dtype={"store": str}, parse_dates=["week"]))).model
    assert csv_bytes(ss.buy(model, **terms, **frames).lines) == expected[0]


def test_the_shipments(dropped, files, page_text, tmp_path, capsys):
    settings = settings_bytes(WeekSettings(ShippingTerms(8.0)))
    saved = saved_by("this_week", dropped.with_run("week_settings", settings), page_text, tmp_path)
    shown = week_from(saved.runs["week_plan"].content).plan
    expected = csv_bytes(shown.to_send), texts(shown.notes)
    assert 0 < shown.to_send["units"].sum() <= 21
    assert set(shown.to_send.query("store == '001'")["in_transit"]) == {0}  # its 8 are due in December

    assert (
        main(["fit", str(SALES), *files, "--out", "all.json"])
        == main(["fit", str(SALES), "--out", "sales.json"])
        == 0
    )
    assert commanded("replenish|all.json|--weeks-left|8", capsys) == expected
    assert (
        commanded(f"replenish|sales.json|--weeks-left|8|--supply|{files[0]}|--in-transit|{files[2]}", capsys)
        == expected
    )
    week = ss.replenish("sales.json", weeks_left=8, supply=files[0], in_transit=files[2])
    assert (csv_bytes(week.shipments), texts(week.notes)) == expected


def test_the_forecast(files, capsys):
    assert main(["fit", str(SALES), "--out", "model.json"]) == 0
    assert main(["forecast", "model.json", "--weeks", "8", "--lift", "1.5", "--out", "out.csv"]) == 0
    demand, printed = ss.forecast("model.json", weeks=8, lift=1.5), capsys.readouterr().err
    assert pd.read_csv("out.csv", dtype={"store": str}).equals(pd.DataFrame(demand).astype({"store": "str"}))
    assert all(note.text in printed for note in demand.notes)
    assert demand["demand"].sum() == pytest.approx(
        1.5 * ss.forecast("model.json", 8)["demand"].sum(), rel=1e-3
    )


def test_results_print_as_short_summaries(files):
    history = ss.read_history([SALES, *files])
    estimate = ss.fit(history)
    order, week = ss.buy(estimate.model, weeks=8), ss.replenish(estimate.model, weeks_left=8)
    assert f"{order.units} units" in str(order) and f"{week.shipments['units'].sum()} units" in str(week)
    assert max(len(repr(each)) for each in (history, estimate, estimate.model, order, week)) < 400


def test_a_fitted_market_is_planned_as_released_but_with_a_warning():
    (fitted,) = ss.fit(ss.read_history(SALES)).model.ranges
    bare, ahead = replace(fitted, forecast=None), ss.weeks_ahead(fitted, 8)

    def warned(result):
        return any(note.kind == "warning" and "weeks_ahead" in note.text for note in result.notes)

    def planned(market):
        store = market.at_store(market.stores[0])
        chain = ss.allocate(ss.ChainProblem(market, 8), workers=1)
        return [
            chain,
            *(ss.make_plan(ss.Problem(each, 8 * each.weekly_visitors), "fluid") for each in (market, store)),
        ]

    for mistaken, average, right in zip(*map(planned, (fitted, bare, ahead)), strict=True):
        assert (mistaken.units == average.units).all()
        assert warned(mistaken) and not warned(average) and not warned(right)


def test_the_data_page_asks_before_it_takes_the_files(page_text, tmp_path):
    load = load_alone([SALES], ReadOptions())
    app, _ = page_text(Workspace(load.history, rows=load.rows), "data")
    app.file_uploader[0].upload("export.csv", table("sku,units", "{},5").content).run()

    def click(label):
        next(each for each in app.button if each.label == label).click().run()

    assert "Add to the history" not in [each.label for each in app.button]
    click("Open orders")
    click("Add to the history")
    saved = WorkspaceStore(tmp_path).load(app.session_state["tab_state"].workspace_id)
    assert totals(saved.history) == {"on_hand": 34, "on_order": 30}
    assert totals(saved.undone().history) == {"on_hand": 34}


def test_a_workspace_of_release_1_1_shows_its_saved_orders_and_counts_its_stock_files(page_text):
    folder = Path(__file__).parents[1] / "samples" / "released-1.1"
    then = json.loads((folder / "results.json").read_text())["workspace"]
    workspace = unpack((folder / "workspace.stylesize").read_bytes(), "workspace.stylesize")
    text = page_text(workspace, "chain")[1]
    assert f"Order {then['bought']} units" in text and "have changed since" not in text
    assert f"send {then['sent']} units" in page_text(workspace, "this_week")[1]
    assert owned(workspace).account["used"].sum() == then["stock"]
    newer = load_added(workspace.load, [table("sku,units", "{},1", name="warehouse.csv")], ReadOptions())
    assert owned(workspace.extended_to(newer, workspace.history)).get("warehouse").total == 6
