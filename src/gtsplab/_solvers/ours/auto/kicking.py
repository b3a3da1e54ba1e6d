"""Annealing by chained Lin-Kernighan. Where costs are not metric, exchanging edges beats inserting vertices."""

from gtsplab._search.compiled.problem import typical_edge
from gtsplab._search.lin_kernighan.kicks import kick_and_repair
from gtsplab._solvers.ours.annealing import Annealer

_KICKS_PER_STAGE = 50  # A few milliseconds' work.


class KickAndRepair(Annealer):
    def run_stage(self, heat: float) -> int:
        temperature = heat * typical_edge(self._problem, self.tour)
        kick_and_repair(self._problem, self._descent, self._random, self.tour, _KICKS_PER_STAGE, temperature)
        self._end_stage(descends=False)
        return _KICKS_PER_STAGE
