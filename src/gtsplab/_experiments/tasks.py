"""One run to be made, and batches of them."""

import hashlib
import json
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import Field

from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError
from gtsplab._core.settings import Settings
from gtsplab._core.sources import source_hash
from gtsplab._experiments.environments import pins
from gtsplab._experiments.external import COMMAND, PYTHON
from gtsplab._experiments.own_code import dependencies, file_hash
from gtsplab._experiments.subjects import Subject
from gtsplab._kinds.registry import kind_modules, reader_modules
from gtsplab._papers.glkh.lkh_process import lkh_command
from gtsplab._solvers.exact.concorde import concorde_on_path
from gtsplab._solvers.registry import SOLVERS

# The solver of a task that only reduces.
REDUCE = "reduce"
# The solver of a task that only builds an instance, and counts its vertices and clusters.
COUNT = "count"
_CALLED_PACKAGES = dict.fromkeys(("auto", "exact"), ("highspy", "pylmcf", "pymatching", "scipy"))
# Short runs share a job until they add up to this much, as each job pays for starting Python.
_BATCH_SECONDS = 40
# A batch is passed as one argument, which Linux limits to 128 kB.
_BATCH_SERIES = 100
# Real LKH's time, roughly as in Helsgaun's Table 2.
_LKH_SECONDS_AT_500_VERTICES = 25
_LKH_GROWTH = 3  # The power of n.
_CONCORDE_SECONDS_AT_50_VERTICES = 13
_CONCORDE_GROWTH = 4
_PLAIN_SLOWDOWN = 2  # Of GK and GKK, without our lists and bounds.
_LKH_LEAST_SECONDS = 0.15  # Its process must start.
# On large instances a trial's time grows only with n, roughly as in his Tables 5 and 6.
_TRIAL_SECONDS_PER_VERTEX = 0.001


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


class Method(Settings):
    """How an instance is solved, with every default written out."""

    variant: str
    solver: str
    parameters: dict[str, Any]
    reduction: str | None = None
    threads: int = 1
    timeout: float | None = None
    memory_limit_mb: int | None = None
    environment: str | None = None
    data: dict[str, str] = Field(default_factory=dict)

    @property
    def request(self) -> dict[str, Any]:
        """What a record holds of it. A record without a memory limit has no such field."""
        limit = {"memory_limit_mb"} if self.memory_limit_mb else set()
        return self.model_dump(include={"variant", "solver", "parameters", "reduction", "threads", *limit})

    @cached_property
    def pinned(self) -> dict[str, str]:
        """The versions in its environment."""
        return {pin.name: pin.version for pin in pins(self.environment)} if self.environment else {}

    @cached_property
    def code(self) -> str:
        """A hash of the code that solves. What builds an instance counts only through that; see `Subject.built_by`."""
        if self.solver == REDUCE:
            return source_hash("gtsplab._solving.reducing")
        if self.solver == COUNT:
            return source_hash("gtsplab._formats.detect", *reader_modules())
        if self.solver not in SOLVERS:
            return digest([dependencies(self.solver, self.parameters, self.environment), self.pinned, self.data])
        solver = SOLVERS[self.solver]
        ours = source_hash(solver.module, "gtsplab._solving.execution", *kind_modules("plain", *solver.support.kinds))
        installed = self._installed_solvers()
        return digest([ours, installed, self.pinned]) if installed else ours

    def own_code(self) -> str:
        """A hash of the user's code as it is at this moment; empty for one of our solvers."""
        if self.solver not in (PYTHON, COMMAND):
            return ""
        return digest(dependencies(self.solver, self.parameters, self.environment).code)

    def _installed_solvers(self) -> list[str]:
        """The versions, or the hashes, of other people's solvers that one of ours calls."""
        found = [version(package) for package in _CALLED_PACKAGES.get(self.solver, ())]
        if self.uses_concorde:
            found.append(file_hash(concorde_on_path() or ""))
        if self.uses_lkh:
            with suppress(InputError):  # The runs will say that LKH is missing.
                program = lkh_command(self.parameters["lkh_executable"])[0]
                found.append(version("elkai") if program == sys.executable else file_hash(program))
        return found

    @property
    def uses_lkh(self) -> bool:
        return self.solver == "glkh" and self.parameters.get("engine") == "lkh"

    @property
    def uses_concorde(self) -> bool:
        return self.solver == "exact" and self.parameters.get("engine") == "concorde"

    def reduced_first(self, how: str) -> "Method":
        return self.model_copy(update={"variant": f"{self.variant}+{how}", "reduction": how})

    @property
    def kernels(self) -> list[str]:
        """Names for what must be compiled first."""
        solver = [f"{self.solver}-{self.code}"] if self.solver in SOLVERS else []
        reduction = [f"{REDUCE}-{source_hash('gtsplab._solving.reducing')}"] if self.reduction else []
        return solver + reduction


COUNTING = Method(variant="_sizes", solver=COUNT, parameters={})


class Series(Settings):
    """A method's runs on one instance."""

    subject: Subject
    seeds: tuple[int, ...]
    time_limit: float | None = None
    iteration_limit: int | None = None
    target: float | None = None

    @property
    def stop(self) -> dict[str, Any]:
        return {"time_limit": self.time_limit, "iteration_limit": self.iteration_limit, "target": self.target}


def settings_key(method: Method, series: Series) -> str:
    """Equal for runs that were asked for in the same way, whatever the version of the code."""
    return digest([method.request, series.subject.identity, series.stop])


def record_path(results: str, method: Method, series: Series, seed: int) -> Path:
    key = digest([settings_key(method, series), method.code])
    return Path(results, "runs", method.variant, series.subject.slug, f"seed{seed}-{key}.json")


def expected_seconds(method: Method, series: Series) -> float:
    """A rough guess for one run, to size batches and cluster jobs."""
    n = series.subject.n
    m = series.subject.m
    if method.solver in (REDUCE, COUNT):
        return (n / 3000) ** 2
    if method.solver not in SOLVERS:
        return series.time_limit or m / 10
    if method.uses_concorde:
        guess = _CONCORDE_SECONDS_AT_50_VERTICES * (n / 50) ** _CONCORDE_GROWTH
    else:
        guess = _glkh_seconds(method, n, m) if method.solver == "glkh" else _usual_seconds(method, m)
    if series.time_limit is None:
        return guess
    return series.time_limit if SOLVERS[method.solver].uses_all_its_time else min(guess, series.time_limit)


def _usual_seconds(method: Method, clusters: float) -> float:
    solver = SOLVERS[method.solver]
    slowdown = _PLAIN_SLOWDOWN if method.parameters.get("plain") and method.solver in ("gk", "gkk") else 1
    return slowdown * solver.seconds_at_100_clusters * math.pow(clusters / 100, solver.growth)


def _glkh_seconds(method: Method, n: int, m: int) -> float:
    if method.uses_lkh:
        guess = _LKH_SECONDS_AT_500_VERTICES * (n / 500) ** _LKH_GROWTH
    else:  # It searches all vertices, so a large cluster counts as several of the usual five.
        guess = _usual_seconds(method, max(m, n / 5))
    trials: int = method.parameters["runs"] * (method.parameters["max_trials"] or n)
    all_trials = trials * n * _TRIAL_SECONDS_PER_VERTEX
    if not method.uses_lkh:
        return min(guess, all_trials)
    if method.parameters["run_time_limit"]:  # The paper's runs of this kind have no target to stop at.
        return _LKH_LEAST_SECONDS + min(all_trials / 4, float(method.parameters["run_time_limit"]))
    return _LKH_LEAST_SECONDS + min(guess, all_trials)


def expected_megabytes(method: Method, series: Series) -> int:
    n = series.subject.n
    stores_matrix = (
        n <= 5000
        or method.uses_lkh
        or method.reduction in ("edge", "combined")
        or not (method.solver == REDUCE or (method.solver in SOLVERS and SOLVERS[method.solver].scales))
    )
    matrix = 24 * n * n // 2**20 if stores_matrix else 0
    usual = 600 + n // 50 + matrix
    return usual + (method.memory_limit_mb or 0)


class Batch(Settings):
    """The runs of one job."""

    method: Method
    series: tuple[Series, ...]
    # Each run is also made after each of these reductions. They take turns, so a drifting machine favours none.
    reductions: tuple[str, ...] = ()

    @property
    def methods(self) -> list[Method]:
        return [self.method, *map(self.method.reduced_first, self.reductions)]

    def name(self, code: str) -> str:
        """`code` is its method's, at the time of planning."""
        return f"{self.method.variant}/{digest([self.model_dump(), code])}"

    @property
    def kernels(self) -> list[str]:
        return sorted({name for method in self.methods for name in method.kernels})

    @property
    def seconds(self) -> float:
        runs = product(self.methods, self.series)
        return sum(expected_seconds(method, series) * len(series.seeds) for method, series in runs)

    @property
    def megabytes(self) -> int:
        return max(expected_megabytes(method, series) for method, series in product(self.methods, self.series))


def batches(method: Method, all_series: Iterable[Series], reductions: tuple[str, ...] = ()) -> Iterator[Batch]:
    waiting: list[Series] = []
    seconds = 0.0
    for series in sorted(all_series, key=lambda series: (series.subject.m, series.subject.name)):
        each = expected_seconds(method, series) * (1 + len(reductions))
        step = max(1, int(_BATCH_SECONDS / max(each, 1e-3)))
        for first in range(0, len(series.seeds), step):
            seeds = series.seeds[first : first + step]
            if waiting and (seconds + each * len(seeds) > _BATCH_SECONDS or len(waiting) >= _BATCH_SERIES):
                yield Batch(method=method, series=tuple(waiting), reductions=reductions)
                waiting = []
                seconds = 0
            waiting.append(series.model_copy(update={"seeds": seeds}))
            seconds += each * len(seeds)
    if waiting:
        yield Batch(method=method, series=tuple(waiting), reductions=reductions)
