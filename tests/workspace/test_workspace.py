import io
import json
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from stylesize.estimation import fit_text
from stylesize.forecasting import Adjustments
from stylesize.messages import InputError
from stylesize.planning import Rules
from stylesize.reading import ReadOptions, RenameRange
from stylesize.reading.joining import load_added
from stylesize.whatif import AddedSize, Changes, NewStyle, Pricing, Scenario
from stylesize.workspace import WorkspaceStore, new_token, pack, unpack
from tests.reading.files import as_text
from tests.shops import small_history, small_workspace

SAMPLES = Path(__file__).parents[1] / "samples"
EVERYTHING = Scenario(
    size_range="Boots",
    place="North",
    weeks=20,
    beta=0.4,
    leftover_value=0.3,
    policy="ip",
    changes=Changes(
        1.2,
        "2025-01-13",
        0.9,
        1.1,
        {"Alder": 99.0},
        {"Birch": 30.0},
        {"S": 0.2, "M": 0.5, "L": 0.3},
        (NewStyle("Cedar", "Alder", 0.5, 80.0, 35.0),),
        (AddedSize("XL", "L", 0.05),),
        ("S",),
    ),
    rules=Rules(budget=900, core_sizes=("M",), locked={("Alder", "M"): 2}),
    top_up=True,
    own_plan={("Alder", "M"): 3},
)
WITH_FORECAST = replace(
    EVERYTHING,
    ahead=Adjustments(total=500.0, lift=1.5, revived=("Birch",), reopened=("South",), everywhere=("Alder",)),
)


def saved(tmp_path, workspace=None):
    store, workspace_id = WorkspaceStore(tmp_path), new_token()
    store.update(workspace_id, lambda _: workspace or small_workspace(), owner="me")
    return store, workspace_id


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_format_1_opens_whole():
    workspace = unpack((SAMPLES / "workspace-1.stylesize").read_bytes(), "sample")
    (history,), account = workspace.history.ranges, workspace.history.reconciliation
    assert (history.sizes, history.styles, history.stores) == (
        ("S", "M", "L"),
        ("Alder", "Birch"),
        ("North", "South"),
    )
    assert history.units_by_size.tolist() == workspace.fit.ranges[0].units_sold.tolist() == [16, 32, 16]
    assert (account.in_files, account.set_aside[0].units, len(account.set_aside[0].rows)) == (63, -1, 1)
    assert workspace.read_options == ReadOptions().with_answer("date_order", "day-first")
    assert workspace.pricing == Pricing({"Alder": 100.0}, {}, 1.2)
    assert [(each.name, each.pinned, each.scenario) for each in workspace.scenarios] == [
        ("All set", True, EVERYTHING)
    ]


def test_format_2_opens_whole_takes_another_week_and_undoes_its_last():
    workspace = unpack((SAMPLES / "workspace-2.stylesize").read_bytes(), "sample")
    history, (saved,) = workspace.history.range("Boots"), workspace.scenarios
    assert (history.units_by_size.tolist(), history.currency) == ([12, 24, 12], "EUR")
    assert (saved.name, saved.pinned, saved.scenario) == ("All set", True, WITH_FORECAST)
    assert (saved.runs["sample"].content, workspace.runs["sample"].content) == (b"as saved", b"latest")
    assert (workspace.pricing, workspace.fit_options.assumed_beta) == (Pricing({}, {"Alder": 40.0}, 1.2), 0.3)
    week = as_text("store,week,sku,units_sold\nNorth,2026-01-26,B-2,5")
    longer = load_added(workspace.load, [week], workspace.read_options).history
    assert (longer.range("Boots").units_by_size.tolist(), longer.reconciliation.in_files) == (
        [12, 24, 17],
        51,
    )
    undone = workspace.undone()
    assert undone.fit.range("Boots").units_sold.tolist() == [8, 16, 8]
    assert undone.fit.history_digest == undone.history.digest and workspace.continues(undone.mark)


@pytest.mark.parametrize(("version", "scenario"), [(1, EVERYTHING), (2, WITH_FORECAST)])
def test_a_folder_and_a_view_of_each_format_open(tmp_path, version, scenario):
    workspace_id = name = "0" * 32
    folder = tmp_path / "workspaces" / workspace_id
    zipfile.ZipFile(SAMPLES / f"workspace-{version}.stylesize").extractall(folder)
    (folder / "views").mkdir()
    (folder / "views" / f"{name}.json").write_bytes((SAMPLES / f"view-{version}.json").read_bytes())
    store = WorkspaceStore(tmp_path)
    assert store.load(workspace_id).scenarios[0].scenario == store.view(workspace_id, name) == scenario


def test_a_restart_and_a_download_lose_nothing(tmp_path):
    original = small_workspace().with_scenario("All set", EVERYTHING)
    _, workspace_id = saved(tmp_path, original)
    for again in (WorkspaceStore(tmp_path).load(workspace_id), unpack(pack(original), "copy")):
        assert again.history.digest == original.history.digest
        assert fit_text(again.fit) == fit_text(original.fit)
        assert again.scenarios == original.scenarios


@pytest.mark.parametrize("renames_before_the_kill", [0, 1, 2])
def test_a_kill_in_mid_save_leaves_the_old_workspace(tmp_path, monkeypatch, renames_before_the_kill):
    store, workspace_id = saved(tmp_path)
    other, rename, allowed = small_workspace(("Oak", "Yew")), os.replace, iter(range(renames_before_the_kill))

    def dying(source, target):
        if next(allowed, None) is None:
            raise SystemExit
        rename(source, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(os, "replace", dying)
        store.update(workspace_id, lambda _: other)
    survivor = WorkspaceStore(tmp_path).load(workspace_id)
    assert survivor.history.digest == survivor.fit.history_digest == small_history().digest


@pytest.mark.parametrize(
    ("pattern", "damage", "complaint"),
    [
        ("workspace.json", lambda content: content[:50], "not valid JSON"),
        (
            "workspace.json",
            lambda content: json.dumps(json.loads(content) | {"format": 99}).encode(),
            "Upgrade",
        ),
        ("workspace.json", lambda content: content.replace(b'"history-', b'"../history-'), "not the name"),
        ("history-*", lambda content: content[:-9], "damaged"),
        ("fit-*", lambda content: content.replace(b"0.", b"1.", 1), "damaged"),
    ],
)
def test_a_damaged_or_newer_workspace_is_reported_and_left_untouched(tmp_path, pattern, damage, complaint):
    _, workspace_id = saved(tmp_path)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    before = files_in(tmp_path)
    with pytest.raises(InputError, match=complaint):
        WorkspaceStore(tmp_path).update(workspace_id, lambda _: small_workspace())
    assert files_in(tmp_path) == before


def test_other_files_are_not_workspaces():
    other_zip = io.BytesIO()
    with zipfile.ZipFile(other_zip, "w") as archive:
        archive.writestr("notes.txt", "")
    for content in (b"", b"style,size\n", other_zip.getvalue(), pack(small_workspace())[:-200]):
        with pytest.raises(InputError, match=r"sent\.stylesize is damaged"):
            unpack(content, "sent.stylesize")


def test_windows_saving_at_once_keep_each_others_scenarios(tmp_path):
    store, workspace_id = saved(tmp_path)

    def save(name):
        store.update(workspace_id, lambda workspace: workspace.with_scenario(name, Scenario("Boots")))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(save, "abcdefgh"))
    assert sorted(each.name for each in store.load(workspace_id).scenarios) == list("abcdefgh")


def test_new_data_drop_the_estimate_and_overruled_prices_from_disk(tmp_path):
    entered = replace(small_workspace(), pricing=Pricing({"Oak": 5.0, "Ash": 6.0}))
    store, workspace_id = saved(tmp_path, entered)
    changed = store.update(
        workspace_id, lambda old: old.with_history(small_history(("Oak", "Yew")), ReadOptions())
    )
    assert (changed.fit, changed.pricing.prices) == (None, {"Ash": 6.0})
    assert len(list(tmp_path.rglob("history-*"))) == 1 and not list(tmp_path.rglob("fit-*"))
    with pytest.raises(InputError, match="replaced"):
        changed.with_fit(entered.fit)


def test_a_browser_lists_only_its_own_and_deleting_leaves_nothing(tmp_path):
    store, workspace_id = saved(tmp_path)
    assert ([each.id for each in store.listing("me")], store.listing("you")) == ([workspace_id], [])
    store.delete(workspace_id)
    assert (store.load(workspace_id), files_in(tmp_path)) == (None, {})
    with pytest.raises(InputError, match="link"):
        store.load("..")


def test_scenarios_follow_a_renamed_range():
    name = small_history().ranges[0].name
    workspace = (
        small_workspace().with_scenario("a", Scenario(name, weeks=5)).corrected(RenameRange(name, "New"))
    )
    assert workspace.scenarios[0].scenario == Scenario("New", weeks=5)
    assert workspace.history.ranges[0].name == "New"


def test_scenario_names_stay_distinct():
    workspace = small_workspace().with_scenario("a", EVERYTHING).with_scenario("b", EVERYTHING)
    with pytest.raises(InputError, match="already named 'a'"):
        workspace.renaming("b", " a ")
    changed = workspace.renaming("b", "c").pinning("c", True).without_scenario("a")
    assert [(each.name, each.pinned) for each in changed.scenarios] == [("c", True)]
