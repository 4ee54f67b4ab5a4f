"""A slider in one browser while a chain's job runs in another, and the time from Cancel to the job's end.

The chain is synthetic. Run on an idle machine: python -m benchmarks.stalls [--weeks 4]
"""

import argparse
import itertools
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from benchmarks.serving import HORIZONS, Dashboard, along, dashboard, seconds_to_redraw
from stylesize import fit, read_history
from stylesize.workspace import Workspace
from testkit.chain_files import write_chain
from testkit.processes import has_ended, until, workers

MOVES = 5
MOST_SLOWING, MOST_SECONDS_TO_STOP = 1.5, 2
_IDLE_CPU_PERCENT = 10
_SECONDS_INTO_THE_RUN = 1.5


class ChainJob:
    """A job that one planner's page starts with `press`, again and again."""

    def __init__(self, planner: Any, press: Callable[[], None]) -> None:
        self._planner, self._press = planner, press
        self._bar = planner.page.locator(".stProgress")

    def is_running(self) -> bool:
        return bool(self._bar.count())

    def keep_going(self) -> None:
        if not self.is_running():
            self._planner.settle()
            self._press()
            self._bar.wait_for()

    def seconds_to_stop(self) -> float:
        """From the click on Cancel, well into a new run, until the job's process has ended."""
        button = self._planner.page.get_by_role("button", name="Cancel").first
        if self.is_running():
            with suppress(PlaywrightTimeout):  # it has just ended by itself
                button.click(timeout=5_000)
            self._planner.settle()
        self.keep_going()
        time.sleep(_SECONDS_INTO_THE_RUN)
        processes = workers(self._planner.server.process.pid)
        clicked = time.perf_counter()
        button.click()
        until(lambda: any(map(has_ended, processes)))
        seconds = time.perf_counter() - clicked
        self._planner.settle()
        return seconds


def chain_jobs(planner: Any, folder: Path) -> Iterator[tuple[str, ChainJob]]:
    page, lead_times = planner.page, itertools.count(1)

    def estimate() -> None:
        page.get_by_role("button", name="Estimate again").click()

    def buy() -> None:
        box = page.get_by_label("Lead time", exact=True).first
        box.fill(str(next(lead_times)))
        box.press("Enter")

    def read() -> None:
        page.get_by_label("Or a folder or file on this computer", exact=True).fill(str(folder))
        page.get_by_role("button", name="Look there").click()

    planner.go("Estimate").unfold("Settings and filters")
    yield "fit", ChainJob(planner, estimate)
    planner.go("Data")
    yield "reading", ChainJob(planner, read)
    planner.go("Buy").type("Lead time, weeks", "0")
    page.get_by_role("button", name="Work out the order").click()
    page.locator(".stProgress").wait_for()
    yield "buy", ChainJob(planner, buy)


def slider_seconds(planner: Any, beta: float, job: ChainJob | None = None) -> float:
    """The median of moves made wholly while the job ran. With a β of their own, no plan is remembered."""
    planner.open(f"stock_plan?beta={beta:.2f}")
    times = []
    for weeks in HORIZONS:
        if job:
            job.keep_going()
        seconds = seconds_to_redraw(planner, "Horizon", along(weeks))
        if job is None or job.is_running():
            times.append(seconds)
        if len(times) == MOVES:
            return statistics.median(times)
    raise SystemExit("The job ends too soon for a slider to be timed beside it. Give more --weeks.")


def wait_for_quiet(served: Dashboard) -> None:
    """Until the server has started its spare worker, and compiled whatever was missing."""

    def is_quiet() -> bool:
        processes = [psutil.Process(served.server.process.pid), *workers(served.server.process.pid)]
        return all(each.cpu_percent(0.3) < _IDLE_CPU_PERCENT for each in processes)

    until(is_quiet, seconds=600)


def main(weeks: int) -> None:
    with tempfile.TemporaryDirectory() as folder, dashboard() as served:
        history = read_history(write_chain(Path(folder), weeks).first(weeks))
        chain, other = served.planner("", Workspace(history, fit(history))), served.planner("stock_plan")
        wait_for_quiet(served)
        betas = itertools.count(0.31, 0.01)
        slider_seconds(other, next(betas))  # the first moves are slower, which would flatter every ratio
        quiet = slider_seconds(other, next(betas))
        print(
            f"A synthetic chain of {len(history.stores)} stores, {weeks} weeks. Quiet slider: {quiet:.2f} s"
        )
        for name, job in chain_jobs(chain, Path(folder)):
            busy = slider_seconds(other, next(betas), job)
            stopping = job.seconds_to_stop()
            print(
                f"{name}: slider {busy:.2f} s, {busy / quiet:.2f} times quiet (target: {MOST_SLOWING}); "
                f"stopped {stopping:.2f} s after Cancel (target: {MOST_SECONDS_TO_STOP})"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=4)
    main(parser.parse_args().weeks)
