"""The methods that auto can race, and which of them suit an instance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._search.compiled.problem import MATRIX, Problem, tour_cost
from gtsplab._search.run import Run
from gtsplab._solvers.ours.annealing import Cooling, NearVertices, anneal
from gtsplab._solvers.ours.auto.kicking import KickAndRepair
from gtsplab._solvers.ours.auto.shape import skew
from gtsplab._solvers.ours.eax.evolution import Evolution
from gtsplab._solvers.ours.lns.annealer import HEAT, MOST_REMOVED, RemoveAndInsert
from gtsplab._solvers.ours.teamwork import Team

COMPACT = 0.62  # Up to this `scatter`, the order of the clusters all but decides their vertices.
SCATTERED = 0.85  # From this `scatter` on, it says next to nothing about them.
_NEARLY_SYMMETRIC = 0.2  # Below this `skew`, a tour for the mean of the two directions is a good start.
_LARGE_CLUSTER = 15  # Above this mean size, choosing vertices takes most of edge assembly's time.
_FEW_CLUSTERS = 120  # Up to here, a second opinion from annealing costs little.
_MANY_CLUSTERS = 300  # Above this, directed edge assembly falls behind.

# An attempt's *effort* multiplies its population or its steps. These are for an effort of 1, which is what a first
# attempt gets, and all that a run without a time limit gets.
_POPULATION = 170
_POPULATION_FOR_LARGE_CLUSTERS = 34  # Each child takes longer.
_INSERTION_STEPS = 500  # For each cluster.
_KICKS = 40  # For each cluster.
_FULLY_ANNEALED = 1000  # With more clusters than this, the steps grow only with the square root of their number.

_KICK_HEAT = Cooling(hot=3.0, cold=0.3)  # A kick is a larger step than an insertion, and needs more heat.
_MILD_HEAT = Cooling(hot=0.3, cold=0.055)  # Scattered clusters must melt. Compact ones need only cool steps,
_FEW_REMOVED = 8  # and small ones.
_ELITE = 12  # Winners of earlier populations that are kept to be crossed with each other.
_ELITE_COPIES = 4  # Of each, so that it meets several of the others.
_SHAPE_SHARE = 0.4  # Of an attempt's time, for the undirected tour.

Attempt = Callable[[float, float], Ints]  # From an effort and a deadline.


@dataclass
class Method:
    name: str
    attempt: Attempt
    greatest_effort: float  # Beyond this, more attempts are worth more than a longer one.
    cost: float = math.inf


def suitable_methods(problem: Problem, run: Run, team: Team, scatter: float) -> list[Method]:
    """Each method's greatest effort grows with the instance, and faster for the methods that converge slowly."""
    methods, m = [], problem.m
    large, directed = problem.n > _LARGE_CLUSTER * m, not problem.reversible
    population = _POPULATION_FOR_LARGE_CLUSTERS if large else _POPULATION
    nearly_symmetric = (
        directed and problem.access == MATRIX and scatter < SCATTERED and skew(problem) < _NEARLY_SYMMETRIC
    )
    if scatter < SCATTERED and not (nearly_symmetric and m > _MANY_CLUSTERS):
        attempt = _edge_assembly(problem, run, team, population)
        methods.append(Method("eax", attempt, greatest_effort=2 + m / 100))
    if nearly_symmetric and m > _FEW_CLUSTERS:
        attempt = _undirected_first(problem, run, team, population)
        methods.append(Method("undirected", attempt, greatest_effort=2 + m / 100))
    elif scatter > COMPACT or large or directed:
        near, compact = NearVertices(problem), scatter <= COMPACT
        attempt = _reinsertion(problem, run, team, near, compact)
        methods.append(Method("lns", attempt, greatest_effort=1 + m / 60 if compact else 1 + m / 10))
        if scatter >= SCATTERED and not large:
            methods.append(Method("kicks", _kicking(problem, run, team, near), greatest_effort=1 + m))
    return methods


def _annealed_clusters(problem: Problem) -> float:
    return min(problem.m, math.sqrt(_FULLY_ANNEALED * problem.m))


def _reinsertion(problem: Problem, run: Run, team: Team, near: NearVertices, compact: bool) -> Attempt:
    heat, most_removed = (_MILD_HEAT, _FEW_REMOVED) if compact else (HEAT, MOST_REMOVED)
    annealers = [RemoveAndInsert(problem, near, run.random(), most_removed) for _ in range(team.size)]

    def attempt(effort: float, deadline: float) -> Ints:
        steps = effort * _INSERTION_STEPS * _annealed_clusters(problem)
        return anneal(annealers, team, run, heat, steps=steps, deadline=deadline)

    return attempt


def _kicking(problem: Problem, run: Run, team: Team, near: NearVertices) -> Attempt:
    def attempt(effort: float, deadline: float) -> Ints:
        annealers = [KickAndRepair(problem, near, run.random()) for _ in range(team.size)]
        steps = effort * _KICKS * _annealed_clusters(problem)
        return anneal(annealers, team, run, _KICK_HEAT, steps=steps, deadline=deadline)

    return attempt


def _edge_assembly(problem: Problem, run: Run, team: Team, population: int) -> Attempt:
    evolution = Evolution(problem, run, team)
    elite = [] if run.initial is None else [run.initial]

    def attempt(effort: float, deadline: float) -> Ints:
        elite.append(evolution.evolve(evolution.local_optima(int(effort * population), deadline), deadline))
        by_cost = {tour_cost(problem, tour): tour for tour in elite}
        elite[:] = [by_cost[length] for length in sorted(by_cost)[:_ELITE]]
        # The winners of separate populations differ in few places, and each is right in some.
        return evolution.evolve(np.array(elite * _ELITE_COPIES)) if len(elite) > 1 else elite[0]

    return attempt


def _undirected_first(problem: Problem, run: Run, team: Team, population: int) -> Attempt:
    """Find the tour's shape with the mean of the two directions' costs, where stretches can be reversed."""
    mean = problem._replace(matrix=(problem.matrix + problem.matrix.T) // 2, symmetric=True, reversible=True)
    shape, near = _edge_assembly(mean, run, team, population), NearVertices(problem)
    annealers = [RemoveAndInsert(problem, near, run.random(), _FEW_REMOVED) for _ in range(team.size)]

    def attempt(effort: float, deadline: float) -> Ints:
        tour = shape(effort / 2, run.elapsed() + _SHAPE_SHARE * (deadline - run.elapsed()))
        steps, halfway = effort * _INSERTION_STEPS * problem.m / 2, (run.elapsed() + deadline) / 2
        forward = anneal(annealers, team, run, _MILD_HEAT, steps=steps, deadline=halfway, start=tour)
        backward = anneal(annealers, team, run, _MILD_HEAT, steps=steps, deadline=deadline, start=tour[::-1].copy())
        return min(forward, backward, key=run.offer)

    return attempt
