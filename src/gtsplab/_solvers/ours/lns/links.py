"""A tour as a linked list that clusters can leave and rejoin, with a journal to take that back."""

from typing import NamedTuple

from gtsplab._core.arrays import Ints, Longs, ints, longs
from gtsplab._core.jit import helper, inline
from gtsplab._core.structs import Int32, Struct, Structs, new_struct, new_structs
from gtsplab._search.compiled.problem import (
    NO_VERTEX,
    Problem,
    cluster_at,
    cost,
)


class Entry(Struct):
    vertex: Int32
    was_after: Int32  # The vertex that it followed when it was taken out; NO_VERTEX if it was put in.


class Counters(Struct):
    entries: int  # In the journal.


class Links(NamedTuple):
    after: Ints  # The next vertex, or NO_VERTEX for a vertex that is not in the tour.
    before: Ints
    length: Longs  # Of the edge that leaves a vertex.
    chosen: Ints  # Each cluster's vertex; its last one while it is out.
    journal: Structs  # An Entry for each change of the present step.
    counters: Counters


def new_links(problem: Problem) -> Links:
    n, m = problem.n, problem.m
    return Links(
        after=ints(n),
        before=ints(n),
        length=longs(n),
        chosen=ints(m),
        journal=new_structs(Entry, 2 * m),
        counters=new_struct(Counters),
    )


@inline
def in_tour(links: Links, vertex: int) -> bool:
    return links.after[vertex] != NO_VERTEX


@inline
def _connect(problem: Problem, links: Links, tail: int, head: int) -> int:
    links.after[tail], links.before[head], links.length[tail] = head, tail, cost(problem, tail, head)
    return links.length[tail]


@helper
def load(problem: Problem, links: Links, tour: Ints) -> int:
    """Returns the tour's cost."""
    for vertex in range(len(links.after)):
        links.after[vertex] = NO_VERTEX
    total, previous = 0, tour[len(tour) - 1]
    for vertex in tour:
        total += _connect(problem, links, previous, vertex)
        links.chosen[cluster_at(problem, vertex)] = previous = vertex
    return total


@helper
def write_tour(links: Links, tour: Ints) -> None:
    vertex = links.chosen[0]
    for position in range(len(tour)):
        tour[position], vertex = vertex, links.after[vertex]


@inline
def _cut_out(problem: Problem, links: Links, vertex: int) -> int:
    tail, head = links.before[vertex], links.after[vertex]
    old = links.length[tail] + links.length[vertex]
    links.after[vertex] = NO_VERTEX
    return _connect(problem, links, tail, head) - old


@inline
def _splice_in(problem: Problem, links: Links, tail: int, vertex: int) -> int:
    head, old = links.after[tail], links.length[tail]
    links.chosen[cluster_at(problem, vertex)] = vertex
    return _connect(problem, links, tail, vertex) + _connect(problem, links, vertex, head) - old


@inline
def _note(links: Links, vertex: int, was_after: int) -> None:
    entry = links.journal[links.counters.entries]
    entry.vertex, entry.was_after = vertex, was_after
    links.counters.entries += 1


@helper
def take_out(problem: Problem, links: Links, vertex: int) -> int:
    """Returns the change in cost."""
    _note(links, vertex, links.before[vertex])
    return _cut_out(problem, links, vertex)


@helper
def put_in(problem: Problem, links: Links, tail: int, vertex: int) -> int:
    """Returns the change in cost."""
    _note(links, vertex, NO_VERTEX)
    return _splice_in(problem, links, tail, vertex)


@helper
def roll_back(problem: Problem, links: Links) -> None:
    """Take back every change in the journal."""
    for index in range(links.counters.entries - 1, -1, -1):
        entry = links.journal[index]
        if entry.was_after == NO_VERTEX:
            _cut_out(problem, links, entry.vertex)
        else:
            _splice_in(problem, links, entry.was_after, entry.vertex)
