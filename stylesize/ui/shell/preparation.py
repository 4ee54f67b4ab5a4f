"""Getting ready ahead of need: a spare worker process, and the kernels compiled in another."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Literal

from numba.core import event

from stylesize.kernel_cache import missing_from_cache
from stylesize.ui.shell.background.processes import POOL
from stylesize.ui.shell.background.run import BackgroundRun
from stylesize.ui.shell.rehearsal import rehearse  # and with it every kernel


class Preparation(event.Listener):
    def __init__(self) -> None:
        self._open_compilations = 0  # counted under numba's compiler lock
        self._is_ready = False

    @property
    def state(self) -> Literal["compiling", "pending", "ready"]:
        """The server is "compiling" when it needs a kernel before the worker has got to it."""
        if self._open_compilations:
            return "compiling"
        return "ready" if self._is_ready else "pending"

    @contextmanager
    def under_way(self) -> Iterator[None]:
        self._is_ready = not missing_from_cache()
        with ExitStack() as held:
            held.enter_context(event.install_listener("numba:compile", self))
            if os.environ.get("STYLESIZE_COMPILE_AHEAD") != "false":
                held.enter_context(POOL.with_a_spare())
                if not self._is_ready:
                    held.callback(BackgroundRun(lambda _: rehearse(), keep=self._look_at_cache).cancel)
            yield

    def on_start(self, _: event.Event) -> None:
        self._open_compilations += 1

    def on_end(self, _: event.Event) -> None:
        self._open_compilations -= 1

    def _look_at_cache(self, _: None) -> None:
        self._is_ready = not missing_from_cache()
