"""Store size curves from sales alone, against the chain's curve and each store's own, on later periods.

python -m benchmarks.estimation_store_curves [RANGE FILE...]

With no files it uses a synthetic chain. The first two months are fitted and the rest held out.
"""

import sys
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.estimation import FitOptions, fit_markets
from stylesize.history import History, RangeHistory
from stylesize.reading import read_history
from stylesize.reports.estimate.curves import as_made
from stylesize.simulation.synthetic import Stocking, generate_history, synthetic_market

_FITTED_DAYS = 58


def _synthetic() -> RangeHistory:
    market = synthetic_market(stores=15, curve_spread=0.25)
    ample = Stocking(depth=20, refill_chance=1, core_bias=0)
    return generate_history(market, weeks=52, stocking=ample).history.ranges[0]


def _log_loss(curves: Floats, held_out: Floats) -> float:
    return float(-(held_out * np.log(curves / curves.sum(axis=-1, keepdims=True))).sum() / held_out.sum())


def compare(history: RangeHistory) -> None:
    last = str(date.fromisoformat(history.periods[0]) + timedelta(_FITTED_DAYS))
    estimate = fit_markets(History((replace(history, opening=None),)), FitOptions(last_period=last)).ranges[0]
    market = estimate.market
    early = history.period <= history.periods.index(market.season[-1].name)
    names = np.array(history.stores)[history.store]
    stores = [store.name for store in market.stores]
    sold = np.flatnonzero(history.sold[early].any(axis=0))
    fitted, held_out = (
        pd.DataFrame(history.sold[rows])
        .groupby(names[rows])
        .sum()
        .reindex(stores, fill_value=0)
        .to_numpy(float)[:, sold]
        for rows in (early, ~early)
    )
    ours = np.array([as_made(estimate, store.size_shares or ()) for store in market.stores])[:, sold]
    print(
        f"{history.name}: {len(stores)} stores, {fitted.sum():,.0f} units fitted, {held_out.sum():,.0f} "
        "held out"
    )
    print("Log loss per unit. Target: ours is the lowest.")
    for name, curves in (
        ("ours", ours),
        ("one chain curve", fitted.sum(axis=0)),
        ("each store's own", fitted + 0.5),
    ):
        print(f"{name:18}{_log_loss(curves, held_out):.4f}")


if __name__ == "__main__":
    compare(read_history(sys.argv[2:]).range(sys.argv[1]) if sys.argv[1:] else _synthetic())
