"""Long work on the pages: it shows progress, can be cancelled, and goes on while the planner changes page.

The work is done in another process, which is sent all that the work's function refers to. So the function
should name only what it needs, must not touch the session, and leaves saving to `keep`.
"""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.history import History
from stylesize.messages import Note
from stylesize.model import Market
from stylesize.ui.shell import inputs, session, show
from stylesize.ui.shell.background.job import Job as Job
from stylesize.ui.shell.background.job import Work
from stylesize.ui.shell.background.run import BackgroundRun

Keep = Callable[[Any], object]
_SMALL_CHAIN_CELLS = 200_000  # stores × styles × sizes
_SMALL_HISTORY_ROWS = 60_000
_MOST_JOBS = 64
_MOMENT_SECONDS = 1.5
_TICK_SECONDS = 0.5
_ON_SCREEN = "results_on_screen"


@dataclass(frozen=True)
class _LatestRun:
    """`subject` is a digest of what is being worked on: a run is only ever shown for its own subject.

    `earlier_result` is that of the run whose place it took, on the same history.
    """

    run: BackgroundRun
    subject: str
    history_digest: str
    earlier_result: Any


_latest: dict[tuple[str, str], _LatestRun] = {}  # by workspace and name, oldest first
_lock = threading.Lock()


def is_small_chain(markets: Iterable[Market], effort: float = 1.0) -> bool:
    """Whether an order or a week's shipments for it are `quick` work, or this share of their `effort` is."""
    return effort * sum(len(market.stores) * market.made.size for market in markets) <= _SMALL_CHAIN_CELLS


def is_small_history(history: History) -> bool:
    """Whether estimating on it, or adding to it, is `quick` work."""
    return sum(len(each.store) for each in history.ranges) <= _SMALL_HISTORY_ROWS


def start(
    name: str, subject: str, work: Work, *, keep: Keep | None = None, quick: bool = False
) -> BackgroundRun:
    """Takes the place of this workspace's earlier job of the same name. See `BackgroundRun`."""
    key, history_digest, earlier_result = _key(name), session.workspace().history.digest, last_result(name)
    with _lock:
        if earlier := _latest.pop(key, None):
            earlier.run.cancel()
        run = BackgroundRun(work, keep=keep, quick=quick)
        _latest[key] = _LatestRun(run, subject, history_digest, earlier_result)
        for old in list(_latest)[:-_MOST_JOBS]:
            if not _latest[old].run.running:
                del _latest[old]
    return run


def find(name: str, subject: str) -> BackgroundRun | None:
    latest = _latest.get(_key(name))
    return latest.run if latest and latest.subject == subject and not latest.run.is_cancelled else None


def last_result(name: str) -> Any:
    """The latest that was finished on these data, whatever its subject. None if there is none."""
    latest = _latest.get(_key(name))
    if latest is None or latest.history_digest != session.workspace().history.digest:
        return None
    return latest.earlier_result if latest.run.result is None else latest.run.result


def new_page() -> None:
    st.session_state[_ON_SCREEN] = set()


def forget(workspace_id: str) -> None:
    with _lock:
        for key in [key for key in _latest if key[0] == workspace_id]:
            _latest.pop(key).run.cancel()


def result_of(
    name: str,
    subject: str,
    label: str,
    work: Work,
    *,
    keep: Keep | None = None,
    quick: bool = False,
    at_once: bool = False,
    keep_last: bool = False,
) -> Any:
    """A button, then progress, then the result; None until then. `at_once` spares the planner the click.

    A result that is on screen stays there, dimmed, while the next is worked out. With `keep_last` it is also
    given while the button waits, under a note that says so: it must then make sense on its own.
    """

    def begin() -> BackgroundRun:
        return start(name, subject, work, keep=keep, quick=quick)

    place, on_screen = st.empty(), st.session_state.setdefault(_ON_SCREEN, set())
    latest = _latest.get(_key(name))
    if at_once and (latest is None or latest.subject != subject):
        begin().wait(_MOMENT_SECONDS)
    run = find(name, subject)
    if run and name in on_screen:
        wait_for(run, place, remark=". What is dimmed is stale.")
    on_screen.discard(name)
    if run and run.running:
        with place.container():
            watch(run)
        return None
    result = run and run.result
    if not run or run.problem:
        result = last_result(name) if keep_last else None
        with place.container():
            if run:
                show.error(run.problem)
            inputs.action(label, begin, type="primary", key=f"start-{name}")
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
def watch(run: BackgroundRun, draw_preview: Callable[[Any], None] | None = None) -> None:
    """Shows the progress and lets the script go on. The page is drawn again when the run ends."""
    if not run.running:
        st.rerun()
    progress = run.progress
    _progress_row(run).progress(progress.share_done, show.plain_label(run.status))
    if draw_preview and progress.preview:
        draw_preview(progress.preview)


def wait_for(run: BackgroundRun, place: DeltaGenerator, remark: str = "") -> None:
    """Shows the progress and holds the script. Meanwhile Streamlit dims what it has yet to draw again."""
    if not run.running:
        return
    with place.container():
        bar = _progress_row(run).empty()
    while run.running:
        bar.progress(run.progress.share_done, show.plain_label(run.status + remark))
        run.wait(_TICK_SECONDS)
    place.empty()


def _key(name: str) -> tuple[str, str]:
    return session.tab().workspace_id, name


def _progress_row(run: BackgroundRun) -> DeltaGenerator:
    """Draws the Cancel button, and gives the place for the bar beside it."""
    bar, button = st.columns([5, 1], vertical_alignment="center")
    button.button("Cancel", on_click=run.cancel, key=f"cancel-{id(run)}", width="stretch")
    return bar
