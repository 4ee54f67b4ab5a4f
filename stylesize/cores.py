"""Work on large arrays, two at a time. NumPy and hashing release the interpreter's lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_THREADS = 2  # more would mostly wait for memory, and hold more of it


def on_two_threads(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in order, and of several errors the first."""
    if len(items) < _THREADS:
        return [function(item) for item in items]
    with ThreadPoolExecutor(_THREADS) as threads:
        return list(threads.map(function, items))
