"""Typing over an order, and the choice of its depth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stylesize.chain.buying import BuyTerms, RangeToBuy, make_buy
from stylesize.chain.buying.depths import depths
from stylesize.chain.buying.editing import OFF_TERMS, BuyEditor
from stylesize.messages import InputError
from stylesize.product_facts import ProductFacts, SupplierMinimum
from stylesize.range_forecast import Spread
from stylesize.reports.buy.totals import totals_by
from stylesize.reports.groups import style_groups
from tests.chain.buying.buys import by_size, chain
from tests.chain.buying.test_supplier_terms import SHARES, profit_of

DEMAND = {"A": 40, "B": 25, "C": 10, "D": 0.1}


def started(products=None, minimums=None, spread=None, **terms):
    market = replace(chain(list(DEMAND.values()), SHARES), spread=spread)
    ranges = [RangeToBuy(market, market, products=products or {}, supplier_minimums=minimums or {})]
    buy = make_buy(ranges, BuyTerms(1, **terms))
    return buy, BuyEditor(ranges, buy), ranges


def off_terms(buy):
    return " ".join(note.text for note in buy.notes if note.text.startswith(OFF_TERMS))


def test_an_edit_moves_nothing_else_and_the_profit_is_that_by_hand():
    buy, editor, _ = started()
    edited = editor.edited(editor.edited(buy, {"B": {"7": 30}}), {"C": 4, "D": {"6": 2}})
    assert edited.styles["style"].tolist() == ["D", *buy.styles["style"]]
    before = by_size(buy, "B")
    orders = {"A": by_size(buy, "A"), "B": [before[0], 30, before[2]], "C": [1, 2, 1], "D": [2, 0, 0]}
    assert {style: by_size(edited, style) for style in DEMAND} == orders
    by_hand = sum(profit_of(order, DEMAND[style] * SHARES) for style, order in orders.items())
    assert edited.totals.added_profit.mean == pytest.approx(by_hand, rel=2e-3)
    assert edited.totals.cost == 40 * edited.totals.units == 40 * sum(map(sum, orders.values()))
    assert edited.lines.query("style == 'B'")["set_by_you"].tolist() == [False, True, False]
    assert edited.before_edits == buy.totals and [*edited.by_range.values()] == [edited.totals]


@pytest.mark.parametrize("seed", range(5))
def test_edited_totals_are_those_of_an_order_made_with_the_same_units(seed):
    rng, spread = np.random.default_rng(seed), Spread(0.1, np.full(4, 0.3), np.zeros(4))
    buy, editor, ranges = started(spread=spread)
    edited = editor.edited(buy, {style: int(rng.integers(0, 60)) for style in rng.choice(list("ABC"), 2)})
    afresh = make_buy(ranges, edited.terms).totals
    assert (edited.totals.units, edited.totals.first_shipment) == (afresh.units, afresh.first_shipment)
    ours, theirs = edited.totals.added_profit, afresh.added_profit
    assert ours.mean == pytest.approx(theirs.mean)
    assert [ours.low, ours.high] == pytest.approx(
        [theirs.low, theirs.high], abs=0.08 * (theirs.high - theirs.low)
    )


def test_an_edit_that_breaks_a_term_says_so_until_it_is_mended():
    products = {"A": ProductFacts(case_pack=6), "B": ProductFacts(minimum=20, supplier="Acme")}
    buy, editor, _ = started(products, {"Acme": SupplierMinimum(20)}, budget=3400)
    broken = editor.edited(buy, {"A": {"7": by_size(buy, "A")[1] + 61}, "B": {"7": 0}})
    assert all(words in off_terms(broken) for words in ("whole cases", "'B' is below", "Acme", "budget"))
    assert off_terms(editor.edited(broken, {"A": 36, "B": 20})) == ""
    with pytest.raises(InputError, match="Give 30 or 36"):
        editor.edited(buy, {"A": 31})


def test_each_depth_is_the_order_that_its_target_gives():
    _, _, ranges = started()
    curve = depths(ranges, BuyTerms(1, leftover_value=0.8, budget=100)).set_index("target")
    assert curve["cost"].is_monotonic_increasing and curve["sell_through"].is_monotonic_decreasing
    for target in (0.9, 0.8, 0.0):
        order = make_buy(ranges, BuyTerms(1, leftover_value=0.8, least_sell_through=target)).totals
        assert curve.loc[target, ["units", "cost", "profit"]].tolist() == pytest.approx(
            [order.units, order.cost, order.added_profit.mean], rel=1e-3
        )


def test_totals_by_class_add_up_the_styles():
    products = {"A": ProductFacts(product_class="Boots"), "C": ProductFacts(product_class="Boots")}
    buy, _, _ = started(products)
    groups, units = (
        style_groups(dict.fromkeys(DEMAND, "One"), products),
        buy.styles.set_index("style")["units"],
    )
    assert list(groups) == ["Class"]
    expected = {
        "Class": ["Boots", "Not given"],
        "Styles": [2, 1],
        "Units": [units["A"] + units["C"], units["B"]],
    }
    assert (
        totals_by(buy, groups, "Class")[list(expected)].values.tolist()
        == pd.DataFrame(expected).values.tolist()
    )
