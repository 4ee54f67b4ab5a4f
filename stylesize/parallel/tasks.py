"""Jobs of many short tasks, which share the workers, with progress and cancellation."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from functools import partial
from typing import TypeVar

from stylesize.parallel.workers import ONE_BY_ONE, POLL_SECONDS, Cancelled, Workers, hired, submitted, threads

Result = TypeVar("Result")
Progress = Callable[[int, int, str], None]
_STEPS = 1_000
_JOBS_ON_A_CLUSTER = 8
_MOST_THREADS = 8  # beyond this they only queue for the interpreter
_SHARE_PER_MAP = 0.4


class Tasks:
    """One job's way to run tasks, and how far it has come."""

    def __init__(self, workers: Workers = ONE_BY_ONE) -> None:
        self._workers = workers
        self.stage, self.done, self._until = "Starting", 0.0, 0.0

    def begin(self, stage: str, until: float) -> None:
        """The job is the share `until` done when this stage ends."""
        self.stage, self.done, self._until = stage, self._until, max(until, self._until)

    def map(self, calls: Sequence[Callable[[], Result]], *, share: float = _SHARE_PER_MAP) -> list[Result]:
        """The calls' results in order. They count as `share` of what is left of the stage."""
        left_of_stage = self._until - self.done
        step = share * left_of_stage / max(len(calls), 1)
        results = []
        for result in self._workers.each(calls):
            results.append(result)
            self.done = min(self.done + step, self._until)
        return results


def run_jobs(
    jobs: Sequence[Callable[[Tasks], Result]],
    *,
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
    cancelled: Callable[[], bool] | None,
) -> list[Result]:
    """Jobs run on threads of their own, so that the caller's is always free to report and to cancel."""
    count = min(os.cpu_count() or 1, _MOST_THREADS) if workers is None else workers
    with hired(count, scheduler) as team, threads(1 if scheduler is None else _JOBS_ON_A_CLUSTER) as drivers:
        states = [Tasks(team) for _ in jobs]
        futures = [submitted(drivers, job, tasks) for job, tasks in zip(jobs, states, strict=True)]
        report = partial(_report, progress or (lambda *_: None), states, futures)
        return _watched(futures, cancelled or (lambda: False), report)


def _watched(
    futures: list[Future[Result]], cancelled: Callable[[], bool], report: Callable[[], None]
) -> list[Result]:
    while not cancelled():
        done, pending = wait(futures, POLL_SECONDS, FIRST_EXCEPTION)
        results = [future.result() for future in futures if future in done]
        report()
        if not pending:
            return results
    raise Cancelled("The run was cancelled.")


def _report(progress: Progress, states: list[Tasks], futures: list[Future[Result]]) -> None:
    running = [tasks for tasks, future in zip(states, futures, strict=True) if not future.done()]
    left = sum(max(1, round(_STEPS * (1 - tasks.done))) for tasks in running)
    progress(_STEPS * len(states) - left, _STEPS * len(states), running[0].stage if running else "Done")
