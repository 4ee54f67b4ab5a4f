"""Many size ranges in few lines: the largest first, and the tiny ones folded."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stylesize.estimation import RangeFit
from stylesize.history import RangeHistory
from stylesize.messages import listing
from stylesize.reports.estimate.curves import curves_of
from stylesize.reports.estimate.findings import curve_finding, known_demand, lost_sales_finding
from stylesize.reports.words import counted, percent

_ALWAYS_SHOWN = 5
_MOST_SHOWN = 12
_SMALL_STAKE = 0.01  # of all that is at stake


def by_stake(ranges: Sequence[RangeHistory]) -> tuple[list[RangeHistory], list[RangeHistory]]:
    """The main ranges and the tiny ones, each from the largest sales at full price to the smallest."""
    prices = np.concatenate([each.price[each.price > 0] for each in ranges])
    usual = float(np.median(prices)) if prices.size else 1.0
    stakes = np.array(
        [each.sold.sum(axis=1) @ np.nan_to_num(each.price, nan=usual)[each.style] for each in ranges]
    )
    ordered = [ranges[i] for i in np.argsort(-stakes, kind="stable")]
    shown = int(np.clip(np.sum(stakes >= _SMALL_STAKE * stakes.sum()), _ALWAYS_SHOWN, _MOST_SHOWN))
    if len(ranges) == shown + 1:  # folding one range would save nothing
        shown += 1
    return ordered[:shown], ordered[shown:]


def folded_line(small: Sequence[RangeHistory]) -> str:
    """Stands for the ranges that get no lines of their own."""
    units = counted(sum(int(each.sold.sum()) for each in small), "unit")
    return f"{len(small)} smaller ranges sold {units} between them: {listing((r.name for r in small), 3)}."


def estimate_figures(fit: RangeFit) -> dict[str, Any]:
    """For `fit --json`. β's 95% interval is None where the data say nothing of it."""
    market, interval = fit.market, fit.substitution.interval
    return {
        "name": market.name,
        "sizes": market.sizes,
        "size_shares": market.size_shares.tolist(),
        "beta": market.beta,
        "beta_low": interval and interval.low,
        "beta_high": interval and interval.high,
        "beta_measured": fit.substitution.estimated,
        "converged": fit.converged,
        "notes": [note.text for note in fit.notes],
    }


def estimate_lines(fit: RangeFit) -> list[str]:
    """What one range's estimate found. What it could not find is left to the notes."""
    ending = "converged" if fit.converged else "NOT converged"
    iterations = f", {ending} after {counted(len(fit.trace), 'iteration')}" if fit.trace else ""
    lines = [f"{fit.name}: {counted(fit.units_sold.sum(), 'unit')} sold{iterations}."]
    if len(fit.market.sizes) > 1:
        shares = zip(fit.market.sizes, curves_of(fit).demand, strict=True)
        lines.append("Size curve: " + "  ".join(f"{size}: {percent(share, 1)}" for size, share in shares))
    if fit.uncensored and known_demand(fit):
        lines.append(f"{curve_finding(fit).answer} {lost_sales_finding(fit).answer}")
    if fit.substitution.estimated and (interval := fit.substitution.interval):
        lines.append(
            f"{percent(fit.market.beta)} would take the next size: β₀ = {fit.market.beta:.2f}, "
            f"95% interval {interval.low:.2f} to {interval.high:.2f}."
        )
    if forecast := fit.market.forecast:
        styles, stores = forecast.live.any(axis=0), forecast.live.any(axis=1)
        lines.append(
            f"Forecast: {styles.sum():,} of {counted(styles.size, 'style')} still on sale, "
            f"in {stores.sum():,} of {counted(stores.size, 'store')}."
        )
    lines += [f"Left out, {each.reason}: {counted(each.units, 'unit')}." for each in fit.removed]
    return [lines[0], *(f"  {line}" for line in lines[1:])]
