"""Worker processes, from the server's side.

They are started afresh, since a server with threads cannot be forked, and not by `multiprocessing`, which
would run Streamlit's current page again as the main module. Work travels by cloudpickle, so it may be a
closure.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import cloudpickle
import psutil

from stylesize.messages import InputError
from stylesize.ui.shell.background import priority
from stylesize.ui.shell.background.job import JobProgress, Work

FAULT_STATUS, OUT_OF_MEMORY_STATUS = 70, 71
WORKER_MODULE = "stylesize.ui.shell.background.worker_main"
_STREAMING_PROTOCOL = 5  # arrays go from their own memory into the pipe, and out of it into their new place
_CACHED_FUNCTION: Any = type(cache(print))
_MOST_IDLE_WORKERS = 2
_MOST_IDLE_BYTES = 600e6  # a larger process is ended, which is the only sure way to get its memory back


class WorkerLost(Exception):
    """The process ended without an answer: it was killed, or it crashed."""


class WorkerFault(Exception):
    """The work raised an unexpected error, whose traceback the worker has written to the server's log."""


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A closure under `functools.cache` has no name to be found by. It travels with an empty cache."""
        if isinstance(value, _CACHED_FUNCTION) and "<locals>" in value.__qualname__:
            return cache, (value.__wrapped__,)
        return super().reducer_override(value)


def send(message: object, pipe: IO[bytes]) -> None:
    _Pickler(pipe, _STREAMING_PROTOCOL).dump(message)
    pipe.flush()


def kill_family(process: psutil.Process) -> None:
    """With its children: a workbook's reader, or on Windows the real Python behind a virtual environment."""
    with suppress(psutil.Error):
        for member in (*process.children(recursive=True), process):
            with suppress(psutil.Error):
                member.kill()


class WorkerProcess:
    def __init__(self) -> None:
        """It imports the server's own copy of the package, which need not be installed."""
        paths = [str(Path(__file__).parents[4]), os.environ.get("PYTHONPATH", "")]
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", WORKER_MODULE, str(os.getpid())],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **priority.start_options(),
        )
        self._process = psutil.Process(self._child.pid)
        priority.lower(self._process)

    def run(self, work: Work, listener: Callable[[JobProgress], None]) -> Any:
        """The work's result. Raises its `InputError`, or `MemoryError`, `WorkerFault` or `WorkerLost`."""
        assert self._child.stdin and self._child.stdout
        try:
            send(work, self._child.stdin)
            while isinstance(reply := pickle.load(self._child.stdout), JobProgress):
                listener(reply)
        except (OSError, EOFError, pickle.UnpicklingError) as broken_pipe:
            raise self._cause_of_end() from broken_pipe
        if isinstance(reply, InputError):
            raise reply
        return reply

    def kill(self) -> None:
        """From any thread. `run` then raises `WorkerLost`."""
        kill_family(self._process)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._child:  # closes the pipes and waits
            pass

    @property
    def is_reusable(self) -> bool:
        try:
            family = (self._process, *self._process.children(recursive=True))
            memory = sum(member.memory_info().rss for member in family)
        except psutil.Error:
            return False
        return self._child.poll() is None and memory <= _MOST_IDLE_BYTES

    def _cause_of_end(self) -> Exception:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(timeout=5)
        causes = {OUT_OF_MEMORY_STATUS: MemoryError, FAULT_STATUS: WorkerFault}
        status = self._child.returncode
        return causes.get(status, WorkerLost)(f"The worker process ended with status {status}.")


class WorkerPool:
    """As many workers as there are jobs, and a few idle ones that have done their imports."""

    def __init__(self) -> None:
        self._idle: list[WorkerProcess] = []
        self._lock = threading.Lock()
        self._keeps_a_spare = False

    @contextmanager
    def with_a_spare(self) -> Iterator[None]:
        """Meanwhile one worker always stands ready. Otherwise a job may have to wait for its own to start."""
        self._keeps_a_spare = True
        self._start_spare()
        try:
            yield
        finally:
            self._keeps_a_spare = False
            while worker := self._take_idle():
                worker.close()

    @contextmanager
    def worker(self) -> Iterator[WorkerProcess]:
        """One that failed is never used again: half a message may be left in its pipes."""
        worker = self._take_idle() or WorkerProcess()
        self._start_spare()
        try:
            yield worker
        except BaseException:
            worker.close()
            raise
        self._put_back(worker)

    def _take_idle(self) -> WorkerProcess | None:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).is_reusable:
                    return worker
                worker.close()
        return None

    def _put_back(self, worker: WorkerProcess) -> None:
        with self._lock:
            if len(self._idle) < _MOST_IDLE_WORKERS and worker.is_reusable:
                self._idle.append(worker)
                return
        worker.close()

    def _start_spare(self) -> None:
        with self._lock, suppress(OSError):  # with no room for a spare, the next job will say so
            if self._keeps_a_spare and not self._idle:
                self._idle.append(WorkerProcess())


POOL = WorkerPool()
