"""The answer each page opens with, worked out from the results."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation import RangeFit
from stylesize.model import alpha_from_beta
from stylesize.planning import Gain, gain
from stylesize.reports.curves import Curves, curves_of
from stylesize.reports.words import (
    PLAN_NAMES,
    alpha_text,
    count,
    counted,
    joined,
    money,
    percent,
    sizes_named,
)
from stylesize.whatif import Pricing, Scenario, ScoredPlan, Setup

_CLOSE = 0.025  # between two shares
_FIELD_TRIAL_GAIN = 0.04


@dataclass(frozen=True)
class Finding:
    """`figure` is the one number to remember."""

    figure: str
    answer: str
    detail: str = ""


def curve_finding(fit: RangeFit) -> Finding:
    sizes, curves = fit.market.sizes, curves_of(fit)
    if len(sizes) == 1:
        return Finding("One size", "This range has one size, so it has no size curve.")
    if fit.out_of_stock is None or not fit.uncensored:
        cause = "The files hold no stock" if fit.out_of_stock is None else "No size was seen out of stock"
        return Finding("Sales only", "Nothing was uncensored: this is the sales curve.", f"{cause}.")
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
    lost, by_style = fit.demand.lost.sum(), fit.demand.lost_by_style.money
    share = percent(lost / max(fit.demand.total.sum(), 1e-9))
    worth = "" if np.isnan(by_style).all() else f", worth {money(np.nansum(by_style))} at full price"
    unpriced = " Styles with no price are not in the money." if worth and np.isnan(by_style).any() else ""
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


def in_force(setup: Setup, pricing: Pricing) -> str:
    """A reminder of what the planner changed or assumed, out of sight of the plan."""
    changes, rules = len(setup.scenario.changes.describe()), len(setup.problem.rules.in_force())
    marked_up = pricing.markup and np.isnan(setup.fit.market.cost).any()
    parts = [
        *[counted(changes, "what-if")] * bool(changes),
        *[counted(rules, "rule")] * bool(rules),
        *[f"an assumed markup of {percent(pricing.markup or 0)}"] * bool(marked_up),
    ]
    return f"With {joined(parts)}." if parts else ""


def gain_figure(difference: Gain) -> str:
    """'+120 ± 8', the margin being two standard errors."""
    return f"{money(difference.amount, signed=True)} ± {money(2 * difference.standard_error)}"


def gain_phrase(difference: Gain, other: str) -> str:
    """Follows 'earns'."""
    if not difference.is_clear:
        return f"the same as {other}" + (", within simulation noise" if difference.standard_error else "")
    share = f" ({percent(abs(difference.share), 1)})" if difference.share is not None else ""
    return (
        f"{money(abs(difference.amount))}{share} {'more' if difference.amount > 0 else 'less'} than {other}"
    )


def place_name(scenario: Scenario) -> str:
    return scenario.place or "an average store"


def plan_finding(scenario: Scenario, plan: ScoredPlan, practice: ScoredPlan) -> Finding:
    outcome, horizon = plan.outcome, f"{place_name(scenario)} over {counted(scenario.weeks, 'week')}"
    if not outcome.units:
        return Finding(
            "Order nothing",
            f"Order nothing for {horizon}.",
            "No extra unit is likely to earn back its cost. Try a longer horizon, or give leftovers a value.",
        )
    difference = gain(outcome, practice.outcome)
    return Finding(
        counted(outcome.units, "unit"),
        f"Order {counted(outcome.units, 'unit')} for {horizon}, "
        f"for a simulated profit of {money(outcome.profit)}.",
        f"The {PLAN_NAMES[plan.key]} plan earns "
        f"{gain_phrase(difference, 'the same units split by share of sales')}.",
    )


def change_finding(plan: ScoredPlan, practice: ScoredPlan, scenario: Scenario) -> Finding:
    """What our plan does differently from splitting the same units by share of sales."""
    if not plan.outcome.units:
        return plan_finding(scenario, plan, practice)
    sizes, shift = plan.outcome.problem.market.sizes, (plan.units - practice.units).sum(axis=0)
    moved = int(np.abs(plan.units - practice.units).sum() // 2)
    difference = gain(plan.outcome, practice.outcome)
    basis = f"for {place_name(scenario)} over {counted(scenario.weeks, 'week')}"
    if not (difference.is_clear and difference.amount > 0):
        return Finding(
            "Keep the split", f"Splitting each style by share of sales does as well as our plan {basis}."
        )
    gaining = [sizes[k] for k in np.flatnonzero(shift >= max(shift.max() / 3, 1))]
    toward = f"toward {sizes_named(gaining)}" if gaining else "between sizes"
    extra_sales = plan.outcome.revenue / max(practice.outcome.revenue, 1e-9) - 1
    caution = (
        " Field trials gained 2 to 4% in sales, so expect less." if extra_sales > _FIELD_TRIAL_GAIN else ""
    )
    return Finding(
        f"{money(difference.amount, signed=True)} profit",
        f"Move {count(moved)} of {count(plan.outcome.units)} units {toward}.",
        f"Simulated {basis}, against a split by share of sales; "
        f"sales {percent(extra_sales, 1, signed=True)}.{caution}",
    )
