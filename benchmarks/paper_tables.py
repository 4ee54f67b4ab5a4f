"""The studies behind Tables 3 to 6 of Akchen and Caro, on synthetic markets.

python -m benchmarks.paper_tables [MODEL.json]
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.timing import cpu_seconds
from stylesize.model import Market
from stylesize.model_file import load_model
from stylesize.planning import Problem, Rules, evaluate, make_plan, make_plans, optimal_assortment
from stylesize.settings import PAPER_BETA
from testkit.planning_markets import TOY_VISITORS, category, toy

CATEGORY_SHARE = 0.028  # the paper divides profit by the visitors who come for this category
WEEKS = (4, 8, 12, 16, 20, 24, 32)
DRAWS = 8
COMPARED = ("newsvendor-normal", "fluid", "ip", "newsvendor", "recommended")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |")


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def tables_3_4_and_6(market: Market) -> None:
    middle = len(market.sizes) // 2
    core_first = Rules(core_sizes=market.sizes[max(middle - 1, 0) : middle + 2])
    title = f"Tables 3, 4 and 6 at β = {market.beta:g}: profit per category visitor"
    heading(title, "weeks", *COMPARED, "ip, core first", "ip sizes", "ip cells", "ip seconds")
    for weeks in WEEKS:
        problem = Problem(market, weeks * market.weekly_visitors)
        plans = [*make_plans(problem, COMPARED).values(), make_plan(replace(problem, rules=core_first), "ip")]
        outcomes = [evaluate(problem, plan.units) for plan in plans]
        profits = (f"{outcome.profit / (CATEGORY_SHARE * problem.visitors):.2f}" for outcome in outcomes)
        ip, seconds = outcomes[COMPARED.index("ip")], cpu_seconds(make_plan, problem, "ip")
        row(weeks, *profits, f"{ip.sizes_offered:.1f}", ip.cells_offered, f"{seconds:.3f}")


def table_5() -> None:
    heading(f"Table 5: shortfall against Theorem 1's bound, mean of {DRAWS} markets", "visitors", *COMPARED)
    for visitors in TOY_VISITORS:
        gaps = np.mean([_gaps(Problem(toy(seed), visitors)) for seed in range(DRAWS)], axis=0)
        row(visitors, *(f"{gap:.1%}" for gap in gaps))


def _gaps(problem: Problem) -> list[float]:
    bound = problem.visitors * optimal_assortment(problem.market).profit_per_visitor
    return [
        1 - evaluate(problem, plan.units).profit / bound for plan in make_plans(problem, COMPARED).values()
    ]


def main() -> None:
    market = load_model(sys.argv[1]).ranges[0] if sys.argv[1:] else category()
    for beta in (PAPER_BETA, 1.0):
        tables_3_4_and_6(market.with_beta(beta))
    table_5()


if __name__ == "__main__":
    main()
