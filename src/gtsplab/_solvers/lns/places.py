"""Find the cheapest place for a cluster, and its vertex there.

With coarse costs, places are *scanned*: each is tried for several vertices at once, which suits any costs. Only now and
then are all places scanned. In between, it is those that were best then, and those that the step has changed.

A problem that is too large for that follows the lists of near vertices, which relies on the triangle inequality. It
overlooks a few options at random, as a cluster would otherwise tend to return to where it was.
"""

import numpy as np

from gtsplab._core.jit import helper, inline
from gtsplab._core.lanes import WIDTH, Lanes, all_lanes, least_lanes, load_lanes, store_lanes
from gtsplab._core.random import Random, below, uniform
from gtsplab._search.compiled.problem import (
    HUGE,
    NO_VERTEX,
    UNBEATEN,
    Problem,
    as_index,
    cluster_at,
    cost,
    members,
    wrapped,
)
from gtsplab._solvers.lns.links import NO_PLACE, PLACE_BITS, Links, in_tour, node_of
from gtsplab._solvers.lns.repair import Repair

_USES = 5  # Of the places that a scan of all has found best.
# Of each m * m insertions, so many take a random vertex. Some tours cannot be reached by best choices alone, and among
# few clusters there is too little else to vary.
_WHIMS = 10
_OVERLOOKED = 0.05
_SAMPLED_PLACES = 300  # The most that are tried for a cluster that is near nothing in the tour.


@inline
def _through(links: Links, place: int, first_vertex: int, tie_breaker: int) -> Lanes:
    """The key of each vertex from `first_vertex` on, at a place."""
    node = node_of(links, place)
    coarse = links.coarse
    there = load_lanes(coarse.leaving, first_vertex + as_index(node.tail_row))
    back = load_lanes(coarse.arriving, first_vertex + as_index(node.head_row))
    return (((there + back) << all_lanes(PLACE_BITS)) + all_lanes(node.offset)) ^ all_lanes(tie_breaker)


@inline
def _scan_all(links: Links, repair: Repair, vertices: range, tie_breaker: int) -> None:
    for first in range(vertices.start, vertices.stop, WIDTH):
        least = all_lanes(NO_PLACE)
        for place in range(len(links.nodes)):
            least = least_lanes(least, _through(links, place, first, tie_breaker))
        store_lanes(repair.keys, first - vertices.start, least)
    for index in range(len(vertices)):
        repair.remembered[np.uint32(vertices.start + index)] = _place_in(repair.keys[index], tie_breaker)


@inline
def _scan_some(links: Links, repair: Repair, vertices: range, tie_breaker: int) -> None:
    for first in range(vertices.start, vertices.stop, WIDTH):
        least = all_lanes(NO_PLACE)
        for vertex in range(first, min(first + WIDTH, vertices.stop)):
            least = least_lanes(least, _through(links, repair.remembered[np.uint32(vertex)], first, tie_breaker))
        for index in range(repair.state.new_places):
            least = least_lanes(least, _through(links, repair.new_places[index], first, tie_breaker))
        store_lanes(repair.keys, first - vertices.start, least)


@inline
def _place_in(key: int, tie_breaker: int) -> int:
    return (key ^ tie_breaker) & (2**PLACE_BITS - 1)


@inline
def _by_scanning(problem: Problem, links: Links, repair: Repair, random: Random, cluster: int) -> tuple[int, int]:
    vertices = members(problem, cluster)
    tie_breaker = below(random, 2**PLACE_BITS)
    if repair.uses_left[cluster]:
        repair.uses_left[cluster] -= 1
        _scan_some(links, repair, vertices, tie_breaker)
    else:
        _scan_all(links, repair, vertices, tie_breaker)
        repair.uses_left[cluster] = _USES
    if below(random, len(links.nodes) ** 2) < _WHIMS:
        index = below(random, len(vertices))
        return _place_in(repair.keys[index], tie_breaker), vertices.start + index
    least_key = UNBEATEN
    chosen = NO_VERTEX
    for index in range(len(vertices)):
        key = int(np.int64(repair.keys[index]))
        if key < least_key:
            least_key = key
            chosen = vertices.start + index
    return _place_in(least_key, tie_breaker), chosen


@helper
def _added(problem: Problem, links: Links, place: int, vertex: int) -> int:
    tail = node_of(links, place)
    return cost(problem, tail.vertex, vertex) + cost(problem, vertex, node_of(links, tail.after).vertex) - tail.length


@helper
def _by_near_vertices(
    problem: Problem, links: Links, repair: Repair, random: Random, vertices: range
) -> tuple[int, int]:
    long_above = repair.state.long_above
    near = repair.near_vertices
    least = UNBEATEN
    best_place = 0
    chosen = NO_VERTEX
    for place in repair.new_places[: repair.state.new_places]:
        if in_tour(links, place) and (node_of(links, place).length > long_above or chosen == NO_VERTEX):
            for vertex in vertices:
                added = _added(problem, links, place, vertex)
                if added < least and (chosen == NO_VERTEX or uniform(random) > _OVERLOOKED):
                    least = added
                    best_place = place
                    chosen = vertex
    for vertex in vertices:
        for rank in range(near.heads.shape[1]):
            # An edge that is not long can take the vertex cheaply only if one of its ends is near.
            if 2 * near.costs[vertex, rank] - long_above >= least or near.costs[vertex, rank] == HUGE:
                break
            cluster = cluster_at(problem, near.heads[vertex, rank])
            if node_of(links, cluster).vertex == near.heads[vertex, rank] and in_tour(links, cluster):
                for place in (cluster, as_index(node_of(links, cluster).before)):
                    added = _added(problem, links, place, vertex)
                    if added < least and (chosen == NO_VERTEX or uniform(random) > _OVERLOOKED):
                        least = added
                        best_place = place
                        chosen = vertex
    return int(best_place), chosen


@helper
def _by_sampling(problem: Problem, links: Links, random: Random, vertices: range) -> tuple[int, int]:
    m = len(links.nodes)
    least = UNBEATEN
    best_place = 0
    chosen = NO_VERTEX
    first = below(random, m)
    tried = 0
    for step in range(m):
        place = wrapped(first + step, m)
        if tried == _SAMPLED_PLACES:
            break
        if in_tour(links, place):
            tried += 1
            for vertex in vertices:
                added = _added(problem, links, place, vertex)
                if added < least:
                    least = added
                    best_place = place
                    chosen = vertex
    return best_place, chosen


@inline
def best_place(problem: Problem, links: Links, repair: Repair, random: Random, cluster: int) -> tuple[int, int]:
    """Returns the place and the vertex."""
    if len(links.coarse.leaving):
        return _by_scanning(problem, links, repair, random, cluster)
    vertices = members(problem, cluster)
    place, vertex = _by_near_vertices(problem, links, repair, random, vertices)
    if vertex == NO_VERTEX:  # Nothing near is in the tour.
        return _by_sampling(problem, links, random, vertices)
    return place, vertex
