"""The chain's search, the buy and the weekly run each expect what the one simulator sells from that shelf."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize.chain import ChainProblem
from stylesize.chain.buying.expected_sales import demand_levels
from stylesize.chain.buying.marginal_analysis import add_best_units
from stylesize.chain.replenishing import ShippingTerms, WeekProblem
from stylesize.chain.replenishing.demand import demand_of, sales_of
from stylesize.chain.search.greedy import fill
from stylesize.chain.search.network import NO_PACKS, Network
from stylesize.chain.search.placement import Appraisal, Placement
from stylesize.choice import stepping_shares, weekly_demand
from stylesize.parallel.tasks import Tasks
from stylesize.planning import Problem, evaluate
from stylesize.range_forecast import Spread
from testkit.markets import market_of

SHARES = np.array([0.1, 0.25, 0.3, 0.25, 0.1])


def by_the_chains_search(market, shelf):
    tasks, cost_free = Tasks(), replace(market, cost=[0.0])
    network = Network.of(ChainProblem(cost_free, 1), tasks)
    cannibalisation = Appraisal.of(network, Placement(shelf[None]), tasks).cannibalisation
    block = network.block(network.parts[0], cannibalisation, NO_PACKS)
    nothing_more = block.resources._replace(high=np.zeros(len(SHARES)))
    return fill(block.rows, nothing_more, shelf.copy(), np.zeros(len(SHARES))).earned[0] / market.price[0]


def by_the_weekly_run(market, shelf):
    problem = WeekProblem(market, ShippingTerms(1), shelf[None], np.zeros_like(shelf))
    return sales_of(demand_of(problem, np.ones((1, 1), bool)).runs).sold.sum()


def by_the_buy(market, shelf):
    levels, probabilities = demand_levels(float(market.spread.style[0]), 32)
    mean, stepping = weekly_demand(market)[0][:, :, None] * levels, np.array(stepping_shares(market))
    return (
        probabilities
        @ add_best_units(mean, np.zeros((1, len(SHARES), 1)), probabilities, stepping, shelf[0]).sold
    )


@pytest.mark.parametrize("cover", [(1, 1, 1, 1, 1), (2, 0, 2, 0, 2), (0.5, 0.5, 2, 2, 0)])
@pytest.mark.parametrize("demand", [6, 400])
@pytest.mark.parametrize(("beta", "variance"), [(0, 0.4), (0.25, 0), (0.6, 0), (0.6, 0.4)])
def test_each_formula_is_close_to_the_simulator(beta, variance, demand, cover):
    market = market_of([1e-5], SHARES, beta, weekly_visitors=demand * 1e5, spread=Spread(0, [variance], [0]))
    shelf = np.ceil(demand * SHARES * cover).astype(np.int64)[None]
    outcome = evaluate(Problem(market, market.weekly_visitors), shelf, seasons=max(256, 120_000 // demand))
    simulated = outcome.sales.sold.sum()
    weekly = by_the_weekly_run(market, shelf)
    assert by_the_chains_search(market, shelf) == pytest.approx(weekly, rel=1e-3)
    assert weekly == pytest.approx(simulated, rel=0.02)
    assert by_the_buy(market, shelf) == pytest.approx(simulated, rel=0.02)
