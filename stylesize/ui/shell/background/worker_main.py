"""A worker process: python -m stylesize.ui.shell.background.worker_main SERVER_PROCESS_ID

It reads pickled work from its input. For each, it writes any number of `JobProgress` and then the result or
an `InputError`. Any other failure ends the process, and the exit status says which kind it was.
"""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import BinaryIO

import psutil

import stylesize.api  # noqa: F401  (the whole engine is loaded while the worker is still a spare)
from stylesize.messages import InputError
from stylesize.ui.shell.background.job import Job, JobProgress, Work
from stylesize.ui.shell.background.processes import FAULT_STATUS, OUT_OF_MEMORY_STATUS, kill_family, send

_CHECK_SECONDS = 0.5
_REPORT_SECONDS = 0.1  # each report takes the server's attention from the pages


def serve(requests: BinaryIO, replies: BinaryIO) -> int:
    """Gives the exit status."""
    try:
        while work := _next_work(requests):
            _answer(work, replies)
            del work  # and with it the data, which an idle worker should not hold
    except MemoryError:
        return OUT_OF_MEMORY_STATUS
    except BrokenPipeError:  # the server has gone
        pass
    except Exception:
        traceback.print_exc()
        return FAULT_STATUS
    return 0


def _next_work(requests: BinaryIO) -> Work | None:
    try:
        return pickle.load(requests)
    except EOFError:
        return None


def _answer(work: Work, replies: BinaryIO) -> None:
    one_at_a_time = threading.Lock()
    last_stage, last_time = "", 0.0

    def relay(progress: JobProgress) -> None:
        nonlocal last_stage, last_time
        with one_at_a_time:
            is_news = progress.stage != last_stage or time.monotonic() - last_time > _REPORT_SECONDS
            if is_news and not job.cancelled.is_set():
                send(progress, replies)
                last_stage, last_time = progress.stage, time.monotonic()

    job = Job(relay)
    try:
        outcome = work(job)
    except InputError as problem:
        outcome = problem.with_traceback(None)
    with one_at_a_time:
        job.cancelled.set()  # a thread that the work left behind must not report into the next job
        send(outcome, replies)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Takes the input and output for the messages, so that a library that prints cannot garble them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


def _end_with(server_id: int) -> None:
    """A server that is killed cannot say so."""
    with suppress(psutil.Error):
        server = psutil.Process(server_id)
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_CHECK_SECONDS)
    kill_family(psutil.Process())


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C may reach it too, and is no fault
    threading.Thread(target=_end_with, args=(int(sys.argv[1]),), daemon=True).start()
    os._exit(serve(*_private_pipes()))  # without waiting for threads that are still at work
