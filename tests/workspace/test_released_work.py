"""A workspace, a view and links as release 1.0 saved them."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from stylesize.reading.joining import load_added
from stylesize.simulation.demo import demo_history
from stylesize.ui.shell import session
from stylesize.whatif import score_policies
from stylesize.workflows import set_up
from stylesize.workspace import Workspace, WorkspaceStore, pack, unpack
from tests.reading.files import as_text

RELEASED = Path(__file__).parents[1] / "samples" / "released"
RESULTS = json.loads((RELEASED / "results.json").read_text())
LINK = RESULTS["workspace"]["link"]


@pytest.fixture
def store(tmp_path, monkeypatch):
    folder = tmp_path / "workspaces" / LINK["w"]
    zipfile.ZipFile(RELEASED / "workspace.stylesize").extractall(folder)
    (folder / "views").mkdir()
    shutil.copy(RELEASED / "view.json", folder / "views" / f"{LINK['view']}.json")
    monkeypatch.setenv("STYLESIZE_HOME", str(tmp_path))
    return WorkspaceStore(tmp_path)


def followed(link):
    """The scenario on screen after opening this link, and any complaint."""
    app = AppTest.from_string("from stylesize.ui.shell import session\nsession.begin()", default_timeout=60)
    app.query_params.update(link)
    state = app.run().session_state
    return state["tab_state"].scenario, "complaint" in state and state["complaint"]


def test_the_workspace_gives_what_it_gave_also_once_saved_again(store):
    opened = store.load(LINK["w"])
    for workspace in (opened, unpack(pack(opened), "copy")):
        (history,), (saved,) = workspace.history.ranges, workspace.scenarios
        assert history.units_by_size.tolist() == RESULTS["workspace"]["units_sold"]
        assert workspace.fit.history_digest == saved.history_digest == workspace.history.digest
        setup = set_up(workspace.fit.ranges[0], workspace.pricing, saved.scenario, workspace.history.owned)
        plan = score_policies(setup.problem, ["newsvendor"])["newsvendor"]
        assert plan.units.tolist() == RESULTS["workspace"]["units"]
        assert plan.outcome.profit == pytest.approx(RESULTS["workspace"]["profit"])


def test_its_link_holds_even_after_a_week_is_added(store):
    released = store.load(LINK["w"])
    assert followed(LINK) == (released.scenarios[0].scenario, False)
    week = as_text("store,week,style,size,units_sold,opening_stock\n002,2025-10-13,S1,7,3,5")
    load = load_added(released.load, [week], released.read_options)
    longer = store.update(LINK["w"], lambda saved: saved.extended_to(load, released.history))
    assert longer.history.range("Boots").units_by_size.tolist() == [15, 33, 177 + 3, 63, 20]
    assert longer.fit_options.assumed_beta == 0.3
    assert followed(LINK) == (released.scenarios[0].scenario, False)
    assert "made for other data" in followed(LINK | {"data": RESULTS["demo_link"]["data"]})[1]


def test_a_link_to_the_released_demo_applies_to_todays(store, monkeypatch):
    demo = Workspace(demo_history(), is_demo=True)
    monkeypatch.setattr(session, "demo_workspace", lambda: demo)
    scenario, complaint = followed(RESULTS["demo_link"])
    assert not complaint
    assert (scenario.size_range, scenario.place, scenario.weeks, scenario.beta) == (
        "Booties",
        "Airport",
        20,
        0.4,
    )
    assert "Airport" in demo.history.stores
