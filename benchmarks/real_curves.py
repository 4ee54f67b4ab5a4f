"""Size curves and β on real demand, with stock-outs imposed so that the truth is known.

python -m benchmarks.real_curves FOLDER [SEEDS]      FOLDER holds the public files of docs/method/evidence.md
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.public_data import WeeklySales, brand_sales, footwear_history, with_stock_outs
from stylesize.arrays import Floats, Ints
from stylesize.choice import style_curves
from stylesize.estimation import fit_markets
from stylesize.model import Market

_TRUE_BETAS = (0.0, 0.25, 0.5)
_CUTS, _WEEKS_AHEAD = (12, 20, 28, 36, 44), 8


def range_curve_error(curve: Floats, demand: Ints) -> float:
    """In points, once the curve splits each style's real total over the sizes that it was wanted in."""
    mix = (demand > 0) * curve
    split = demand.sum(axis=1) @ (mix / (mix.sum(axis=1, keepdims=True) + 1e-12))
    return float(50 * np.abs(split - demand.sum(axis=0)).sum() / demand.sum())


def misplaced(market: Market, demand: Ints) -> dict[str, float]:
    """The percentage of units in the wrong size, given each style's right total."""
    own = demand[[int(style) for style in market.styles]] * market.made
    by_curve = {"style curves": market, "range's curve": replace(market, size_effects=None)}
    return {
        name: 50 * np.abs(style_curves(each) * own.sum(axis=1, keepdims=True) - own).sum() / own.sum()
        for name, each in by_curve.items()
    }


def in_stock_curve(sold: Ints, opening: Ints) -> Floats:
    """A planner's: each size's sales over what its styles sold in the weeks that it opened in stock."""
    in_stock, by_row = opening.reshape(-1, sold.shape[3]) > 0, sold.sum(axis=3).ravel()
    curve = sold.sum(axis=(0, 1, 2)).astype(float)
    for _ in range(20):
        curve = sold.sum(axis=(0, 1, 2)) / (by_row / (in_stock @ curve + 1e-12) @ in_stock)
    return curve / curve.sum()


def trial(sales: WeeklySales, beta: float, seed: int) -> dict[str, object]:
    sold, opening = with_stock_outs(sales.units, beta, seed)
    history, demand = sales.history(sold, opening), sales.units.sum(axis=(0, 1))
    ours = fit_markets(history).ranges[0]
    interval = ours.substitution.interval
    assert interval is not None
    return {
        "range": sales.name,
        "β bias": ours.market.beta - beta,
        "β error": abs(ours.market.beta - beta),
        "covered, %": 100 * interval.holds(beta),
        "our curve": range_curve_error(ours.market.size_shares, demand),
        "in-stock rate": range_curve_error(in_stock_curve(sold, opening), demand),
        "share of sales": range_curve_error(sold.sum(axis=(0, 1, 2)), demand),
    } | misplaced(ours.market, demand)


def weeks_that_follow(sales: WeeklySales, cut: int) -> dict[str, object]:
    """Curves from the recorded sales before the cut, scored on the recorded sales after it."""
    market = fit_markets(sales.history(sales.units[:, :cut])).ranges[0].market
    followed = sales.units[:, cut : cut + _WEEKS_AHEAD].sum(axis=(0, 1))
    return {"range": sales.name, **misplaced(market, followed)}


def show(title: str, rows: list[dict[str, object]]) -> None:
    means = pd.DataFrame(rows).groupby("range", sort=False).mean()
    means.loc["All"] = means.mean()
    print(f"{title}\n{means.round(2).to_string()}\n", flush=True)


def footwear_betas(folder: Path) -> None:
    print("The footwear chain, where the truth is not known:")
    for each in fit_markets(footwear_history(folder)).ranges:
        interval, far = each.substitution.interval, each.substitution.far_spill
        if interval and far:
            print(
                f"  {each.name}, {each.units_sold.sum():,} units: β {interval.estimate:.2f} "
                f"({interval.low:.2f} to {interval.high:.2f}), "
                f"from two away {far.rate:.2f} (p {far.p_value:.3f})"
            )


def main(folder: Path, seeds: int) -> None:
    by_store = brand_sales(folder)
    pooled = [each.pooled() for each in by_store]
    print(f"True β of {_TRUE_BETAS}, {seeds} seeds each. Targets: β error 0.08, covered 87.5%.\n")
    for title, ranges in (("The chain as one store", pooled), ("Store by store", by_store)):
        draws = [(beta, 100 * seed + i) for seed in range(1, seeds + 1) for i, beta in enumerate(_TRUE_BETAS)]
        show(title, [trial(each, beta, seed) for each in ranges for beta, seed in draws])
    show(
        "The next eight weeks, as recorded",
        [weeks_that_follow(each, cut) for each in by_store for cut in _CUTS],
    )
    footwear_betas(folder)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 4)
