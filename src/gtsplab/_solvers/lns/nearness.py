"""The tables that tell a step what is near. They never change, so all threads share them."""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import ints, longs
from gtsplab._core.random import Random
from gtsplab._search.compiled.neighbours import Candidates, nearest_vertices
from gtsplab._search.compiled.problem import Problem, edge_costs, typical_of
from gtsplab._search.tours.construction import nearest_neighbour_tour
from gtsplab._solvers.lns.coarse import NO_COARSE_COSTS, CoarseCosts, coarse_costs, nearest_by_coarse_costs
from gtsplab._solvers.lns.links import PLACE_BITS

_NEAR_VERTICES = 40  # Listed for each vertex. Most of them are not in the tour, so the list must be long.
_MOST_VERTICES = 5000  # For coarse costs, which take 2 or 4 bytes for each pair.


class Nearness(NamedTuple):
    vertices: Candidates  # Near each vertex, in either direction. With coarse costs, only the heads are listed.
    coarse: CoarseCosts
    edge: float = 1.0  # With coarse costs: a typical one, of a rough tour.


def can_scan(n: int, m: int) -> bool:
    return n <= _MOST_VERTICES and m <= 2**PLACE_BITS


def measure_nearness(problem: Problem, random: Random) -> Nearness:
    if not can_scan(problem.n, problem.m):
        return Nearness(nearest_vertices(problem, _NEAR_VERTICES, either_way=True), NO_COARSE_COSTS)
    tour = nearest_neighbour_tour(problem, ints(problem.m, 0), random)
    edges = edge_costs(problem, tour)
    is_allowed = np.abs(edges) < problem.forbidden // 8  # So rough a tour may take many forbidden edges.
    edges = edges[is_allowed] if is_allowed.any() else edges
    edge = typical_of(edges)
    coarse = coarse_costs(problem, edges, edge)
    return Nearness(Candidates(nearest_by_coarse_costs(problem, coarse, _NEAR_VERTICES), longs(0, 0)), coarse, edge)
