from dataclasses import replace

import numpy as np
import pytest

from stylesize.chain import (
    ChainProblem,
    Packs,
    allocate,
    allocation_lines,
    order_lines,
    pack_contents,
    pack_lines,
    store_lines,
)
from stylesize.history import History, StockCount
from stylesize.messages import InputError
from stylesize.model import Store
from stylesize.planning import Rules
from stylesize.simulation.synthetic import generate_history
from testkit.markets import market_of
from testkit.notes import figures, names

MARKET = market_of([0.02, 0.03], [0.4, 0.6], stores=[Store("North", 300), Store("South", 500)])
SUPPLY = [[5, 5], [5, 5]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weeks": 0}, "horizon is 0 weeks"),
        ({"weeks": float("nan")}, "horizon is nan weeks"),
        ({"supply": [[1, 2]]}, r"by style, size: \(2, 2\)"),
        ({"supply": [[1, 2], [-3, 4]]}, "-3 units at style 'B', size '6'"),
        ({"on_hand": np.full((2, 2, 2), 0.5)}, "0.5 units at store 'North', style 'A', size '6'"),
        ({"holdback": 0.1}, "needs a supply"),
        ({"supply": SUPPLY, "holdback": 10}, "share of the supply from 0 to 1"),
        (
            {"supply": SUPPLY, "leftover_value": 0.5, "warehouse_value": 0.2},
            "at least the value of a leftover",
        ),
        ({"packs": Packs(4, supplier_ratio=(1, 2, 1))}, "3 numbers for the 2 sizes"),
        ({"rules": Rules(on_hand={("A", "6"): 1})}, "stock on hand by store"),
        ({"rules": Rules(forced_styles=("Z",))}, "no style 'Z'"),
    ],
)
def test_bad_problems_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        ChainProblem(MARKET, **{"weeks": 1} | options)


@pytest.mark.parametrize(
    "options",
    [
        {"carton_size": 1},
        {"carton_size": 2.5},
        {"most_types": 0},
        {"handling_cost": -1},
        {"supplier_ratio": (0, 0)},
    ],
)
def test_bad_packs_are_refused(options):
    with pytest.raises(InputError, match="Give"):
        Packs(**{"carton_size": 4} | options)


def test_the_digest_follows_the_content():
    problem = ChainProblem(MARKET, 1, supply=SUPPLY)
    assert ChainProblem(MARKET, 1.0, supply=np.array(SUPPLY, float)).digest == problem.digest
    changes = [
        {"supply": [[5, 5], [5, 6]]},
        {"holdback": 0.1},
        {"packs": Packs(4)},
        {"rules": Rules(capacity=9)},
    ]
    assert len({problem.digest, *(replace(problem, **change).digest for change in changes)}) == 5


def test_a_market_without_stores_is_one_store_that_may_hold_stock():
    rules = Rules(on_hand={("A", "6"): 50})
    allocation = allocate(ChainProblem(replace(MARKET, stores=()), 4, rules=rules))
    assert allocation.stores == ("Average store",)
    assert (allocation.units[0] > 0).tolist() == [[False, True], [True, True]]


def test_stock_on_hand_is_matched_by_name():
    history = generate_history(MARKET, weeks=2).history.ranges[0]
    count = StockCount(np.array([0, 1, 1]), np.array([1, 0, 1]), np.array([[1, 2], [3, 4], [5, 6]]))
    market = market_of(
        [0.1, 0.1], [0.5, 0.5], styles=("B", "New"), sizes=("7", "8"), stores=MARKET.stores[::-1]
    )
    assert History((replace(history, on_hand=count),)).owned.get("on_hand").by_store(market).tolist() == [
        [[6, 0], [0, 0]],
        [[2, 0], [0, 0]],
    ]
    assert History((replace(history, on_hand=None),)).owned.get("on_hand") is None


def test_lines_add_up_to_the_allocation():
    allocation = allocate(ChainProblem(MARKET, 2, packs=Packs(7, most_types=1, handling_cost=4)))
    lines, picks = allocation_lines(allocation), pack_lines(allocation)
    assert lines.iloc[-1].tolist() == ["South", "B", "7", allocation.units[1, 1, 1]]
    assert lines.groupby(["style", "size"])["units"].sum().reset_index().equals(order_lines(allocation))
    assert store_lines(allocation)["units"].tolist() == lines.groupby("store")["units"].sum().tolist()
    assert set(picks["pack"]) == {"Pack A", "Loose"} and picks["units"].sum() == allocation.total.units
    cartons = picks.drop(columns=["size", "units"]).merge(pack_contents(allocation), on="pack")
    unpacked = [cartons.assign(units=cartons["units"] * cartons["quantity"]), picks[picks["pack"] == "Loose"]]
    by_cell = [part.groupby(["store", "style", "size"])["units"].sum() for part in unpacked]
    assert by_cell[0].add(by_cell[1], fill_value=0).tolist() == lines["units"].tolist()


def test_an_empty_plan_says_why_and_has_empty_lines():
    allocation = allocate(ChainProblem(MARKET, 1e-3, packs=Packs(4, handling_cost=1)))
    assert (allocation.notes[0].kind, figures(allocation.notes[0].text)) == ("warning", [1e-3])
    assert all(
        lines(allocation).empty for lines in (order_lines, allocation_lines, pack_lines, pack_contents)
    )


def test_supply_in_a_size_that_is_not_made_stays_back_with_a_warning():
    allocation = allocate(ChainProblem(replace(MARKET, made=[[1, 1], [1, 0]]), 1, supply=SUPPLY))
    assert allocation.supply.stays_back.tolist() == [[0, 0], [0, 5]]
    assert [names(note.text) for note in allocation.notes if note.kind == "warning"] == [["B 7"]]
