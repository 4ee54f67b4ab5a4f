"""CPU time, which other work on the machine distorts less than the clock."""

import time
from collections.abc import Callable


def cpu_seconds(work: Callable[..., object], *arguments: object, repeats: int = 3) -> float:
    """The median of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return sorted(times)[repeats // 2]
