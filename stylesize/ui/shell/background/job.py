"""A job as its work sees it: where to report progress, and whether to stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from stylesize.parallel.workers import Cancelled


@dataclass(frozen=True)
class JobProgress:
    """`preview` is anything that the page can draw meanwhile. Only a steady pace tells the time left."""

    share_done: float = 0.0
    stage: str = "Starting"
    preview: Any = None
    is_steady: bool = True


@dataclass(frozen=True)
class Job:
    listener: Callable[[JobProgress], None]
    cancelled: threading.Event = field(default_factory=threading.Event)

    def report(
        self,
        done: float,
        total: float,
        stage: str = "Working",
        *,
        preview: Any = None,
        is_steady: bool = True,
    ) -> None:
        """Raises `Cancelled` once the planner has stopped the job."""
        if self.cancelled.is_set():
            raise Cancelled
        self.listener(JobProgress(min(done / max(total, 1), 1.0), stage, preview, is_steady))


Work = Callable[[Job], Any]
