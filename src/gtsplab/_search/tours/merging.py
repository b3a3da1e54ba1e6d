"""Merge two tours: where they differ in separate places, take the better version of each place.

The edges that only one of the two has fall into connected *parts*. A part is taken from the *donor* if the donor's
edges there are cheaper, and still leave one cycle.
"""

from typing import NamedTuple

from gtsplab._core.arrays import Flags, Ints, flags, ints
from gtsplab._core.jit import helper, inline, kernel
from gtsplab._search.compiled.problem import (
    Problem,
    cluster_at,
    copy_tour,
    cost,
    halted,
    tour_cost,
    wrapped,
)
from gtsplab._search.tours.population import has_edge
from gtsplab._search.tours.ring import (
    LEFT,
    OPEN,
    RIGHT,
    Ring,
    across,
    apply_rewiring,
    cut_at,
    is_one_cycle,
    join,
    load,
    new_ring,
    opposite,
    port_at,
    undo_rewiring,
)


class Merger(NamedTuple):
    ring: Ring  # The tour that is being improved.
    donor: Ring
    seen: Flags
    part: Ints  # The clusters of the present part.
    chosen: Ints  # For each of those clusters, its vertex after the exchange.


def new_merger(m: int) -> Merger:
    return Merger(ring=new_ring(m), donor=new_ring(m), seen=flags(m), part=ints(m), chosen=ints(m))


@inline
def _edge(ring: Ring, cut: int) -> tuple[int, int]:
    return ring.tour[cut], ring.tour[wrapped(cut + 1, len(ring.tour))]


@inline
def _has_edge(problem: Problem, ring: Ring, tail: int, head: int) -> bool:
    return has_edge(problem, ring.tour, ring.position, tail, head)


@helper
def _grow_part(problem: Problem, merger: Merger, seed: int) -> tuple[int, int]:
    """Collect the clusters that unshared edges connect to `seed`. Returns their number and the donor's saving."""
    merger.part[0] = seed
    merger.seen[seed] = True
    size = 1
    done = 0
    saving = 0
    while done < size:
        cluster = merger.part[done]
        done += 1
        for sign in (1, -1):  # The ring's edges would go, and the donor's would come.
            own, other = (merger.ring, merger.donor) if sign == 1 else (merger.donor, merger.ring)
            for side in (LEFT, RIGHT):
                tail, head = _edge(own, cut_at(own, port_at(own.position[cluster], side)))
                if _has_edge(problem, other, tail, head):
                    continue
                if side == RIGHT:  # Each edge is met from both ends, and counts once.
                    saving += sign * cost(problem, tail, head)
                neighbour = cluster_at(problem, head if side == RIGHT else tail)
                if not merger.seen[neighbour]:
                    merger.part[size] = neighbour
                    merger.seen[neighbour] = True
                    size += 1
    return size, saving


@inline
def _open_port(ring: Ring, cluster: int, preferred_side: int) -> int:
    port = port_at(ring.position[cluster], preferred_side)
    return port if ring.joined_to[port] == OPEN else opposite(port)


@helper
def _take_part(problem: Problem, merger: Merger, size: int) -> bool:
    """Give the ring the donor's edges within a part, if that leaves one cycle."""
    ring = merger.ring
    donor = merger.donor
    part = merger.part[:size]
    cut_count = 0
    for cluster in part:
        cut = ring.position[cluster]
        tail, head = _edge(ring, cut)
        merger.chosen[cluster] = tail
        if not _has_edge(problem, donor, tail, head):
            ring.cuts[cut_count] = cut
            cut_count += 1
            port = port_at(cut, RIGHT)
            ring.joined_to[port] = OPEN
            ring.joined_to[across(ring, port)] = OPEN
    for cluster in part:
        tail, head = _edge(donor, donor.position[cluster])
        if not _has_edge(problem, ring, tail, head):
            # A cluster with two open ports takes the donor's direction; with one, there is no choice.
            join(ring, _open_port(ring, cluster, RIGHT), _open_port(ring, cluster_at(problem, head), LEFT))
    if not is_one_cycle(ring, cut_count):
        undo_rewiring(ring, cut_count)
        return False
    for cluster in part:
        position = donor.position[cluster]
        vertex, after = _edge(donor, position)
        before = donor.tour[wrapped(position - 1, len(donor.tour))]
        if not _has_edge(problem, ring, vertex, after) and not _has_edge(problem, ring, before, vertex):
            merger.chosen[cluster] = vertex
    for cluster in part:
        ring.tour[ring.position[cluster]] = merger.chosen[cluster]
    apply_rewiring(problem, ring, cut_count)
    return True


@kernel
def _take_better_parts(problem: Problem, merger: Merger, tour: Ints, donor: Ints) -> None:
    load(problem, merger.ring, tour)
    load(problem, merger.donor, donor)
    changed = True
    while changed and not halted(problem):  # A part that did not fit may fit once another is in.
        changed = False
        for cluster in range(len(tour)):
            merger.seen[cluster] = False
        for cluster in range(len(tour)):
            if not merger.seen[cluster]:
                size, saving = _grow_part(problem, merger, cluster)
                if saving > 0 and _take_part(problem, merger, size):
                    changed = True
    copy_tour(merger.ring.tour, tour)


def merged(problem: Problem, merger: Merger, first: Ints, second: Ints) -> Ints:
    """A tour that is no longer than either. On a tie it is the one built on `first`."""
    on_first = first.copy()
    on_second = second.copy()
    _take_better_parts(problem, merger, on_first, second)
    _take_better_parts(problem, merger, on_second, first)
    return min(on_first, on_second, key=lambda tour: tour_cost(problem, tour))
