from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from stylesize.choice import (
    NO_SIZE,
    choice_probabilities,
    considered_sizes,
    shoppers_of,
    style_curves,
    type_probabilities,
)
from stylesize.model import ShopperType
from testkit.markets import market_of, markets_with_shelves


def consideration_set(market, products, size, direction):
    shelf = np.array([[(style, k) in products for k in market.sizes] for style in market.styles])
    shoppers = shoppers_of(market)
    (who,) = np.flatnonzero((shoppers.size == market.sizes.index(size)) & (shoppers.direction == direction))
    chosen = considered_sizes(shoppers, shelf)[:, who]
    return {(style, market.sizes[k]) for style, k in zip(market.styles, chosen, strict=True) if k != NO_SIZE}


def test_example_1_consideration_set():
    market = market_of([1, 1, 1], [0.25] * 4, styles=("X", "Y", "Z"), sizes=("6", "6.5", "7", "7.5"))
    shelf = {("X", "6.5"), ("X", "7"), ("X", "7.5"), ("Y", "7.5"), ("Z", "6"), ("Z", "6.5")}
    assert consideration_set(market, shelf, "7", +1) == {("X", "7"), ("Y", "7.5")}


def test_example_2_consideration_depends_on_stock():
    market = market_of([1], [0.5, 0.5], styles=("X",), sizes=("7", "7.5"))
    best, next_up = ("X", "7"), ("X", "7.5")
    sets = [consideration_set(market, shelf, "7", +1) for shelf in ({best, next_up}, {best}, {next_up})]
    assert sets == [{best}, {best}, {next_up}]


@pytest.mark.parametrize(("beta", "revenue"), [(0, 0.375), (2 / 3, 13 / 24), (1 / 2, 0.525), (1, 0.5625)])
def test_example_3_revenue_with_one_size_out(beta, revenue):
    assert choice_probabilities(market_of([3], [0.5, 0.5], beta), [[1, 0]]).sum() == pytest.approx(revenue)


@given(markets_with_shelves())
def test_lemma_1_adding_a_product_helps_no_other_choice(case):
    market, shelf = case
    before = choice_probabilities(market, shelf)
    for cell in zip(*np.nonzero(~shelf), strict=True):
        larger = shelf.copy()
        larger[cell] = True
        after = choice_probabilities(market, larger)
        assert (after[shelf] <= before[shelf] + 1e-12).all()
        assert 1 - after.sum() <= 1 - before.sum() + 1e-12


def test_a_style_that_sells_large_keeps_its_effect_in_the_size_that_a_shopper_steps_to():
    market = replace(market_of([1, 1], [0.5, 0.5], beta=0.5), size_effects=[[0.5, 2], [1, 1]])
    small_shoppers = 0.5 * np.array([0.5, 1]) / 2.5
    large_going_down, large_going_up = 0.25 * np.array([2 * 0.5, 1]) / 3, 0.25 * np.array([0, 1]) / 2
    by_hand = [
        [small_shoppers[0] + large_going_down[0], 0],
        [small_shoppers[1], large_going_down[1] + large_going_up[1]],
    ]
    assert choice_probabilities(market, [[1, 0], [1, 1]]) == pytest.approx(np.array(by_hand))
    assert style_curves(market) == pytest.approx(np.array([[0.2, 0.8], [0.5, 0.5]]))


def test_lemma_1_fails_for_negative_alpha():
    market = market_of([1], [1, 0])
    shoppers = replace(shoppers_of(market), beta=np.full(4, 2.0))
    next_only, both = (
        type_probabilities(market, shoppers, considered_sizes(shoppers, np.array([shelf])))[0, 0]
        for shelf in ([False, True], [True, True])
    )
    assert (next_only, both) == pytest.approx((2 / 3, 1 / 2))


@given(markets_with_shelves())
def test_inequality_8_at_least_beta_of_unmet_demand_takes_the_next_size(case):
    market, full = case
    full[0] = True
    broken = full.copy()
    broken[0, 0] = False
    shoppers = shoppers_of(market)
    with_size, without = (
        type_probabilities(market, shoppers, considered_sizes(shoppers, shelf))[0, 0]
        for shelf in (full, broken)
    )
    assert without / with_size >= market.beta - 1e-12


def by_the_definition(market, shelf):
    """Equations (3) to (5), one shopper at a time."""
    result = np.zeros(market.shape)
    for group in market.shopper_types:
        for size, share in enumerate(market.size_shares):
            pulls = {}
            for j, attraction in enumerate(market.attraction):
                best = size + market.size_shift[j]
                for k, fit in ((best, 1), (best + (1 if group.direction == "up" else -1), group.beta)):
                    if 0 <= k < len(market.sizes) and market.lanes[k] == market.lanes[size] and shelf[j, k]:
                        pulls[j, k] = attraction * fit
                        break
            for cell, pull in pulls.items():
                result[cell] += share * group.share * pull / (1 + sum(pulls.values()))
    return result


@given(markets_with_shelves())
def test_general_model_matches_its_definition(case):
    market, shelf = case
    styles, sizes = market.shape
    market = replace(
        market, size_shift=np.resize([0, 1, -1], styles), lanes=tuple(k // 3 for k in range(sizes))
    )
    market = market.with_shopper_types(
        [ShopperType(0.5, "up", market.beta), ShopperType(0.2, "up", 1.0), ShopperType(0.3, "down", 0.1)]
    )
    assert choice_probabilities(market, shelf) == pytest.approx(by_the_definition(market, shelf))


@pytest.mark.parametrize("beta", [0, 0.1, 0.7, 1])
def test_moving_beta_keeps_the_order_of_shopper_types(beta):
    types = [ShopperType(0.5, "up", 0.4), ShopperType(0.5, "down", 0.2)]
    up, down = market_of([1], [0.5, 0.5]).with_shopper_types(types).with_beta(beta).shopper_types
    assert (up.beta + down.beta) / 2 == pytest.approx(beta)
    assert 1 >= up.beta >= down.beta >= 0
