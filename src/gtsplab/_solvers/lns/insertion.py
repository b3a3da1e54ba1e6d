"""Put clusters into the tour, each at its best vertex and place."""

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.jit import helper, inline, pasted
from gtsplab._core.random import Random, uniform
from gtsplab._search.compiled.problem import HUGE, Problem, cluster_at
from gtsplab._solvers.lns.links import Links, load, put_in, write_tour
from gtsplab._solvers.lns.places import best_place
from gtsplab._solvers.lns.repair import Repair, begin_step, forget_places, list_place

_LATEST_WEIGHT = 0.06  # Of an insertion, in its cluster's dearness.
_CLUSTER_RANGE = 2**32  # Of a sort key.


@helper
def _insert_one(problem: Problem, links: Links, repair: Repair, random: Random, cluster: int) -> int:
    """Returns the change in cost."""
    place, vertex = best_place(problem, links, repair, random, cluster)
    change = put_in(problem, links, place, vertex)
    list_place(links, repair, place)
    list_place(links, repair, cluster)
    return change


@inline
def _put_dear_first(repair: Repair, random: Random) -> None:
    """Dear clusters shape the tour, and end a hopeless step early.

    Ranks are counted. For so few, that is quicker than a sort, whose `if`s the processor cannot guess.
    """
    keys = repair.sort_keys[: repair.state.removed]
    for index in range(len(keys)):
        cluster = repair.removed[index]
        weight = np.float32(repair.dearness[np.uint32(cluster)] * uniform(random))
        # A positive number's bits are in the order of its size. With the cluster, no two keys are equal.
        keys[index] = np.int64(weight.view(np.int32)) * _CLUSTER_RANGE + np.int64(cluster)
    for key in keys:
        rank = 0
        for index in range(len(keys)):
            rank += int(keys[index] > key)
        repair.removed[np.uint32(rank)] = key % _CLUSTER_RANGE


@helper
def insert(problem: Problem, links: Links, repair: Repair, random: Random, budget: int) -> int:
    """Put back all that is out. Returns the change in cost, or HUGE if it gave up on keeping within `budget`."""
    change = 0
    _put_dear_first(repair, random)
    for cluster in repair.removed[: repair.state.removed]:
        added = _insert_one(problem, links, repair, random, cluster)
        repair.dearness[cluster] += _LATEST_WEIGHT * (added - repair.dearness[cluster])
        change += added
        if change > budget:
            return HUGE
    return change


@pasted
def grow(problem: Problem, links: Links, repair: Repair, random: Random, tour: Ints) -> None:
    """Build `tour` anew from its first vertex, inserting the other clusters in the order that it has them."""
    load(problem, links, tour[:1])
    forget_places(repair)
    for vertex in tour[1:]:
        begin_step(links, repair)
        _insert_one(problem, links, repair, random, cluster_at(problem, vertex))
    write_tour(links, tour)
