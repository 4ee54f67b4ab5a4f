"""What-ifs on the chain's order, against sums worked by hand."""

import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from stylesize import fit
from stylesize.api.inputs import Assumptions
from stylesize.chain.buying import BuyTerms
from stylesize.forecasting import Adjustments, Promotion, stopped_styles
from stylesize.intervals import Interval
from stylesize.inventory import WAREHOUSE
from stylesize.messages import InputError
from stylesize.model import Market, Model
from stylesize.product_facts import ProductFacts, SupplierMinimum
from stylesize.reading.buy_list import ListedStyle
from stylesize.reports.buy.what_if import term_settings, what_differs, what_if_finding
from stylesize.whatif import OrderWhatIf, RangeSize, Scenario, WhatIf
from stylesize.workflows import Basis, buy
from stylesize.workflows.order_what_if import OrderFigures, try_what_if, with_what_if
from stylesize.workspace import SavedScenario
from stylesize.workspace.contents import KEPT_ORDER, SavedRun
from stylesize.workspace.kept_orders import KeptOrder, Setting, kept_order
from testkit.notes import figures
from tests.forecasting.chains import history_of, steady

# One size, wanted 10 times a week, at a price of 50 and a cost of 20.
CAPS = Basis(Model((Market("Caps", ("One",), [1.0], 0.0, 1010.0, ("Cap",), [0.01], [50.0], [20.0]),)))


def profit(units, demand, price=50, cost=20, leftover_value=0.25):
    sold = poisson.sf(np.arange(units), demand).sum()
    return price * sold + leftover_value * cost * (units - sold) - cost * units


@cache
def tees():
    return Basis(fit(history_of(steady(weeks=8, stores=2, styles=3))).model)


def tried(basis, terms=None, **asked):
    return try_what_if(basis, buy(basis, terms or BuyTerms(12, leftover_value=0.25)), OrderWhatIf(**asked))


@pytest.mark.parametrize(
    ("asked", "world"),
    [
        ({"weeks_late": 3}, {"demand": 90}),
        ({"demand": 0.8}, {"demand": 96}),
        ({"cost": 1.5}, {"demand": 120, "cost": 30}),
        ({"demand": 1.5, "weeks_late": 6, "cost": 0.5}, {"demand": 90, "cost": 10}),
    ],
)
def test_both_answers_are_the_newsvendors(asked, world):
    found = tried(CAPS, **asked)
    best = max(range(200), key=lambda units: profit(units, **world))
    assert found.same_order.units == found.before.totals.units
    assert found.same_order.added_profit.mean == pytest.approx(profit(found.same_order.units, **world))
    assert found.instead.figures.units == best
    assert found.instead.figures.added_profit.mean == pytest.approx(profit(best, **world))


def test_units_that_are_bought_sell_even_when_marked_down_below_cost():
    found = tried(CAPS, markdown=0.7)
    assert found.same_order.added_profit.mean == pytest.approx((15 - 20) * found.same_order.units, rel=0.01)
    assert found.instead.figures.units == 0


def test_a_cut_in_the_budget_changes_the_order_and_says_what_that_costs():
    found = tried(CAPS, budget=0.9)
    planned, fewer = found.before.totals.units, int(0.9 * found.before.totals.units)
    assert found.instead.figures.units == fewer
    finding, given_up = what_if_finding(found), profit(planned, 120) - profit(fewer, 120)
    assert figures(finding.answer)[:4] == [-10, fewer, 20 * fewer, round(given_up)]
    assert figures(finding.detail) == [round(0.1 * 20 * planned)]


def test_an_order_that_earns_less_than_the_same_names_the_term_that_holds_it_back():
    terms = BuyTerms(12, leftover_value=0.25, least_sell_through=0.99)
    assert "sell-through" in what_if_finding(tried(CAPS, terms, demand=0.95)).detail
    detail = what_if_finding(tried(CAPS, terms, demand=1.5, budget=0.5)).detail
    assert "keep to the budget" in detail and "sell-through" not in detail


def test_a_late_delivery_ends_when_it_was_to_whatever_gave_the_lead_time():
    model = replace(tees().model, products={"T0": ProductFacts(lead_weeks=5)})
    listed = (ListedStyle("T1", lead_weeks="7", cost=10),)
    said = {"Tees": WhatIf(ahead=Adjustments(total=1200))}
    terms = BuyTerms(12, lead_weeks=2, listed=listed, and_reorders=True)
    basis = Basis(model, what_ifs=said)
    found = tried(basis, terms, weeks_late=3, cost=2)
    in_full = buy(*with_what_if(basis, found.before, found.what_if))
    before, after = (each.styles.set_index("style").sort_index() for each in (found.before, in_full))
    assert list(after["lead_weeks"]) == [8, 10, 5] and found.instead.terms.weeks == 9
    assert list(after["forecast"]) == pytest.approx(list(before["forecast"] * 9 / 12), rel=0.03)
    assert found.same_order.cost == pytest.approx(2 * found.before.totals.cost)
    with pytest.raises(InputError, match="misses all 12 weeks"):
        tried(CAPS, weeks_late=12)


def test_a_dropped_size_leaves_the_order_and_its_shoppers_lift_the_next_but_packs_keep_it():
    model = replace(tees().model, products={"T2": ProductFacts(size_ratio=(1, 2, 1))})
    market = replace(model.ranges[0], lanes=(0, 0, 0))
    found = tried(Basis(replace(model, ranges=(market,))), dropped=(RangeSize("Tees", "L"),))
    before, after = (
        each.purchase_order.set_index(["style", "size"])["units"] for each in (found.before, found.instead)
    )
    assert found.same_order.units == before.sum() - before["T0", "L"] - before["T1", "L"]
    assert ("T0", "L") not in after and after["T0", "M"] > before["T0", "M"]
    assert after["T2", "L"] == before["T2", "L"] and "'T2'" in found.notes[0].text


@cache
def varied_chain():
    """Styles of four lead times and two suppliers. Some have stock, and T4 has stopped."""
    demand = steady(weeks=12, stores=3, styles=5)
    demand[4:, :, 4] = 0
    model = fit(history_of(demand)).model
    assert stopped_styles(model.ranges[0].forecast) == ["T4"]
    products = {
        "T0": ProductFacts(lead_weeks=1, supplier="Acme", case_pack=6),
        "T1": ProductFacts(lead_weeks=3, supplier="Acme", minimum=40),
        "T2": ProductFacts(size_ratio=(1, 2, 1)),
        "T4": ProductFacts(lead_weeks=5),
    }
    stock = pd.DataFrame({"style": ["T1", "T3"], "size": ["M", "L"], "units": [90, 40]})
    basis = Assumptions().basis(replace(model, products=products), {WAREHOUSE: stock})
    return replace(basis, supplier_minimums={"Acme": SupplierMinimum(300)})


def random_what_ifs(rng, count):
    """The first moves half of the levers. Then one is moved or put back at a time, as a planner would."""
    levers = {"demand": 0.6, "markdown": 0.3, "cost": 1.3, "budget": 0.7, "beta": 0.6, "weeks_late": 2}
    levers["dropped"] = (RangeSize("Tees", "L"),)
    moved = {name for name in levers if rng.random() < 0.5}
    for name in rng.permutation(list(levers))[:count]:
        yield OrderWhatIf(**{each: levers[each] for each in moved})
        moved ^= {str(name)}


@pytest.mark.parametrize("seed", range(6))
def test_after_any_earlier_what_ifs_the_answer_is_that_of_a_full_buy_with_the_change(seed):
    rng, basis, forecasts = np.random.default_rng(seed), varied_chain(), None
    terms = BuyTerms(
        8,
        lead_weeks=seed % 3,
        leftover_value=0.5,
        least_sell_through=rng.choice([0, 0.7, 0.9]),
        multiple=1 + (seed == 4),
        stocking=("pooled", "pushed", "refilled")[seed // 2],
        listed=(ListedStyle("New", "T0"),) if seed % 2 else (),
        and_reorders=True,
    )
    before = buy(basis, terms)
    for what_if in random_what_ifs(rng, 4):
        found = try_what_if(basis, before, what_if, forecasts=forecasts)
        in_full, forecasts = buy(*with_what_if(basis, before, what_if)), found.forecasts
        assert all_figures(found.instead.figures) == pytest.approx(all_figures(OrderFigures.of(in_full)))
        ours, theirs = (
            each.purchase_order.sort_values(["style", "size"], ignore_index=True)
            for each in (found.instead, in_full)
        )
        pd.testing.assert_frame_equal(ours, theirs)


def all_figures(order):
    profit = order.added_profit
    return order.units, order.cost, order.styles, order.units_sold, profit.mean, profit.low, profit.high


def test_forecasts_are_used_again_until_a_lever_moves_them():
    basis = varied_chain()
    first = tried(basis, demand=0.8)
    earlier = pickle.loads(pickle.dumps(first.forecasts))

    def made_afresh(**asked):
        found = try_what_if(basis, first.before, OrderWhatIf(**asked), forecasts=earlier)
        return len({*found.forecasts.values()} - {*earlier.values()})

    assert made_afresh(demand=1.2, cost=1.1, budget=0.5) == 0
    assert made_afresh(markdown=0.1) == len(earlier) == 4  # three lead times, and T1's stock during one


@pytest.mark.parametrize("seed", range(4))
def test_an_order_revalues_to_itself_and_the_order_instead_earns_no_less_than_the_same(seed):
    rng = np.random.default_rng(seed)
    terms = BuyTerms(8, lead_weeks=seed, leftover_value=0.5, stocking=("pooled", "pushed")[seed % 2])
    asked = {"demand": rng.uniform(0.5, 2), "markdown": rng.uniform(0, 0.5), "beta": rng.random()}
    found = tried(tees(), terms, weeks_late=int(rng.integers(4)), **asked)
    assert found.instead.figures.added_profit.mean >= found.same_order.added_profit.mean
    unchanged = tried(tees(), terms, beta=tees().ranges[0].beta)
    assert all_figures(unchanged.same_order) == pytest.approx(all_figures(OrderFigures.of(found.before)))


def test_a_style_with_no_demand_left_in_the_late_weeks_is_still_paid_for():
    below_cost = Promotion(styles=("T0",), first_week=3, markdown=0.9)
    basis = replace(tees(), what_ifs={"Tees": WhatIf(ahead=Adjustments(promotions=(below_cost,)))})
    found = tried(basis, weeks_late=4)
    assert "T0" in set(found.before.purchase_order["style"]) - set(found.instead.purchase_order["style"])
    assert found.same_order.cost == pytest.approx(found.before.totals.cost)


def test_every_term_that_differs_is_named_even_where_two_read_alike():
    first = BuyTerms(12, budget=1000, listed=(ListedStyle("A"),))
    second = BuyTerms(12.0, budget=900, multiple=2, listed=(ListedStyle("B"),))
    table = what_differs({"First": term_settings(first, "EUR"), "Second": term_settings(second, "EUR")})
    assert {title: list(row) for title, row in table.iterrows()} == {
        "Budget": ["€1,000", "€900"],
        "Multiple": ["1", "2"],
        "Buy list": ["1 line (A)", "1 line (B)"],
    }


def test_the_order_that_a_scenario_kept_opens():
    content = (Path(__file__).parents[1] / "samples" / "kept-order-1.json.gz").read_bytes()
    what_if = OrderWhatIf(weeks_late=2, dropped=(RangeSize("Tees", "L"),))
    figures = OrderFigures(10, 200.0, 1, Interval(150.0, 90.0, 210.0), 7.5)
    saved = SavedScenario("Late", Scenario("Tees"), "", runs={KEPT_ORDER: SavedRun(content)})
    assert kept_order(saved) == KeptOrder(figures, "EUR", what_if, {"Budget": Setting("€200", "ab")})
    assert saved.runs_to_restore == {}
