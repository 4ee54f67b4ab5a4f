"""What an estimate comes to, in a sentence or two."""

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation import DemandFlows, RangeFit
from stylesize.model import alpha_from_beta
from stylesize.reports.estimate.curves import Curves, curves_of
from stylesize.reports.finding import Finding
from stylesize.reports.words import alpha_text, count, counted, money, percent, sizes_named
from stylesize.tolerances import TINY

NO_STOCK_COUNTS = "Without stock counts that match the sales"
_FEW_UNITS = 30
_FEW_STYLES = 0.5  # of a range's
_NO_SHOPPER = 0.5  # an expected number that rounds to none
_CLOSE = 0.025  # between two shares
_FLAT_SEASON = 1.15  # a peak below this many average weeks is none


def curve_finding(fit: RangeFit) -> Finding:
    """Which sizes sell less than they are wanted."""
    sizes, curves = fit.market.sizes, curves_of(fit)
    if len(sizes) == 1:
        return Finding("No size curve", "This range has one size, so it has no size curve.")
    if fit.out_of_stock is None:
        best = sizes[curves.sales.argmax()]
        return Finding(
            "Sales only",
            f"Size {best} sells most, with {percent(curves.sales.max())} of the units.",
            f"{NO_STOCK_COUNTS}, nothing was uncensored: this curve understates any size that ran out.",
        )
    if not fit.uncensored:
        return Finding(
            "Never out", "No size was seen out of stock, so sales were the demand.", "Nothing was uncensored."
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
        else "the gaps to the sales curve could be chance"
    )
    return Finding(
        "None clearly",
        f"No size is clearly under-bought: {why}.",
        f"No share moves by more than {largest * 100:.1f} points. Sizes were out of stock "
        f"{percent(np.nanmin(out_of_stock))} to {percent(np.nanmax(out_of_stock))} of the time.",
    )


def full_run_remark(fit: RangeFit) -> str:
    """Why one size has two shares, where styles come in different sizes. Empty where they do not."""
    curves = curves_of(fit)
    if curves.full_run is None:
        return ""
    k = int(np.argmax(curves.full_run - curves.demand))
    makers = int(fit.market.made[:, k].sum())
    sold = fit.units_sold[k]
    guess = f", a guess that rests on {counted(sold, 'unit')}" if sold < _FEW_UNITS else ""
    return (
        f"Size {fit.market.sizes[k]} is {_small_percent(curves.demand[k])} of these styles' "
        f"{'demand' if fit.uncensored else 'sales'}, with {count(makers)} of the "
        f"{count(len(fit.market.styles))} made in it. In a style made in every size it would be "
        f"about {_small_percent(curves.full_run[k])}{guess}."
    )


def size_reasons(fit: RangeFit) -> list[str]:
    """By size, why its demand differs from its sales or from its share in a full run. It may be empty."""
    curves, made_in = curves_of(fit), fit.market.made.mean(axis=0)
    makers = [_made_in(share) for share in made_in]
    if fit.out_of_stock is None or not fit.uncensored or len(makers) == 1:
        return makers if made_in.min() < _FEW_STYLES else [""] * len(makers)
    usual = np.nansum(fit.out_of_stock * curves.demand)

    def reason(k: int, out: float) -> str:
        if curves.under_bought[k]:
            return "Under-bought: " + ("out of stock more than most" if out > usual else "out where it sells")
        if curves.flattered[k]:
            return "Flattered: " + ("in stock more than most" if out < usual else "stocked where it sells")
        return makers[k] if made_in[k] < _FEW_STYLES else "No clear difference"

    return [reason(k, out) for k, out in enumerate(fit.out_of_stock)]


def _made_in(share_of_styles: float) -> str:
    share = _small_percent(share_of_styles, 0)
    is_few = share_of_styles < _FEW_STYLES and share not in ("0%", "under 1%")
    return f"Made in only {share} of styles" if is_few else f"Made in {share} of styles"


def known_demand(fit: RangeFit) -> DemandFlows | None:
    """Where demand went, if the history can tell. With one size, sold out looks like not carried."""
    return fit.demand if len(fit.market.sizes) > 1 else None


def _unknown_demand(fit: RangeFit, question: str) -> Finding:
    if fit.demand is None:
        return Finding("Unknown", f"{NO_STOCK_COUNTS}, we cannot tell {question}.")
    return Finding("Unknown", "With one size, we cannot tell a sold-out style from one that was not carried.")


def lost_sales_finding(fit: RangeFit) -> Finding:
    """What missing sizes cost over the whole history."""
    if (demand := known_demand(fit)) is None:
        return _unknown_demand(fit, "what stock-outs cost")
    lost, by_style = demand.lost.sum(), demand.lost_by_style
    share = percent(lost / max(demand.total.sum(), TINY))
    unpriced = np.isnan(by_style.money)
    worth = gap = ""
    if np.nansum(by_style.money) > 0:
        amount = money(np.nansum(by_style.money), fit.market.currency)
        worth = f", worth {amount} at full price"
        if unpriced.any():
            worth = f", worth over {amount} at full price"
            left_out = _small_percent(by_style.units[unpriced].sum() / lost, 0)
            gap = f" The value leaves out styles with no price, which are {left_out} of the lost units."
    weeks = sum(period.weeks for period in fit.market.season)
    return Finding(
        counted(round(lost), "sale"),
        f"Missing sizes lost an estimated {share} of demand{worth}.",
        f"Over {counted(weeks, 'week')} in all stores, for styles still on the shelf in some size.{gap}",
    )


def flows_finding(fit: RangeFit) -> Finding:
    """What shoppers did, and why fewer took the next size than β says would."""
    if (demand := known_demand(fit)) is None:
        return _unknown_demand(fit, "where demand went")
    total, switched = demand.total.sum(), (demand.sized_up + demand.sized_down).sum()
    missed, found = total - demand.bought.sum(), percent(demand.bought.sum() / max(total, TINY))
    if missed < _NO_SHOPPER:
        return Finding(found, "Every shopper found their size.", "For the styles that each store carried.")
    went = willing = ""
    if fit.has_neighbours:
        went = f"{percent(switched / missed)} took the next size, "
        willing = (
            f" {'About' if fit.substitution.estimated else 'An assumed'} {percent(fit.market.beta)} would "
            "take the next size, but at times it was missing too, or is not made."
        )
    return Finding(
        found,
        f"{found} of shoppers found their size. Of the rest, {went}"
        f"{percent(demand.other_style.sum() / missed)} took another style and "
        f"{percent(demand.lost.sum() / missed)} were lost.",
        f"Estimated, for the styles that each store carried.{willing}",
    )


def substitution_finding(fit: RangeFit) -> Finding:
    """β in plain words: how many would take the next size, and how sure that is."""
    beta, found = fit.market.beta, fit.substitution
    if not fit.has_neighbours:
        cause = "This range has one size" if len(fit.market.sizes) == 1 else "These sizes have no known order"
        return Finding("No next size", f"{cause}, so no shopper is taken to switch to the next one.")
    symbols = f"β₀ = {beta:.2f}, α₀ = {alpha_text(alpha_from_beta(beta))}"
    if not found.estimated or found.interval is None:
        return Finding(
            "Assumed",
            f"These data cannot tell how many shoppers would take the next size, "
            f"so we assume {percent(beta)}.",
            f"{symbols}. Move the β₀ slider on the Stock plan page to see whether it matters.",
        )
    span = f"The 95% interval is {percent(found.interval.low)} to {percent(found.interval.high)}"
    if found.departs_from_model:
        span += ", but it is less sure than that: a missing size also lifts sales two sizes away"
    return Finding(
        percent(beta),
        f"When their size is missing, about {percent(beta)} of shoppers take the next size, if it is there.",
        f"{symbols}. {span}.{_switched_in_fact(fit)}",
    )


def _switched_in_fact(fit: RangeFit) -> str:
    if fit.demand is None or (missed := (fit.demand.total - fit.demand.bought).sum()) < _NO_SHOPPER:
        return ""
    switched = percent((fit.demand.sized_up + fit.demand.sized_down).sum() / missed)
    if switched == percent(fit.market.beta):
        return ""
    return f" The next size was not always there, so in this history about {switched} took it."


def sureness_finding(fit: RangeFit) -> Finding:
    """How well the size curve and β are known."""
    if not fit.converged:
        return Finding("Not sure", "The estimate did not converge, so treat every figure as rough.")
    if len(fit.market.sizes) == 1:
        return Finding("No size curve", "With one size, there are no shares to be unsure of.")
    curves = curves_of(fit)
    reach = max((curves.high - curves.demand).max(), (curves.demand - curves.low).max()) * 100
    of_sales = "of sales " if fit.out_of_stock is None else ""
    return Finding(
        f"± {reach:.1f} points",
        f"Each size's share {of_sales}is known to within {reach:.1f} points (95%).",
        _sureness_of_beta(fit),
    )


def _sureness_of_beta(fit: RangeFit) -> str:
    found = fit.substitution
    if not fit.has_neighbours:
        return ""
    if not found.estimated or found.interval is None:
        return f"That {percent(fit.market.beta)} would take the next size is assumed."
    span = f"{percent(found.interval.low)} to {percent(found.interval.high)}"
    caveat = " It is less sure than that: the data depart from the model." if found.departs_from_model else ""
    return f"{span} of shoppers would take the next size when theirs is missing.{caveat}"


def season_finding(fit: RangeFit) -> Finding:
    """When the range is busiest."""
    if len(fit.market.season) < 2:
        return Finding("One period", "The history is a single period, so it shows no season.")
    what, height = "Sales" if fit.out_of_stock is None else "Demand", fit.seasonality.max()
    if height < _FLAT_SEASON:
        return Finding("Flat", f"No period stands out: the busiest is {percent(height - 1)} above average.")
    peak = fit.market.season[int(fit.seasonality.argmax())]
    return Finding(
        f"{height:.1f} times",
        f"{what} peaked in period {peak.name}, at {height:.1f} times an average week.",
        "This includes any sale weeks that were not filtered out.",
    )


def _small_percent(share: float, decimals: int = 1) -> str:
    """Never 0% for something that is there."""
    least = 0.01 / 10**decimals
    return f"under {percent(least, decimals)}" if 0 < share < least / 2 else percent(share, decimals)
