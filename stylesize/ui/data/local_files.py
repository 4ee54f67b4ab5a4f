"""Files on the dashboard's own computer, which need no upload. A shared server offers none."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import streamlit as st

from stylesize.messages import InputError, listing
from stylesize.reading import FILE_TYPES
from stylesize.reports.words import counted
from stylesize.ui.shell import inputs, launch, session, show, uploads

_NAMED, _BOX = "local_files", "local-path"
_OF_THE_SYSTEM = (".", "~$", "thumbs.db", "desktop.ini")  # hidden files, and Excel's lock on an open workbook


@dataclass(frozen=True)
class LocalFiles:
    """What was in the place when it was named. `known` have the name of a file that the history has."""

    place: Path
    files: tuple[Path, ...]
    left_out: tuple[str, ...] = ()
    known: tuple[Path, ...] = ()


def files_at(typed: str) -> LocalFiles:
    """A file, or the tables directly inside a folder."""
    text = typed.strip().strip("\"'")  # as Windows' "Copy as path" gives it
    try:
        place = Path(text).expanduser()
        if not place.is_absolute():
            raise InputError(f"'{text}' is not a whole path. Give one such as {Path.home() / 'exports'}.")
        if not place.exists():
            raise InputError(f"There is no folder or file {place} on this computer. Check its spelling.")
        entries = sorted(filter(_is_visible, place.iterdir())) if place.is_dir() else [place]
        files = tuple(filter(_is_table, entries))
    except (OSError, RuntimeError) as error:  # the second is for "~" before an unknown name
        cause = getattr(error, "strerror", None) or "there is no such home folder"
        raise InputError(
            f"{text} cannot be opened ({cause}). Check its name, and who may read it."
        ) from error
    if not files:
        raise InputError(
            f"{place} has no CSV, Excel, Parquet or zip file. Name such a file, or the folder that it is "
            "directly in."
        )
    return LocalFiles(place, files, tuple(each.name for each in entries if each not in files))


def _is_visible(path: Path) -> bool:
    return not path.name.lower().startswith(_OF_THE_SYSTEM)


def _is_table(path: Path) -> bool:
    return path.suffix.lower().removeprefix(".") in FILE_TYPES and path.is_file()


def box() -> None:
    key = inputs.fresh_key(_BOX)
    with st.form("local-files", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Or a folder or file on this computer",
            key=key,
            placeholder=str(Path.home() / "exports"),
            help="Quicker than an upload for many or large files. They are only read, never changed.",
        )
        st.form_submit_button("Look there", on_click=inputs.guarded(lambda: name(st.session_state[key])))


def name(typed: str) -> None:
    """The one way to the disk, so the check is made here, whatever the page drew."""
    if not launch.is_private_visit():
        raise InputError("This dashboard is shared, so it reads no files from its own disk. Upload them.")
    st.session_state.pop(_NAMED, None)
    uploads.forget_reading()  # the same files may have been mended meanwhile
    if typed.strip():
        found, loaded = files_at(typed), session.workspace().history.sources
        known = tuple(file for file in found.files if file.name in loaded)
        st.session_state[_NAMED] = replace(found, known=known if known != found.files else ())


def chosen() -> list[Path]:
    """Says what they are. There are none while it asks which are meant."""
    named: LocalFiles | None = st.session_state.get(_NAMED)
    if named is None:
        return []
    if named.known:
        _ask_which(named)
        return []
    found = f"{counted(len(named.files), 'file')} from {named.place}."
    if named.left_out:
        found += f" Subfolders and other kinds of file are not read: {listing(named.left_out)}."
    show.text(found)
    return list(named.files)


def forget() -> None:
    st.session_state.pop(_NAMED, None)
    inputs.renew(_BOX)


def _ask_which(named: LocalFiles) -> None:
    """A weekly export may keep its name and change its rows, so only the planner knows."""
    new = tuple(file for file in named.files if file not in named.known)

    def choose(files: tuple[Path, ...]) -> None:
        st.session_state[_NAMED] = replace(named, files=files, known=())

    show.section(
        "Which of these files?",
        f"The history already has the names of {counted(len(named.known), 'file')} there. New: "
        f"{listing(file.name for file in new)}. Read all if an export kept its name and has new rows.",
    )
    with st.container(horizontal=True):
        inputs.action(f"Read the {counted(len(new), 'new file')}", partial(choose, new), type="primary")
        inputs.action(f"Read all {len(named.files):,}", partial(choose, named.files))
        inputs.action("Cancel", forget, key="cancel-local-files")
