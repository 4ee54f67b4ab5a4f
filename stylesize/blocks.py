"""Large arrays, saved as blocks that are named by their content.

Next week's history has nearly all of this week's blocks, so saving it writes only the new ones.
"""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

BLOCK_NAME = re.compile(r"block-[0-9a-f]{32}\.zst")
_LIST = "blocks.json"
_MOST_BYTES = 2_000_000_000  # of one block, unpacked


@dataclass(frozen=True)
class SavedBlock:
    """`content` compresses it, which is most of the work of saving: call it only for a block that is new."""

    name: str
    content: Callable[[], bytes]

    @classmethod
    def of(cls, arrays: Iterable[np.ndarray]) -> "SavedBlock":
        buffer = io.BytesIO()
        for array in arrays:
            np.save(buffer, array, allow_pickle=False)
        unpacked = buffer.getbuffer()
        return cls(_name_of(unpacked), lambda: pa.compress(unpacked, "zstd", asbytes=True))


PutBlock = Callable[[SavedBlock], None]  # called from more than one thread
GetBlock = Callable[[str], bytes]


def arrays_in(name: str, content: bytes) -> list[np.ndarray]:
    """Raises `ValueError` or `OSError` if the block is damaged."""
    with pa.CompressedInputStream(pa.BufferReader(content), "zstd") as stream:
        parts: list[bytes] = []
        while (part := stream.read(1 << 24)) and sum(map(len, parts)) < _MOST_BYTES:
            parts.append(part)
    unpacked = b"".join(parts)
    if _name_of(unpacked) != name:
        raise ValueError(f"{name} does not match its checksum")
    buffer, arrays = io.BytesIO(unpacked), []
    while buffer.tell() < len(unpacked):
        arrays.append(np.load(buffer, allow_pickle=False))
    return arrays


def list_blocks(archive: zipfile.ZipFile, names: Sequence[str]) -> None:
    """Says in a saved file which blocks it needs."""
    archive.writestr(_LIST, json.dumps(list(names)))


def blocks_listed(archive: zipfile.ZipFile) -> list[str]:
    names = json.loads(archive.read(_LIST)) if _LIST in archive.namelist() else []
    if not all(map(BLOCK_NAME.fullmatch, names)):
        raise ValueError("A block's name is none.")
    return names


def narrowed(values: np.ndarray) -> np.ndarray:
    """Whole numbers in as few bytes as will hold them."""
    if values.dtype.kind not in "iu":
        return values
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    return values.astype(np.min_scalar_type(high if low == 0 else min(low, -high - 1)), copy=False)


def _name_of(unpacked: bytes | memoryview) -> str:
    return f"block-{hashlib.sha256(unpacked).hexdigest()[:32]}.zst"
