"""The worker's side of a solve."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

from gtsplab._search.run import Run
from gtsplab._solving.incumbent import Incumbent
from gtsplab._solving.proof import NO_PROOF, Proof
from gtsplab._solving.request import Request


class Job(NamedTuple):
    request: Request
    run: Run
    incumbent: Incumbent


class Search(ABC):
    """`work` runs in a worker thread, and offers its tours to the incumbent. `bound` may be asked at any time."""

    def __init__(self, job: Job) -> None:
        self._request = job.request
        self._kind = job.request.kind
        self._run = job.run
        self._incumbent = job.incumbent

    def work(self) -> None:
        if self._request.initial is not None:
            self._incumbent.consider(self._request.initial)
        if self._request.solver.ours:  # Any other's result must be its own work.
            self._incumbent.consider(self._kind.fair_tour())
            self._run.has_only_first_tour = self._request.initial is None
        if self._incumbent.tour is None:
            self._incumbent.consider(self._kind.first_tour())
        self.improve()

    @abstractmethod
    def improve(self) -> None:
        """Go on from the incumbent's tour, if it has one. End when the run stops, or by itself if that has no limit."""

    def tick(self) -> None:
        """Called in the caller's thread, about a hundred times a second."""
        return

    def bound(self) -> Fraction | None:
        """What no tour costs less than, in the user's numbers. Unlike `proof`, this takes no time."""
        return None

    def proves_infeasible(self) -> bool:
        return False

    def proof(self) -> Proof:
        tour = self._incumbent.tour
        bound = self.bound()
        if tour is None or bound is None:
            return NO_PROOF
        return self._kind.proof(tour, self._incumbent.cost, bound)
