"""The estimate and the backtests on threads, and on a loopback cluster that the test starts."""

import threading
import time

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import stylesize as ss
from stylesize.arrays import content_digest
from stylesize.cli import main
from stylesize.parallel.workers import ONE_BY_ONE, Cancelled, hired
from tests.chain.test_long_runs import local_cluster


@pytest.fixture(scope="module")
def sales(tmp_path_factory):
    """Two size ranges."""
    tables = []
    for sizes in (3, 5):
        made = ss.generate_history(ss.synthetic_market(styles=3, sizes=sizes, stores=2, seed=sizes), weeks=16)
        table = ss.history_table(made.history)
        tables.append(table.assign(style=table["style"].astype(str) + f" in {sizes}", range=f"{sizes} sizes"))
    path = tmp_path_factory.mktemp("files") / "sales.csv"
    pd.concat(tables).drop(columns="visitors").to_csv(path, index=False)
    return str(path)


@pytest.fixture(scope="module")
def history(sales):
    return ss.read_history([sales])


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(1) as running:
        yield running


@pytest.mark.parametrize(
    ("command", "least_tasks"),
    [
        ("fit --out model.json", 2),
        ("backtest --weeks 3 --dates 2 --leftover-value 0.5", 2),
        ("replay --weeks 2 --weekly --range 3_sizes", 2),
    ],
)
def test_the_output_is_the_same_wherever_it_ran(
    sales, cluster, command, least_tasks, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)

    def output(*where):
        assert main([*(word.replace("_", " ") for word in command.split()), sales, "--json", *where]) == 0
        return capsys.readouterr().out, [path.read_bytes() for path in tmp_path.iterdir()]

    before = cluster.scheduler.n_tasks
    assert (
        output("--workers", "1")
        == output("--workers", "2")
        == output("--scheduler", cluster.scheduler_address)
    )
    assert cluster.scheduler.n_tasks - before >= least_tasks


def test_every_step_of_an_estimate_is_heard_wherever_it_ran(history, cluster):
    here, on_threads, there, threads = [], [], [], set()
    ss.fit(history, progress=here.append)
    ss.fit(
        history,
        workers=2,
        progress=lambda step: (on_threads.append(step), threads.add(threading.get_ident())),
    )
    ss.fit(history, scheduler=cluster.scheduler_address, progress=there.append)
    assert len({step.range_name for step in here}) == 2
    assert here == there and set(here) == set(on_threads) and threading.get_ident() not in threads


def test_a_backtest_reports_its_dates_and_can_be_cancelled(history, cluster):
    for where in ({}, {"workers": 2}, {"scheduler": cluster.scheduler_address}):
        heard = []
        with pytest.raises(Cancelled):
            ss.backtest(
                history,
                3,
                dates=2,
                progress=lambda *news, to=heard: to.append(news[:2]),
                cancelled=heard.__len__,
                **where,
            )
        assert heard == [(0, 2)]


def test_a_long_call_on_a_thread_stops_when_the_run_ends():
    began, stopped = threading.Event(), threading.Event()

    def iterate(report):
        began.set()
        try:
            for _ in range(3000):
                report(time.sleep(0.01))
        except Cancelled:
            stopped.set()

    with pytest.raises(KeyboardInterrupt), hired(2, None) as team:
        team.executor.submit(iterate, team.relay())
        began.wait(30)
        raise KeyboardInterrupt
    assert stopped.wait(30)


def test_the_rounding_of_a_sum_does_not_depend_on_the_machines_cores():
    values, digests = np.random.default_rng(0).normal(size=(2, 200_000)), set()
    for cores in (1, 2):
        with threadpool_limits(cores, "blas"):
            before = threadpool_info()
            digests.add(content_digest(*ONE_BY_ONE.each([np.dot], *values)))
            assert threadpool_info() == before
    assert len(digests) == 1


@pytest.mark.parametrize("count", [0, 1.5])
def test_a_number_of_workers_that_makes_no_sense_is_refused(history, count):
    with pytest.raises(ss.InputError, match="number of workers"):
        ss.fit(history, workers=count)


def test_a_run_that_outlives_its_threads_is_cancelled_and_no_fault():
    """Python shuts every pool down when the program exits, while a daemon thread may still be using one."""
    with hired(2, None) as workers:
        workers.executor.shutdown()
        with pytest.raises(Cancelled):
            list(workers.each([int]))
