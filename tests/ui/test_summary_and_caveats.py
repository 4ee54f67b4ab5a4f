import ast
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

import stylesize
from stylesize import fit, read_history
from stylesize.chain.buying import BuyTerms
from stylesize.history import History
from stylesize.inventory import Inventory, Stock
from stylesize.locations import data_folder
from stylesize.product_facts import ProductFacts
from stylesize.reading import QUESTIONS
from stylesize.ui.shell.page_list import PAGES
from stylesize.ui.shell.remedies import USUAL_REMEDIES
from stylesize.workspace import Workspace, WorkspaceStore
from stylesize.workspace.saved_buy import BuySettings, buy_settings, with_buy_settings
from stylesize.workspace.stock import as_of
from stylesize.workspace.week_runs import _packed
from testkit.notes import figures
from testkit.wording import texts_in
from tests.forecasting.chains import history_of, steady
from tests.ui.screens import paragraphs, shown_note


def test_a_checklist_counts_its_caveats_and_gives_each_its_control(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # Streamlit replaces it

    def page():
        import streamlit as st

        from stylesize.messages import Note
        from stylesize.ui.shell import show
        from stylesize.ui.shell.remedies import Remedy

        notes = [Note("info", "Fine."), Note("assumption", "Guessed."), Note("warning", "*Odd* <b>")] * 2
        show.checklist(notes, {"Guessed": Remedy("Settle", lambda: st.session_state.update(settled=True))})

    app = AppTest.from_function(page).run()
    (fold,) = app.expander
    assert fold.label.startswith(r":orange-badge[1 to check] · 1 assumption · 1 note · \*Odd\*")
    assert re.findall("ss-note ss-([a-z]+)", " ".join(each.proto.body for each in fold.get("html"))) == [
        "warning",
        "assumption",
        "info",
    ]
    assert app.button[0].click().run().session_state["settled"]


def own_remedies_phrases(source):
    """The keys of the dictionaries of remedies that a page gives its checklist."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Dict) and "Remedy(" in ast.unparse(node):
            yield from (key.value for key in node.keys if isinstance(key, ast.Constant))


def test_every_remedys_phrase_is_in_a_note_that_the_package_can_write():
    """A remedy finds its note by a phrase, so rewording the note would silently lose the control."""
    sources = {path: path.read_text("utf-8") for path in Path(stylesize.__file__).parent.rglob("*.py")}
    with_remedies = [path for path, source in sources.items() if "Remedy(" in source]
    with_notes = [path for path, source in sources.items() if "Note(" in source and path not in with_remedies]
    own = [phrase for path in with_remedies for phrase in own_remedies_phrases(sources[path])]
    usual = [phrase for each in USUAL_REMEDIES.values() for phrase in each]
    written = "\n".join(texts_in(with_notes))
    assert own and [phrase for phrase in usual + own if phrase not in written] == []
    assert {remedy.action for remedy in USUAL_REMEDIES} <= set(PAGES)


def test_an_estimate_saved_without_a_forecast_says_so(page_text):
    history = history_of(steady(weeks=8))
    estimate = fit(history)
    earlier = replace(estimate.ranges[0], market=replace(estimate.model.ranges[0], forecast=None))
    _, text = page_text(Workspace(history, replace(estimate, ranges=(earlier,))), "stock_plan")
    assert shown_note("no forecast", text).kind == "warning" and "chance alone" in paragraphs(text)[0]


def test_the_summary_lists_ranges_by_stake_and_folds_the_tiny_ones(page_text):
    base = history_of(steady(weeks=6, styles=2)).ranges[0]
    prices = {"Cheap": 30, "Dear": 900, "C": 200, "D": 100, "E": 50, "Socks": 2, "Laces": 1}
    ranges = tuple(
        replace(base, name=name, styles=(f"{name} 1", f"{name} 2"), price=np.full(2, price), currency="EUR")
        for name, price in prices.items()
    )
    app, _ = page_text(Workspace(History(ranges), fit(History(ranges))), "summary")
    main, tiny = (table.value for table in app.dataframe)
    assert list(main["Size range"]) == ["Dear", "C", "D", "E", "Cheap"]
    assert list(tiny["Size range"]) == ["Socks", "Laces"]
    assert tiny["At full price"][1] == f"€{base.sold.sum():,}"


def with_recent(workspace, **fields):
    (only,) = workspace.fit.ranges
    forecast = replace(only.market.forecast, recent=replace(only.market.forecast.recent, **fields))
    changed = replace(only, market=replace(only.market, forecast=forecast))
    return replace(workspace, fit=replace(workspace.fit, ranges=(changed,)))


def test_a_stores_plan_says_what_it_is_not_net_of_and_what_lately_means(page_text):
    history = history_of(steady(weeks=8))
    plain = Workspace(history, fit(history))
    sold = plain.fit.model.ranges[0].forecast.recent.sold
    _, text = page_text(with_recent(plain, on_hand=sold, sold=3 * sold, sale_weeks=2), "stock_plan")
    assert "empty shelves" in text
    (said,) = (each for each in paragraphs(text) if "sold lately" in each)
    *_, sold_a_week, sale_weeks = figures(said)
    assert (sold_a_week, sale_weeks) == (pytest.approx(3 * sold.sum() / 4 / len(sold), abs=1), 2)


def test_good_and_bad_seasons_have_a_currency(page_text):
    history = History((replace(history_of(steady(weeks=2)).ranges[0], currency="EUR"),))
    app, _ = page_text(Workspace(history, fit(history)), "stock_plan")
    app.session_state["detail"] = "Good and bad seasons"
    assert {"Profit, EUR", "Cost, EUR"} <= set(app.run().dataframe[0].value)


def test_the_units_used_are_squared_with_the_units_sold(page_text, tmp_path):
    sales, stock = tmp_path / "sales.csv", tmp_path / "stock.csv"
    sales.write_text("date,store,style,size,sold\n2024-01-01,A,Tee,S,3\n2024-01-01,A,Top,M,2\n")
    stock.write_text("date,store,style,size,opening stock\n2024-01-01,A,Tee,S,5\n2024-01-01,A,Tee,M,5\n")
    app, _ = page_text(Workspace(read_history([sales, stock])), "data")
    app.session_state["data-tab"] = "Every unit accounted for"
    text = " ".join(each.proto.body for each in app.run().get("html"))
    headline, *rest = paragraphs(text)
    account = [number for each in rest if " used" in each for number in figures(each)]
    in_files, used, sold, sold_but_set_aside = account[:4]
    assert (figures(headline)[0], in_files, used, sold, sold_but_set_aside) == (5, 5, 3, 5, 2)


def test_lines_left_out_of_a_warehouse_file_stay_in_sight_beside_the_order(page_text, tmp_path):
    history = history_of(steady(weeks=8, stores=2, styles=2))
    workspace = with_buy_settings(Workspace(history, fit(history)), BuySettings(BuyTerms(4), "Written off"))
    app, _ = page_text(workspace, "data")
    app.file_uploader[0].upload("warehouse.csv", b"style,size,units\nT0,M,5\nUnknown,M,77\n").run()
    next(each for each in app.button if each.label == "Add to the history").click().run()
    saved = WorkspaceStore(tmp_path).load(app.session_state["tab_state"].workspace_id)
    assert saved.fit is not None
    text = page_text(saved, "chain")[1]
    owned = figures(paragraphs(text)[0])[-1]
    assert owned == 5 and shown_note("77 units", text).kind == "warning"

    count = Stock.of("count", pd.DataFrame({"location": ["Shop 0"], "style": "T0", "size": "M", "units": 1}))
    counted = replace(saved.history, inventory=saved.history.owned.updated(Inventory({"on_hand": count})))
    _, text = page_text(replace(saved, history=counted), "this_week")
    assert "5 units (warehouse.csv)" in text


def test_a_new_tab_starts_from_the_buys_leftover_value_but_a_saved_link_keeps_its_own(page_text):
    history = history_of(steady(weeks=8, stores=2, styles=2))
    settings = BuySettings(BuyTerms(4, leftover_value=0.5), "Marked down")
    workspace = with_buy_settings(Workspace(history, fit(history)), settings)
    for link, share in (
        ({}, 50),
        ({"weeks": "6"}, 50),
        ({"data": workspace.mark}, 0),
        ({"leftover": "0.2"}, 20),
    ):
        assert page_text(workspace, "stock_plan", **link)[0].slider(key="leftover-slider").value == share


def test_stock_plan_follows_the_buys_terms_and_changes_them_only_when_asked(page_text):
    history = history_of(steady(weeks=8, stores=2, styles=2))
    settings = BuySettings(BuyTerms(4, leftover_value=0.5), "Marked down")
    app, text = page_text(with_buy_settings(Workspace(history, fit(history)), settings), "stock_plan")
    tab = app.session_state["tab_state"]
    assert "4 weeks" in paragraphs(text)[0] and "Use these on Buy" not in [each.label for each in app.button]
    app.slider(key="weeks-slider").set_value(9).run()
    assert buy_settings(tab.workspace) == settings
    next(each for each in app.button if each.label == "Use these on Buy").click().run()
    assert buy_settings(tab.workspace).terms == BuyTerms(9, leftover_value=0.5)
    elsewhere = replace(settings, terms=BuyTerms(6, leftover_value=0.2))
    WorkspaceStore(data_folder()).update(tab.workspace_id, lambda saved: with_buy_settings(saved, elsewhere))
    assert [app.run().slider(key=f"{name}-slider").value for name in ("weeks", "leftover")] == [6, 20]


def test_the_forecast_is_totalled_and_filtered_by_group_with_sizes_in_their_order(page_text):
    history = history_of(steady(weeks=8, stores=2, styles=3))
    suppliers = {"T0": ProductFacts(supplier="Ode"), "T2": ProductFacts(supplier="Ode")}
    history = replace(history, products=suppliers)
    app, _ = page_text(Workspace(history, fit(history)), "weeks_ahead")
    by_style = app.dataframe[0].value.set_index("Style")["Demand"]
    totals = app.selectbox(key="forecast-by").set_value("Supplier").run().dataframe[0].value
    assert dict(zip(totals["Supplier"], totals["Demand"], strict=True)) == pytest.approx(
        {"Ode": by_style["T0"] + by_style["T2"], "Not given": by_style["T1"]}
    )
    app.selectbox(key="forecast-by").set_value("Style")
    narrowed = app.selectbox(key="forecast-show").set_value("Supplier: Ode").run().dataframe[0].value
    assert set(narrowed["Style"]) == {"T0", "T2"}
    by_size = app.selectbox(key="forecast-by").set_value("Size").run().dataframe[0].value
    assert list(by_size["Size"]) == ["S", "M", "L"] and by_size["Demand"].sum() == pytest.approx(
        by_style.sum()
    )


def test_an_order_that_is_mostly_left_over_is_made_leaner_and_pruned_in_a_click(page_text):
    history = history_of(steady(weeks=8, stores=2, styles=3, rate=1.0))
    history = History((replace(history.ranges[0], cost=np.full(3, 2.0)),))
    settings = BuySettings(BuyTerms(2, leftover_value=0.8), "Sold next season")
    app, text = page_text(with_buy_settings(Workspace(history, fit(history)), settings), "chain")
    assert shown_note("left over", text).kind == "warning"

    def press(label):
        next(each for each in app.button if each.label.startswith(label)).click().run()
        while not app.dataframe:
            app.run()
        return app.dataframe[0].value.set_index("Style")

    assert (press("Aim to sell 70%")["sell_through"] >= 69).all()
    app.text_input(key="buy-find").set_value("T1").run()
    press("Order none of these")
    units = app.text_input(key="buy-find").set_value("").run().dataframe[0].value.set_index("Style")["units"]
    assert units["T1"] == 0 and units["T0"] > 0


def test_an_average_store_is_doubted_where_one_store_makes_most_sales(page_text):
    demand = steady(weeks=8, stores=5, styles=2)
    demand[:, 0] *= 16
    workspace = Workspace(history_of(demand), fit(history_of(demand)))
    share = re.search(r"Shop 0\D+(\d+)%", page_text(workspace, "stock_plan")[1])
    assert int(share[1]) == pytest.approx(80, abs=3)
    assert "Shop 0" not in page_text(workspace, "stock_plan", store="Shop 1")[1]


def test_the_forecast_stands_beside_the_same_weeks_of_last_year(page_text):
    for weeks in (52, 40):
        demand = steady(weeks=weeks, stores=1, styles=2)
        demand[:4] *= 5
        history = history_of(demand)
        first_four = history.ranges[0].sold[history.ranges[0].period < 4].sum()
        _, text = page_text(Workspace(history, fit(history)), "weeks_ahead", weeks="4")
        last_year = re.findall(r"year ago\D+(\d+)", text)
        assert last_year == ([f"{first_four / 4:.0f}"] if weeks == 52 else [])


def test_an_answer_that_is_emptied_is_not_taken_for_the_first_choice(page_text):
    app, _ = page_text(Workspace(history_of(steady(weeks=2))), "data")
    app.file_uploader[0].upload("till.csv", b"date,style,size,sold,price\n2025-03-03,Boot,38,2,50\n").run()
    app.selectbox(key="upload-currency").set_value("SEK").run()
    app.selectbox(key="upload-currency").set_value(None).run()
    box = next(each for each in app.selectbox if each.key.startswith("answer-"))
    box.set_value(QUESTIONS[box.key.removeprefix("answer-")].choices[1].value).run()
    app.selectbox(key=box.key).set_value(None).run()
    assert not app.exception and dict(app.session_state["draft_options"].answers) == {"currency": "SEK"}


def test_a_buy_warns_of_a_stock_file_that_has_lapsed_or_no_longer_matches(page_text):
    history = history_of(steady(weeks=8, stores=2, styles=2))
    workspace = with_buy_settings(Workspace(history, fit(history)), BuySettings(BuyTerms(4), "Written off"))
    lines = pd.DataFrame({"style": ["T0", "T0"], "size": ["M", "Medium"], "units": [5, 7]})
    for week, said in (
        ("2024-01-01+007", "another week"),
        (as_of(history), "7 units"),
    ):
        saved = workspace.with_run(
            "week_warehouse", _packed({"name": "w.csv", "as_of": week, "notes": []}, {"lines": lines})
        )
        assert shown_note(said, page_text(saved, "chain")[1]).kind == "warning"


@pytest.mark.parametrize("page", ["chain", "this_week"])
def test_no_order_for_the_chain_is_shown_on_an_estimate_without_a_forecast(page_text, page):
    history = history_of(steady(weeks=8, stores=2, styles=2))
    estimate = fit(history)
    earlier = replace(estimate.ranges[0], market=replace(estimate.model.ranges[0], forecast=None))
    app, text = page_text(Workspace(history, replace(estimate, ranges=(earlier,))), page)
    assert "needs a forecast" in text and [each.label for each in app.button] == [
        "Export all",
        "Estimate again, with a forecast",
    ]
