"""Refreshing an estimate with `start_from`, against estimating from scratch."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from stylesize.estimation import FitOptions, fit_text, parse_fit
from stylesize.estimation.em import loop
from stylesize.estimation.evidence import stock_records
from stylesize.estimation.evidence.filters import only_rows
from stylesize.estimation.results import Z_95
from stylesize.forecasting import fit
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.simulation.synthetic import Stocking
from tests.estimation.histories import chain, fitted, small_chain, traded

pytestmark = pytest.mark.filterwarnings("error")
SAMPLE = Path(__file__).parents[2] / "samples" / "fit-1-warm-start.json"


@cache
def slow_sellers():
    """Styles in two runs of sizes come in week by week, and the first store opens in week 37."""
    market = chain(stores=12, styles=60, total_attraction=0.012, style_spread=0.5, weekly_visitors=2500)
    market = replace(market, made=np.where(np.arange(60)[:, None] % 2, np.arange(7) < 5, np.arange(7) > 1))
    history = traded(market, weeks=40, stocking=Stocking(depth=2, refill_chance=0.2))
    launch = np.maximum(np.arange(60)[::-1] - 20, 0)
    is_open = (history.store > 0) | (history.period >= 36)
    return replace(only_rows(history, (history.period >= launch[history.style]) & is_open), visitors=None)


def until(history, weeks):
    return History((only_rows(history, history.period < weeks),))


def reopened(estimate):
    return parse_fit(fit_text(estimate).encode(), "fit.json")


def assert_agree(refreshed, from_scratch, standard_errors):
    (ours,), (theirs,) = refreshed.ranges, from_scratch.ranges
    beta, share_errors = theirs.substitution.interval, (theirs.share_high - theirs.share_low) / 2 / Z_95
    assert ours.converged and ours.market.styles == theirs.market.styles
    assert abs(ours.market.beta - beta.estimate) < standard_errors * (beta.high - beta.estimate) / Z_95
    assert (
        np.abs(ours.market.size_shares - theirs.market.size_shares) < standard_errors * share_errors
    ).all()
    assert ours.substitution.interval.high == pytest.approx(beta.high, abs=0.01)
    assert ours.share_high - ours.share_low == pytest.approx(theirs.share_high - theirs.share_low, rel=0.05)
    assert ours.substitution.likelihood_ratio == pytest.approx(
        theirs.substitution.likelihood_ratio, rel=0.1, abs=0.05
    )
    assert ours.demand.lost == pytest.approx(theirs.demand.lost, rel=0.02)
    assert ours.market.forecast.rate.sum(axis=0) == pytest.approx(
        theirs.market.forecast.rate.sum(axis=0), rel=0.01
    )


def test_one_pass_each_monday_does_not_drift_as_styles_and_stores_are_added(monkeypatch):
    monkeypatch.setattr(loop, "_ONE_STEP_ROWS", 0)
    estimate, passes = fit(until(slow_sellers(), 32)), []
    for weeks in range(33, 41):
        estimate = fit(until(slow_sellers(), weeks), start_from=reopened(estimate))
        passes.append(len(estimate.ranges[0].trace))
    assert passes.count(1) >= 6 and passes[-1] == 1
    assert_agree(estimate, fit(until(slow_sellers(), 40)), 0.1)


def test_a_refresh_that_has_far_to_go_iterates_to_the_tolerance(monkeypatch):
    monkeypatch.setattr(loop, "_ONE_STEP_ROWS", 0)
    history = until(slow_sellers(), 40)
    refreshed = fit(history, start_from=fit(until(slow_sellers(), 25)))
    assert len(refreshed.ranges[0].trace) > 1
    assert_agree(refreshed, fit(history), 0.04)


def test_fast_sellers_iterate_less_than_from_scratch_and_a_saved_start_does_as_well(monkeypatch):
    monkeypatch.setattr(loop, "_ONE_STEP_ROWS", 0)
    history = small_chain().history
    earlier = fit(until(history.ranges[0], 9))
    refreshed, from_scratch = fit(history, start_from=earlier), fit(history)
    assert 1 < len(refreshed.ranges[0].trace) < len(from_scratch.ranges[0].trace)
    assert_agree(refreshed, from_scratch, 0.04)
    assert fit_text(fit(history, start_from=reopened(earlier))) == fit_text(refreshed)


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"name": "Socks"}, {}),
        ({"sizes": tuple("ABCDEFG")}, {}),
        ({"styles": tuple("ABCDEFGHIJKL")}, {}),
        ({"opening": None}, {}),
        ({}, {"buying_rate": 0.1}),
    ],
)
def test_an_estimate_of_something_else_is_ignored(changes, options):
    history = until(small_chain().history.ranges[0], 4)
    other = fit(History((replace(history.ranges[0], **changes),)), FitOptions(**options))
    assert fit_text(fit(history, start_from=other)) == fit_text(fit(history))


def test_an_estimate_that_was_still_moving_is_ignored(monkeypatch):
    history = until(small_chain().history.ranges[0], 4)
    with monkeypatch.context() as patched:
        patched.setattr(loop, "_MOST_ITERATIONS", 2)
        unsettled = fit(history)
    assert not unsettled.ranges[0].converged
    assert fit_text(fit(history, start_from=unsettled)) == fit_text(fit(history))


def test_a_model_is_no_start():
    with pytest.raises(InputError, match="start_from is a Model"):
        fit(small_chain().history, start_from=parse_fit(SAMPLE.read_bytes(), SAMPLE.name).model)


@pytest.mark.parametrize("damage", [{"betas": "AAAA"}, {"format": 2}, {"styles": ["Clog"]}, {"sizes": 3}])
def test_a_saved_estimate_opens_whole_without_a_start_that_is_damaged(damage):
    content, stored = json.loads(SAMPLE.read_bytes()), parse_fit(SAMPLE.read_bytes(), SAMPLE.name).ranges[0]
    assert stored.warm_start.tables["betas"] == pytest.approx([stored.market.beta] * 2)
    content["ranges"][0]["estimate"]["warm_start"] |= damage
    (opened,) = parse_fit(json.dumps(content).encode(), "fit.json").ranges
    assert opened.warm_start is None and opened.market.digest == stored.market.digest


def test_the_estimate_is_the_same_however_the_stores_fall_into_blocks(monkeypatch):
    history = traded(chain(stores=5, styles=8), weeks=8, stocking=Stocking(delivery_time=0.4))
    history = replace(history, received=None, closing=None)
    whole = fitted(history)
    monkeypatch.setattr(stock_records, "_BLOCK_CELLS", 1)
    by_store = fitted(history)
    assert by_store.market.size_shares == pytest.approx(whole.market.size_shares, rel=1e-6)
    assert by_store.substitution.interval.high == pytest.approx(whole.substitution.interval.high, rel=1e-6)
    assert by_store.demand.lost_by_store.units == pytest.approx(whole.demand.lost_by_store.units, rel=1e-6)
    assert by_store.out_of_stock == pytest.approx(whole.out_of_stock)
