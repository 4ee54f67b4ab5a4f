"""Why the simulator is compiled: the same sampling in NumPy against numba.

python -m benchmarks.planning_compiler
"""

import numpy as np

from benchmarks.timing import cpu_seconds
from stylesize.planning import Problem, evaluate, make_plans
from stylesize.simulation import default_seasons, expected_shoppers
from testkit.planning_markets import category

SLIDER_SECONDS = 0.25


def revenue_in_numpy(problem: Problem, shelf: np.ndarray) -> float:
    """All seasons at once, shopper by shopper, with the draws made in bulk. It tallies revenue only."""
    market, shoppers, rng = problem.market, problem.shoppers, np.random.default_rng(0)
    seasons, buying = default_seasons(market, problem.visitors), expected_shoppers(market, 1)
    crowds = rng.poisson(buying * problem.visitors, seasons)
    stock = np.tile(np.pad(shelf, ((0, 0), (0, 1))).astype(np.int16), (seasons, 1, 1))
    popularity = market.attraction / market.attraction.sum()
    kinds = rng.choice(len(shoppers.weight), (crowds.max(), seasons), p=shoppers.weight)
    styles = rng.choice(len(popularity), kinds.shape, p=popularity)
    for turn in range(crowds.max()):
        season = np.flatnonzero(crowds > turn)
        kind, style = kinds[turn, season], styles[turn, season]
        while len(season):
            first, second = shoppers.first[style, kind], shoppers.second[style, kind]
            steps = (stock[season, style, first] == 0) & (rng.random(len(season)) < shoppers.beta[kind])
            size = np.where(steps, second, first)
            buys = stock[season, style, size] > 0
            stock[season, style, size] -= buys
            again = ~buys & (rng.random(len(season)) < buying)
            season, kind = season[again], kind[again]
            style = rng.choice(len(popularity), len(season), p=popularity) if len(season) else season
    return float(market.price @ (shelf - stock[:, :, :-1].mean(axis=0)).sum(axis=1))


def main() -> None:
    problem = Problem(category(), 48_000)
    shelves = [plan.units for plan in make_plans(problem).values()]
    compiled = sum(cpu_seconds(evaluate, problem, shelf) for shelf in shelves)
    plain = sum(cpu_seconds(revenue_in_numpy, problem, shelf) for shelf in shelves)
    print(
        f"Revenue: {evaluate(problem, shelves[0]).revenue:,.0f} compiled, "
        f"{revenue_in_numpy(problem, shelves[0]):,.0f} in NumPy"
    )
    print(f"Scoring four plans: {compiled:.2f} s compiled, {plain:.2f} s in NumPy")
    print(f"Target for making and scoring them: {SLIDER_SECONDS} s")


if __name__ == "__main__":
    main()
