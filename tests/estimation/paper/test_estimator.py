from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import xlogy

from stylesize.choice import choice_probabilities
from stylesize.estimation.evidence.panel import panel_of
from stylesize.estimation.paper.estimator import accelerated_em, plain_em
from stylesize.estimation.paper.likelihood import PaperLikelihood
from stylesize.estimation.parameters import Trace
from stylesize.simulation.synthetic import synthetic_market
from tests.estimation.histories import chain, curve_error, fitted, noted, range_of, traded

pytestmark = pytest.mark.filterwarnings("error")


def fixed_shelves(market, stores=6, periods=3, visitors=400, seed=0):
    """A history from the paper's own model: Equation (6), and a shelf that stays as it opened."""
    rng = np.random.default_rng(seed)
    shelves = rng.random((stores * periods, *market.shape)) < 0.6
    probabilities = np.array([choice_probabilities(market, shelf).ravel() for shelf in shelves])
    sold = rng.multinomial(visitors, np.column_stack([probabilities, 1 - probabilities.sum(axis=1)]))[:, :-1]
    rows = np.nonzero(np.ones((stores, periods, len(market.styles))))
    by_row = (-1, len(market.sizes))
    counts = np.full((stores, periods), visitors)
    return range_of(
        *rows, sold.reshape(by_row), opening=shelves.reshape(by_row), visitors=counts, lanes=market.lanes
    )


def small_market(beta=0.4, **more):
    return replace(synthetic_market(styles=4, sizes=5, stores=0, beta=beta, total_attraction=0.5), **more)


def likelihood_of(history):
    panel = panel_of(history)
    return PaperLikelihood(panel, panel.shelves.visitors)


@pytest.mark.parametrize("lanes", [(0, 0, 0, 0, 0), (0, 0, 1, 1, 1)])
@pytest.mark.parametrize("beta", [0.0, 0.4, 1.0])
def test_the_likelihood_is_that_of_equation_6_and_its_gradient_is_right(beta, lanes):
    market = small_market(beta, lanes=lanes)
    history, rates = fixed_shelves(market), np.array([0.5, 1, 2])
    expected = 0
    for shelf, (opening, sold) in enumerate(
        zip(*(each.reshape(-1, 4, 5) for each in (history.opening, history.sold)), strict=True)
    ):
        probabilities = choice_probabilities(
            replace(market, attraction=market.attraction * rates[shelf % 3]), opening
        )
        expected += xlogy(sold, probabilities).sum() + (400 - sold.sum()) * np.log(1 - probabilities.sum())
    likelihood = likelihood_of(history)
    vector = np.append(np.log(np.concatenate([market.attraction, rates, market.size_shares])), beta)
    at = likelihood.unpack(vector)
    completed = likelihood.expectation(at)
    assert completed.log_likelihood == pytest.approx(expected)
    slopes = approx_fprime(
        vector, lambda x: likelihood.expectation(likelihood.unpack(x)).log_likelihood, 1e-7
    )
    assert likelihood.gradient(at, completed, completed.denominators) == pytest.approx(slopes, abs=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_plain_em_never_lowers_the_likelihood_and_reaches_the_accelerated_maximum(seed):
    likelihood = likelihood_of(fixed_shelves(small_market(), seed=seed))
    slow, quick = Trace(""), Trace("")
    plain, accelerated = (
        plain_em(likelihood, likelihood.start(0.9), slow),
        accelerated_em(likelihood, likelihood.start(0.9), quick),
    )
    assert slow.converged and quick.converged and len(slow.steps) > len(quick.steps)
    assert (np.diff([step.log_likelihood for step in slow.steps]) > -1e-9).all()
    assert plain.log_likelihood == pytest.approx(accelerated.log_likelihood, abs=0.01)
    assert plain.vector[-1] == pytest.approx(accelerated.vector[-1], abs=0.01)


@pytest.mark.parametrize("beta", [0.0, 0.4, 1.0])
def test_it_recovers_the_truth_where_its_assumptions_hold(beta):
    market = small_market(beta)
    found = fitted(fixed_shelves(market, stores=100, visitors=2000), method="paper")
    assert found.converged and found.market.beta == pytest.approx(beta, abs=0.03)
    assert curve_error(found.market.size_shares, market.size_shares) < 0.6
    assert found.market.attraction == pytest.approx(market.attraction, rel=0.02)
    assert (found.substitution.p_value < 0.01) == (beta > 0)


def test_its_intervals_cover_where_its_assumptions_hold():
    market = small_market(attraction=np.full(4, 0.01))
    fits = [fitted(fixed_shelves(market, visitors=5000, seed=seed), method="paper") for seed in range(60)]
    errors = [(each.substitution.interval.high - each.market.beta) / 1.96 for each in fits]
    assert np.mean(errors) == pytest.approx(np.std([each.market.beta for each in fits]), rel=0.25)
    covered = [
        (each.share_low <= market.size_shares) & (market.size_shares <= each.share_high) for each in fits
    ]
    assert 0.9 <= np.mean(covered) <= 0.99


def test_it_understates_beta_when_sizes_sell_out_and_says_so():
    found = fitted(traded(chain(0.6, store_spread=0, curve_spread=0)), method="paper")
    assert found.market.beta < 0.5 and noted(found, "paper's method") == ("warning",)


def test_without_visitor_counts_it_assumes_steady_traffic_at_the_buying_rate():
    history = replace(fixed_shelves(small_market()), visitors=None)
    found = fitted(history, method="paper", buying_rate=0.25)
    assert found.market.weekly_visitors == pytest.approx(history.sold.sum() / 18 / 0.25)
    assert noted(found, "visitors") == ("assumption", 25)
