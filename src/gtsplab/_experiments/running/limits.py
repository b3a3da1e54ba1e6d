"""A run's limits, which are the same for every kind of solver, and what counts of a run that passes them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gtsplab._core.errors import GtspError
from gtsplab._experiments.records import Record
from gtsplab._experiments.tasks import Method, Series
from gtsplab._solving.own_solver import grace_seconds

OVERRAN = "the solver overran its time limit and was ended, so its last tour in time counts"
_TRACE_POINTS = 60  # The longest trace that a record keeps.
_EARLIEST = 1e-4  # Seconds. Earlier times count as this.


class LimitError(GtspError):
    def __init__(self, status: str, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class RunLimits(NamedTuple):
    deadline: float  # On the run's clock: its time limit and the grace.
    megabytes: float

    @classmethod
    def of(cls, method: Method, series: Series) -> "RunLimits":
        seconds = series.time_limit or math.inf
        return cls(seconds + grace_seconds(seconds), method.memory_limit_mb or math.inf)

    def require_memory(self, peak_mb: float) -> None:
        if peak_mb > self.megabytes:
            raise LimitError("over_memory", f"ended at {peak_mb:.0f} MB, above its limit of {self.megabytes} MB")


class Progress:
    """The better and better tours that a solver has given in time."""

    def __init__(self, limits: RunLimits) -> None:
        self._deadline = limits.deadline
        self._trace: list[tuple[float, float]] = []
        self.tour: list[int] = []
        self.cost = math.inf

    def add(self, tour: list[int], cost: float, seconds: float) -> None:
        if seconds <= self._deadline and cost < self.cost:
            self.tour = tour
            self.cost = cost
            self._trace.append((seconds, cost))

    def outcome(self, stop_reason: str, seconds: float) -> Record:
        """The fields of the run's record."""
        if not self._trace:
            raise LimitError("timeout", f"gave no tour within {self._deadline:g} s, its time limit and the grace")
        fields: Record = {"cost": self.cost, "stop_reason": stop_reason, "cpu_seconds": round(seconds, 5)}
        if seconds > self._deadline:
            fields |= {"stop_reason": "time_limit", "statistics": {"caveat": OVERRAN}}
        return fields | {"trace": thinned(self._trace), "tour": self.tour}


def thinned(trace: Sequence[tuple[float, float]]) -> list[list[float]]:
    """The first improvement, and the last of any that come within a few percent of each other in time."""
    first, *later = trace
    ratio = 1.0
    while len(kept := _spaced(later, ratio)) >= _TRACE_POINTS:
        ratio *= 1.05
    return [[round(seconds, 4), cost] for seconds, cost in [first, *kept]]


def _spaced(trace: list[tuple[float, float]], ratio: float) -> list[tuple[float, float]]:
    """The last point, and before it those whose times are this ratio apart."""
    kept: list[tuple[float, float]] = []
    for point in reversed(trace):
        if not kept or max(point[0], _EARLIEST) * ratio <= max(kept[-1][0], _EARLIEST):
            kept.append(point)
    return kept[::-1]
