"""Stock on order serves only the weeks after it is due. The reference plays the weeks out, unit by unit."""

import numpy as np
import pytest

from stylesize.chain.buying import BuyTerms, Delivery, RangeToBuy, make_buy
from stylesize.model import Market

WEEKS, PRICE, COST = 8, 10.0, 4.0


def market_selling(weekly):
    """Half of the visitors buy, so demand is Poisson."""
    return Market("R", ("M",), [1.0], 0.0, 2 * weekly, ("A",), [1.0], [PRICE], [COST])


def ordered(weekly, lead, in_hand, deliveries):
    market = market_selling(weekly)
    to_buy = RangeToBuy(
        market,
        market,
        warehouse=np.array([[in_hand]]),
        on_order=np.array([[sum(deliveries.values())]]),
        arrivals=tuple(Delivery(week, np.array([[units]])) for week, units in deliveries.items()),
    )
    return make_buy([to_buy], BuyTerms(WEEKS, lead_weeks=lead)).totals


def simulated_profits(weekly, lead, in_hand, deliveries):
    """By size of order, from 0."""
    demand = np.random.default_rng(0).poisson(weekly, (lead + WEEKS, 3000, 1))
    orders = np.arange(round(weekly * WEEKS * 1.5) + 5)
    shelf, sold = np.full((3000, len(orders)), in_hand), 0
    for week, wanted in enumerate(demand):
        shelf = shelf + deliveries.get(week, 0) + (orders if week == lead else 0)
        taken = np.minimum(shelf, wanted)
        shelf, sold = shelf - taken, sold + taken.mean(axis=0)
    return PRICE * (sold - sold[0]) - COST * orders


@pytest.mark.parametrize(
    ("weekly", "lead", "in_hand", "deliveries"),
    [
        (20, 0, 10, {6: 500}),
        (20, 0, 0, {1: 1000}),
        (20, 0, 10, {2: 30, 5: 200}),
        (20, 4, 10, {3: 100}),
        (20, 3, 70, {1: 20, 7: 40, 12: 300}),
        (1, 2, 0, {6: 20}),
    ],
)
def test_the_order_is_as_good_as_the_best_in_simulation(weekly, lead, in_hand, deliveries):
    totals, profits = (
        ordered(weekly, lead, in_hand, deliveries),
        simulated_profits(weekly, lead, in_hand, deliveries),
    )
    assert profits[totals.units] >= 0.98 * profits.max() > 0
    assert totals.added_profit.mean == pytest.approx(profits[totals.units], rel=0.05)


def test_an_order_due_after_the_horizon_changes_nothing_but_the_stock_figure():
    late, none = ordered(20, 2, 10, {10: 300}), ordered(20, 2, 10, {})
    assert (late.units, late.stock) == (none.units, none.stock + 300)
