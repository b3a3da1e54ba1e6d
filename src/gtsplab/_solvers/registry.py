"""Every solver, by name. The config schema, the command's help and the contract tests all come from here.

A solver's module has a `Parameters` class and `solve(problem, parameters, run)`. It gets four clusters or more.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from gtsplab._core.errors import InputError, unknown_name
from gtsplab._core.forking import late_import
from gtsplab._core.settings import Settings, parse_settings


@dataclass(frozen=True)
class Solver:
    name: str
    module: str
    description: str
    # For planning jobs: a run with no limit takes about this long, times (m / 100) ** growth.
    seconds_at_100_clusters: float
    growth: float
    scales: bool = False  # Whether it does without an n x n matrix on coordinates.
    uses_all_its_time: bool = False
    ours: bool = False

    def load(self) -> Any:
        with late_import():
            return import_module(self.module)

    def parameters(self, values: Mapping[str, Any] | None, *where: str) -> Settings:
        return parse_settings(self.load().Parameters, {} if values is None else values, *where)


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("auto", "gtsplab._solvers.auto.solver", "chooses and combines our solvers", 0.3, 1.4, True, True, True),
        Solver("eax", "gtsplab._solvers.eax.solver", "edge assembly crossover", 0.3, 1.5, scales=True, ours=True),
        Solver("lns", "gtsplab._solvers.lns.solver", "adaptive large neighbourhood search", 1, 1, True, True, True),
        Solver("gk", "gtsplab._solvers.gk.solver", "memetic algorithm (Gutin and Karapetyan, 2010)", 0.6, 2.7),
        Solver(
            "glkh",
            "gtsplab._solvers.glkh.solver",
            "Lin-Kernighan on the transformed instance (Helsgaun, 2015)",
            2,
            3,
            scales=True,
        ),
        Solver("exact", "gtsplab._solvers.exact.solver", "branch-and-cut, which proves optimality", 60, 4),
        Solver("gkk", "gtsplab._solvers.gkk", "GK's forerunner (Gutin, Karapetyan and Krasnogor, 2007)", 1.5, 2.7),
        Solver("sd", "gtsplab._solvers.sd", "random-key genetic algorithm (Snyder and Daskin, 2006)", 0.5, 2.5),
        Solver("sg", "gtsplab._solvers.sg", "genetic algorithm (Silberholz and Golden, 2007)", 0.5, 2.5),
        Solver("pso", "gtsplab._solvers.pso", "particle swarm (Tasgetiren, Suganthan and Pan, 2007)", 0.3, 1.5),
    )
}
DEFAULT_SOLVER = "auto"


def find_solver(name: str) -> Solver:
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    return SOLVERS[name]
