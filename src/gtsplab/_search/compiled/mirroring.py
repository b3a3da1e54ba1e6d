"""Find out whether a stretch of tour can be reversed for free although the costs are asymmetric.

That is so when each cluster is one task that can be done in two directions, such as a pen stroke or a street. We call
each of its two vertices the *mirror* of the other. Reversing a stretch then replaces each vertex by its mirror:

    before    ... --> [a1 => a2] --> [b1 => b2] --> ...
    after     ... --> [b2 => b1] --> [a2 => a1] --> ...

The travel between the two tasks is the same edge both times. A problem where that costs the same is `reversible`, and
the moves for symmetric costs apply to it. With symmetric costs, each vertex is its own mirror.
"""

import numpy as np

from gtsplab._core.arrays import Ints, Longs, longs
from gtsplab._core.jit import kernel
from gtsplab._search.compiled.problem import LOOKUP, MATRIX, NO_VERTEX, SERVICE_COST, Problem, cluster_at, cost, halted

# Float costs are rounded one by one, so two equal sums may differ by this many units.
_ROUNDING = 4


@kernel
def _mirrors(problem: Problem, mirror: Ints, service: Longs, tolerance: int) -> bool:
    """Whether cost(u, v) - service[v] is the same as for the mirrored arc, for a `service` that this fills in."""
    for head in range(problem.start[1], len(mirror)):
        service[head] = cost(problem, 0, head) - cost(problem, mirror[head], mirror[0])
    for tail in range(len(mirror)):
        if halted(problem) or abs(service[tail] - service[mirror[tail]]) > tolerance:
            return False
        for head in range(problem.start[cluster_at(problem, tail) + 1], len(mirror)):
            forward, backward = cost(problem, tail, head), cost(problem, mirror[head], mirror[tail])
            if abs(forward - service[head] - backward + service[tail]) > tolerance:
                return False
    return True


def mirrors(problem: Problem, mirror: Ints, service: Longs) -> bool:
    """`mirror` may cover only the first clusters."""
    return _mirrors(problem, mirror, service, 0 if problem.scale == 1 else _ROUNDING)


def mirror_of(problem: Problem) -> Ints:
    """Each vertex's partner in a cluster of two. A lone vertex is its own."""
    bounds = problem.start[problem.cluster_of] + problem.start[problem.cluster_of + 1]
    return (bounds - 1 - np.arange(problem.n)).astype(np.int32)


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


def with_mirror(problem: Problem) -> Problem:
    """An equivalent problem that is `reversible`, if there is one. Its tours' costs may differ by a constant.

    If there is none, two-way tasks still get their `mirror`.
    """
    if (
        problem.reversible
        or np.diff(problem.start).max() > 2
        or (problem.access != MATRIX and problem.depot != NO_VERTEX)
    ):
        return problem
    mirror = mirror_of(problem)
    problem, service = problem._replace(mirror=mirror), longs(problem.n)
    if not mirrors(problem, mirror, service):
        return _without_service(problem)
    if problem.access == MATRIX:
        # Made exactly equal, or a search could go round in circles on the rounding.
        matrix = problem.matrix - (service - service.min())
        return problem._replace(matrix=np.minimum(matrix, matrix.T[mirror][:, mirror]), reversible=True)
    if problem.metric == LOOKUP and problem.scale == 1:
        return _less_service(problem, service - service.min())._replace(reversible=True)
    return problem
