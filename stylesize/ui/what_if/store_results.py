"""What if, on one store's plan: the plan before it against the plan after."""

from dataclasses import replace

import numpy as np
import streamlit as st

from stylesize.messages import InputError
from stylesize.planning import DESTINATIONS, evaluate, gain
from stylesize.reports.finding import Finding
from stylesize.reports.look import GREY, TEAL
from stylesize.reports.plan.charts import units_by_size
from stylesize.reports.plan.findings import gain_phrase, place_name
from stylesize.reports.plan.tables import destination_table
from stylesize.reports.words import PLAN_NAMES, count, joined, money, money_range, percent, sizes_named
from stylesize.ui import needs
from stylesize.ui.plan.levers import levers
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.what_if import store_controls, store_scenarios
from stylesize.whatif import Changes, Scenario, ScoredPlan

_FATES = {
    "own size": "still find their size",
    "size up": "take the size up",
    "size down": "take the size down",
    "another style": "take another style",
    "lost": "are lost",
}


def page() -> None:
    fit, scenario = needs.money(), session.scenario()
    baseline = cached_plans.setup_of(replace(scenario, changes=Changes()))
    answer = st.container()
    levers(fit)
    controls, outcome = st.columns([2, 3], gap="large")
    with controls:
        store_controls.controls(baseline.market)
    try:
        setup = cached_plans.setup_of(scenario)
        before, after = (cached_plans.plan(each, scenario.policy) for each in (baseline, setup))
    except InputError as problem:
        with answer:
            show.headline("This what-if cannot be planned.")
            show.error(problem)
        return
    with answer:
        show.finding(finding(scenario, before, after))
    with outcome:
        results(scenario, before, after)
    store_scenarios.section(setup)


def finding(scenario: Scenario, before: ScoredPlan, after: ScoredPlan) -> Finding:
    changes, difference = scenario.changes, gain(after.outcome, before.outcome)
    basis = f"Simulated for {place_name(scenario)}, with the {PLAN_NAMES[after.key]} plan made afresh."
    if changes == Changes():
        return Finding("", "Ask a what-if, and see what it does to the order and the profit.", basis)
    only_drops = changes == Changes(dropped_sizes=changes.dropped_sizes)
    subject = f"Dropping {sizes_named(changes.dropped_sizes)}" if only_drops else "This what-if"
    share = f" ({percent(abs(difference.share), 1)})" if difference.share is not None else ""
    effect = (
        f"{'adds' if difference.amount > 0 else 'costs'} "
        f"{money(abs(difference.amount), after.outcome.problem.market.currency)}{share} in profit"
    )
    answer = f"{subject} {effect if difference.is_clear else 'makes no clear difference to profit'}."
    return Finding(
        "", answer, _where_shoppers_go(changes, before, after) or _if_wrong(changes, before, after) or basis
    )


def _if_wrong(changes: Changes, before: ScoredPlan, after: ScoredPlan) -> str:
    """A what-if on demand alone is a bet, so say what losing it costs."""
    if changes != Changes(changes.traffic, changes.first_period, size_curve=changes.size_curve):
        return ""
    regret = gain(evaluate(before.outcome.problem, after.units), before.outcome)
    return (
        "That takes your what-if as true. If demand stays as estimated, "
        f"this order earns {gain_phrase(regret, 'the planned one', before.outcome.problem.market.currency)}."
    )


def _where_shoppers_go(changes: Changes, before: ScoredPlan, after: ScoredPlan) -> str:
    then, now = (_fates(plan, changes.dropped_sizes) for plan in (before, after))
    if not now:
        return ""
    fates = [f"{percent(share)} {_FATES[fate]}" for fate, share in now.items() if share >= 0.005]
    earlier = f" Before, {percent(then['lost'])} were lost." if then else ""
    return f"Of the simulated shoppers in {sizes_named(changes.dropped_sizes)}, {joined(fates)}.{earlier}"


def _fates(plan: ScoredPlan, sizes: tuple[str, ...]) -> dict[str, float]:
    shoppers = plan.outcome.sales.shoppers[np.isin(plan.outcome.problem.market.sizes, sizes)].sum(axis=0)
    return dict(zip(DESTINATIONS, shoppers / shoppers.sum(), strict=True)) if shoppers.sum() > 0 else {}


def results(scenario: Scenario, before: ScoredPlan, after: ScoredPlan) -> None:
    old, new, asked = before.outcome, after.outcome, scenario.changes != Changes()
    currency, ends = new.problem.market.currency, new.added_profit_range()
    profit_change = (
        f"{money(new.added_profit - old.added_profit, currency, signed=True)}, "
        f"from {money(old.added_profit, currency)}"
    )
    figures = {
        "Profit": (
            money(new.added_profit, currency),
            profit_change,
            f"Likely {money_range(ends.low, ends.high, currency)}",
        ),
        "Units to order": (count(new.units), _change(old.units, new.units)),
        "Lost sales": (count(new.lost_units), _change(old.lost_units, new.lost_units)),
    }
    show.cards(
        [
            show.Card(title, value, [change if asked else "as planned", *more])
            for title, (value, change, *more) in figures.items()
        ]
    )
    sizes = new.problem.market.sizes
    earlier = dict(zip(old.problem.market.sizes, before.units.sum(axis=0), strict=True))
    series = {"As planned": np.array([earlier.get(size, 0) for size in sizes])}
    series |= {"With the what-if": after.units.sum(axis=0)} if asked else {}
    show.chart(units_by_size(sizes, series, [GREY, TEAL]), "what-if-units")
    if described := scenario.changes.describe():
        show.text(f"In force on every page: {'; '.join(described)}.")
    show.checklist(note for note in new.problem.market.notes if note not in old.problem.market.notes)
    if not show.presenting():
        with st.expander("Where each size's shoppers go", type="compact"):
            show.quiet(
                "As if every style came in every size. Fewer than β₀ take the next size: only those whose "
                "own is missing try it, and it can be missing too."
            )
            show.table(destination_table(new), row_height=28, height="content")


def _change(old: float, new: float) -> str:
    return f"{count(new - old, signed=True)}, from {count(old)}"
