"""What every browser benchmark starts with: the dashboard, Chromium, and the bare page as a yardstick."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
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
from stylesize.workspace import Workspace, WorkspaceStore, new_token
from testkit.browser import Planner, Server, launch

# Each horizon comes once, so that no answer is remembered from before.
HORIZONS = (20, 6, 28, 9, 16, 32, 5, 24, 10, 18, 30, 7, 22, 14, 26)
_BARE_COMMAND = (
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("dashboard_bare.py"))),
    *("--browser.gatherUsageStats=false", "--server.address=localhost"),
)
_STOPWATCH = """() => {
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


@dataclass(frozen=True)
class Dashboard:
    server: Any
    browser: Any

    def planner(self, page: str = "", workspace: Workspace | None = None) -> Any:
        """A new browser on this page of the demo, or of a workspace that is saved for it."""
        if workspace is not None:
            token = new_token()
            WorkspaceStore(self.server.home).update(token, lambda _: workspace)
            page += f"{'&' if '?' in page else '?'}w={token}"
        return Planner(self.browser, self.server).open(page)

    @contextmanager
    def bare_page(self) -> Iterator[Any]:
        """A browser on plain Streamlit, with a Horizon slider over four heatmaps computed beforehand."""
        with tempfile.TemporaryDirectory() as figures:
            _write_heatmaps(Path(figures))
            with Server(figures, _BARE_COMMAND) as server:
                bare = Planner(self.browser, server)
                bare.page.goto(server.url)
                bare.page.locator(".heatmaplayer image").first.wait_for()
                yield bare.settle()


@contextmanager
def dashboard() -> Iterator[Dashboard]:
    with tempfile.TemporaryDirectory() as home, Server(home) as server, sync_playwright() as playwright:
        yield Dashboard(server, launch(playwright))


def drag(planner: Any, label: str, share: float) -> None:
    """Drag a slider to a share of its length, with the stopwatch armed."""
    page, handle = planner.page, planner.slider(label).locator("../..")
    thumb, track = handle.bounding_box(), handle.locator("..").bounding_box()
    page.evaluate(_STOPWATCH)
    page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], thumb["y"] + thumb["height"] / 2)
    page.mouse.up()


def seconds_to_redraw(planner: Any, label: str, share: float) -> float:
    """From releasing a slider to the frame that shows new heatmaps."""
    drag(planner, label, share)
    seconds = planner.page.evaluate("window.redraw")
    planner.settle()
    return seconds


def along(weeks: int) -> float:
    """Where this horizon is on its slider, as a share of the length."""
    return (weeks - 1) / (MOST_WEEKS - 1)


def _write_heatmaps(folder: Path) -> None:
    workspace = demo_workspace()
    assert workspace.fit is not None
    (fit,) = workspace.fit.ranges
    rows = np.argsort(-fit.market.attraction)[:10]
    grid = Grid([fit.market.styles[j] for j in rows], fit.market.sizes, fit.market.made[rows])
    for weeks in range(1, MOST_WEEKS + 1):
        plans = score_policies(set_up(fit, Pricing(), Scenario(fit.name, weeks=weeks)).problem, MAIN_POLICIES)
        units = [plan.units[rows] for plan in plans.values()]
        plan_heatmaps(grid, units, int(np.max(units))).write_json(folder / f"{weeks}.json")
