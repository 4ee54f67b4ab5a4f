"""Watching the dashboard's worker processes from outside."""

import time
from contextlib import suppress

import psutil

from stylesize.ui.shell.background.processes import WORKER_MODULE


def workers(server_id=None):
    """The living workers of that process, or of this one."""
    found = []
    for child in psutil.Process(server_id).children():
        with suppress(psutil.Error):
            if WORKER_MODULE in child.cmdline():
                found.append(child)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def until(condition, seconds=120):
    """The first true answer."""
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, f"It did not happen within {seconds} seconds."
        time.sleep(0.01)
    return answer
