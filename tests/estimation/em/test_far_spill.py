import json
from dataclasses import replace

import numpy as np
import pytest

from stylesize.estimation import FarSpill, fit_markets, fit_text, parse_fit
from stylesize.history import History
from stylesize.simulation.synthetic import generate_history
from testkit.far_spill import history_with_far_spill
from tests.estimation.histories import chain, fitted, said, traded

pytestmark = pytest.mark.filterwarnings("error")


def test_spill_from_two_sizes_away_is_measured_and_said():
    found = [fitted(history_with_far_spill(0.4, 0.25, 50_000, seed)) for seed in range(8)]
    assert all(each.substitution.departs_from_model and said(each, "two away") for each in found)
    assert np.mean([each.substitution.far_spill.rate for each in found]) == pytest.approx(0.25, abs=0.05)


def test_the_interval_reaches_down_by_the_spill_from_two_sizes_away():
    found = fitted(history_with_far_spill(0.6, 0.25, 50_000, 0)).substitution
    above, below = found.interval.high - found.interval.estimate, found.interval.estimate - found.interval.low
    assert below - above == pytest.approx(0.25, abs=0.08)


def test_our_own_model_seldom_raises_the_alarm():
    found = [
        fitted(generate_history(chain(0.5, 12, styles=15, seed=seed), weeks=15, seed=seed).history.ranges[0])
        for seed in range(40)
    ]
    assert sum(each.substitution.departs_from_model or said(each, "two away") for each in found) <= 1
    assert abs(np.mean([each.substitution.far_spill.rate for each in found])) < 0.04


@pytest.mark.parametrize("more", [{"sizes": 2}, {"sizes": 4, "lanes": (0, 0, 1, 1)}])
def test_there_is_no_check_where_no_size_lies_two_away(more):
    market = replace(chain(stores=10, sizes=more["sizes"]), lanes=more.get("lanes", ()))
    assert fitted(traded(market)).substitution.far_spill is None


def test_a_clear_but_tiny_rate_is_no_departure_from_the_model():
    assert FarSpill(0.2, 20, 1e-5).shows and not FarSpill(0.02, 20, 1e-5).shows


def test_the_check_is_saved_and_a_file_without_it_opens():
    estimate = fit_markets(History((history_with_far_spill(0.4, 0.25, 50_000, 0),)))
    content = json.loads(fit_text(estimate))
    assert (
        parse_fit(json.dumps(content).encode(), "f").ranges[0].substitution == estimate.ranges[0].substitution
    )
    del content["ranges"][0]["estimate"]["substitution"]["far_spill"]
    assert not parse_fit(json.dumps(content).encode(), "f").ranges[0].substitution.departs_from_model
