"""Simulated annealing: what every kind of step shares, and the schedule that cools them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.random import Random
from gtsplab._search.compiled.problem import tour_cost
from gtsplab._search.lin_kernighan.descent import Descent, descend
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

_QUENCH = 0.05  # This last share of an annealing starts from the best tour.
_QUENCH_COOLER = 3  # That share runs so many times colder than the schedule's end.
_EXACT_WORK = 3e7  # The most costs that an exact cluster optimisation may look at, at the end of an annealing.


class Cooling(NamedTuple):
    """Temperatures, in typical edges, unless the annealer has another measure of heat."""

    hot: float
    cold: float


class Effort(NamedTuple):
    """An annealing ends at whichever of these comes first."""

    steps: float  # Of all threads together.
    deadline: float  # On the run's clock.


class Anneals(Protocol):
    """What `anneal` needs of each thread's search."""

    tour: Ints
    best: Ints
    best_cost: int

    def start(self, tour: Ints | None = None) -> None: ...
    def run_stage(self, heat: float) -> int: ...
    def finish(self) -> Ints: ...


class Annealer(ABC):
    """One thread's present and best tours. A subclass says what a step is."""

    def __init__(self, survey: Survey, random: Random, descent: Descent) -> None:
        self._survey = survey
        self._problem = survey.problem
        self._random = random
        self._stages = 0
        self._descent = descent

    def start(self, tour: Ints | None = None) -> None:
        self.tour = self._first_tour() if tour is None else tour.copy()
        self.best = self.tour.copy()
        self.best_cost = tour_cost(self._problem, self.tour)
        self._descend()

    @abstractmethod
    def run_stage(self, heat: float) -> int:
        """Take steps for a few milliseconds, at one temperature. Returns their number."""

    def _first_tour(self) -> Ints:
        return self._survey.first_tour(self._random)

    def _descend(self) -> None:
        descend(self._problem, self._descent, self._random, self.tour)
        self._keep_if_best(self.tour)

    def _keep_if_best(self, tour: Ints) -> None:
        if (length := tour_cost(self._problem, tour)) < self.best_cost:
            self.best = tour.copy()
            self.best_cost = length

    def finish(self) -> Ints:
        sizes = np.diff(self._problem.start).astype(float)
        if sizes.min() * (sizes**2).sum() < _EXACT_WORK:
            self.best_cost = optimise_clusters(self._problem, self._descent.to_go, self.best)
        return self.best


def anneal(
    annealers: Sequence[Anneals], team: Team, run: Run, cooling: Cooling, effort: Effort, start: Ints | None = None
) -> Ints:
    """Returns the best tour."""
    steps, deadline = effort
    began = run.elapsed()
    done = [0] * team.size
    quenched = [False] * team.size

    def next_heat(member: int) -> float | None:
        """None when the member has finished."""
        annealer = annealers[member]
        if annealer.best_cost < run.best_cost or done[member] == 0:
            run.offer(annealer.best)
        progress = max(done[member] * team.size / steps, (run.elapsed() - began) / max(deadline - began, 1e-9))
        if progress >= 1 or not run.next_iteration():
            return None
        if progress > 1 - _QUENCH and not quenched[member]:
            annealer.tour = annealer.best.copy()
            quenched[member] = True
        scheduled = cooling.hot * math.pow(cooling.cold / cooling.hot, progress)
        return cooling.cold / _QUENCH_COOLER if quenched[member] else scheduled

    def run_stage(member: int, heat: float | None) -> None:
        if heat is not None:
            done[member] += annealers[member].run_stage(heat)

    def run_freely(member: int) -> None:
        while (heat := next_heat(member)) is not None:
            run_stage(member, heat)

    team.each(lambda member: annealers[member].start(start))
    if run.time_limit is None:  # The threads keep in step, so that the seed alone decides the result.
        while any(heats := [next_heat(member) for member in range(team.size)]):
            team.each(lambda member: run_stage(member, heats[member]))
    else:
        team.each(run_freely)
    return min(team.each(lambda member: annealers[member].finish()), key=run.offer)
