"""First tours."""

import numpy as np

from gtsplab._core.arrays import Flags, Ints, flags, ints
from gtsplab._core.jit import kernel
from gtsplab._core.random import Random, below, uniform
from gtsplab._search.compiled.problem import (
    HUGE,
    MATRIX,
    NO_VERTEX,
    Problem,
    cluster_at,
    cost,
    costs_between,
    members,
    outwards,
    wrapped,
)

# Unvisited clusters that are compared at a dead end. Close cluster numbers are close in space, where there is one.
_DEAD_END_OPTIONS = 200


def random_tour(problem: Problem, generator: np.random.Generator) -> Ints:
    order = generator.permutation(problem.m)
    return generator.integers(problem.start[order], problem.start[order + 1]).astype(np.int32)


def plain_tour(problem: Problem) -> Ints:
    """The clusters in their own order, which for coordinates follows a space-filling curve."""
    return problem.start[:-1].copy()


def with_ends_at_depot(problem: Problem, tour: Ints) -> Ints:
    """The cycle, cut open at a fixed start, with a fixed end moved to its back. The depot's costs show the ends."""
    if problem.depot == NO_VERTEX:
        return tour
    depot = np.array([problem.depot], np.int32)
    path = tour[tour != problem.depot]
    leaving = costs_between(problem, depot, path)[0]
    arriving = costs_between(problem, path, depot)[:, 0]
    if np.ptp(leaving) == 0 and np.ptp(arriving) == 0:
        return tour
    first = leaving.argmin() if np.ptp(leaving) else (arriving.argmin() + 1) % len(path)
    others = np.roll(np.arange(len(path)), -first)[1:]
    others = others[np.argsort(-arriving[others], kind="stable")]
    return np.concatenate([depot, path[[first]], path[others]])


@kernel
def _go_to_nearest(problem: Problem, near: Ints, random: Random, noise: float, visited: Flags, tour: Ints) -> None:
    m = len(tour)
    vertex = below(random, len(problem.cluster_of))
    near_count = near.shape[1]
    for position in range(m):
        cluster = cluster_at(problem, vertex)
        tour[position] = vertex
        visited[cluster] = True
        least = HUGE
        compared = 0
        # First the near clusters. If all of those are visited, the others, outwards from this one's number.
        for index in range(near_count + m):
            if index < near_count:
                other = near[cluster, index]
            elif compared >= _DEAD_END_OPTIONS or (index == near_count and compared > 0):
                break
            else:
                other = wrapped(cluster + outwards(index - near_count + 1), m)
            if visited[other]:
                continue
            if compared == 0 or (compared == 1 and index < near_count and uniform(random) < noise):
                least = 2 * HUGE  # Forget the nearest cluster.
            compared += 1
            for head in members(problem, other):
                length = cost(problem, tour[position], head)
                if length < least:
                    least = length
                    vertex = head


def nearest_neighbour_tour(problem: Problem, near: Ints, random: Random, noise: float = 0.0) -> Ints:
    """From a random vertex, go on to the nearest unvisited cluster; with the chance `noise`, to another near one."""
    tour = ints(problem.m)
    _go_to_nearest(problem, near, random, noise, flags(problem.m), tour)
    # Without a matrix, near clusters are sought in space, where the depot is not. No move would lead to the ends.
    return tour if problem.access == MATRIX else with_ends_at_depot(problem, tour)
