import os
import sys

import pytest
from playwright.sync_api import expect, sync_playwright
from streamlit.testing.v1 import AppTest

from stylesize.ui.shell.page_list import page_path
from stylesize.ui.shell.server import ROUTER
from stylesize.workspace import WorkspaceStore, new_token
from testkit.browser import CHROMIUM, Planner, Server, launch


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("No Chromium found. Install it, or set STYLESIZE_CHROMIUM to Chrome's or Chromium's path.")
    expect.set_options(timeout=30_000)  # other tests share the cores
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("home")) as running:
        yield running


@pytest.fixture(scope="module")
def shared_tab(browser, server):
    return Planner(browser, server)


@pytest.fixture
def planner(shared_tab):
    """Every browser test also shows that nothing left localhost and that the server logged no fault."""
    yield shared_tab.as_newcomer()
    assert shared_tab.outside_requests == []
    assert "Traceback" not in shared_tab.server.log.read_text()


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
