"""Dynamic programming over the sets of clusters that can begin a tour, one more cluster in each layer.

A *state* is such a set with its last vertex. Precedences allow far fewer sets than there are, and with reduced costs
a state that costs as much as the best tour can be dropped.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints, Longs, ints
from gtsplab._core.jit import helper, inline, kernel
from gtsplab._core.random import GOLDEN, scramble, wraps_round
from gtsplab._core.structs import Int32, Struct, Structs, new_struct, new_structs
from gtsplab._kinds.ordered.solver.order import Order
from gtsplab._search.compiled.lists import listed
from gtsplab._search.compiled.problem import Problem, cluster_at, halted, members, stored

_WORD = 63  # Clusters in one whole number of a set.
_EMPTY = -1
_BYTES_PER_STATE = 150  # At most, without its sets.


class State(Struct):
    cost: int
    code: int  # A hash of the set.
    parent: Int32  # In the layer before.
    vertex: Int32


class Layer(NamedTuple):
    states: Structs
    visited: Longs  # A row of words for each state.
    ready: Longs  # The same, for the clusters that may come next.


class Filling(Struct):
    parent: int  # The next to be extended.
    count: int
    ceiling: int  # A state of this cost or more is dropped.


class _Extension(NamedTuple):
    """Of the parent that is being filled in."""

    code: int
    vertex: int
    length: int


class Outcome(NamedTuple):
    tour: Ints | None  # The best, if it costs less than was asked for.
    bound: int


def bytes_per_state(m: int) -> int:
    return _BYTES_PER_STATE + 32 * (m // _WORD + 1)


@inline
def _holds(words: Longs, cluster: int) -> bool:
    return bool(words[cluster // _WORD] >> (cluster % _WORD) & 1)


@inline
def _toggle(words: Longs, cluster: int) -> None:
    words[cluster // _WORD] ^= 1 << (int(cluster) % _WORD)


@inline
@wraps_round
def _code(number: int) -> int:
    return int(np.int64(scramble(np.uint64(number + 1) * GOLDEN) >> np.uint64(1)))


@inline
def _same_set(visited: Longs, first: int, second: int) -> bool:
    differences = 0
    for word in range(visited.shape[1]):
        differences |= visited[first, word] ^ visited[second, word]
    return bool(differences == 0)


@inline
def _slot(layer: Layer, children: Structs, table: Ints, code: int, parent: int, vertex: int) -> int:
    """Where the table has this state, or else room for it."""
    slot = (code ^ _code(int(vertex) + len(layer.ready[0]) * _WORD)) & (len(table) - 1)
    while table[slot] != _EMPTY:
        other = children[table[slot]]
        if other.code == code and other.vertex == vertex and _same_set(layer.visited, other.parent, parent):
            break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _extend(problem: Problem, layer: Layer, children: Structs, table: Ints, filling: Filling) -> None:
    """Go on until all parents are done, or the children of one more might not fit."""
    for index in range(filling.count):
        child = children[index]
        table[_slot(layer, children, table, child.code, child.parent, child.vertex)] = index
    while filling.parent < len(layer.states) and filling.count + len(problem.cluster_of) <= len(children):
        parent = layer.states[filling.parent]
        for word in range(layer.ready.shape[1]):
            bits = layer.ready[filling.parent, word]
            cluster = word * _WORD
            while bits:
                for vertex in members(problem, cluster) if bits & 1 else range(0):
                    length = parent.cost + stored(problem.matrix, parent.vertex, vertex)
                    if length < filling.ceiling:
                        extension = _Extension(parent.code ^ _code(cluster), vertex, length)
                        _add(layer, children, table, filling, extension)
                bits = bits >> 1
                cluster += 1
        filling.parent += 1
        if halted(problem):
            return


@helper
def _add(layer: Layer, children: Structs, table: Ints, filling: Filling, extension: _Extension) -> None:
    code, vertex, length = extension
    slot = _slot(layer, children, table, code, filling.parent, vertex)
    if table[slot] == _EMPTY:
        table[slot] = filling.count
        filling.count += 1
    elif children[table[slot]].cost <= length:
        return
    child = children[table[slot]]
    child.cost = length
    child.code = code
    child.parent = filling.parent
    child.vertex = vertex


@kernel
def _visit(problem: Problem, order: Order, layer: Layer) -> None:
    """Each state has its parent's sets. Add its last cluster."""
    for index in range(len(layer.states)):
        cluster = cluster_at(problem, layer.states[index].vertex)
        visited = layer.visited[index]
        ready = layer.ready[index]
        _toggle(visited, cluster)
        _toggle(ready, cluster)
        for following in listed(order.later, cluster):
            is_ready = True
            for other in listed(order.earlier, following):
                is_ready = is_ready and _holds(visited, other)
            if is_ready:
                _toggle(ready, following)


def _first_layer(order: Order, source: int) -> Layer:
    states = new_structs(State, 1)
    (visited, ready) = np.zeros((2, 1, order.m // _WORD + 1), np.int64)
    states["vertex"] = source
    for cluster in np.flatnonzero(order.earlier.sizes == 0).tolist():
        _toggle(visited[0] if cluster == order.home else ready[0], cluster)
    return Layer(states, visited, ready)


def _children(problem: Problem, layer: Layer, ceiling: int, most: float) -> Structs | None:
    """None if there are more than `most`, or if the run is halted."""
    children = new_structs(State, 0)
    filling = new_struct(Filling)
    filling.ceiling = ceiling
    while filling.parent < len(layer.states):
        children = np.concatenate(
            [children, new_structs(State, len(children) + len(layer.states) + problem.n)], dtype=children.dtype
        )
        _extend(problem, layer, children, ints(1 << (2 * len(children)).bit_length(), fill=_EMPTY), filling)
        if filling.count > most or halted(problem):
            return None
    return children[: filling.count]


def best_from(problem: Problem, order: Order, source: int, ceiling: int, most_states: float) -> Outcome:
    """Look for a tour from `source` that costs less than `ceiling`. No usable arc may cost less than 0."""
    layer = _first_layer(order, source)
    links = list[tuple[Ints, Ints]]()
    for _ in range(problem.m - 1):
        states = _children(problem, layer, ceiling, most_states)
        if states is None:
            return Outcome(None, int(layer.states["cost"].min()))
        if len(states) == 0:
            return Outcome(None, ceiling)
        parents = states["parent"].copy()
        most_states = most_states - len(states)
        layer = Layer(states, layer.visited[parents], layer.ready[parents])
        _visit(problem, order, layer)
        links.append((parents, states["vertex"].copy()))
    totals = layer.states["cost"] + problem.matrix[layer.states["vertex"], source]
    if totals.min() >= ceiling:
        return Outcome(None, ceiling)
    backwards = []
    index = totals.argmin()
    for parents, vertices in reversed(links):
        backwards.append(vertices[index])
        index = parents[index]
    return Outcome(np.array([source, *reversed(backwards)], np.int32), int(totals.min()))
