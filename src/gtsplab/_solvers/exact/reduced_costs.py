"""The costs that the linear programs see: as small as they can be made without changing which tour is best."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Longs, longs
from gtsplab._core.derivation import Tolls
from gtsplab._search.compiled.problem import Problem
from gtsplab._solvers.exact.support import Link

# A cluster's own share of its edges' costs is taken out only if it dwarfs an ordinary edge by this factor.
_OUTSIZED = 1000


class ReducedCosts(NamedTuple):
    costs: Longs  # None is negative.
    usable: Flags  # If the problem is symmetric, only in the upper triangle.
    tolls: Tolls  # What has been taken out of them.
    forced: list[Link]  # The links that every tour must use.


def reduced_costs(problem: Problem) -> ReducedCosts:
    costs = problem.matrix.copy()
    forced = []
    usable = (problem.cluster_of[:, None] != problem.cluster_of) & (costs < problem.forbidden)
    if problem.depot >= 0 and (costs[:, problem.depot] < 0).any():
        # A path's one fixed end. Its bonus cancels the other end's penalty, so both can go.
        forced = [(int(problem.cluster_of[costs[:, problem.depot].argmin()]), problem.m - 1)]
        costs[:, problem.depot] = 0
        costs[problem.depot] = 0
    cheapest = int(costs.min(where=usable, initial=problem.forbidden))
    costs -= cheapest
    leaving, entering = _take_out_tolls(problem, costs, usable)
    unit = int(np.gcd.reduce(costs[usable])) or 1
    tolls = Tolls((cheapest + leaving).tolist(), entering.tolist(), unit)
    return ReducedCosts(costs // unit, np.triu(usable) if problem.symmetric else usable, tolls, forced)


def _take_out_tolls(problem: Problem, costs: Longs, usable: Flags) -> Longs:
    """Subtract any great sum that all edges out of a cluster, or into it, have in common. Returns [side, cluster]."""
    ordinary = _OUTSIZED * (1 + np.median(costs.min(axis=1, where=usable, initial=problem.forbidden)))
    tolls = longs(2, problem.m)
    for cluster, (first, last) in enumerate(pairwise(problem.start)):
        for side, (matrix, allowed) in enumerate([(costs, usable), (costs.T, usable.T)]):
            toll = int(matrix[first:last].min(where=allowed[first:last], initial=problem.forbidden))
            if ordinary < toll < problem.forbidden:
                matrix[first:last] -= toll
                tolls[side, cluster] += toll
                if problem.symmetric:
                    matrix[:, first:last] -= toll
                    tolls[1 - side, cluster] += toll
    return tolls
