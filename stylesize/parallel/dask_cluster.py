"""A connection to a Dask cluster, and its failures in plain words. Dask reruns the tasks of a lost worker."""

import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from functools import partial
from typing import Any

from stylesize.messages import InputError
from stylesize.parallel.code_version import source_digest

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 120.0  # long enough for a cluster to start or replace its workers
_CHECK_SECONDS = 1.0
_HISTORIES_ARE_LARGE = {"distributed.admin.large-graph-warning-threshold": "1TB"}


@contextmanager
def dask_cluster(address: str) -> Iterator["DaskCluster"]:
    with _connected(address) as client:
        import dask.config
        from distributed import KilledWorker

        try:
            _require_same_code(client, address)
            with dask.config.set(_HISTORIES_ARE_LARGE):
                yield DaskCluster(client, address)
            _require_same_code(client, address)  # a worker may have joined meanwhile
        except (KilledWorker, CancelledError) as error:
            raise _lost(address, "it lost a task for good") from error


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Running on a scheduler needs Dask. Install StyleSize with its 'cluster' extra, "
            "or leave the scheduler out to use this machine."
        ) from error
    if not address.strip():
        raise InputError("The scheduler's address is empty. Give one such as tcp://HOST:8786.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler` and give the "
            "address that it prints, such as tcp://HOST:8786."
        ) from error


def _require_same_code(client: Any, address: str) -> None:
    answers = client.run(source_digest, on_error="return")
    if any(answer != source_digest() for answer in answers.values() if not isinstance(answer, OSError)):
        raise InputError(
            f"A worker of the Dask cluster at '{address}' lacks this version of StyleSize. "
            "Install the same version on the scheduler and on every worker."
        )


class DaskCluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._checked = self._staffed = time.monotonic()
        self.executor: Executor = client.get_executor(pure=False)

    def share(self, value: object) -> object:
        """A stand-in for many tasks' argument. Unlike scattered data, it outlives a lost worker."""
        return self._client.submit(partial(_itself, value), pure=False)

    def check(self) -> None:
        """To be called while waiting. It raises once the cluster cannot finish the run."""
        now = time.monotonic()
        if now - self._checked < _CHECK_SECONDS:
            return
        self._checked = now
        if self._has_workers():
            self._staffed = now
        elif now - self._staffed > WORKERLESS_SECONDS:
            raise _lost(self._address, f"it has had no workers for {WORKERLESS_SECONDS:g} seconds")

    def _has_workers(self) -> bool:
        try:
            if self._client.status == "running":
                return bool(self._client.nthreads())
        except (OSError, AttributeError):  # the client drops its scheduler when the connection breaks
            pass
        raise _lost(self._address, "its scheduler stopped answering")


def _itself(value: object) -> object:
    return value


def _lost(address: str, cause: str) -> InputError:
    return InputError(
        f"The Dask cluster at '{address}' could not finish the run: {cause}. Check the cluster and run again."
    )
