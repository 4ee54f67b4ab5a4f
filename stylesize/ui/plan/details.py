"""The tabs under the heatmaps: ways to read a plan."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.arrays import content_digest
from stylesize.messages import Note
from stylesize.planning import (
    IGNORING_SUBSTITUTION,
    POLICIES,
    Plan,
    StudyPoint,
    cost_of_rules,
    optimal_assortment,
    prove_ip,
    substitution_study,
)
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.look import PLAN_COLOURS
from stylesize.reports.plan import charts
from stylesize.reports.plan.tables import order_lines, outcome_table
from stylesize.reports.words import PLAN_NAMES, counted, in_currency, money, money_range, percent
from stylesize.ui import needs
from stylesize.ui.plan.rules_editor import rules_editor
from stylesize.ui.shell import cached_plans, inputs, jobs, session, show
from stylesize.whatif import score_plan
from stylesize.workflows import Setup

_STUDY_WEEKS = (4, 8, 12, 16, 24, 32)
_PROOF_SECONDS = 60


def rules(setup: Setup) -> None:
    problem = setup.problem
    if problem.rules.without("on_hand").in_force():
        cost = cached_plans.remembered(partial(cost_of_rules, problem), "cost of rules", problem.digest)
        amount = f"about {money(cost.amount, setup.market.currency)} in simulated profit"
        show.section(
            f"Your rules cost {amount if cost.is_clear and cost.amount > 0 else 'nothing measurable'}."
        )
    else:
        show.section(
            "Add your own rules.", "The Recommended and IP plans keep them. Fluid and newsvendor cannot."
        )
    plans = [
        cached_plans.plan(setup, key) for key in cached_plans.plan_keys(setup.scenario) if key in POLICIES
    ]
    breaches = (f"{PLAN_NAMES[plan.key]}: {' '.join(plan.breaches)}" for plan in plans if plan.breaches)
    show.checklist((Note("warning", text) for text in breaches), key="rules")
    rules_editor(setup.market)


def risk(setup: Setup) -> None:
    keys = cached_plans.plan_keys(setup.scenario)
    outcomes = {PLAN_NAMES[key]: cached_plans.plan(setup, key).outcome for key in keys}
    chosen = cached_plans.plan(setup, setup.scenario.policy)
    span, currency = chosen.outcome.added_profit_range(), setup.market.currency
    show.section(
        f"In 8 seasons of 10, {PLAN_NAMES[setup.scenario.policy]} "
        f"earns from {money_range(span.low, span.high, currency)}.",
        "That counts the forecast's margin of error, and the luck of who walks in."
        if setup.market.spread
        else "That is the luck of who walks in alone. It takes the average week as certain.",
    )
    show.chart(charts.profit_ranges(outcomes, [PLAN_COLOURS[key] for key in keys]), "ranges")
    show.table(_with_currency(outcome_table(outcomes), ("Profit", "80% from", "80% to", "Cost"), currency))
    not_made = (
        "" if setup.market.made.all() else " Lost sales count shoppers whose size the style is not made in."
    )
    show.quiet(
        f"The sales that {PLAN_NAMES[chosen.key]} loses are worth "
        f"{money(chosen.outcome.lost_revenue, currency)} at full price.{not_made}"
    )


def assortment(setup: Setup) -> None:
    selling = np.flatnonzero(setup.market.attraction)
    if not selling.size:
        show.section("Nothing in this size range is still selling here.")
        return
    market = setup.market.with_styles(selling)
    best = optimal_assortment(market)
    threshold = f"{best.threshold:,.2f} {market.currency or ''}".strip()
    show.section(
        f"With unlimited stock, carry {best.carried.sum():,} of "
        f"{counted(len(market.styles), 'selling style')}, in every size.",
        f"A style belongs if its margin is above {threshold} (dashed), whatever β₀ is: the paper's "
        "Theorem 1. A plan may carry fewer, because stock can be left over.",
    )
    show.chart(charts.assortment_margins(market, best), "assortment")
    table = pd.DataFrame(
        {
            "Style": market.styles,
            "Margin": best.margin,
            "Carried": np.where(best.carried, "yes", "no"),
            "Units recommended": cached_plans.plan(setup, "recommended").units.sum(axis=1)[selling],
            f"Why (amounts in {market.currency})" if market.currency else "Why": best.reasons,
        }
    )
    table = table.sort_values("Margin", ascending=False)
    show.table(_with_currency(table, ("Margin",), market.currency), height=300)


def substitution(setup: Setup) -> None:
    market, problem = setup.market, setup.problem
    horizons = [weeks * market.weekly_visitors for weeks in _STUDY_WEEKS]
    subject = content_digest(market.digest, problem.leftover_value, problem.rules)

    def study(job: jobs.Job) -> tuple[StudyPoint, ...]:
        return substitution_study(
            problem, horizons, progress=partial(job.report, stage="Planning each horizon")
        )

    if not jobs.find("study", subject):
        show.quiet(
            "Plans every policy over 4 to 32 weeks, "
            "at this β₀ and at β₀ = 1, and once as if nobody substituted. Each week has this plan's demand."
        )
    points = jobs.result_of("study", subject, "Run the study", study) or ()
    betas = list(dict.fromkeys(point.beta for point in points))
    for column, beta in zip(st.columns(len(betas) or 1, gap="large"), betas, strict=False):
        own = [point for point in points if point.beta == beta]
        costs = _cost_of_ignoring(own, market.weekly_visitors)
        worst = costs.loc[costs["Cost of ignoring it"].idxmax()]
        with column:
            show.section(
                f"At β₀ = {beta:.2f}, ignoring substitution costs up "
                f"to {money(max(worst['Cost of ignoring it'], 0), market.currency)}, "
                f"at {worst['Weeks']:.0f} weeks."
            )
            show.chart(charts.horizon_study(own, market.weekly_visitors, market.currency), f"study-{beta}")
            show.table(_with_currency(costs, ("Recommended profit", "Cost of ignoring it"), market.currency))


def _with_currency(table: pd.DataFrame, amounts: tuple[str, ...], currency: str | None) -> pd.DataFrame:
    return table.rename(columns={name: in_currency(name, currency) for name in amounts})


def _cost_of_ignoring(points: list[StudyPoint], weekly_visitors: float) -> pd.DataFrame:
    informed, blind = (
        pd.Series(
            {
                point.visitors: point.visitors * point.profit_per_visitor
                for point in points
                if point.policy == policy
            }
        )
        for policy in ("recommended", IGNORING_SUBSTITUTION)
    )
    return pd.DataFrame(
        {
            "Weeks": np.round(informed.index / weekly_visitors).astype(int),
            "Recommended profit": informed,
            "Cost of ignoring it": informed - blind,
            "Share of profit %": (informed - blind) / informed.where(informed > 0),
        }
    )


def method(setup: Setup) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        inputs.bound(
            st.selectbox,
            "The plan to order",
            "policy-pick",
            setup.scenario.policy,
            lambda policy: session.set_scenario(policy=policy),
            options=list(POLICIES),
            format_func=PLAN_NAMES.__getitem__,
            help="It comes first among the heatmaps, and is the one saved in scenarios and exported.",
        )
        show.table(
            pd.DataFrame(
                {
                    "Plan": [PLAN_NAMES[key] for key in POLICIES],
                    "What it does": [each.summary for each in POLICIES.values()],
                }
            )
        )
    with right:
        _proof(setup)


def _proof(setup: Setup) -> None:
    problem, quick, currency = setup.problem, cached_plans.plan(setup, "ip"), setup.market.currency
    assert quick.solver is not None
    standing = (
        "is proved optimal"
        if quick.solver.status == "optimal"
        else f"is within {percent(quick.solver.gap, 2)} of its bound"
    )
    show.section(
        f"The IP plan {standing}.",
        f"Its objective is {money(quick.solver.objective, currency)} and the bound "
        f"{money(quick.solver.bound, currency)}. "
        "That takes demand as certain, so it is not profit.",
    )

    def prove(job: jobs.Job) -> Plan:
        job.report(0, 1, f"HiGHS is solving, for at most {_PROOF_SECONDS} seconds")
        return prove_ip(problem, seconds=_PROOF_SECONDS, cancelled=job.cancelled.is_set)

    if proved := jobs.result_of("proof", problem.digest, "Prove it with the solver", prove):
        report = proved.solver
        verdict = (
            "proved it optimal"
            if report.status == "optimal"
            else f"stopped unproved, with a gap of {percent(report.gap, 2)}"
        )
        profit = cached_plans.remembered(
            partial(score_plan, problem, proved), "proved", problem.digest, proved.units.tobytes()
        )
        show.text(
            f"HiGHS reached {money(report.objective, currency)} and {verdict}. "
            f"Simulated profit: {money(profit.outcome.added_profit, currency)}."
        )
        inputs.download(
            "The solver's plan",
            "plan-ip-solver.csv",
            lambda: csv_bytes(order_lines(problem.market, proved.units)),
        )


def prices(setup: Setup) -> None:
    show.section(
        "Prices and costs that the files lack.", "They are saved with the workspace, for every scenario."
    )
    needs.ask_for_money(setup.fit.market)
    inputs.action("Forget what I entered", needs.forget_money)
