"""Call the libraries of `library_calls.py` without losing control of the clock.

They hold Python's lock and cannot be interrupted, and on a city one call takes seconds. Such calls go to a child
process, which is ended when the run stops.
"""

import math
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, Self, TypeVar

import psutil

from gtsplab._core.errors import GtspError
from gtsplab._core.forking import late_import
from gtsplab._search.run import Run
from gtsplab._solvers.ours.postman import library_calls

Answer = TypeVar("Answer")

_MOST_IN_PROCESS = 12_000  # Edges. A call on so many takes about a tenth of a second.
_POLL_SECONDS = 0.01


class Stopped(Exception):
    """The run stopped before a call had ended."""


class TooLate(Exception):
    """A call had not ended by the deadline, and was given up."""


class Libraries:
    def __init__(self, run: Run) -> None:
        self._run, self._waiter = run, ThreadPoolExecutor(1)
        self._child: subprocess.Popen[bytes] | None = None
        self._child_cpu = 0.0
        self.deadline = math.inf  # On the run's clock.

    def stop_if_asked(self) -> None:
        if self._run.stopped:
            raise Stopped

    def call(self, function: Callable[..., Answer], edges: Any, *arguments: Any) -> Answer:
        self.stop_if_asked()
        if len(edges) <= _MOST_IN_PROCESS:
            with late_import():
                return function(edges, *arguments)
        if self._child is None:
            command = [sys.executable, "-P", library_calls.__file__]
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        asked = self._waiter.submit(_ask, self._child, (function.__name__, (edges, *arguments)))
        while not wait([asked], _POLL_SECONDS).done:
            self._charge_child()
            self.stop_if_asked()
            if self._run.elapsed() > self.deadline:
                self._end_child()
                raise TooLate
        self._charge_child()
        try:
            return asked.result()
        except (EOFError, OSError, pickle.UnpicklingError):
            raise GtspError("the process that solves flows and matchings has died; it may have lacked memory") from None

    def _charge_child(self) -> None:
        with suppress(psutil.Error):
            cpu = sum(psutil.Process(self._child and self._child.pid).cpu_times()[:2])
            self._run.clock.child_cpu += cpu - self._child_cpu
            self._child_cpu = cpu

    def _end_child(self) -> None:
        child, self._child, self._child_cpu = self._child, None, 0.0
        if child is not None:
            child.kill()
            self._waiter.shutdown()
            self._waiter = ThreadPoolExecutor(1)
            with suppress(OSError):  # What was left unsent has nowhere to go.
                child.__exit__(None, None, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end_child()


def _ask(child: Any, question: Any) -> Any:
    child.stdin.write(pickle.dumps(question))
    child.stdin.flush()
    return pickle.load(child.stdout)
