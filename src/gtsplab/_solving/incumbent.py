"""The best tour so far, checked and costed on the user's own instance."""

import math
import queue
import threading
from collections.abc import Callable
from typing import NamedTuple

from gtsplab._core.errors import InputError
from gtsplab._model.costs import Indices
from gtsplab._search.run import Run
from gtsplab._solving.kind import Kind


class Improvement(NamedTuple):
    """What a callback of `solve` is told about each better tour.

    Attributes:
        tour: vertex indices, in visiting order.
        cost: its checked cost.
        seconds: when it was found, on the run's clock.
    """

    tour: list[int]
    cost: int | float
    seconds: float


class Incumbent:
    def __init__(self, kind: Kind, run: Run, target: float | None = None, announces: bool = False) -> None:
        self._kind = kind
        self._run = run
        self._target = target
        self._announces = announces
        self._lock = threading.Lock()
        self._closed = False
        self._news: queue.SimpleQueue[Improvement] = queue.SimpleQueue()
        self.tour: Indices | None = None
        self.cost: int | float = math.inf
        self.trace: list[tuple[float, int | float]] = []
        self.has_seen_a_tour = False

    def consider(self, candidate: Indices) -> None:
        """Keep the tour if its order is allowed, and it is the cheapest so far. It must have the right vertices."""
        try:
            tour = self._kind.listed(candidate)
        except InputError:
            self.has_seen_a_tour = True
            return
        cost = self._kind.cost(tour)
        with self._lock:
            if cost < self.cost and not self._closed:
                self._keep(tour, cost)
            self.has_seen_a_tour = True

    def _keep(self, tour: Indices, cost: int | float) -> None:
        seconds = self._run.elapsed()
        self._run.has_only_first_tour = False
        self.tour = tour
        self.cost = cost
        self.trace.append((seconds, cost))
        if self._announces:
            self._news.put(Improvement(self._kind.to_caller(tour).tolist(), cost, seconds))
        if self._target is not None and cost <= self._target:
            self._run.stop("target")

    def tell(self, callback: Callable[[Improvement], object] | None) -> None:
        """Pass on the improvements since the last call. A callback that returns True stops the run."""
        while callback and not self._news.empty():
            if callback(self._news.get()):
                self._run.stop("callback")

    def close(self) -> None:
        """Ignore a worker that is still winding down."""
        with self._lock:
            self._closed = True
