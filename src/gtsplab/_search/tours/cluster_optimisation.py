"""The best vertices for a fixed order of clusters, as a shortest path (Fischetti, Salazar González and Toth, 1997).

`to_go` is scratch space with one entry for each vertex: the least cost from there to the path's end.
"""

import numpy as np

from gtsplab._core.arrays import Ints, Longs
from gtsplab._core.jit import helper, inline, kernel, pasted
from gtsplab._search.compiled.problem import (
    COMPUTED,
    HUGE,
    MATRIX,
    UNBEATEN,
    Problem,
    alternatives,
    cost,
    cost_into,
    halted,
    plane_cost,
    stored,
    tour_cost,
    wrapped,
)
from gtsplab._search.tours.stretch import Stretch


@pasted
def _relax(problem: Problem, to_go: Longs, tails: range, heads: range) -> None:
    """Extend the paths from `heads` back to `tails`. A loop for each kind of cost keeps its test out of the way."""
    if problem.access == MATRIX:
        for tail in tails:
            least = UNBEATEN
            for head in heads:
                least = min(least, stored(problem.matrix, tail, head) + to_go[np.uint32(head)])
            to_go[np.uint32(tail)] = least
    elif problem.access == COMPUTED:
        for tail in tails:
            least = UNBEATEN
            for head in heads:
                least = min(least, cost(problem, tail, head) + to_go[np.uint32(head)])
            to_go[np.uint32(tail)] = least
    else:
        for tail in tails:
            least = UNBEATEN
            for head in heads:
                least = min(least, plane_cost(problem, tail, head) + to_go[np.uint32(head)])
            to_go[np.uint32(tail)] = least


@inline  # On a short window, a call that passes the whole problem takes longer than the work.
def path_cost(problem: Problem, to_go: Longs, source: int, stretch: Stretch, sink: int) -> int:
    """The least cost from `source` to `sink` through the clusters of a stretch, which is not empty."""
    path, first, count = stretch
    at = wrapped(first + count, len(path))
    heads = range(np.int64(sink), np.int64(sink) + 1)
    to_go[sink] = 0
    for clusters_left in range(count, -1, -1):
        at = wrapped(at - 1, len(path))
        tails = alternatives(problem, path[at]) if clusters_left else range(np.int64(source), np.int64(source) + 1)
        _relax(problem, to_go, tails, heads)
        heads = tails
    return to_go[source]


@helper
def take_path(problem: Problem, to_go: Longs, source: int, stretch: Stretch) -> None:
    """Write the vertices that the last `path_cost` found. Ties keep the present vertex."""
    path, first, count = stretch
    for step in range(count):
        at = wrapped(first + step, len(path))
        least = cost(problem, source, path[at]) + to_go[path[at]]
        for vertex in alternatives(problem, path[at]):
            through = cost(problem, source, vertex) + to_go[vertex]
            if through < least:
                least = through
                path[at] = vertex
        source = path[at]


@inline
def best_between(problem: Problem, before: int, vertex: int, after: int) -> tuple[int, int]:
    """The best vertex of `vertex`'s cluster to put between two others, and the cost of its two edges."""
    best = vertex
    least = HUGE
    for option in alternatives(problem, vertex):
        through = cost(problem, before, option) + cost_into(problem, option, after)
        if through < least:
            best = option
            least = through
    return best, least


@kernel
def optimise_clusters(problem: Problem, to_go: Longs, tour: Ints) -> int:
    """Give `tour` the optimal vertices and return its cost. The smallest cluster is the one tried in full."""
    m = len(tour)
    smallest = 0
    for position in range(m):
        if len(alternatives(problem, tour[position])) < len(alternatives(problem, tour[smallest])):
            smallest = position
    least = tour_cost(problem, tour)
    first = wrapped(smallest + 1, m)
    for source in alternatives(problem, tour[smallest]):
        length = path_cost(problem, to_go, source, Stretch(tour, first, m - 1), source)
        if length < least:
            least = length
            tour[smallest] = source
            take_path(problem, to_go, source, Stretch(tour, first, m - 1))
        if halted(problem):
            break
    return least


@kernel
def optimise_from(problem: Problem, to_go: Longs, tour: Ints, fixed: int) -> int:
    """Give `tour` the optimal vertices, except at the position `fixed`, and return its cost."""
    m = len(tour)
    source = tour[fixed]
    length = path_cost(problem, to_go, source, Stretch(tour, wrapped(fixed + 1, m), m - 1), source)
    take_path(problem, to_go, source, Stretch(tour, wrapped(fixed + 1, m), m - 1))
    return length
