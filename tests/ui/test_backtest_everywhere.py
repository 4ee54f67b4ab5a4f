"""The page, the command and Python backtest alike."""

import json
import time
from html import escape

import pandas as pd
import pytest

import stylesize as ss
from stylesize.chain.buying import BuyTerms
from stylesize.cli import main
from stylesize.ui.shell.page_list import page_path
from stylesize.whatif import Pricing
from stylesize.workspace import Workspace
from stylesize.workspace.saved_buy import BuySettings, with_buy_settings
from tests.shops import small_history

RELEASED_KEYS = {
    *("verdict", "currency", "earned", "rules", "best_rule", "promised", "range_held", "forecast_range_held"),
    *("on_recorded_sales", "orders", "limits"),
}
RELEASED_ORDER_KEYS = {
    *("range", "date", "weeks", "units", "promised", "promised_low", "promised_high", "forecast"),
    *("forecast_low", "forecast_high", "earned", "rules", "best_rule", "units_sold", "units_hidden"),
}


def test_the_page_takes_buys_terms_and_agrees_with_the_command_and_python(tmp_path, capsys, page_text):
    table, path = ss.history_table(small_history()).drop(columns="cost"), tmp_path / "sales.csv"
    table.loc[table["style"] == "Elm", "price"] = None
    table.to_csv(path, index=False)
    terms = {"lead_weeks": 1, "leftover_value": 0.3, "stocking": "pushed", "multiple": 2}

    found = ss.backtest(path, 6, markup=1.5, **terms)
    assert {note.kind for note in found.notes} == {"warning", "assumption"}
    assert len(found.orders) == 2 and found.orders["units"].all()

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in terms.items()]
    assert main(["backtest", str(path), "--weeks", "6", "--markup", "1.5", *flags, "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert set(said) >= RELEASED_KEYS and set(said["orders"][0]) >= RELEASED_ORDER_KEYS
    printed = pd.DataFrame(order | order["rules"] for order in said["orders"])
    pd.testing.assert_frame_equal(printed[found.orders.columns], found.orders)
    assert said["notes"] == [note.text for note in found.notes]
    methods = found.methods.set_index("method")
    errors = pd.DataFrame({"StyleSize": said, **said["rule_errors"]}).T.loc[methods.index, ["wape", "bias"]]
    assert errors.to_numpy().tolist() == methods[["wape", "bias"]].to_numpy().tolist()

    history = ss.read_history(path)
    workspace = Workspace(history, ss.fit(history), pricing=Pricing(markup=1.5))
    settings = BuySettings(BuyTerms(6, budget=10.0, **terms), "Marked down")
    app, _ = page_text(with_buy_settings(workspace, settings), "summary")
    app.session_state["part"] = "Backtest: one order"
    app.switch_page(str(page_path("weeks_ahead"))).run()
    deadline = time.monotonic() + 120
    while not app.dataframe and time.monotonic() < deadline:
        time.sleep(0.2)
        app.run()
    by_method, by_order = (each.value for each in app.dataframe)
    assert by_order["StyleSize"].tolist() == found.orders["earned"].tolist()
    assert by_order["Expected profit"].tolist() == found.orders["expected_profit"].tolist()
    assert by_method["WAPE by style %"].tolist() == pytest.approx(100 * methods["wape"].to_numpy())
    html = " ".join(each.proto.body for each in app.get("html"))
    assert all(escape(text) in html for text in (said["verdict"], *said["notes"]))
