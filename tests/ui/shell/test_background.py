"""Work in worker processes. Each takes seconds to start, so few tests wait for one."""

import io
import os
import pickle
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from stylesize.arrays import frozen
from stylesize.messages import InputError
from stylesize.reading import ColumnError, Offer, Question
from stylesize.ui.shell.background import run as runs
from stylesize.ui.shell.background import worker_main
from stylesize.ui.shell.background.processes import (
    FAULT_STATUS,
    OUT_OF_MEMORY_STATUS,
    WorkerPool,
    WorkerProcess,
    send,
)
from stylesize.ui.shell.background.run import BackgroundRun
from testkit.browser import ROOT
from testkit.processes import has_ended, until, workers


@pytest.fixture
def pool(monkeypatch):
    """With no worker yet, whatever other tests have left."""
    monkeypatch.setattr(runs, "POOL", WorkerPool())


def finished(work, **options):
    run = BackgroundRun(work, **options)
    run.wait(120)
    return run


def test_work_is_done_elsewhere_kept_here_and_stopped_though_it_never_looks_up():
    units, kept = frozen(np.arange(300_000), np.int32), []

    def count(job):
        print("a library's chatter")
        return os.getpid(), units, int(units.sum())

    run = finished(count, keep=lambda result: kept.append((os.getpid(), result[2])))
    worker_id, returned, _ = run.result
    assert worker_id != os.getpid() and kept == [(os.getpid(), 300_000 * 299_999 // 2)]
    assert np.array_equal(returned, units) and not returned.flags.writeable

    def spin(job):
        job.report(1, 4, "Spinning", preview=os.getpid())
        while True:
            pass

    run = BackgroundRun(spin, keep=kept.append)
    assert until(lambda: run.progress.preview) == worker_id
    assert (run.progress.share_done, run.progress.stage) == (0.25, "Spinning")
    worker = psutil.Process(worker_id)
    run.cancel()
    until(lambda: has_ended(worker), seconds=2)
    run.wait(30)
    assert (run.running, run.result, run.problem, len(kept)) == (False, None, "", 1)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_running_out_of_memory_is_said_and_nothing_is_kept():
    def outgrow_a_cap(_):
        import resource

        cap = psutil.Process().memory_info().vms + 10**8
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        return np.ones(10**8)

    run = finished(outgrow_a_cap, keep=pytest.fail)
    assert (run.problem, run.result) == (runs.OUT_OF_MEMORY, None)


def test_a_worker_that_is_killed_is_said_to_be(pool):
    before = set(workers())
    run = BackgroundRun(lambda _: time.sleep(120), keep=pytest.fail)
    (worker,) = until(lambda: set(workers()) - before)
    worker.kill()
    run.wait(30)
    assert (run.problem, run.running) == (runs.KILLED, False)


def test_work_that_cannot_be_sent_is_a_fault_and_leaves_no_worker(pool, caplog):
    before, lock = set(workers()), threading.Lock()
    assert finished(lambda _: lock).problem == runs.FAULT
    assert "cannot pickle" in caplog.text and not set(workers()) - before


@pytest.mark.parametrize(
    ("error", "status", "answers"),
    [
        (InputError("No sales."), 0, ["No sales."]),
        (KeyError(), FAULT_STATUS, []),
        (MemoryError(), OUT_OF_MEMORY_STATUS, []),
    ],
)
def test_a_worker_answers_with_bad_input_and_ends_on_anything_else(error, status, answers):
    def fail(_):
        raise error

    requests, replies = io.BytesIO(), io.BytesIO()
    send(fail, requests)
    requests.seek(0)
    assert worker_main.serve(requests, replies) == status
    assert [str(pickle.loads(reply)) for reply in [replies.getvalue()] if reply] == answers


@pytest.mark.parametrize(
    "refusal", [Question("encoding", "Which?"), ColumnError("No size.", [Offer("a.csv", "Maat", "size")])]
)
def test_a_refusal_crosses_between_processes_whole(refusal):
    copy = pickle.loads(pickle.dumps(refusal))
    assert (type(copy), str(copy), vars(copy)) == (type(refusal), str(refusal), vars(refusal))


def test_a_worker_yields_to_the_pages(monkeypatch):
    monkeypatch.delenv("STYLESIZE_JOB_NICENESS")
    before, started = set(workers()), WorkerProcess()
    (worker,) = until(lambda: set(workers()) - before)
    niceness = worker.nice()
    started.close()
    assert niceness >= 10 if os.name == "posix" else niceness == psutil.BELOW_NORMAL_PRIORITY_CLASS


def test_a_busy_worker_ends_when_its_server_is_killed():
    serves = """if True:
        import os, time
        from stylesize.ui.shell.background.processes import WorkerProcess

        def work(job):
            job.report(0, 1, str(os.getpid()))
            time.sleep(120)

        WorkerProcess().run(work, lambda progress: print(progress.stage, flush=True))
    """
    with subprocess.Popen([sys.executable, "-c", serves], cwd=ROOT, stdout=subprocess.PIPE) as server:
        worker = psutil.Process(int(server.stdout.readline()))
        server.kill()
    until(lambda: has_ended(worker), seconds=30)


def test_the_time_left_goes_by_the_pace_of_the_stage_in_hand(monkeypatch):
    clock, release, jobs = [0.0], threading.Event(), []
    monkeypatch.setattr(runs, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    run = BackgroundRun(lambda job: (jobs.append(job), release.wait()), quick=True)
    (job,) = until(lambda: jobs)

    def status(seconds, done, stage, **more):
        clock[0] = seconds
        job.report(done, 100, stage, **more)
        return run.status

    assert status(5, 0, "Buying") == "Buying"
    assert status(15, 20, "Buying") == "Buying: about 40 seconds left"
    assert status(20, 1, "Costing") == "Costing"
    assert status(50, 11, "Costing") == "Costing: about 4 minutes left"
    assert run.seconds_left == pytest.approx(267)
    assert status(60, 50, "Reading", is_steady=False) == "Reading"
    release.set()
