"""Reading a whole file, and writing files whole or not at all."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from stylesize.messages import InputError


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check the path.") from error


def write_atomically(path: Path, content: bytes) -> None:
    """A crash at any moment leaves the old file or the new one, never a part."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file takes its place until all are safely on disk."""
    drafts = {path: path.parent / f".{path.name}.{secrets.token_hex(4)}.part" for path in files}
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as stream:
                stream.write(files[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). "
            "Check that the folder exists and has room, and that no other program has the file open."
        ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
