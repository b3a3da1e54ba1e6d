"""A memetic search: graft two tours, and anneal the child around its seams.

When clusters are scattered, good tours lie in different regions, and no one annealing can get from one to another. So
the population starts in many regions. Its members are kept apart by a least number of different edges, which falls to
nothing as time runs out, while the worse ones are dropped.
"""

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.caching import cached_property
from gtsplab._search.compiled.problem import typical_edge
from gtsplab._search.lin_kernighan.descent import Descent, descend
from gtsplab._search.run import Run
from gtsplab._search.tours.population import Population, fittest, new_population
from gtsplab._solvers.annealing import Cooling
from gtsplab._solvers.auto.grafting import Brood, breed, count_differences, new_nursery
from gtsplab._solvers.founders import Founding
from gtsplab._solvers.lns.founding import InsertingFounder
from gtsplab._solvers.lns.steps import Schedule
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

_CHILD_STEPS = 3  # For each cluster at a seam.
_SCATTERED_HEAT = Cooling(hot=0.45, cold=0.07)  # For a child.
_COMPACT_HEAT = Cooling(hot=0.2, cold=0.04)
_SEAM_GAIN = 0.3  # See `Brood`. In typical edges.
_GRAFTS = 4  # For a child, from `_MANY_CLUSTERS` on.
_MOST_REMOVED = 30  # In one step.
_FOUNDING_SHARE = 0.05  # Of the time.
_MANY_CLUSTERS = 300  # With more, a child takes so long that fewer founders can be evolved.
_FEWEST = 3  # Members for each thread, at the start and at the end.
_FIRST_SEPARATION = 0.4  # As a share of the edges in which two founders differ.
_ROUND_STEPS = 1000  # For each thread: a few milliseconds.
_FEWEST_ROUNDS = 5
_STEPS_PER_DESCENT = 70  # For each cluster. Insertions seldom reverse a long stretch of a tour; Lin-Kernighan does.


class Breeding:
    """Deadlines are on the run's clock."""

    def __init__(self, survey: Survey, run: Run, team: Team, scattered: bool) -> None:
        problem = survey.problem
        self._survey = survey
        self._problem = problem
        self._run = run
        self._team = team
        self._heat = _SCATTERED_HEAT if scattered else _COMPACT_HEAT
        self._grafts = 1 + int((_GRAFTS - 1) * min(1, problem.m / _MANY_CLUSTERS))
        self._founders = [InsertingFounder(survey, run.random(), outwards=scattered) for _ in range(team.size)]
        self._founding = Founding(self._founders, team, run, run.offer)
        self._nurseries = [new_nursery(problem.m, founder.tools) for founder in self._founders]

    def founders(self, size: int, deadline: float) -> Ints:
        """Up to `size` tours: as many as can probably be evolved by `deadline`."""
        factor = min(1, (_MANY_CLUSTERS / self._problem.m) ** 2)
        enough = self._run.after(factor * _FOUNDING_SHARE, deadline)
        fewest = _FEWEST * self._team.size
        return self._founding.tours(max(int(factor * size), fewest), fewest, enough)

    def evolve(self, tours: Ints, steps: float, deadline: float) -> Ints:
        """The best tour once the children have taken so many steps, or at `deadline`."""
        problem = self._problem
        run = self._run
        began = run.elapsed()
        population = new_population(problem, tours)
        leader = tours[population.costs.argmin()]
        other = np.argsort(population.costs)[len(tours) // 2].item()
        separation = _FIRST_SEPARATION * count_differences(problem, population, other, leader, problem.m)
        fewest = min(len(tours), _FEWEST * self._team.size)
        round_steps = int(min(_ROUND_STEPS, 1 + steps / _FEWEST_ROUNDS / self._team.size))
        done = 0
        descend_at = _STEPS_PER_DESCENT * problem.m
        best = np.inf
        while True:
            leader = population.tours[population.costs.argmin()]
            if population.costs.min() < best:
                best = population.costs.min()
                run.offer(leader)
                edge = typical_edge(problem, leader)
            progress = max(done / steps, (run.elapsed() - began) / max(deadline - began, 1e-9))
            if progress >= 1 or not run.next_iteration():
                return leader.copy()
            size = round(len(tours) * (fewest / len(tours)) ** progress)
            if size < len(population.costs):
                population = fittest(population, size)
            self._round(population, round_steps, edge, int(separation * (1 - progress)))
            done += round_steps * self._team.size
            if done >= descend_at:
                self._descend(population)
                descend_at += _STEPS_PER_DESCENT * problem.m * self._team.size

    @cached_property
    def _descents(self) -> list[Descent]:
        return [self._survey.deep_descent() for _ in range(self._team.size)]

    def _descend(self, population: Population) -> None:
        """Take one random member for each thread to a local optimum."""
        problem = self._problem
        descents = self._descents
        chosen = self._run.generator.permutation(len(population.costs))

        def work(member: int) -> None:
            for index in chosen[member : member + 1]:
                tour = population.tours[index]
                population.costs[index] -= descend(problem, descents[member], self._founders[member].tools.random, tour)
                population.positions[index, problem.cluster_of[tour]] = np.arange(problem.m)

        self._team.each(work)

    def _round(self, population: Population, steps: int, edge: float, separation: int) -> None:
        """Each thread breeds from a random part of the population. `edge` is a typical one of the best tour."""
        schedule = Schedule(_CHILD_STEPS, self._heat.hot * edge, self._heat.cold * edge, _MOST_REMOVED)

        def work(member: int, part: Ints) -> None:
            brood = Brood(part, steps, self._grafts, _SEAM_GAIN * edge, schedule, separation)
            breed(self._problem, population, self._nurseries[member], brood)

        self._team.share_out(self._run.generator.permutation(len(population.costs)), fewest=2, work=work)
