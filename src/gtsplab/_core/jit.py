"""How our functions are compiled, with numba.

    @kernel   Python calls it. It is kept on disk, and releases the GIL.
    @helper   Compiled code calls it. Called from Python, it runs as plain Python.
    @inline   A helper that is always inlined.
    @pasted   A helper whose source is pasted into its caller. Compiling a helper compiles all that it calls once more,
              so this shortens the first use where a helper with one caller stands above much code.

Compiled code never allocates: Python hands it its arrays. That lets numba drop reference counting, which otherwise
dominates small functions that take a tuple of arrays.

With NUMBA_DISABLE_JIT=1 nothing is compiled. A debugger can then step into anything, and numpy checks every index.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

from gtsplab._core.kernel_store import KernelStore

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "_nrt": False,  # No allocation and no reference counting; numba documents this under `register_jitable`.
    "error_model": "numpy",  # No test for a division by zero.
    "no_cfunc_wrapper": True,  # No entry point for C.
}


def kernel(function: Function) -> Function:
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    KernelStore(function).attach_to(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    return _also_compiled(function)


def inline(function: Function) -> Function:
    return _also_compiled(function, forceinline=True)


def pasted(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def _also_compiled(function: Function, **options: Any) -> Function:
    """Leave the function as it is for Python, and teach numba what a call of it means in compiled code."""
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS, **options)(inspect.unwrap(function))

    @type_callable(function)
    def type_of_call(context: Any) -> Any:
        @wraps(function)
        def signature(*by_position: Any, **by_name: Any) -> Any:
            arguments = inspect.signature(function).bind(*by_position, **by_name).args
            return context.resolve_function_type(numba.typeof(compiled), tuple(map(_widened, arguments)), {})

        return signature

    @lower_builtin(function, numba.types.VarArg(numba.types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_function(numba.typeof(compiled), signature)(builder, arguments)

    return function


def _widened(argument: Any) -> Any:
    """Otherwise a helper is compiled again for each constant and each width of integer that it is called with."""
    plain = numba.types.unliteral(argument)
    return numba.int64 if isinstance(plain, numba.types.Integer) and plain.signed else plain


def is_raised(flag: NDArray[np.uint8]) -> bool:
    """Read `flag[0]`, which another thread sets."""
    return bool(flag[0])


@type_callable(is_raised)
def _type_of_is_raised(_: Any) -> Any:
    return lambda flag: numba.boolean


@lower_builtin(is_raised, numba.types.Array)
def _compiled_is_raised(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The read is atomic, so that it is not hoisted out of a loop."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    value = builder.load_atomic(array.data, "monotonic", 1)
    return builder.icmp_unsigned("!=", value, value.type(0))
