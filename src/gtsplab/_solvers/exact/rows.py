"""Every inequality in one form, from which its coefficient on any edge follows.

x is the use of each edge, in either direction, and y of each vertex. A row says

    sign * (its terms in x + its terms in y) >= sign * need,

and at every tour the two sides differ by an even number. Its terms in x come from sets of vertices. Each set gives -2
for an edge within it, or else 1 for an edge across its border. A *parity row* also has a handle, and gives 2 more for
an edge if the number of its sets that hold the edge, plus the number of the edge's ends in the handle, is odd.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Flags, Floats, Ints, Longs, ints, longs
from gtsplab._core.bits import count_bits
from gtsplab._core.jit import inline, kernel
from gtsplab._search.compiled.lists import Lists, listed
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.matrices import lists_of
from gtsplab._solvers.exact.graph import EdgeGraph
from gtsplab._solvers.exact.support import Support

HANDLE = 1  # The lowest bit. Each higher one stands for a set.
FIRST_SET = 2
MOST_SETS = 61


class _Terms(NamedTuple):
    """Those in x, as kernels read them."""

    vertices: Lists
    sets: Longs
    across: Longs
    has_parity: Flags


class Rows(NamedTuple):
    sets: sparse.csr_array  # [row, vertex]: the bits of those that hold the vertex.
    across: Longs  # The bits of the sets that count the edges across their borders.
    has_parity: Flags
    # [row, cluster]: the bits of the sets whose home it is, and HANDLE if its equation is part of a parity row.
    clusters: sparse.csr_array  # Only a certificate needs them.
    on_vertices: sparse.csr_array  # [row, vertex]
    needs: Longs
    signs: Longs  # 1, except in a decision that reverses a cut.

    @property
    def size(self) -> int:
        return len(self.needs)

    def only(self, kept: Flags | Longs) -> "Rows":
        return Rows._make(field[kept] for field in self)

    def on_edges(self, graph: EdgeGraph) -> sparse.csr_array:
        """[row, edge], without the signs."""
        most = int(graph.at.sizes[self.sets.indices].sum())
        firsts = ints(self.size + 1)
        edges = np.empty(most, np.int32)
        entries = np.empty(most, np.int32)
        _list_entries(self._terms(), graph, longs(self.sets.shape[1]), firsts, edges, entries)
        return sparse.csr_array((entries[: firsts[-1]], edges[: firsts[-1]], firsts), (self.size, len(graph.tails)))

    def subtract(self, duals: Longs, graph: EdgeGraph, costs: Longs) -> None:
        """Take from each edge's cost its coefficients, without the signs, times the duals."""
        _subtract_entries(self._terms(), graph, longs(self.sets.shape[1]), duals, costs)

    def slacks(self, support: Support) -> Floats:
        """Halved, so that at a tour they are whole numbers."""
        sides = self.on_edges(support.graph) @ support.x + self.on_vertices @ support.y
        return np.asarray(self.signs * (sides - self.needs) / 2)

    def _terms(self) -> _Terms:
        return _Terms(lists_of(self.sets), self.sets.data, self.across, self.has_parity)


def no_rows(problem: Problem) -> Rows:
    no_vertices, no_clusters = (sparse.csr_array((0, size), dtype=np.int64) for size in (problem.n, problem.m))
    return Rows(no_vertices, longs(0), np.zeros(0, np.bool_), no_clusters, no_vertices, longs(0), longs(0))


def joined(*parts: Rows) -> Rows:
    fields = zip(*parts, strict=True)
    return Rows._make(
        sparse.vstack(same, "csr") if sparse.issparse(same[0]) else np.concatenate(same) for same in fields
    )


@inline
def _coefficient(terms: _Terms, row: int, one_end: int, other_end: int) -> int:
    both = one_end & other_end & ~HANDLE
    one = one_end ^ other_end
    across = terms.across[row]
    value = count_bits(one & across) - 2 * count_bits(both & ~across)
    if terms.has_parity[row]:
        value += 2 * ((count_bits(both) + (one & HANDLE)) & 1)
    return value


@inline
def _spread(terms: _Terms, row: int, sets_of: Longs, factor: int) -> None:
    for entry in range(terms.vertices.start[row], terms.vertices.start[row + 1]):
        sets_of[terms.vertices.entries[entry]] = factor * terms.sets[entry]


@kernel
def _list_entries(terms: _Terms, graph: EdgeGraph, sets_of: Longs, firsts: Ints, edges: Ints, entries: Ints) -> None:
    count = 0
    for row in range(len(terms.across)):
        _spread(terms, row, sets_of, 1)
        for vertex in listed(terms.vertices, row):
            for edge in listed(graph.at, vertex):
                other = graph.tails[edge] + graph.heads[edge] - vertex
                if other > vertex or not sets_of[other]:
                    value = _coefficient(terms, row, sets_of[vertex], sets_of[other])
                    edges[count] = edge
                    entries[count] = value
                    count += 1 if value != 0 else 0
        firsts[row + 1] = count
        _spread(terms, row, sets_of, 0)


@kernel
def _subtract_entries(terms: _Terms, graph: EdgeGraph, sets_of: Longs, duals: Longs, costs: Longs) -> None:
    for row, dual in enumerate(duals):
        if dual == 0:
            continue
        _spread(terms, row, sets_of, 1)
        for vertex in listed(terms.vertices, row):
            for edge in listed(graph.at, vertex):
                other = graph.tails[edge] + graph.heads[edge] - vertex
                if other > vertex or not sets_of[other]:
                    costs[edge] -= dual * _coefficient(terms, row, sets_of[vertex], sets_of[other])
        _spread(terms, row, sets_of, 0)
