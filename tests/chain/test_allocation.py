from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from stylesize.chain import ChainProblem, Packs, allocate
from stylesize.chain import allocation as allocation_module
from stylesize.chain.supply import split_by_traffic
from stylesize.model import Store
from stylesize.planning import Rules, make_plan
from testkit.chains import (
    shoe_chain,
    two_stores,
)
from testkit.markets import market_of
from testkit.notes import figures, names, note_on

pytestmark = pytest.mark.usefixtures("few_seasons")


def test_by_hand_each_unit_goes_where_it_is_likeliest_to_sell():
    """Demand is Poisson(4) and Poisson(1). The chances of a sale rank .98 .91 .76 | .63 | .57."""
    allocation = allocate(ChainProblem(two_stores(), 1, supply=[[4, 3]]))
    assert allocation.units.tolist() == [[[3, 0]], [[1, 3]]]
    sold = 2 * poisson.sf([0, 1, 2], 4).sum() + poisson.sf(0, 1)
    by_traffic = poisson.sf([0, 1], 4).sum() + 2 * poisson.sf([0, 1], 1).sum() + poisson.sf(0, 4)
    total, gain = allocation.total, allocation.supply.gain
    assert total.units_sold.mean == pytest.approx(sold, abs=3 * total.units_sold.standard_error)
    assert total.profit.mean == pytest.approx(100 * sold, abs=3 * total.profit.standard_error)
    assert gain.amount == pytest.approx(100 * (sold - by_traffic), abs=3 * gain.standard_error)
    assert (total.cost, allocation.supply.short.tolist(), allocation.supply.short_sizes) == (
        0,
        [[1, 2]],
        ("7", "6"),
    )


def test_a_paid_unit_goes_out_even_where_it_would_not_be_bought():
    market = two_stores(cost=99.0)
    assert allocate(ChainProblem(market, 1)).total.units == 0
    assert allocate(ChainProblem(market, 1, supply=[[9, 9]])).total.units == 18


def test_a_unit_stays_back_when_it_is_worth_more_there():
    """Worth 60 there, it needs a 60% chance of a sale: three units at Poisson(4) and one at Poisson(1)."""
    allocation = allocate(ChainProblem(two_stores(), 1, supply=[[9, 9]], warehouse_value=1.5))
    assert allocation.units.tolist() == [[[3, 1]], [[1, 3]]]
    in_stores = sum(store.profit.mean for store in allocation.by_store)
    assert allocation.total.profit.mean == pytest.approx(in_stores + 10 * 60)


def test_the_holdback_adds_up_when_cells_hold_single_units():
    problem = ChainProblem(shoe_chain(2, styles=10), 12, supply=np.ones((10, 9)), holdback=0.1)
    assert allocate(problem).supply.stays_back.sum() == 9


def test_a_split_by_traffic_shares_out_single_units_fairly():
    market = replace(shoe_chain(0, styles=10), stores=[Store("a", 100), Store("b", 200), Store("c", 600)])
    split = split_by_traffic(ChainProblem(market, 1, supply=np.ones((10, 9))))
    assert split.sum(axis=(1, 2)).tolist() == [10, 20, 60]
    assert (split.sum(axis=0) == 1).all()


def test_a_small_chains_buy_is_its_stores_own_plans():
    on_hand = np.random.default_rng(0).poisson(0.3, (3, 6, 9))
    problem = ChainProblem(shoe_chain(3), 20, on_hand=on_hand, rules=Rules(budget=1_500))
    plans = [make_plan(problem.at_store(m)).units for m in range(3)]
    allocation = allocate(problem)
    assert (allocation.units == plans).all() and (allocation.order == sum(plans)).all()
    assert allocation.total.cost == pytest.approx(problem.market.cost @ sum(plans).sum(axis=1))


def test_short_is_all_unmet_demand_but_only_what_pays_is_worth_buying():
    """At 70 of 100 a unit needs a 70% chance: three at Poisson(4), none at Poisson(1)."""
    report = allocate(ChainProblem(two_stores(cost=70.0), 1, supply=[[1, 0]])).supply
    assert (report.short.tolist(), report.worth_buying.tolist()) == ([[4, 5]], [[2, 3]])
    report = allocate(ChainProblem(two_stores(cost=99.0), 1, supply=[[1, 0]])).supply
    assert (report.short.tolist(), report.worth_buying.tolist()) == ([[4, 5]], [[0, 0]])


def test_handling_saved_by_cartons_is_not_a_gain_from_placing():
    """Twin stores: the split by traffic places every unit as well as it can be."""
    market = two_stores(curves=((0.5, 0.5), (0.5, 0.5)), visitors=(40, 40))
    report = allocate(ChainProblem(market, 1, supply=[[8, 8]], packs=Packs(4, handling_cost=20))).supply
    assert (report.gain.amount, report.handling_saved) == pytest.approx((320, 320))
    assert report.placing_gain.amount == 0


def test_a_chains_fixed_buy_keeps_out_of_a_style_that_costs_more_than_its_price(monkeypatch):
    monkeypatch.setattr(allocation_module, "MOST_STORES_PLANNED_ALONE", 0)
    stores = [Store("a", 100), Store("b", 200)]
    market = market_of([0.01, 0.01], [0.5, 0.5], price=[100, 15], cost=[40, 20], stores=stores)
    assert allocate(ChainProblem(market, 1, rules=Rules(fixed_buy=9))).order.sum(axis=1).tolist() == [18, 0]
    forced = allocate(ChainProblem(market, 1, rules=Rules(forced_styles=("B",))))
    note = note_on("price", forced.notes)
    assert (note.kind, figures(note.text), set(names(note.text))) == ("warning", [2], {"B"})


def test_a_stores_curve_may_be_an_array():
    as_array = two_stores(curves=np.array([[0.8, 0.2], [0.2, 0.8]]))
    assert (allocate(ChainProblem(as_array, 1)).units == allocate(ChainProblem(two_stores(), 1)).units).all()
