"""What auto measures on an instance. It takes samples, so that measuring takes no time to speak of."""

import math

import numpy as np

from gtsplab._core.arrays import Ints, Longs, ints, longs
from gtsplab._core.jit import kernel
from gtsplab._search.compiled.neighbours import nearest_vertices
from gtsplab._search.compiled.problem import MATRIX, Problem, alternatives, fill_row, halted

_SAMPLED_CLUSTERS = 32
_SAMPLED_MEMBERS = 3  # Of each, besides its first.
_LANDMARK_RANK = 2  # Where a vertex is, is told by this one of its nearest. The first two may be an open path's ends.
_CLUSTERS_IN_REACH = 8  # A vertex reaches as many others as so many clusters hold,
_LARGEST_REACH = 0.3  # but at most this share of all.
_SHORT_ARCS = 6  # From each vertex. Good tours seldom use farther ones.


@kernel
def _count_nearer(problem: Problem, tails: Ints, heads: Ints, costs: Longs, counts: Ints) -> None:
    for index, tail in enumerate(tails):
        if halted(problem):
            return
        fill_row(problem, tail, costs)
        limit = costs[heads[index]]
        count = 0
        for length in costs:
            count += int(length < limit)
        for vertex in alternatives(problem, tail):
            count -= int(costs[vertex] < limit)
        counts[index] = count


def _share_out_of_reach(problem: Problem, tails: Ints, heads: Ints) -> float:
    nearer = ints(len(tails))
    _count_nearer(problem, tails, heads, longs(problem.n), nearer)
    reach = min(_CLUSTERS_IN_REACH * problem.n // problem.m, math.ceil(_LARGEST_REACH * problem.n))
    return float((nearer >= reach).mean())


def _landmarks(problem: Problem, vertices: Ints) -> Ints:
    return nearest_vertices(problem, _LANDMARK_RANK + 1, of=vertices).heads[:, -1].copy()


def _sample(clusters: Longs) -> Longs:
    return clusters[:: 1 + len(clusters) // _SAMPLED_CLUSTERS]


def scatter(problem: Problem) -> float:
    """The share of a cluster's vertices that are far from where its first one is: 0 if compact, near 1 if scattered.

    Where it is low the order of the clusters all but decides the vertices, which is what edge assembly needs.
    """
    sizes = np.diff(problem.start)
    eligible = np.flatnonzero(sizes > 1)
    are_two_way_tasks = sizes.max() == 2 and problem.reversible and not problem.symmetric
    if len(eligible) == 0 or are_two_way_tasks:
        return 0.0
    clusters = _sample(eligible)
    firsts = problem.start[clusters]
    ranks = 1 + np.arange(_SAMPLED_MEMBERS) * (sizes[clusters, None] - 1) // _SAMPLED_MEMBERS
    others = (firsts[:, None] + ranks).astype(np.int32).ravel()
    landmarks = _landmarks(problem, firsts).repeat(_SAMPLED_MEMBERS)
    return _share_out_of_reach(problem, others, landmarks) * len(eligible) / problem.m


def disorder(problem: Problem) -> float:
    """How often a near vertex of a near vertex is far: 0 for points in space, near 1 for random costs.

    Where it is high, to put a vertex into a short edge makes a long one.
    """
    if problem.access != MATRIX:
        return 0.0
    tails = problem.start[_sample(np.arange(problem.m))]
    return _share_out_of_reach(problem, tails, _landmarks(problem, _landmarks(problem, tails)))


def skew(problem: Problem) -> float:
    """How much a matrix's short arcs differ from their reverses: 0 if symmetric, near 1 if unrelated."""
    tails = problem.start[_sample(np.arange(problem.m))]
    heads, forward = nearest_vertices(problem, _SHORT_ARCS, of=tails)
    backward = problem.matrix[heads, tails[:, None]].astype(float)
    return float(np.mean(np.abs(backward - forward) / (np.abs(backward) + np.abs(forward) + 1)))
