"""Simulated annealing: what its walks share, and the schedule that drives them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gtsplab._core.jit import Ints
from gtsplab._search.cluster_optimisation import optimise_clusters, optimise_from
from gtsplab._search.construction import nearest_neighbour_tour
from gtsplab._search.kicks import kick_and_repair
from gtsplab._search.lin_kernighan import descend, new_descent
from gtsplab._search.neighbours import Candidates, nearest_vertices
from gtsplab._search.problem import Problem, tour_cost, typical_edge
from gtsplab._search.random import Random
from gtsplab._search.run import Run
from gtsplab._search.teamwork import Team

_KICKS_PER_STAGE = 50
# The last share of an annealing runs cold, from the best tour.
_QUENCH = 0.05
# The most costs that an exact cluster optimisation may look at, at the end of an annealing.
_EXACT_WORK = 3e7


class Cooling(NamedTuple):
    """Temperatures, in typical edges."""

    hot: float
    cold: float


class Neighbourhood:
    """The vertices near each vertex. Unlike lists of near clusters, these suit clusters of any shape."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.outgoing = nearest_vertices(problem, 32)

    @cached_property
    def either_way(self) -> Candidates:
        return self.outgoing if self._problem.symmetric else nearest_vertices(self._problem, 32, either_way=True)


class Walk(ABC):
    """One thread's present and best tours."""

    def __init__(self, problem: Problem, lists: Neighbourhood, random: Random) -> None:
        self._problem, self._random, self._stages = problem, random, 0
        self._descent = new_descent(problem, lists.outgoing, (5, 3, 1, 1), 2, 3 if problem.n < 20 * problem.m else 1)
        self._near = problem.cluster_of[lists.outgoing.heads[problem.start[:-1], :8]]

    def start(self, tour: Ints | None = None) -> None:
        self.tour = nearest_neighbour_tour(self._problem, self._near, self._random) if tour is None else tour.copy()
        self.best, self.best_cost = self.tour.copy(), tour_cost(self._problem, self.tour)
        self._settle(descends=True)

    @abstractmethod
    def advance(self, heat: float) -> int:
        """Walk for a few milliseconds. Returns the number of steps."""

    def _settle(self, descends: bool) -> None:
        problem, self._stages = self._problem, self._stages + 1
        if descends:
            descend(problem, self._descent, self._random, self.tour)
        length = optimise_from(problem, self._descent.to_go, self.tour, self._stages * 7919 % problem.m)
        if length < self.best_cost:
            self.best, self.best_cost = self.tour.copy(), length

    def finish(self) -> Ints:
        sizes = np.diff(self._problem.start).astype(float)
        if sizes.min() * (sizes**2).sum() < _EXACT_WORK:
            self.best_cost = optimise_clusters(self._problem, self._descent.to_go, self.best)
        return self.best


class KickAndRepair(Walk):
    """Chained Lin-Kernighan. Where costs are not metric, exchanging edges beats inserting vertices."""

    def advance(self, heat: float) -> int:
        temperature = heat * typical_edge(self._problem, self.tour)
        kick_and_repair(self._problem, self._descent, self._random, self.tour, _KICKS_PER_STAGE, temperature)
        self._settle(descends=False)
        return _KICKS_PER_STAGE


def anneal(
    walks: Sequence[Walk],
    team: Team,
    run: Run,
    cooling: Cooling,
    steps: float,
    deadline: float,
    start: Ints | None = None,
) -> Ints:
    """Cool over `steps` steps in all or until `deadline`, whichever comes first. Returns the best tour."""
    began = run.elapsed()

    def work(member: int) -> Ints:
        walk, done, quenched = walks[member], 0, False
        walk.start(start)
        while True:
            if walk.best_cost < run.best_cost or done == 0:
                run.offer(walk.best)
            progress = max(done * team.size / steps, (run.elapsed() - began) / max(deadline - began, 1e-9))
            if progress >= 1 or not run.next_iteration():
                return walk.finish()
            if progress > 1 - _QUENCH and not quenched:
                walk.tour, quenched = walk.best.copy(), True
            heat = cooling.cold / 3 if quenched else cooling.hot * math.pow(cooling.cold / cooling.hot, progress)
            done += walk.advance(heat)

    return min(team.each(work), key=run.offer)
