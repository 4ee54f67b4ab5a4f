import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylesize.choice import choice_probabilities
from stylesize.messages import InputError
from stylesize.model import Period, Store
from stylesize.planning import Rules
from stylesize.ui.shell.links import link_of, scenario_of
from stylesize.whatif import (
    AddedSize,
    Changes,
    NewStyle,
    Pricing,
    Scenario,
    fitting_place,
    parse_ratio,
    plan_by_ratio,
    split_by_sales,
)
from stylesize.workflows import set_up
from testkit.markets import market_of, markets_with_shelves
from testkit.notes import figures
from tests.shops import small_workspace

MARKET = market_of([0.1, 0.2], [0.2, 0.5, 0.3], stores=(Store("North", 200, (0.4, 0.5, 0.1), 2.0),))


def weekly_demand(market):
    return market.weekly_visitors * choice_probabilities(market, market.made)


def test_traffic_scales_the_chain_and_every_store():
    busier = Changes(traffic=1.5).applied_to(MARKET, 4)
    assert (busier.weekly_visitors, busier.stores[0].weekly_visitors) == (150, 300)


def test_weeks_of_the_season_by_hand():
    season = (Period("a", 1, 9, 9), Period("b", 2, 2.0, 0.5), Period("c", 1, 1.0, 3.0))
    market = replace(MARKET, season=season)
    inside, past = (Changes(first_period="b").applied_to(market, weeks) for weeks in (1, 5))
    assert (inside.weekly_visitors, inside.attraction[0]) == pytest.approx((200, 0.05))
    # Visits are 4, 1 and 2 average weeks' worth, at selling rates 0.5, 3 and 1.
    assert (past.weekly_visitors, past.attraction[0]) == pytest.approx((100 * 7 / 5, 0.1 * 7 / 7))
    assert [(note.kind, figures(note.text)) for note in past.notes] == [("assumption", [2])]


def test_a_size_added_between_two_takes_its_shoppers_from_them():
    wider = Changes(added_sizes=(AddedSize("6.5", "6", 0.14),)).applied_to(MARKET, 4)
    assert wider.sizes == ("6", "6.5", "7", "8")
    assert wider.size_shares == pytest.approx([0.16, 0.14, 0.4, 0.3])
    assert weekly_demand(wider).sum() == pytest.approx(weekly_demand(MARKET).sum())


@pytest.mark.parametrize(("after", "old"), [(None, slice(1, 4)), ("8", slice(0, 3))])
def test_a_size_added_at_an_end_leaves_the_demand_for_the_others(after, old):
    wider = Changes(added_sizes=(AddedSize("new", after, 0.1),)).applied_to(MARKET, 4)
    assert weekly_demand(wider)[:, old] == pytest.approx(weekly_demand(MARKET))
    assert wider.size_shares[wider.sizes.index("new")] == pytest.approx(0.1)


@pytest.mark.parametrize(("label", "after"), [("5.5", None), ("7.5", "7"), ("9", "8")])
def test_an_added_size_goes_where_it_fits(label, after):
    assert fitting_place(MARKET.sizes, label) == after


@pytest.mark.parametrize("label", ["7", "7.0", "Roomy", ""])
def test_an_added_size_is_not_placed_by_a_guess(label):
    with pytest.raises(InputError):
        fitting_place(MARKET.sizes, label)


def test_a_dropped_size_keeps_its_shoppers():
    narrower = Changes(dropped_sizes=("8",)).applied_to(MARKET, 4)
    assert narrower.size_shares.tolist() == [0.2, 0.5, 0.3]
    assert weekly_demand(narrower)[:, 2].sum() == 0
    assert weekly_demand(narrower)[:, 1].sum() > weekly_demand(MARKET)[:, 1].sum()


def test_an_own_curve_keeps_each_stores_difference_from_the_chain():
    changed = Changes(size_curve={"6": 1, "7": 1, "8": 3}).applied_to(MARKET, 4)
    assert changed.size_shares == pytest.approx([0.2, 0.2, 0.6])
    assert changed.stores[0].size_shares == pytest.approx([0.5, 0.25, 0.25])


def test_a_new_style_and_new_prices():
    changes = Changes(new_styles=(NewStyle("N", "B", 0.5, 70, 30),), price_factor=1.1, costs={"A": 10})
    changed = changes.applied_to(MARKET, 4)
    assert changed.attraction == pytest.approx([0.1, 0.2, 0.1])
    assert changed.price == pytest.approx([110, 110, 70])
    assert changed.cost == pytest.approx([10, 40, 30])


@pytest.mark.parametrize(
    "changes",
    [
        Changes(dropped_sizes=("12",)),
        Changes(new_styles=(NewStyle("A", "B", 1, 1, 1),)),
        Changes(added_sizes=(AddedSize("7.5", "7", 0.9),)),
        Changes(size_curve={"6": 0}),
        Changes(first_period="never"),
    ],
)
def test_a_what_if_that_does_not_fit_is_refused(changes):
    with pytest.raises(InputError):
        changes.applied_to(MARKET, 4)


def test_missing_money_is_asked_for_or_shown_as_assumed():
    market = market_of([1, 1, 1], [1], price=[110, 110, math.nan], cost=[40, math.nan, math.nan])
    with pytest.raises(InputError, match=r"no cost for 'B'.*markup"):
        Pricing().ready_to_plan(market)
    ready = Pricing(markup=1.2).ready_to_plan(market)
    assert (ready.styles, ready.cost.tolist()) == (("A", "B"), pytest.approx([40, 50]))
    assert [note.kind for note in ready.notes] == ["assumption", "warning"]
    with pytest.raises(InputError, match="no price"):
        Pricing(markup=1.2).ready_to_plan(market_of([1], [1], price=math.nan))


def test_split_by_sales_by_hand():
    market = replace(MARKET, made=[[1, 1, 1], [0, 1, 1]])
    split = split_by_sales(market, np.array([[10, 0, 0], [0, 0, 3]]), np.array([0.1, 0.6, 0.3]))
    assert split.tolist() == [[1, 6, 3], [0, 2, 1]]


def test_split_by_sales_tops_up_the_sizes_that_fall_short():
    on_hand, order = np.array([[0, 6, 0], [0, 0, 0]]), np.array([[0, 0, 4], [0, 0, 0]])
    assert split_by_sales(MARKET, order, np.array([0.1, 0.6, 0.3]), on_hand)[0].tolist() == [1, 0, 3]


@given(markets_with_shelves(), st.integers(0, 50))
def test_split_by_sales_keeps_each_styles_units_in_sizes_that_are_made(case, depth):
    market, made = case
    units = made * depth
    split = split_by_sales(replace(market, made=made), units, np.eye(len(market.sizes))[0])
    assert (split.sum(axis=1) == units.sum(axis=1)).all()
    assert not split[~made].any()


@pytest.mark.parametrize("text", ["1-2-2-1", "1:2:2:1", " 1 2 2 1 ", "1, 2, 2, 1", "1–2–2–1", "1/2/2/1"])
def test_ratios_as_people_type_them(text):
    assert parse_ratio(text, 4) == (1, 2, 2, 1)


@pytest.mark.parametrize("text", ["", "0-0", "1.5-2", "-1-2", "S-M", "1-1-1-1-1"])
def test_what_is_not_a_ratio_is_refused(text):
    with pytest.raises(InputError):
        parse_ratio(text, 4)


def test_a_ratio_as_a_split_and_as_whole_packs():
    units = np.array([[7, 0, 0], [1, 0, 0]])
    assert plan_by_ratio(MARKET, units, (2, 1), "7", whole_packs=False).tolist() == [[0, 5, 2], [0, 1, 0]]
    assert plan_by_ratio(MARKET, units, (2, 1), "7", whole_packs=True).tolist() == [[0, 4, 2], [0, 0, 0]]


def test_a_scenario_becomes_one_stores_top_up():
    workspace = small_workspace()
    (fit,), (history,) = workspace.fit.ranges, workspace.history.ranges
    store = fit.market.stores[2]
    scenario = Scenario(fit.name, store.name, weeks=8, beta=0.6, top_up=True, changes=Changes(traffic=2))
    problem = set_up(fit, Pricing(), scenario, workspace.history.owned).problem
    counted_here = history.on_hand.store == history.stores.index(store.name)
    assert problem.visitors == pytest.approx(16 * store.weekly_visitors, rel=0.05)  # its latest traffic
    assert problem.market.beta == 0.6
    assert problem.on_hand.sum() == history.on_hand.units[counted_here].sum() > 0


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario("Boots"),
        Scenario("A&B =?", "007", 30, 0.0, 0.55, "ip"),
        Scenario("Boots", beta=1 / 3, rules=Rules(budget=5), own_plan={}, changes=Changes(traffic=2)),
    ],
)
def test_a_link_restores_its_scenario(scenario):
    kept = {}
    link = link_of(scenario, lambda rest: kept.setdefault(rest.digest, rest).digest)
    assert scenario_of(link, "another", kept.__getitem__) == scenario
