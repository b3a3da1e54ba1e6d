"""The process that solves. A crash or a hang in it costs only the run that it struck.

For each task it sends READY, waits for an answer, sends the improvements that a watcher may need, and then the fields
of the record.
"""

import os
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from gtsplab._core.clock import Clock
from gtsplab._core.errors import GtspError
from gtsplab._experiments.environments import search_path
from gtsplab._experiments.external import COMMAND, ENDED_BY_ITSELF, PYTHON, load_function
from gtsplab._experiments.own_code import loaded_files
from gtsplab._experiments.records import Record
from gtsplab._experiments.running.commands import run_command
from gtsplab._experiments.running.gauge import Gauge, WatchedClock, counting
from gtsplab._experiments.running.limits import LimitError, thinned
from gtsplab._experiments.subjects import Loader, Storage
from gtsplab._experiments.tasks import COUNT, REDUCE, Method, Series
from gtsplab._model.instance import Instance, plain_fingerprint
from gtsplab._precompile.samples import warm_up
from gtsplab._solvers.registry import SOLVERS
from gtsplab._solving.execution import Outcome, execute, new_job
from gtsplab._solving.kind import kind_of
from gtsplab._solving.own_solver import execute_own
from gtsplab._solving.reducing import reduce_instance
from gtsplab._solving.request import Limits, checked_call, checked_request
from gtsplab._solving.support import has_own_search

READY = "ready"  # The instance is loaded and the kernels are warm.


class Task(NamedTuple):
    method: Method
    series: Series
    seed: int


class Loaded(NamedTuple):
    """The user's files that this process has loaded so far, with their hashes."""

    files: dict[str, str]


def work(tasks: list[Task], storage: Storage, gauge: Gauge, connection: Connection, other_end: Connection) -> None:
    other_end.close()  # So that sending fails, and this process ends, if the watcher is gone.
    load = lru_cache(maxsize=1)(Loader(storage).load)
    folder = Path.cwd()  # A user's function may change it.
    first = tasks[0].method
    os.environ["PATH"] = search_path(first.environment)
    with suppress(KeyboardInterrupt, ConnectionError, EOFError):
        warm_up(first.solver if first.solver in SOLVERS else None, any(task.method.reduction for task in tasks))
        for task in tasks:
            try:
                fields = _Run(task, load(task.series.subject), gauge, connection, folder).fields(storage)
            except LimitError as error:
                fields = {"status": error.status, "error": str(error)}
            except Exception as error:
                cause = str(error) if isinstance(error, GtspError) else f"{type(error).__name__}: {error}"
                fields = {"status": "failed", "error": cause}
            if task.method.solver == PYTHON:
                connection.send(Loaded(loaded_files(folder)))
            connection.send(fields)


def fingerprints(method: Method, instance: Instance) -> dict[str, str]:
    """The instance's own, and that of the plain problem if the solver gets one that was made of it."""
    found = {"fingerprint": instance.fingerprint}
    solver = SOLVERS.get(method.solver)
    gets_plain_problem = solver is None or not has_own_search(solver.support, instance, method.reduction)
    if method.solver != COUNT and gets_plain_problem and plain_fingerprint(instance) != instance.fingerprint:
        found["plain_fingerprint"] = plain_fingerprint(instance)
    return found


class _Run(NamedTuple):
    task: Task
    instance: Instance
    gauge: Gauge
    watcher: Connection
    folder: Path

    def fields(self, storage: Storage) -> Record:
        self.watcher.send(READY)
        self.watcher.recv()
        return {"status": "ok", **fingerprints(self.task.method, self.instance), **self._measured(storage)}

    def _measured(self, storage: Storage) -> Record:
        method, series, seed = self.task
        if method.solver == COUNT:
            return {"n": self.instance.n, "m": self.instance.m}
        if method.solver == REDUCE:
            done = reduce_instance(self.instance, str(method.reduction))
            counts = {key: getattr(done, key) for key in ("vertices_removed", "edges_removed", "edges_considered")}
            return {**counts, "cpu_seconds": round(done.cpu_seconds, 5), "wall_seconds": round(done.seconds, 5)}
        if method.solver == COMMAND:
            return run_command(method, series, seed, self.instance, storage.instances)
        outcome = self._solved()
        if outcome.stop_reason == "interrupted":
            raise KeyboardInterrupt
        ended_by_itself = method.solver == PYTHON and outcome.stop_reason == "converged"
        return {
            "cost": outcome.cost,
            "lower_bound": outcome.lower_bound,
            "stop_reason": ENDED_BY_ITSELF if ended_by_itself else outcome.stop_reason,
            "cpu_seconds": round(outcome.cpu_seconds, 5),
            "wall_seconds": round(outcome.seconds, 5),
            "iterations": outcome.iterations,
            "statistics": dict(outcome.statistics),
            "trace": thinned(outcome.trace),
            "tour": outcome.tour,
        }

    def _solved(self) -> Outcome:
        method, series, seed = self.task
        threads = 1 if method.solver == PYTHON else method.threads  # A function's are only cores that are kept free.
        limits = Limits(seed=seed, threads=threads, **series.stop)
        tell = self.watcher.send if series.time_limit else None
        call = checked_call(kind_of(self.instance), limits, method.reduction, callback=tell)
        if method.solver == PYTHON:
            function = load_function(method.parameters)
            self.watcher.send(Loaded(loaded_files(self.folder)))
            with counting(self.gauge):
                return execute_own(call, function, method.parameters["arguments"], WatchedClock(self.gauge))
        request = checked_request(call, method.solver, method.parameters)
        with counting(self.gauge):
            job = new_job(request, Clock(counts_cpu=True))
            return execute(job, call.kind.new_search(job))
