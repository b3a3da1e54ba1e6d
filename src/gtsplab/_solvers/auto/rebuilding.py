"""Keep a stretch of a good tour, and build the rest anew by beam search.

Where costs are far from metric, a good tour has no good neighbours, and local search soon stalls.
"""

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._search.compiled.problem import tour_cost
from gtsplab._search.lin_kernighan.descent import descend
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import plain_tour
from gtsplab._solvers.auto.beam import complete, new_guide
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

_KEPT_TOURS = 8  # From which stretches are taken.
_LONGEST_STRETCH = 0.4  # As a share of the tour.
# A beam's last few steps are forced, and dear. Lin-Kernighan repairs one of its tours for each so many of its paths.
_PATHS_PER_REPAIR = 200
_ARCS = 6  # From each vertex, for that.
_BREADTH = (4, 3, 2, 2, 1, 1)


class Rebuilding:
    def __init__(self, survey: Survey, run: Run, team: Team) -> None:
        self._problem = survey.problem
        self._run = run
        self._team = team
        self._guide = new_guide(survey.problem, survey.prices, run.generator)
        self._descents = [survey.priced_descent(_ARCS, _BREADTH) for _ in range(team.size)]
        self._randoms = [run.random() for _ in range(team.size)]
        self._kept: dict[int, Ints] = {}  # By cost.

    def search(self, beams: int, width: int, deadline: float) -> Ints:
        """The best tour of so many beams, or of those that end by `deadline`."""
        run = self._run
        self._kept = {}
        for _ in range(0, beams, self._team.size):
            if (self._kept and run.elapsed() >= deadline) or not run.next_iteration():
                break
            self._round(width)
        return self._kept[min(self._kept)] if self._kept else plain_tour(self._problem)

    def _round(self, width: int) -> None:
        """One beam for each thread."""
        problem = self._problem
        prefixes = [self._prefix() for _ in range(self._team.size)]

        def work(member: int) -> list[Ints]:
            tours = complete(problem, self._guide, prefixes[member], width, wanted=2 + width // _PATHS_PER_REPAIR)
            for tour in tours:
                descend(problem, self._descents[member], self._randoms[member], tour)
            return sorted(tours, key=lambda tour: tour_cost(problem, tour))[:1]

        for tours in self._team.each(work):
            for tour in tours:
                self._run.offer(tour)
                self._kept[tour_cost(problem, tour)] = tour
        self._kept = dict(sorted(self._kept.items())[:_KEPT_TOURS])

    def _prefix(self) -> Ints:
        problem = self._problem
        generator = self._run.generator
        if not self._kept:
            likelihood = self._guide.prices.visits**2
            return generator.choice(problem.n, size=1, p=likelihood / likelihood.sum()).astype(np.int32)
        tour = list(self._kept.values())[generator.integers(len(self._kept))]
        if problem.reversible and generator.integers(2):
            tour = problem.mirror[tour[::-1]]
        return np.roll(tour, generator.integers(problem.m))[: 2 + generator.integers(int(_LONGEST_STRETCH * problem.m))]
