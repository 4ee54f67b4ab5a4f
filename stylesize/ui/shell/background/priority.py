"""Making a worker process yield to the pages: the processor at once, and its memory when there is none."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

# A tenth of a contested core. The lowest priority would leave a job standing on a busy machine.
_USUAL_NICENESS = 10
_FIRST_TO_BE_KILLED = 1000
_GROUP_ATTEMPTS, _GROUP_RETRY_SECONDS = 10, 0.1  # Linux allows ten such changes a second


def niceness() -> int:
    setting = os.environ.get("STYLESIZE_JOB_NICENESS", "")
    return int(setting) if setting.isdecimal() else _USUAL_NICENESS


def start_options() -> dict[str, Any]:
    """For `Popen`. Linux shares the cores between sessions first, so a worker yields to a browser only from
    a session of its own."""
    if not niceness():
        return {}
    if sys.platform == "win32":
        return {"creationflags": subprocess.BELOW_NORMAL_PRIORITY_CLASS}
    return {"start_new_session": os.access("/proc/self/autogroup", os.W_OK)}


def lower(process: psutil.Process) -> None:
    """Straight after its start, before it has threads. What the system refuses is done without."""
    if sys.platform == "win32":
        return
    with suppress(OSError, psutil.Error):
        process.nice(max(niceness(), process.nice()))
    with suppress(OSError):
        Path(f"/proc/{process.pid}/oom_score_adj").write_text(str(_FIRST_TO_BE_KILLED))
    with suppress(OSError):
        if os.getsid(process.pid) == process.pid:
            _lower_session(process.pid)


def _lower_session(process_id: int) -> None:
    for _ in range(_GROUP_ATTEMPTS):
        with suppress(BlockingIOError):
            Path(f"/proc/{process_id}/autogroup").write_text(str(niceness()))
            return
        time.sleep(_GROUP_RETRY_SECONDS)
