"""Named fields that kernels can change in place. A named tuple cannot be changed, and a class would not be cached.

Declare the fields as in a dataclass:

    class Step(Struct):
        gain: int
        vertex: Int32

`new_struct(Step)` gives one of them and `new_structs(Step, 10)` an array, both filled with zeros. They are numpy
records, so `steps[3].gain += 1` works alike in Python and in compiled code.
"""

from functools import cache
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Int32 = Annotated[int, "32 bits"]
Structs = NDArray[Any]

_FIELD_TYPES: dict[object, type] = {int: np.int64, Int32: np.int32, float: np.float64}
# Two threads that write to one cache line slow each other down.
_CACHE_LINE_BYTES = 64


class Struct:
    """The base of a declaration. Its fields are `int`, `Int32` or `float`."""


Kind = TypeVar("Kind", bound=Struct)


@cache
def _layout(kind: type) -> np.dtype:
    fields = [(name, _FIELD_TYPES[annotation]) for name, annotation in kind.__annotations__.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def new_structs(kind: type, *shape: int) -> Structs:
    return np.zeros(shape, _layout(kind))


def new_struct(kind: type[Kind]) -> Kind:
    """It lies in the middle of an array, so that it has its cache line to itself."""
    padding = _CACHE_LINE_BYTES // new_structs(kind, 0).itemsize + 1
    return cast(Kind, new_structs(kind, 2 * padding + 1)[padding])
