"""The methods that auto can race, and which of them are worth a try on an instance."""

import math
from functools import cached_property

import numpy as np

from gtsplab._core.arrays import Ints, ints
from gtsplab._search.compiled.problem import MATRIX, Problem, tour_cost
from gtsplab._search.run import Run
from gtsplab._solvers.annealing import Cooling, Effort, anneal
from gtsplab._solvers.auto.breeding import Breeding
from gtsplab._solvers.auto.kicking import KickAndRepair
from gtsplab._solvers.auto.race import Method
from gtsplab._solvers.auto.rebuilding import Rebuilding
from gtsplab._solvers.auto.regions import Regions, needs_regions
from gtsplab._solvers.auto.shape import scatter, skew
from gtsplab._solvers.eax.evolution import Evolution
from gtsplab._solvers.lns.annealer import HEAT, RemoveAndInsert
from gtsplab._solvers.lns.steps import MOST_REMOVED
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

_COMPACT = 0.1  # Up to this `scatter`, the order of the clusters all but decides their vertices.
_SCATTERED = 0.5  # From this `scatter` on, it may say nothing about them.
_NEARLY_SYMMETRIC = 0.2  # Below this `skew`, a tour for the mean of the two directions is a good start.
_SMALL_CLUSTER = 7  # Up to this mean size, edge assembly needs no help with compact clusters.
_FEW_CLUSTERS = 120  # Up to here, the mean of the two directions is no better a start than any other.
_MANY_CLUSTERS = 300  # Above this, directed edge assembly falls behind.
_SMALL_INSTANCE = 50  # Clusters of an instance that should be solved at once.
_SMALL_VERTICES = 160  # Vertices of such an instance.
_MOST_REBUILT = 500  # Clusters. A beam's tables grow with the square of their number.

# An attempt's *effort* multiplies its population or its steps. These are for an effort of 1, which is the most that a
# run without a time limit gets.
_POPULATION = 170
_POPULATION_FOR_LARGE_CLUSTERS = 34  # It falls to this as clusters grow, because each child takes longer.
_PAIRS_PER_TOUR = 6  # A small instance needs only one tour for each so many pairs of clusters.
_FULL_EFFORT_FROM = 80  # Clusters. With fewer, removal and insertion alone gets less.
_FOUNDERS = 20
_BREEDING_STEPS = 20  # For each founder and cluster.
_INSERTION_STEPS = 500  # For each cluster.
_KICKS = 30  # For each cluster.
_BEAMS = 10
_BEAM_WIDTH = 300
_LEAST_WIDTH = 60  # A narrower beam would be no quicker.
_FULLY_ANNEALED = 1000  # With more clusters than this, the steps grow only with the square root of their number.

_CLUSTERS_PER_FOUNDER = 16  # If time allows fewer founders than one for so many, one long annealing does better.
_KICK_HEAT = Cooling(hot=2.2, cold=0.25)  # A kick is a larger step than an insertion, and needs more heat.
_REFINING_KICK_HEAT = Cooling(hot=1.2, cold=0.25)
_MILD_HEAT = Cooling(hot=0.3, cold=0.055)  # For compact clusters. Only scattered ones must melt.
_FEW_REMOVED = 8  # Compact clusters need only small steps.
_REFINING_EFFORT = 0.2  # As a share of the latest attempt's.
_ELITE_COPIES = 4  # Of each winner, so that it meets several of the others.
_SHAPE_SHARE = 0.4  # Of an attempt's time, for the undirected tour.


def suitable_methods(problem: Problem, run: Run, team: Team, briefly: bool) -> list[Method]:
    """Leave out only those that cannot win, to save the time of trying them and of compiling them."""
    m = problem.m
    scattering = scatter(problem)
    directed = not problem.reversible
    run.statistics["scatter"] = round(scattering, 2)
    survey = Survey(problem, run)
    compact = scattering <= _COMPACT
    if needs_regions(m) and compact:
        return [Regions(problem, run, team)]
    nearly_symmetric = directed and compact and problem.access == MATRIX and skew(problem) < _NEARLY_SYMMETRIC
    methods: list[Method] = []
    if needs_regions(m):
        methods.append(Regions(problem, run, team))
    elif not (nearly_symmetric and m > _MANY_CLUSTERS):
        methods.append(_EdgeAssembly(problem, run, team))
    if nearly_symmetric and m > _FEW_CLUSTERS:
        methods.append(_UndirectedFirst(survey, run, team))
    elif directed or not compact or problem.n > _SMALL_CLUSTER * m:
        methods.append(_Reinsertion(survey, run, team, compact))
    if directed or not compact:
        methods.append(_Kicking(survey, run, team))
    has_beams = scattering >= _SCATTERED and m <= _MOST_REBUILT
    if has_beams:
        methods.append(_Beams(survey, run, team))
    is_small = m <= _SMALL_INSTANCE and problem.n <= _SMALL_VERTICES
    if briefly and is_small and (has_beams or nearly_symmetric or not directed):
        # Setting a method up would take as long as running it, and the others seldom beat these two.
        return [method for method in methods if isinstance(method, _Reinsertion | _Beams)] or methods
    return methods


def _annealed_clusters(problem: Problem) -> float:
    return min(problem.m, math.sqrt(_FULLY_ANNEALED * problem.m))


class _EdgeAssembly(Method):
    name = "eax"

    def __init__(self, problem: Problem, run: Run, team: Team) -> None:
        super().__init__(greatest_effort=2 + problem.m / 100)
        self._evolution = Evolution(problem, run, team)
        mean_size = problem.n / problem.m
        population = max(_POPULATION * min(1, _SMALL_CLUSTER / mean_size), _POPULATION_FOR_LARGE_CLUSTERS)
        self._population = min(population, problem.m**2 / _PAIRS_PER_TOUR)

    def attempt(self, effort: float, deadline: float) -> Ints:
        size = max(_ELITE_COPIES, int(effort * self._population))
        return self._evolution.evolve(self._evolution.local_optima(size, deadline), deadline)

    def refine(self, elite: list[Ints], deadline: float) -> Ints:
        """The winners of separate attempts differ in few places, and each is right in some."""
        return self._evolution.evolve(np.array(elite * _ELITE_COPIES)) if len(elite) > 1 else elite[0]


class _Reinsertion(Method):
    """Removal and insertion: in a population if there is time for one, and otherwise on one tour."""

    name = "lns"

    def __init__(self, survey: Survey, run: Run, team: Team, compact: bool) -> None:
        super().__init__(greatest_effort=2 + survey.problem.m / 25)
        self._survey = survey
        self._problem = survey.problem
        self._run = run
        self._team = team
        self._heat, self._most_removed = (_MILD_HEAT, _FEW_REMOVED) if compact else (HEAT, MOST_REMOVED)
        self.brief_effort = min(1, survey.problem.m / _FULL_EFFORT_FROM)
        self._has_bred = False  # In the latest attempt.

    @cached_property
    def _breeding(self) -> Breeding:
        return Breeding(self._survey, self._run, self._team)

    def attempt(self, effort: float, deadline: float) -> Ints:
        problem = self._problem
        size = int(effort * _FOUNDERS)
        enough = problem.m // _CLUSTERS_PER_FOUNDER
        founders = ints(0, problem.m)
        if self._survey.nearness.scans and size >= enough:
            founders = self._breeding.founders(size, deadline)
        self._has_bred = len(founders) >= max(enough, 2)
        if self._has_bred:
            return self._breeding.evolve(founders, _BREEDING_STEPS * len(founders) * problem.m, deadline)
        best_founder = min(founders, key=lambda tour: tour_cost(problem, tour), default=None)
        return self._anneal(self._heat, effort, deadline, start=best_founder)

    def refine(self, elite: list[Ints], deadline: float) -> Ints:
        if not self._has_bred:
            return self._anneal(_MILD_HEAT, self.effort_spent * _REFINING_EFFORT, deadline, start=elite[0])
        steps = min(1, self.effort_spent) * _BREEDING_STEPS * len(elite) * self._problem.m
        return self._breeding.evolve(np.array(elite), steps, deadline) if len(elite) > 1 else elite[0]

    def _anneal(self, heat: Cooling, effort: float, deadline: float, start: Ints | None) -> Ints:
        run = self._run
        team = self._team
        annealers = [RemoveAndInsert(self._survey, run.random(), self._most_removed) for _ in range(team.size)]
        steps = effort * _INSERTION_STEPS * _annealed_clusters(self._problem)
        return anneal(annealers, team, run, heat, Effort(steps, deadline), start=start)


class _Kicking(Method):
    name = "kicks"

    def __init__(self, survey: Survey, run: Run, team: Team) -> None:
        super().__init__(greatest_effort=1 + survey.problem.m / 4)
        self._survey = survey
        self._run = run
        self._team = team

    def attempt(self, effort: float, deadline: float) -> Ints:
        return self._anneal(_KICK_HEAT, effort, deadline, start=None)

    def refine(self, elite: list[Ints], deadline: float) -> Ints:
        return self._anneal(_REFINING_KICK_HEAT, self.effort_spent * _REFINING_EFFORT, deadline, start=elite[0])

    def _anneal(self, heat: Cooling, effort: float, deadline: float, start: Ints | None) -> Ints:
        annealers = [KickAndRepair(self._survey, self._run.random()) for _ in range(self._team.size)]
        steps = effort * _KICKS * _annealed_clusters(self._survey.problem)
        return anneal(annealers, self._team, self._run, heat, Effort(steps, deadline), start=start)


class _Beams(Method):
    name = "beam"

    def __init__(self, survey: Survey, run: Run, team: Team) -> None:
        super().__init__(greatest_effort=100)
        self._survey = survey
        self._run = run
        self._team = team

    @cached_property
    def _rebuilding(self) -> Rebuilding:
        return Rebuilding(self._survey, self._run, self._team)

    def attempt(self, effort: float, deadline: float) -> Ints:
        """The effort goes equally to the number of beams and to their width."""
        factor = math.sqrt(effort)
        return self._rebuilding.search(math.ceil(factor * _BEAMS), _LEAST_WIDTH + int(factor * _BEAM_WIDTH), deadline)


class _UndirectedFirst(Method):
    """Find the tour's shape with the mean of the two directions' costs, where stretches can be reversed."""

    name = "undirected"

    def __init__(self, survey: Survey, run: Run, team: Team) -> None:
        problem = survey.problem
        means = (problem.matrix + problem.matrix.T) // 2
        itself = np.arange(problem.n, dtype=np.int32)
        mean = problem._replace(matrix=means, symmetric=True, reversible=True, mirror=itself)
        self._shape = _EdgeAssembly(mean, run, team)
        self._survey = survey
        self._run = run
        self._team = team
        super().__init__(greatest_effort=self._shape.greatest_effort)

    def attempt(self, effort: float, deadline: float) -> Ints:
        run = self._run
        team = self._team
        annealers = [RemoveAndInsert(self._survey, run.random(), _FEW_REMOVED) for _ in range(team.size)]
        tour = self._shape.attempt(effort / 2, run.elapsed() + _SHAPE_SHARE * (deadline - run.elapsed()))
        steps = effort * _INSERTION_STEPS * len(tour) / 2
        halfway = (run.elapsed() + deadline) / 2
        forward = anneal(annealers, team, run, _MILD_HEAT, Effort(steps, halfway), start=tour)
        backward = anneal(annealers, team, run, _MILD_HEAT, Effort(steps, deadline), start=tour[::-1].copy())
        return min(forward, backward, key=run.offer)
