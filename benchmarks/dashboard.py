"""From releasing a slider to redrawn heatmaps, against a bare page; then five planners at once.

Run on an idle machine: python -m benchmarks.dashboard
"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from stylesize.limits import MOST_WEEKS
from stylesize.planning import MAIN_POLICIES
from stylesize.reports.plan.heatmaps import Grid, plan_heatmaps
from stylesize.ui.shell.demo import demo_workspace
from stylesize.whatif import Pricing, Scenario, score_policies
from stylesize.workflows import set_up
from testkit.browser import Planner, Server, launch

BARE_PAGE = Path(__file__).with_name("dashboard_bare.py")
# Each horizon comes once, so that no answer is remembered from before.
HORIZONS = (20, 6, 28, 9, 16, 32, 5, 24, 10, 18, 30, 7, 22, 14, 26)
USERS, MOVES_EACH = 5, 6
STOPWATCH = """() => {
    const drawn = () => [...document.querySelectorAll('.heatmaplayer image')].map(map => map.href.baseVal);
    const before = drawn().join();
    window.redraw = new Promise(done => addEventListener('pointerup', () => {
        const released = performance.now();
        const look = () => drawn().length === 4 && drawn().join() !== before
            ? requestAnimationFrame(() => done((performance.now() - released) / 1000))
            : setTimeout(look, 5);
        look();
    }, {once: true, capture: true}));
}"""


def precompute(folder: Path) -> None:
    workspace = demo_workspace()
    assert workspace.fit is not None
    (fit,) = workspace.fit.ranges
    rows = np.argsort(-fit.market.attraction)[:10]
    grid = Grid([fit.market.styles[j] for j in rows], fit.market.sizes, fit.market.made[rows])
    for weeks in range(1, MOST_WEEKS + 1):
        plans = score_policies(set_up(fit, Pricing(), Scenario(fit.name, weeks=weeks)).problem, MAIN_POLICIES)
        units = [plan.units[rows] for plan in plans.values()]
        plan_heatmaps(grid, units, int(np.max(units))).write_json(folder / f"{weeks}.json")


def drag(planner: Any, label: str, share: float) -> None:
    """Drag a slider to a share of its length, with the stopwatch armed."""
    page, handle = planner.page, planner.slider(label).locator("../..")
    thumb, track = handle.bounding_box(), handle.locator("..").bounding_box()
    page.evaluate(STOPWATCH)
    page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], thumb["y"] + thumb["height"] / 2)
    page.mouse.up()


def seconds_to_redraw(planner: Any, label: str, share: float) -> float:
    drag(planner, label, share)
    seconds = planner.page.evaluate("window.redraw")
    planner.settle()
    return seconds


def along(weeks: int) -> float:
    return (weeks - 1) / (MOST_WEEKS - 1)


def compare(ours: Any, bare: Any) -> None:
    pairs = [
        [seconds_to_redraw(each, "Horizon", along(weeks)) for each in (ours, bare)] for weeks in HORIZONS
    ]
    horizon, yardstick = (statistics.median(times) for times in zip(*pairs, strict=True))
    ours.open("stock_plan")
    beta = statistics.median(
        seconds_to_redraw(ours, "Would take the next", share)
        for share in (0.9, 0.1, 0.8, 0.2, 0.7, 0.05, 0.6)
    )
    print(f"bare page: median {yardstick:.2f} s")
    for name, seconds in (("horizon", horizon), ("β₀", beta)):
        print(
            f"{name} slider: median {seconds:.2f} s, "
            f"{seconds / yardstick:.1f} times the bare page (target: at most 3)"
        )


def crowd(browser: Any, server: Any) -> None:
    planners = [Planner(browser, server).open(f"stock_plan?beta=0.{user + 31}") for user in range(USERS)]
    times = []
    for weeks in HORIZONS[:MOVES_EACH]:
        for planner in planners:
            drag(planner, "Horizon", along(weeks))
        times += [planner.page.evaluate("window.redraw") for planner in planners]
    shown = sum(each.settle().page.locator(".ss-error, .stException").count() for each in planners)
    errors = shown + server.log.read_text().count("Traceback")
    print(f"{USERS} planners at once: {errors} errors (target: 0), median {statistics.median(times):.2f} s")


def main() -> None:
    quiet = ["--browser.gatherUsageStats=false", "--server.address=localhost"]
    with (
        tempfile.TemporaryDirectory() as home,
        tempfile.TemporaryDirectory() as figures,
        sync_playwright() as playwright,
    ):
        precompute(Path(figures))
        bare_command = [sys.executable, "-m", "streamlit", "run", str(BARE_PAGE), *quiet]
        with Server(home) as server, Server(figures, bare_command) as bare_server:
            browser = launch(playwright)
            bare = Planner(browser, bare_server)
            bare.page.goto(bare_server.url)
            bare.page.locator(".heatmaplayer image").first.wait_for()
            compare(Planner(browser, server).open("stock_plan"), bare.settle())
            crowd(browser, server)


if __name__ == "__main__":
    main()
