"""Annealing by chained Lin-Kernighan. Where costs are not metric, exchanging edges beats inserting vertices."""

from gtsplab._core.random import Random
from gtsplab._search.compiled.problem import typical_edge
from gtsplab._search.lin_kernighan.kicks import kick_and_repair
from gtsplab._search.tours.cluster_optimisation import optimise_from
from gtsplab._solvers.annealing import Annealer
from gtsplab._solvers.survey import Survey

_BREADTH = (3, 3, 2, 2, 2, 1, 1, 1)
_KICKS_PER_STAGE = 50  # A few milliseconds' work.
_POSITION_STRIDE = 7919  # A prime, so that each stage's cluster optimisation holds another position fixed.


class KickAndRepair(Annealer):
    def __init__(self, survey: Survey, random: Random, arcs: int) -> None:
        super().__init__(survey, random, survey.priced_descent(arcs, _BREADTH))

    def run_stage(self, heat: float) -> int:
        problem = self._problem
        temperature = heat * typical_edge(self._problem, self.tour)
        kicks = min(_KICKS_PER_STAGE, problem.m // 2)
        kick_and_repair(problem, self._descent, self._random, self.tour, kicks, temperature)
        self._stages += 1
        optimise_from(problem, self._descent.to_go, self.tour, self._stages * _POSITION_STRIDE % problem.m)
        self._keep_if_best(self.tour)
        return kicks
