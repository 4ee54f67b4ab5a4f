"""Each style on its own terms, and a minimum for each supplier."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from stylesize.chain.buying import BuyTerms, CellUnits, RangeToBuy, make_buy
from stylesize.messages import InputError
from stylesize.product_facts import ProductFacts, SupplierMinimum
from stylesize.reading.buy_list import ListedStyle, pasted_buy_list
from testkit.notes import figures, names, note_on
from tests.chain.buying.buys import by_size, chain

SHARES = np.array([0.2, 0.5, 0.3])


def bought(market, products, minimums=None, warehouse=None, **terms):
    to_buy = RangeToBuy(
        market, market, products=products, supplier_minimums=minimums or {}, warehouse=warehouse
    )
    return make_buy([to_buy], BuyTerms(1, **terms), first_day="2025-03-03")


def profit_of(order, demand, price=100, cost=40):
    """With Poisson demand, no substitution and worthless leftovers."""
    sold = sum(poisson.sf(np.arange(units), mean).sum() for units, mean in zip(order, demand, strict=True))
    return price * sold - cost * sum(order)


@pytest.mark.parametrize("ratio", [(1, 2, 1), (3, 1, 1), (0, 1, 1)])
def test_a_ratio_is_bought_in_the_best_number_of_packs_and_costed_against_loose_units(ratio):
    buy, demand = bought(chain([40], SHARES), {"A": ProductFacts(size_ratio=ratio)}), 40 * SHARES
    best = max((packs * np.array(ratio) for packs in range(30)), key=lambda order: profit_of(order, demand))
    given_up = profit_of(poisson.ppf(0.6, demand), demand) - profit_of(best, demand)
    assert by_size(buy, "A") == best.tolist()
    assert [(each.term, each.profit) for each in buy.term_costs] == [
        ("fixed size ratios", pytest.approx(given_up, abs=1))
    ]
    assert buy.styles["ratio_cost"].item() == pytest.approx(given_up, abs=1)


def test_in_a_ratio_one_size_of_the_buyers_settles_the_others():
    market, products = chain([40], SHARES), {"A": ProductFacts(size_ratio=(1, 2, 1))}
    assert by_size(bought(market, products, overrides=(CellUnits("", "A", "7", 6),)), "A") == [3, 6, 3]
    with pytest.raises(InputError, match=r"1-2-1.* 7 of size '7'.* 6"):
        bought(market, products, overrides=(CellUnits("", "A", "7", 7),))
    with pytest.raises(InputError, match=r"multiple of 4.* 28 or 32"):
        bought(market, products, listed=(ListedStyle("A", units=30),))
    narrowed = bought(market, products, listed=(ListedStyle("A", sizes="6, 7"),))
    note = note_on("1-2-1", narrowed.notes)
    assert (note.kind, figures(note.text)[0], narrowed.styles["size_ratio"].item()) == ("warning", 2, "")


def test_terms_stand_in_for_missing_facts_or_override_them():
    market, products = chain([40, 40], SHARES), {"A": ProductFacts(lead_weeks=45 / 7, case_pack=7)}
    usual = bought(market, products, lead_weeks=2, carton_size=10)
    for_all = bought(
        market, products, lead_weeks=2, carton_size=10, overridden_facts=("lead_weeks", "case_pack")
    )
    ordered = [
        each.styles.sort_values("style")[["units", "due"]].to_numpy().tolist() for each in (usual, for_all)
    ]
    assert ordered == [[[42, "2025-04-17"], [40, "2025-03-17"]], [[40, "2025-03-17"]] * 2]
    note = note_on("lead time", usual.notes)
    assert (note.kind, names(note.text), figures(note.text)) == ("assumption", ["B"], [2])


@pytest.mark.parametrize(
    ("minimum", "units", "notes"),
    [
        (SupplierMinimum(20), 22, []),
        (SupplierMinimum(30), 30, [("assumption", [30, 22, 30])]),
        (SupplierMinimum(1_190, is_money=True), 30, [("assumption", [1_190, 880, 1_200])]),
        (SupplierMinimum(51), 0, [("warning", [51, 22])]),
    ],
)
def test_a_suppliers_minimum_is_reached_while_that_pays(minimum, units, notes):
    """Their demand brings in 1,998 at most, less than 51 units cost. Without a minimum they get 22."""
    products = dict.fromkeys("AB", ProductFacts(supplier="Acme"))
    buy = bought(chain([10, 10.5, 10], [1.0], price=[100, 95, 100]), products, {"Acme": minimum})
    assert buy.lines.groupby("supplier")["units"].sum().to_dict() == {"": 11} | (
        {"Acme": units} if units else {}
    )
    assert [(note.kind, figures(note.text)) for note in buy.notes if "Acme" in note.text] == notes


def test_the_buyers_own_quantities_are_never_raised_for_a_supplier():
    listed = (ListedStyle("A", units=10),)
    buy = bought(
        chain([10], SHARES),
        {"A": ProductFacts(supplier="Acme")},
        {"Acme": SupplierMinimum(30)},
        listed=listed,
    )
    note = note_on("Acme", buy.notes)
    assert (buy.totals.units, note.kind, figures(note.text)) == (10, "warning", [30, 10])


def best_by_brute_force(demand, cost, products, minimums, budget):
    """Over every order of one-size styles. Returns its profit."""
    totals = [
        [n for n in range(0, 31, facts.case_pack or 1) if n == 0 or n >= (facts.minimum or 0)]
        for facts in products.values()
    ]
    orders = np.array(list(itertools.product(*totals)))
    sold = np.pad(poisson.sf(np.arange(30), demand[:, None]).cumsum(axis=1), ((0, 0), (1, 0)))
    profits = 100 * sold[np.arange(len(demand)), orders].sum(axis=1) - orders @ cost
    allowed = orders @ cost <= (math.inf if budget is None else budget)
    for supplier, minimum in minimums.items():
        own = np.array([facts.supplier == supplier for facts in products.values()])
        total = orders @ (own * (cost if minimum.is_money else 1))
        allowed &= (total == 0) | (total >= minimum.least)
    return profits[allowed].max()


def small_case(seed, *, in_cases, has_budget):
    """Our profit, and the best there is."""
    rng = np.random.default_rng(seed)
    demand, cost = rng.uniform(2, 10, 3), rng.integers(20, 60, 3) * 1.0
    products = {
        style: ProductFacts(
            supplier=supplier,
            minimum=int(rng.choice([0, 8])) if in_cases else None,
            case_pack=int(rng.choice([1, 3, 4])) if in_cases else None,
        )
        for style, supplier in zip("ABC", "XXY", strict=True)
    }
    minimums = {
        name: SupplierMinimum(40.0 * units, True) if rng.random() < 0.5 else SupplierMinimum(int(units))
        for name, units in (("X", rng.integers(10, 28)), ("Y", rng.integers(4, 14)))
    }
    budget = float(rng.integers(400, 1_400)) if has_budget else None
    buy = bought(chain(demand, [1.0], cost=cost), products, minimums, budget=budget)
    ours = sum(
        profit_of(by_size(buy, style) or [0], [demand[j]], cost=cost[j]) for j, style in enumerate("ABC")
    )
    return ours, best_by_brute_force(demand, cost, products, minimums, budget)


@pytest.mark.parametrize("in_cases", [False, True])
@pytest.mark.parametrize("has_budget", [False, True])
def test_small_buys_earn_what_brute_force_does(in_cases, has_budget):
    ours, best = np.array(
        [small_case(seed, in_cases=in_cases, has_budget=has_budget) for seed in range(20)]
    ).T
    assert (ours <= best + 1e-6).all() and (ours >= 0.85 * best).all()
    assert ours.sum() >= 0.995 * best.sum()


@pytest.mark.parametrize("seed", range(40))
def test_every_suppliers_terms_hold(seed):
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    market = chain(rng.uniform(3, 90, 6), SHARES, 0.3, stores=3, cost=rng.uniform(10, 70, 6))
    products = {
        style: ProductFacts(
            supplier=one_of("X", "Y", "Z", ""),
            lead_weeks=one_of(None, 0.5),
            minimum=one_of(None, 25, 70),
            case_pack=one_of(None, 12),
            size_ratio=one_of(None, None, (1, 2, 1), (0, 2, 4)),
        )
        for style in market.styles
    }
    minimums = {
        "X": SupplierMinimum(one_of(60, 150)),
        "Y": SupplierMinimum(one_of(2_000, 5_000), is_money=True),
    }
    terms = {
        "budget": one_of(None, 3_000, 7_000),
        "multiple": one_of(1, 1, 2),
        "least_sell_through": one_of(0, 0.7),
        "leftover_value": one_of(0, 0.5),
        "stocking": one_of("pooled", "refilled", "pushed"),
    }
    buy = bought(market, products, minimums, rng.integers(0, 8, market.shape), **terms)
    assert buy.totals.cost <= (terms["budget"] or math.inf) + 1e-6
    for style, sell_through in buy.styles.loc[buy.styles["units"] > 0, ["style", "sell_through"]].to_numpy():
        order, facts = np.array(by_size(buy, style)), products[style]
        assert order.sum() >= (facts.minimum or 0) and order.sum() % (facts.case_pack or 1) == 0
        assert not (order % terms["multiple"]).any() and sell_through >= terms["least_sell_through"] - 0.01
        if ratio := facts.size_ratio:
            assert order.tolist() == [order.sum() // sum(ratio) * units for units in ratio]
    lines = buy.supplier_lines
    units, spend = lines["units"], lines["units"] * lines["unit_cost"]
    for supplier, total in (("X", units), ("Y", spend)):
        assert not 0 < total[lines["supplier"] == supplier].sum() < minimums[supplier].least - 1e-6


def test_a_new_style_takes_its_like_styles_terms_unless_the_list_gives_its_own():
    like = ProductFacts("Boot", "Black", supplier="Acme", lead_weeks=4, case_pack=8, size_ratio=(1, 2, 1))
    listed = pasted_buy_list(
        "style\tlike\tcost\tVendor\tLead time (days)\tCase pack\tColour\n"
        "Oak One\tA\t\t\t\t\t\nYew\tA\t35\tACME\t14\t10\tSea blue\nAsh\tA\t\tBolt\t\t\t",
        [],
    )
    buy = bought(chain([40], SHARES), {"A": like}, listed=listed, sku_pattern="{style}/{colour}/{size}")
    first = buy.supplier_lines.astype(object).fillna("assumed")
    shown = first.groupby("style")[["supplier", "due", "pack", "sku", "description", "unit_cost"]].first()
    assert shown.T.to_dict("list") == {
        "Oak One": ["Acme", "2025-03-31", "Ratio 1-2-1. Cases of 8", "Oak-One//6", "", "assumed"],
        "Yew": ["Acme", "2025-03-17", "Cases of 10", "Yew/Sea-blue/6", "", 35],
        "Ash": ["Bolt", "2025-03-31", "Ratio 1-2-1. Cases of 8", "Ash//6", "", "assumed"],
    }
    uncoded = bought(chain([40], SHARES), {}, listed=listed[:1])
    assert names(note_on("SKU", uncoded.notes).text) == ["Oak One"]
    with pytest.raises(InputError, match=r"'Yew'.*'soon'.*lead_weeks"):
        replace(listed[1], lead_weeks="soon")


def test_a_lists_lead_time_with_no_unit_is_not_guessed_silently():
    notes = []
    listed = pasted_buy_list("style,lead time,moq\nOak,70,n/a", notes)
    assert listed[0].facts == {"lead_weeks": 10} and note_on("days", notes).kind != "info"
