from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylesize.choice import choice_probabilities, shoppers_of
from stylesize.messages import InputError
from stylesize.model import ShopperType
from stylesize.simulation.demo import demo_history, demo_market
from stylesize.simulation.synthetic import Stocking, generate_history, history_table, synthetic_market
from stylesize.simulation.synthetic_shoppers import Crowd, sell_to
from testkit.markets import market_of


def sold_in(market, shelf, stores, visitors):
    shoppers = shoppers_of(market)
    crowd = Crowd(shoppers, np.tile(market.attraction, (stores, 1)), np.tile(shoppers.weight, (stores, 1)))
    return sell_to(crowd, np.tile(shelf, (stores, 1, 1)), np.full(stores, visitors), np.random.default_rng(0))


def test_on_a_shelf_that_lasts_shoppers_follow_equation_5():
    market = market_of([0.5, 1.5, 0.8], [0.2, 0.3, 0.4, 0.1], size_shift=[0, 1, 0])
    market = market.with_shopper_types([ShopperType(0.3, "up", 0.9), ShopperType(0.7, "down", 0.4)])
    shelf = np.array([[1, 0, 1, 0], [0, 0, 1, 1], [0, 1, 0, 0]])
    sold = sold_in(market, 1000 * shelf, stores=2000, visitors=100).sold
    assert sold.mean(axis=0) / 100 == pytest.approx(choice_probabilities(market, shelf), abs=0.003)


def test_a_sell_out_changes_the_shelf_for_the_next_shopper():
    market = market_of([1.0], [1.0, 0.0], beta=1.0)
    sold = sold_in(market, np.array([[1, 1]]), stores=100_000, visitors=2).sold
    # The first size goes unless both leave. The second needs a first sale, then a buyer who leans up.
    assert sold.mean(axis=0)[0] == pytest.approx([3 / 4, 1 / 2 * 1 / 2 * 1 / 2], abs=0.005)


def test_time_in_stock_is_that_of_the_last_sale():
    time = sold_in(market_of([0.001], [1.0]), np.array([[1]]), stores=50_000, visitors=1000).in_stock_share
    assert time.mean() == pytest.approx(1 - np.exp(-1), abs=0.007)


@given(st.integers(0, 999), st.sampled_from([0, 0.4]), st.integers(1, 4), st.integers(0, 3))
def test_the_ledger_balances(seed, delivery_time, sizes, stores):
    market = synthetic_market(styles=3, sizes=sizes, stores=stores, total_attraction=0.004, seed=seed)
    stocking = Stocking(delivery_time=delivery_time, records_time_in_stock=True)
    history = generate_history(market, weeks=4, seed=seed, stocking=stocking).history.ranges[0]
    received = history.received if delivery_time else 0
    assert ((history.sold >= 0) & (history.sold <= history.opening + received)).all()
    assert ((history.in_stock_share > 0) == (history.opening + received > 0)).all()
    assert (np.diff((history.store * 4 + history.period) * 3 + history.style) > 0).all()
    assert (
        history.digest
        == generate_history(market, weeks=4, seed=seed, stocking=stocking).history.ranges[0].digest
    )


def test_with_ample_stock_sales_are_the_true_demand():
    market = synthetic_market(styles=5, stores=20, total_attraction=0.2, store_spread=0.3, curve_spread=0.3)
    made = generate_history(market, weeks=8, stocking=Stocking(depth=900, refill_chance=1, core_bias=0))
    assert abs(made.lost_units) < 0.01 * made.demand


def test_sizes_that_are_not_made_are_never_stocked():
    market = replace(synthetic_market(styles=2, sizes=3, stores=2), made=[[1, 1, 0], [1, 1, 1]])
    history = generate_history(market, weeks=5).history.ranges[0]
    assert not history.opening[history.style == 0, 2].any() and history.opening[history.style == 1, 2].any()


def test_the_table_lists_every_stocked_size():
    history = generate_history(synthetic_market(styles=3, stores=2), weeks=3).history
    table, booties = history_table(history), history.ranges[0]
    assert ",".join(table.columns) == "store,week,style,size,units_sold,opening_stock,visitors,price,cost"
    assert len(table) == (booties.opening > 0).sum()
    assert (
        table.groupby("size").units_sold.sum()[list(booties.sizes)].tolist() == booties.units_by_size.tolist()
    )


def test_styles_sell_on_their_own_curves_whose_average_is_the_ranges():
    market = synthetic_market(styles=4, sizes=5, stores=0, total_attraction=0.3, style_spread=0.8)
    curves = market.size_shares * market.size_effects
    assert np.average(curves, axis=0, weights=market.attraction) == pytest.approx(market.size_shares)
    made = generate_history(market, weeks=60, stocking=Stocking(depth=5000, refill_chance=1, core_bias=0))
    history = made.history.ranges[0]
    sold = np.array([history.sold[history.style == j].sum(axis=0) for j in range(4)])
    pull = market.attraction[:, None] * market.size_effects
    expected = history.visitors.sum() * market.size_shares * pull / (1 + pull.sum(axis=0))
    assert (np.abs(sold - expected) < 4 * np.sqrt(expected)).all()
    assert made.demand == pytest.approx(expected.sum())


def test_bad_requests_are_refused():
    with pytest.raises(InputError, match="whole number of periods"):
        generate_history(synthetic_market(), weeks=6, weeks_per_period=4)
    with pytest.raises(InputError, match="depth above 0"):
        Stocking(depth=0)
    with pytest.raises(InputError, match="needs a style and a size"):
        synthetic_market(sizes=0)


def test_the_demo_has_the_papers_shape_with_fringe_sizes_under_bought():
    history = demo_history().ranges[0]
    assert (len(history.styles), len(history.sizes), len(history.periods), len(history.stores)) == (
        51,
        9,
        33,
        36,
    )
    understated = history.units_by_size / history.sold.sum() / demo_market().size_shares
    assert (understated[[0, 1, 7, 8]] < 0.8).all() and understated[4] > 1.2
