"""Clocks that leave out compilation."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Stopwatch(event.Listener):
    """Adds up the time spent inside one kind of numba event. Events nest, and come from any thread."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def after_fork(self) -> None:
        """The threads that were inside an event, or held the lock, are not in the child."""
        self._lock = threading.Lock()
        self._depth = 0

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._since = self._now()

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._total += self._now() - self._since

    def outside(self) -> float:
        """The time, with the clock standing still during events."""
        with self._lock:
            return (self._since if self._depth else self._now()) - self._total

    @property
    def running(self) -> bool:
        return self._depth > 0


_WALL = _Stopwatch(time.perf_counter)
_CPU = _Stopwatch(time.process_time)
_WALL_WITHOUT_LOADING = _Stopwatch(time.perf_counter)
# A user's wall-time limit covers loading compiled code from the cache. An experiment's CPU time does not.
event.register("numba:compile", _WALL)
event.register("numba:compiler_lock", _CPU)
event.register("numba:compiler_lock", _WALL_WITHOUT_LOADING)
if hasattr(os, "register_at_fork"):
    for _stopwatch in (_WALL, _CPU, _WALL_WITHOUT_LOADING):
        os.register_at_fork(after_in_child=_stopwatch.after_fork)


@contextmanager
def loading_code() -> Iterator[None]:
    """`elapsed_without_loading` leaves out the time spent in here."""
    _WALL_WITHOUT_LOADING.on_start(None)
    try:
        yield
    finally:
        _WALL_WITHOUT_LOADING.on_end(None)


def compiling() -> bool:
    return _WALL.running


class Clock:
    """Seconds since it was made."""

    def __init__(self, counts_cpu: bool = False) -> None:
        self.counts_cpu = counts_cpu
        self.child_cpu = 0.0  # Kept up to date by whoever starts a child process.
        self._wall = _WALL.outside()
        self._cpu = _CPU.outside()
        self._without_loading = _WALL_WITHOUT_LOADING.outside()

    def wall(self) -> float:
        return _WALL.outside() - self._wall

    def cpu(self) -> float:
        return _CPU.outside() - self._cpu + self.child_cpu

    def elapsed(self) -> float:
        """The time that limits and traces use."""
        return self.cpu() if self.counts_cpu else self.wall()

    def elapsed_without_loading(self) -> float:
        """The same, less the wait for kernels and modules that a process loads once."""
        return self.cpu() if self.counts_cpu else _WALL_WITHOUT_LOADING.outside() - self._without_loading
