"""Histories for the estimation tests."""

from dataclasses import replace
from functools import cache

import numpy as np
from hypothesis import strategies as st

from stylesize.estimation import FitOptions, fit_markets
from stylesize.history import History, RangeHistory
from stylesize.simulation.synthetic import Stocking, generate_history, synthetic_market
from testkit.notes import figures, names, note_on


def range_of(store, period, style, sold, **more):
    sold = np.asarray(sold)
    styles, sizes, periods = max(style) + 1, sold.shape[1], max(period) + 1
    fields = {
        "name": "Boots",
        "sizes": tuple(str(6 + k) for k in range(sizes)),
        "lanes": (0,) * sizes,
        "styles": tuple(f"S{j}" for j in range(styles)),
        "stores": tuple(f"M{m}" for m in range(max(store) + 1)),
        "periods": tuple(
            str(np.datetime64("2025-01-06") + np.timedelta64(7 * t, "D")) for t in range(periods)
        ),
        "period_days": np.full(periods, 7.0),
        "price": np.full(styles, 100.0),
        "cost": np.full(styles, 40.0),
        "made": np.ones((styles, sizes), bool),
    }
    return RangeHistory(store=store, period=period, style=style, sold=sold, **fields | more)


def fitted(history, **options):
    return fit_markets(History((history,)), FitOptions(**options)).ranges[0]


def chain(beta=0.3, stores=30, **more):
    """Unlike stores that sell fast."""
    settings = {"styles": 30, "sizes": 7, "total_attraction": 0.04, "store_spread": 0.4, "curve_spread": 0.25}
    return synthetic_market(beta=beta, stores=stores, **settings | more)


def traded(market, weeks=20, **more):
    return generate_history(market, weeks=weeks, seed=1, **more).history.ranges[0]


@cache
def small_chain():
    return generate_history(chain(stores=10, styles=12), weeks=10, stocking=Stocking(depth=3))


def curve_error(shares, truth):
    return 50 * np.abs(np.asarray(shares) / np.sum(shares) - truth).sum()


def said(result, words):
    return any(words in note.text for note in result.notes)


def noted(result, topic):
    """The kind of the one note on this topic, then the names that it quotes and its figures."""
    note = note_on(topic, result.notes)
    return note.kind, *names(note.text), *figures(note.text)


@st.composite
def odd_ranges(draw):
    """Tiny ranges with gaps, dead sizes, and records that contradict one another."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    stores, periods, styles, sizes = (int(rng.integers(1, most + 1)) for most in (4, 4, 4, 6))
    present = rng.random((stores, periods, styles)) < 0.7
    present[-1, -1, -1] = True
    store, period, style = np.nonzero(present)
    shape = (len(store), sizes)
    opening = (
        rng.poisson(rng.choice([0.3, 2, 60, 5000]), shape)
        * (rng.random(sizes) < 0.8)
        * (rng.random(shape) < rng.choice([0.6, 1]))
    )
    sold = rng.poisson(rng.choice([0.05, 1, 300]) * rng.lognormal(0, 1, sizes), shape)
    sold = sold if rng.random() < 0.3 else np.minimum(sold, opening)
    sold[0, 0] += not sold.any()
    made = rng.random((styles, sizes)) < rng.choice([0.4, 1])
    np.logical_or.at(made, style, sold + opening > 0)
    gaps = np.where(rng.random((stores, periods)) < 0.2, np.nan, 1)
    optional = {
        "closing": rng.integers(-1, 3, shape),
        "received": rng.poisson(0.3, shape),
        "in_stock_share": rng.choice([0, 0.5, 1, 1, np.nan], shape),
        "visitors": rng.poisson(rng.choice([3, 5000]), (stores, periods)) * gaps,
        "lanes": tuple(np.sort(rng.integers(0, 2, sizes)).tolist()),
        "price": np.where(rng.random(styles) < 0.5, np.nan, 80),
    }
    history = range_of(store, period, style, sold, made=made, opening=opening if rng.random() < 0.8 else None)
    return replace(history, **{name: value for name, value in optional.items() if rng.random() < 0.35})
