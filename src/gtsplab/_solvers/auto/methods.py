"""The methods that auto can race."""

import math

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.caching import cached_property
from gtsplab._core.limits import require_memory
from gtsplab._search.compiled.problem import with_matrix
from gtsplab._search.run import Run
from gtsplab._solvers.annealing import Cooling, Effort, anneal
from gtsplab._solvers.auto.breeding import Breeding
from gtsplab._solvers.auto.kicking import KickAndRepair
from gtsplab._solvers.auto.race import Method
from gtsplab._solvers.auto.rebuilding import Rebuilding
from gtsplab._solvers.eax.evolution import FEWEST_TOURS, Evolution
from gtsplab._solvers.lns.annealer import HEAT, RemoveAndInsert
from gtsplab._solvers.lns.steps import MOST_REMOVED
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.teamwork import Team

# What an effort of 1 buys.
_POPULATION = 130
_FOUNDERS = 80
_INSERTION_STEPS = 300  # For each cluster.
_KICKS = 30  # For each cluster.
_BEAMS = 12
_BEAM_WIDTH = 500

_CHILDREN = 10
_PATHS_A_SECOND = 1e7  # That a beam extends by one cluster, roughly.
_LEAST_WIDTH = 50  # A narrower beam would be no quicker.
_KICK_HEAT = Cooling(hot=1.1, cold=0.25)  # A kick is a larger step than an insertion, and needs more heat.
_KICK_ARCS = 3  # From each vertex, for the repair of a kick.
_DISORDERED_KICK_ARCS = 10
_BEAMS_SHARE = 0.15  # Of the first attempt by kicks.
_SHAPE_SHARE = 0.4  # Of an attempt, for the undirected tour.
_FEW_REMOVED = 8  # Compact clusters need only small steps.
_MILD_HEAT = Cooling(hot=0.3, cold=0.055)  # For a tour that is to keep its shape.


class Searching(Method):
    """A method sets itself up at its first attempt, which may never come."""

    def __init__(self, survey: Survey, run: Run, team: Team) -> None:
        self._survey = survey
        self._problem = survey.problem
        self._run = run
        self._team = team

    def _reinsert(self, heat: Cooling, most_removed: int, effort: float, deadline: float, start: Ints | None) -> Ints:
        annealers = [RemoveAndInsert(self._survey, self._run.random(), most_removed) for _ in range(self._team.size)]
        steps = effort * _INSERTION_STEPS * self._problem.m * MOST_REMOVED / most_removed
        return anneal(annealers, self._team, self._run, heat, Effort(steps, deadline), start)


class EdgeAssembly(Searching):
    name = "eax"
    refines = True

    @cached_property
    def _evolution(self) -> Evolution:
        return Evolution(self._problem, self._run, self._team, _CHILDREN, survey=self._survey)

    def attempt(self, effort: float, deadline: float) -> Ints:
        size = max(FEWEST_TOURS, int(effort * _POPULATION))
        return self._evolution.evolve(self._evolution.local_optima(size, deadline), deadline)

    def refine(self, elite: list[Ints], effort: float, deadline: float) -> Ints:
        """The winners of separate attempts differ in few places, and each is right in some."""
        return self._evolution.evolve(np.array(elite), deadline)


class Reinsertion(Searching):
    """Removal and insertion: in a population, or on the best tour if the problem is too large to be scanned."""

    name = "lns"

    def __init__(self, survey: Survey, run: Run, team: Team, scattered: bool) -> None:
        super().__init__(survey, run, team)
        self._scattered = scattered
        self.refines = survey.scans

    @cached_property
    def _breeding(self) -> Breeding:
        return Breeding(self._survey, self._run, self._team, self._scattered)

    def set_up(self) -> None:
        _ = self._survey.nearness

    def attempt(self, effort: float, deadline: float) -> Ints:
        if self._survey.scans:
            return self._breed(self._breeding.founders(int(effort * _FOUNDERS), deadline), effort, deadline)
        heat, most_removed = (HEAT, MOST_REMOVED) if self._scattered else (_MILD_HEAT, _FEW_REMOVED)
        return self._reinsert(heat, most_removed, effort, deadline, self._run.best_tour)

    def refine(self, elite: list[Ints], effort: float, deadline: float) -> Ints:
        return self._breed(np.array(elite), effort, deadline)

    def _breed(self, tours: Ints, effort: float, deadline: float) -> Ints:
        return self._breeding.evolve(tours, effort * _INSERTION_STEPS * self._problem.m, deadline)


class Kicking(Searching):
    """Each attempt goes on from the last. The first begins with the tour of some `beams`, if there are any."""

    name = "kicks"

    def __init__(self, survey: Survey, run: Run, team: Team, disordered: bool, beams: Method | None) -> None:
        super().__init__(survey, run, team)
        self._arcs = _DISORDERED_KICK_ARCS if disordered else _KICK_ARCS
        self._beams = beams
        self._tour = run.initial

    def set_up(self) -> None:
        _ = self._survey.prices
        if self._beams:
            self._beams.set_up()

    def attempt(self, effort: float, deadline: float) -> Ints:
        run = self._run
        if self._beams:
            built = self._beams.attempt(_BEAMS_SHARE * min(effort, 1), run.after(_BEAMS_SHARE, deadline))
            self._tour = built if self._tour is None else min(built, self._tour, key=run.offer)
            self._beams = None
        annealers = [KickAndRepair(self._survey, run.random(), self._arcs) for _ in range(self._team.size)]
        steps = effort * _KICKS * self._problem.m
        self._tour = anneal(annealers, self._team, run, _KICK_HEAT, Effort(steps, deadline), self._tour)
        return self._tour


class Beams(Searching):
    name = "beam"

    @cached_property
    def _rebuilding(self) -> Rebuilding:
        return Rebuilding(self._survey, self._run, self._team)

    def set_up(self) -> None:
        _ = self._rebuilding

    def attempt(self, effort: float, deadline: float) -> Ints:
        """The effort goes equally to the number of beams and to their width."""
        factor = math.sqrt(effort)
        rebuilding = self._rebuilding
        # A beam that is halted gives nothing, so several must fit into the time.
        affordable = _PATHS_A_SECOND * (deadline - self._run.elapsed()) / _BEAMS / self._problem.m
        width = min(factor * _BEAM_WIDTH, max(affordable, _LEAST_WIDTH))
        return rebuilding.search(math.ceil(factor * _BEAMS), math.ceil(width), deadline)


class UndirectedFirst(Searching):
    """Find the tour's shape with the mean of the two directions' costs, where stretches can be reversed."""

    name = "undirected"

    @cached_property
    def _shaping(self) -> EdgeAssembly:
        require_memory(24 * self._problem.n**2, "the method undirected")
        problem = with_matrix(self._problem)
        means = (problem.matrix + problem.matrix.T) // 2
        itself = np.arange(problem.n, dtype=np.int32)
        mean = problem._replace(matrix=means, symmetric=True, reversible=True, mirror=itself)
        return EdgeAssembly(Survey(mean, self._run), self._run, self._team)

    def attempt(self, effort: float, deadline: float) -> Ints:
        tour = self._shaping.attempt(_SHAPE_SHARE * effort, self._run.after(_SHAPE_SHARE, deadline))
        each_way = (1 - _SHAPE_SHARE) * effort / 2
        forward = self._reinsert(_MILD_HEAT, _FEW_REMOVED, each_way, self._run.after(0.5, deadline), tour)
        backward = self._reinsert(_MILD_HEAT, _FEW_REMOVED, each_way, deadline, tour[::-1].copy())
        return min(forward, backward, key=self._run.offer)
