"""The kinds of array that kernels take, and short ways to make them."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]  # Vertices, clusters and positions.
Longs = NDArray[np.int64]  # Costs and counts.
Shorts = NDArray[np.uint16]  # Coarse costs.
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def ints(*shape: int, fill: int = 0) -> Ints:
    return np.full(shape, fill, np.int32)


def longs(*shape: int, fill: int = 0) -> Longs:
    return np.full(shape, fill, np.int64)


def flags(*shape: int) -> Flags:
    return np.zeros(shape, np.bool_)
