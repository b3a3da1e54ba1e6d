"""Annealing by removal and insertion."""

from gtsplab._core.arrays import Ints
from gtsplab._core.random import Random
from gtsplab._solvers.annealing import Annealer, Cooling
from gtsplab._solvers.lns.founding import InsertingFounder
from gtsplab._solvers.lns.steps import Schedule, Stepper
from gtsplab._solvers.survey import Survey

HEAT = Cooling(hot=1.0, cold=0.12)  # Hot enough to melt a tour through scattered clusters.
_STAGE_STEPS = 1000  # A few milliseconds' work.
_STAGE_STEPS_PER_CLUSTER = 10  # At most, so that a short annealing still has several stages.
_STAGES_PER_DESCENT = 10  # At least, as Lin-Kernighan takes much longer than a stage.
_CLUSTERS_PER_STAGE = 100  # A descent grows with the tour, so it waits one more stage for each so many clusters.


class RemoveAndInsert(Annealer):
    def __init__(self, survey: Survey, random: Random, most_removed: int) -> None:
        super().__init__(survey, random, survey.deep_descent())
        self._stepper = Stepper(survey.problem, survey.nearness, random)
        self._most_removed = most_removed

    def _first_tour(self) -> Ints:
        if not self._survey.scans:
            return super()._first_tour()
        return next(InsertingFounder(self._survey, self._random, outwards=True)(1))[0]

    def run_stage(self, heat: float) -> int:
        temperature = heat * self._stepper.calibrate(self.tour)
        steps = min(_STAGE_STEPS, _STAGE_STEPS_PER_CLUSTER * self._problem.m)
        schedule = Schedule(steps=steps, hot=temperature, cold=temperature, most_removed=self._most_removed)
        self._keep_if_best(self._stepper.take_steps(self.tour, schedule))
        self._stages += 1
        # Insertions seldom reverse a long stretch of the tour; Lin-Kernighan does.
        if self._stages % max(_STAGES_PER_DESCENT, self._problem.m // _CLUSTERS_PER_STAGE) == 0:
            self._descend()
        return steps
