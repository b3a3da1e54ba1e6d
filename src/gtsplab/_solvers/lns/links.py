"""A tour as a linked list that clusters can leave and rejoin, with a journal to take that back.

A cluster in the list also names a *place*: the edge that leaves it, into which another cluster can be put.

A scan of places compares *keys*. The least key has the least coarse cost, and also names its place:

    | coarse cost of going through a vertex there |  place  |
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints, ints
from gtsplab._core.jit import helper, inline
from gtsplab._core.structs import Int32, Struct, Structs, new_struct, new_structs
from gtsplab._search.compiled.problem import Problem, as_index, cluster_at, cost
from gtsplab._solvers.lns.coarse import CoarseCosts

PLACE_BITS = 11  # Of a key.
NO_PLACE = 2**30  # Above the key of any real place.
# In `Node.after`, for a cluster that is not in the tour.
_OUT = -1
# To take a cluster out saves three nodes, and to put it back saves two.
_ENTRIES_PER_CLUSTER = 5


class Node(Struct):
    vertex: Int32  # The cluster's last one, while it is out.
    after: Int32  # A cluster.
    before: Int32
    # For scanning the edge that leaves it: its ends' rows of coarse costs, and what a key gets in addition.
    tail_row: Int32
    head_row: Int32
    offset: Int32
    length: int  # Of that edge.


class Counters(Struct):
    entries: int  # In the journal.


class Links(NamedTuple):
    nodes: Structs  # Node[cluster]
    coarse: CoarseCosts
    journal: Structs  # Each Node as it was before a change.
    journal_clusters: Ints  # The cluster of each.
    counters: Counters


def new_links(problem: Problem, coarse: CoarseCosts) -> Links:
    return Links(
        nodes=new_structs(Node, problem.m),
        coarse=coarse,
        journal=new_structs(Node, _ENTRIES_PER_CLUSTER * problem.m),
        journal_clusters=ints(_ENTRIES_PER_CLUSTER * problem.m),
        counters=new_struct(Counters),
    )


@inline
def node_of(links: Links, cluster: int) -> Node:
    return links.nodes[np.uint32(cluster)]


@inline
def in_tour(links: Links, cluster: int) -> bool:
    return node_of(links, cluster).after != _OUT


@inline
def _connect(problem: Problem, links: Links, first: int, second: int) -> int:
    tail = node_of(links, first)
    head = node_of(links, second)
    tail.after = second
    head.before = first
    coarse = links.coarse
    coarse_length = 0
    if len(coarse.leaving):
        tail.tail_row = tail.vertex * len(problem.cluster_of)
        tail.head_row = head.vertex * len(problem.cluster_of)
        coarse_length = int(np.int64(coarse.leaving[np.uint32(tail.tail_row + head.vertex)]))
        tail.offset = first - (coarse_length << PLACE_BITS)
    if 0 < coarse_length < coarse.exact_below:
        tail.length = coarse.zero + coarse_length
    else:
        tail.length = cost(problem, tail.vertex, head.vertex)
    return tail.length


@helper
def load(problem: Problem, links: Links, vertices: Ints) -> int:
    """Make a cycle of these vertices, with every other cluster out. Returns its cost."""
    links.counters.entries = 0
    for node in links.nodes:
        node.after = _OUT
        node.offset = NO_PLACE
    for vertex in vertices:
        node_of(links, cluster_at(problem, vertex)).vertex = vertex
    total = 0
    previous = cluster_at(problem, vertices[len(vertices) - 1])
    for vertex in vertices:
        total += _connect(problem, links, previous, cluster_at(problem, vertex))
        previous = cluster_at(problem, vertex)
    return total


@helper
def write_tour(links: Links, tour: Ints) -> None:
    cluster = 0
    for position in range(len(tour)):
        node = node_of(links, cluster)
        tour[position] = node.vertex
        cluster = node.after


@inline
def _note(links: Links, cluster: int) -> None:
    entry = np.uint32(links.counters.entries)
    links.journal[entry] = node_of(links, cluster)
    links.journal_clusters[entry] = cluster
    links.counters.entries += 1


@inline
def take_out(problem: Problem, links: Links, place: int, clusters: Ints) -> int:
    """Take out as many clusters after `place` as `clusters` has room for, and list them. Returns the change in cost."""
    node = node_of(links, place)
    old = node.length
    cluster = as_index(node.after)
    for index in range(len(clusters)):
        clusters[index] = cluster
        _note(links, cluster)
        node = node_of(links, cluster)
        old += node.length
        cluster = as_index(node.after)
        node.after = _OUT
        node.offset = NO_PLACE
    _note(links, place)
    _note(links, cluster)
    return _connect(problem, links, place, cluster) - old


@inline
def put_in(problem: Problem, links: Links, place: int, vertex: int) -> int:
    """Returns the change in cost."""
    cluster = cluster_at(problem, vertex)
    after = node_of(links, place).after
    old = node_of(links, place).length
    _note(links, place)
    _note(links, after)
    node_of(links, cluster).vertex = vertex
    return _connect(problem, links, place, cluster) + _connect(problem, links, cluster, after) - old


@helper
def roll_back(links: Links) -> None:
    """Take back every change in the journal."""
    for entry in range(links.counters.entries - 1, -1, -1):
        links.nodes[np.uint32(links.journal_clusters[np.uint32(entry)])] = links.journal[np.uint32(entry)]
