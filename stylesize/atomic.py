"""Writing a file whole or not at all."""

import os
import secrets
from pathlib import Path

from stylesize.messages import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """A crash at any moment leaves the old file or the new one, never a part."""
    draft = path.parent / f".{path.name}.{secrets.token_hex(4)}.part"
    try:
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). "
            "Check that the folder exists and has room, and that no other program has the file open."
        ) from error
