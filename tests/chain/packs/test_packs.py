import numpy as np
import pytest

from stylesize.chain import ChainProblem, Packs, allocate
from stylesize.chain.packs import ways_to_ship
from stylesize.chain.packs.stranding import Stranding
from stylesize.planning import Rules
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


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("supply", [False, True])
def test_tiny_packs_match_brute_force(seed, supply):
    """With substitution the formula is approximate, and may take the second of two near-equal designs."""
    problem = random_chain(seed, *TINY_SHAPES[seed % 2], supply=supply, packs=True, rule_chance=0.1 * supply)
    brute, allocation = BruteForce(problem, deepest=4), allocate(problem)
    tolerance = 0.005 if problem.market.beta > 0.5 else 1e-9
    assert brute.profit_of(allocation) == pytest.approx(brute.best(), rel=tolerance)
    for option in allocation.packs.options:
        exact = brute.best_with(tuple(map(tuple, option.types.tolist())), problem.packs.handling_cost)
        assert option.profit.mean == pytest.approx(exact, abs=4 * option.profit.standard_error + 1e-9)


def test_designed_packs_find_the_stores_curves():
    """Three of one size to one of the other: the chain's curve fits neither store."""
    market = two_stores(curves=((0.75, 0.25), (0.25, 0.75)), visitors=(80, 80))
    packs = Packs(4, most_types=2, handling_cost=100, supplier_ratio=(1, 0))
    report = allocate(ChainProblem(market, 1, packs=packs)).packs
    assert sorted(report.types.tolist()) == [[1, 3], [3, 1]] and report.packed_share == 1
    _, chain_curve, supplier, loose = report.options
    assert (chain_curve.types.tolist(), supplier.types.tolist()) == ([[2, 2]], [[1, 0]])
    assert all(option.gain.amount < 0 and option.gain.is_clear for option in (chain_curve, supplier, loose))


@pytest.mark.parametrize("rules", [Rules(), Rules(fixed_buy=24)])
def test_designed_packs_beat_one_from_the_chain_curve_within_a_supply(rules, monkeypatch):
    monkeypatch.setattr(ways_to_ship, "_ROWS_FOR_LONG_SHOTS", 0)
    allocation = allocate(short_of_stock(shoe_chain(6), 24, rules=rules, packs=Packs(4, handling_cost=15)))
    assert_keeps_everything(allocation)
    report = allocation.packs
    assert report.options[1].gain.amount < 0 < report.cost_against_loose.amount
    assert report.packed_share > 0.5 and allocation.total.handling == 15 * report.loose.sum()


def test_packs_complement_each_other_to_use_up_a_supply():
    """No single pack of three can empty a warehouse that holds both sizes equally."""
    market = two_stores(curves=((0.55, 0.45), (0.55, 0.45)), visitors=(400, 400))
    packs = Packs(3, most_types=2, handling_cost=1_000)
    allocation = allocate(ChainProblem(market, 1, supply=[[90, 90]], packs=packs))
    assert (allocation.total.units, allocation.packs.packed_share) == (180, 1)


@pytest.mark.parametrize("seed", range(6))
def test_packs_designed_without_the_exact_routes_are_within_half_a_percent(seed):
    problem = random_chain(seed, *TINY_SHAPES[seed % 2], supply=True, packs=True)
    brute = BruteForce(problem, deepest=4)
    with real_search():
        assert brute.profit_of(allocate(problem)) == pytest.approx(brute.best(), rel=0.005)


@pytest.mark.parametrize("seed", [824, 1144, 1274, 1289, 1304, 1349, 1369, 2264, 2544])
def test_the_best_packs_are_found_where_one_carton_is_much_of_a_sizes_supply(seed):
    """In the last two, both types of the first design have to change."""
    problem = tiny_supply(seed)
    brute = BruteForce(problem, deepest=4)
    with real_search(large=seed % 2 == 0):
        assert brute.profit_of(allocate(problem)) == pytest.approx(brute.best(), rel=0.005)


def test_a_chain_too_large_for_long_shots_gets_packs_that_strand_nothing(monkeypatch):
    """Shoppers want both sizes alike, but a pack of one each would leave 40 of the second behind."""
    monkeypatch.setattr(ways_to_ship, "_ROWS_FOR_LONG_SHOTS", 0)
    monkeypatch.setattr(ways_to_ship, "_LIKELY_RIVALS", 0)
    market = two_stores(curves=((0.5, 0.5), (0.5, 0.5)), visitors=(400, 400))
    packs = Packs(4, most_types=1, handling_cost=1_000)
    allocation = allocate(ChainProblem(market, 1, supply=[[20, 60]], packs=packs))
    assert (allocation.packs.types.tolist(), allocation.total.units) == ([[1, 3]], 80)


def test_two_types_that_share_a_supply_swap_sizes(monkeypatch):
    """Replacing one type at a time ends at 17,300. The pair 001111100 and 110010011 earns 19,400."""
    monkeypatch.setattr(ways_to_ship, "_ROWS_FOR_LONG_SHOTS", 0)
    packs = Packs(5, most_types=2, handling_cost=100)
    assert allocate(short_of_stock(shoe_chain(5, styles=4), 40, packs=packs)).total.profit.mean > 19_000


@pytest.mark.parametrize(
    ("types", "lost"),
    [([], 96), ([[1, 1]], 6 * 5 + 2 * 3), ([[1, 1], [0, 2]], 2 * 3), ([[1, 3], [2, 0]], 5), ([[5, 1]], 96)],
)
def test_the_cost_of_stranded_units_by_hand(types, lost):
    stranding = Stranding(supply=np.array([[4, 10], [2, 0]]), loss=np.array([[10.0, 5], [3, 3]]))
    assert stranding.cost(np.array(types, int).reshape(-1, 2)) == pytest.approx(lost)
