"""Annealing over the choice of stops. From time to time, Lin-Kernighan puts them in a better order."""

from typing import NamedTuple

import numpy as np

from gtsplab._core.arrays import Ints, ints
from gtsplab._core.jit import kernel
from gtsplab._core.random import Random
from gtsplab._core.structs import new_struct
from gtsplab._kinds.covering.solver.cover import Cover, with_ends_in_place
from gtsplab._kinds.covering.solver.steps import take_step
from gtsplab._kinds.covering.solver.stops import Stops, end_step, new_stops, write_out
from gtsplab._search.compiled.prepare import fix_ends
from gtsplab._search.compiled.problem import NO_VERTEX, Problem, halted, restricted, tour_cost
from gtsplab._search.lin_kernighan.descent import descend
from gtsplab._search.lin_kernighan.kicks import kick_and_repair
from gtsplab._search.run import Run
from gtsplab._solvers.survey import Survey
from gtsplab._solvers.thermostat import Stage, Thermostat, accepts

_STEPS_PER_STAGE = 1000  # A few milliseconds' work.
_STEPS_PER_REORDERING = 40  # For each stop.
_FEWEST_REORDERED = 8  # The steps themselves find the best order of fewer stops.


class _Tools(NamedTuple):
    cover: Cover
    near: Ints
    stops: Stops
    random: Random


@kernel
def _take_steps(problem: Problem, tools: _Tools, stage: Stage, best: Ints, last: Ints) -> int:
    """Returns the length of a new best tour, or 0."""
    cover, near, stops, random = tools
    thermostat, share, steps, behind = stage
    best_length = 0
    for _ in range(steps):
        gain = take_step(problem, cover, near, stops, random)
        keeps = accepts(thermostat, random, -gain, problem.forbidden, share)
        end_step(cover, stops, keeps)
        behind -= gain if keeps else 0
        if behind < 0:
            behind = 0
            best_length = write_out(stops, best)
        if halted(problem):
            break
    write_out(stops, last)
    return best_length


class CoverAnnealer:
    """Its heat is the share of the worse steps that it accepts."""

    def __init__(self, problem: Problem, cover: Cover, near: Ints, run: Run) -> None:
        self._problem = problem
        self._cover = cover
        self._near = near
        self._run = run
        self._random = run.random()

    def start(self, tour: Ints | None = None) -> None:
        assert tour is not None
        self.tour = tour
        self.best = tour
        self.best_cost = tour_cost(self._problem, tour)
        self._thermostat = new_struct(Thermostat)
        self._linked = ints(0)
        self._steps_to_reordering = 0

    def run_stage(self, heat: float) -> int:
        problem = self._problem
        if self._steps_to_reordering <= 0:
            self.tour = self._reordered(self.tour)
            self._keep_if_best(self.tour)
            self._steps_to_reordering = _STEPS_PER_REORDERING * len(self.tour)
        if self.tour is not self._linked:
            self._stops = new_stops(problem, self._cover, self.tour)
        behind = tour_cost(problem, self.tour) - self.best_cost
        (best, last) = ints(2, self._cover.m + 1)
        tools = _Tools(self._cover, self._near, self._stops, self._random)
        length = _take_steps(problem, tools, Stage(self._thermostat, heat, _STEPS_PER_STAGE, behind), best, last)
        if length:
            self._keep_if_best(best[:length])
        self.tour = last[: self._stops.counts.stops]
        self._linked = self.tour
        self._steps_to_reordering -= _STEPS_PER_STAGE
        return _STEPS_PER_STAGE

    def finish(self) -> Ints:
        self._keep_if_best(self._reordered(self.best))
        return self.best

    def _keep_if_best(self, tour: Ints) -> None:
        if (length := tour_cost(self._problem, tour)) < self.best_cost:
            self.best = tour
            self.best_cost = length

    def _reordered(self, tour: Ints) -> Ints:
        problem = self._problem
        cover = self._cover
        stops = np.sort(tour)
        if len(tour) < _FEWEST_REORDERED or self._run.stopped:
            return tour
        part = restricted(problem, stops)
        order = np.searchsorted(stops, tour).astype(np.int32)
        if problem.depot != NO_VERTEX:
            fix_ends(part, stops[:-1] == cover.start, stops[:-1] == cover.end, problem.forbidden // 4)
        descent = Survey(part, self._run).deep_descent()
        descend(part, descent, self._random, order)
        kick_and_repair(part, descent, self._random, order, len(order), 0.0)
        ways = (with_ends_in_place(problem, cover, way) for way in (stops[order], stops[order[::-1]]))
        return min(tour, *ways, key=lambda way: tour_cost(problem, way))
