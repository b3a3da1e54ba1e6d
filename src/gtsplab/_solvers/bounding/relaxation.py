"""The linear relaxation of `exact`, solved approximately over a few of its edges and cuts.

Columns are y (a vertex is used), then x (an edge is used). The rows are, in this order:

    clusters    y(cluster) = 1
    ends        x(edges at an end) = 2 y if costs are symmetric, and else = y (see pricing.py)
    fans        y(vertex) - x(its edges to one cluster) >= 0
    sets        x(border) - 2 y(home cluster in the set) >= 0 (see subtours.py)

Any duals give a bound. It is worked out in whole numbers and over all edges, so it holds however rough they are.
"""

import numpy as np
from scipy import sparse

from gtsplab._core.arrays import Floats, Longs, longs
from gtsplab._model.costs import Indices
from gtsplab._search.compiled.lists import new_lists
from gtsplab._search.compiled.neighbours import Candidates, nearest_vertices
from gtsplab._search.compiled.problem import Problem, costs_of_edges, halted
from gtsplab._search.linear.descent import Point, SparseProgram, descend, next_weight
from gtsplab._search.linear.fixed_point import exact_sum, fraction_bits, to_fixed
from gtsplab._search.linear.matrices import membership, ones
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import plain_tour
from gtsplab._solvers.bounding.best_round import Round
from gtsplab._solvers.bounding.pricing import Prices, most_negative, new_sweep
from gtsplab._solvers.bounding.scales import local_scales
from gtsplab._solvers.bounding.subtours import LEAST_FLOW, violated_subtours

_FIRST_EDGES = 6  # From each vertex.
_FIRST_WEIGHT = 3.0  # The duals' steps against those of the values, in the costs of near edges.
_BALANCE = 0.3  # Below 1, as duals that move less give a better bound.
_FAN_VIOLATION = 0.01
_IDLE_ROUNDS = 3  # A cut with no dual, or an edge that is far from being used, is dropped after so many.
_FAR_SHARE = 0.2  # Of its cost. A long edge is far from being used only if its reduced cost is more.
_LARGE_CLUSTER = 15  # Vertices, on average.
_NEWEST_SHARE = 0.5  # In a mean over rounds.
_TRICKLE = 1.05 * LEAST_FLOW
_SHARP_EVERY = 4  # Rounds. The trickle hides slight violations, so one in so many goes without.
_FINEST_BITS = 20  # Of the duals, below a whole cost.

# An edge's code is n tail + head, a fan's is m vertex + cluster, and a set's is a hash. `idle` counts rounds.
_EDGE = np.dtype([("code", np.int64), ("cost", float), ("value", float), ("mean", float), ("idle", np.int64)])
_CUT = np.dtype([("code", np.int64), ("home", np.int64), ("dual", float), ("idle", np.int64)])


class SparseRelaxation:
    """Its costs are the problem's less a first potential of each end, so that floats hold what matters of them."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._sweep = new_sweep(problem)
        n = problem.n
        m = problem.m
        self._entered, self._degree = (0, 2) if problem.symmetric else (n, 1)  # The first end for entering a vertex.
        near = nearest_vertices(problem, min(_FIRST_EDGES, n))
        allowed = near.costs < problem.forbidden // 2
        cheapest = np.where(allowed[:, 0], near.costs[:, 0], 0)
        self._first_potentials = np.append(cheapest // self._degree, longs(self._entered))
        self.scales = local_scales(problem, near.costs, allowed)
        self._y = 1 / np.diff(problem.start)[problem.cluster_of]
        self._duals = np.zeros(m + n + self._entered)
        self._edges = np.zeros(0, _EDGE)
        self._fans = np.zeros(0, _CUT)
        self._cuts = np.zeros(0, _CUT)
        self._inside = sparse.csr_array((0, n), dtype=np.int8)
        self._weight = _FIRST_WEIGHT
        self._mean_y = self._y.copy()
        self._blurrings = 0
        self._hashes = run.generator.integers(2**40, size=n)
        tour = plain_tour(problem)
        self._add_edges(np.append(np.nonzero(allowed)[0], tour), np.append(near.heads[allowed], np.roll(tour, -1)))
        visit = self._degree * self._first_potentials.reshape(-1, n).sum(axis=0)
        self._vertex_costs = (visit - np.minimum.reduceat(visit, problem.start[:-1])[problem.cluster_of]).astype(float)

    def tighten(self, steps: int) -> Round | None:
        """One round of steps, and of new edges and cuts. It gives None if halted or the duals run away."""
        self._descend(steps)
        if halted(self._problem):
            return None
        prices, homes, vertex_costs = self._prices()
        if prices.bits < 0:
            return None
        least = most_negative(self._problem, self._sweep, prices)
        if halted(self._problem):
            return None
        bound = self._bound(prices, vertex_costs, least)
        self._renew_cuts()
        ends = np.nonzero(least.costs < 0)[0]
        others = least.heads[least.costs < 0]
        self._edges = self._edges[self._edges["idle"] < _IDLE_ROUNDS]
        self._add_edges(np.minimum(ends, others), np.maximum(ends, others) - self._entered)
        return Round(bound, prices, homes, least)

    def _add_edges(self, tails: Indices, heads: Indices) -> None:
        problem = self._problem
        if problem.symmetric:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        codes = np.setdiff1d(tails.astype(np.int64) * problem.n + heads, self._edges["code"])
        new = np.zeros(len(codes), _EDGE)
        (tails, heads) = np.divmod(codes, problem.n)
        costs = costs_of_edges(problem, tails, heads)
        new["code"] = codes
        new["cost"] = costs - self._first_potentials[tails] - self._first_potentials[heads + self._entered]
        self._edges = np.append(self._edges, new[costs < problem.forbidden // 2])

    def _edge_vertices(self) -> Indices:
        return np.column_stack(np.divmod(self._edges["code"], self._problem.n))

    def _fan_codes(self) -> Longs:
        """For each edge, those of its two fans."""
        vertices = self._edge_vertices()
        return vertices * self._problem.m + self._problem.cluster_of[vertices[:, ::-1]]

    def _home_vertices(self) -> sparse.csr_array:
        """[cut, vertex]"""
        inside = self._inside.tocoo()
        at_home = self._problem.cluster_of[inside.col] == self._cuts["home"][inside.row]
        return ones(inside.row[at_home], inside.col[at_home], inside.shape)

    def _rows(self) -> sparse.csr_array:
        problem = self._problem
        fans = self._fans
        n = problem.n
        m = problem.m
        count = len(self._edges)
        ends = len(self._first_potentials)
        vertices = self._edge_vertices()
        twice = np.repeat(np.arange(count), 2)
        fan_codes = self._fan_codes().ravel()
        in_fan = np.isin(fan_codes, fans["code"])
        signed = sparse.csr_array((np.tile(np.array([1, -1], np.int8), count), (vertices.ravel(), twice)), (n, count))
        borders = abs(self._inside @ signed)
        return sparse.block_array(
            [
                [membership(problem), None],
                [
                    -self._degree * ones(np.arange(ends), np.arange(ends) % n, (ends, n)),
                    ones(np.add(vertices, [0, self._entered]).ravel(), twice, (ends, count)),
                ],
                [
                    ones(np.arange(len(fans)), fans["code"] // m, (len(fans), n)),
                    -ones(np.searchsorted(fans["code"], fan_codes[in_fan]), twice[in_fan], (len(fans), count)),
                ],
                [-2 * self._home_vertices(), borders],
            ],
            format="csr",
        )

    def _descend(self, steps: int) -> None:
        problem = self._problem
        edges = self._edges
        fans = self._fans
        cuts = self._cuts
        rows = self._rows()
        n = problem.n
        m = problem.m
        ends = len(self._first_potentials)
        edge_scales = self.scales[problem.cluster_of[self._edge_vertices()]].mean(axis=1)
        clusters: list[Indices] = [
            np.arange(m),
            problem.cluster_of[np.arange(ends) % n],
            fans["code"] % m,
            cuts["home"],
        ]
        scales = self._weight * self.scales[np.concatenate(clusters)]
        costs = np.append(self._vertex_costs, edges["cost"])
        needs = (np.arange(len(scales)) < m).astype(np.float64)
        start = Point(np.append(self._y, edges["value"]), np.concatenate([self._duals, fans["dual"], cuts["dual"]]))
        program = SparseProgram(costs, rows, needs, m + ends, scales)
        (values, duals), imbalance = descend(program, start, steps, problem.halt)
        self._weight = next_weight(self._weight, _BALANCE * imbalance)
        self._y, edges["value"] = np.split(values, [n])
        self._duals, fans["dual"], cuts["dual"] = np.split(duals, [m + ends, m + ends + len(fans)])
        far_from_use = ((costs - rows.T @ duals)[n:] > np.maximum(edge_scales, _FAR_SHARE * edges["cost"])) & (
            edges["value"] == 0
        )
        for items, is_idle in ((edges, far_from_use), (fans, fans["dual"] == 0), (cuts, cuts["dual"] == 0)):
            items["idle"] = np.where(is_idle, items["idle"] + 1, 0)

    def _renew_cuts(self) -> None:
        problem = self._problem
        x = self._edges["value"]
        codes, of_entry = np.unique(self._fan_codes().ravel(), return_inverse=True)
        violated = np.bincount(of_entry, np.repeat(x, 2)) > self._y[codes // problem.m] + _FAN_VIOLATION
        kept = self._fans[self._fans["idle"] < _IDLE_ROUNDS]
        self._fans = np.sort(np.append(kept, _new_cuts(np.setdiff1d(codes[violated], kept["code"]), 0)), order="code")
        is_kept = self._cuts["idle"] < _IDLE_ROUNDS
        self._cuts = self._cuts[is_kept]
        self._inside = self._inside[is_kept]
        x, y = self._blurred() if problem.n > _LARGE_CLUSTER * problem.m else (x, self._y)
        inside, homes = violated_subtours(problem, self._edge_vertices(), x, y, self._run.generator)
        new = _new_cuts(inside @ self._hashes + homes, homes)
        is_new = ~np.isin(new["code"], self._cuts["code"])
        self._cuts = np.append(self._cuts, new[is_new])
        self._inside = sparse.vstack([self._inside, inside[is_new]], "csr")

    def _blurred(self) -> tuple[Floats, Floats]:
        """The x and y in which to look for sets, where a solution would dodge a cut by the next vertex of a cluster.

        They are means over the last rounds. Mostly every edge is also used a little, which favours short borders.
        """
        self._edges["mean"] += _NEWEST_SHARE * (self._edges["value"] - self._edges["mean"])
        self._mean_y += _NEWEST_SHARE * (self._y - self._mean_y)
        self._blurrings += 1
        return self._edges["mean"] + (_TRICKLE if self._blurrings % _SHARP_EVERY else 0), self._mean_y

    def _prices(self) -> tuple[Prices, Indices, Longs]:
        """The duals in whole numbers, their sets' homes, and the reduced cost of each y but for its cluster's dual."""
        n = self._problem.n
        m = self._problem.m
        fans = self._fans
        cuts = self._cuts
        of_ends = self._duals[m:]
        greatest = np.abs(self._first_potentials).max() + np.abs(of_ends).max() + (self._inside.T @ cuts["dual"]).max()
        bits = min(_FINEST_BITS, fraction_bits(64 * (greatest + np.bincount(fans["code"] // m, fans["dual"], 1).max())))
        of_ends = to_fixed(of_ends, bits) + (self._first_potentials << max(bits, 0))
        of_fans = to_fixed(fans["dual"], bits)
        of_sets = to_fixed(cuts["dual"], bits)
        vertex_costs = self._degree * of_ends.reshape(-1, n).sum(axis=0) + 2 * (self._home_vertices().T @ of_sets)
        np.subtract.at(vertex_costs, fans["code"] // m, of_fans)
        holding = self._inside[of_sets > 0].tocoo()
        prices = Prices(
            bits=bits,
            potentials=(of_ends.reshape(-1, n) + self._inside.T @ of_sets).ravel(),
            sets=new_lists(holding.col, holding.row, n),
            of_sets=of_sets[of_sets > 0],
            fans=new_lists(*np.divmod(fans["code"], m), n),
            of_fans=of_fans,
        )
        return prices, cuts["home"][of_sets > 0], vertex_costs

    def _bound(self, prices: Prices, vertex_costs: Longs, least: Candidates) -> int:
        """Each cluster pays for one vertex, and for half of each of its two edges."""
        two_edges = least.costs[:, : self._degree].sum(axis=1).reshape(-1, self._problem.n).sum(axis=0)
        doubled = exact_sum(np.minimum.reduceat(2 * vertex_costs + two_edges, self._problem.start[:-1]))
        return -(-doubled >> (prices.bits + 1))


def _new_cuts(codes: Longs, homes: Indices | int) -> np.ndarray:
    cuts = np.zeros(len(codes), _CUT)
    cuts["code"] = codes
    cuts["home"] = homes
    return cuts
