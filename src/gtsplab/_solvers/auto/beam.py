"""Complete a path to a tour by beam search: extend many paths by one cluster at a time, and keep the most promising.

A path's *score* is its reduced cost (see arc_prices.py), plus two guesses at what is to come: its *outlook*, which is
how good the ways on from its last vertex are, and how much of the flow among unvisited clusters it has cut off.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.arrays import Floats, Ints, Longs, ints
from gtsplab._core.jit import inline, kernel
from gtsplab._core.structs import Int32, Struct, Structs, new_structs
from gtsplab._search.compiled.problem import NO_VERTEX, Problem, cluster_at, cost, halted, members
from gtsplab._solvers.auto.arc_prices import ArcPrices

Sets = NDArray[np.uint8]  # A row for each set of clusters, with a bit for each cluster.

_BRANCHES = 4  # The most extensions of one path.
_CLOSING_STEPS = 5  # In these last ones, the ways on must lead to the tour's first vertex.
_UNLIKELY = 1e-9  # The least chance that such a way is given.
_CUT_OFF_WEIGHT = 1.5  # Of a unit of flow, at the first step, in units of cost.


class Path(Struct):
    reduced: float
    cut_off: float
    key: int  # A hash of the clusters that it has visited.
    vertex: Int32  # Its last.
    parent: Int32  # The path that it extends, in the beam before.


class Guide(NamedTuple):
    prices: ArcPrices
    flow_with: NDArray[np.float32]  # [cluster, byte, value]: the flow between a cluster and those in one byte of a set.
    keys: Longs  # Random ones: of each cluster, and then of each vertex.


class _Beam(NamedTuple):
    paths: Structs
    unvisited: Sets  # Of each path.


class _Children(NamedTuple):
    paths: Structs
    scores: Floats
    unvisited: Sets  # Of each parent.


def new_guide(problem: Problem, prices: ArcPrices, generator: np.random.Generator) -> Guide:
    m = problem.m
    cluster_of = problem.cluster_of
    flows = np.zeros((m, m))
    np.add.at(flows, (cluster_of[:, None], cluster_of[prices.heads]), _flows(prices))
    by_byte = np.pad(flows + flows.T, ((0, 0), (0, -m % 8))).reshape(m, -1, 8)
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little")
    return Guide(
        prices, flow_with=(by_byte @ bits).astype(np.float32), keys=generator.integers(2**62, size=m + problem.n)
    )


def _flows(prices: ArcPrices) -> Floats:
    return np.exp(-np.maximum(prices.reduced, 0))


@inline
def _holds(sets: Sets, row: int, cluster: int) -> bool:
    return bool(sets[row, cluster >> 3] >> (cluster & 7) & 1)


@inline
def _reduced_cost(problem: Problem, prices: ArcPrices, tail: int, head: int) -> float:
    return cost(problem, tail, head) / prices.unit + prices.tail_price[tail] + prices.head_price[head]


@inline
def _fill(problem: Problem, guide: Guide, beam: _Beam, parent: int, head: int, child: Path) -> None:
    paths, unvisited = beam
    path = paths[parent]
    cluster = cluster_at(problem, head)
    cut_off = path.cut_off
    for byte in range(unvisited.shape[1]):
        cut_off += float(guide.flow_with[cluster, byte, unvisited[parent, byte]])
    child.cut_off = cut_off
    child.key = path.key ^ guide.keys[cluster]
    child.vertex = head
    child.parent = parent


@kernel
def _extend(problem: Problem, guide: Guide, beam: _Beam, outlook: Floats, weight: float, extensions: _Children) -> int:
    """List the best extensions of each path. Returns their number."""
    paths, unvisited = beam
    children, scores, _ = extensions
    prices = guide.prices
    count = 0
    for parent in range(len(paths)):
        tail = paths[parent].vertex
        first = count
        for rank in range(prices.heads.shape[1]):
            if _holds(unvisited, parent, cluster_at(problem, prices.heads[tail, rank])):
                _fill(problem, guide, beam, parent, prices.heads[tail, rank], children[count])
                children[count].reduced = paths[parent].reduced + prices.reduced[tail, rank]
                count += 1
                if count - first == _BRANCHES:
                    break
        if count == first:  # Every listed arc leads to a visited cluster.
            least = np.inf
            best = NO_VERTEX
            for cluster in range(len(guide.flow_with)):
                if _holds(unvisited, parent, cluster):
                    for head in members(problem, cluster):
                        if _reduced_cost(problem, prices, tail, head) + outlook[head] < least:
                            least = _reduced_cost(problem, prices, tail, head) + outlook[head]
                            best = head
            _fill(problem, guide, beam, parent, best, children[count])
            children[count].reduced = paths[parent].reduced + _reduced_cost(problem, prices, tail, best)
            count += 1
    for index in range(count):
        child = children[index]
        scores[index] = child.reduced + weight * child.cut_off + outlook[child.vertex]
    return count


@kernel
def _keep(problem: Problem, guide: Guide, extensions: _Children, chosen: Longs, table: Ints, beam: _Beam) -> int:
    """Copy the chosen children to `beam`. Of those with the same clusters and last vertex, only the cheapest stays."""
    children, _, old_sets = extensions
    paths, sets = beam
    for slot in range(len(table)):
        table[slot] = NO_VERTEX
    count = 0
    for index in chosen:
        child = children[index]
        slot = (child.key ^ guide.keys[len(guide.flow_with) + child.vertex]) & (len(table) - 1)
        twin = table[slot]
        if twin != NO_VERTEX and paths[twin].key == child.key and paths[twin].vertex == child.vertex:
            if child.reduced < paths[twin].reduced:
                paths[twin] = child
            continue
        cluster = cluster_at(problem, child.vertex)
        paths[count] = child
        table[slot] = count
        for byte in range(sets.shape[1]):
            sets[count, byte] = old_sets[child.parent, byte]
        sets[count, cluster >> 3] -= 1 << (cluster & 7)
        count += 1
    return count


def _closing_outlooks(problem: Problem, prices: ArcPrices, first_vertex: int) -> list[Floats]:
    """For 0, 1, ... clusters left, each vertex's outlook of getting to `first_vertex` through so many others."""
    flows = _flows(prices)
    reaches = np.zeros(problem.n)
    outlooks = []
    reaches[first_vertex] = 1
    for _ in range(_CLOSING_STEPS):
        reaches = (flows * reaches[prices.heads]).sum(axis=1)
        outlooks.append(-np.log(reaches + _UNLIKELY * prices.visits))
    return outlooks


def complete(problem: Problem, guide: Guide, prefix: Ints, width: int, wanted: int) -> Ints:
    """The `wanted` best tours that begin with `prefix`, from a beam of `width` paths. A halt leaves none."""
    m = problem.m
    steps = problem.m - len(prefix)
    beams = new_structs(Path, steps + 1, width)
    children = new_structs(Path, _BRANCHES * width)
    scores = np.zeros(len(children))
    table = ints(4 << width.bit_length())
    first_set = np.packbits(~np.isin(np.arange(m), problem.cluster_of[prefix]), bitorder="little")
    sets, next_sets = np.tile(first_set, (2, width, 1))
    usual = -np.log(guide.prices.visits)
    closing = _closing_outlooks(problem, guide.prices, prefix[0])
    beams["vertex"][0, 0] = prefix[-1]
    size = 1
    for step in range(steps):
        if halted(problem):
            return ints(0, m)
        left = steps - 1 - step
        # The fewer clusters are left, the more each needs what flow it still has.
        outlook = closing[left] if left < len(closing) else usual
        weight = _CUT_OFF_WEIGHT * (m / (left + 2)) ** 0.5
        extensions = _Children(children, scores, sets)
        count = _extend(problem, guide, _Beam(beams[step, :size], sets), outlook, weight, extensions)
        chosen = np.argpartition(scores[:count], min(width, count) - 1)[:width]
        if left == 0:
            chosen = np.argsort(scores[:count], kind="stable")[: min(width, wanted)]
        size = _keep(problem, guide, extensions, chosen, table, _Beam(beams[step + 1], next_sets))
        sets, next_sets = next_sets, sets
    tours = np.tile(np.append(prefix, ints(steps)), (size, 1))
    rows = np.arange(size)
    for step in range(steps, 0, -1):
        tours[:, len(prefix) + step - 1] = beams["vertex"][step, rows]
        rows = beams["parent"][step, rows]
    return tours
