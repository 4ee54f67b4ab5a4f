"""Long work in a thread: it shows progress, can be cancelled, and goes on while the planner changes page."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.chain import Cancelled
from stylesize.messages import InputError, Note
from stylesize.reports.words import counted
from stylesize.ui.shell import inputs, session, show

_MOST_JOBS = 64
_MOMENT_SECONDS = 1.5
_TICK_SECONDS = 0.5
_LEAST_TO_GO_BY = 0.02  # of the work: the pace of less says little of the rest
_ON_SCREEN = "results_on_screen"
_jobs: dict[tuple[str, str], "Job"] = {}
_lock = threading.Lock()


class Job:
    """`subject` is a digest of what is being worked on: a job is only ever shown for its own subject.

    `earlier_result` is that of the job whose place it took, on the same data.
    """

    def __init__(
        self, subject: str, work: Callable[["Job"], Any], data: str = "", earlier_result: Any = None
    ) -> None:
        self.subject, self.data, self.earlier_result = subject, data, earlier_result
        self._paced_from = (time.monotonic(), 0.0)
        self.share_done, self.stage = 0.0, "Starting"
        self.result: Any = None
        self.preview: Any = None
        self.problem = ""
        self.cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled.is_set()

    def report(self, done: float, total: float, stage: str = "Working") -> None:
        if self.cancelled.is_set():
            raise Cancelled
        share = min(done / max(total, 1), 1.0)
        if share < self.share_done or not share:  # a stage that counts afresh has a pace of its own
            self._paced_from = (time.monotonic(), share)
        self.share_done, self.stage = share, stage

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far. None while there is too little to go by."""
        since, share_then = self._paced_from
        seconds, gained = time.monotonic() - since, self.share_done - share_then
        if seconds < _TICK_SECONDS or gained < _LEAST_TO_GO_BY:
            return None
        return seconds * (1 - self.share_done) / gained

    @property
    def status(self) -> str:
        seconds = self.seconds_left
        return self.stage if seconds is None else f"{self.stage}: {time_left(seconds)}"

    def wait(self, seconds: float | None) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            self.result = work(self)
        except Cancelled:
            pass
        except InputError as problem:
            self.problem = str(problem)
        except Exception:
            logging.getLogger(__name__).exception("A background run failed")
            self.problem = (
                "The run failed on a fault in StyleSize; the server's log has the details. Nothing was lost."
            )


def time_left(seconds: float) -> str:
    if seconds < 1:
        return "finishing"
    left = counted(round(seconds / 60), "minute") if seconds >= 90 else counted(round(seconds), "second")
    return f"about {left} left"


def start(name: str, subject: str, work: Callable[[Job], Any]) -> Job:
    """Takes the place of this workspace's earlier job of the same name."""
    key = (session.tab().workspace_id, name)
    job = Job(subject, work, session.workspace().history.digest, last_result(name))
    with _lock:
        if earlier := _jobs.pop(key, None):
            earlier.cancelled.set()
        _jobs[key] = job
        for idle in [other for other in list(_jobs)[:-_MOST_JOBS] if not _jobs[other].running]:
            del _jobs[idle]
    return job


def find(name: str, subject: str) -> Job | None:
    job = _jobs.get((session.tab().workspace_id, name))
    return job if job and job.subject == subject and not job.cancelled.is_set() else None


def last_result(name: str) -> Any:
    """The latest that was finished on these data, whatever its subject. None if there is none."""
    job = _jobs.get((session.tab().workspace_id, name))
    if job is None or job.data != session.workspace().history.digest:
        return None
    return job.earlier_result if job.result is None else job.result


def new_page() -> None:
    st.session_state[_ON_SCREEN] = set()


def forget(workspace_id: str) -> None:
    with _lock:
        for key in [key for key in _jobs if key[0] == workspace_id]:
            _jobs.pop(key).cancelled.set()


def result_of(
    name: str,
    subject: str,
    label: str,
    work: Callable[[Job], Any],
    *,
    at_once: bool = False,
    keep_last: bool = False,
) -> Any:
    """A button, then progress, then the result; None until then. `at_once` spares quick work the click.

    A result that is on screen stays there, dimmed, while the next is worked out. With `keep_last` it is also
    given while the button waits, under a note that says so: it must then make sense on its own.
    """
    place, on_screen = st.empty(), st.session_state.setdefault(_ON_SCREEN, set())
    latest = _jobs.get((session.tab().workspace_id, name))
    if at_once and (latest is None or latest.subject != subject):
        start(name, subject, work).wait(_MOMENT_SECONDS)
    job = find(name, subject)
    if job and job.running and name in on_screen:
        _wait_over_the_last_result(job, place)
    on_screen.discard(name)
    if job and job.running:
        with place.container():
            watch(job)
        return None
    result = job and job.result
    if not job or job.problem:
        result = last_result(name) if keep_last else None
        with place.container():
            if job:
                show.error(job.problem)
            inputs.action(label, lambda: start(name, subject, work), type="primary", key=f"start-{name}")
            if result is not None:
                show.notes([Note("warning", "The result shown is stale: it is for the earlier settings.")])
    if result is not None:
        on_screen.add(name)
    return result


def shows(name: str) -> None:
    """For a page that shows a result of this job from elsewhere, such as a saved one."""
    st.empty()  # the place of the progress bar, so that what follows keeps its own
    st.session_state.setdefault(_ON_SCREEN, set()).add(name)


@st.fragment(run_every=_TICK_SECONDS)
def watch(job: Job, draw_preview: Callable[[Any], None] | None = None) -> None:
    if not job.running:
        st.rerun()
    _progress_row(job).progress(job.share_done, show.plain_label(job.status))
    if draw_preview and job.preview:
        draw_preview(job.preview)


def _wait_over_the_last_result(job: Job, place: DeltaGenerator) -> None:
    """Streamlit dims what a script has yet to draw again, and leaves it there until the script ends."""
    with place.container(key=f"stale-{id(job)}"):
        bar = _progress_row(job).empty()
    while job.running:
        bar.progress(job.share_done, show.plain_label(f"{job.status}. What is dimmed is stale."))
        job.wait(_TICK_SECONDS)
    place.empty()


def _progress_row(job: Job) -> DeltaGenerator:
    """Draws the Cancel button, and gives the place for the bar beside it."""
    bar, button = st.columns([5, 1], vertical_alignment="center")
    button.button("Cancel", on_click=job.cancelled.set, key=f"cancel-{id(job)}", width="stretch")
    return bar
