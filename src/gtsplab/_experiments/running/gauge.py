"""A run's clock, shared between the process that solves and the one that watches it."""

import ctypes
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from gtsplab._core.clock import Clock


class Gauge(ctypes.Structure):
    _fields_ = (
        ("is_counting", ctypes.c_bool),  # Not before the search, after it, or while numba compiles.
        ("uncounted_cpu", ctypes.c_double),  # The solving process's CPU time outside the count.
        ("elsewhere", ctypes.c_double),  # Set by the watcher: sleep, and the CPU time of child processes.
    )


class _Pauses(event.Listener):
    """Compilations nest."""

    def __init__(self, gauge: Gauge) -> None:
        self._gauge = gauge
        self._depth = 0
        self._since = 0.0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._gauge.is_counting = False
            self._since = time.process_time()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._gauge.uncounted_cpu += time.process_time() - self._since
            self._gauge.is_counting = True


@contextmanager
def counting(gauge: Gauge) -> Iterator[None]:
    gauge.uncounted_cpu = time.process_time()
    gauge.is_counting = True
    try:
        with event.install_listener("numba:compiler_lock", _Pauses(gauge)):
            yield
    finally:
        gauge.is_counting = False


class WatchedClock(Clock):
    """For a user's function, which tells nobody of its sleep or of the programs that it starts."""

    def __init__(self, gauge: Gauge) -> None:
        super().__init__(counts_cpu=True)
        self._gauge = gauge

    def cpu(self) -> float:
        return super().cpu() + self._gauge.elsewhere
