"""Ways to put the removed clusters back, each at its best vertex and place."""

from gtsplab._core.jit import helper, inline
from gtsplab._core.random import Random, below, shuffle, uniform
from gtsplab._search.compiled.problem import (
    HUGE,
    NO_VERTEX,
    UNBEATEN,
    Problem,
    cost,
    members,
)
from gtsplab._solvers.ours.lns.links import Links, in_tour, put_in
from gtsplab._solvers.ours.lns.repair import Repair, list_if_long

# Which of the removed clusters goes in next.
RANDOM_ORDER = 0
CHEAPEST_FIRST = 1
INSERTIONS = 2

# CHEAPEST_FIRST compares only this many waiting clusters. Comparing all would take quadratic time.
_CLUSTERS_COMPARED = 3


@inline
def _added(problem: Problem, links: Links, tail: int, vertex: int) -> int:
    """What it costs to put `vertex` after `tail`."""
    return cost(problem, tail, vertex) + cost(problem, vertex, links.after[tail]) - links.length[tail]


@helper
def _best_place(
    problem: Problem, links: Links, repair: Repair, random: Random, cluster: int, blink: float
) -> tuple[int, int, int]:
    """The cheapest (added cost, tail, vertex) for a cluster. A better place is overlooked with the chance `blink`."""
    long_above = repair.state.long_above
    least, place, chosen = UNBEATEN, NO_VERTEX, NO_VERTEX
    for tail in repair.long_tails[: repair.state.long_edges]:
        if in_tour(links, tail) and (links.length[tail] > long_above or place == NO_VERTEX):
            for vertex in members(problem, cluster):
                added = _added(problem, links, tail, vertex)
                if added < least and (place == NO_VERTEX or uniform(random) > blink):
                    least, place, chosen = added, tail, vertex
    for vertex in members(problem, cluster):
        for rank in range(repair.nearest.heads.shape[1]):
            # An edge that is not long can take the vertex cheaply only if one of its ends is near.
            distance = repair.nearest.costs[vertex, rank]
            if 2 * distance - long_above >= least or distance == HUGE:
                break
            neighbour = repair.nearest.heads[vertex, rank]
            if in_tour(links, neighbour):
                for tail in (neighbour, links.before[neighbour]):
                    added = _added(problem, links, tail, vertex)
                    if added < least and (place == NO_VERTEX or uniform(random) > blink):
                        least, place, chosen = added, tail, vertex
    while place == NO_VERTEX:  # Nothing near is in the tour, so any place will do.
        tail = links.chosen[below(random, len(links.chosen))]
        if in_tour(links, tail):
            place, chosen = tail, links.chosen[cluster]
            least = _added(problem, links, tail, chosen)
    return least, place, chosen


@helper
def insert(
    problem: Problem, links: Links, repair: Repair, random: Random, how: int, count: int, blink: float, budget: int
) -> int:
    """Put the `count` removed clusters back. Returns the change in cost, or HUGE as soon as that exceeds `budget`."""
    removed, change = repair.removed, 0
    compared = 1 if how == RANDOM_ORDER else _CLUSTERS_COMPARED
    shuffle(random, removed, count)
    for waiting in range(count, 0, -1):
        least, place, chosen, winner = UNBEATEN, NO_VERTEX, NO_VERTEX, 0
        for index in range(max(0, waiting - compared), waiting):
            added, tail, vertex = _best_place(problem, links, repair, random, removed[index], blink)
            if added < least:
                least, place, chosen, winner = added, tail, vertex, index
        removed[winner] = removed[waiting - 1]
        change += put_in(problem, links, place, chosen)
        if change > budget:
            return HUGE
        list_if_long(links, repair, place)
        list_if_long(links, repair, chosen)
    return change
