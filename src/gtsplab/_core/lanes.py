"""Arithmetic on several 32-bit numbers at once, in one of the processor's vector registers.

numba vectorises long loops by itself, but not a short one such as that over a cluster's vertices. In plain Python,
`Lanes` is a numpy array. In compiled code it is an LLVM vector, which works on any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from gtsplab._core.arrays import Ints, Shorts

WIDTH = 8
Lanes = Ints

_VECTOR = ir.VectorType(ir.IntType(32), WIDTH)


def all_lanes(value: int) -> Lanes:
    return np.full(WIDTH, value, np.int32)


def load_lanes(array: Shorts, first: int) -> Lanes:
    """`array[first : first + WIDTH]`, which must be within the array."""
    return array[first : first + WIDTH].astype(np.int32)


def store_lanes(array: Ints, first: int, lanes: Lanes) -> None:
    array[first : first + WIDTH] = lanes


def least_lanes(first: Lanes, second: Lanes) -> Lanes:
    return np.minimum(first, second)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _compiles(function: Callable, returns: Any, *takes: Any) -> Callable[[Callable], None]:
    """Teach numba a function. The decorated one gets LLVM's builder and arguments, and writes its instructions."""

    def register(write: Callable) -> None:
        def signature(*given: Any) -> Any:
            return returns(*takes) if (_LANES in given) == (_LANES in takes) else None

        typers = {
            1: lambda first: signature(first),
            2: lambda first, second: signature(first, second),
            3: lambda first, second, third: signature(first, second, third),
        }
        type_callable(function)(lambda _: typers[len(takes)])
        lower_builtin(function, *takes)(lambda context, builder, _, arguments: write(context, builder, *arguments))

    return register


_INTS = types.int32[::1]
_SHORTS = types.uint16[::1]


def _address(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [first]), ir.VectorType(ir.IntType(kind.dtype.bitwidth), WIDTH).as_pointer()
    )


@_compiles(all_lanes, _LANES, types.int32)
def _broadcast(_: Any, builder: Any, value: Any) -> Any:
    in_first_lane = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, _VECTOR(None))


@_compiles(load_lanes, _LANES, _SHORTS, types.int64)
def _load(context: Any, builder: Any, array: Any, first: Any) -> Any:
    return builder.zext(builder.load(_address(context, builder, _SHORTS, array, first), align=2), _VECTOR)


@_compiles(store_lanes, types.none, _INTS, types.int64, _LANES)
def _store(context: Any, builder: Any, array: Any, first: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(context, builder, _INTS, array, first), align=4)
    return context.get_dummy_value()


@_compiles(least_lanes, _LANES, _LANES, _LANES)
def _least(_: Any, builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


@_compiles(operator.add, _LANES, _LANES, _LANES)
def _add(_: Any, builder: Any, first: Any, second: Any) -> Any:
    return builder.add(first, second)


@_compiles(operator.xor, _LANES, _LANES, _LANES)
def _xor(_: Any, builder: Any, first: Any, second: Any) -> Any:
    return builder.xor(first, second)


@_compiles(operator.lshift, _LANES, _LANES, _LANES)
def _shift(_: Any, builder: Any, first: Any, second: Any) -> Any:
    return builder.shl(first, second)
