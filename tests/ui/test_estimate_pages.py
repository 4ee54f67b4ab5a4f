import sys
import time
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from stylesize import estimation, forecasting
from stylesize.estimation.options import HIGHEST_BUYING_RATE
from stylesize.history import History
from stylesize.locations import data_folder
from stylesize.ui.shell.page_list import page_path
from stylesize.ui.shell.server import ROUTER
from stylesize.workspace import Workspace, WorkspaceStore, new_token
from tests.estimation.histories import range_of
from tests.shops import small_history


@pytest.fixture
def open_page(tmp_path, monkeypatch):
    monkeypatch.setenv("STYLESIZE_HOME", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # Streamlit replaces it

    def opened(page, history, fit=forecasting.fit, **state):
        workspace_id, whole = new_token(), History((history,))
        WorkspaceStore(data_folder()).update(workspace_id, lambda _: Workspace(whole, fit(whole)))
        app = AppTest.from_file(str(ROUTER), default_timeout=300)
        app.query_params.update(w=workspace_id)
        app.run().switch_page(str(page_path(page)))
        for key, value in state.items():
            app.session_state[key] = value
        assert not app.run().exception
        return app

    return opened


def text_of(app):
    return " ".join(each.proto.body for each in app.get("html") if "<style>" not in each.proto.body)


def thin_sales():
    return range_of([0, 1], [0, 0], [0, 0], [[2, 5, 1], [2, 5, 1]])


def test_each_caveat_stands_on_one_page_only(open_page):
    pages = [text_of(open_page(page, thin_sales())) for page in ("estimate", "size_curves")]
    counts = {
        caveat: [page.count(caveat) for page in pages]
        for caveat in ("uncensored:", "only 16 units", "visitor counts", "25%")
    }
    assert list(counts.values()) == [[0, 1], [0, 1], [1, 0], [1, 0]]


def test_the_warning_that_sales_are_missing_stands_beside_lost_sales_even_when_presenting(open_page):
    history = small_history().ranges[0]
    history = replace(history, closing=history.opening - history.sold, sold=history.sold // 2)
    assert "Stock fell" in text_of(open_page("size_curves", history, demand="Lost sales", presenting=True))


def test_no_store_is_said_to_differ_when_none_does(open_page):
    text = text_of(open_page("size_curves", thin_sales(), demand="Store curves"))
    assert "Every store" in text and "differs most" not in text


def test_without_stock_it_says_why_em_did_not_run_and_offers_no_comparison(open_page):
    assert "nothing for EM" in text_of(open_page("estimate", thin_sales(), estimate="Convergence"))
    app = open_page("estimate", thin_sales(), estimate="Is it better than other methods?")
    assert "to compare" in text_of(app) and "Compare the methods" not in [b.label for b in app.button]


def test_the_buying_rate_box_allows_only_what_the_estimate_takes(open_page):
    app = open_page("estimate", thin_sales(), estimate="Settings and filters")
    box = next(each for each in app.number_input if "who buy" in each.label)
    assert estimation.FitOptions(buying_rate=box.max / 100).buying_rate == HIGHEST_BUYING_RATE


def test_an_estimate_with_no_forecast_is_offered_one_with_the_same_settings(open_page):
    options = estimation.FitOptions(assumed_beta=0.4)
    app = open_page(
        "estimate", small_history().ranges[0], lambda whole: estimation.fit_markets(whole, options)
    )
    next(each for each in app.button if each.label == "Estimate again, with a forecast").click().run()
    deadline = time.monotonic() + 60
    while (fit := app.run().session_state["tab_state"].workspace.fit).ranges[0].market.forecast is None:
        assert time.monotonic() < deadline
    assert fit.options == options and "has no forecast" not in text_of(app.run())
