from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from stylesize import workflows
from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms, replenish
from stylesize.chain.replenishing.results import TABLES
from stylesize.inventory import IN_TRANSIT, WAREHOUSE, settled
from stylesize.messages import InputError
from stylesize.model import Model
from stylesize.planning import Rules
from stylesize.reading import Source, read_inventory
from stylesize.whatif import Pricing
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workspace import week_runs
from tests.shops import small_workspace

SAMPLES = Path(__file__).parents[1] / "samples"
SETTINGS = WeekSettings(
    ShippingTerms(6.0, lead_time=0.5),
    transfer_cost=2.5,
    route_limit=4,
    regions={"001": "North", "002": "North"},
    rules={"Synthetic": Rules(core_sizes=("7",))},
    overrides=Overrides({("001", "Alder", "6"): 2}, {("001", "002", "Elm", "7"): 0}),
    as_of="2025-10-20+007",
)


def problems_of(model=None, prices=None):
    model = model or small_workspace().fit.model
    files = {
        WAREHOUSE: Source("a.csv", b"style,size,units\nAlder,6,5\nElm,7,30\n"),
        IN_TRANSIT: Source("b.csv", b"store,style,size,units\n002,Birch,8,4\n"),
    }
    inventory = settled(model.owned.updated(read_inventory(files, model.ranges)), model.ranges)
    basis = workflows.Basis(model, inventory, pricing=Pricing(prices or {}))
    return workflows.week_problems(basis, SETTINGS), basis.on_unpriced([WAREHOUSE])


def test_settings_and_plan_come_back_as_they_were_saved():
    assert week_runs.settings_from(week_runs.settings_bytes(SETTINGS)) == SETTINGS
    plan = replenish(problems_of()[0], TransferTerms(1), SETTINGS.overrides)
    saved = week_runs.SavedWeek(plan, "subject", SETTINGS.as_of, (("002", "001", "Elm", "6"),))
    back = week_runs.week_from(week_runs.week_bytes(saved))
    for name in TABLES:
        assert getattr(back.plan, name).to_csv() == getattr(plan, name).to_csv()
    assert back.plan.notes == plan.notes
    assert back.moved_before(SETTINGS.as_of) == saved.last_time
    assert len(back.moved_before("2025-10-27+007")) == len(plan.to_move) > 0
    assert back.moved_before("2025-10-13+007") == ()


def test_a_style_with_no_price_waits_with_its_stock_until_it_has_one():
    market = small_workspace().fit.model.ranges[0]
    model = Model((replace(market, price=np.append(market.price[:3], np.nan), cost=market.cost * np.nan),))
    (problem,), (note,) = problems_of(model)
    assert problem.supply.sum() == 5 and "'Elm'; warehouse stock, 30 units" in note.text
    assert problem.in_transit[1, 1, 4] == problem.in_transit.sum() == 4
    (problem,), notes = problems_of(model, {"Elm": 80})
    assert problem.supply.sum() == 35 and not notes


def test_format_1_still_opens():
    assert week_runs.settings_from((SAMPLES / "week-settings-1.zip").read_bytes()) == SETTINGS
    assert week_runs.stock_from((SAMPLES / "week-stock-1.zip").read_bytes())[1].total == 35
    plan = week_runs.week_from((SAMPLES / "week-plan-1.zip").read_bytes()).plan
    assert plan.to_send.iloc[0][["store", "style", "size", "units"]].tolist() == ["001", "Alder", "6", 2]


def test_settings_of_format_2_still_open():
    terms = replace(SETTINGS.terms, holding_cost=0.02)
    settings = replace(SETTINGS, terms=terms, transfer_share=0.25, routes_per_store=3, sellable_runs=True)
    assert week_runs.settings_from((SAMPLES / "week-settings-2.zip").read_bytes()) == settings
    assert week_runs.settings_from(week_runs.settings_bytes(settings)) == settings


def test_a_damaged_run_is_a_clear_error():
    with pytest.raises(InputError, match="saved run of Replenish"):
        week_runs.week_from((SAMPLES / "week-plan-1.zip").read_bytes()[:-900])
