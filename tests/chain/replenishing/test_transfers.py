from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylesize.chain.replenishing import Overrides, ShippingTerms, TransferTerms, WeekProblem, replenish
from stylesize.messages import InputError
from stylesize.planning import Problem, Rules
from stylesize.planning.breaches import broken_rules
from testkit.notes import figures
from testkit.planning_markets import sparse_chain
from tests.chain.replenishing.weeks import moved, one_style, planned, units_of


def test_a_unit_moves_only_if_its_better_chance_of_sale_beats_the_cost():
    problem = one_style([0.1, 1.5], [[1], [0]], [0], weeks=1)
    gain = 100 * (np.exp(-0.1) - np.exp(-1.5))
    plan = planned(problem, TransferTerms(60))
    assert moved(plan) == [["S0", "S1", "6", 1]]
    assert plan.transfers["gain"][0] == pytest.approx(gain - 60, abs=0.02)
    assert figures(plan.transfers["why"][0]) == [round(100 * (1 - np.exp(-rate))) for rate in (1.5, 0.1)]
    assert moved(planned(problem, TransferTerms(gain + 1))) == []


def test_the_warehouse_serves_before_a_store_does():
    plan = planned(one_style([0.1, 2], [[5], [0]], [50]), TransferTerms(5))
    assert moved(plan) == [] and plan.to_send["store"].tolist() == ["S1"]


def test_broken_runs_are_gathered_into_a_whole_one():
    on_hand, core = [[1, 0, 0], [0, 0, 1], [0, 1, 0]], Rules(core_sizes=("6", "7", "8"))
    plan = planned(one_style([0.1, 0.1, 2], on_hand, [0, 0, 0], rules=core), TransferTerms(5))
    assert moved(plan) == [["S0", "S2", "6", 1], ["S1", "S2", "8", 1]]
    assert plan.transfers["why"].str.startswith("Makes the run whole").all()
    on_hand[1][2] = 0  # the run can no longer be made whole
    assert moved(planned(one_style([0.1, 0.1, 2], on_hand, [0, 0, 0], rules=core), TransferTerms(5))) == []


def test_what_moved_last_week_does_not_bounce_back():
    problem = one_style([0.1, 2], [[1], [0]], [0])
    assert moved(planned(problem, TransferTerms(5))) == [["S0", "S1", "6", 1]]
    assert moved(planned(problem, TransferTerms(5, last_time=(("S1", "S0", "A", "6"),)))) == []


def test_with_one_route_allowed_the_units_share_it():
    problem = one_style([0.01, 0.02, 4], [[2, 1], [2, 3], [0, 0]], [0, 0], weeks=1)
    assert len(planned(problem, TransferTerms(20)).routes) == 2
    one = planned(problem, TransferTerms(20, route_limit=1))
    assert len(one.routes) == 1 and set(one.to_move["size"]) == {"6", "7"}


@pytest.mark.parametrize("surplus_first", [True, False])
def test_a_store_keeps_only_its_best_routes_out_and_in(surplus_first):
    """One store has three units that three others want, or wants the three that they have."""
    demand, on_hand, best = [0.01, 0.6, 0.7, 0.5], [[3], [0], [0], [0]], [("S0", "S1"), ("S0", "S2")]
    if not surplus_first:
        demand, on_hand, best = [9, 0.2, 0.1, 0.3], [[0], [1], [1], [1]], [("S1", "S0"), ("S2", "S0")]
    problem = one_style(demand, on_hand, [0], weeks=1)
    assert len(planned(problem, TransferTerms(5)).routes) == 3
    plan = planned(problem, TransferTerms(5, routes_per_store=2))
    assert [(source, to) for source, to, *_ in moved(plan)] == best
    assert plan.to_move["units"].sum() == (3 if surplus_first else 2)


def test_a_store_with_none_of_a_style_gets_a_sellable_run_or_nothing():
    def brought(spare, held=(0, 0, 0), **terms):
        problem = one_style([0.01, 1], [spare, held], [0, 0, 0], shares=[0.4, 0.4, 0.2])
        return [size for *_, size, _ in moved(planned(problem, TransferTerms(5, **terms)))]

    assert brought([1, 0, 1]) == ["6", "8"]
    assert brought([1, 0, 1], sellable_runs=True) == []
    assert brought([2, 2, 1], sellable_runs=True) == ["6", "7", "8"]
    assert brought([1, 0, 1], held=(0, 1, 0), sellable_runs=True) == ["6", "8"]


def test_a_transfer_may_cost_a_share_of_the_price():
    problem = one_style([0.1, 1.5], [[1], [0]], [0], weeks=1)
    gain = 100 * (np.exp(-0.1) - np.exp(-1.5))
    plan = planned(problem, TransferTerms(10, cost_share=0.5))
    assert plan.transfers["gain"][0] == pytest.approx(gain - 60, abs=0.02)


def test_a_route_counts_once_for_all_size_ranges():
    boots = one_style([0.1, 1.5], [[1], [0]], [0], weeks=1)
    market = replace(boots.market, name="Shoes", styles=("B",), stores=boots.market.stores[::-1])
    shoes = replace(boots, market=market, on_hand=boots.on_hand[::-1])
    terms = TransferTerms(8, least_route_gain=100, route_limit=1)  # each unit gains 60
    assert moved(planned(boots, terms)) == []
    assert moved(replenish([boots, shoes], terms)) == [["S0", "S1", "6", 1]] * 2


def test_a_transfer_can_be_overridden_but_not_beyond_the_stock():
    problem, line = one_style([0.1, 2], [[4], [0]], [0]), ("S0", "S1", "A", "6")
    assert moved(planned(problem, TransferTerms(5), Overrides(transfers={line: 1}))) == [["S0", "S1", "6", 1]]
    assert moved(planned(problem, TransferTerms(5), Overrides(transfers={line: 0}))) == []
    with pytest.raises(InputError, match="from store 'S0', which has 4"):
        planned(problem, TransferTerms(5), Overrides(transfers={line: 5}))


@st.composite
def weeks_with_rules(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    market = sparse_chain(6, 4, 4, carried=0.8, seed=int(rng.integers(99)))
    market = replace(market, made=rng.random(market.shape) < 0.9, attraction=market.attraction * 3)
    offered = {
        "core_sizes": market.sizes[1:3],
        "size_minimum": 2,
        "style_minimum": 6,
        "order_multiple": int(rng.integers(2, 4)),
        "style_capacity": 9,
        "size_capacity": {market.sizes[2]: 7},
        "capacity": 26,
        "dropped_styles": market.styles[:1],
    }
    rules = Rules(**{name: value for name, value in offered.items() if rng.random() < 0.35})
    on_hand = rng.poisson(rng.choice([0.3, 2], (6, 4, 1)), (6, 4, 4))
    terms = ShippingTerms(
        int(rng.choice([2, 5])), lead_time=float(rng.choice([0, 1])), holding_cost=rng.choice([0, 0.05])
    )
    supply, in_transit = rng.poisson(rng.choice([0, 3, 20], (4, 1)), (4, 4)), rng.poisson(0.1, on_hand.shape)
    limits = {
        "least_route_gain": 40,
        "route_limit": 3,
        "routes_per_store": 1,
        "sellable_runs": True,
        "regions": {f"Store {m}": "NS"[m % 2] for m in range(1, 6)},
    }
    transfers = TransferTerms(4, **{name: value for name, value in limits.items() if rng.random() < 0.3})
    return WeekProblem(market, terms, on_hand, supply, in_transit=in_transit, rules=rules), transfers


@given(weeks_with_rules())
def test_nothing_is_sent_that_is_not_there_and_every_rule_holds(case):
    problem, terms = case
    market, rules, plan = problem.market, problem.rules, planned(problem, terms)
    sent = units_of(plan.shipments, problem)
    taken, brought = (units_of(plan.transfers, problem, end) for end in ("from_store", "to_store"))
    assert (sent.sum(axis=0) <= problem.supply).all() and (taken <= problem.on_hand).all()
    assert not (taken * (sent + brought)).any()
    assert not (sent + brought)[np.array([store.taste for store in market.stores]) == 0].any()
    for m in range(len(market.stores)):
        for units, shelf, in_force in (
            (sent[m], problem.position[m], rules),
            (brought[m], problem.position[m] + sent[m] - taken[m], rules.without("order_multiple")),
        ):
            held = {(market.styles[j], market.sizes[k]): n for (j, k), n in np.ndenumerate(shelf)}
            assert broken_rules(Problem(market, 100, rules=replace(in_force, on_hand=held)), units) == ()
    routes = plan.routes
    assert len(routes) <= (terms.route_limit or 99) and (routes["gain"] >= terms.least_route_gain - 0.1).all()
    assert plan.transfers["gain"].sum() >= 0
    for end in ("from_store", "to_store"):
        assert (routes[end].value_counts() <= (terms.routes_per_store or 99)).all()
    if terms.sellable_runs and not rules.core_sizes:
        opened = brought.any(axis=2) & ~(problem.position + sent).any(axis=2)
        shares = market.made * market.size_shares
        served = ((brought > 0) * shares).sum(axis=2)
        assert (served >= 2 / 3 * shares.sum(axis=1) - 1e-9)[opened].all()
    if terms.regions:
        assert all(terms.regions[source] == terms.regions[to] for source, to in routes.values[:, :2])
