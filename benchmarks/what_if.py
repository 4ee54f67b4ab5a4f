"""From moving a what-if on the chain's order to its drawn answer, against a bare page's redraw.

Run on an idle machine: python -m benchmarks.what_if [FILE ...]

Without files it uses a synthetic brand of 2,260 styles in 20 size ranges, with 14 stores and 8 lead times.
"""

import statistics
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from benchmarks.serving import HORIZONS, along, dashboard, drag, seconds_to_redraw
from stylesize import fit, read_history
from stylesize.history import History, RangeHistory
from stylesize.product_facts import ProductFacts
from stylesize.workspace import Workspace

TARGET = 3
STYLES_BY_RANGE = (488, 425, 410, 299, 209, 166, 90, 41, 29, 24, 17, 15, 14, 12, 10, 8, 7, 2, 2, 1)
STORES, WEEKS, LEAD_WEEKS = 14, 26, (4, 6, 8, 10, 12, 14, 16, 20)
# Where each slider goes, as shares of its length. No value comes twice. Every other lever needs new
# forecasts, so that no lever's first move can use those of the one before.
MOVES = {
    "Markdown": (0.15, 0.3, 0.45),
    "Demand": (0.3, 0.6, 0.2),
    "Would take the next size": (0.5, 0.15, 0.7),
    "Costs": (0.6, 0.3, 0.8),
    "Delivery, weeks late": (0.2, 0.4, 0.1),
    "Budget": (0.5, 0.3, 0.4),
}
STOPWATCH = """() => {
    const headline = () => document.querySelector('.ss-headline')?.innerText ?? '', before = headline();
    const isDrawn = () => headline() !== before && headline().startsWith('With')
        && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'
        && !document.querySelector('[data-testid=stSkeleton]');
    window.answered = new Promise(done => addEventListener('pointerup', () => {
        const asked = performance.now();
        const look = () => isDrawn()
            ? requestAnimationFrame(() => done((performance.now() - asked) / 1000))
            : setTimeout(look, 5);
        look();
    }, {once: true, capture: true}));
}"""


def synthetic_brand() -> History:
    """Sales alone. Three styles in five stop selling half-way, and most of the others are slow."""
    rng, ranges = np.random.default_rng(0), list[RangeHistory]()
    for number, styles in enumerate(STYLES_BY_RANGE):
        sizes = (11, 5)[number % 2]
        has_stopped = np.arange(styles) % 5 >= 2
        weekly = np.tile(rng.lognormal(0.3, 1.3, styles), (WEEKS, 1))  # in the whole chain
        weekly[: WEEKS // 2, has_stopped], weekly[WEEKS // 2 :, has_stopped] = 5, 0
        by_cell = weekly[:, None, :, None] * binom.pmf(np.arange(sizes), sizes - 1, 0.5) / STORES
        sold = rng.poisson(by_cell, (WEEKS, STORES, styles, sizes))
        week, store, style, size = np.nonzero(sold)
        sales = {
            "week": np.datetime64("2025-01-06") + 7 * week,
            "store": [f"Shop {each + 1}" for each in store],
            "style": [f"Style {number}-{each}" for each in style],
            "size": 36 + size,
            "units_sold": sold[week, store, style, size],
        }
        table = pd.DataFrame(sales).assign(range=f"Range {number + 1}", price=120, cost=45)
        ranges += read_history([table]).ranges
    styles_sold = [style for each in ranges for style in each.styles]
    products = {style: ProductFacts(lead_weeks=float(rng.choice(LEAD_WEEKS))) for style in styles_sold}
    return History(tuple(ranges), products=products)


def answered_in(planner: Any) -> float:
    seconds = planner.page.evaluate("window.answered")
    planner.settle()
    return seconds


def seconds_to_move(planner: Any, label: str, share: float) -> float:
    planner.page.evaluate(STOPWATCH)
    drag(planner, label, share)
    return answered_in(planner)


def seconds_to_drop_a_size(planner: Any) -> float:
    """One more size of the range that costs most."""
    page = planner.page
    page.get_by_role("combobox", name="Drop a size").click()
    option = page.get_by_role("option").nth(2)
    option.wait_for()
    planner.settle().page.evaluate(STOPWATCH)
    option.click()
    seconds = answered_in(planner)
    page.evaluate("document.activeElement.blur()")
    return seconds


def main(files: list[str]) -> None:
    history = read_history(files) if files else synthetic_brand()
    horizons, redraws, times = iter(HORIZONS), [], {}
    with dashboard() as served, served.bare_page() as bare:
        ours = served.planner("chain", Workspace(history, fit(history)))
        ours.type("Lead time, weeks", "8").click("Work out the order").sees("should sell")
        print(f"{history!r}\n{ours.headline}")
        ours.go("What if")
        for lever in ("Drop a size", *MOVES):
            if lever in MOVES:
                times[lever] = [seconds_to_move(ours, lever, share) for share in MOVES[lever]]
            else:
                times[lever] = [seconds_to_drop_a_size(ours) for _ in range(3)]
            ours.click("Clear the what-if")
            redraws += [seconds_to_redraw(bare, "Horizon", along(next(horizons))) for _ in range(2)]
    yardstick = statistics.median(redraws)
    print(f"bare page: median {yardstick:.2f} s")
    for lever, seconds in times.items():
        median, first = statistics.median(seconds), seconds[0]
        print(
            f"{lever}: {median:.2f} s, {median / yardstick:.1f} times (target: {TARGET}); "
            f"its first move {first:.2f} s, {first / yardstick:.1f} times"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
