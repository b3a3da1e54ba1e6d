"""How likely each cheap arc is to be in a good tour, and the reduced costs that go with that.

Each arc gets a weight that falls exponentially with its cost. The weights are then scaled, by a factor for each tail
and each head, until they form a flow: one unit leaves each cluster, and each vertex passes on what it gets. That is
Sinkhorn's method, on a smoothed assignment relaxation. The factors' logarithms are prices which every tour pays alike.
"""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Floats, Ints
from gtsplab._search.compiled.neighbours import Candidates, nearest_vertices
from gtsplab._search.compiled.problem import Problem, costs_of_edges

_ARCS = 32  # From each vertex.
_SPACED_ARCS = 8  # The unit of cost is the usual step between so many of a vertex's cheapest arcs.
_SCALINGS = 60
_DAMPING = 0.4  # Of a vertex's correction. At 0.5 it would be exact, if its neighbours stood still.
_DEAREST = 30  # In that unit. Dearer arcs all get the same weight, so that none is 0.
_TINY = 1e-12  # In place of a flow of 0.
_GREATEST_FACTOR = 1e30  # Where no such flow exists, the factors would grow without end.


class ArcPrices(NamedTuple):
    """An arc's *reduced cost* is cost / unit + tail_price + head_price. Its flow is e to the minus that."""

    unit: float
    tail_price: Floats
    head_price: Floats
    heads: Ints  # [tail, rank], the most promising first.
    reduced: Floats  # [tail, rank]
    flows: Floats  # [tail, rank]
    visits: Floats  # The flow through each vertex.


def measure_prices(problem: Problem) -> ArcPrices:
    n = problem.n
    firsts = problem.start[:-1]
    cluster_of = problem.cluster_of
    heads, costs = nearest_vertices(problem, min(_ARCS, n - np.diff(problem.start).max()))
    spaced = costs[:, :_SPACED_ARCS]
    unit = max(1.0, float(np.median(spaced[:, -1] - spaced[:, 0])) / max(1, spaced.shape[1] - 1))
    floor = np.minimum.reduceat(costs[:, 0], firsts)[cluster_of]
    weights = np.exp(-np.minimum((costs - floor[:, None]) / unit, _DEAREST))
    tail_factor = np.ones(n)
    head_factor = np.ones(n)

    heads = heads.astype(np.intp)  # numpy would convert them for each look-up.

    def leaving() -> Floats:
        return tail_factor * np.einsum("ij,ij->i", weights, head_factor.take(heads)) + _TINY

    def arriving() -> Floats:
        return head_factor * np.bincount(heads.ravel(), (weights * tail_factor[:, None]).ravel(), n) + _TINY

    for _ in range(min(_SCALINGS, problem.m)):
        tail_factor /= np.add.reduceat(leaving(), firsts)[cluster_of]
        arrived = arriving()
        totals = np.add.reduceat(arrived, firsts)[cluster_of]
        head_factor /= totals
        correction = (arrived / totals / leaving()) ** _DAMPING
        tail_factor = (tail_factor * correction).clip(1 / _GREATEST_FACTOR, _GREATEST_FACTOR)
        head_factor = (head_factor / correction).clip(1 / _GREATEST_FACTOR, _GREATEST_FACTOR)
    tail_price = -np.log(tail_factor) - floor / unit
    head_price = -np.log(head_factor)
    visits = leaving()
    reduced = costs / unit + tail_price[:, None] + head_price[heads]
    # A vertex with little flow has no good way on, so an arc into it is worse than it looks.
    order = np.argsort(reduced - np.log(visits)[heads], axis=1, kind="stable")
    heads = np.take_along_axis(heads, order, axis=1).astype(np.int32)
    reduced = np.take_along_axis(reduced, order, axis=1)
    return ArcPrices(unit, tail_price, head_price, heads, reduced, np.exp(-np.maximum(reduced, 0)), visits)


def likeliest_arcs(problem: Problem, prices: ArcPrices, count: int) -> Candidates:
    heads = prices.heads[:, :count]
    tails = np.arange(problem.n).repeat(heads.shape[1])
    costs = costs_of_edges(problem, tails, heads.ravel()).reshape(heads.shape)
    order = np.argsort(costs, axis=1, kind="stable")
    return Candidates(np.take_along_axis(heads, order, axis=1), np.take_along_axis(costs, order, axis=1))
