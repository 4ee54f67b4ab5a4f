"""A style keeps its own size curve as far as styles' curves have lasted."""

from dataclasses import replace

import numpy as np
import pytest

import stylesize as ss
from stylesize.choice import style_curves
from stylesize.estimation import fit_markets
from stylesize.history import History
from tests.forecasting.chains import CURVE, history_of, steady

WEEKS, STYLES = 32, 40


def curves(tilt):
    """The estimated curves and the planned ones. `tilt` (weeks by styles) moves shoppers from S to L."""
    past = history_of(steady(WEEKS, 1, STYLES, rate=60)).ranges[0]
    shares = CURVE + tilt[past.period, past.style, None] * [-1, 0, 1]
    history = History((replace(past, sold=np.random.default_rng(1).poisson(60 * shares)),))
    return (style_curves(fit(history).ranges[0].market) for fit in (fit_markets, ss.fit))


def test_a_lasting_fit_is_planned_in_full():
    tilt = np.random.default_rng(0).uniform(-0.15, 0.15, STYLES)
    _, planned = curves(np.tile(tilt, (WEEKS, 1)))
    assert np.polyfit(tilt, planned[:, 2], 1)[0] == pytest.approx(1, abs=0.07)


def test_a_mix_that_keeps_changing_is_planned_nearer_the_ranges_curve():
    estimated, planned = curves(np.random.default_rng(0).uniform(-0.2, 0.2, (4, STYLES)).repeat(8, axis=0))
    assert planned[:, 2].std() < 0.6 * estimated[:, 2].std()
    assert planned.mean(axis=0) == pytest.approx(estimated.mean(axis=0), abs=0.01)
