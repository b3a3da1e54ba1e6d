"""Some exports have two rows for a two-way street, one in each direction. It is one street, and is served once."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

# The two rows' lengths are summed in opposite orders, and may be rounded to millimetres afterwards.
_RELATIVE, _ABSOLUTE = 1e-6, 0.0011


def opposite_pairs(
    rows: Iterable[int],
    tails: Sequence[Hashable],
    heads: Sequence[Hashable],
    lengths: Sequence[float],
    keys: Sequence[Hashable] | None,
) -> list[tuple[int, int]]:
    """Pairs of `rows` with opposite ends and the same length; and then, among the rest, with the same key."""
    pairs: list[tuple[int, int]] = []
    left = list(rows)
    for by_key in (False, True) if keys is not None else (False,):
        waiting: dict[tuple[Hashable, Hashable], list[int]] = defaultdict(list)
        for row in left:
            earlier = waiting.get((heads[row], tails[row]), [])
            for other in earlier:
                if keys[other] == keys[row] if by_key and keys else _is_as_long(lengths[other], lengths[row]):
                    earlier.remove(other)
                    pairs.append((other, row))
                    break
            else:
                waiting[tails[row], heads[row]].append(row)
        left = sorted(row for group in waiting.values() for row in group)
    return pairs


def _is_as_long(first: float, second: float) -> bool:
    # Lengths below 1 are not in metres.
    return math.isclose(first, second, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE if first > 1 else 0)
