"""Make a good cycle obey the precedences, by going round it more than once.

A cluster whose turn comes too early waits. If the one that it waits for is near, it goes directly after that.
Otherwise the way there and back would be long, and it waits for its turn in the next *lap*.
"""

from collections.abc import Callable

import numpy as np

from gtsplab._model.costs import Indices
from gtsplab._model.precedences import allowed_order

_NEAR = 4  # In median edges of the cycle.


def in_laps(cycle: Indices, pairs: Indices, costs: Callable[[Indices, Indices], np.ndarray]) -> Indices:
    """`pairs` are positions in the cycle, (before, after). `costs` gives those of edges between vertices."""
    m = len(cycle)
    reach = _NEAR * np.median(costs(cycle, np.roll(cycle, -1)))
    is_near = costs(cycle[pairs[:, 0]], cycle[pairs[:, 1]]) <= reach
    ranks = np.argsort(allowed_order(pairs, m))
    rows = np.argsort(ranks[pairs[:, 0]], kind="stable")
    turns = list(range(m))  # In a later lap, a turn is greater by a multiple of m.
    for (before, after), follows in zip(pairs[rows].tolist(), is_near[rows].tolist(), strict=True):
        if turns[after] < turns[before]:
            turns[after] = turns[before] + (0 if follows else (after - turns[before]) % m)
    return cycle[np.lexsort((ranks, np.array(turns)))]
