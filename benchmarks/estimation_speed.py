"""The speed and memory of estimation, as ratios of CPU time in one run.

python -m benchmarks.estimation_speed [FILE...]

With files, it times their estimate against reading them, which is what `stylesize check` does.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from stylesize.estimation import FitOptions, fit_markets
from stylesize.estimation.evidence.panel import panel_of
from stylesize.estimation.paper.estimator import accelerated_em, plain_em
from stylesize.estimation.paper.likelihood import PaperLikelihood
from stylesize.estimation.parameters import Trace
from stylesize.history import History
from stylesize.reading import read_history
from stylesize.simulation.synthetic import Stocking, generate_history, synthetic_market


def _seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _chain(stores: int) -> History:
    market = synthetic_market(stores=stores, total_attraction=0.011, store_spread=0.3, curve_spread=0.2)
    return generate_history(market, weeks=33, stocking=Stocking(refill_chance=0.25)).history


def _maximise(history: History, method: Callable, trace: Trace) -> None:
    """From the history to the maximum, set-up included."""
    panel = panel_of(history.ranges[0])
    likelihood = PaperLikelihood(panel, panel.shelves.steady_visitors(0.01))
    trace.steps.clear()
    method(likelihood, likelihood.start(0.249), trace)


def _peak_megabytes(history: History) -> float:
    """The history's own arrays, and the most that fitting it adds."""
    tracemalloc.start()
    fit_markets(history)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak + sum(getattr(value, "nbytes", 0) for value in vars(history.ranges[0]).values())) / 1e6


def against_the_paper(history: History) -> None:
    quick, slow = Trace(""), Trace("")
    accelerated = _seconds(partial(_maximise, history, accelerated_em, quick))
    plain = _seconds(partial(_maximise, history, plain_em, slow), repeats=1)
    paper, default = (
        _seconds(partial(fit_markets, history, FitOptions(method=each))) for each in ("paper", "default")
    )
    for name, seconds, trace in (("plain EM", plain, slow), ("accelerated", accelerated, quick)):
        print(
            f"{name}: {seconds:.2f} s, {len(trace.steps)} iterations, log-likelihood "
            f"{trace.steps[-1].log_likelihood:.3f}"
        )
    print(f"accelerated is {plain / accelerated:.0f} times faster than plain (target 50 or more)")
    print(f"full fits, with intervals, test and lost sales: paper {paper:.2f} s, default {default:.2f} s")
    print(
        f"default over the full paper fit: {default / paper:.1f}; over its maximisation alone: "
        f"{default / accelerated:.1f} (target 5 or less)"
    )


def ten_times_the_stores(history: History) -> None:
    """Ten small fits in a row against one large one, in turns, so that both meet the same machine load."""
    large = _chain(2000)
    pairs = [
        (
            _seconds(lambda: [fit_markets(history) for _ in range(10)], 1),
            _seconds(partial(fit_markets, large), 1),
        )
        for _ in range(3)
    ]
    ten_small, one_large = np.median(pairs, axis=0)
    print(
        f"2,000 stores: {one_large:.1f} s, {10 * one_large / ten_small:.1f} times the {ten_small / 10:.2f} s "
        "that 200 took in between (target about 12 or less)"
    )
    print(f"2,000 stores: {_peak_megabytes(large):,.0f} MB of arrays at the peak (target under 4,000)")


def sparse_assortment(history: History) -> None:
    """Give every store styles of its own, as in a chain with thousands of styles."""
    chain = history.ranges[0]
    stores, styles = len(chain.stores), len(chain.styles)
    sparse = replace(
        chain,
        styles=tuple(str(j) for j in range(stores * styles)),
        style=chain.store * styles + chain.style,
        price=np.tile(chain.price, stores),
        cost=np.tile(chain.cost, stores),
        made=np.tile(chain.made, (stores, 1)),
    )
    cells = stores * len(chain.periods) * sparse.made.size
    print(f"{len(sparse.styles):,} styles: {_peak_megabytes(History((sparse,))):,.0f} MB at the peak")
    print(f"(one dense store × week × style × size array would take {8 * cells / 1e6:,.0f} MB)")


def against_reading(files: list[str]) -> None:
    history = read_history(files)
    reading, estimating = _seconds(partial(read_history, files)), _seconds(partial(fit_markets, history))
    ranges = fit_markets(history).ranges
    print(f"{sum(each.converged for each in ranges)} of {len(ranges)} ranges converged")
    print(
        f"read {reading:.1f} s, estimate {estimating:.1f} s: {estimating / reading:.2f} times "
        "(target 1.5 or less)"
    )


def main() -> None:
    if files := sys.argv[1:]:
        against_reading(files)
        return
    print("200 stores by 33 weeks, 51 styles by 9 sizes")
    history = _chain(200)
    against_the_paper(history)
    ten_times_the_stores(history)
    sparse_assortment(history)


if __name__ == "__main__":
    main()
