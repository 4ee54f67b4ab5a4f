"""The buy, its settings and a long allocation, as a workspace keeps them."""

import gzip
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stylesize.chain import Allocation, ChainProblem, Packs, allocate
from stylesize.chain.buying import CellUnits
from stylesize.messages import InputError
from stylesize.reading.buy_list import ListedStyle
from stylesize.whatif import Scenario
from stylesize.workspace import WorkspaceStore, new_token, saved_buy
from stylesize.workspace.records import read_record
from stylesize.workspace.saved_buy import BuySettings, RangeSharing, SavedBuy
from tests.chain.buying.buys import bought, chain
from tests.shops import small_workspace

SAMPLES = Path(__file__).parents[1] / "samples"
MARKET = chain([40, 9], [0.3, 0.7], 0.25, stores=3, currency="EUR")
PROBLEM = ChainProblem(MARKET, 1, supply=np.array([[6, 18], [1, 2]]), packs=Packs(4, handling_cost=1))
HELD = (CellUnits("Boots", "A", "6", 6),)


def with_everything():
    buy = bought(MARKET, listed=(ListedStyle("=New", "A", 24), ListedStyle("B")), carton_size=4, budget=2000)
    workspace = saved_buy.with_buy_settings(small_workspace(), BuySettings(buy.terms, "Written off"))
    workspace = saved_buy.with_buy(workspace, SavedBuy(buy, saved_buy.settings_digest(workspace), "basis"))
    allocation = allocate(PROBLEM)
    workspace = saved_buy.with_sharing(workspace, "Boots", RangeSharing(False, HELD, in_packs=True))
    return saved_buy.with_allocation(workspace, allocation), buy, allocation


def test_all_of_it_comes_back_from_disk_and_stays_with_a_scenario(tmp_path):
    (workspace, buy, allocation), name = with_everything(), new_token()
    WorkspaceStore(tmp_path).update(
        name, lambda _: workspace.with_scenario("Kept", Scenario("Synthetic")), new_token()
    )
    loaded = WorkspaceStore(tmp_path).load(name)
    again = saved_buy.saved_buy(loaded).buy
    assert (again.terms, again.totals, again.notes, again.term_costs) == (
        buy.terms,
        buy.totals,
        buy.notes,
        buy.term_costs,
    )
    for table in ("lines", "styles", "shipments", "packs"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(buy, table))
    found = saved_buy.saved_allocation(loaded, PROBLEM)
    assert (found.total, found.packs.counts.tolist()) == (allocation.total, allocation.packs.counts.tolist())
    assert saved_buy.saved_allocation(loaded, replace(PROBLEM, weeks=2)) is None
    changed = saved_buy.with_buy_settings(loaded, BuySettings(replace(buy.terms, weeks=9), "Written off"))
    assert saved_buy.saved_buy(changed) is None
    assert saved_buy.saved_buy(replace(changed, runs=changed.scenarios[0].runs)).buy.totals == buy.totals


def test_the_samples_of_format_1_open():
    workspace = small_workspace()
    for name in (saved_buy.BUY_SETTINGS, saved_buy.BUY, saved_buy.SHARING_SETTINGS):
        workspace = workspace.with_run(name, (SAMPLES / f"{name.replace(' ', '-')}-1.json.gz").read_bytes())
    assert saved_buy.buy_settings(workspace).terms.budget == 2000
    assert saved_buy.sharing_settings(workspace).ranges["Boots"].supply == HELD
    assert saved_buy.saved_buy(workspace).buy.styles.set_index("style")["units"]["=New"] == 24
    lines = saved_buy.saved_buy(workspace).buy.supplier_lines
    assert lines["unit_cost"].isna().tolist() == (lines["style"] == "=New").tolist()
    content = (SAMPLES / "sharing-1.json.gz").read_bytes()
    assert read_record(content, Allocation, "Sample", 1, problem=PROBLEM).order.sum() == 27


def test_the_samples_of_format_2_open():
    workspace = small_workspace()
    for name in (saved_buy.BUY_SETTINGS, saved_buy.BUY):
        workspace = workspace.with_run(name, (SAMPLES / f"{name.replace(' ', '-')}-2.json.gz").read_bytes())
    assert saved_buy.buy_settings(workspace).terms.overridden_facts == ("minimum",)
    line = saved_buy.saved_buy(workspace).buy.supplier_lines.iloc[0]
    assert line[["supplier", "sku", "pack", "due"]].tolist() == ["Acme", "New-6", "Ratio 1-2", "2025-03-17"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"format": 3}', "Upgrade StyleSize"),
        (b'{"format": 1, "terms": {"weeks": "x"}}', "damaged"),
        (b"[", "not valid JSON"),
    ],
)
def test_a_damaged_or_newer_run_is_named(content, message):
    with pytest.raises(InputError, match=message):
        saved_buy.buy_settings(small_workspace().with_run(saved_buy.BUY_SETTINGS, gzip.compress(content)))
