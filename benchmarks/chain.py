"""Chain plans on synthetic markets: gains, packs, speed and memory.

python -m benchmarks.chain [FOLDER]: with a folder of sales and stock CSV files, also plans its largest range.
"""

import resource
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import poisson

from benchmarks.timing import cpu_seconds
from stylesize.arrays import Floats, Ints
from stylesize.chain import Allocation, ChainProblem, Packs, allocate
from stylesize.chain.store_tasks import full_range_demand
from stylesize.chain.supply import split_by_traffic
from stylesize.estimation import fit_markets
from stylesize.history import History
from stylesize.inventory import ON_HAND
from stylesize.planning import Rules, evaluate, make_plan
from stylesize.reading import read_history
from stylesize.settings import PAPER_BETA
from stylesize.simulation import simulate
from stylesize.simulation.synthetic_market import synthetic_market
from testkit.brute_force import real_search
from testkit.chains import BruteForce, tiny_supply
from testkit.planning_markets import sparse_chain

SEASONS = 400
TINY_SEEDS = range(5_000, 5_500)  # lower ones were used to mend the search
SUPPLIER_RATIO = (0, 1, 1, 1, 2, 1, 1, 1, 0)


def chain_of(stores: int, *, weeks: float = 12, beta: float = PAPER_BETA) -> ChainProblem:
    return ChainProblem(synthetic_market(stores=stores, beta=beta, curve_spread=0.3), weeks)


def short_of_stock(problem: ChainProblem) -> ChainProblem:
    return replace(problem, supply=np.rint(0.6 * full_range_demand(problem).sum(axis=0)).astype(int))


def likeliest_to_sell(problem: ChainProblem) -> Ints:
    """Each unit to the store whose own Poisson demand is most likely to take it."""
    assert problem.supply is not None
    demand = full_range_demand(problem)
    units = np.zeros(demand.shape, np.int64)
    for given in range(problem.supply.max()):
        best = poisson.sf(units, demand).argmax(axis=0)
        units += (np.arange(len(units))[:, None, None] == best) & (given < problem.supply)
    return units


def season_revenue(problem: ChainProblem, units: Ints) -> Floats:
    """On other shoppers than the allocation's own figures."""
    markets = [problem.market.at_store(store) for store in problem.stores]
    sales = (
        simulate(market, units[m], problem.weeks * market.weekly_visitors, seed=m + 1, seasons=SEASONS)
        for m, market in enumerate(markets)
    )
    return np.sum([each.season_revenue for each in sales], axis=0)


def season_profit(problem: ChainProblem, units: Ints) -> Floats:
    return season_revenue(problem, units) - problem.market.cost @ units.sum(axis=(0, 2))


def lead(ours: Floats, theirs: Floats) -> str:
    gains = (ours - theirs) / theirs.mean()
    return f"{gains.mean():+.2%} ± {gains.std(ddof=1) / np.sqrt(len(gains)):.2%}"


def limited_supply() -> None:
    print("Revenue with 20 stores and supply at 60% of demand (targets: above 0, and not below 0)")
    for beta in (0, PAPER_BETA, 0.6, 1):
        problem = short_of_stock(chain_of(20, beta=beta))
        plans = allocate(problem).units, split_by_traffic(problem), likeliest_to_sell(problem)
        ours, by_traffic, likeliest = (season_revenue(problem, units) for units in plans)
        print(f"  β {beta:5}: {lead(ours, by_traffic)} over traffic, {lead(ours, likeliest)} over likeliest")


def joint_buy() -> None:
    print("Profit of the joint search's buy for 60 stores, against each store's own recommended plan")
    for weeks, beta, rules in (
        (12, PAPER_BETA, Rules()),
        (12, 1, Rules()),
        (4, 1, Rules()),
        (12, PAPER_BETA, Rules(budget=6_000)),
    ):
        problem = replace(chain_of(60, weeks=weeks, beta=beta), rules=rules)
        plans = allocate(problem).units, np.array([make_plan(problem.at_store(m)).units for m in range(60)])
        gain = lead(*(season_profit(problem, units) for units in plans))
        print(f"  {weeks:2} weeks, β {beta:5}: {gain}", *rules.describe())


def prepacks() -> None:
    print("Packs: 20 stores, 24 weeks, 3 types of 8 units (target: not below the chain-curve pack)")
    buy = chain_of(20, weeks=24)
    for name, problem in (("buy", buy), ("supply", short_of_stock(buy))):
        for handling in (2, 10, 1_000):
            packs = Packs(8, handling_cost=handling, supplier_ratio=SUPPLIER_RATIO)
            print(
                f"  {name:6}, handling {handling:5}: {pack_figures(allocate(replace(problem, packs=packs)))}"
            )


def pack_figures(allocation: Allocation) -> str:
    assert allocation.packs is not None
    packs, profit = allocation.packs, allocation.total.profit.mean
    others = ", ".join(
        f"{option.name} {option.gain.amount / profit:+.1%} ± {option.gain.standard_error / profit:.2%}"
        for option in packs.options[1:]
    )
    return f"{packs.packed_share:.0%} packed, costing {packs.cost_against_loose.share:.1%}; {others}"


def speed() -> None:
    print("CPU time in recommended plans, simulation included (target: 60 for 500 stores, about linear)")
    sample = chain_of(500)
    allocate(short_of_stock(chain_of(60))), make_plan(sample.at_store(0))  # compile
    plan = cpu_seconds(lambda: [make_plan(sample.at_store(m)) for m in range(20)]) / 20
    print(f"  one recommended plan: {plan * 1e3:.0f} ms")
    cases = {f"{stores} stores, supply": short_of_stock(chain_of(stores)) for stores in (250, 500, 1_000)}
    for name, problem in (cases | {"500 stores, buy": sample}).items():
        print(f"  {name}: {timed(problem, plan, repeats=3)}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"  peak memory of this process so far: {peak / 1e9:.2f} GB (target: under 2)")
    limited = cases["500 stores, supply"]
    for name, problem in {
        "β 0.6": short_of_stock(chain_of(500, beta=0.6)),
        "a capacity": replace(limited, rules=Rules(capacity=200)),
        "packs": replace(limited, packs=Packs(4, handling_cost=10)),
    }.items():
        print(f"  500 stores, supply and {name}: {timed(problem, plan, repeats=1)}")


def timed(problem: ChainProblem, plan_seconds: float, repeats: int) -> str:
    seconds = cpu_seconds(lambda: allocate(problem, workers=1), repeats=repeats)
    return f"{seconds / plan_seconds:.0f} plans ({seconds:.1f} s)"


def on_a_forecast() -> None:
    print("Sparse chains with forecast error, 8 weeks")
    small, large = (
        ChainProblem(sparse_chain(stores, styles, 9, carried=carried), 8, leftover_value=0.5)
        for stores, styles, carried in ((15, 600, 0.4), (176, 3_000, 0.05))
    )
    for problem in (small, large):
        seconds = cpu_seconds(partial(allocate, problem, workers=1), repeats=1)
        print(f"  {len(problem.stores)} stores by {len(problem.market.styles):,} styles: {seconds:.1f} s")
    start, stores = time.process_time(), [small.at_store(m) for m in range(len(small.stores))]
    own_plans, seconds = [make_plan(store).units for store in stores], time.process_time() - start
    ours, own = (
        sum(evaluate(store, order).profit for store, order in zip(stores, units, strict=True))
        for units in (allocate(small).units, own_plans)
    )
    print(f"  the search earns {ours / own - 1:+.2%} on the 15 stores' own plans, which take {seconds:.1f} s")


def against_brute_force() -> None:
    print("Tiny supplies with the exact routes off, against brute force (target: none over 0.5% short)")
    shortfalls: dict[bool, list[float]] = {False: [], True: []}
    for seed in TINY_SEEDS:
        problem = tiny_supply(seed)
        brute = BruteForce(problem, deepest=4)
        if (best := brute.best()) == -np.inf:
            continue
        for large, found in shortfalls.items():
            with real_search(large=large):
                found.append((best - brute.profit_of(allocate(problem, workers=1))) / (abs(best) or 1))
    for large, found in shortfalls.items():
        print(
            f"  a {'large' if large else 'small'} chain's search: {sum(each > 0.005 for each in found)} of "
            f"{len(found)}, worst {max(found):.1%}, mean {np.mean(found):.3%}"
        )


def real_files(folder: Path) -> None:
    history = read_history(sorted(folder.glob("*.csv")))
    largest = max(history.ranges, key=lambda each: each.sold.sum())
    market = fit_markets(history).model.range(largest.name)
    market = market.with_styles(np.flatnonzero(np.isfinite(market.price + market.cost)))
    buy = ChainProblem(
        market, 12, leftover_value=0.5, on_hand=History((largest,)).owned.stocks[ON_HAND].by_store(market)
    )
    print(
        f"{market.name}: {len(buy.stores)} stores, {len(market.styles)} styles, {buy.stock.sum():,} on hand"
    )
    order = allocate(buy).order
    for name, problem in (
        ("buy", buy),
        ("60% of that as supply", replace(buy, supply=np.rint(0.6 * order).astype(int))),
    ):
        start, allocation = time.process_time(), allocate(problem, workers=1)
        gain = f", {allocation.supply.gain.share:+.1%} over traffic" if allocation.supply else ""
        print(f"  {name}: {allocation.total.units:,} units in {time.process_time() - start:.1f} s{gain}")


if __name__ == "__main__":
    speed()
    limited_supply()
    joint_buy()
    prepacks()
    on_a_forecast()
    against_brute_force()
    if len(sys.argv) > 1:
        real_files(Path(sys.argv[1]))
