"""Ways to take clusters out of a tour. Each takes out *strings*: runs of clusters that follow each other."""

from gtsplab._core.jit import helper, inline
from gtsplab._core.random import Random, below
from gtsplab._search.compiled.problem import (
    NO_VERTEX,
    Problem,
    cluster_at,
    cost,
    members,
)
from gtsplab._solvers.ours.lns.links import Links, in_tour, take_out
from gtsplab._solvers.ours.lns.repair import Repair, list_if_long

SEGMENT = 0  # One long string.
STRINGS = 1  # Several strings near the first.
RELATED = 2  # Short strings, each near a cluster that is already out.
WORST = 3  # Short strings around vertices that cost much to visit.
REMOVALS = 4

_LONGEST_STRING = 6  # For STRINGS. Longer ones are left to SEGMENT.
_LONGEST_SHORT_STRING = 2  # For RELATED and WORST, which are about single clusters.
_TOURNAMENT = 4  # WORST takes the dearest of this many random vertices, which spares it sorting them all.
_SKIP_ONE_IN = 4  # Of the near vertices, so that the same ones are not always taken.


@inline
def _saving(problem: Problem, links: Links, vertex: int) -> int:
    tail = links.before[vertex]
    return links.length[tail] + links.length[vertex] - cost(problem, tail, links.after[vertex])


@inline
def _near_in_tour(problem: Problem, links: Links, repair: Repair, random: Random, origin: int, by_cluster: bool) -> int:
    """A tour vertex close to `origin`, or with `by_cluster` one whose cluster has a vertex close to it."""
    for rank in range(repair.nearest.heads.shape[1]):
        vertex = repair.nearest.heads[origin, rank]
        if by_cluster:
            vertex = links.chosen[cluster_at(problem, vertex)]
        if in_tour(links, vertex) and below(random, _SKIP_ONE_IN) != 0:
            return vertex
    return NO_VERTEX


@inline
def _dearest_of(problem: Problem, links: Links, random: Random, entrants: int) -> int:
    """Of so many random tour vertices, the one whose removal saves most."""
    dearest = NO_VERTEX
    while entrants > 0:
        vertex = links.chosen[below(random, len(links.chosen))]
        if in_tour(links, vertex):
            entrants -= 1
            if dearest == NO_VERTEX or _saving(problem, links, vertex) > _saving(problem, links, dearest):
                dearest = vertex
    return dearest


@inline
def _next_centre(problem: Problem, links: Links, repair: Repair, random: Random, how: int, done: int, seed: int) -> int:
    """A vertex for the next string to hold. `done` clusters are out, and `seed` was the first string's centre."""
    if done > 0 and how != WORST:
        origin = seed
        if how == RELATED:
            origin = links.chosen[repair.removed[below(random, done)]]
        elif how == STRINGS and below(random, 2) != 0:  # Clear the ground where a removed cluster could go instead.
            options = members(problem, repair.removed[below(random, done)])
            origin = options.start + below(random, len(options))
        near = _near_in_tour(problem, links, repair, random, origin, how == RELATED)
        if near != NO_VERTEX:
            return near
    return _dearest_of(problem, links, random, _TOURNAMENT if how == WORST else 1)


@helper
def remove(problem: Problem, links: Links, repair: Repair, random: Random, how: int, count: int) -> int:
    """Take `count` clusters out. Returns the change in cost."""
    change = left_in_string = 0
    vertex = seed = NO_VERTEX
    for done in range(count):
        if left_in_string == 0:
            vertex = _next_centre(problem, links, repair, random, how, done, seed)
            if done == 0:
                seed = vertex
            longest = _LONGEST_STRING if how == STRINGS else _LONGEST_SHORT_STRING
            left_in_string = count if how == SEGMENT else 1 + below(random, longest)
            for _ in range(below(random, left_in_string)):
                vertex = links.before[vertex]
        tail, following = links.before[vertex], links.after[vertex]
        repair.removed[done] = cluster_at(problem, vertex)
        change += take_out(problem, links, vertex)
        list_if_long(links, repair, tail)
        vertex = following
        left_in_string -= 1
    return change
