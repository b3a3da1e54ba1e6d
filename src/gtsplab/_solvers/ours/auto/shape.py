"""What auto measures on an instance."""

import numpy as np

from gtsplab._search.compiled.neighbours import nearest_vertices
from gtsplab._search.compiled.problem import Problem

# Samples, so that measuring takes no time to speak of.
_SAMPLED_CLUSTERS = 48
_SAMPLED_MEMBERS = 6
_SAMPLED_TAILS = 200
# The nearest vertices that are compared. Good tours seldom use farther ones.
_NEIGHBOURS = 6


def scatter(problem: Problem) -> float:
    """From 0, when a cluster's vertices all have the same neighbours, to 1, when they share no more than by chance.

    Where it is low the order of the clusters all but decides the vertices, which is what edge assembly needs.
    """
    sizes = np.diff(problem.start)
    eligible = np.flatnonzero(sizes > 2)
    if len(eligible) < problem.m / 4:
        return 0.0
    clusters = eligible[np.linspace(0, len(eligible) - 1, min(len(eligible), _SAMPLED_CLUSTERS)).astype(int)]
    ranks = np.arange(_SAMPLED_MEMBERS) * sizes[clusters, None] // _SAMPLED_MEMBERS
    vertices = (problem.start[clusters, None] + ranks).astype(np.int32)
    heads = nearest_vertices(problem, _NEIGHBOURS, of=vertices.ravel()).heads
    seen = problem.cluster_of[heads].reshape(*vertices.shape, -1)
    # For each pair of a cluster's sampled vertices, the share of the first's neighbours that the second has too.
    shared = (seen[:, :, None, :, None] == seen[:, None, :, None, :]).any(axis=4).mean(axis=3)
    overlap = shared[vertices[:, :, None] != vertices[:, None, :]].mean()
    by_chance = 1 - (1 - 1 / (problem.m - 1)) ** _NEIGHBOURS
    return float(np.clip((1 - overlap) / (1 - by_chance), 0, 1))


def skew(problem: Problem) -> float:
    """How much a matrix's short arcs differ from their reverses: 0 if symmetric, near 1 if unrelated."""
    tails = np.linspace(0, problem.n - 1, min(problem.n, _SAMPLED_TAILS)).astype(np.int32)
    heads, forward = nearest_vertices(problem, _NEIGHBOURS, of=tails)
    backward = problem.matrix[heads, tails[:, None]].astype(float)
    return float(np.mean(np.abs(backward - forward) / (np.abs(backward) + np.abs(forward) + 1)))
