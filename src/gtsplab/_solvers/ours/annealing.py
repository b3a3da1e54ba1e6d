"""Simulated annealing: what every kind of step shares, and the schedule that cools them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.random import Random
from gtsplab._search.compiled.neighbours import Candidates, nearest_vertices
from gtsplab._search.compiled.problem import Problem, tour_cost
from gtsplab._search.lin_kernighan.descent import descend, new_descent
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters, optimise_from
from gtsplab._search.tours.construction import nearest_neighbour_tour
from gtsplab._solvers.ours.teamwork import Team

_NEAR_VERTICES = 32  # Listed for each vertex. Most of them are not in the tour, so the list must be long.
_NEAR_AT_START = 8  # Of those, the ones that guide a first tour.
_BREADTH = (5, 3, 1, 1)  # Lin-Kernighan makes 5-opt moves, with a choice only in the first two steps.
_LARGE_CLUSTER = 20  # With this many vertices, choosing them anew over a window of three clusters is too slow.
_POSITION_STRIDE = 7919  # A prime, so that each stage's cluster optimisation holds another position fixed.
_QUENCH = 0.05  # This last share of an annealing starts from the best tour,
_QUENCH_COOLER = 3  # and runs this many times colder than the schedule's end.
_EXACT_WORK = 3e7  # The most costs that an exact cluster optimisation may look at, at the end of an annealing.


class Cooling(NamedTuple):
    """Temperatures, in typical edges."""

    hot: float
    cold: float


class NearVertices:
    """The vertices near each vertex. Unlike lists of near clusters, these suit clusters of any shape."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.outgoing = nearest_vertices(problem, _NEAR_VERTICES)

    @cached_property
    def either_way(self) -> Candidates:
        if self._problem.symmetric:
            return self.outgoing
        return nearest_vertices(self._problem, _NEAR_VERTICES, either_way=True)


class Annealer(ABC):
    """One thread's present and best tours. A subclass says what a step is."""

    def __init__(self, problem: Problem, near: NearVertices, random: Random) -> None:
        self._problem, self._random, self._stages = problem, random, 0
        window = 3 if problem.n < _LARGE_CLUSTER * problem.m else 1
        self._descent = new_descent(problem, near.outgoing, breadth=_BREADTH, chain_length=2, window=window)
        self._near_clusters = problem.cluster_of[near.outgoing.heads[problem.start[:-1], :_NEAR_AT_START]]

    def start(self, tour: Ints | None = None) -> None:
        if tour is None:
            tour = nearest_neighbour_tour(self._problem, self._near_clusters, self._random)
        self.tour, self.best, self.best_cost = tour.copy(), tour.copy(), tour_cost(self._problem, tour)
        self._end_stage(descends=True)

    @abstractmethod
    def run_stage(self, heat: float) -> int:
        """Take steps for a few milliseconds, at one temperature. Returns their number."""

    def _end_stage(self, descends: bool) -> None:
        problem = self._problem
        self._stages += 1
        if descends:
            descend(problem, self._descent, self._random, self.tour)
        length = optimise_from(problem, self._descent.to_go, self.tour, self._stages * _POSITION_STRIDE % problem.m)
        if length < self.best_cost:
            self.best, self.best_cost = self.tour.copy(), length

    def finish(self) -> Ints:
        sizes = np.diff(self._problem.start).astype(float)
        if sizes.min() * (sizes**2).sum() < _EXACT_WORK:
            self.best_cost = optimise_clusters(self._problem, self._descent.to_go, self.best)
        return self.best


def anneal(
    annealers: Sequence[Annealer],
    team: Team,
    run: Run,
    cooling: Cooling,
    *,
    steps: float,
    deadline: float,
    start: Ints | None = None,
) -> Ints:
    """Cool over `steps` steps in all or until `deadline`, whichever comes first. Returns the best tour."""
    began = run.elapsed()

    def work(member: int) -> Ints:
        annealer, done, quenched = annealers[member], 0, False
        annealer.start(start)
        while True:
            if annealer.best_cost < run.best_cost or done == 0:
                run.offer(annealer.best)
            progress = max(done * team.size / steps, (run.elapsed() - began) / max(deadline - began, 1e-9))
            if progress >= 1 or not run.next_iteration():
                return annealer.finish()
            if progress > 1 - _QUENCH and not quenched:
                annealer.tour, quenched = annealer.best.copy(), True
            scheduled = cooling.hot * math.pow(cooling.cold / cooling.hot, progress)
            done += annealer.run_stage(cooling.cold / _QUENCH_COOLER if quenched else scheduled)

    return min(team.each(work), key=run.offer)
