"""Widgets whose value lives in the scenario, so that it outlasts the page they are on."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from stylesize.messages import InputError
from stylesize.reading import Question, Source
from stylesize.ui.shell import session, uploads

MIME_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def guarded(action: Callable[[], object]) -> Callable[[], None]:
    """A callback whose bad input becomes a message, with nothing changed."""

    def run() -> None:
        try:
            action()
        except Question as question:
            session.complain(InputError(question.without_flags))
        except InputError as problem:
            session.complain(problem)

    return run


def bound(
    widget: Callable[..., Any], label: str, key: str, shown: Any, apply: Callable[[Any], object], **more: Any
) -> Any:
    def changed() -> None:
        st.session_state["just_changed"] = key
        apply(st.session_state[key])

    # Streamlit reads an emptied box as its default, so the first choice would be taken unasked.
    assert shown is not None or None in (more.get("index", 0), more.get("value", 0)), (
        f"{key} needs no default"
    )
    # The browser forgets a widget on another page, so it is told the value every time. Only an echo to the
    # widget in hand is left out, which would undo the planner's next move.
    is_in_hand = st.session_state.get("just_changed") == key and key in st.session_state
    if not (is_in_hand and st.session_state[key] == shown):
        st.session_state[key] = shown
    return widget(label, key=key, on_change=guarded(changed), **more)


def action(label: str, do: Callable[[], object], **more: Any) -> None:
    st.button(label, on_click=guarded(do), **more)


def upload(label: str, key: str, use: Callable[[Source], object], **more: Any) -> None:
    """Hands a file over once, then empties itself for the next."""
    widget_key = fresh_key(key)

    def receive() -> None:
        if isinstance(file := st.session_state[widget_key], UploadedFile):  # not one already released
            renew(key)
            uploads.release([file.file_id])
            use(Source(file.name, file.getvalue()))

    st.file_uploader(label, key=widget_key, on_change=guarded(receive), **more)


def fresh_key(key: str) -> str:
    """A widget key that changes on `renew`: the only way to empty an uploader."""
    return f"{key}-{st.session_state.get(f'{key}-turn', 0)}"


def renew(key: str) -> None:
    st.session_state[f"{key}-turn"] = st.session_state.get(f"{key}-turn", 0) + 1


def download(label: str, file_name: str, build: Callable[[], bytes | str], **more: Any) -> bool:
    """Built on the click, in another thread, so `build` must not touch the session."""
    mime = MIME_TYPES.get(file_name.rpartition(".")[2], "application/octet-stream")
    more = {"on_click": "ignore", "icon": ":material/download:"} | more
    return st.download_button(label, build, file_name, mime, **more)
