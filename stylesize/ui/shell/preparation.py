"""Compiling ahead of need, in a process of its own, so that the server stays free for the pages."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import psutil
from numba.core import event

from stylesize.kernel_cache import missing_from_cache
from stylesize.ui.shell import rehearsal  # and with it every kernel

_LOWEST_PRIORITY = 19


class Preparation(event.Listener):
    def __init__(self) -> None:
        self._open_compilations = 0  # counted under numba's compiler lock
        self._child: subprocess.Popen[bytes] | None = None
        self._is_ready = False

    @property
    def state(self) -> Literal["compiling", "pending", "ready"]:
        """The server is "compiling" when it needs a kernel before the child has got to it."""
        if self._open_compilations:
            return "compiling"
        return "ready" if self._is_ready else "pending"

    @contextmanager
    def under_way(self) -> Iterator[None]:
        self._is_ready = not missing_from_cache()
        if not self._is_ready and os.environ.get("STYLESIZE_COMPILE_AHEAD") != "false":
            with suppress(OSError):  # no room for another process: the pages compile for themselves
                self._child = _start_rehearsal()
                threading.Thread(target=self._await, args=(self._child,), daemon=True).start()
        try:
            with event.install_listener("numba:compile", self):
                yield
        finally:
            if self._child:
                self._child.kill()

    def on_start(self, _: event.Event) -> None:
        self._open_compilations += 1

    def on_end(self, _: event.Event) -> None:
        self._open_compilations -= 1

    def _await(self, child: "subprocess.Popen[bytes]") -> None:
        _, errors = child.communicate()
        if child.returncode > 0 and errors:
            logging.getLogger(__name__).warning(
                "Compiling ahead failed:\n%s", errors.decode(errors="replace")
            )
        self._is_ready = not missing_from_cache()


def _start_rehearsal() -> "subprocess.Popen[bytes]":
    """It imports the server's own copy of the package, which need not be installed."""
    paths = [str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH", "")]
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", rehearsal.__name__, str(os.getpid())],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),  # Windows
    )
    if os.name == "posix":
        with suppress(psutil.Error):
            psutil.Process(child.pid).nice(_LOWEST_PRIORITY)
    return child
