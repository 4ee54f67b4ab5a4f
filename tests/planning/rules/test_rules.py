import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.messages import InputError
from stylesize.planning import (
    Problem,
    Rules,
    broken_rules,
    make_plan,
    make_plans,
    rules_from_json,
    rules_to_json,
)
from stylesize.planning.search.highs import Effort, solve_program
from testkit.brute_force import may_order, program_objective, random_market, random_rules
from testkit.markets import market_of
from testkit.notes import figures, names
from testkit.planning_markets import category

MARKET = market_of([0.01, 0.02, 0.01], [0.3, 0.4, 0.3])
SAMPLE = Path(__file__).parents[2] / "samples" / "rules-1.json"


def random_problem(seed):
    rng = np.random.default_rng(seed)
    styles, sizes, units = rng.integers(1, 14), rng.integers(1, 8), rng.choice([1, 2, 5, 500])
    market = random_market(rng, styles, sizes, strength=rng.choice([0.001, 0.01]))
    visitors = units * styles * sizes / max(market.attraction.sum(), 1e-3)
    return Problem(
        market, visitors, leftover_value=rng.choice([0, 0.6]), rules=random_rules(rng, market, units)
    )


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_every_plan_keeps_every_rule_or_none_can(seed):
    problem = random_problem(seed)
    try:
        plans = make_plans(problem, ["recommended", "ip", "ip-fractional"])
    except InputError as error:
        assert "conflict" in str(error)
        assert solve_program(problem, whole_sales=False, effort=Effort(nodes=50)).status == "infeasible"
        return
    for plan in plans.values():
        assert broken_rules(problem, plan.units) == ()


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_search_and_the_messages_read_the_rules_alike(seed):
    rng = np.random.default_rng(seed)
    market = random_market(rng, 2, 3)
    problem = Problem(market, 10, rules=random_rules(rng, market, 2, chance=0.2))
    for order in rng.choice([0, 0, 1, 2, 3], (10, 2, 3)):
        assert bool(problem.limits.breach(order)) != may_order(problem, order)


@pytest.mark.parametrize(
    ("rules", "kept", "topic", "quoted"),
    [
        (Rules(budget=239), Rules(budget=240), "budget", [240, 239]),
        (Rules(capacity=6, on_hand={("C", "6"): 1}), Rules(capacity=6), "capacity", [7, 6]),
        (Rules(fixed_buy=7), Rules(fixed_buy=6), "fixed buy", [6, 7]),
        (Rules(style_capacity=4), Rules(style_capacity={"B": 1}), "capacity", ["A"]),
        (Rules(size_capacity={"6": 2}), Rules(size_capacity=3), "capacity", ["6"]),
        (Rules(core_sizes=("7",)), Rules(core_sizes=("7",), on_hand={("B", "7"): 1}), "core", ["B"]),
        (
            Rules(size_minimum=2),
            Rules(size_minimum=2, on_hand={("B", "6"): 1, ("C", "6"): 1}),
            "minimum",
            [2, "B 6"],
        ),
        (Rules(style_minimum=2), Rules(style_minimum=2, on_hand={("B", "8"): 1}), "minimum", [2, "B"]),
        (Rules(order_multiple=2), Rules(), "multiple", [2, "A 7", "B 6"]),
        (Rules(locked={("A", "6"): 0}), Rules(locked={("A", "6"): 2}), "locked", ["A 6"]),
        (Rules(forced_styles=("C",)), Rules(forced_styles=("C",), on_hand={("C", "6"): 1}), "forced", ["C"]),
        (Rules(dropped_styles=("B",)), Rules(dropped_styles=("C",)), "dropped", ["B"]),
    ],
)
def test_each_rule_by_hand(rules, kept, topic, quoted):
    order = [[2, 3, 0], [1, 0, 0], [0, 0, 0]]
    (breach,) = broken_rules(Problem(MARKET, 100, rules=rules), order)
    assert topic in breach
    assert [*figures(breach), *names(breach)] == quoted
    assert broken_rules(Problem(MARKET, 100, rules=kept), order) == ()


def test_a_size_not_made_is_never_ordered():
    problem = Problem(replace(MARKET, made=np.tile([True, False, True], (3, 1))), 2_000)
    assert "not made" in broken_rules(problem, np.ones((3, 3)))[0]
    assert not any(plan.units[:, 1].any() for plan in make_plans(problem).values())


def test_formulas_say_which_rules_they_break():
    plan = make_plan(Problem(MARKET, 2_000, rules=Rules(capacity=10)), "fluid")
    (note,) = plan.notes
    assert (note.kind, figures(note.text)) == ("warning", [plan.units.sum(), 10])


def test_rules_that_do_not_bind_change_nothing():
    problem = Problem(category(12), 48_000)
    slack = replace(problem, rules=Rules(budget=1e6, capacity=10**4, style_capacity=50))
    assert (make_plan(problem).units == make_plan(slack).units).all()


def test_a_store_over_capacity_orders_nothing():
    assert not make_plan(Problem(MARKET, 2_000, rules=Rules(capacity=3, on_hand={("A", "6"): 9}))).units.any()


@pytest.mark.parametrize("policy", ["recommended", "ip"])
def test_room_for_one_style_above_its_minimum_is_used(policy):
    problem = Problem(category(12).with_beta(1), 200_000, rules=Rules(capacity=10, style_minimum=8))
    assert make_plan(problem, policy).units.sum() == 10


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"fixed_buy": 7, "order_multiple": 2}, ["fixed buy", "order multiple"]),
        ({"fixed_buy": 30, "capacity": 20}, ["total capacity", "fixed buy"]),
        ({"forced_styles": ("A",), "dropped_styles": ("A",)}, ["forced styles", "dropped styles"]),
        (
            {"forced_styles": ("A",), "style_minimum": 9, "budget": 300},
            ["budget", "minimum per style", "forced"],
        ),
        ({"locked": {("A", "8"): 1}}, ["locked cells", "made in"]),
    ],
)
def test_a_conflict_names_its_rules_and_no_other(rules, named):
    market = replace(MARKET, made=np.arange(9).reshape(3, 3) != 2)
    with pytest.raises(InputError, match="conflict") as caught:
        make_plan(Problem(market, 2_000, rules=Rules(size_capacity=99, **rules)))
    assert all(name in str(caught.value) for name in named)
    assert str(caught.value).count(";") == len(named) - 1


def with_a_cheap_loser():
    """C costs more than its price, and less than any other style."""
    return replace(MARKET, price=[100, 90, 15], cost=[40, 35, 20])


@pytest.mark.parametrize("policy", ["recommended", "ip", "ip-fractional"])
def test_a_fixed_buy_takes_a_style_that_costs_more_than_its_price_last_and_says_so(policy):
    problem = Problem(with_a_cheap_loser(), 2_000, rules=Rules(fixed_buy=600))
    plan = make_plan(problem, policy)
    assert plan.units.sum() == 600 and not plan.units[2].any()
    (note,) = plan.notes
    assert (note.kind, names(note.text), figures(note.text)) == ("warning", ["B"], [plan.units[1].sum(), 38])
    problem = replace(problem, rules=Rules(fixed_buy=100, style_capacity=45))
    plan = make_plan(problem, policy)
    assert plan.units.sum(axis=1).tolist() == [45, 45, 10]
    note = plan.notes[0]
    assert (note.kind, names(note.text), figures(note.text)) == ("warning", ["C"], [100, 10])
    if plan.solver:
        assert plan.solver.objective == pytest.approx(program_objective(problem, plan.units, policy == "ip"))


def test_a_fixed_buy_too_large_for_the_styles_with_demand_names_them():
    market = replace(MARKET, attraction=[0.01, 0, 0])
    with pytest.raises(InputError, match=r"capacity per style.*fixed buy") as caught:
        make_plan(Problem(market, 100, rules=Rules(fixed_buy=10, style_capacity=5)))
    assert figures(str(caught.value)) == [5, 10, 1, 3]


@pytest.mark.parametrize("name", ["on_hand", "locked", "style_capacity", "size_capacity"])
def test_rules_cannot_be_changed_in_place(name):
    given = {"on_hand": {("A", "6"): 1}, "locked": {}, "style_capacity": {"A": 1}, "size_capacity": {"6": 1}}
    rules = pickle.loads(pickle.dumps(Rules(**given)))
    assert hash(rules) == hash(Rules(**given))
    for cells in (getattr(rules, name), Problem(MARKET, 1).rules.on_hand):
        with pytest.raises(TypeError, match="cannot be changed"):
            cells["A", "7"] = 5
        with pytest.raises(TypeError, match="cannot be changed"):
            cells.update({})


def test_the_format_1_sample_opens_and_is_kept():
    rules = rules_from_json(SAMPLE.read_bytes(), "rules.json")
    assert (rules.on_hand, rules.style_capacity, rules.budget) == ({("A", "7"): 2}, {"A": 20}, 2500)
    assert len(rules.describe()) == 13
    units = make_plan(Problem(MARKET, 1_000, rules=rules)).units
    assert (units.sum(), units[1, 2], units[2].sum()) == (24, 4, 0)


@given(st.integers(0, 10**6))
def test_rules_survive_a_file(seed):
    problem = random_problem(seed)
    again = rules_from_json(rules_to_json(problem.rules), "rules.json")
    assert again == problem.rules
    assert replace(problem, rules=again).digest == problem.digest


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('"budgte": 5', "budgte is not a known key"),
        ('"budget": -5', "budget is -5"),
        ('"order_multiple": 0', "order multiple is 0"),
        ('"size_capacity": {"6": 1.5}', "size_capacity.6 is 1.5"),
        ('"locked": [{"style": "A", "size": 6, "units": 1}]', r"locked\[0\].size"),
        ('"on_hand": [' + ",".join(['{"style": "A", "size": "6", "units": 1}'] * 2) + "]", "second time"),
    ],
)
def test_a_bad_rules_file_names_the_place(content, words):
    with pytest.raises(InputError, match=f"r.json: .*{words}"):
        rules_from_json(f'{{"format": 1, {content}}}'.encode(), "r.json")


def test_names_must_be_the_ranges_own():
    rules = Rules(on_hand={("A", "6"): 1, ("Z", "6"): 2}, core_sizes=("7", "XL"))
    with pytest.raises(InputError, match="stock on hand: size range 'Boots' has no style 'Z'"):
        Problem(MARKET, 100, rules=rules)
    assert rules.only_for(MARKET) == Rules(on_hand={("A", "6"): 1}, core_sizes=("7",))


@pytest.mark.parametrize(
    ("visitors", "leftover_value"), [(-1, 0), (math.nan, 0), (1e13, 0), (5, 1), (5, -0.1)]
)
def test_a_bad_problem_is_refused(visitors, leftover_value):
    with pytest.raises(InputError, match="Give"):
        Problem(MARKET, visitors, leftover_value=leftover_value)
