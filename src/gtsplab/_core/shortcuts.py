"""Work that numba does by default and our kernels do not need. Skipping it shortens first use and every start.

This leans on numba's private parts, so it applies only to releases that the tests have run on. Others work as usual.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TESTED = numba.version_info.short == (0, 68)


class _NoEnvironment:
    """A code generator, for a function that has no machine code to keep its Python environment in."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        pass


class _LinkedOnly(JITCodeLibrary):
    """A helper's code is copied into each kernel that calls it, and is optimised and turned into machine code there."""

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _HelperCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


HELPER_OPTIONS: dict[str, Any] = {"pipeline_class": _HelperCompiler} if _TESTED else {}


def load_without_compiler(dispatcher: Any) -> None:
    """Before it reads its cache, numba imports all that it can compile, scipy.linalg included."""
    if _TESTED and not numba.config.DISABLE_JIT:
        cache = dispatcher._cache

        def load(signature: Any, context: Any) -> Any:
            with cache._guard_against_spurious_io_errors():
                return cache._load_overload(signature, context)

        cache.load_overload = load
