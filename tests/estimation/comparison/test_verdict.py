from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from stylesize.estimation import FitOptions, compare_models
from stylesize.estimation.comparison import rivals
from stylesize.estimation.comparison.holdout import _losses
from stylesize.estimation.comparison.rivals import Cells
from stylesize.estimation.comparison.verdict import ModelScore, _verdict
from stylesize.messages import InputError
from stylesize.simulation.synthetic import Stocking
from tests.estimation.histories import chain, range_of, small_chain, traded

pytestmark = pytest.mark.filterwarnings("error")


def cells_of(stocked, sold, visitors, outside=1.0):
    shelf, style, size = np.nonzero(stocked)
    count, styles, sizes = stocked.shape
    return Cells(
        shelf,
        style,
        size,
        sold[stocked],
        np.zeros(count, int),
        np.full(count, visitors),
        outside,
        styles,
        sizes,
    )


def test_the_three_scores_by_hand():
    cells = cells_of(np.ones((1, 1, 2), bool), np.array([[[3.0, 0.0]]]), 10.0)
    leaving = 7 * np.log(7 / 6)
    expected = [3 * np.log(3 / 2) + leaving, 1 + 2 + 1, 3 * np.log(3 / 4) + leaving]
    assert _losses(cells, np.array([2.0, 2.0]))[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("outside", [0.0, 1.0])
@pytest.mark.parametrize(("model", "similarity"), [(rivals.granular, 1.0), (rivals.nested_logit, 0.6)])
def test_each_logit_recovers_its_own_choice_probabilities(model, similarity, outside):
    rng = np.random.default_rng(0)
    stocked = rng.random((40, 4, 3)) < 0.7
    weight = stocked * np.array([0.02, 0.04, 0.01, 0.03])[:, None]
    offer = np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
    pull = np.array([0.5, 1.0, 0.7]) * offer**similarity
    probabilities = weight / offer * pull / (outside + pull.sum(axis=2, keepdims=True))
    cells = cells_of(stocked, 1e4 * probabilities, 1e4, outside)
    assert model(cells)(cells) == pytest.approx(probabilities[stocked], rel=2e-3)


def test_the_nested_logit_gradient():
    rng = np.random.default_rng(1)
    model = rivals._NestedLogit(
        cells_of(rng.random((9, 3, 3)) < 0.5, rng.poisson(2.0, (9, 3, 3)) * 1.0, 60.0)
    )
    slopes = approx_fprime(model.start, lambda vector: model.objective(vector)[0], 1e-7)
    assert model.objective(model.start)[1] == pytest.approx(slopes, abs=1e-3)


def test_the_simple_methods_by_hand():
    stocked = np.array([[[True, True]], [[True, False]]])
    cells = cells_of(stocked, np.array([[[4.0, 2.0]], [[4.0, 0.0]]]), 100.0)
    assert rivals.in_stock_rate(cells)(cells) == pytest.approx([0.04, 0.02, 0.04])
    assert rivals.share_of_sales(cells)(cells) == pytest.approx(np.array([8, 2, 8]) / 180)
    assert rivals.size_aggregation(cells)(cells) == pytest.approx([0.04, 0.01, 0.04])


@pytest.mark.parametrize("counted", [True, False])
def test_we_win_where_sizes_sell_out(counted):
    history, steps = traded(chain(0.5, stores=20), weeks=10), []
    history = history if counted else replace(history, visitors=None)
    found = compare_models(history, progress=lambda done, total: steps.append((done, total)))
    assert (found.outcome, found.held_out, found.among_buyers) == ("win", "stores", not counted)
    assert [score.parameters for score in found.scores] == [38, 38, 38, 210, 37, 37, 37]
    assert all((score.no_purchase_kl is not None) == counted for score in found.scores)
    assert steps == [(done, 5) for done in range(1, 6)]


def test_it_says_so_when_a_rival_wins():
    """Every shopper buys her size in whatever style has it, which only the nested logit allows."""
    rng, (store, period, style) = np.random.default_rng(0), np.indices((10, 6, 8)).reshape(3, -1)
    stocked = rng.random((60, 8, 5)) < 0.4
    sold = rng.poisson(12 * stocked / np.maximum(stocked.sum(axis=1, keepdims=True), 1)).reshape(-1, 5)
    opening, visitors = 99 * stocked.reshape(-1, 5), np.full((10, 6), 5000.0)
    history = range_of(store, period, style, sold, opening=opening, visitors=visitors)
    found = compare_models(history)
    assert found.outcome == "lose" and "Nested logit predicted sales better" in found.verdict


def test_it_says_so_when_the_difference_is_noise():
    ample = Stocking(depth=40, refill_chance=1, core_bias=0)
    found = compare_models(traded(chain(stores=10, styles=8), weeks=10, stocking=ample))
    assert found.outcome == "noise" and "within the noise" in found.verdict


def test_a_single_store_holds_out_periods_repeatably():
    history, options = small_chain().history.ranges[0], FitOptions(stores=["001"])
    found = compare_models(history, options, seed=3)
    assert found.held_out == "periods" and found == compare_models(history, options, seed=3)


def test_it_refuses_what_cannot_be_compared():
    history = small_chain().history.ranges[0]
    with pytest.raises(InputError, match="needs sales with stock counts"):
        compare_models(replace(history, opening=None))
    with pytest.raises(InputError, match="too few sales to hold some out"):
        compare_models(history, FitOptions(stores=["001"], last_period="2025-08-04"))


def test_a_loss_to_the_papers_estimator_is_not_blamed_on_the_model():
    def score(name, kl):
        return ModelScore(name, "", 1, kl, 0.0, None, kl - 0.02, 1e-6)

    scores = (score("StyleSize", 0.02), score("Style-size (paper)", 0.0199), score("Granular", 0.03))
    outcome, verdict = _verdict(scores, 2.0, "stores")
    assert outcome == "lose" and "by 0.50%" in verdict and "pattern" not in verdict
