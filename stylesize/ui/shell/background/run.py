"""A job as the server sees it: under way, finished, failed or cancelled."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from stylesize.messages import InputError
from stylesize.parallel.workers import Cancelled
from stylesize.reports.words import counted
from stylesize.ui.shell.background.job import Job, JobProgress, Work
from stylesize.ui.shell.background.processes import POOL, WorkerLost, WorkerProcess

_NOT_BEGUN = JobProgress()
_LEAST_SECONDS_TO_GO_BY = 0.5
_LEAST_SHARE_TO_GO_BY = 0.02  # the pace of less says little of the rest
_WITH_LESS_MEMORY = (
    "Your saved work is untouched. Close other programs or let other runs finish, and try again. If it "
    "happens again, use fewer weeks, stores or size ranges, or a computer with more memory."
)
OUT_OF_MEMORY = f"The run stopped because the computer ran out of memory. {_WITH_LESS_MEMORY}"
KILLED = (
    "The run was ended from outside StyleSize, most likely by the system, for lack of memory. "
    + _WITH_LESS_MEMORY
)
FAULT = "The run failed on a fault in StyleSize; the server's log has the details. Nothing was lost."


class BackgroundRun:
    """Starts the `work` in a worker process, so the work and its result must be picklable.

    `keep` is then given the result in the server, which alone may save. `quick` is for work of a second or
    so, which the planner is waiting for: like a page's own, it is done in the server and at full priority.
    """

    def __init__(self, work: Work, *, keep: Callable[[Any], object] | None = None, quick: bool = False):
        self.progress = _NOT_BEGUN
        self.result: Any = None
        self.problem = ""
        self._paced_from = (time.monotonic(), 0.0)
        self._cancelled = threading.Event()
        self._worker: WorkerProcess | None = None
        self._worker_lock = threading.Lock()
        self._thread = threading.Thread(target=self._see_through, args=(work, keep, quick), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.is_cancelled

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        with self._worker_lock:
            self._cancelled.set()
            if self._worker:
                self._worker.kill()

    def wait(self, seconds: float | None) -> None:
        self._thread.join(seconds)

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far. None while there is too little to go by."""
        since, share_then = self._paced_from
        seconds, gained = time.monotonic() - since, self.progress.share_done - share_then
        if seconds < _LEAST_SECONDS_TO_GO_BY or gained < _LEAST_SHARE_TO_GO_BY or not self.progress.is_steady:
            return None
        return seconds * (1 - self.progress.share_done) / gained

    @property
    def status(self) -> str:
        stage, seconds = self.progress.stage, self.seconds_left
        return stage if seconds is None else f"{stage}: {time_left(seconds)}"

    def _note(self, progress: JobProgress) -> None:
        """The pace is taken from the work's first report, and afresh for a stage that counts from nought."""
        counts_afresh = progress.share_done == 0 or progress.share_done < self.progress.share_done
        if counts_afresh or self.progress is _NOT_BEGUN:
            self._paced_from = (time.monotonic(), progress.share_done)
        self.progress = progress

    def _see_through(self, work: Work, keep: Callable[[Any], object] | None, quick: bool) -> None:
        job = Job(self._note, self._cancelled)
        try:
            result = work(job) if quick else self._in_a_worker(work)
            job.report(1, 1, "Saving" if keep else "Done", is_steady=False)
            if keep:
                keep(result)
            self.result = result
        except Exception as error:
            if not self.is_cancelled and not isinstance(error, Cancelled):
                self.problem = _explained(error)

    def _in_a_worker(self, work: Work) -> Any:
        with POOL.worker() as worker:
            self._hold(worker)
            result = worker.run(work, self._note)
            self._hold(None)
        return result

    def _hold(self, worker: WorkerProcess | None) -> None:
        """Sets what `cancel` kills. A run that was cancelled already neither starts nor spares its worker."""
        with self._worker_lock:
            if self.is_cancelled:
                raise Cancelled
            self._worker = worker


def time_left(seconds: float) -> str:
    if seconds < 1:
        return "finishing"
    left = counted(round(seconds / 60), "minute") if seconds >= 90 else counted(round(seconds), "second")
    return f"about {left} left"


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    log = logging.getLogger(__name__)
    if isinstance(error, MemoryError | WorkerLost):
        log.warning("A background run stopped: %r", error)
        return OUT_OF_MEMORY if isinstance(error, MemoryError) else KILLED
    log.error("A background run failed", exc_info=error)
    return FAULT
