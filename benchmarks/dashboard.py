"""From releasing a slider to redrawn heatmaps, against a bare page; then five planners at once.

Run on an idle machine: python -m benchmarks.dashboard
"""

import statistics
from typing import Any

import psutil

from benchmarks.serving import HORIZONS, Dashboard, along, dashboard, drag, seconds_to_redraw

BETAS = (0.9, 0.1, 0.8, 0.2, 0.7, 0.05, 0.6)  # each comes once, like the horizons
USERS, MOVES_EACH = 5, 6


def compare(name: str, label: str, shares: list[float], ours: Any, bare: Any) -> None:
    """The two pages take turns, so that other work on the machine slows both alike."""
    server = psutil.Process(ours.server.process.pid)
    our_times, bare_times, server_times = [], [], []
    for share, weeks in zip(shares, HORIZONS, strict=False):
        before = server.cpu_times()
        our_times.append(seconds_to_redraw(ours, label, share))
        after = server.cpu_times()
        server_times.append(after.user + after.system - before.user - before.system)
        bare_times.append(seconds_to_redraw(bare, "Horizon", along(weeks)))
    seconds, yardstick, on_server = map(statistics.median, (our_times, bare_times, server_times))
    print(
        f"{name} slider: median {seconds:.2f} s, with {on_server:.2f} s of the server's CPU; "
        f"bare page {yardstick:.2f} s; {seconds / yardstick:.1f} times (target: at most 2, aim 1.5)"
    )


def crowd(served: Dashboard) -> None:
    planners = [served.planner(f"stock_plan?beta=0.{user + 31}") for user in range(USERS)]
    times = []
    for weeks in HORIZONS[:MOVES_EACH]:
        for planner in planners:
            drag(planner, "Horizon", along(weeks))
        times += [planner.page.evaluate("window.redraw") for planner in planners]
    shown = sum(each.settle().page.locator(".ss-error, .stException").count() for each in planners)
    errors = shown + served.server.log.read_text().count("Traceback")
    print(f"{USERS} planners at once: {errors} errors (target: 0), median {statistics.median(times):.2f} s")


def main() -> None:
    with dashboard() as served:
        with served.bare_page() as bare:
            ours = served.planner("stock_plan")
            compare("Horizon", "Horizon", [along(weeks) for weeks in HORIZONS], ours, bare)
            compare("β₀", "Would take the next", list(BETAS), ours.open("stock_plan"), bare)
        crowd(served)


if __name__ == "__main__":
    main()
