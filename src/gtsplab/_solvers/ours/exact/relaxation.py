"""The linear relaxation, over the edges that have been priced in so far.

Columns are y (a vertex is used), then one stand-in for a whole tour, then x (an edge is used). The stand-in is dearer
than the best tour and satisfies every row, so no set of edges is ever infeasible.
Rows are the clusters, the degrees (out and in, if directed), then the cuts.
"""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Flags, Floats, Longs
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.fixed_point import exact_dot, exact_sum, fraction_bits, shifted, to_fixed
from gtsplab._search.linear.program import LinearProgram, Solution
from gtsplab._solvers.ours.exact.blossoms import Blossoms
from gtsplab._solvers.ours.exact.cuts import Cuts
from gtsplab._solvers.ours.exact.rows import Rows, blossom_rows, cut_rows, link_rows
from gtsplab._solvers.ours.exact.support import Link, Support

_IDLE_ROUNDS = 3  # A cut that has had slack for so long is dropped, to keep the program small.
_FIRST_PER_VERTEX = 5  # The cheapest edges that the program starts with.
_PRICED_PER_VERTEX = 3  # The most edges added in one round.
# Just above HiGHS's own tolerance for a reduced cost.
_PRICED_BELOW = 2e-7
DEAD = 2**62  # The reduced cost of an edge that is ruled out.


class Prices(NamedTuple):
    """Reduced costs and the bound that they give, exactly, in steps of 2 ** -bits of a whole cost."""

    bits: int
    total: int  # Valid whatever the accuracy of the duals, and for the edges that are not priced in too.
    vertices: Longs
    edges: Longs  # [tail, head]; `DEAD` where there is no live edge.

    @property
    def bound(self) -> int:
        """Rounded up to a whole cost."""
        return math.ceil(self.total / Fraction(2) ** self.bits)

    def dearer_than(self, cost: int) -> tuple[Flags, Flags]:
        """The edges and the vertices that are in no tour of this cost or less."""
        room = min(DEAD - 1, max(-1, math.floor(cost * Fraction(2) ** self.bits) - self.total))
        return self.edges > room, self.vertices > room


class Relaxation:
    def __init__(self, problem: Problem, costs: Longs, live: Flags, room: int, unit: float) -> None:
        """Only `live` edges are used, which in a symmetric problem are in the upper triangle.

        No cost is negative, and only tours cheaper than `room` matter. HiGHS sees the costs divided by `unit`.
        """
        self._whole_costs, self._room, self._unit = np.where(live, costs, 0), room, unit
        stand_in_cost = room / unit + 1
        n, m = problem.n, problem.m
        self._n, self._m, self._cluster_of = n, m, problem.cluster_of
        self._costs = np.where(live, costs / unit, np.inf)
        self._problem = problem
        self._in_offset = 0 if problem.symmetric else n
        self._first_edge, self._first_cut = n + 1, m + n + self._in_offset
        self.program = LinearProgram()
        self.program.add_columns(np.append(np.zeros(n), stand_in_cost), 1)
        clusters = sparse.coo_array((np.ones(n), (problem.cluster_of, np.arange(n))))
        visits = -2 * sparse.eye_array(n) if problem.symmetric else -sparse.vstack([sparse.eye_array(n)] * 2)
        self._fixed_rows = sparse.block_array([[clusters, np.ones((m, 1))], [visits, None]], format="csr")
        self._targets = np.repeat([1.0, 0.0], [m, n + self._in_offset])
        self.program.add_rows(self._targets, self._targets, self._fixed_rows)
        self._fixed_on_vertices = self._fixed_rows[:, :n].T.astype(np.int64)
        self._tails, self._heads = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._present, self._usable = np.zeros((n, n), np.bool_), np.ones(n, np.bool_)
        self._rows = link_rows(problem, [])
        self._parted, self._allowed = np.zeros((m, m), np.bool_), self._usable.copy()
        self._joined: dict[Link, bool] = {}  # Whether each link's row is in force, in the order of those rows.

    def add_edges(self, wanted: Flags) -> int:
        tails, heads = np.nonzero(wanted & ~self._present & np.isfinite(self._costs))
        if count := len(tails):
            rows, columns = self._m + np.append(tails, heads + self._in_offset), np.tile(np.arange(count), 2)
            ends = sparse.coo_array((np.ones(2 * count), (rows, columns)), (self._first_cut, count))
            entries = sparse.vstack([ends, self._rows.on_edges(self._problem, tails, heads)])
            self.program.add_columns(self._costs[tails, heads], 1, entries)
            self._tails, self._heads = np.append(self._tails, tails), np.append(self._heads, heads)
            self._present[tails, heads] = True
        return count

    def add_cheapest_edges(self) -> None:
        self._add_least(self._costs, np.inf, _FIRST_PER_VERTEX)

    def add_promising(self, prices: Prices) -> int:
        """Price in each vertex's few edges with the most negative reduced costs."""
        below = -math.ldexp(_PRICED_BELOW * self._unit, prices.bits)
        return self._add_least(prices.edges.astype(np.float64), below, _PRICED_PER_VERTEX)

    def _add_least(self, costs: Floats, below: float, per_vertex: int) -> int:
        absent, wanted = np.where(self._present, np.inf, costs), np.zeros_like(self._present)
        if not (absent < below).any():
            return 0
        for axis in (0, 1):
            kept = min(per_vertex, self._n - 1)
            np.put_along_axis(wanted, np.argpartition(absent, kept, axis).take(range(kept), axis), True, axis)
        return self.add_edges(wanted & (absent < below))

    def stand_in(self, solution: Solution) -> float:
        return float(solution.values[self._n])

    def support(self, solution: Solution) -> Support:
        """What the solution has beside the stand-in, scaled up to a whole tour."""
        values = solution.values / (1 - self.stand_in(solution))
        x = values[self._first_edge :]
        return Support(self._tails[x > 1e-9], self._heads[x > 1e-9], x[x > 1e-9], values[: self._n])

    def drop_idle_cuts(self, solution: Solution) -> None:
        slack = solution.activities[self._first_cut :] < self._rows.bounds - 1e-6
        idle = np.where(slack, self._rows.idle + 1, np.minimum(self._rows.idle, 0))
        self._rows = self._rows._replace(idle=idle)
        if (unwanted := idle >= _IDLE_ROUNDS).any():
            self.program.delete_rows(self._first_cut, unwanted)
            self._rows = self._rows.only(~unwanted)

    def add_cuts(self, cuts: Cuts) -> None:
        self._add_rows(cut_rows(self._problem, cuts, self._tails, self._heads))

    def add_blossoms(self, blossoms: Blossoms) -> None:
        self._add_rows(blossom_rows(blossoms))

    def _add_rows(self, rows: Rows) -> None:
        if len(rows.bounds):
            others = sparse.csr_array(np.column_stack([rows.on_vertices, rows.bounds]))
            entries = sparse.hstack([others, rows.on_edges(self._problem, self._tails, self._heads)])
            self.program.add_rows(-np.inf, rows.bounds, entries)
            self._rows = self._rows.plus(rows)

    def restrict(self, joined: Collection[Link], parted: Collection[Link], shunned: Flags) -> None:
        """Allow only the tours that use every joined link, no parted link and no shunned vertex."""
        for link in joined:
            if link not in self._joined:
                self._add_rows(link_rows(self._problem, [link]))
                self._joined[link] = True
        for link, row in zip(self._joined, np.flatnonzero(np.isinf(self._rows.idle)).tolist(), strict=True):
            if self._joined[link] != (link in joined):
                self._joined[link] = link in joined
                self.program.set_row_bounds(self._first_cut + row, -np.inf, -1 if link in joined else np.inf)
        self._parted[:] = False
        for one_end, other_end in parted:
            self._parted[one_end, other_end] = self._parted[other_end, one_end] = True
        self._allowed = self._usable & ~shunned
        live = np.isfinite(self._costs[self._tails, self._heads])
        live &= ~self._parted[self._cluster_of[self._tails], self._cluster_of[self._heads]]
        live &= self._allowed[self._tails] & self._allowed[self._heads]
        upper = np.concatenate([self._allowed, [1.0], live])
        self.program.set_bounds(np.zeros(len(upper)), upper)

    def prices(self, solution: Solution) -> Prices:
        """Reduced costs, and the Lagrangian bound that they give. Real tours have no stand-in, so it is left out."""
        n, m, rows = self._n, self._m, self._rows
        fixed_duals = solution.duals[: self._first_cut] * self._unit
        cut_duals = np.minimum(solution.duals[self._first_cut :], 0) * self._unit
        cut_duals[np.isinf(rows.idle)] *= np.array(list(self._joined.values()))
        active = np.flatnonzero(cut_duals)
        # A cut adds at most six times its dual to a sum below, and the three fixed rows four times theirs.
        bits = fraction_bits(self._room + 4 * np.abs(fixed_duals).max() - 6 * cut_duals.sum())
        fixed = to_fixed(fixed_duals, bits)
        halves = to_fixed(cut_duals[active], bits - 1)  # Some coefficients are halves.
        on_cuts = 2 * halves
        within, across = (halves * np.rint(2 * part[active]).astype(np.int64) for part in (rows.within, rows.across))
        inside = sparse.csr_array(rows.inside[active], dtype=np.int64)
        # An edge has one end in a set [tail] + [head] - 2 [tail] [head] times.
        for_one_end, for_both = inside.T @ across, within - 2 * across
        edges = shifted(self._whole_costs, bits) - inside.T @ (for_both[:, None] * rows.inside[active])
        edges -= (fixed[m : m + n] + for_one_end)[:, None]
        edges -= fixed[m + self._in_offset :] + for_one_end
        links = (rows.on_links[active].astype(np.int64).T @ on_cuts).reshape(m, m)
        edges -= (links + links.T)[self._cluster_of][:, self._cluster_of]
        edges[np.isinf(self._costs) | self._parted[self._cluster_of][:, self._cluster_of]] = DEAD
        edges[~self._allowed], edges[:, ~self._allowed] = DEAD, DEAD
        vertices = -(self._fixed_on_vertices @ fixed) - on_cuts @ rows.on_vertices[active].astype(np.int64)
        total = exact_sum(fixed[:m]) + exact_dot(on_cuts, rows.bounds[active].astype(np.int64))
        total += exact_sum(edges[edges < 0]) + exact_sum(vertices[self._allowed & (vertices < 0)])
        return Prices(bits, total, vertices, edges)

    def discard(self, edges: Flags, vertices: Flags) -> None:
        """Rule out edges and vertices for good, from the next `restrict` on."""
        self._usable &= ~vertices
        self._costs[edges | vertices | vertices[:, None]] = np.inf
        gone = self.program.delete_columns(self._first_edge, np.isinf(self._costs[self._tails, self._heads]))
        self._tails, self._heads = self._tails[~gone], self._heads[~gone]
