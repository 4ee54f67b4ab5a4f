import os
import sys

import pytest
from playwright.sync_api import sync_playwright
from streamlit.testing.v1 import AppTest

from stylesize.ui.shell.frame import page_path
from stylesize.ui.shell.server import ROUTER
from stylesize.workspace import WorkspaceStore, new_token
from testkit.browser import CHROMIUM, Planner, Server, launch


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("No Chromium found. Install it, or set STYLESIZE_CHROMIUM to Chrome's or Chromium's path.")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture
def new_planner(browser, server):
    """Every browser test also shows that nothing left localhost and that the server logged no fault."""
    planners = []

    def arrive():
        planners.append(Planner(browser, server))
        return planners[-1]

    yield arrive
    for each in planners:
        each.context.close()
    assert [url for each in planners for url in each.outside_requests] == []
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def planner(new_planner):
    return new_planner()


@pytest.fixture
def page_text(tmp_path, monkeypatch):
    """Opens a page on a workspace with no browser, and gives the app and its HTML."""
    monkeypatch.setenv("STYLESIZE_HOME", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # Streamlit replaces it

    def opened(workspace, page, **link):
        token = new_token()
        WorkspaceStore(tmp_path).update(token, lambda _: workspace)
        app = AppTest.from_file(str(ROUTER), default_timeout=300)
        app.query_params.update(w=token, **link)
        app.run().switch_page(str(page_path(page))).run()
        assert not app.exception
        return app, " ".join(each.proto.body for each in app.get("html"))

    return opened
