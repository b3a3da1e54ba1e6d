"""A space-filling curve. Points that are close along it are close in the plane."""

import numpy as np

from gtsplab._model.costs import Array, Indices

_SIDE = 2**16  # Cells along each axis.


def along_hilbert_curve(points: Array) -> Indices:
    """The points' indices in its order. Only the first two axes count."""
    offsets = points[:, :2] - points[:, :2].min(axis=0)
    cells = (offsets / max(offsets.max(), 1e-300) * (_SIDE - 1)).astype(np.uint16)
    x = cells[:, 0].copy()
    y = cells[:, 1].copy() if cells.shape[1] == 2 else np.zeros_like(x)
    keys = np.zeros(len(points), np.uint32)
    for bit in reversed(range(16)):
        right = (x >> bit) & 1
        up = (y >> bit) & 1
        keys = (keys << 2) | ((3 * right) ^ up)
        # In the lower quadrants the curve is mirrored on a diagonal. Masks are much quicker than `np.where`.
        is_lower = up - 1
        change = (x ^ y ^ -right) & is_lower
        x ^= change
        y ^= change
    return np.argsort(keys, kind="stable")
