"""What several searches need to know about a problem. Each part is worked out once, when it is first wanted."""

from gtsplab._core.arrays import Ints
from gtsplab._core.caching import cached_property
from gtsplab._core.random import Random
from gtsplab._search.compiled.neighbours import Candidates, nearest_vertices
from gtsplab._search.compiled.problem import Problem
from gtsplab._search.lin_kernighan.descent import Descent, new_descent
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import nearest_neighbour_tour
from gtsplab._solvers.arc_prices import ArcPrices, likeliest_arcs, measure_prices
from gtsplab._solvers.lns.nearness import Nearness, can_scan, measure_nearness

_CANDIDATES = 10  # Arcs from each vertex. Unlike lists of near clusters, these suit clusters of any shape.
_LARGE_CLUSTER = 20  # With this many vertices, choosing them anew over a window of three clusters is too slow.
QUICK_BREADTH = (5, 3)  # For 3-opt moves of Lin-Kernighan.
_DEEP_BREADTH = (5, 3, 1, 1)  # For 5-opt moves, with a choice only in the first two steps.
_DEEP_CHAIN = 2  # So many of those are made in a row.


class Survey:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self.scans = can_scan(problem.n, problem.m)
        self._run = run
        self._likeliest: dict[int, Candidates] = {}  # By the number of arcs from each vertex.

    @cached_property
    def candidates(self) -> Candidates:
        return nearest_vertices(self.problem, _CANDIDATES)

    @cached_property
    def prices(self) -> ArcPrices:
        return measure_prices(self.problem)

    @cached_property
    def nearness(self) -> Nearness:
        return measure_nearness(self.problem, self._run.random())

    def first_tour(self, random: Random) -> Ints:
        near_clusters = self.problem.cluster_of[self.candidates.heads[self.problem.start[:-1]]]
        return nearest_neighbour_tour(self.problem, near_clusters, random)

    def deep_descent(self) -> Descent:
        problem = self.problem
        window = 3 if problem.n < _LARGE_CLUSTER * problem.m else 1
        return new_descent(problem, self.candidates, breadth=_DEEP_BREADTH, chain_length=_DEEP_CHAIN, window=window)

    def priced_descent(self, arcs: int, breadth: tuple[int, ...]) -> Descent:
        """For costs whose cheapest arcs often lead nowhere. Prices choose so well that moves can be narrow and deep."""
        if arcs not in self._likeliest:
            self._likeliest[arcs] = likeliest_arcs(self.problem, self.prices, arcs)
        return new_descent(self.problem, self._likeliest[arcs], breadth=breadth, chain_length=1, window=1)
