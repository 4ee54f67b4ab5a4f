"""Every cluster here is started by the test, on the loopback interface."""

import os
import socket
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from stylesize.arrays import content_digest
from stylesize.chain import Cancelled, ChainProblem, Packs, allocate, allocate_ranges, scoring
from stylesize.messages import InputError
from stylesize.parallel import dask_cluster
from stylesize.parallel.tasks import run_jobs
from stylesize.planning import Rules
from stylesize.simulation.synthetic_market import synthetic_market

SMALL = synthetic_market(stores=4, styles=4, sizes=5, total_attraction=5e-4, curve_spread=0.3)
LARGE = synthetic_market(stores=60, curve_spread=0.3)
RANGES = (
    ChainProblem(LARGE, 12, supply=np.full(LARGE.shape, 20), holdback=0.1),
    ChainProblem(SMALL, 20, packs=Packs(5, most_types=2, handling_cost=8), rules=Rules(capacity=40)),
)


@pytest.fixture(scope="module", autouse=True)
def hardly_any_seasons():
    """Results are compared with each other here, so noise does not matter."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scoring, "_MOST_SEASONS", 4)
        yield


@pytest.fixture(scope="module")
def in_one_thread():
    return allocate_ranges(RANGES, workers=1)


@pytest.fixture
def silent_address():
    """A loopback port that this test holds, and where nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


@contextmanager
def local_cluster(workers):
    distributed = pytest.importorskip("distributed", reason="needs the 'cluster' extra")
    with distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_threads_give_the_same_result_and_report_progress(in_one_thread):
    seen = []
    allocations = allocate_ranges(
        RANGES, workers=3, progress=lambda *report: seen.append((*report, threading.get_ident()))
    )
    assert content_digest(allocations) == content_digest(in_one_thread)
    done, totals, stages, threads = zip(*seen, strict=True)
    assert list(done) == sorted(done) and set(totals) == {done[-1]} and done[0] < done[-1]
    assert stages[-1] == "Done" and set(threads) == {threading.get_ident()}


def test_the_seed_changes_only_the_simulation(in_one_thread):
    first, second = in_one_thread[0], allocate(RANGES[0], seed=1)
    assert (first.units == second.units).all() and first.total.profit != second.total.profit


@pytest.mark.parametrize("workers", [1, 2])
def test_cancelling_returns_while_a_task_runs_and_starts_no_more(workers):
    started, finished, release, ended = [], [], threading.Event(), threading.Event()

    def job(tasks):
        try:
            tasks.map([lambda: (started.append(1), release.wait(30), finished.append(1))] * 50)
        finally:
            ended.set()

    with pytest.raises(Cancelled):
        run_jobs([job], workers=workers, scheduler=None, progress=None, cancelled=lambda: bool(started))
    assert not finished
    release.set()
    assert ended.wait(30) and len(started) <= workers


def test_one_failing_range_fails_the_run():
    with pytest.raises(InputError, match="fixed buy"):
        allocate_ranges([RANGES[0], replace(RANGES[0], rules=Rules(fixed_buy=1_000))])


def test_dask_gives_the_same_result_when_a_busy_worker_is_killed(in_one_thread, monkeypatch):
    killed = []

    def kill_a_busy_worker(done, total, _):
        busy = [worker.pid for worker in list(cluster.scheduler.workers.values()) if worker.processing]
        if busy and not killed and done > total / 20:
            killed.append(busy[0])
            pytest.importorskip("psutil").Process(busy[0]).kill()

    with local_cluster(2) as cluster:
        for nanny in cluster.workers.values():
            nanny.close_gracefully()  # so that it starts no new worker, which takes seconds
        address = cluster.scheduler_address
        allocations = allocate_ranges(RANGES, scheduler=address, progress=kill_a_busy_worker)
        assert content_digest(allocations) == content_digest(in_one_thread)
        assert killed and killed[0] not in [worker.pid for worker in cluster.scheduler.workers.values()]
        assert content_digest(allocate(RANGES[1], scheduler=address)) == content_digest(in_one_thread[1])
        with pytest.raises(InputError, match=r"Store '001'.*conflict"):
            allocate(ChainProblem(SMALL, 12, rules=Rules(fixed_buy=5, capacity=1)), scheduler=address)
        monkeypatch.setattr(dask_cluster, "source_digest", lambda: os.getpid())  # differs on every worker
        with pytest.raises(InputError, match="lacks this version"):
            allocate(RANGES[1], scheduler=address)


def test_a_cluster_without_workers_ends_the_run(monkeypatch):
    monkeypatch.setattr(dask_cluster, "WORKERLESS_SECONDS", 0.5)
    with local_cluster(0) as cluster, pytest.raises(InputError, match="no workers"):
        allocate(RANGES[1], scheduler=cluster.scheduler_address)


def test_a_scheduler_that_stops_ends_the_run(monkeypatch):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 2)
    with local_cluster(0) as cluster, pytest.raises(InputError, match="could not finish"):
        allocate(RANGES[1], scheduler=cluster.scheduler_address, progress=lambda *_: cluster.close())


def test_a_silent_scheduler_is_named(monkeypatch, silent_address):
    pytest.importorskip("distributed", reason="needs the 'cluster' extra")
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match=f"No Dask scheduler answers at '{silent_address}'"):
        allocate(RANGES[1], scheduler=silent_address)


def test_missing_dask_says_what_to_install(monkeypatch, silent_address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="'cluster' extra"):
        allocate(RANGES[1], scheduler=silent_address)
