"""The decorators of every compiled loop.

A `kernel` is called from Python. The functions that it calls are compiled into it, and stay plain Python when
called from anywhere else. They get no wrapper and no cache of their own, and one version serves constants and
variables alike, all of which shortens the wait after installing.
"""

import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

from stylesize.arrays import content_digest
from stylesize.kernel_cache import with_cache

Function = TypeVar("Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent
_USED_BY_ALL = (Path(__file__), _PACKAGE / "tolerances.py", _PACKAGE / "planning/expected_sales/overflow.py")


def kernel(function: Function) -> Function:
    """Numba's cache watches one file only, so the name carries a digest of all that the function may call."""
    function.__qualname__ += f"_{_source_digest(Path(inspect.getfile(function)).parent)}"
    return cast(Function, with_cache(njit(nogil=True)(function), function))


def inner(function: Function) -> Function:
    """Called from kernels. It allocates nothing, so it can do without counting references to arrays."""
    return cast(Function, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """Like `inner`, but copied into its caller: passing dozens of arrays would cost more than its work."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, register_jitable(_nrt=False, **options)(function))


def allocating(function: Function) -> Function:
    """Called from kernels, and free to make arrays and lists."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True)(function))


@cache
def _source_digest(folder: Path) -> str:
    """A kernel may use the compiled functions of its own folder, and what is used by all."""
    neighbours = (path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.py")))
    compiled = [source for source in neighbours if "numba" in source or "compiling" in source]
    return content_digest([path.read_text(encoding="utf-8") for path in _USED_BY_ALL], compiled)[:12]
