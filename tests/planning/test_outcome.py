from dataclasses import replace

import numpy as np
import pytest

from stylesize.messages import InputError
from stylesize.planning import (
    IGNORING_SUBSTITUTION,
    Problem,
    Rules,
    cost_of_rules,
    evaluate,
    explain_cell,
    gain,
    substitution_study,
)
from testkit.brute_force import exact_profits
from testkit.markets import market_of
from testkit.notes import note_on
from testkit.planning_markets import category

MARKET = market_of([0.3, 0.2], [0.4, 0.6], beta=0.5, price=[100, 70])
PROBLEM = Problem(MARKET, 15, leftover_value=0.5, rules=Rules(on_hand={("A", "6"): 1}))
ORDER = np.array([[1, 2], [0, 1]])
NO_ORDER = np.zeros_like(ORDER)


def test_profit_matches_the_exact_recursion_and_its_parts():
    outcome = evaluate(PROBLEM, ORDER)
    assert abs(outcome.profit - exact_profits(PROBLEM)(ORDER)) < 3 * outcome.profit_standard_error < 2
    assert outcome.profit == pytest.approx(outcome.revenue + outcome.leftover_worth - outcome.cost)
    assert (outcome.cost, outcome.units, outcome.shelf_units, outcome.sizes_offered) == (160, 4, 5, 1.5)
    assert outcome.leftover_worth == pytest.approx(20 * outcome.leftovers)
    assert outcome.sell_through == pytest.approx(outcome.units_sold / 5)
    assert outcome.profit_range().low < outcome.profit < outcome.profit_range().high
    assert note_on("on hand", outcome.notes).kind == "assumption"


def test_an_empty_shelf_loses_every_shopper():
    outcome = evaluate(Problem(MARKET, 15), np.zeros((2, 2)))
    assert (outcome.profit, outcome.sell_through, outcome.sizes_offered) == (0, 0, 0)
    assert (outcome.lost_units, outcome.lost_revenue) == pytest.approx((5, 440), rel=0.01)


def test_standard_errors_match_the_spread_over_seeds():
    more = ORDER + np.eye(2, dtype=int)
    pairs = [
        [evaluate(PROBLEM, order, seed=seed, seasons=200) for order in (more, ORDER)] for seed in range(100)
    ]
    gains = [gain(*pair) for pair in pairs]
    assert np.std([base.profit for _, base in pairs]) == pytest.approx(
        pairs[0][1].profit_standard_error, rel=0.25
    )
    assert np.std([each.amount for each in gains]) == pytest.approx(gains[0].standard_error, rel=0.25)
    assert gains[0].standard_error < 0.6 * gain(pairs[0][0], pairs[1][1]).standard_error


def test_a_cells_story_against_the_exact_recursion():
    story, profit = explain_cell(PROBLEM, ORDER, "B", "7"), exact_profits(PROBLEM)
    unit = np.array([[0, 0], [0, 1]])
    for change, sign in ((story.one_more, 1), (story.one_fewer, -1)):
        assert abs(change.amount - profit(ORDER + sign * unit) + profit(ORDER)) < 4 * change.standard_error
    assert story.own_demand == pytest.approx(15 * 0.6 * 0.2 / 1.5, rel=0.02)
    assert story.last_unit_chance == story.sold
    assert 0 < story.sold_to_neighbours < story.neighbour_demand < 15 * 0.2 * 0.1 / 1.1
    assert explain_cell(PROBLEM, ORDER, "B", "6").one_fewer is None


def test_a_bad_plan_names_its_cell():
    with pytest.raises(InputError, match="-1 units of 'B' in size '6'"):
        evaluate(PROBLEM, [[0, 0], [-1, 0]])


def test_what_rules_cost():
    problem = Problem(category(12), 80_000)
    assert cost_of_rules(replace(problem, rules=Rules(capacity=10**4))).amount == 0
    cost = cost_of_rules(replace(problem, rules=Rules(capacity=20)))
    assert cost.is_clear
    assert cost.amount > 0


def test_substitution_matters_less_as_the_horizon_grows():
    steps = []
    points = substitution_study(
        Problem(category(8), 1),
        [32_000, 2e6],
        policies=["recommended"],
        progress=lambda *step: steps.append(step),
    )
    earned = {(p.visitors, p.policy): p.profit_per_visitor for p in points if p.beta == 1}
    short, long = (earned[v, IGNORING_SUBSTITUTION] / earned[v, "recommended"] for v in (32_000, 2e6))
    assert short < 0.9
    assert long > 0.99
    assert (len(points), steps) == (8, [(1, 2), (2, 2)])


def test_what_an_order_adds_to_the_stock_on_hand_against_the_exact_recursion():
    outcome, profit = evaluate(PROBLEM, ORDER), exact_profits(PROBLEM)
    assert outcome.added_profit == pytest.approx(profit(ORDER) - profit(NO_ORDER), abs=2)
    assert outcome.added_profit_range().low < outcome.added_profit < outcome.profit - 50
    nothing = evaluate(PROBLEM, NO_ORDER).added_profit_range()
    assert (nothing.low, nothing.high) == (0, 0)


def ends(interval):
    return interval.low, interval.high


def test_ranges_by_hand():
    """Poisson(4) is 2 at its 10% point and 7 at its 90% point."""
    outcome = evaluate(Problem(market_of([1.0], [1.0]), 8), [[10]])
    assert ends(outcome.units_sold_range()) == (2, 7)
    assert ends(outcome.revenue_range()) == (200, 700)
    assert ends(outcome.profit_range()) == ends(outcome.added_profit_range()) == (-200, 300)
    assert ends(outcome.sell_through_range()) == (0.2, 0.7)
    assert outcome.units_sold_range().mean == pytest.approx(4, abs=0.1)
