from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.chain import ChainProblem, allocate, scoring
from stylesize.chain import allocation as allocation_module
from stylesize.chain.search import network
from stylesize.chain.search.exchange import exchange
from stylesize.chain.search.greedy import fill
from stylesize.chain.search.network import NO_PACKS, Network
from stylesize.chain.search.placement import Appraisal, Placement, first_cannibalisation
from stylesize.chain.store_tasks import full_range_demand
from stylesize.choice import choice_probabilities
from stylesize.messages import InputError
from stylesize.parallel.tasks import Tasks
from stylesize.planning import Rules, evaluate
from stylesize.planning.rules.store_rules import TITLES
from testkit.brute_force import real_search
from testkit.chains import (
    TINY_SHAPES,
    BruteForce,
    assert_keeps_everything,
    random_chain,
    shoe_chain,
    short_of_stock,
    tiny_supply,
    two_stores,
)

pytestmark = pytest.mark.usefixtures("few_seasons")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rule_chance", [0, 0.2])
def test_tiny_supplies_match_brute_force(seed, rule_chance):
    problem = random_chain(seed, *TINY_SHAPES[seed % 2], supply=True, rule_chance=rule_chance)
    brute = BruteForce(problem, deepest=4)
    if brute.best() == -np.inf:
        with pytest.raises(InputError, match=r"conflict|No allocation"):
            allocate(problem)
    else:
        assert brute.profit_of(allocate(problem)) == pytest.approx(brute.best())


@pytest.mark.parametrize("large", [False, True])
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(3, 6), st.integers(4, 5), st.integers(5, 6)),
    supply=st.booleans(),
    packs=st.sampled_from([False, False, True]),
    units=st.sampled_from([0.3, 1, 3, 50]),
)
def test_supply_and_rules_always_hold(large, seed, shape, supply, packs, units):
    problem = random_chain(
        seed, *shape, supply=supply, packs=packs and units < 50, rule_chance=0.2, units=units, strength=0.02
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scoring, "_MOST_SEASONS", 2)
        patch.setattr(allocation_module, "MOST_STORES_PLANNED_ALONE", 0)
        patch.setattr(network, "_SMALL_CELLS", 0 if large else 10**6)
        try:
            assert_keeps_everything(allocate(problem, workers=1))
        except InputError as error:
            assert any(TITLES[name] in str(error) for name in problem.rules.demanding())


def test_a_locked_cell_brings_its_core_sizes_even_at_a_loss():
    rules = Rules(locked={("A", "6"): 1}, core_sizes=("7",))
    allocation = allocate(ChainProblem(two_stores(), 0.01, supply=[[2, 2]], warehouse_value=1, rules=rules))
    assert allocation.units.tolist() == [[[1, 1]], [[1, 1]]]


def test_a_fixed_buy_that_takes_nearly_all_the_supply_is_met():
    problem = short_of_stock(shoe_chain(10, styles=20))
    rules = Rules(fixed_buy=int(0.097 * problem.supply.sum()), core_sizes=("8",), style_minimum=3)
    assert_keeps_everything(allocate(replace(problem, rules=rules)))


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (Rules(locked={("A", "7"): 2}), r"locked cells.*needs 4 units of 'A' in size '7'.*supply has 3"),
        (Rules(fixed_buy=4), r"fixed buy \(4 units\).*needs 8 units.*supply has 7"),
        (
            Rules(forced_styles=("A",), style_minimum=4),
            r"supply of 'A' \(7 in all\); minimum per style.*forced",
        ),
        (Rules(fixed_buy=3, capacity=2), r"Store 'North'.*total capacity.*fixed buy"),
    ],
)
def test_conflicts_are_named(rules, words):
    with pytest.raises(InputError, match=words):
        allocate(ChainProblem(two_stores(), 1, supply=[[4, 3]], rules=rules))


@pytest.mark.parametrize("rules", [Rules(), Rules(budget=4_000), Rules(core_sizes=("8",), style_minimum=6)])
def test_a_large_chains_buy_earns_what_its_stores_own_plans_do(monkeypatch, rules):
    problem = ChainProblem(shoe_chain(3, styles=25), 20, rules=rules, leftover_value=0.2)
    alone = allocate(problem).units
    monkeypatch.setattr(allocation_module, "MOST_STORES_PLANNED_ALONE", 0)
    monkeypatch.setattr(network, "_SMALL_CELLS", 0)
    ours, theirs = (
        sum(evaluate(problem.at_store(m), units[m], seasons=2_000).profit for m in range(3))
        for units in (allocate(problem).units, alone)
    )
    assert ours >= 0.995 * theirs > 0


@given(st.integers(0, 10**6))
def test_the_chain_sees_the_same_demand_and_takings_as_the_single_store(seed):
    problem = random_chain(seed, 1, 3, 4, supply=False, strength=1e-7)
    store, units = problem.at_store(0), np.random.default_rng(seed).poisson(1, (3, 4))
    demand = store.visitors * choice_probabilities(store.market, store.market.made)
    assert full_range_demand(problem)[0] == pytest.approx(demand)
    tasks = Tasks()
    chain = Network.of(problem, tasks)
    appraisal = Appraisal.of(chain, Placement(units[None]), tasks)
    block = chain.block(chain.parts[0], appraisal.cannibalisation, NO_PACKS)
    closed = block.resources._replace(high=np.zeros(block.resources.ids.size))
    earned = fill(block.rows, closed, units[chain.style], np.zeros(len(closed.high)))[0]
    takings = earned.sum() + chain.unit_cost[chain.style] @ units[chain.style].sum(axis=1)
    assert takings == pytest.approx(appraisal.values[0].takings, rel=1e-4)


@pytest.mark.parametrize("seed", [*range(12), 23, 255, 288, 749, 789, 29, 176, 199])
@pytest.mark.parametrize("large", [False, True])
def test_the_search_that_real_chains_get_is_within_half_a_percent_of_brute_force(seed, large):
    """In 23 and 255 a budget meets the supply, and in 749 and 789 the first pack strands most of it.

    The last three are explained below.
    """
    problem = tiny_supply(seed)
    brute = BruteForce(problem, deepest=4)
    with real_search(large=large):
        if brute.best() == -np.inf:
            with pytest.raises(InputError, match=r"conflict|No allocation"):
                allocate(problem)
        else:
            assert brute.profit_of(allocate(problem)) == pytest.approx(brute.best(), rel=0.005)


@pytest.mark.parametrize(
    ("seed", "at_least"),
    [(176, 0.995), (199, 0.995), (29, 1.15)],
    ids=["a unit is taken back", "a size sells to its neighbours' shoppers", "cartons strand a size"],
)
@pytest.mark.parametrize("large", [False, True])
def test_twenty_copies_of_a_tiny_chain_earn_twenty_times_its_optimum(seed, at_least, large):
    """Copies can earn more, by pooling odd units into cartons."""
    tiny, copies = tiny_supply(seed), 20
    tiny = replace(tiny, supply=tiny.available, holdback=0.0)
    stores = [replace(store, name=f"{store.name} {i}") for i in range(copies) for store in tiny.stores]
    chain = replace(
        tiny,
        market=replace(tiny.market, stores=stores),
        supply=copies * tiny.supply,
        on_hand=np.tile(tiny.stock, (copies, 1, 1)),
    )
    with real_search(large=large):
        allocation = allocate(chain)
    assert_keeps_everything(allocation)
    brute = BruteForce(tiny, deepest=4)
    assert brute.profit_of(allocation, copies) >= at_least * copies * brute.best()


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), units=st.sampled_from([1, 3, 200]))
def test_an_exchange_keeps_the_totals_and_gains_what_it_says(seed, units):
    problem = random_chain(seed, 12, 1, 5, supply=True, units=units, strength=0.01)
    tasks = Tasks()
    chain = Network.of(problem, tasks)
    for part in chain.parts:
        block = chain.block(part, first_cannibalisation(chain, tasks), NO_PACKS)
        runs, high = np.zeros((len(part), 5), np.int64), block.resources.high
        filled = fill(block.rows, block.resources, runs, np.zeros(len(high)))
        totals, earned = runs.sum(axis=0), filled.earned.copy()
        exchange(block.rows, runs, earned, filled.last_gain)
        assert runs.min() >= 0 and (runs.sum(axis=0) == totals).all()
        assert earned.sum() >= filled.earned.sum()
        assert fill(block.rows, block.resources, runs, high.copy()).earned == pytest.approx(earned)
