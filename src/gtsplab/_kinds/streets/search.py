"""`auto` works on the graph itself. Any other solver gets the plain problem, with a table of shortest paths."""

from fractions import Fraction
from functools import partial

import numpy as np

from gtsplab._core.forking import late_import
from gtsplab._core.limits import MAX_EXACT_COST
from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._kinds.plain.search import CompiledSearch
from gtsplab._kinds.streets.model.instance import NetworkInstance
from gtsplab._kinds.streets.model.tasks import Tasks
from gtsplab._kinds.streets.solver.record import WalkRecord
from gtsplab._solving.proof import greatest
from gtsplab._solving.search import Job
from gtsplab._solving.support import has_own_search

_FLOAT_EPSILON = Fraction(2) ** -52


def path_rounding(tasks: Tasks, cost: float) -> Fraction:
    """A factor for a bound. Shortest paths are rounded sums, so a tour's cost is not quite that of its walk."""
    is_exact = tasks.network.integral and cost < MAX_EXACT_COST
    return Fraction(1) if is_exact else 1 - tasks.roads.size * _FLOAT_EPSILON


class StreetSearch(CompiledSearch):
    def __init__(self, job: Job, instance: NetworkInstance) -> None:
        super().__init__(job, Attempt)
        self._instance = instance
        self._record = WalkRecord(job.run, job.incumbent, lambda: self.proof().optimal)

    def bound(self) -> Fraction | None:
        """On walks."""
        tasks = self._instance.tasks
        of_tours = super().bound()
        if of_tours is None or tasks.hides_some_walks:
            return self._record.bound
        return greatest(self._record.bound, of_tours * path_rounding(tasks, self._incumbent.cost))

    def _search(self) -> None:
        tries_graph = has_own_search(self._request.solver.support, self._instance, self._request.reduction)
        if self._run.stopped or (tries_graph and self._solves_on_graph()):
            return
        self._instance.task_costs.fill_table(self._run.halt)
        if not self._run.stopped:
            super()._search()

    def _solves_on_graph(self) -> bool:
        """False if the network is tiny, or if no walk was found."""
        tasks = self._instance.tasks
        run = self._run
        with late_import():
            from gtsplab._solvers.auto.solver import is_tiny, search
        if is_tiny(np.bincount(tasks.clusters)):
            return False
        with late_import():  # HiGHS is slow to import.
            from gtsplab._kinds.streets.solver.postman import solve_network

        race = partial(search, run=run, fills_time=run.time_limit is not None, **self._request.parameters.model_dump())
        solve_network(tasks, run, self._record, race)
        return self._record.tour is not None
