"""Find out whether a stretch of tour can be reversed for free although the costs are asymmetric.

That is so when each cluster is one task that can be done in two directions, such as a pen stroke or a street. We call
each of its two vertices the *mirror* of the other. Reversing a stretch then replaces each vertex by its mirror:

    before    ... --> [a1 => a2] --> [b1 => b2] --> ...
    after     ... --> [b2 => b1] --> [a2 => a1] --> ...

The travel between the two tasks is the same edge both times. A problem where that costs the same is `reversible`, and
the moves for symmetric costs apply to it. With symmetric costs, each vertex is its own mirror.

A larger cluster may hold several such pairs. The mirror of a vehicle's heading, for one, is the opposite heading.
"""

import numpy as np

from gtsplab._core.arrays import Flags, Floats, Ints, Longs, ints, longs
from gtsplab._core.jit import kernel
from gtsplab._search.compiled.problem import (
    EXIT,
    HUGE,
    LOOKUP,
    MATRIX,
    NO_VERTEX,
    SERVICE_COST,
    STROKES,
    TO_DEPOT,
    Problem,
    alternatives,
    as_index,
    cluster_at,
    cost,
    halted,
    stored,
)

# Float costs are rounded one by one, so two equal sums may differ by this many units.
_ROUNDING = 4
# The clusters to and from which two vertices' costs are compared, to tell whether they are a pair.
_LANDMARKS = 8
# Curved paths are computed to fewer digits. The two ways may differ by this share of what decides between short arcs,
_PATH_ERROR = 1e-3
_SHORT_ARC_CLUSTERS = 4  # Short arcs are a vertex's cheapest, as many as so many clusters have vertices.
_SAMPLED_TAILS = 33
_ROWS_AT_ONCE = 16  # So that the same number of columns is read from the processor's cache.


@kernel
def _mirrors(problem: Problem, mirror: Ints, service: Longs, tolerance: int) -> bool:
    """Whether cost(u, v) - service[v] is the same as for the mirrored arc, for a `service` that this fills in."""
    for head in range(problem.start[1], len(mirror)):
        service[head] = cost(problem, 0, head) - cost(problem, mirror[head], mirror[0])
    for tail in range(len(mirror)):
        if halted(problem) or abs(service[tail] - service[mirror[tail]]) > tolerance:
            return False
        for head in range(problem.start[cluster_at(problem, tail) + 1], len(mirror)):
            forward = cost(problem, tail, head)
            backward = cost(problem, mirror[head], mirror[tail])
            if abs(forward - service[head] - backward + service[tail]) > tolerance:
                return False
    return True


def _partners(problem: Problem) -> Ints:
    """Each vertex's partner in a cluster of two. A lone vertex is its own."""
    bounds = problem.start[problem.cluster_of] + problem.start[problem.cluster_of + 1]
    return (bounds - 1 - np.arange(problem.n)).astype(np.int32)


@kernel
def _match_directions(problem: Problem, leaving: Floats, arriving: Floats, mirror: Ints) -> None:
    """Pair each vertex with the likest of its cluster that is still free, which may be itself."""
    for vertex in range(len(mirror)):
        if mirror[vertex] != NO_VERTEX:
            continue
        least = np.inf
        likest = vertex
        for other in alternatives(problem, vertex):
            difference = 0.0
            for landmark in range(leaving.shape[1]):
                difference += abs(leaving[vertex, landmark] - arriving[other, landmark])
            if difference < least and mirror[other] == NO_VERTEX:
                least = difference
                likest = other
        mirror[vertex] = likest
        mirror[likest] = vertex


def _likeliest_mirror(problem: Problem) -> Ints:
    """To leave a vertex for a distant cluster costs the same as to come from there to its mirror."""
    landmarks = np.unique(np.linspace(0, problem.m - 1, _LANDMARKS).astype(int))
    firsts = problem.start[:-1]
    sizes = np.diff(problem.start)
    mirror = ints(problem.n, fill=NO_VERTEX)

    def mean_costs(matrix: Longs) -> Floats:
        means = np.stack([matrix[:, firsts[at] : firsts[at] + sizes[at]].mean(axis=1) for at in landmarks], axis=1)
        means[problem.cluster_of[:, None] == landmarks] = 0
        # What a whole cluster pays, such as the time for its task, says nothing about its directions.
        return means - (np.add.reduceat(means, firsts) / sizes[:, None])[problem.cluster_of]

    _match_directions(problem, mean_costs(problem.matrix), mean_costs(problem.matrix.T), mirror)
    return mirror


def _short_arc_spread(problem: Problem) -> float:
    """How much a typical vertex's short arcs differ. Neither a constant nor one remote cluster changes that."""
    tails = np.linspace(0, problem.n - 1, _SAMPLED_TAILS).astype(int)
    costs = np.where(problem.cluster_of == problem.cluster_of[tails, None], HUGE, problem.matrix[tails])
    short = np.sort(costs)[:, : _SHORT_ARC_CLUSTERS * problem.n // problem.m]
    cheapest = short[:, 0]
    dearest = np.where(short < problem.forbidden // 8, short, cheapest[:, None]).max(axis=1)
    return float(np.median(np.minimum(dearest - cheapest, np.abs(cheapest))))


def exact_mirror(problem: Problem) -> tuple[Ints, Longs] | None:
    """Each vertex's mirror and its `service` (see `_mirrors`), if there are such."""
    if np.diff(problem.start).max() <= 2:
        mirror = _partners(problem)
        tolerance = 0 if problem.scale == 1 else _ROUNDING
    elif problem.access == MATRIX:
        mirror = _likeliest_mirror(problem)
        tolerance = int(_PATH_ERROR * _short_arc_spread(problem))
    else:
        return None
    service = longs(problem.n)
    return (mirror, service) if _mirrors(problem, mirror, service, tolerance) else None


def with_stroke_mirror(problem: Problem) -> Problem:
    """A stroke's mirror swaps its entry and its exit, so no costs need be compared. They must not be stored."""
    entries = problem.points[:, :3]
    exits = problem.points[:, EXIT:]
    itself = np.arange(problem.n, dtype=np.int32)
    partners = _partners(problem)

    def swaps_ends(others: Ints) -> Flags:
        return np.asarray(np.isclose(entries[others], exits, rtol=0, atol=0, equal_nan=True).all(axis=1))

    is_own_mirror = swaps_ends(itself)
    fits = swaps_ends(partners)
    is_own_mirror[itself == problem.depot] = True
    is_paired = fits & fits[partners] & ~is_own_mirror
    ends_are_free = problem.depot == NO_VERTEX or not problem.points[:, TO_DEPOT:EXIT].any()
    reversible = ends_are_free and bool((is_paired | is_own_mirror).all())
    return problem._replace(mirror=np.where(is_paired, partners, itself), reversible=reversible)


def _less_service(problem: Problem, amounts: Longs) -> Problem:
    points = problem.points.copy()
    points[:, SERVICE_COST] -= amounts
    return problem._replace(points=points)


def _without_service(problem: Problem) -> Problem:
    """Every tour pays each street's cheaper way. Left in, that would hide long streets from the gain criterion."""
    if problem.metric != LOOKUP or len(problem.points) != problem.n or problem.depot != NO_VERTEX:
        return problem
    service = np.minimum.reduceat(problem.points[:, SERVICE_COST], problem.start[:-1])[problem.cluster_of]
    if problem.access == MATRIX:
        return problem._replace(matrix=problem.matrix - service.astype(np.int64))
    return _less_service(problem, service)


@kernel
def _equalise(problem: Problem, service: Longs, matrix: Longs) -> None:
    """Give each arc and its mirror the same cost, without service. A search could go round in circles on a rounding."""
    n = len(matrix)
    for first in range(0, n, _ROWS_AT_ONCE):
        if halted(problem):
            return
        for head in range(n):
            for tail in range(first, min(first + _ROWS_AT_ONCE, n)):
                opposite = as_index(problem.mirror[tail])
                forward = stored(problem.matrix, tail, head) - service[head]
                backward = stored(problem.matrix, problem.mirror[head], opposite) - service[opposite]
                matrix[tail, head] = min(forward, backward)


def with_mirror(problem: Problem) -> Problem:
    """An equivalent problem that is `reversible`, if there is one. Its tours' costs may differ by a constant.

    If there is none, two-way tasks still get their `mirror`.
    """
    if problem.metric == STROKES and problem.access != MATRIX:
        return with_stroke_mirror(problem)
    if problem.reversible or (problem.access != MATRIX and problem.depot != NO_VERTEX):
        return problem
    found = exact_mirror(problem)
    if found is None:
        are_tasks = np.diff(problem.start).max() <= 2
        return _without_service(problem._replace(mirror=_partners(problem))) if are_tasks else problem
    mirror, service = found
    problem = problem._replace(mirror=mirror)
    if problem.access == MATRIX:
        matrix = np.empty_like(problem.matrix)
        _equalise(problem, service - service.min(), matrix)
        return problem if halted(problem) else problem._replace(matrix=matrix, reversible=True)
    if problem.metric == LOOKUP and problem.scale == 1:
        return _less_service(problem, service - service.min())._replace(reversible=True)
    return problem
