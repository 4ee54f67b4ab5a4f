"""A download that takes seconds to write, and says how many are left."""

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from stylesize.reports.workbook import Workbook
from stylesize.ui.shell import inputs
from stylesize.ui.shell.background.run import time_left

_QUICK_CELLS = 100_000  # about a second's writing
_SAMPLE_ROWS = 2_500
_TICK_SECONDS = 0.5
_PATIENCE = 10  # times the expected seconds: a browser that never fetches the file must not hold the page


def download(label: str, file_name: str, build: Callable[[], bytes | str], cells: int, **more: Any) -> None:
    """As `inputs.download`, for a workbook of about so many `cells`."""
    if cells <= _QUICK_CELLS:
        inputs.download(label, file_name, build, **more)
    else:
        _with_countdown(label, file_name, build, cells, threading.Event(), more)


@st.fragment
def _with_countdown(
    label: str,
    file_name: str,
    build: Callable[[], bytes | str],
    cells: int,
    done: threading.Event,
    more: dict[str, Any],
) -> None:
    def building() -> bytes | str:
        try:
            return build()
        finally:
            done.set()

    if not inputs.download(label, file_name, building, on_click="rerun", **more):
        return
    started, expected, bar = time.monotonic(), cells * _seconds_a_cell(), st.empty()
    while not done.wait(_TICK_SECONDS) and (spent := time.monotonic() - started) < _PATIENCE * expected:
        bar.progress(min(spent / expected, 1.0), f"Writing: {time_left(expected - spent)}")
    done.clear()
    bar.empty()


@cache
def _seconds_a_cell() -> float:
    """Timed on this machine, since the writer reports no progress."""
    numbers = np.arange(_SAMPLE_ROWS)
    sample, book, started = (
        pd.DataFrame({"text": numbers.astype(str), "number": numbers}),
        Workbook(),
        time.thread_time(),
    )
    book.add_table("Sample", sample)
    book.finished()
    return max(time.thread_time() - started, 1e-3) / sample.size
