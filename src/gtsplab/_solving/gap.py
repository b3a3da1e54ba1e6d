"""Search until the tour is proved to be within a gap of the optimum."""

from concurrent.futures import Future, wait
from fractions import Fraction

from gtsplab._search.run import Run
from gtsplab._solving.bounding import Bounding
from gtsplab._solving.proof import greatest, relative_gap
from gtsplab._solving.search import Job, Search
from gtsplab._solving.supervisor import in_background

_POLL_SECONDS = 0.01


class GapSearch(Search):
    """With a time limit, a second thread raises a bound beside the kind's own search.

    Without one it follows that search, so that a seed still decides the tour.
    """

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._search = self._kind.new_search(job)
        self._bounding_run = Run(job.run.clock, job.request.limits.seed, job.run.time_limit)
        self._bounding_run.derivations = job.run.derivations
        self._bounding = Bounding(self._kind, self._bounding_run) if self._kind.relaxes else None

    def improve(self) -> None:
        if self._bounding is None:
            self._search.improve()
            self.tick()
            return
        try:
            self._work_with(self._bounding)
        finally:
            self._bounding_run.stop("converged")

    def _work_with(self, bounding: Bounding) -> None:
        run = self._run
        beside: Future[None] | None = None if run.time_limit is None else in_background(bounding.work)
        self._search.improve()
        self.tick()
        if self._incumbent.tour is not None and not run.stopped and not self.proof().optimal:
            beside = beside or in_background(bounding.work)
            while not run.stopped and not beside.done():
                wait([beside], _POLL_SECONDS)
                self.tick()
        if beside and beside.done():
            beside.result()

    def tick(self) -> None:
        bound = self.bound()
        gap = self._request.limits.gap
        if bound is None or gap is None or self._incumbent.tour is None:
            return
        if relative_gap(self._incumbent.cost, self._kind.stated_bound(bound)) <= gap:
            self._run.stop("gap")

    def bound(self) -> Fraction | None:
        beside = self._bounding.bound() if self._bounding else None
        return greatest(self._search.bound(), beside)

    def proves_infeasible(self) -> bool:
        return self._search.proves_infeasible()
