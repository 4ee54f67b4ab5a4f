"""Running calls one by one, on this machine's threads or on a Dask cluster.

A call depends on its arguments alone and results are kept in order, so where it ran never shows.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from stylesize.messages import InputError
from stylesize.parallel.blas import one_blas_thread
from stylesize.parallel.dask_cluster import DaskCluster, dask_cluster

Result = TypeVar("Result")
Report = TypeVar("Report")
POLL_SECONDS = 0.05


class Cancelled(Exception):
    """The caller stopped the run."""


@dataclass(frozen=True)
class Workers:
    """With no `executor`, calls run on the caller's own thread."""

    executor: Executor | None = None
    cluster: DaskCluster | None = None
    cancelled: Callable[[], bool] | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    def each(self, calls: Sequence[Callable[..., Result]], *shared: object) -> Iterator[Result]:
        """The calls' results in order. Each is given the `shared` arguments, which a cluster is sent once."""
        if self.cluster:
            shared = tuple(map(self.cluster.share, shared))
        calls = [partial(_reproducibly, call) for call in calls]
        futures = [submitted(self.executor, call, *shared) for call in calls] if self.executor else []
        try:
            for i, call in enumerate(calls):
                self._check()
                yield self._awaited(futures[i]) if futures else call(*shared)
        finally:
            for future in futures:
                future.cancel()

    def relay(self, listener: Callable[[Report], None] | None = None) -> Callable[[Report], None] | None:
        """For a long call to report to, which stops it once the run has ended. None on a cluster."""

        def report(news: Report) -> None:
            self._check()
            if listener:
                listener(news)

        return None if self.cluster else report

    def _awaited(self, future: Future[Result]) -> Result:
        while not future.done():
            self._check()
            if self.cluster:
                self.cluster.check()
            wait([future], POLL_SECONDS)
        return future.result()

    def _check(self) -> None:
        if self.ended.is_set() or (self.cancelled and self.cancelled()):
            raise Cancelled("The run was cancelled.")


ONE_BY_ONE = Workers()


@contextmanager
def hired(
    count: int | None, scheduler: str | None, cancelled: Callable[[], bool] | None = None
) -> Iterator[Workers]:
    """The cluster at `scheduler`, or so many threads: kernels and NumPy release the interpreter's lock."""
    if count is not None and not (count >= 1 and count % 1 == 0):
        raise InputError(f"The number of workers is {count}. Give a whole number of 1 or more.")
    with ExitStack() as held:
        if scheduler is not None:
            cluster = held.enter_context(dask_cluster(scheduler))
            workers = Workers(cluster.executor, cluster, cancelled)
        elif count is not None and count > 1:
            workers = Workers(held.enter_context(threads(count)), cancelled=cancelled)
        else:
            workers = Workers(cancelled=cancelled)
        held.callback(workers.ended.set)
        yield workers


@contextmanager
def threads(count: int) -> Iterator[Executor]:
    pool = ThreadPoolExecutor(count, thread_name_prefix="stylesize-worker")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def submitted(executor: Executor, call: Callable[..., Result], *arguments: object) -> Future[Result]:
    """Threads refuse new calls once their run has ended or the program is exiting. Neither is a fault."""
    try:
        return executor.submit(call, *arguments)
    except RuntimeError as refusal:
        if "shutdown" in str(refusal):
            raise Cancelled("The run was cancelled.") from refusal
        if "can't start new thread" in str(refusal):
            raise MemoryError("There is no room for another thread.") from refusal
        raise


def _reproducibly(call: Callable[..., Result], *shared: object) -> Result:
    with one_blas_thread():
        return call(*shared)
