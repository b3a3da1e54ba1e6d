"""What a step's removal leaves for its insertion: the clusters that are out, and the places that have changed.

Neither the places that were best for a cluster last time nor the vertices near it lead to a new, long edge. So new
edges are listed as they arise, and are all tried.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Floats, Ints, Longs, ints, longs
from gtsplab._core.jit import inline
from gtsplab._core.lanes import WIDTH
from gtsplab._core.structs import Struct, new_struct
from gtsplab._search.compiled.neighbours import Candidates
from gtsplab._search.compiled.problem import HUGE, Problem
from gtsplab._solvers.lns.links import Links, node_of
from gtsplab._solvers.lns.nearness import Nearness


class State(Struct):
    removed: int  # The lengths of the lists of these names.
    new_places: int
    step: int  # Its number.
    long_above: int  # The length above which an edge is long. Only those are listed, unless places are scanned.


class Repair(NamedTuple):
    near_vertices: Candidates
    removed: Ints  # Clusters.
    new_places: Ints
    listed_in: Longs  # For each cluster, the last step that had it in `new_places`.
    dearness: Floats  # For each cluster, what it has lately cost to put back.
    sort_keys: Longs
    keys: Ints  # A scan's result for each vertex of a cluster.
    remembered: Ints  # For each vertex, its best place in the last scan of all.
    uses_left: Ints  # For each cluster, how often that will still do.
    state: State


def new_repair(problem: Problem, nearness: Nearness) -> Repair:
    m = problem.m
    state = new_struct(State)
    state.long_above = -HUGE
    return Repair(
        near_vertices=nearness.vertices,
        removed=ints(m),
        new_places=ints(m + 1),
        listed_in=longs(m),
        dearness=np.zeros(m),
        sort_keys=longs(m),
        keys=ints(np.diff(problem.start).max() + WIDTH),
        remembered=ints(problem.n),
        uses_left=ints(m),
        state=state,
    )


@inline
def list_place(links: Links, repair: Repair, place: int) -> None:
    """It has no `if`, which the processor would often guess wrong."""
    state = repair.state
    listed_in = repair.listed_in[np.uint32(place)]
    is_added = (node_of(links, place).length > state.long_above) & (listed_in != state.step)
    repair.new_places[np.uint32(state.new_places)] = place
    repair.listed_in[np.uint32(place)] = state.step if is_added else listed_in
    state.new_places += int(is_added)


@inline
def forget_places(repair: Repair) -> None:
    """For another tour, in which the same clusters may be elsewhere."""
    for cluster in range(len(repair.uses_left)):
        repair.uses_left[cluster] = 0


@inline
def begin_step(links: Links, repair: Repair) -> None:
    state = repair.state
    links.counters.entries = 0
    state.removed = 0
    state.new_places = 0
    state.step += 1
