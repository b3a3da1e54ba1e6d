"""How our functions are compiled.

Kernels never allocate: Python hands them their arrays. That lets numba drop reference counting, which otherwise
dominates small functions that take a tuple of arrays.
"""

import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import intrinsic
from numpy.typing import NDArray

from gtsplab._core.shortcuts import HELPER_OPTIONS, load_without_compiler
from gtsplab._core.sources import source_hash

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_CACHE_SETTING = threading.Lock()  # It is global, and threads may import kernels at the same time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def ints(*shape: int, fill: int = 0) -> Ints:
    return np.full(shape, fill, np.int32)


def longs(*shape: int, fill: int = 0) -> Longs:
    return np.full(shape, fill, np.int64)


def flags(*shape: int) -> Flags:
    return np.zeros(shape, np.bool_)


@cache
def _cache_root() -> Path:
    chosen = os.environ.get("GTSPLAB_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("gtsplab")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return _temporary_cache()
    return root


def _temporary_cache() -> Path:
    """For a read-only home. The cache holds machine code, so only a folder that is ours alone is reused."""
    if hasattr(os, "getuid"):
        root = Path(tempfile.gettempdir()) / f"gtsplab-kernels-{os.getuid()}"
        root.mkdir(mode=0o700, exist_ok=True)
        status = root.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:
            return root
    return Path(tempfile.mkdtemp(prefix="gtsplab-kernels-"))


def _widened(argument: Any) -> Any:
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) and plain.signed else plain


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Otherwise a callee is compiled again for each literal and each integer width that it is called with.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kwargs: resolve(tuple(map(_widened, args)), kwargs)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    with _CACHE_SETTING:
        return _cached(function)


def _cached(function: Function) -> Function:
    previous = numba.config.CACHE_DIR
    # numba's own cache key misses an edit to a callee in another file.
    numba.config.CACHE_DIR = str(_cache_root() / source_hash(function.__module__))
    try:
        dispatcher = _compile(function, cache=True, nogil=True)
    finally:
        numba.config.CACHE_DIR = previous
    load_without_compiler(dispatcher)
    return dispatcher


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls. It has no Python entry point."""
    return _compile(function, no_cpython_wrapper=True, **HELPER_OPTIONS)


def inline(function: Function) -> Function:
    """A `helper` that is always inlined."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True, **HELPER_OPTIONS)


@intrinsic
def is_raised(typing_context: Any, flag: Any) -> Any:
    """Read `flag[0]`, a uint8 that another thread sets. Atomic, so that the read is not hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return numba.boolean(flag), generate
