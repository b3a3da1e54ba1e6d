"""From a config's variant to the methods that it stands for."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from gtsplab._core.settings import at_key
from gtsplab._experiments.config import Variant
from gtsplab._experiments.environments import installed_at
from gtsplab._experiments.external import COMMAND, PYTHON
from gtsplab._experiments.tasks import Method, digest
from gtsplab._solvers.registry import find_solver
from gtsplab._solving.request import checked_limits
from gtsplab._solving.support import refuse_unsupported_options


class GridPoint(NamedTuple):
    variant: str  # The one with the grid.
    values: dict[str, Any]


class Expanded(NamedTuple):
    method: Method
    variant: Variant | None = None  # None for what only reduces or counts.
    grid_point: GridPoint | None = None


def expand(name: str, variant: Variant) -> Iterator[Expanded]:
    """One method for each point of the variant's grid."""
    with at_key("variants", name, "environment"):
        is_installed = variant.environment is None or installed_at(variant.environment)
    must_be_found = is_installed and variant.solver is None
    shared = variant.model_dump(include={"reduction", "threads", "timeout", "memory_limit_mb", "environment", "data"})
    for values in product(*variant.grid.values()):
        point = dict(zip(variant.grid, values, strict=True))
        ending = "".join(f".{_word(key)}-{_word(value)}" for key, value in point.items())
        label = variant.label and variant.label + ending
        single = variant.model_copy(update={"parameters": variant.parameters | point, "grid": {}, "label": label})
        solver, parameters = _solver(name, single, "grid" if point else "parameters")
        method = Method(variant=name + ending, solver=solver, parameters=parameters, **shared)
        if must_be_found:
            with at_key("variants", name, "entry_point" if variant.entry_point else "command"):
                _ = method.code  # It raises if the solver is missing.
        yield Expanded(method, single, GridPoint(name, point) if point else None)


def _word(value: object) -> str:
    """A part of a name that is safe in a path."""
    return str(value) if re.fullmatch(r"[A-Za-z0-9_.-]{1,30}", str(value)) else digest(value)[:6]


def _solver(name: str, variant: Variant, key: str) -> tuple[str, dict[str, Any]]:
    if variant.solver is not None:
        with at_key("variants", name, "solver"):
            solver = find_solver(variant.solver)
        settings = solver.parameters(variant.parameters, "variants", name, key)
        with at_key("variants", name):
            limits = checked_limits(threads=variant.threads, iteration_limit=variant.stop.iterations)
            refuse_unsupported_options(limits, f"the solver {solver.name}", solver.support, settings)
        return solver.name, settings.recorded()
    kind, field = (PYTHON, "entry_point") if variant.entry_point else (COMMAND, "command")
    parameters = variant.model_dump(mode="json", include={field}) | {"arguments": variant.parameters}
    return kind, parameters
