"""Reduced costs, the bound that they give, and the edges that they rule out."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Floats, Ints, Longs, ints, longs
from gtsplab._core.jit import inline, kernel
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.linear.fixed_point import exact_dot, exact_sum, fraction_bits, shifted, to_fixed
from gtsplab._solvers.exact.graph import EdgeGraph
from gtsplab._solvers.exact.rows import MOST_SETS, Rows

_STEPS = 3  # A tour through an edge is followed for so many more edges in each direction.
_CAP = 2**60  # Sums of reduced costs are capped here.
_HEADROOM = 8  # Keeps every reduced cost below that.


class Duals(NamedTuple):
    """In whole costs. The duals of the clusters are not needed: each takes the best that the others allow."""

    of_degrees: Floats
    of_rows: Floats
    full_edges: Ints  # These pay for their own negative reduced costs, as their upper bounds are what holds them.
    most_bits: int  # Finer steps would say nothing more of such duals, and make a certificate longer.


class Prices(NamedTuple):
    """Exact, in steps of 2 ** -bits of a whole cost. A tour costs at least `total` plus its reduced costs."""

    bits: int
    total: int  # Valid whatever the accuracy of the duals, and for the edges that are not priced in too.
    vertices: Longs
    edges: Longs  # After a repair of the duals. Only a full edge can then be negative, and `total` has gained that.
    as_given: Longs  # Before that repair.
    of_degrees: Longs  # The duals after it.
    of_rows: Longs  # Without the signs.
    unused: Longs  # The vertices that lack live edges.

    @property
    def bound(self) -> int:
        """Rounded up to a whole cost."""
        return math.ceil(self.total / Fraction(2) ** self.bits)

    def useful_edges(self, problem: Problem, graph: EdgeGraph, alive: Flags, cost: int) -> Flags:
        """Those of the `alive` ones that may be in a tour of this cost or less."""
        room = max(-1, math.floor(cost * Fraction(2) ** self.bits) - self.total)
        if room >= _CAP:
            return alive
        of_edges = np.clip(self.edges, 0, _CAP)
        of_vertices = np.clip(self.vertices, 0, _CAP)
        alive = alive & (of_edges <= room)
        budget = _Budget(of_edges, of_vertices, room)
        onward = _Onward(np.repeat(of_vertices, 4).reshape(-1, 2, 2), ints(problem.n, 2))
        for _ in range(min(_STEPS, (problem.m - 2) // 2)):  # The two directions must not meet.
            longer = _Onward(longs(problem.n, 2, 2, fill=_CAP), ints(problem.n, 2, fill=-1))
            _extend(problem, graph, budget, onward, longer, alive)
            onward = longer
        _extend(problem, graph, budget, onward, _Onward(onward.costs.copy(), onward.towards.copy()), alive)
        return alive


class Edges(NamedTuple):
    graph: EdgeGraph
    costs: Longs
    alive: Flags


def new_prices(problem: Problem, edges: Edges, rows: Rows, duals: Duals, greatest_cost: int) -> Prices:
    graph, costs, alive = edges
    n = problem.n
    tails = graph.tails
    heads = graph.heads + (0 if problem.symmetric else problem.n)
    sizes = np.maximum(duals.of_rows, 0)
    from_rows = (np.where(rows.has_parity, 2 * MOST_SETS + 2, 4) * sizes).sum()  # No coefficient is greater.
    bits = fraction_bits(_HEADROOM * (greatest_cost + 2 * np.abs(duals.of_degrees).max() + from_rows))
    bits = min(bits, duals.most_bits)
    of_degrees = to_fixed(duals.of_degrees, bits)
    of_rows = rows.signs * to_fixed(sizes, bits)
    as_given = shifted(costs, bits) - of_degrees[tails] - of_degrees[heads]
    rows.subtract(of_rows, graph, as_given)
    full = duals.full_edges[as_given[duals.full_edges] < 0]
    below_zero = as_given[full]
    as_given[full] = 0
    # The repair: each degree's dual moves by half the least reduced cost of its edges, so that none stays negative.
    # A vertex with no live edge cannot be used, and gets the greatest cost.
    least = longs(len(of_degrees), fill=_CAP)
    np.minimum.at(least, tails[alive], as_given[alive])
    np.minimum.at(least, heads[alive], as_given[alive])
    repair = np.where(least < _CAP, least >> 1, 0)
    of_degrees += repair
    of_edges = as_given - repair[tails] - repair[heads]
    of_edges[full] += below_zero
    visits = (2 if problem.symmetric else 1) * of_degrees.reshape(-1, n).sum(axis=0)
    is_usable = (least < _CAP).reshape(-1, n).all(axis=0)
    vertices = np.where(is_usable, visits - rows.on_vertices.T @ of_rows, _CAP)
    of_clusters = np.minimum.reduceat(vertices, problem.start[:-1])
    return Prices(
        bits=bits,
        total=exact_dot(of_rows, rows.needs) + exact_sum(of_clusters) + exact_sum(np.minimum(of_edges[full], 0)),
        vertices=vertices - of_clusters[problem.cluster_of],
        edges=of_edges,
        as_given=as_given,
        of_degrees=of_degrees,
        of_rows=np.abs(of_rows),
        unused=np.flatnonzero(~is_usable),
    )


class _Budget(NamedTuple):
    of_edges: Longs  # Reduced costs, as are the next.
    of_vertices: Longs
    room: int  # What those of a tour may add up to.


class _Onward(NamedTuple):
    """The cheapest walks of some length from each vertex, itself included, forwards (0) and backwards (1)."""

    costs: Longs  # [vertex, direction, rank]: the best, and the best that begins towards another cluster.
    towards: Ints  # [vertex, direction]: the cluster that the best goes to first.


@inline
def _beyond(onward: _Onward, vertex: int, direction: int, avoided: int) -> int:
    return int(onward.costs[vertex, direction, 1 if onward.towards[vertex, direction] == avoided else 0])


@inline
def _consider(onward: _Onward, vertex: int, direction: int, cluster: int, cost: int) -> None:
    costs = onward.costs[vertex, direction]
    if cluster == onward.towards[vertex, direction]:
        costs[0] = min(costs[0], cost)
    elif cost < costs[0]:
        costs[1] = costs[0]
        costs[0] = cost
        onward.towards[vertex, direction] = cluster
    else:
        costs[1] = min(costs[1], cost)


@kernel
def _extend(
    problem: Problem, graph: EdgeGraph, budget: _Budget, onward: _Onward, longer: _Onward, alive: Flags
) -> None:
    """Rule out the edges whose `onward` walks do not fit in `room`, and find the walks that are one edge longer."""
    of_edges, of_vertices, room = budget
    backwards = 0 if problem.symmetric else 1
    for edge in range(len(alive)):
        if alive[edge]:
            tail = graph.tails[edge]
            head = graph.heads[edge]
            ahead = of_edges[edge] + _beyond(onward, head, 0, problem.cluster_of[tail])
            behind = _beyond(onward, tail, backwards, problem.cluster_of[head])
            alive[edge] = ahead + behind <= room
            if alive[edge]:
                _consider(longer, tail, 0, problem.cluster_of[head], ahead + of_vertices[tail])
                _consider(
                    longer, head, backwards, problem.cluster_of[tail], behind + of_edges[edge] + of_vertices[head]
                )
