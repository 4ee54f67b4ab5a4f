"""The speed and memory of estimation, as ratios of CPU time in one run.

python -m benchmarks.estimation_speed
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

from stylesize.estimation import FitOptions, fit
from stylesize.estimation.estimate import Trace
from stylesize.estimation.panel import panel_of
from stylesize.estimation.paper import accelerated_em, plain_em
from stylesize.estimation.paper_likelihood import PaperLikelihood
from stylesize.history import History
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
    fit(history)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak + sum(getattr(value, "nbytes", 0) for value in vars(history.ranges[0]).values())) / 1e6


def against_the_paper(history: History) -> float:
    quick, slow = Trace(""), Trace("")
    accelerated = _seconds(partial(_maximise, history, accelerated_em, quick))
    plain = _seconds(partial(_maximise, history, plain_em, slow), repeats=1)
    paper, default = (
        _seconds(partial(fit, history, FitOptions(method=each))) for each in ("paper", "default")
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
    return default


def ten_times_the_stores(base_seconds: float) -> None:
    history = _chain(2000)
    seconds = _seconds(partial(fit, history), repeats=2)
    print(
        f"2,000 stores: {seconds:.1f} s, {seconds / base_seconds:.1f} times the time (target about 12 or "
        "less)"
    )
    print(f"2,000 stores: {_peak_megabytes(history):,.0f} MB of arrays at the peak (target under 4,000)")


def main() -> None:
    print("200 stores by 33 weeks, 51 styles by 9 sizes")
    ten_times_the_stores(against_the_paper(_chain(200)))


if __name__ == "__main__":
    main()
