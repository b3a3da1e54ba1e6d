"""What a solver knows about the run that it is part of."""

import threading
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.clock import Clock
from gtsplab._core.derivation import Derivation
from gtsplab._core.random import Random, new_random
from gtsplab._search.compiled.problem import Problem, tour_cost

StopReason = Literal[
    "converged", "optimal", "gap", "target", "time_limit", "iteration_limit", "callback", "interrupted"
]

_NO_COST = 2**63  # Above any 64-bit cost, until there is a tour.


class Run:
    """A solver offers its tours here, and asks whether to go on. It learns nothing else about the instance."""

    def __init__(
        self,
        clock: Clock,
        seed: int,
        time_limit: float | None = None,
        iteration_limit: int | None = None,
        threads: int = 1,
    ) -> None:
        self.clock = clock
        self.time_limit = time_limit
        self.iteration_limit = iteration_limit
        self.threads = threads
        self.generator = np.random.default_rng(seed)
        self.halt = np.zeros(1, np.uint8)
        self.stop_reason: StopReason | None = None
        self.iterations = 0
        self.statistics: dict[str, Any] = {}
        self.caveat: str | None = None  # What the user must be told about the tour, should the run end now.
        self.initial: Ints | None = None  # The user's warm start.
        self.related: list[Ints] = []  # More of the user's tours, for a solver that can merge them.
        self.target: int | None = None  # The user's explicit stop target, in the problem's units.
        self.lower_bound: int | None = None
        self.root_bound: int | None = None  # What `exact` had proved before it branched.
        self.derivations: list[Derivation] | None = None  # Of its bounds, if a certificate is wanted.
        self.best_tour: Ints | None = None
        self.best_cost = _NO_COST
        self.pause_at = np.inf  # The supervisor pauses the run at this time.
        self.has_only_first_tour = False  # While it has, loading code does not count against the limit.
        self._paused = False
        self._lock = threading.RLock()

    def begin(self, problem: Problem, on_improvement: Callable[[Ints], None]) -> None:
        """Start on a problem, forgetting any earlier one."""
        self._problem = problem
        self._on_improvement = on_improvement
        self.lower_bound = None
        self.root_bound = None
        self.best_tour = None
        self.best_cost = _NO_COST

    def offer(self, tour: Ints) -> int:
        """Report a tour. Returns its cost."""
        length = tour_cost(self._problem, tour)
        with self._lock:
            if length < self.best_cost:
                self.best_tour = tour.copy()
                self.best_cost = length
                self._on_improvement(self.best_tour)
        return length

    def prove(self, lower_bound: int) -> None:
        """Report that no tour costs less. The solver is told to end when that meets the best tour."""
        self.lower_bound = lower_bound if self.lower_bound is None else max(self.lower_bound, lower_bound)
        if self.is_proved:
            self.pause()

    @property
    def is_proved(self) -> bool:
        return self.lower_bound is not None and self.lower_bound >= self.best_cost

    def stop(self, reason: StopReason) -> None:
        with self._lock:
            self.stop_reason = self.stop_reason or reason
            self.halt[0] = 1

    def pause(self) -> None:
        """End the solver's work, though not the run: it may be called again, on finer costs or with a first tour."""
        with self._lock:
            self._paused = True
            self.pause_at = np.inf
            self.halt[0] = 1

    def resume(self) -> None:
        with self._lock:
            self._paused = False
            self.pause_at = np.inf
            self.halt[0] = self.stop_reason is not None

    @property
    def stopped(self) -> bool:
        return self.stop_reason is not None or self._paused

    def has_time(self) -> bool:
        """Whether to go on. Unlike `stopped`, this does not wait for the supervisor to look at the clock."""
        if self.remaining() <= 0:
            self.stop("time_limit")
        return not self.stopped

    def next_iteration(self) -> bool:
        """Count one iteration, if the run may have another."""
        with self._lock:
            if self.iterations == self.iteration_limit and not self._paused:
                self.stop("iteration_limit")
            if not self.stopped:
                self.iterations += 1
        return not self.stopped

    def elapsed(self) -> float:
        return self.clock.elapsed()

    def remaining(self) -> float:
        if self.time_limit is None:
            return np.inf
        return self.time_limit - (self.clock.elapsed_without_loading() if self.has_only_first_tour else self.elapsed())

    def deadline_for(self, share: float) -> float:
        """When this share of the remaining time will have passed."""
        return self.elapsed() + share * self.remaining()

    def after(self, share: float, deadline: float) -> float:
        """When this share of the time until `deadline` will have passed."""
        now = self.elapsed()
        return now + share * (deadline - now)

    def random(self) -> Random:
        return new_random(self.generator)


class InnerRun(Run):
    """For a solver that has a share of another run's time. It stops with that run, and its proofs are its own."""

    def __init__(self, whole: Run, seconds: float | None) -> None:
        super().__init__(whole.clock, 0, None if seconds is None else whole.elapsed() + seconds, threads=whole.threads)
        self._whole = whole
        self.generator = whole.generator
        self.halt = whole.halt
        self.statistics = whole.statistics

    def stop(self, reason: StopReason) -> None:
        if reason == "time_limit" and self._whole.remaining() > 0:
            self.pause()
        else:
            self._whole.stop(reason)

    def pause(self) -> None:
        self._paused = True

    @property
    def stopped(self) -> bool:
        return self._paused or self._whole.stopped

    def next_iteration(self) -> bool:
        return not self._paused and self._whole.next_iteration()


class RelaxedRun(InnerRun):
    """For a solver that works on a relaxation of another run's problem. Its bounds are that run's too."""

    def __init__(self, whole: Run, relaxation: Problem, on_improvement: Callable[[Ints], None]) -> None:
        super().__init__(whole, None)
        self.time_limit = whole.time_limit
        self.begin(relaxation, on_improvement)

    def prove(self, lower_bound: int) -> None:
        super().prove(lower_bound)
        self._whole.prove(lower_bound)
