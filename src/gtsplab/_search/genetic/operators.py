"""Genetic operators on tours, with the sections of Gutin and Karapetyan (2010) that define them."""

import numpy as np

from gtsplab._core.arrays import Flags, Ints, Longs
from gtsplab._core.jit import helper, kernel
from gtsplab._core.random import Random, below
from gtsplab._search.compiled.problem import Problem, cluster_at, copy_tour, wrapped
from gtsplab._search.tours.stretch import Stretch

# The shares of a tour that a mutation moves (section 2.6).
SHORTEST_FRAGMENT = 0.05
LONGEST_FRAGMENT = 0.3


@helper
def normalise(problem: Problem, tour: Ints, spare: Ints) -> None:
    """Rotate a tour so that the first cluster comes first (section 2.1)."""
    m = len(tour)
    shift = 0
    while cluster_at(problem, tour[shift]) != 0:
        shift += 1
    copy_tour(tour, spare)
    for position in range(m):
        tour[position] = spare[wrapped(position + shift, m)]


@kernel
def ordered_crossover(problem: Problem, fragment: Stretch, second: Ints, taken: Flags, child: Ints) -> None:
    """A fragment of the first parent, then the other clusters in the order of the second (section 2.5)."""
    first, start, length = fragment
    m = len(child)
    for cluster in range(m):
        taken[cluster] = False
    for step in range(length):
        child[step] = first[wrapped(start + step, m)]
        taken[cluster_at(problem, child[step])] = True
    resume = wrapped(start + length, m)
    filled = length
    for step in range(m):
        vertex = second[wrapped(resume + step, m)]
        if not taken[cluster_at(problem, vertex)]:
            child[filled] = vertex
            filled += 1


@helper
def move_fragment(parent: Ints, start: int, length: int, destination: int, child: Ints) -> None:
    """Cut out a fragment, and put it back so that it begins at the position `destination` (section 2.6)."""
    m = len(parent)
    filled = 0
    for step in range(length):
        child[destination + step] = parent[wrapped(start + step, m)]
    for position in range(m):
        if wrapped(position - start, m) >= length:
            child[filled + (length if filled >= destination else 0)] = parent[position]
            filled += 1


@kernel
def cross_pairs(problem: Problem, random: Random, parents: Ints, taken: Flags, children: Ints) -> None:
    """Fill `children`, each from two different random parents and a random fragment."""
    count, m = parents.shape
    for index in range(len(children)):
        first = below(random, count)
        second = (first + 1 + below(random, count - 1)) % count
        start = below(random, m)
        length = 1 + below(random, m - 1)
        ordered_crossover(problem, Stretch(parents[first], start, length), parents[second], taken, children[index])


@kernel
def mutate_some(random: Random, parents: Ints, shortest: int, longest: int, children: Ints) -> None:
    """Fill `children`, each from a random parent with a random fragment moved."""
    count, m = parents.shape
    for index in range(len(children)):
        length = shortest + below(random, longest - shortest + 1)
        parent = below(random, count)
        start = below(random, m)
        destination = below(random, m - length + 1)
        move_fragment(parents[parent], start, length, destination, children[index])


def fragment_lengths(m: int, least_share: float, greatest_share: float) -> tuple[int, int]:
    """The shortest and the longest fragment that a mutation moves."""
    shortest, longest = (min(m - 1, max(1, round(share * m))) for share in (least_share, greatest_share))
    return shortest, longest


def distinct_by_cost(tours: Ints, costs: Longs) -> list[int]:
    """The indices of normalised tours, shortest first, each tour once."""
    first_seen: dict[bytes, int] = {}
    for index in np.argsort(costs, kind="stable").tolist():
        first_seen.setdefault(tours[index].tobytes(), index)
    return list(first_seen.values())


def ranked_without_duplicates(tours: Ints, costs: Longs) -> tuple[Ints, Longs]:
    kept = distinct_by_cost(tours, costs)
    return tours[kept], costs[kept]
