"""The fit and the backtest on one worker, on two threads and on a Dask cluster: python -m benchmarks.workers

The history is synthetic weekly counts of a footwear chain. The cluster is two processes on this machine,
which the benchmark starts and stops. Times are by the clock, so it needs two idle cores.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import LocalCluster

import stylesize
from stylesize.estimation import fit_text
from stylesize.history import History
from testkit.chain_files import write_chain

WORKERS = 2
Job = Callable[..., Callable[[], str]]


def chain_history(weeks: int, stores: int, styles: int) -> History:
    with tempfile.TemporaryDirectory() as folder:
        return stylesize.read_history(write_chain(Path(folder), weeks, stores, styles).first(weeks))


def fit(history: History, **where: Any) -> Callable[[], str]:
    """Returns what writes out the result, which is not timed."""
    estimate = stylesize.fit(history, **where)
    return lambda: fit_text(estimate)


def backtest(history: History, **where: Any) -> Callable[[], str]:
    past = stylesize.backtest(history, weeks=4, dates=4, leftover_value=0.5, **where)
    return past.orders.to_csv


def timed(job: Job, history: History, **where: Any) -> tuple[float, str]:
    start = time.perf_counter()
    result = job(history, **where)
    return time.perf_counter() - start, result()


def compare(title: str, job: Job, history: History, scheduler: str) -> None:
    rows = sum(len(each.store) for each in history.ranges)
    assert history.digest  # worked out once and kept, which would count against the first run
    alone, expected = timed(job, history, workers=1)
    print(
        f"{title}, {len(history.ranges)} size ranges, {rows:,} store-style-weeks: {alone:.1f} s on one worker"
    )
    places: dict[str, dict[str, Any]] = {
        "threads": {"workers": WORKERS},
        "Dask workers": {"scheduler": scheduler},
    }
    for name, where in places.items():
        seconds, result = timed(job, history, **where)
        outcome = "identical" if result == expected else "DIFFERENT"
        print(
            f"  {WORKERS} {name}: {seconds:.1f} s, {alone / seconds:.2f} times as fast (target: above 1, and "
            f"{WORKERS} at best). The results are {outcome} (target: identical).",
            flush=True,
        )


def main() -> None:
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=quiet,
    ) as cluster:
        tiny = chain_history(20, stores=4, styles=100)
        for where in ({"workers": 1}, {"scheduler": cluster.scheduler_address}):
            backtest(tiny, **where)  # so that nobody is timed while importing or compiling
        compare("The fit", fit, chain_history(52, stores=36, styles=3_000), cluster.scheduler_address)
        compare(
            "The backtest of 4 dates",
            backtest,
            chain_history(30, stores=60, styles=600),
            cluster.scheduler_address,
        )


if __name__ == "__main__":
    main()
