"""Watch the process that solves, and end it if a run passes a limit."""

import math
import multiprocessing
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection

from gtsplab._core.child import Child, FunctionProcess
from gtsplab._core.errors import GtspError
from gtsplab._experiments.external import COMMAND, PYTHON
from gtsplab._experiments.records import Record
from gtsplab._experiments.running.gauge import Gauge
from gtsplab._experiments.running.limits import LimitError, Progress, RunLimits
from gtsplab._experiments.running.meter import SAMPLE_SECONDS, Meter, Usage
from gtsplab._experiments.running.worker import READY, Loaded, Task, fingerprints, work
from gtsplab._experiments.subjects import Loader, Storage
from gtsplab._solving.incumbent import Improvement
from gtsplab._solving.kind import checked_cost

# Our own solvers keep their own time, so they are sampled less often.
_BUILT_IN_SAMPLE_SECONDS = 0.05


def watched(tasks: list[Task], storage: Storage) -> Iterator[Record]:
    """The fields of each task's record, up to the end of the tasks or of the one process that makes them."""
    connection, workers_end = multiprocessing.Pipe()
    gauge = multiprocessing.RawValue(Gauge)
    process = FunctionProcess(work, tasks, storage, gauge, workers_end, connection)
    workers_end.close()
    with Meter(process.pid) as meter, Child(process) as child:
        for task in tasks:
            watch = _Watch(task, gauge, connection, meter)
            yield watch.fields(child, storage)
            if not watch.has_finished:
                return


class _Watch:
    """Of one run. The worker itself holds a command to its limits."""

    def __init__(self, task: Task, gauge: Gauge, connection: Connection, meter: Meter) -> None:
        self._task = task
        self._gauge = gauge
        self._connection = connection
        self._meter = meter
        self._limits = RunLimits.of(task.method, task.series)
        self._progress = Progress(self._limits)
        self._extra: Record = {}
        self._fields: Record = {}
        self._began = math.inf
        self._last_usage = Usage()
        self._seconds = 0.0

    @property
    def has_finished(self) -> bool:
        """Whether the worker has come to the end of the run, and so can make the next."""
        return bool(self._fields)

    def fields(self, child: Child, storage: Storage) -> Record:
        try:
            self._follow()
            if not self.has_finished:
                child.end()
            fields = self._fields if self._is_in_time() else self._from_tours_in_time(storage)
            return fields | self._extra
        except (EOFError, ConnectionError):
            child.wait_for_end()
            return {"status": "crashed", "error": f"the process ended with code {child.exit_code}", **self._extra}
        except GtspError as error:
            status = error.status if isinstance(error, LimitError) else "failed"
            return {"status": status, "error": str(error), **self._extra}

    def _follow(self) -> None:
        """Until the run ends, or its time is up."""
        timeout = _timeout(self._task)
        pause = SAMPLE_SECONDS if self._task.method.solver == PYTHON else _BUILT_IN_SAMPLE_SECONDS
        while not self.has_finished and self._seconds <= self._limits.deadline:
            self._receive(until=time.monotonic() + pause)
            if self._began < math.inf and self._task.method.solver != COMMAND:
                self._sample()
            if not self.has_finished and time.monotonic() - self._began > timeout:
                raise LimitError("timeout", f"killed after {timeout:g} s")
        self._receive(until=time.monotonic() + SAMPLE_SECONDS)  # A tour that was given in time may be on its way.

    def _receive(self, until: float) -> None:
        while not self.has_finished and (left := until - time.monotonic()) > 0 and self._connection.poll(left):
            message = self._connection.recv()
            if isinstance(message, Improvement):
                self._progress.add(*message)
            elif isinstance(message, Loaded):
                self._extra["loaded"] = message.files
            elif message == READY:
                self._begin()
            else:
                self._fields = message

    def _begin(self) -> None:
        self._meter.forget_peak()
        self._last_usage = self._meter.sample()
        self._gauge.elsewhere = 0
        self._began = time.monotonic()
        self._connection.send(READY)

    def _sample(self) -> None:
        usage = self._meter.sample()
        gauge = self._gauge
        if gauge.is_counting:
            gauge.elsewhere += usage.descendants_cpu - self._last_usage.descendants_cpu
            if self._task.method.solver == PYTHON:
                gauge.elsewhere += usage.asleep - self._last_usage.asleep
            self._seconds = usage.own_cpu - gauge.uncounted_cpu + gauge.elsewhere
        self._last_usage = usage
        self._extra["peak_memory_mb"] = round(usage.peak_mb, 1)
        self._limits.require_memory(usage.peak_mb)

    def _is_in_time(self) -> bool:
        """Whether the worker's own fields count. It may finish between two samples, with a tour that came too late."""
        times = [seconds for seconds, _ in self._fields.get("trace", ())]
        return self.has_finished and all(seconds <= self._limits.deadline for seconds in times)

    def _from_tours_in_time(self, storage: Storage) -> Record:
        fields = self._progress.outcome("time_limit", self._fields.get("cpu_seconds", self._seconds))
        wall_seconds = round(time.monotonic() - self._began, 5)
        instance = Loader(storage).load(self._task.series.subject)
        fields |= {"cost": checked_cost(instance, fields["tour"]), "wall_seconds": wall_seconds}
        return {"status": "ok", **fingerprints(self._task.method, instance), **fields}


def _timeout(task: Task) -> float:
    """In wall seconds, for a run that hangs where its clock does not count."""
    if task.method.timeout:
        return task.method.timeout
    if task.series.time_limit:
        return 20 * task.series.time_limit + 600  # Generous, as wall time stretches when jobs outnumber cores.
    return math.inf
