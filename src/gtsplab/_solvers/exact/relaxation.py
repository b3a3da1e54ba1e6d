"""The linear relaxation, over the edges that have been priced in so far, and its latest solution.

Columns are y (a vertex is used), then x (an edge is used).
Rows are the clusters, the degrees (out and in, if directed), then the branching decisions, then the cuts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from gtsplab._core.arrays import Flags, Floats, Ints, Longs, flags, ints, longs
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.descent import Point, SparseProgram
from gtsplab._search.linear.matrices import membership, ones
from gtsplab._solvers.bounding.scales import local_scales
from gtsplab._solvers.exact.graph import cheapest_at_each_vertex, new_graph, subgraph
from gtsplab._solvers.exact.prices import Duals, Edges, Prices, new_prices
from gtsplab._solvers.exact.rows import Rows, joined, no_rows
from gtsplab._solvers.exact.support import Support

_FIRST_PER_VERTEX = 6  # The cheapest edges that the program starts with.
_PRICED_PER_VERTEX = 3  # The most edges added in one round.
_FAR = 0.2  # An unused edge is idle if its reduced cost is more than this times the usual scale.
_IDLE_COLUMN_ROUNDS = 3  # An edge that has been idle for so long is dropped, to keep the program small.
_IDLE_ROW_ROUNDS = 6  # A cut that has had no dual for so long is dropped.
_PARITY_SCALE = 0.3  # Parity rows overlap much, and share the work of one dual.
_FULL = 0.7  # An edge with a greater value may be held back by its upper bound.


class State(NamedTuple):
    """What a node hands on to its children."""

    alive: NDArray[np.uint8]  # Packed bits.
    edges: Ints
    idle_columns: Longs
    cuts: Rows
    idle_cuts: Longs
    point: Point


class NodeRelaxation:
    def __init__(self, problem: Problem, costs: Longs, usable: Flags, tour: Ints, room: int, unit: float) -> None:
        """Only `usable` edges are used, which in a symmetric problem are in the upper triangle.

        No cost is negative, and only tours cheaper than `room` matter. The program has the costs divided by `unit`.
        """
        n = problem.n
        m = problem.m
        self._problem = problem
        self._room = room
        self._unit = unit
        self._graph = new_graph(n, *np.nonzero(usable))
        self._costs = costs[usable]
        self._alive = ~flags(len(self._costs))  # The edges that have not been ruled out.
        self._entered = 0 if problem.symmetric else n  # Where the degree rows for entering a vertex begin.
        self._equations = m + n + self._entered
        visits = -2 * sparse.eye_array(n) if problem.symmetric else -sparse.vstack([sparse.eye_array(n)] * 2)
        self._equations_on_vertices = sparse.vstack([membership(problem), visits], format="csr")
        self.rows = no_rows(problem)
        self._idle_cuts = longs(0)
        self._edges = ints(0)
        self._idle_columns = longs(0)
        self.point = Point(1 / np.diff(problem.start)[problem.cluster_of], np.zeros(self._equations))
        near = cheapest_at_each_vertex(self._graph, self._costs, self._alive, _FIRST_PER_VERTEX)
        self._scales = local_scales(problem, np.append(self._costs, 0)[near], near >= 0) / unit
        self.scale = float(self._scales.mean())  # By how much the costs of near edges usually differ.
        following = ints(n, fill=-1)
        (tails, heads, _) = self._graph
        following[tour] = np.roll(tour, -1)
        self._add_edges(np.append(near, np.flatnonzero((following[tails] == heads) | (following[heads] == tails))))

    @property
    def cuts(self) -> Rows:
        return self.rows.only(np.arange(self._first_cut, self.rows.size))

    @property
    def _first_cut(self) -> int:
        return self.rows.size - len(self._idle_cuts)

    def add_cuts(self, rows: Rows) -> None:
        self.rows = joined(self.rows, rows)
        self._idle_cuts = np.append(self._idle_cuts, longs(rows.size))
        self.point = self.point._replace(duals=np.append(self.point.duals, np.zeros(rows.size)))

    def add_promising(self, prices: Prices, below: float) -> int:
        """Price in each vertex's few edges with the least reduced costs."""
        wanted = self._alive & (prices.as_given < math.ldexp(below * self._unit, prices.bits))
        wanted[self._edges] = False
        return self._add_edges(cheapest_at_each_vertex(self._graph, prices.as_given, wanted, _PRICED_PER_VERTEX))

    def _add_edges(self, edges: Ints) -> int:
        edges = np.unique(edges[edges >= 0]).astype(np.int32)
        self._set_columns(np.append(self._edges, edges), np.append(self._idle_columns, longs(len(edges))))
        self.point = self.point._replace(values=np.append(self.point.values, np.zeros(len(edges))))
        return len(edges)

    def _set_columns(self, edges: Ints, idle: Longs) -> None:
        self._edges = edges
        self._idle_columns = idle
        self.columns = subgraph(self._graph, edges)

    def program(self, weight: float, rows: Rows) -> SparseProgram:
        """It has the `rows` halved. `weight` is for the steps of the duals, against those of the values."""
        problem = self._problem
        (tails, heads, _) = self.columns
        count = len(self._edges)
        degrees = problem.m + np.append(tails, heads + self._entered)
        on_edges = ones(degrees, np.tile(np.arange(count), 2), (self._equations, count))
        entries = sparse.hstack([rows.on_vertices, rows.on_edges(self.columns)], "csr")
        entries.data = entries.data * np.repeat(rows.signs / 2, np.diff(entries.indptr))
        matrix = sparse.vstack([sparse.hstack([self._equations_on_vertices, on_edges], "csr"), entries], "csr")
        of_vertices = self._scales[problem.cluster_of]
        sizes = abs(matrix)
        of_columns = np.append(of_vertices, (of_vertices[tails] + of_vertices[heads]) / 2)
        totals = sizes.sum(axis=1)
        scales = np.divide(sizes @ of_columns, totals, out=np.full(len(totals), self.scale), where=totals > 0)
        scales[self._equations :][rows.has_parity] *= _PARITY_SCALE
        return SparseProgram(
            costs=np.append(np.zeros(problem.n), self._costs[self._edges] / self._unit),
            rows=matrix,
            needs=np.append(np.arange(self._equations) < problem.m, rows.signs * rows.needs / 2),
            equations=self._equations,
            scales=weight * scales,
        )

    def support(self, least: float) -> Support:
        """Smaller values count as 0."""
        y, x = np.split(self.point.values, [self._problem.n])
        return Support(subgraph(self._graph, self._edges[x > least]), x[x > least], np.where(y > least, y, 0))

    def prices(self, most_bits: int) -> Prices:
        _, of_degrees, of_rows = np.split(self.point.duals * self._unit, [self._problem.m, self._equations])
        full_edges = self._edges[self.point.values[self._problem.n :] > _FULL]
        duals = Duals(of_degrees, of_rows / 2, full_edges, most_bits)
        return new_prices(self._problem, Edges(self._graph, self._costs, self._alive), self.rows, duals, self._room)

    def rule_out(self, prices: Prices, cost: int) -> bool:
        """Drop the edges that are in no tour of this cost or less. Returns whether there were any."""
        before = np.count_nonzero(self._alive)
        self._alive = prices.useful_edges(self._problem, self._graph, self._alive, cost)
        self._keep_columns(self._alive[self._edges], self._idle_columns)
        return bool(np.count_nonzero(self._alive) < before)

    def forget_dead_edges(self) -> None:
        """No `State` from before this is of use after it."""
        alive = self._alive
        if 10 * alive.sum() < 9 * len(alive):
            self._graph = subgraph(self._graph, np.flatnonzero(alive))
            self._costs = self._costs[alive]
            self._edges = (np.cumsum(alive) - 1)[self._edges].astype(np.int32)
            self._alive = alive[alive]

    def drop_idle(self, prices: Prices) -> None:
        (values, duals) = self.point
        first = self._equations + self._first_cut
        idle = np.where(duals[first:] <= 0, self._idle_cuts + 1, 0)
        kept = np.append(~flags(first), idle < _IDLE_ROW_ROUNDS)
        self.rows = self.rows.only(kept[self._equations :])
        self._idle_cuts = idle[kept[first:]]
        self.point = Point(values, duals[kept])
        is_far = prices.as_given[self._edges] > math.ldexp(_FAR * self.scale * self._unit, prices.bits)
        idle = (self._idle_columns + 1) * (is_far & (values[self._problem.n :] == 0))
        self._keep_columns(idle < _IDLE_COLUMN_ROUNDS, idle)

    def _keep_columns(self, kept: Flags, idle: Longs) -> None:
        self._set_columns(self._edges[kept], idle[kept])
        self.point = self.point._replace(values=self.point.values[np.append(~flags(self._problem.n), kept)])

    def state(self) -> State:
        return State(np.packbits(self._alive), self._edges, self._idle_columns, self.cuts, self._idle_cuts, self.point)

    def restore(self, state: State, decisions: Rows) -> None:
        """The decisions that `state` knew come first."""
        self._alive = np.unpackbits(state.alive, count=len(self._costs)).astype(np.bool_)
        self._set_columns(state.edges, state.idle_columns)
        self.rows = joined(decisions, state.cuts)
        self._idle_cuts = state.idle_cuts
        duals: Floats = state.point.duals
        new = np.zeros(self._equations + self.rows.size - len(duals))
        self.point = state.point._replace(duals=np.insert(duals, len(duals) - state.cuts.size, new))
