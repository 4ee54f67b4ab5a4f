import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from stylesize.choice import choice_probabilities
from stylesize.messages import InputError
from stylesize.planning import Problem, Rules, make_plan, optimal_assortment, split_units
from stylesize.planning.formulas.stock_targets import poisson_quantile
from testkit.brute_force import random_market
from testkit.markets import market_of
from testkit.notes import figures


@pytest.mark.parametrize("seed", range(12))
def test_theorem_1_against_every_assortment_of_styles_and_sizes(seed):
    market = random_market(np.random.default_rng(seed), 3, 3, strength=3, odd=False)
    assortment = optimal_assortment(market)

    def earned(shelf):
        return assortment.margin @ choice_probabilities(market, np.reshape(shelf, (3, 3))).sum(axis=1)

    best = max(map(earned, itertools.product([0, 1], repeat=9)))
    assert earned(np.repeat(assortment.carried, 3)) == pytest.approx(best)
    assert assortment.profit_per_visitor == pytest.approx(best)


def test_the_assortment_says_why():
    market = market_of([1, 1, 1, 0], [1.0], price=[100, 60, 30, 200], cost=40)
    assortment = optimal_assortment(market)
    assert assortment.carried.tolist() == [True, False, False, False]
    assert assortment.threshold == 30
    assert [figures(reason) for reason in assortment.reasons] == [[60, 30], [20, 30], [], []]
    assert len(set(assortment.reasons)) == 4


# A is wanted by half the visitors alone, and by a third beside B, which Theorem 1 leaves out.
MARKET = market_of([1, 1], [0.25, 0.75], price=[100, 50], cost=40)


@pytest.mark.parametrize(
    ("policy", "units"),
    [
        ("fluid", [[3, 9], [0, 0]]),
        ("newsvendor", [[2, 6], [1, 4]]),  # Poisson(2) and (6), at 0.6 and at 0.2
        ("newsvendor-normal", [[3, 7], [1, 4]]),  # mean + 0.253 sd, mean - 0.842 sd, rounded up
    ],
)
def test_formulas_by_hand(policy, units):
    assert make_plan(Problem(MARKET, 24), policy).units.tolist() == units


def test_proposition_3_by_hand():
    epsilon = 0.5 * math.sqrt(0.0069078 / (1 - 2 * math.sqrt(math.e * 0.0069078) - 0.001))
    expected = [[math.ceil(1000 * (share + epsilon)) for share in (0.125, 0.375)], [0, 0]]
    assert make_plan(Problem(MARKET, 1000), "fluid-safety").units.tolist() == expected


def test_formulas_top_up_and_count_leftovers():
    plan = make_plan(Problem(MARKET, 24, rules=Rules(on_hand={("A", "6"): 5, ("A", "7"): 4})), "fluid")
    assert (plan.units[0].tolist(), plan.shelf[0].tolist()) == ([0, 5], [5, 9])
    deeper = make_plan(Problem(MARKET, 24, leftover_value=0.75), "newsvendor")
    assert deeper.units[0].tolist() == poisson.ppf(60 / 70, [2, 6]).tolist()


@given(st.floats(0.001, 1e7), st.floats(0.001, 0.9999))
def test_poisson_quantile_agrees_with_scipy(mean, chance):
    assert poisson_quantile(np.array([mean]), np.array([chance]))[0] == poisson.ppf(chance, mean)


@given(
    st.integers(0, 10**9), st.lists(st.floats(0.001, 100) | st.just(0), min_size=1, max_size=12).filter(any)
)
def test_split_units_add_up_and_stay_within_one_of_the_share(total, shares):
    units = split_units(total, shares)
    assert units.sum() == total
    assert (np.abs(units - total * np.array(shares) / sum(shares)) < 1).all()


def test_split_units_by_largest_remainder():
    assert split_units(7, [[1, 2], [2, 1]]).tolist() == [[1, 3], [2, 1]]
    with pytest.raises(InputError, match="not all 0"):
        split_units(3, [0, 0])
