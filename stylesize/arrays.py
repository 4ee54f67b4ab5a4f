"""Array types, and the helpers that keep value objects frozen and usable as cache keys."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
_PLAIN = frozenset({str, float, int})


def added_later(default: Any = None, **options: Any) -> Any:
    """A field that is left out of digests while unset: saved estimates and links hold earlier digests."""
    return dataclasses.field(default=default, metadata={"added_later": True}, **options)


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A read-only, contiguous array. It is copied unless it already is one."""
    array = np.asarray(values, dtype=dtype)
    if array.flags.writeable or not array.flags.c_contiguous:
        array = np.array(array, order="C")
        array.flags.writeable = False
    return array


def content_digest(*values: object) -> str:
    """A digest of every byte of the values, through dataclasses, containers and arrays."""
    digest = hashlib.blake2b(digest_size=16)
    for chunk in _chunks(values):
        digest.update(chunk)
    return digest.hexdigest()


def _is_unset(value: object, default: object) -> bool:
    return value is None or (isinstance(value, int | float) and value == default)


def _chunks(value: object) -> Iterator[bytes | memoryview]:
    if isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield value.data if value.flags.c_contiguous and value.dtype.kind in "biuf" else value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _chunks(
            [
                getattr(value, field.name)
                for field in dataclasses.fields(value)
                if not (
                    field.metadata.get("added_later") and _is_unset(getattr(value, field.name), field.default)
                )
            ]
        )
    elif isinstance(value, Mapping):
        yield from _chunks(sorted(value.items()))
    elif isinstance(value, tuple | list) and all(type(item) in _PLAIN for item in value):
        yield f"({''.join([f'{item!r},' for item in value])})".encode()  # as below, but many times as fast
    elif isinstance(value, tuple | list):
        yield b"("
        for item in value:
            yield from _chunks(item)
        yield b")"
    else:
        yield f"{value!r},".encode()
