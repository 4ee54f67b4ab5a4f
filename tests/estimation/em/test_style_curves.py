"""Styles with curves of their own, where the truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from stylesize.choice import style_curves
from stylesize.estimation.em.style_curves import StyleCurves, standard_draws
from stylesize.estimation.evidence import panel as panels
from stylesize.estimation.evidence.filters import only_rows
from stylesize.estimation.evidence.style_predictors import style_predictors
from stylesize.history import StockCount
from stylesize.simulation.synthetic import Stocking, generate_history
from tests.estimation.histories import chain, curve_error, fitted, noted, range_of, traded

pytestmark = pytest.mark.filterwarnings("error")
AMPLE = Stocking(depth=40, refill_chance=1, core_bias=0)


def style_error(market, truth):
    return np.mean(list(map(curve_error, style_curves(market), style_curves(truth))))


@pytest.mark.parametrize("beta", [0.0, 0.5])
def test_styles_that_sell_large_or_small_do_not_pass_for_substitution(beta):
    truth = chain(beta, style_spread=0.6)
    found = fitted(traded(truth))
    assert found.converged and found.market.beta == pytest.approx(beta, abs=0.06)
    assert found.substitution.interval.holds(beta) and not found.substitution.departs_from_model
    assert curve_error(found.market.size_shares, truth.size_shares) < 1.3
    assert style_error(found.market, truth) < 0.3 * style_error(replace(truth, size_effects=None), truth)
    assert found.market.attraction == pytest.approx(truth.attraction, rel=0.15)


def test_beta_is_unbiased_where_each_style_sells_some_twenty_units():
    """Here it matters that the effects are integrated out: taken as known, they leave β at about 0.1."""
    truth = chain(
        0.4, 1, styles=1500, sizes=5, total_attraction=0.4, weekly_visitors=20_000, style_spread=1.2
    )
    history = traded(truth, weeks=8, stocking=Stocking(depth=5, refill_chance=0.1, core_bias=0))
    assert fitted(history).market.beta == pytest.approx(0.4, abs=0.08)


def test_sizes_that_ran_out_before_the_files_begin_do_not_pass_for_substitution():
    """Without the first stock as a predictor, β averages 0.36 here."""
    found, stocking = [], Stocking(depth=3, refill_chance=0.2, core_bias=0)
    for seed in range(3):
        truth = chain(0.2, 20, styles=1000, sizes=5, total_attraction=0.4, style_spread=1, seed=seed)
        history = generate_history(truth, weeks=8, seed=seed, stocking=stocking).history.ranges[0]
        found.append(fitted(only_rows(history, history.period == 7)).substitution.interval.estimate)
    assert np.mean(found) == pytest.approx(0.2, abs=0.08)


@pytest.mark.parametrize("stock_known", [True, False])
def test_style_curves_beat_the_ranges_curve_and_each_styles_own_sales(stock_known):
    truth = chain(stores=4, styles=60, total_attraction=0.02, style_spread=0.4)
    history = traded(truth, weeks=12, stocking=AMPLE)
    market = fitted(history if stock_known else replace(history, opening=None)).market
    own_sales = [history.sold[history.style == j].sum(axis=0) for j in range(60)]
    own_error = np.mean(list(map(curve_error, own_sales, style_curves(truth))))
    range_error = style_error(replace(market, size_effects=None), truth)
    assert style_error(market, truth) < 0.8 * min(own_error, range_error)


@pytest.mark.parametrize("stock_known", [True, False])
def test_styles_that_are_alike_keep_the_ranges_curve(stock_known):
    history = traded(chain(), stocking=Stocking() if stock_known else AMPLE)
    market = fitted(history if stock_known else replace(history, opening=None)).market
    assert style_error(market, replace(market, size_effects=None)) < 0.5


def test_a_lone_style_and_the_papers_method_have_one_curve():
    assert (fitted(traded(chain(stores=5, styles=1))).market.size_effects == 1).all()
    history = traded(chain(stores=5, style_spread=0.6))
    assert (fitted(history, method="paper").market.size_effects == 1).all()


def test_without_stock_history_a_size_that_has_run_out_is_not_held_to_be_unwanted():
    sold = np.array([[100, 200, 100]] * 4 + [[100, 200, 10], [100, 200, 10]])
    left = np.array([[5, 5, 5]] * 5 + [[5, 5, 0]])
    history = range_of(
        [0] * 6, [0] * 6, range(6), sold, on_hand=StockCount(np.zeros(6, int), np.arange(6), left)
    )
    *_, unwanted, ran_out = style_curves(fitted(history).market)[:, 2]
    assert unwanted < 0.07 and ran_out > 0.18


def test_in_a_range_too_large_the_slowest_sellers_share_a_curve(monkeypatch):
    monkeypatch.setattr(panels, "_MOST_CURVE_CELLS", 10 * 7**2)
    history = traded(chain(stores=10, style_spread=0.6))
    found = fitted(history)
    slowest_first = np.argsort(np.bincount(history.style, history.sold.sum(axis=1)))
    assert len(np.unique(found.market.size_effects[slowest_first[:21]], axis=0)) == 1
    assert len(np.unique(found.market.size_effects, axis=0)) == 10 and noted(found, "share one") == (
        "info",
        21,
    )


@pytest.mark.parametrize("seed", range(3))
def test_eliminating_the_effects_equals_solving_the_whole_system(seed):
    """The unknowns are the shared parameters, the coefficients, and each style's departure from its mean."""
    rng, (styles, sizes, shared) = np.random.default_rng(seed), (6, 4, 6)
    made = np.where(np.arange(styles)[:, None] % 2, np.arange(sizes) < 3, np.arange(sizes) > 0)
    panel = panels.panel_of(traded(replace(chain(stores=3, styles=styles, sizes=sizes), made=made), weeks=3))
    root, score = rng.normal(size=(styles, shared, 9)), rng.normal(size=(styles, shared))
    information, curves = root @ root.mT, StyleCurves(panel, with_stock=True)
    curves.refit_variances(score, information)
    curves.spread.variances, curves.coefficient_spread.variances = (
        np.array([0.1, 0.3, 0.2]),
        np.array([0.2, 0.7]),
    )
    marginal = curves.marginal(score, information)
    step = np.linalg.solve(marginal.information + np.eye(shared), marginal.score)

    predictors, tilt = style_predictors(panel, with_stock=True), np.linspace(-1, 1, sizes)
    values = predictors.values - curves.average(predictors.values)
    covariance = 0.1 * np.eye(sizes) + 0.3 * np.outer(tilt, tilt) + 0.2 * np.outer(tilt**2, tilt**2)
    to_effects = np.dstack(
        [np.zeros((styles, sizes, shared)), values, np.eye(styles * sizes).reshape(styles, sizes, -1)]
    )
    design = np.eye(shared, to_effects.shape[2]) + np.pad(to_effects, ((0, 0), (0, shared - sizes), (0, 0)))
    prior = block_diag(
        np.eye(shared),
        np.tensordot([1 / 0.2, 1 / 0.7], predictors.kinds, 1),
        *[np.linalg.inv(covariance)] * styles,
    )
    whole = np.linalg.solve(
        (design.mT @ information @ design).sum(axis=0) + prior, np.vecmat(score, design).sum(axis=0)
    )
    assert step == pytest.approx(whole[:shared])
    assert marginal.log_effects - marginal.response @ step == pytest.approx(to_effects @ whole)


def test_a_size_is_averaged_over_the_styles_made_in_it_even_if_they_never_had_two_sizes():
    made = np.array([[True, True, False]] + [[False, True, True]] * 500)
    history = range_of([0] * 501, [0] * 501, range(501), made.astype(int), made=made)
    curves = StyleCurves(panels.panel_of(history), with_stock=False)
    assert curves.average(np.where(made, 2.0, 9.0)) == pytest.approx([2, 2, 2])


@pytest.mark.parametrize("count", [1, 2, 5, 8, 13])
def test_the_standard_draws_have_unit_covariance(count):
    draws = standard_draws(count)
    assert draws @ draws.T / draws.shape[1] == pytest.approx(np.eye(count))
