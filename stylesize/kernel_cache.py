"""Keeping compiled loops on disk. Whatever is wrong with the disk, it costs a compilation and nothing more.

Numba tries the package's folder, then the user's home. The data folder is a third place, and with none the
loops are compiled afresh on each run.
"""

import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache, IndexDataCacheFile

from stylesize.locations import data_folder

_caches: list["_KernelCache"] = []


class _CheckedFiles(IndexDataCacheFile):
    """Numba runs whatever machine code a file holds. Here it comes with a checksum, and says what it is for:
    the index can point to the wrong file when two processes write at once, or the disk fills in between."""

    def save(self, key: object, data: object) -> None:
        content = self._dump((self._purpose(key), data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        if (stored := super().load(key)) is None:
            return None
        checksum, content = stored
        if checksum != hashlib.sha256(content).digest():
            raise ValueError("The compiled code is damaged.")
        purpose, data = pickle.loads(content)
        return data if purpose == self._purpose(key) else None

    def has_code(self) -> bool:
        return any(self.load(key) is not None for key in self._load_index())

    def _purpose(self, key: object) -> object:
        return self._version, self._source_stamp, key


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):  # a full or locked folder, or a damaged index that could not be flushed
            super().save_overload(signature, compiled)

    def has_code(self) -> bool:
        try:
            return self._cache_file.has_code()
        except Exception:
            return False


def with_cache(compiled: Any, function: Callable[..., Any]) -> Any:
    """In place of numba's `cache=True`."""
    cache = _cache_of(function)
    if cache is None:
        os.environ["NUMBA_CACHE_DIR"] = str(data_folder() / "compiled")
        config.reload_config()
        cache = _cache_of(function)
    if cache is not None:
        compiled._cache = cache
        _caches.append(cache)
    return compiled


def missing_from_cache() -> list[str]:
    """Of the kernels imported so far, those that could be on disk and are not, or are damaged."""
    return [cache._py_func.__name__ for cache in _caches if not cache.has_code()]


def _cache_of(function: Callable[..., Any]) -> _KernelCache | None:
    try:
        return _KernelCache(function)
    except RuntimeError:  # nowhere to write
        return None
