"""A good tour of a large problem in near-linear time, before any method has set itself up.

Each round puts the stops in a better order, and then lets clusters move to where the tour passes one of their vertices.
Only the tour's stops are searched for near ones, so no list of all near vertices is needed.
"""

import math
from collections.abc import Iterator

import numpy as np

from gtsplab._core.arrays import Ints, flags
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.neighbours import has_space, nearest_among
from gtsplab._search.compiled.problem import Problem, restricted, tour_cost
from gtsplab._search.lin_kernighan.descent import descend_from, new_descent
from gtsplab._search.run import Run
from gtsplab._search.tours.construction import plain_tour, with_ends_at_depot
from gtsplab._search.tours.crowding import crowded_stops
from gtsplab._search.tours.fragments import joined_greedily
from gtsplab._solvers.auto.regions import needs_regions
from gtsplab._solvers.lns.coarse import NO_COARSE_COSTS
from gtsplab._solvers.lns.nearness import Nearness, can_scan
from gtsplab._solvers.lns.steps import MOST_REMOVED, Schedule, Stepper
from gtsplab._solvers.survey import QUICK_BREADTH, Survey

_LEAST_GAIN = 0.002  # A round that gains less than this share of the cost is the last.
_STOPS_PER_REPORT = 10_000  # A long round reports its tour on the way, so that a time limit does not waste it,
_MOST_REPORTS = 6  # but not too often, as each report is checked.

_CANDIDATES = 8  # Arcs from each stop, for Lin-Kernighan.
_NEAR_STOPS = 4  # Beside which a vertex is tried.
_HEAT = 0.15  # In typical edges.
_FIRST_STEPS = 0.5  # For each cluster. They double with each round,
_MOST_STEPS = 4  # until the lists of near stops would go stale within one.


def is_drafted(n: int, m: int) -> bool:
    """Whether to draft first. On a smaller problem, the methods are soon set up."""
    return needs_regions(m) or (not can_scan(n, m) and m > 3)


def drafts(problem: Problem, run: Run) -> Iterator[Ints]:
    """Ever better tours, from the run's initial one if it has any. The problem must have its mirror."""
    tour = _first_tour(problem, run)
    yield tour
    steps = _FIRST_STEPS
    while run.has_time():
        before = tour_cost(problem, tour)
        reorderings = _reorderings(problem, run, tour)
        for tour in reorderings:
            yield tour
        if not _has_choices(problem) or not run.has_time():
            return
        relocations = _relocations(problem, run, tour, steps)
        for tour in relocations:
            yield tour
        steps = min(2 * steps, _MOST_STEPS)
        if before - tour_cost(problem, tour) <= _LEAST_GAIN * abs(before):
            return


def _has_choices(problem: Problem) -> bool:
    """Lin-Kernighan itself chooses between a vertex and its mirror."""
    return bool(np.diff(problem.start).max() > 2)


def _first_tour(problem: Problem, run: Run) -> Ints:
    if not has_space(problem):
        return Survey(problem, run).first_tour(run.random()) if run.initial is None else run.initial
    given = plain_tour(problem) if run.initial is None else run.initial
    stops = crowded_stops(problem, given) if _has_choices(problem) else given
    joined = with_ends_at_depot(problem, joined_greedily(problem, stops, run.generator))
    return min(given, joined, key=lambda tour: tour_cost(problem, tour))


def _reorderings(problem: Problem, run: Run, tour: Ints) -> Iterator[Ints]:
    """By Lin-Kernighan, on the stops and their mirrors."""
    is_kept = flags(problem.n)
    is_kept[tour] = True
    is_kept[problem.mirror[tour]] = True
    vertices = np.flatnonzero(is_kept).astype(np.int32)
    part = problem if is_kept.all() else with_mirror(restricted(problem, vertices))
    order = np.cumsum(is_kept, dtype=np.int32)[tour] - 1
    candidates = nearest_among(part, np.arange(part.n, dtype=np.int32), _CANDIDATES)
    descent = new_descent(part, candidates, breadth=QUICK_BREADTH, chain_length=1)
    for stops in _in_parts(np.sort(order)):
        descend_from(part, descent, run.random(), order, stops)
        yield vertices[order]
        if run.stopped:
            return


def _relocations(problem: Problem, run: Run, tour: Ints, steps: float) -> Iterator[Ints]:
    """By removal and insertion, with so many steps for each cluster."""
    nearness = Nearness(nearest_among(problem, tour, _NEAR_STOPS), NO_COARSE_COSTS)
    stepper = Stepper(problem, nearness, run.random())
    heat = _HEAT * stepper.calibrate(tour)
    for centres in _in_parts(problem.cluster_of[tour]):
        if run.stopped:
            return
        schedule = Schedule(math.ceil(steps * len(centres)), heat, heat, MOST_REMOVED)
        tour = stepper.take_steps(tour.copy(), schedule, centres)
        yield tour


def _in_parts(stops: Ints) -> list[Ints]:
    return np.array_split(stops, min(_MOST_REPORTS, len(stops) // _STOPS_PER_REPORT + 1))
