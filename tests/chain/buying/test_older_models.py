"""A model from before style curves: a style's own sales against the range's curve."""

from pathlib import Path

import numpy as np
import pandas as pd

from stylesize.chain.buying.older_models import older_size_effects
from stylesize.cli import main

DEMAND = np.broadcast_to([0.4, 0.8, 0.8, 0.4], (150, 60, 4))


def effects_found(truth, rng):
    """Each style is missing a size of its own from nine stores in ten."""
    in_stock = np.where(np.arange(60)[:, None] % 4 == np.arange(4), 0.1, 0.9)
    stock = rng.integers(1, 4, DEMAND.shape) * (rng.random(DEMAND.shape) < in_stock)
    sold = np.minimum(rng.poisson(DEMAND * truth), stock)
    return older_size_effects(DEMAND, sold, stock - sold)


def test_it_buys_what_it_bought(tmp_path):
    """Commit 8458298 wrote both samples, from a synthetic history whose styles sell large and small."""
    samples, out = Path(__file__).parents[2] / "samples", tmp_path / "order.csv"
    main(["buy", str(samples / "one-curve-model-1.json"), "--weeks", "8", "--out", str(out)])
    then, now = (pd.read_csv(path, index_col=[0, 1]) for path in (samples / "one-curve-order-1.csv", out))
    assert now.units.to_dict() == then.units.to_dict()


def test_missing_sizes_and_chance_move_nothing():
    assert (effects_found(1.0, np.random.default_rng(0)) == 1).all()


def test_real_effects_are_mostly_recovered():
    rng = np.random.default_rng(1)
    truth = rng.gamma(9, 1 / 9, (60, 4))
    truth /= (truth * DEMAND[0]).sum(axis=1, keepdims=True) / DEMAND[0, 0].sum()
    assert np.abs(effects_found(truth, rng) - truth).mean() < 0.65 * np.abs(1 - truth).mean()
