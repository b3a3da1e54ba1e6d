"""A space-filling curve. Points that are close along it are close in the plane."""

import numpy as np
from numpy.typing import NDArray

from gtsplab._model.costs import Array, Indices

_SIDE = 2**16  # Cells along each axis.
_CROWDED = 4096  # Points in one cell, as beside a far outlier. Fewer add little to the tour, in any order.


def along_hilbert_curve(points: Array) -> Indices:
    """The points' indices in its order. Only the two widest axes count."""
    offsets = points - points.min(axis=0)
    widths = offsets.max(axis=0)
    if not widths.any():
        return np.arange(len(points))
    keys = _keys(offsets[:, np.sort(np.argsort(-widths, kind="stable")[:2])])
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
    for cell in np.flatnonzero(np.diff(firsts) > _CROWDED):
        crowd = order[firsts[cell] : firsts[cell + 1]]
        crowd[:] = crowd[along_hilbert_curve(points[crowd])]
    return order


def _keys(offsets: Array) -> NDArray[np.uint32]:
    """The number of each point's cell along the curve."""
    cells = (offsets / offsets.max() * (_SIDE - 1)).astype(np.uint16)
    x = cells[:, 0].copy()
    y = cells[:, 1].copy() if cells.shape[1] == 2 else np.zeros_like(x)
    keys = np.zeros(len(offsets), np.uint32)
    for bit in reversed(range(16)):
        right = (x >> bit) & 1
        up = (y >> bit) & 1
        keys = (keys << 2) | ((3 * right) ^ up)
        # In the lower quadrants the curve is mirrored on a diagonal. Masks are much quicker than `np.where`.
        lower_mask = up - 1  # All bits, or none.
        change = (x ^ y ^ -right) & lower_mask
        x ^= change
        y ^= change
    return keys
