"""The best possible replenishment of one style, by exact dynamic programming over every stock and shipment.

The optimum shares no code with the planner: shoppers arrive one at a time in continuous time, and choose by
the paper's Equation (4) among what is on the shelf.
"""

import math
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import expm

from stylesize.chain.replenishing import ShippingTerms, WeekProblem
from stylesize.chain.replenishing.deciding import moves_of
from stylesize.choice import choice_probabilities
from stylesize.model import Store
from testkit.markets import market_of

_VISITORS = 10_000


def tiny_chain(weekly_demand, shares, beta):
    """One style, which these stores would sell so many of in a week."""
    stores = tuple(Store(f"S{m}", _VISITORS, selling_rate=rate) for m, rate in enumerate(weekly_demand))
    return market_of([1 / _VISITORS], shares, beta, stores=stores, weekly_visitors=_VISITORS)


def random_tiny_case(seed):
    """A market, the stores' stock, the warehouse's and the weeks left."""
    rng = np.random.default_rng(seed)
    stores, sizes, most = [(2, 1, 9), (3, 1, 7), (2, 2, 4), (2, 3, 2)][seed % 4]
    demand = rng.lognormal(np.log(0.6 * sizes**0.5), 0.7, stores)
    market = tiny_chain(demand, rng.dirichlet(np.full(sizes, 6)), rng.choice([0, 0.25, 0.5]))
    on_hand = (rng.random((stores, sizes)) < 0.3).astype(int)
    return market, on_hand, rng.integers(1, most + 1, sizes), int(rng.integers(2, 5))


def our_policy(market, holding_cost=0.0):
    def ship(stock, supply, weeks_left):
        terms = ShippingTerms(weeks_left, holding_cost=holding_cost)
        return moves_of(WeekProblem(market, terms, stock[:, None], supply[None]))[0, :, 0]

    return ship


def expected_units(market, on_hand, supply, weeks, policy=None, holding_cost=0.0):
    """Under the best policy, or under `policy(stock, supply, weeks_left)`, which returns stores by sizes.

    Less the holding cost of what is in the stores at each week's end, counted in units' prices.
    """
    sizes, holding = len(market.sizes), holding_cost * market.cost[0] / market.price[0]

    @cache
    def week_in(store, shelf):
        """What a week may leave of this shelf, and the probabilities."""
        states = list(product(*(range(units + 1) for units in shelf)))
        place, rates = {state: i for i, state in enumerate(states)}, np.zeros((len(states), len(states)))
        local = market.at_store(market.stores[store])
        for state in states:
            for k, rate in enumerate(local.weekly_visitors * choice_probabilities(local, [state])[0]):
                if rate:
                    rates[place[state], place[(*state[:k], state[k] - 1, *state[k + 1 :])]] += rate
                    rates[place[state], place[state]] -= rate
        return list(zip(states, expm(rates)[-1].tolist(), strict=True))

    @cache
    def after_shipping(stock, supply, weeks_left):
        total = 0.0
        for outcome in product(*(week_in(m, shelf) for m, shelf in enumerate(stock))):
            left, probabilities = zip(*outcome, strict=True)
            held = sum(map(sum, left))
            sold = sum(map(sum, stock)) - held
            total += math.prod(probabilities) * (sold - holding * held + value(left, supply, weeks_left - 1))
        return total

    def choices(stock, supply, weeks_left):
        if policy and any(supply):
            return [policy(np.array(stock), np.array(supply), weeks_left)]
        splits = [
            [each for each in product(range(supply[k] + 1), repeat=len(stock)) if sum(each) <= supply[k]]
            for k in range(sizes)
        ]
        return [np.transpose(sent) for sent in product(*splits)]

    @cache
    def value(stock, supply, weeks_left):
        if not weeks_left:
            return 0.0
        return max(
            after_shipping(_rows(stock + sent), tuple((supply - sent.sum(axis=0)).tolist()), weeks_left)
            for sent in choices(stock, supply, weeks_left)
        )

    return value(_rows(on_hand), tuple(supply.tolist()), weeks)


def _rows(stock):
    return tuple(map(tuple, np.asarray(stock).tolist()))
