"""The styles' own size curves: which sell large or small, and all of them as a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.choice import size_numbers, style_curves
from stylesize.estimation import RangeFit
from stylesize.estimation.results import Z_95
from stylesize.model import Market
from stylesize.planning import split_units
from stylesize.reports.finding import Finding
from stylesize.reports.words import counted, percent

_WORTH_SAYING = 0.05  # of a style's units, that its own curve moves to other sizes


@dataclass(frozen=True, eq=False)
class StyleDepartures:
    """Each style's `own` curve beside the range's `usual` one, both over the sizes that it is made in.

    By style: `shift` is how many sizes larger its mean size is, and `moved` the share of its units that the
    own curve puts in other sizes. `clear` lists the styles whose shift is beyond chance and worth acting on,
    the largest departure first.
    """

    own: Floats
    usual: Floats
    shift: Floats
    moved: Floats
    clear: Ints


def style_departures(fit: RangeFit) -> StyleDepartures:
    """An estimate with no curves for its styles has no departures."""
    market = fit.market
    own, usual = style_curves(market), style_curves(replace(market, size_effects=None))
    shift, moved = (own - usual) @ size_numbers(market.lanes), np.abs(own - usual).sum(axis=1) / 2
    errors = np.inf if fit.mean_size_errors is None else fit.mean_size_errors
    clear = np.flatnonzero((np.abs(shift) > Z_95 * errors) & (moved >= _WORTH_SAYING))
    return StyleDepartures(own, usual, shift, moved, clear[np.argsort(-moved[clear], kind="stable")])


def style_curves_finding(fit: RangeFit) -> Finding:
    """How many styles sell clearly large or small, and which departs most."""
    market, found = fit.market, style_departures(fit)
    if len(market.sizes) == 1:
        return Finding("No size curve", "With one size, no style has a size curve.")
    if fit.mean_size_errors is None:
        cause = "This estimate is older than style curves. Estimate again to get them."
        if market.size_effects is not None:
            cause = "The paper's method gives a range one curve."
        return Finding("One curve", "Every style has the range's curve.", cause)
    shrinkage = (
        "Each style is planned on its own curve, which leaves the range's only as far as the data justify."
    )
    if not found.clear.size:
        return Finding("None clearly", "No style sells clearly large or small.", shrinkage)
    large, j = int((found.shift[found.clear] > 0).sum()), found.clear[0]
    k = int(np.argmax(found.own[j] - found.usual[j]))
    caveat = (
        "" if fit.out_of_stock is not None else " Without stock counts, a size that ran out looks unwanted."
    )
    return Finding(
        counted(len(found.clear), "style"),
        f"Of {counted(len(market.styles), 'style')}, {large:,} clearly sell large and "
        f"{len(found.clear) - large:,} small.",
        f"{market.styles[j]} differs most: size {market.sizes[k]} is {percent(found.own[j, k])} of its "
        f"demand, against {percent(found.usual[j, k])} on the range's curve. {shrinkage}{caveat}",
    )


def departure_table(fit: RangeFit) -> pd.DataFrame:
    """A line for each style that sells clearly large or small."""
    found, market = style_departures(fit), fit.market
    rows, gap = found.clear, (found.own - found.usual)[found.clear]
    return pd.DataFrame(
        {
            "Style": [market.styles[j] for j in rows],
            "Sells": np.where(found.shift[rows] > 0, "Large", "Small"),
            "By, in size steps": np.abs(found.shift[rows]),
            "Units moved %": found.moved[rows],
            "More of": [market.sizes[k] for k in gap.argmax(axis=1)],
            "Less of": [market.sizes[k] for k in gap.argmin(axis=1)],
        }
    )


def all_style_curves(markets: Sequence[Market], decimals: int = 0) -> pd.DataFrame:
    """A row for each size that each style is made in. A style's shares, in percent, add up to 100."""
    rows = [
        (market.name, style, size, share if decimals == 0 else share / 10**decimals)
        for market in markets
        for style, made, curve in zip(market.styles, market.made, style_curves(market), strict=True)
        if curve.any()
        for size, is_made, share in zip(
            market.sizes, made, split_units(100 * 10**decimals, curve), strict=True
        )
        if is_made
    ]
    return pd.DataFrame(rows, columns=["range", "style", "size", "share"])
