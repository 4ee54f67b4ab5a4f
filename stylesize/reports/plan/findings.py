"""What plans come to, in a sentence or two."""

from dataclasses import replace

import numpy as np

from stylesize.model import Market
from stylesize.planning import Gain, Outcome, gain
from stylesize.planning.outcome import CLEAR
from stylesize.reports.finding import Finding
from stylesize.reports.forecast.findings import far_from_recent
from stylesize.reports.words import (
    PLAN_NAMES,
    count,
    counted,
    joined,
    money,
    money_range,
    percent,
    rough_money,
    sizes_named,
)
from stylesize.tolerances import TINY
from stylesize.whatif import CLUSTER_PREFIX, Pricing, Scenario, ScoredPlan
from stylesize.workflows import Setup

_FIELD_TRIAL_GAIN = 0.04
_MOSTLY_LOST = 0.5
_POOLING = "Stores that share stock can carry more: see Orders → Buy."
_DOMINANT, _FEWEST_STORES = 0.5, 4  # a share of sales that is over twice an even one


def in_force(setup: Setup, pricing: Pricing) -> str:
    """A reminder of what was changed or assumed, or is uncertain, out of sight of the plan."""
    parts = []
    if changes := setup.scenario.changes.describe():
        parts.append(counted(len(changes), "what-if"))
    if rules := setup.problem.rules.without("on_hand").in_force():
        parts.append(counted(len(rules), "rule"))
    if pricing.markup and np.isnan(setup.fit.market.cost).any():
        parts.append(f"an assumed markup of {percent(pricing.markup)}")
    sentences = [f"With {joined(parts)}."] if parts else []
    sentences += [f"{line}." for line in setup.scenario.ahead.describe()]
    if setup.fit.notes_about("demand"):
        sentences.append("Demand may be higher than this: see the warning below.")
    return " ".join(sentences)


def expected_profit(outcome: Outcome) -> str:
    """Follows 'It': what an order adds to profit. Sales of stock already owned are not its doing."""
    market, ends = outcome.problem.market, outcome.added_profit_range()
    span = money_range(ends.low, ends.high, market.currency)
    kind = "likely range" if market.spread else "likely range, chance alone,"
    amount = rough_money(outcome.added_profit, ends.high - ends.low, market.currency)
    return f"{'adds' if outcome.problem.on_hand.any() else 'earns'} about {amount} ({kind} {span})"


def gain_figure(difference: Gain, currency: str | None = None) -> str:
    """'+120 ± 8', the margin being two standard errors."""
    return f"{money(difference.amount, currency, signed=True)} ± {money(CLEAR * difference.standard_error)}"


def gain_phrase(difference: Gain, other: str, currency: str | None = None) -> str:
    """Follows 'earns'."""
    if not difference.is_clear:
        return f"the same as {other}" + (", within simulation noise" if difference.standard_error else "")
    share = f" ({percent(abs(difference.share), 1)})" if difference.share is not None else ""
    return (
        f"{money(abs(difference.amount), currency)}{share} "
        f"{'more' if difference.amount > 0 else 'less'} than {other}"
    )


def place_name(scenario: Scenario) -> str:
    """A cluster's plan is for one of its stores, and must not read as their total."""
    place = scenario.place or "an average store"
    if place.isdigit():
        return f"store {place}"
    return (
        f"one average store of “{place.removeprefix(CLUSTER_PREFIX)}”"
        if place.startswith(CLUSTER_PREFIX)
        else place
    )


def store_finding(setup: Setup, plan: ScoredPlan, practice: ScoredPlan) -> Finding:
    """The plan, set against what the store has lately sold and what it holds."""
    found, forecast = plan_finding(setup.scenario, plan, practice), setup.fit.market.forecast
    if len(setup.fit.market.stores) > 1 and _lost_share(plan.outcome) >= _MOSTLY_LOST:
        found = replace(found, detail=f"{found.detail} {_POOLING}")
    if forecast is None or not plan.outcome.units:
        return found
    recent = forecast.recent
    far = far_from_recent(plan.outcome.units_sold, setup.scenario.weeks, setup.recent_rate, recent.sale_weeks)
    ignores_stock = recent.on_hand is not None and not (setup.scenario.top_up or setup.problem.on_hand.any())
    uneven = "" if setup.scenario.place else uneven_stores(setup.fit.market)
    detail = f"{uneven} {found.detail}".strip()
    if ignores_stock:
        detail += " Stock on hand is not taken off."
    return Finding(found.figure, f"{found.answer} {far}".strip(), detail)


def methods_finding(setup: Setup, plan: ScoredPlan) -> Finding:
    """For the page that compares the policies, which must not read as the chain's order."""
    scenario, outcome, forecast = setup.scenario, plan.outcome, setup.fit.market.forecast
    if not outcome.units:
        return Finding("Nothing", f"Stock nothing in {_horizon(scenario)}.", _why_nothing(outcome))
    units, held = counted(outcome.units, "unit"), int(setup.problem.on_hand.sum())
    answer = (
        f"{PLAN_NAMES[plan.key]} stocks {units} for {_horizon(scenario)}, and {expected_profit(outcome)}."
    )
    shelves = (
        f"on top of {counted(held, 'unit')} on hand" if held or scenario.top_up else "from empty shelves"
    )
    sentences = (
        f"This compares methods for one store, {shelves}. The chain's order is on Buy.",
        "" if scenario.place else uneven_stores(setup.fit.market),
        far_from_recent(outcome.units_sold, scenario.weeks, setup.recent_rate, forecast.recent.sale_weeks)
        if forecast
        else "",
        "" if held else _thin_cover(plan),
    )
    return Finding(units, answer, " ".join(filter(None, sentences)))


def plan_finding(scenario: Scenario, plan: ScoredPlan, practice: ScoredPlan) -> Finding:
    outcome, units = plan.outcome, counted(plan.outcome.units, "unit")
    if not outcome.units:
        return Finding("Order nothing", f"Order nothing for {_horizon(scenario)}.", _why_nothing(outcome))
    answer = f"Order {units} for {_horizon(scenario)}. It {expected_profit(outcome)}."
    if held := int(outcome.problem.on_hand.sum()):
        return Finding(
            units, answer, f"Profits are what each order adds to the {counted(held, 'unit')} on hand."
        )
    return Finding(units, answer, f"{_against_practice(plan, practice)} {_thin_cover(plan)}".strip())


def _why_nothing(outcome: Outcome) -> str:
    if not outcome.problem.market.attraction.any():
        return "Nothing in this size range is still selling here. Forecast lists what stopped or closed."
    return "No extra unit is likely to earn back its cost. Try a longer horizon, or give leftovers a value."


def change_finding(plan: ScoredPlan, practice: ScoredPlan, scenario: Scenario) -> Finding:
    """What our plan does differently from splitting the same units by share of sales."""
    if not plan.outcome.units:
        return plan_finding(scenario, plan, practice)
    difference = gain(plan.outcome, practice.outcome)
    if not (difference.is_clear and difference.amount > 0):
        if practice.breaches:
            answer = f"Order the {PLAN_NAMES[plan.key]} plan for {_horizon(scenario)}."
            return Finding("Follow the plan", answer, "A split by share of sales would break your rules.")
        answer = f"Splitting each style by share of sales does as well as our plan for {_horizon(scenario)}."
        return Finding("Keep the split", answer)
    extra_sales = plan.outcome.revenue / max(practice.outcome.revenue, TINY) - 1
    caution = " Field trials gained 2 to 4%, so expect less." if extra_sales > _FIELD_TRIAL_GAIN else ""
    return Finding(
        f"{money(difference.amount, plan.outcome.problem.market.currency, signed=True)} profit",
        _moves(plan, practice),
        f"Simulated for {_horizon(scenario)}, against a split by share of sales; "
        f"sales {percent(extra_sales, 1, signed=True)}.{caution}",
    )


def uneven_stores(fitted: Market) -> str:
    """Empty unless one store, such as a web shop, makes the average store unlike any real one."""
    if fitted.forecast is None or len(fitted.forecast.stores) < _FEWEST_STORES:
        return ""
    sold = fitted.forecast.recent.sold.sum(axis=(1, 2))
    if sold.max() <= _DOMINANT * sold.sum():
        return ""
    return (
        f"{fitted.forecast.stores[sold.argmax()]} made {percent(sold.max() / sold.sum())} of recent sales, "
        "so few stores are like the average: pick one."
    )


def _horizon(scenario: Scenario) -> str:
    return f"{place_name(scenario)} over {counted(scenario.weeks, 'week')}"


def _against_practice(plan: ScoredPlan, practice: ScoredPlan) -> str:
    other, currency = "the same units split by share of sales", plan.outcome.problem.market.currency
    difference = gain_phrase(gain(plan.outcome, practice.outcome), other, currency)
    breach = ", which would break your rules" if practice.breaches else ""
    return f"In simulation, the {PLAN_NAMES[plan.key]} plan earns {difference}{breach}."


def _lost_share(outcome: Outcome) -> float:
    return outcome.lost_units / max(outcome.lost_units + outcome.units_sold, TINY)


def _thin_cover(plan: ScoredPlan) -> str:
    outcome, lost = plan.outcome, _lost_share(plan.outcome)
    if lost < _MOSTLY_LOST:
        return ""
    hint = (
        ""
        if outcome.problem.leftover_value
        else " Leftovers count as worthless: give them a value to buy deeper."
    )
    return f"The plan turns away {percent(lost)} of would-be buyers.{hint}"


def _moves(plan: ScoredPlan, practice: ScoredPlan) -> str:
    change = plan.units - practice.units
    sizes, by_size = plan.outcome.problem.market.sizes, change.sum(axis=0)
    worth_naming = max(by_size.max() / 3, 1)
    gaining = [sizes[k] for k in np.flatnonzero(by_size >= worth_naming)]
    toward = f"toward {sizes_named(gaining)}" if gaining else "between sizes"
    return f"Move {count(np.abs(change).sum() // 2)} of {count(plan.outcome.units)} units {toward}."
