"""The IP against HiGHS, the recommended plan against every other, and how fast both are.

python -m benchmarks.planning [MODEL.json] [--highs FILE | --quick]

HiGHS takes about eight minutes; `--highs` keeps its results in a file for the next run, and `--quick` leaves
it out. Times are CPU time.
"""

import argparse
import itertools
import json
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import cpu_seconds
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.model_file import load_model
from stylesize.planning import (
    POLICIES,
    Outcome,
    Problem,
    Rules,
    SolverReport,
    evaluate,
    gain,
    make_plan,
    make_plans,
)
from stylesize.planning.expected_sales.approximation import ExpectedSales
from stylesize.planning.integer_program.solving import objective
from stylesize.planning.search.highs import Effort, solve_program
from stylesize.range_forecast import Spread
from testkit.brute_force import exact_profits, real_search, tiny_problem
from testkit.planning_markets import BETAS, TOY_VISITORS, category, sparse_chain, toy

HIGHS_SECONDS = 60
HARD_SECONDS = 10
TINY_CASES = 800


def four_plans_with_profits(problem: Problem) -> dict[str, Outcome]:
    return {policy: evaluate(problem, plan.units) for policy, plan in make_plans(problem).items()}


def cases(market: Market) -> dict[str, Problem]:
    return {
        f"{weeks} weeks, beta {beta:g}": Problem(market.with_beta(beta), weeks * market.weekly_visitors)
        for weeks in (4, 12, 20, 32)
        for beta in BETAS
    } | {
        f"toy {seed}, {count} visitors": Problem(toy(seed), count)
        for seed in range(3)
        for count in TOY_VISITORS
    }


def by_highs(problem: Problem) -> dict:
    """From a cold start, to HiGHS's usual gap of 0.01%."""
    start = time.process_time()
    effort = Effort(gap=1e-4, cancelled=lambda: time.process_time() - start > HIGHS_SECONDS)
    answer = solve_program(problem, whole_sales=True, effort=effort)
    value = 0.0 if answer.order is None else objective(problem, answer.order, whole_sales=True)
    return {"status": answer.status, "objective": value, "seconds": time.process_time() - start}


def highs_results(problems: dict[str, Problem], file: Path | None) -> dict[str, dict]:
    kept = json.loads(file.read_text()) if file and file.exists() else {}
    for problem in problems.values():
        if problem.digest not in kept:
            kept[problem.digest] = by_highs(problem)
            if file:
                file.write_text(json.dumps(kept))
    return {name: kept[problem.digest] for name, problem in problems.items()}


def ip_report(problem: Problem) -> SolverReport:
    report = make_plan(problem, "ip").solver
    assert report is not None
    return report


def compare_ip(problems: dict[str, Problem], highs: dict[str, dict]) -> None:
    print(f"{'IP':24}{'HiGHS':>10}{'seconds':>9}{'':9}{'ours':>9}{'seconds':>9}{'gap shown':>11}")
    shortfalls, speedups = [], []
    for name, problem in problems.items():
        ours, seconds, theirs = (
            ip_report(problem),
            cpu_seconds(make_plan, problem, "ip"),
            highs[name],
        )
        shortfalls.append((theirs["objective"] - ours.objective) / (theirs["objective"] or 1))
        if theirs["seconds"] > HARD_SECONDS:
            speedups.append(theirs["seconds"] / seconds)
        print(
            f"{name:24}{theirs['objective']:10.1f}{theirs['seconds']:9.1f} {theirs['status']:8}"
            f"{ours.objective:9.1f}{seconds:9.3f}{ours.gap:11.1%}"
        )
    print(f"Worst shortfall against HiGHS: {max(shortfalls):.2%} (target: at most 0.5%)")
    print(
        f"Least speed-up, {len(speedups)} hard cases: {min(speedups, default=0):,.0f} times (target: 100)\n"
    )


def compare_recommended(problems: dict[str, Problem]) -> None:
    print(f"{'Recommended':24}{'profit':>10}  {'best other':18}{'our lead':>9}{'±':>7}")
    beaten = 0
    for name, problem in problems.items():
        outcomes = {
            policy: evaluate(problem, plan.units) for policy, plan in make_plans(problem, POLICIES).items()
        }
        ours = outcomes.pop("recommended")
        leads = {policy: gain(ours, outcome) for policy, outcome in outcomes.items()}
        beaten += any(lead.amount < 0 and lead.is_clear for lead in leads.values())
        rival = min(leads, key=lambda policy: leads[policy].amount)
        lead = leads[rival]
        print(f"{name:24}{ours.profit:10,.0f}  {rival:18}{lead.amount:9.1f}{lead.standard_error:7.1f}")
    print(f"Cases with a policy ahead by over two standard errors: {beaten} of {len(problems)} (target: 0)")


def compare_search_with_optimum() -> None:
    shortfalls = [_shortfall(tiny_problem(seed, ruled=seed // 4 % 2)) for seed in range(TINY_CASES)]
    solvable = np.array([each for each in shortfalls if each is not None])
    print(
        f"The search alone on {len(solvable)} tiny cases: {(solvable > 0.005).sum()} over "
        f"0.5% short (target: 0), worst {solvable.max():.2%}, mean {solvable.mean():.3%}\n"
    )


def _shortfall(problem: Problem) -> float | None:
    """None if the rules conflict. The tests check the enumeration against brute force."""
    try:
        optimum = make_plan(problem).units
    except InputError:
        return None
    with real_search():
        found = make_plan(problem).units
    profit = exact_profits(problem)
    return (profit(optimum) - profit(found)) / (abs(profit(optimum)) or 1)


def under_forecast_error() -> None:
    print(
        "Ten styles under forecast error: the formula against simulation, and planning as if there were none"
    )
    errors, losses = [], []
    for beta, visitors, variance in itertools.product(BETAS, (3e4, 3e5, 3e7), (0.3, 1.5)):
        certain = Problem(category(10).with_beta(beta), visitors, leftover_value=0.5)
        spread = Spread(0.08, np.full(10, variance), np.full(10, 0.2))
        problem = replace(certain, market=replace(certain.market, spread=spread))
        ours, blind = (evaluate(problem, make_plan(each).units) for each in (problem, certain))
        simulated = problem.net_price @ ours.sales.sold.sum(axis=1)
        errors.append(ExpectedSales.of(problem, ours.order).takings / simulated - 1)
        losses.append(blind.profit / ours.profit - 1)
    print(f"  formula: {min(errors):+.1%} to {max(errors):+.1%}")
    print(f"  ignoring it: {min(losses):+.1%} to {max(losses):+.1%}, median {np.median(losses):+.1%}")
    chain = sparse_chain(styles=600, sizes=9)
    store = Problem(chain.at_store(chain.stores[0]), 8 * chain.weekly_visitors, leftover_value=0.5)
    print(f"  four plans with profits, 600 styles: {cpu_seconds(four_plans_with_profits, store):.2f} s\n")


def time_all_four(market: Market, hard_seconds: float) -> None:
    for weeks in (12, 32):
        seconds = cpu_seconds(four_plans_with_profits, Problem(market, weeks * market.weekly_visitors))
        print(
            f"Four plans with profits, {weeks} weeks: {seconds:.2f} s, "
            f"1/{hard_seconds / seconds:.0f} of a hard case (target: 1/50)"
        )
    outcomes = four_plans_with_profits(Problem(market, 12 * market.weekly_visitors)).values()
    error = max(each.profit_standard_error for each in outcomes) / max(each.profit for each in outcomes)
    print(f"Largest standard error at 12 weeks: {error:.2%} of the best profit (target: under 1%)")


def time_scaling() -> None:
    small, large = (Problem(category(styles), 48_000) for styles in (51, 510))
    slower = cpu_seconds(four_plans_with_profits, large) / cpu_seconds(four_plans_with_profits, small)
    print(
        f"Ten times the styles: {slower:.1f} times the time, "
        f"{_peak(large) / _peak(small):.1f} times the memory (target: 12)"
    )
    for styles, sizes, visitors in ((1_000, 5, 48_000), (1_000, 25, 200_000), (51, 9, 1e10)):
        seconds = cpu_seconds(four_plans_with_profits, Problem(category(styles, sizes), visitors))
        print(f"{styles:,} styles by {sizes} sizes, {visitors:,.0f} visitors: {seconds:.2f} s")


def _peak(problem: Problem) -> int:
    tracemalloc.start()
    four_plans_with_profits(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def time_rules(market: Market) -> None:
    problem = Problem(market, 32 * market.weekly_visitors)
    free = evaluate(problem, make_plan(problem).units)
    for rules in (
        Rules(core_sizes=market.sizes[3:6], style_capacity=12),
        Rules(budget=round(0.6 * free.cost)),
        Rules(fixed_buy=free.units // 4 * 2, order_multiple=2),
        Rules(size_capacity=free.units // 12),
    ):
        ruled = replace(problem, rules=rules)
        seconds, gap = cpu_seconds(four_plans_with_profits, ruled), ip_report(ruled).gap
        print(f"32 weeks with {', '.join(rules.describe())}: {seconds:.2f} s, IP gap shown {gap:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "model", nargs="?", help="plan this model file's first range, not the synthetic category"
    )
    parser.add_argument("--highs", type=Path)
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    market = load_model(arguments.model).ranges[0] if arguments.model else category()
    problems = cases(market)
    hard_seconds = float(HIGHS_SECONDS)
    if not arguments.quick:
        highs = highs_results(problems, arguments.highs)
        compare_ip(problems, highs)
        hard_seconds = min(hard_seconds, max(result["seconds"] for result in highs.values()))
    compare_recommended(problems)
    compare_search_with_optimum()
    under_forecast_error()
    time_all_four(market, hard_seconds)
    time_scaling()
    time_rules(market)


if __name__ == "__main__":
    main()
