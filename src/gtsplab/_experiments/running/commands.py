"""Run a user's program as a solver. It gets the instance without its name, and its tours are checked like any other."""

import math
import os
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from gtsplab._core.child import Child
from gtsplab._core.errors import GtspError
from gtsplab._experiments.external import ENDED_BY_ITSELF, PLACEHOLDER, filled
from gtsplab._experiments.records import Record
from gtsplab._experiments.running.limits import Progress, RunLimits
from gtsplab._experiments.running.meter import Meter, Usage
from gtsplab._experiments.tasks import Method, Series
from gtsplab._formats.tsplib_writer import write_gtsplib
from gtsplab._kinds.plain.tour_reader import read_tour
from gtsplab._model.costs import MatrixCosts
from gtsplab._model.instance import Instance, precedences_of, unnamed
from gtsplab._search.programs.process import LOG_FILE, last_words
from gtsplab._solving.kind import checked_cost

_FILES = {"instance": "instance.gtsp", "matrix": "matrix.gtsp", "tour": "result.tour", "started": "started"}
_FREE_START_UP = 2  # CPU seconds, for a program that does not say when it starts.
_LARGEST_SCALED_COST = 10**7


def run_command(method: Method, series: Series, seed: int, instance: Instance, data: str) -> Record:
    """The fields of the run's record. `data` is the folder with the variant's data."""
    words = method.parameters["command"]
    with tempfile.TemporaryDirectory(prefix="gtsplab-external-") as name:
        folder = Path(name)
        paths = {key: folder / file for key, file in _FILES.items()}
        # A parameter may have the name of one of the optional words, and then takes its place.
        values = {"data": data, **paths, **method.parameters["arguments"]}
        values |= {"instance": paths["instance"], "tour": paths["tour"]}
        values |= {"seed": seed, "time_limit": series.time_limit or 0}
        used = {key for word in words for key in PLACEHOLDER.findall(word)}
        given = {key: path for key, path in paths.items() if key in used and values[key] is path}
        clock = _Clock(_write_inputs(instance, given), given.get("started"))
        watch = _Watch(RunLimits.of(method, series), series.target, clock, _TourFile(paths["tour"], instance))
        return watch.run(filled(words, values), folder / LOG_FILE)


def _write_inputs(instance: Instance, given: dict[str, Path]) -> list[Path]:
    forms = {"instance": unnamed, "matrix": _with_whole_matrix}
    written = []
    for key in given.keys() & forms.keys():
        write_gtsplib(forms[key](instance), given[key])
        os.utime(given[key], (0, time.time()))  # The first read will set the time of access.
        written.append(given[key])
    return written


def _with_whole_matrix(instance: Instance) -> Instance:
    costs = instance.matrix()
    allowed = costs[np.isfinite(costs)]
    if not np.array_equal(allowed, np.rint(allowed)):
        costs = np.rint(costs * (_LARGEST_SCALED_COST / np.abs(allowed).max()))
    return Instance(MatrixCosts(costs), instance.clusters, precedences=precedences_of(instance))


class _Clock:
    """A program's CPU time and sleep, without its start-up.

    It starts when the program creates the file `started`, or else when it first reads the instance. If a tour comes
    before that sign, all of the time counts.
    """

    def __init__(self, inputs: list[Path], started: Path | None) -> None:
        self._inputs = inputs
        self._start_file = started
        self._has_started = False
        self.start_up = 0.0

    def advance(self, usage: Usage, has_tour: bool) -> float:
        """Take note of what the program has used so far. Returns the seconds that it is charged."""
        cpu = usage.own_cpu + usage.descendants_cpu
        total = cpu + usage.asleep
        if not self._has_started:
            shows_start = self._shows_start()
            self._has_started = shows_start or has_tour
            if has_tour and not shows_start:
                self.start_up = 0
            else:
                self.start_up = total if self._start_file else min(cpu, _FREE_START_UP)
        return total - self.start_up

    def _shows_start(self) -> bool:
        if self._start_file:
            return self._start_file.exists()
        return any(not path.exists() or path.stat().st_atime > 0 for path in self._inputs)


class _TourFile:
    """The program may rewrite it at any time, so it may be caught half written."""

    def __init__(self, path: Path, instance: Instance) -> None:
        self._path = path
        self._instance = instance
        self._as_given = unnamed(instance)
        self._content = b""

    def new_tour(self) -> tuple[list[int], float] | None:
        with suppress(OSError, GtspError):
            content = self._path.read_bytes()
            if content != self._content:
                self._content = content
                copy = self._path.with_name("copy.tour")
                copy.write_bytes(content)
                return self._checked(copy)
        return None

    def last_tour(self) -> tuple[list[int], float]:
        """Of a program that has ended. Raises if it is missing or invalid."""
        return self._checked(self._path)

    def _checked(self, path: Path) -> tuple[list[int], float]:
        tour = read_tour(path, self._as_given)
        return tour, checked_cost(self._instance, tour)


class _Watch:
    def __init__(self, limits: RunLimits, target: float | None, clock: _Clock, tours: _TourFile) -> None:
        self._limits = limits
        self._target = -math.inf if target is None else target
        self._clock = clock
        self._tours = tours
        self._progress = Progress(limits)
        self._seconds = 0.0

    def run(self, arguments: list[str], log: Path) -> Record:
        cpu_before = _children_seconds()
        wall_before = time.perf_counter()
        with open(log, "wb") as errors:
            process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors)
        with Meter(process.pid) as meter, Child(process) as child:
            has_ended = child.wait_for_end(gives_up=lambda: self._is_over(meter))
        if has_ended:
            if child.exit_code:
                raise GtspError(f"the command exited with {child.exit_code}: {last_words(log)}")
            cpu = max(_children_seconds() - cpu_before, meter.usage.own_cpu + meter.usage.descendants_cpu)
            self._seconds = self._clock.advance(Usage(own_cpu=cpu, asleep=meter.usage.asleep), has_tour=True)
            self._progress.add(*self._tours.last_tour(), self._seconds)
        stop_reason = "target" if self._progress.cost <= self._target else ENDED_BY_ITSELF
        return self._progress.outcome(stop_reason, self._seconds) | {
            "wall_seconds": round(time.perf_counter() - wall_before, 5),
            "start_up_seconds": round(self._clock.start_up, 5),
            "peak_memory_mb": round(meter.usage.peak_mb, 1),
        }

    def _is_over(self, meter: Meter) -> bool:
        found = self._tours.new_tour()
        usage = meter.sample()
        self._limits.require_memory(usage.peak_mb)
        self._seconds = self._clock.advance(usage, has_tour=found is not None)
        if found:
            self._progress.add(*found, self._seconds)
        return self._seconds > self._limits.deadline or self._progress.cost <= self._target


def _children_seconds() -> float:
    """The CPU time of the child processes that have ended, with that of theirs. psutil gives that only on Linux."""
    times = os.times()
    return times.children_user + times.children_system
