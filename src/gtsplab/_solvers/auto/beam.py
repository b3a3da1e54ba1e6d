"""Complete a path to a tour by beam search: extend many paths by one cluster at a time, and keep the most promising.

A path's *score* is its reduced cost (see arc_prices.py), plus two guesses at what is to come: its *outlook*, which is
how good the ways on from its last vertex are, and how much of the flow among unvisited clusters it has cut off.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.arrays import Floats, Ints, Longs, ints
from gtsplab._core.jit import inline, kernel
from gtsplab._core.limits import require_memory
from gtsplab._core.structs import Int32, Struct, Structs, new_structs
from gtsplab._search.compiled.problem import NO_VERTEX, Problem, as_index, cluster_at, cost, halted, members
from gtsplab._solvers.arc_prices import ArcPrices

# A row has a flow for each cluster. That of a path has the flow to the unvisited ones, or is negative once visited.
Flows = NDArray[np.int16]
_FLOW_UNIT = 2**13
_GREATEST_FLOW = 3  # Between one cluster and all others. If the prices have settled, it is 2.
_VISITED = 2**15 - 1  # What a visit takes from the cluster's own entry.
_ROW_MULTIPLE = 32  # Rows are padded, so that vector instructions do all of one.

_BRANCHES = 3  # The most extensions of one path.
_CLOSING_STEPS = 5  # In these last ones, the ways on must lead to the tour's first vertex.
_UNLIKELY = 1e-9  # The least chance that such a way is given.
_CUT_OFF_WEIGHT = 1.5  # Of a unit of flow, at the first step, in units of cost.
_SLACK = 1.15  # A beam may be so many times as wide as was asked, which spares an exact selection.


class Path(Struct):
    reduced: float
    cut_off: Int32
    vertex: Int32  # Its last.
    key: int  # A hash of the clusters that it has visited.


class Extension(Struct):
    reduced: float
    parent: Int32
    vertex: Int32


class Guide(NamedTuple):
    prices: ArcPrices
    head_clusters: Ints  # Those of `prices.heads`.
    flows: Flows  # Between each two clusters.
    keys: Longs  # Random ones: of each cluster, and then of each vertex.


class _Beam(NamedTuple):
    paths: Structs
    flows: Flows


class _Scratch(NamedTuple):
    extensions: Structs
    scores: Floats  # Of each.
    listed: Ints  # The ranks of one path's arcs, or the extensions that are kept.
    table: Ints  # The path that has each hash.
    vertices: Ints  # [step, path]
    parents: Ints  # [step, path]: the path that it extends, in the step before.


def new_guide(problem: Problem, prices: ArcPrices, generator: np.random.Generator) -> Guide:
    m = problem.m
    require_memory(32 * m**2, f"a beam search through {m} clusters")
    head_clusters = problem.cluster_of[prices.heads]
    pairs = problem.cluster_of[:, None] * m + head_clusters
    one_way = np.bincount(pairs.ravel(), prices.flows.ravel(), m * m).reshape(m, m)
    both_ways = one_way + one_way.T
    np.fill_diagonal(both_ways, 0)
    both_ways = both_ways / np.maximum(1, both_ways.sum(axis=0) / _GREATEST_FLOW)
    flows = np.zeros((m, m + -m % _ROW_MULTIPLE), np.int16)
    flows[:, :m] = _FLOW_UNIT * both_ways
    np.fill_diagonal(flows, _VISITED)
    return Guide(prices, head_clusters, flows, keys=generator.integers(2**62, size=m + problem.n))


@inline
def _way_on(problem: Problem, prices: ArcPrices, flows: Flows, outlook: Floats, tail: int) -> tuple[int, float]:
    """The best next vertex of all, and its arc's reduced cost."""
    least = np.inf
    best = NO_VERTEX
    for cluster in range(len(problem.start) - 1):
        if flows[cluster] >= 0:
            for head in members(problem, cluster):
                score = cost(problem, tail, head) / prices.unit + prices.head_price[head] + outlook[head]
                best = head if score < least else best
                least = min(least, score)
    return best, least - outlook[best] + prices.tail_price[tail]


@inline
def _extend(problem: Problem, guide: Guide, beam: _Beam, scratch: _Scratch, outlook: Floats, weight: float) -> int:
    """List the best extensions of each path. Returns their number."""
    prices = guide.prices
    ranks = scratch.listed
    count = 0
    for parent, path in enumerate(beam.paths):
        tail = as_index(path.vertex)
        flows = beam.flows[parent]
        branches = 0
        for rank in range(prices.heads.shape[1]):
            ranks[np.uint32(branches)] = rank
            # No `if` here: the processor would often guess it wrong.
            branches += int(flows[np.uint32(guide.head_clusters[tail, rank])] >= 0)
            if branches == _BRANCHES:
                break
        for branch in range(max(branches, 1)):
            if branches:
                head = as_index(prices.heads[tail, np.uint32(ranks[branch])])
                reduced = float(prices.reduced[tail, np.uint32(ranks[branch])])
            else:  # Every listed arc leads to a visited cluster.
                head, reduced = _way_on(problem, prices, flows, outlook, tail)
            extension = scratch.extensions[np.uint32(count)]
            extension.parent = parent
            extension.vertex = head
            extension.reduced = path.reduced + reduced
            cut_off = path.cut_off + flows[cluster_at(problem, head)]
            scratch.scores[np.uint32(count)] = extension.reduced + weight * cut_off + outlook[np.uint32(head)]
            count += 1
    return count


@inline
def _choose(scores: Floats, width: int, listed: Ints) -> int:
    """List the best `width` scores, and perhaps a few more. Returns their number."""
    too_low = -np.inf
    limit = np.inf
    for pivot in scores:
        if too_low < pivot < limit:
            count = 0
            for index in range(len(scores)):
                count += int(scores[index] <= pivot)
            if count < width:
                too_low = pivot
            else:
                limit = pivot
                if count <= _SLACK * width:
                    break
    count = 0
    for index, score in enumerate(scores):
        listed[np.uint32(count)] = index
        count += int(score <= limit)
    return count


@inline
def _keep(problem: Problem, guide: Guide, old: _Beam, scratch: _Scratch, step: int, count: int, new: _Beam) -> int:
    """Make paths of the listed extensions. Of those with the same clusters and last vertex, only the cheapest stays."""
    table = scratch.table
    for slot in range(len(table)):
        table[slot] = NO_VERTEX
    size = 0
    for index in scratch.listed[:count]:
        extension = scratch.extensions[np.uint32(index)]
        parent = as_index(extension.parent)
        cluster = cluster_at(problem, extension.vertex)
        key = old.paths[parent].key ^ guide.keys[cluster]
        slot = (key ^ guide.keys[len(guide.flows) + as_index(extension.vertex)]) & (len(table) - 1)
        place = table[slot]
        if place != NO_VERTEX and new.paths[place].key == key and new.paths[place].vertex == extension.vertex:
            if new.paths[place].reduced <= extension.reduced:
                continue
        elif size == len(new.paths):
            continue
        else:
            place = size
            size += 1
            table[slot] = place
            for other in range(guide.flows.shape[1]):
                new.flows[np.uint32(place), other] = old.flows[parent, other] - guide.flows[cluster, other]
        path = new.paths[np.uint32(place)]
        path.reduced = extension.reduced
        path.cut_off = old.paths[parent].cut_off + old.flows[parent, cluster]
        path.vertex = extension.vertex
        path.key = key
        scratch.vertices[step, np.uint32(place)] = extension.vertex
        scratch.parents[step, np.uint32(place)] = parent
    return size


@kernel
def _search(problem: Problem, guide: Guide, beams: _Beam, scratch: _Scratch, outlooks: Floats, width: int) -> int:
    """`beams` has the even steps' paths and the odd ones'. Returns the number of the last step's."""
    steps = len(scratch.vertices)
    size = 1
    for step in range(steps):
        if halted(problem):
            return 0
        left = steps - 1 - step
        old = _Beam(beams.paths[step % 2, :size], beams.flows[step % 2])
        new = _Beam(beams.paths[1 - step % 2], beams.flows[1 - step % 2])
        # The fewer clusters are left, the more each needs what flow it still has.
        weight = _CUT_OFF_WEIGHT * (len(guide.flows) / (left + 2)) ** 0.5 / _FLOW_UNIT
        count = _extend(problem, guide, old, scratch, outlooks[min(left, _CLOSING_STEPS)], weight)
        count = _choose(scratch.scores[:count], width, scratch.listed)
        size = _keep(problem, guide, old, scratch, step, count, new)
    return size


def _outlooks(prices: ArcPrices, first_vertex: int) -> Floats:
    """For 0, 1, ... clusters left, each vertex's outlook of getting to `first_vertex` through them; then the usual."""
    reaches = np.zeros(len(prices.visits))
    reaches[first_vertex] = 1
    chances = []
    for _ in range(_CLOSING_STEPS):
        reaches = np.einsum("ij,ij->i", prices.flows, reaches.take(prices.heads))
        chances.append(reaches + _UNLIKELY * prices.visits)
    return -np.log([*chances, prices.visits])


def complete(problem: Problem, guide: Guide, prefix: Ints, width: int, wanted: int) -> Ints:
    """The `wanted` best tours that begin with `prefix`, from a beam of about `width` paths. A halt leaves none."""
    steps = problem.m - len(prefix)
    room = 2 * width  # Scores may tie.
    beams = _Beam(new_structs(Path, 2, room), np.empty((2, room, guide.flows.shape[1]), np.int16))
    is_visited = np.zeros(problem.m, np.bool_)
    is_visited[problem.cluster_of[prefix]] = True
    first_flows = guide.flows[~is_visited].sum(axis=0)
    first_flows[: problem.m] -= _VISITED
    beams.flows[0, 0] = first_flows
    beams.paths["vertex"][0, 0] = prefix[-1]
    vertices, parents = np.empty((2, steps, room), np.int32)
    most = _BRANCHES * room
    table = ints(2 << width.bit_length())
    scratch = _Scratch(new_structs(Extension, most), np.empty(most), ints(most + 1), table, vertices, parents)
    outlooks = _outlooks(guide.prices, prefix[0])
    size = _search(problem, guide, beams, scratch, outlooks, width)
    last = beams.paths[steps % 2, :size]
    rows = np.argsort(last["reduced"] + outlooks[0, last["vertex"]], kind="stable")[:wanted]
    tours = np.tile(np.append(prefix, ints(steps)), (len(rows), 1))
    for tour, row in zip(tours, rows.tolist(), strict=True):
        for step in reversed(range(steps)):
            tour[len(prefix) + step] = vertices.item(step, row)
            row = parents.item(step, row)
    return tours
