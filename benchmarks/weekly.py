"""Weekly replenishment: against the exact optimum, against planners' rules, and its speed and memory.

python -m benchmarks.weekly [FOLDER]: with a folder of product, sales, stock and warehouse CSV files, also
times the two commands on them.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import cpu_seconds
from stylesize.arrays import Ints
from stylesize.backtesting.spreadsheet_rules import rationed
from stylesize.backtesting.weekly import made_up_buy
from stylesize.backtesting.weekly_policies import our_moves, rate_in_stock, weeks_of_cover
from stylesize.backtesting.weekly_season import Selling, WeeklyPolicy, WeekMoves, WeeksSoFar, play
from stylesize.chain.replenishing import ShippingTerms, TransferTerms, WeekProblem, replenish
from stylesize.choice import shoppers_of, type_shares, weekly_demand
from stylesize.simulation.synthetic import generate_history, synthetic_market
from stylesize.simulation.synthetic_shoppers import Crowd, sell_to
from testkit.planning_markets import sparse_chain
from testkit.weekly_optimum import expected_units, our_policy, random_tiny_case

PAST, SEASON, SEEDS, TRANSFER_COST = 8, 10, range(5), 8.0


def against_the_optimum(seeds: range = range(100, 200)) -> None:
    cases = list(map(random_tiny_case, seeds))
    gaps = np.array(
        [1 - expected_units(*each, our_policy(each[0])) / expected_units(*each) for each in cases]
    )
    print(
        f"{len(cases)} tiny cases: {gaps.mean():.2%} below the optimum on average, {gaps.max():.2%} at worst"
    )


def synthetic_season(beta: float, seed: int) -> tuple[WeeksSoFar, Selling]:
    """Policies must learn each store's taste and follow each style's drift. They are told β and the curve."""
    rng = np.random.default_rng(seed)
    market = synthetic_market(styles=20, sizes=7, stores=15, beta=beta, total_attraction=0.012, seed=seed)
    shape = len(market.stores), *market.shape
    taste = rng.lognormal(0, 0.4, shape[:2])
    drift = np.exp(rng.normal(0, 0.1, (PAST + SEASON, 1, shape[1])).cumsum(axis=0))
    visitors = np.array([round(store.weekly_visitors) for store in market.stores])

    def sell(period: int, shelf: Ints) -> Ints:
        attraction = market.attraction * taste * drift[PAST + period]
        crowd = Crowd(shoppers_of(market), attraction, type_shares(market, market.stores))
        return sell_to(crowd, shelf, visitors, np.random.default_rng([seed, PAST + period])).sold

    sold = np.array([sell(period, np.full(shape, 99)) for period in range(-PAST, SEASON)])
    dated = generate_history(market, weeks=PAST + SEASON).history.ranges[0]
    calendar = replace(dated, visitors=None, on_hand=None)
    known = WeeksSoFar(market, calendar, sold[:PAST], sold[:PAST] + 1, 0 * sold[0], 0 * sold[0, 0])
    return replace(known, warehouse=made_up_buy(known, sold[PAST:].sum(axis=(0, 1, 3)), rng)), sell


def one_for_one(known: WeeksSoFar, first_share: float) -> WeekMoves:
    """Ship a share of the buy by each store's rate of sale, and then replace each unit sold."""
    if len(known.sold) > PAST:
        return WeekMoves(rationed(known.sold[-1].astype(float), known.warehouse))
    wanted = np.ceil(1e6 * rate_in_stock(known))
    return WeekMoves(rationed(wanted, np.rint(first_share * known.warehouse).astype(int)))


def blind_to_substitution(known: WeeksSoFar) -> WeekMoves:
    return our_moves(replace(known, market=known.market.with_beta(0)))


def against_the_rules() -> None:
    covers = [
        partial(weeks_of_cover, cover=n, rounds_up=up) for n in (1, 2, 3, 4, 6, 8) for up in (True, False)
    ]
    rivals: dict[str, list[WeeklyPolicy]] = {
        "weeks of cover": list(covers),
        "one-for-one": [partial(one_for_one, first_share=share) for share in (0.2, 0.3, 0.4, 0.5, 0.6, 0.8)],
        "ours with β taken as 0": [blind_to_substitution],
        "ours with transfers": [partial(our_moves, transfer_cost=TRANSFER_COST)],
    }
    for beta in (0.0, 0.25, 0.5):
        seasons = [synthetic_season(beta, seed) for seed in SEEDS]
        ours = np.array([play(our_moves, *season).sum() for season in seasons])
        print(f"β = {beta}: our revenue over that of each rival at its best setting, in {len(SEEDS)} seasons")
        for name, settings in rivals.items():
            takings = np.array(
                [[play(each, *season, TRANSFER_COST).sum() for season in seasons] for each in settings]
            )
            ratios = ours / takings[takings.sum(axis=1).argmax()]
            print(f"  {name}: {ratios.mean():.4f}, from {ratios.min():.4f} to {ratios.max():.4f}")


def by_number_of_stores() -> None:
    times = {}
    for stores in (50, 200, 800):
        market, rng = sparse_chain(stores, 60, 7), np.random.default_rng(0)
        demand = weekly_demand(market)
        problem = WeekProblem(
            market, ShippingTerms(12), rng.poisson(6 * demand), rng.poisson(3 * demand.sum(axis=0))
        )
        times[stores] = cpu_seconds(partial(replenish, [problem], TransferTerms(TRANSFER_COST), workers=1))
        print(f"{stores} stores: {times[stores]:.2f} s, {times[stores] / times[50]:.1f} times 50 stores")


def on_real_files(folder: Path) -> None:
    def cost_of(*arguments: object) -> tuple[float, float]:
        command = [sys.executable, "-m", "stylesize", *map(str, arguments)]
        _, status, used = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit(f"This failed: {' '.join(command)}")
        return used.ru_utime + used.ru_stime, used.ru_maxrss / 1e6

    history = [
        path for name in ("products", "sales", "stock") for path in sorted(folder.glob(f"{name}*.csv*"))
    ]
    with tempfile.TemporaryDirectory() as out:
        fitting, _ = cost_of("fit", *history, "--out", f"{out}/model.json")
        week = ["replenish", f"{out}/model.json", "--on-hand", history[-1], "--weeks-left", 12]
        week += ["--supply", max(folder.glob("warehouse*")), "--out", f"{out}/shipments.csv"]
        moving = ["--transfer-cost", 20_000, "--transfers-out", f"{out}/transfers.csv"]
        print(f"fit: {fitting:.1f} s")
        for name, flags in (
            ("shipments", []),
            ("and transfers", moving),
            ("in 300 routes", [*moving, "--route-limit", 300]),
        ):
            seconds, gigabytes = cost_of(*week, *flags)
            print(f"{name}: {seconds:.1f} s, {seconds / fitting:.2f} times fit, {gigabytes:.1f} GB")


if __name__ == "__main__":
    against_the_optimum()
    against_the_rules()
    by_number_of_stores()
    for given in sys.argv[1:]:
        on_real_files(Path(given))
