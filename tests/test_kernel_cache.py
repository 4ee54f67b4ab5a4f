"""On a tiny kernel of the test's own. Each `load` stands for a new run of the program."""

import errno
import importlib.util
import sys

import pytest
from numba.core import config
from numba.core.caching import IndexDataCacheFile

from stylesize import kernel_cache

SOURCE = "from stylesize.compiling import kernel\n@kernel\ndef scaled(x):\n    return x * 1234567\n"
DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: bytes(reversed(content)),
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "tiny.py").write_text(SOURCE)

    def loaded():
        monkeypatch.setattr(kernel_cache, "_caches", [])
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        monkeypatch.setitem(sys.modules, "tiny", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.scaled

    return loaded


def compiles(scaled, x=2):
    """Whether it had to. Either way the answer is right."""
    assert scaled(x) == x * 1234567
    return bool(scaled.stats.cache_misses)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_rebuilt_once(load, tmp_path, suffix, damage):
    assert compiles(load())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert kernel_cache.missing_from_cache() == ["scaled"]
    assert compiles(load()) and not compiles(load())
    assert kernel_cache.missing_from_cache() == []


def test_changed_machine_code_is_not_run(load, tmp_path):
    compiles(load())
    (path,) = tmp_path.rglob("*.nbc")
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)
    assert compiles(load())


def test_code_for_other_types_is_not_run(load, tmp_path):
    """Two processes that save at once can leave the index pointing at each other's file."""
    compiles(load(), 2), compiles(load(), 0.5)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert compiles(load(), 0.5) and not compiles(load(), 0.5)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_folder_that_takes_no_more_costs_only_the_compiling(load, tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "refused")

    with monkeypatch.context() as disk:
        disk.setattr(IndexDataCacheFile, "_open_for_write", refuse)
        assert compiles(load())
    assert compiles(load())
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert not compiles(load())
    next(tmp_path.rglob("*.nbi")).write_bytes(b"garbage")
    assert compiles(load())
