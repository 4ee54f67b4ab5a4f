"""Orders on the forecast against known truth, in synthetic markets that change and in ones that do not.

python -m benchmarks.forecast [SEEDS]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.backtesting.cuts import end_days
from stylesize.backtesting.spreadsheet_rules import Spreadsheet, rules_for
from stylesize.chain import ChainProblem, allocate
from stylesize.forecasting import fit, weeks_ahead
from stylesize.history import History
from stylesize.model import Market
from stylesize.planning import Problem, evaluate
from stylesize.range_forecast import aligned
from stylesize.simulation.synthetic import Stocking, synthetic_market
from stylesize.simulation.synthetic_life import Turnover, draw_life, lively_history, true_market

PAST, AHEAD, LEFTOVER = 30, 8, 0.5
STEADY = Turnover(seasonal=0, wander=0, carried=1, taste=0)
SEASONS = 60


def changing(seed: int) -> Turnover:
    """A sale of two weeks somewhere in the last twenty weeks, or in those ahead."""
    first = int(np.random.default_rng(seed).integers(PAST - 20, PAST + AHEAD - 1))
    return Turnover(sale_weeks=(first, first + 1), closing=PAST - 6)


def season_profits(truth: Market, order: Floats, seed: int) -> Floats:
    """Every store meets its own shoppers, who are the same for every order."""
    problems = (
        Problem(truth.at_store(store), AHEAD * store.weekly_visitors, leftover_value=LEFTOVER)
        for store in truth.stores
    )
    return np.sum(
        [
            evaluate(problem, order[m], seed=100 * seed + m, seasons=SEASONS).season_profits
            for m, problem in enumerate(problems)
        ],
        axis=0,
    )


def trial(turnover: Turnover, seed: int, *, with_stock: bool) -> dict[str, float]:
    market = synthetic_market(
        styles=60, sizes=6, stores=12, total_attraction=0.06, store_spread=0.2, seed=seed
    )
    life = draw_life(market, PAST + AHEAD, turnover, seed)
    past = lively_history(
        market, life, PAST, Stocking(depth=4, refill_chance=0.8, core_bias=0.5), seed
    ).ranges[0]
    if not with_stock:
        past = replace(past, opening=None, on_hand=None, visitors=None, paid=None)
    truth, fitted = true_market(market, life, slice(PAST, None)), fit(History((past,))).model.ranges[0]
    stores = tuple(store.name for store in truth.stores)

    def earned(order: np.ndarray, labels: tuple[str, ...]) -> Floats:
        return season_profits(truth, aligned(order, (past.stores, stores), (labels, truth.styles)), seed)

    ours, average = (
        allocate(ChainProblem(each, AHEAD, leftover_value=LEFTOVER), workers=1)
        for each in (weeks_ahead(fitted, AHEAD), fitted)
    )
    sheet = Spreadsheet(past, int(end_days(past)[-1]))
    rules = {rule.name: np.rint(AHEAD * sheet.weekly_demand(rule)) for rule in rules_for(History((past,)))}
    seasons, promise = earned(ours.units, fitted.styles), ours.total.profit
    return {
        "forecast": seasons.mean(),
        "promised": promise.mean,
        "held": ((promise.low <= seasons) & (seasons <= promise.high)).mean(),
        "average week": earned(average.units, fitted.styles).mean(),
        **{f"rule: {name}": earned(order, past.styles).mean() for name, order in rules.items()},
    }


def main(seeds: int) -> None:
    print("Targets: 1.05 times the best rule, a promise within 25%, a range that holds 70 to 90%,")
    print("and in a steady market at least 0.98 times the average week.")
    for name, turnover in (("changing", changing), ("steady", lambda _: STEADY)):
        for with_stock in (True, False):
            mean = pd.DataFrame(
                trial(turnover(seed), seed, with_stock=with_stock) for seed in range(seeds)
            ).mean()
            print(
                f"{name}, {'with stock counts' if with_stock else 'sales alone'}: "
                f"{mean['forecast'] / mean.filter(like='rule').max():.3f} times the best rule, "
                f"{mean['forecast'] / mean['average week']:.3f} times the average week; "
                f"promised {mean['promised'] / mean['forecast']:.2f} of what was earned; "
                f"the range held {mean['held']:.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
