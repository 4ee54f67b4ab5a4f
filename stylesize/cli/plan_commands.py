"""stylesize plan and stylesize evaluate: one store, in one size range or in all."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import pandas as pd

from stylesize import planning
from stylesize.api.inputs import Assumptions, store_rules
from stylesize.atomic import write_atomically
from stylesize.cli.console import (
    assumptions_in,
    check_outputs,
    print_json,
    say,
    say_notes,
)
from stylesize.forecasting import recent_rate
from stylesize.messages import InputError, Note, listing
from stylesize.model import Market
from stylesize.planning import Outcome, Plan, Problem
from stylesize.range_forecast import RangeForecast
from stylesize.reading import read_plan
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.forecast.findings import far_from_recent
from stylesize.reports.plan.findings import expected_profit
from stylesize.reports.plan.tables import order_lines
from stylesize.reports.words import counted
from stylesize.workflows import Basis, store_problem
from stylesize.workflows.store_files import planned_units, read_store_count

_ADDED_UP = ("profit", "revenue", "cost", "units", "units_sold", "leftovers", "lost_units", "added_profit")
_WITH_RANGES = ("profit", "added_profit", "revenue", "units_sold")
_ENDS = tuple(f"{key}_{end}" for key in _WITH_RANGES for end in ("low", "high"))


def plan(options: Namespace) -> None:
    check_outputs(options, options.out)
    if options.prove and options.policy not in ("ip", "ip-fractional"):
        raise InputError("--prove is for the integer programs. Add --policy ip or --policy ip-fractional.")
    lines, (basis, problems) = [], _problems(options)
    for problem in problems:
        made = _make(problem, options)
        _report(problem, made, options, basis.model.range(problem.market.name).forecast)
        lines.append(order_lines(problem.market, made.units))
    write_atomically(options.out, csv_bytes(pd.concat(lines)))


def evaluate(options: Namespace) -> None:
    basis, problems = _problems(options)
    own_plan = read_plan(
        options.plan, basis.ranges_to_match, Assumptions(**assumptions_in(options)).read_options
    )
    say_notes(own_plan.notes)
    orders = {
        each.market.name: planned_units(own_plan, basis, each.market, options.store) for each in problems
    }
    ranges = []
    for problem in problems:
        name = problem.market.name
        outcome = planning.evaluate(problem, orders[name], seed=options.seed)
        breaches = planning.broken_rules(problem, orders[name])
        say_notes([*outcome.notes, *(Note("warning", breach) for breach in breaches)], name)
        ranges.append({"name": name, **_figures(outcome), "broken_rules": breaches})
    # Ranges share random numbers, and good and bad weeks, so their errors are added outright.
    total = {key: sum(each[key] for each in ranges) for key in (*_ADDED_UP, *_ENDS, "profit_standard_error")}
    if options.json:
        print_json({**total, "ranges": ranges})
        return
    for key in _ADDED_UP:
        ends = (
            f"   80% likely range {total[f'{key}_low']:,.0f} to {total[f'{key}_high']:,.0f}"
            if key in _WITH_RANGES
            else ""
        )
        print(f"{key.replace('_', ' '):<22}{total[key]:>18,.2f}{ends}")
    print(f"{'profit standard error':<22}{total['profit_standard_error']:>18,.2f}")


def _make(problem: Problem, options: Namespace) -> Plan:
    if options.prove:
        return planning.prove_ip(problem, seconds=options.prove, policy=options.policy)
    return planning.make_plan(problem, options.policy, seed=options.seed)


def _report(problem: Problem, made: Plan, options: Namespace, forecast: RangeForecast | None) -> None:
    name, outcome = problem.market.name, planning.evaluate(problem, made.units, seed=options.seed)
    lately = recent_rate(forecast, problem.market.styles, [options.store] if options.store else [])
    far = far_from_recent(outcome.units_sold, problem.visitors / problem.market.weekly_visitors, lately)
    say(f"{name}: {counted(outcome.units, 'unit')}. The order {expected_profit(outcome)}. {far}".strip())
    if solver := made.solver:
        say(
            f"  IP {solver.status}: objective {solver.objective:,.2f} (not profit), "
            f"bound {solver.bound:,.2f}, gap {solver.gap:.2%}."
        )
    if planning.POLICIES[made.policy].keeps_rules and problem.rules.without("on_hand").in_force():
        cost = planning.cost_of_rules(problem, made.policy, seed=options.seed)
        say(f"  The rules cost {cost.amount:,.0f} ± {2 * cost.standard_error:,.0f} in simulated profit.")
    say_notes([*made.notes, *outcome.notes], name)


def _problems(options: Namespace) -> tuple[Basis, list[Problem]]:
    assumptions = Assumptions(**assumptions_in(options))
    basis = assumptions.basis(options.model)
    rules = store_rules(options.rules, basis.priced_ranges, has_count=bool(options.on_hand))
    count = options.on_hand and read_store_count(
        options.on_hand, basis, options.store, assumptions.read_options
    )
    problems = [
        store_problem(
            basis,
            fitted,
            options.store,
            weeks=options.weeks,
            visitors=options.visitors,
            leftover_value=options.leftover_value,
            rules=rules,
            on_hand=count,
        )
        for fitted in _carried(basis.priced_ranges, options.store)
    ]
    say_notes(
        [
            *(count.notes if count else ()),
            *basis.on_unpriced(),
            *basis.caveats([each.market for each in problems]),
        ]
    )
    return basis, problems


def _carried(markets: Sequence[Market], store: str | None) -> Sequence[Market]:
    carried = [market for market in markets if store in market.store_names]
    if carried and (left := [market.name for market in markets if market not in carried]):
        say_notes([Note("warning", f"Store '{store}' has no history in {listing(left)}, which is left out.")])
    return carried or markets


def _figures(outcome: Outcome) -> dict[str, Any]:
    figures = {
        key: getattr(outcome, key)
        for key in (*_ADDED_UP, "profit_standard_error", "sell_through", "sizes_offered")
    }
    for key in (*_WITH_RANGES, "sell_through"):
        bounds = getattr(outcome, f"{key}_range")()
        figures |= {f"{key}_low": bounds.low, f"{key}_high": bounds.high}
    return figures | {"currency": outcome.problem.market.currency}
