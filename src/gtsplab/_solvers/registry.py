"""Every solver, by name. The config schema, the command's help and the contract tests all come from here.

A solver's module has a `Parameters` class and `solve(problem, parameters, run)`. It gets four clusters or more.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from gtsplab._core.errors import InputError, shorten, unknown_name
from gtsplab._core.forking import late_import
from gtsplab._core.settings import Settings, parse_settings

SolverName = Literal["auto", "eax", "lns", "gk", "glkh", "exact", "gkk", "sd", "sg", "pso"]


@dataclass(frozen=True, kw_only=True)
class Support:
    """What a solver can honour. _solving/support.py refuses the rest."""

    # The kinds that have a search of their own for it. Any solver also takes every kind that has no constraint.
    kinds: tuple[str, ...] = ()
    # Of these two, "threads" and "certificate". All solvers take solve's other options.
    options: tuple[str, ...] = ("iteration_limit", "gap")
    unless: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # The parameters that rule an option out.
    ends_with_constraints: bool = True


_WITH_THREADS = ("iteration_limit", "gap", "threads")


@dataclass(frozen=True, kw_only=True)
class Solver:
    name: str
    module: str
    description: str
    support: Support = field(default_factory=Support)
    # For planning jobs: a run with no limit takes about this long, times (m / 100) ** growth.
    seconds_at_100_clusters: float
    growth: float
    scales: bool = False  # Whether it does without an n x n matrix on coordinates.
    uses_all_its_time: bool = False
    ours: bool = False  # Whether it is a heuristic of our own.
    gets_samples: bool = False  # Of very large clusters. Its module then has `enumerates` and `is_drafted`.
    proves: bool = False  # Whether it goes on until its tour is proved optimal.

    def load(self) -> Any:
        with late_import():
            return import_module(self.module)

    def parameters(self, values: Mapping[str, Any] | None, *where: str) -> Settings:
        return parse_settings(self.load().Parameters, {} if values is None else values, *where)


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver(
            name="auto",
            module="gtsplab._solvers.auto.solver",
            description="chooses and combines our solvers",
            support=Support(kinds=("ordered", "covering", "streets"), options=_WITH_THREADS),
            seconds_at_100_clusters=0.3,
            growth=1.4,
            scales=True,
            uses_all_its_time=True,
            ours=True,
            gets_samples=True,
        ),
        Solver(
            name="eax",
            module="gtsplab._solvers.eax.solver",
            description="edge assembly crossover",
            support=Support(options=_WITH_THREADS),
            seconds_at_100_clusters=0.3,
            growth=1.5,
            scales=True,
            ours=True,
        ),
        Solver(
            name="lns",
            module="gtsplab._solvers.lns.solver",
            description="adaptive large neighbourhood search",
            support=Support(options=_WITH_THREADS),
            seconds_at_100_clusters=1,
            growth=1,
            scales=True,
            uses_all_its_time=True,
            ours=True,
        ),
        Solver(
            name="gk",
            module="gtsplab._papers.gk.solver",
            description="memetic algorithm (Gutin and Karapetyan, 2010)",
            seconds_at_100_clusters=0.6,
            growth=2.7,
        ),
        Solver(
            name="glkh",
            module="gtsplab._papers.glkh.solver",
            description="Lin-Kernighan on the transformed instance (Helsgaun, 2015)",
            support=Support(unless={"iteration_limit": {"engine": "lkh"}}),
            seconds_at_100_clusters=2,
            growth=3,
            scales=True,
        ),
        Solver(
            name="exact",
            module="gtsplab._solvers.exact.solver",
            description="branch-and-cut, which proves optimality",
            support=Support(
                kinds=("ordered", "covering"),
                options=(*_WITH_THREADS, "certificate"),
                unless={
                    "iteration_limit": {"engine": "concorde"},
                    "threads": {"heuristic_start": False},
                    "certificate": {"engine": "concorde"},
                },
            ),
            proves=True,
            seconds_at_100_clusters=60,
            growth=4,
        ),
        Solver(
            name="gkk",
            module="gtsplab._papers.rivals.gkk",
            description="GK's forerunner (Gutin, Karapetyan and Krasnogor, 2007)",
            seconds_at_100_clusters=1.5,
            growth=2.7,
        ),
        Solver(
            name="sd",
            module="gtsplab._papers.rivals.sd",
            description="random-key genetic algorithm (Snyder and Daskin, 2006)",
            seconds_at_100_clusters=0.5,
            growth=2.5,
        ),
        Solver(
            name="sg",
            module="gtsplab._papers.rivals.sg",
            description="genetic algorithm (Silberholz and Golden, 2007)",
            seconds_at_100_clusters=0.5,
            growth=2.5,
        ),
        Solver(
            name="pso",
            module="gtsplab._papers.rivals.pso",
            description="particle swarm (Tasgetiren, Suganthan and Pan, 2007)",
            seconds_at_100_clusters=0.3,
            growth=1.5,
        ),
    )
}
DEFAULT_SOLVER: SolverName = "auto"


def find_solver(name: str) -> Solver:
    if isinstance(name, Iterator):
        raise InputError("the solver function has been called already; pass the function itself")
    if isinstance(name, str) and ":" in name:
        raise InputError(f"{shorten(name)} is an entry point: give it as a config's entry_point, or pass the function")
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    return SOLVERS[name]
