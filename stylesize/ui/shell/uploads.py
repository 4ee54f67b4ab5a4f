"""Letting go of uploaded files. Streamlit keeps them, customers' details and all, until the tab closes."""

from collections.abc import Callable, Iterable

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from stylesize.ui.shell.background.run import BackgroundRun

_HELD, _READING = "held_uploads", "reading"


def release(file_ids: Iterable[str]) -> None:
    """Streamlit has no public call for this. Its own chat input does the same."""
    context = get_script_run_ctx()
    if context and isinstance(files := context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file_id in file_ids:
            files.remove_file(context.session_id, file_id)


def hold(file_ids: tuple[str, ...]) -> None:
    """Keep these files while a page shows them, and release those that it held before."""
    if file_ids != held():
        release(set(held()) - set(file_ids))
        forget_reading()
    st.session_state[_HELD] = file_ids


def held() -> tuple[str, ...]:
    return st.session_state.get(_HELD, ())


def reading(key: object, start: Callable[[], BackgroundRun]) -> BackgroundRun:
    """This tab's reading of its files, started once for each `key`. It holds samples of every column."""
    if _READING not in st.session_state or st.session_state[_READING][0] != key:
        forget_reading()
        st.session_state[_READING] = key, start()
    return st.session_state[_READING][1]


def forget_reading() -> None:
    if _READING in st.session_state:
        _, run = st.session_state.pop(_READING)
        run.cancel()
