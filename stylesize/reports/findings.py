"""What an estimate comes to, in a sentence or two."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation import RangeFit
from stylesize.model import alpha_from_beta
from stylesize.reports.curves import Curves, curves_of
from stylesize.reports.words import (
    alpha_text,
    counted,
    money,
    percent,
    sizes_named,
)

_CLOSE = 0.025  # between two shares


@dataclass(frozen=True)
class Finding:
    """`figure` is the one number to remember."""

    figure: str
    answer: str
    detail: str = ""


def curve_finding(fit: RangeFit) -> Finding:
    sizes, curves = fit.market.sizes, curves_of(fit)
    if len(sizes) == 1:
        return Finding("No size curve", "This range has one size, so it has no size curve.")
    if fit.out_of_stock is None or not fit.uncensored:
        cause = "The files hold no stock" if fit.out_of_stock is None else "No size was seen out of stock"
        return Finding(
            "Sales only",
            "This is the plain sales curve: nothing was uncensored.",
            f"{cause}, so there is no correction for stock-outs.",
        )
    short = np.flatnonzero(curves.under_bought)
    if not short.size:
        return _no_clear_shortfall(curves, fit.out_of_stock)
    worst = short[np.argmax((curves.demand - curves.sales)[short])]
    named = sizes_named([sizes[k] for k in short])
    return Finding(
        named[0].upper() + named[1:],
        f"Sales understate size {sizes[worst]} by {percent(curves.understatement[worst])}: "
        f"it was out of stock {percent(fit.out_of_stock[worst])} of the time.",
        f"{percent(curves.demand[short].sum(), 1)} of demand is for {named}, "
        f"but only {percent(curves.sales[short].sum(), 1)} of sales.",
    )


def _no_clear_shortfall(curves: Curves, out_of_stock: Floats) -> Finding:
    largest = np.abs(curves.demand - curves.sales).max()
    why = (
        "the corrected curve is close to the sales curve"
        if largest < _CLOSE
        else "the data are too thin to say"
    )
    return Finding(
        "None clearly",
        f"No size is clearly under-bought: {why}.",
        f"No share moves by more than {largest * 100:.1f} points. Sizes were out of stock "
        f"{percent(np.nanmin(out_of_stock))} to {percent(np.nanmax(out_of_stock))} of the time.",
    )


def size_reasons(fit: RangeFit) -> list[str]:
    if fit.out_of_stock is None or not fit.uncensored:
        return ["Not corrected for stock-outs"] * len(fit.market.sizes)
    curves, made_in = curves_of(fit), fit.market.made.mean(axis=0)
    usual = np.nansum(fit.out_of_stock * curves.demand)

    def reason(k: int, out: float) -> str:
        if curves.under_bought[k]:
            return "Under-bought: " + ("out of stock more than most" if out > usual else "out where it sells")
        if curves.flattered[k]:
            return "Flattered: " + ("in stock more than most" if out < usual else "stocked where it sells")
        return f"Made in only {percent(made_in[k])} of styles" if made_in[k] < 0.5 else "No clear difference"

    return [reason(k, out) for k, out in enumerate(fit.out_of_stock)]


def lost_sales_finding(fit: RangeFit) -> Finding:
    if fit.demand is None:
        return Finding("Unknown", "Without stock counts, we cannot tell what stock-outs cost.")
    if len(fit.market.sizes) == 1:
        return Finding(
            "Unknown", "With one size, we cannot tell a sold-out style from one that was not carried."
        )
    lost, by_style = fit.demand.lost.sum(), fit.demand.lost_by_style.money
    share = percent(lost / max(fit.demand.total.sum(), 1e-9))
    worth = "" if np.isnan(by_style).all() else f", worth {money(np.nansum(by_style))} at full price"
    unpriced = " The value omits unpriced styles." if worth and np.isnan(by_style).any() else ""
    return Finding(
        counted(round(lost), "sale"),
        f"Missing sizes lost an estimated {share} of demand{worth}.",
        f"In all stores, for styles still on the shelf in some size.{unpriced}",
    )


def substitution_finding(fit: RangeFit) -> Finding:
    beta, interval = fit.market.beta, fit.substitution.interval
    symbols = f"β₀ = {beta:.2f}, α₀ = {alpha_text(alpha_from_beta(beta))}"
    if not fit.substitution.estimated:
        return Finding(
            "Assumed",
            f"These data cannot tell how many shoppers take the next size, so we assume {percent(beta)}.",
            f"{symbols}. Move the β₀ slider on the Stock plan page to see whether it matters.",
        )
    likely = (
        f" Likely between {percent(interval.low)} and {percent(interval.high)} (95% interval)."
        if interval
        else ""
    )
    return Finding(
        percent(beta),
        f"When their size is missing, about {percent(beta)} of shoppers take the next size.",
        f"{symbols}.{likely}",
    )


def sureness_finding(fit: RangeFit) -> Finding:
    curves, interval = curves_of(fit), fit.substitution.interval
    reach = (curves.high - curves.low).max() / 2 * 100
    curve = (
        f"Each size's share {'' if fit.uncensored else 'of sales '}is "
        f"known to within {reach:.1f} points (95%)."
    )
    if not fit.converged:
        return Finding("Not sure", "The estimate did not converge, so treat every figure as rough.")
    if not (fit.substitution.estimated and interval):
        return Finding(
            f"± {reach:.1f} points", curve, f"That {percent(fit.market.beta)} take the next size is assumed."
        )
    rate = (
        f"{percent(interval.low)} to {percent(interval.high)} "
        "of shoppers take the next size when theirs is missing."
    )
    return Finding(f"± {reach:.1f} points", curve, rate)
