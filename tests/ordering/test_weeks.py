"""The week-by-week view of stock, and forecast against actual."""

from pathlib import Path

import pandas as pd
import pytest

import stylesize as ss
from stylesize.inventory import Inventory, Stock, settled
from stylesize.reading import ReadOptions
from stylesize.reading.joining import load_added, load_alone
from stylesize.reports.look_back import furthest_off, look_back_finding
from stylesize.workflows import Basis
from stylesize.workflows.look_back import look_back
from stylesize.workflows.stock_flow import stock_flow, weeks_to_last_delivery
from stylesize.workspace import Workspace
from stylesize.workspace.kept_forecasts import forecast_from, last_forecast, with_forecast_kept
from tests.inventory.chain import SALES, model, owned, table

FERN, MOSS = (["FT-S", "FT-M", "FT-L"], ["MT-S", "MT-M", "MT-L"])


def test_each_week_opens_with_what_the_last_closed_on_and_orders_arrive_when_due():
    orders = table("sku,qty,due", "{},500,2026-10-28", "{},7,2027-05-01", skus=FERN)
    nothing = table("store,sku,units", "001,{},0", "002,{},0")
    flow = stock_flow(
        Basis(
            model(), owned(on_hand=nothing, on_order=orders, warehouse=table("sku,qty", "{},900", skus=MOSS))
        ),
        6,
    )
    fern, total = flow.by_week("Fern Tee"), flow.by_week()
    assert fern["receipts"].to_dict() == dict.fromkeys(fern.index, 0) | {"2026-10-26": 1500}
    assert (fern["sales"][:3] == 0).all() and (fern["lost"][3:] == 0).all()
    assert total["closing"].tolist() == pytest.approx(
        (total["opening"] + total["receipts"] - total["sales"]).tolist()
    )
    assert total["opening"].tolist() == pytest.approx([2700, *total["closing"][:-1]])
    demand = ss.forecast(model(), 6)["demand"].sum()
    assert (total["sales"] + total["lost"]).sum() == pytest.approx(demand, rel=1e-3)
    assert flow.by_style.set_index("style")["runs_out"].dropna().to_dict() == {"Fern Tee": "2026-10-05"}


def test_a_new_style_on_order_has_its_receipts():
    ordered = Stock.of(
        "ours", pd.DataFrame({"style": ["Oak"], "size": "M", "units": 60, "due": "2026-10-20"})
    )
    basis = Basis(model(), settled(Inventory({"on_order": ordered}), model().ranges))
    assert stock_flow(basis, 4).by_week("Oak")["closing"].tolist() == [0, 0, 60, 60]
    assert weeks_to_last_delivery(basis) == 2


def test_an_added_week_is_held_against_the_forecast_that_was_made_before_it():
    load = load_alone([SALES], ReadOptions())
    workspace = Workspace(load.history, ss.fit(load.history), rows=load.rows)
    header = "store,week,sku,units_sold,opening_stock"
    week = [
        table(header, "001,2026-10-05,{},20,25", "002,2026-10-05,{},20,25", skus=FERN, name="fern.csv"),
        table(header, "001,2026-10-05,{},0,90", "002,2026-10-05,{},0,90", skus=MOSS, name="moss.csv"),
    ]
    assert last_forecast(with_forecast_kept(workspace)) is None
    later = with_forecast_kept(workspace).extended_to(load_added(load, week, ReadOptions()), load.history)
    today = ss.fit(later.history).model
    back = look_back(last_forecast(later), later.history, Basis(today, today.owned))
    expected = ss.forecast(workspace.fit.model, 1, by="style").set_index("style")["demand"]
    styles = back.styles.set_index("style")
    assert (back.first_day, back.last_day) == ("2026-10-05", "2026-10-11")
    assert styles["forecast"].to_dict() == pytest.approx(expected.to_dict(), abs=0.02)
    assert styles["sold"].to_dict() == {"Fern Tee": 120, "Moss Tee": 0}
    assert back.wape == pytest.approx((120 - expected["Fern Tee"] + expected["Moss Tee"]) / 120, abs=0.01)
    assert "above" in look_back_finding(back).answer
    assert [text.split()[0] for text in furthest_off(back)["What to do"]] == ["Reorder", "Move"]
    assert last_forecast(later.undone()) is None


def test_format_1_of_a_kept_forecast_opens():
    kept = forecast_from((Path(__file__).parents[1] / "samples" / "kept-forecast-1.json.gz").read_bytes())
    assert (kept.first_day, kept.demand.shape) == ("2026-10-05", (2, 9))
