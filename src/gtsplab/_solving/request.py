"""A checked call of `solve`."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from gtsplab._core.derivation import Derivation
from gtsplab._core.errors import InputError, shorten
from gtsplab._core.settings import Settings, parse_settings
from gtsplab._model.costs import Indices
from gtsplab._papers.reduction.methods import require_method
from gtsplab._search.run import Run
from gtsplab._solvers.registry import Solver, find_solver
from gtsplab._solving.incumbent import Improvement
from gtsplab._solving.kind import Kind
from gtsplab._solving.support import refuse_unsupported


class Limits(Settings):
    seed: int = Field(1, ge=0)
    time_limit: float | None = Field(None, ge=0)
    iteration_limit: int | None = Field(None, ge=1)
    target: int | float | None = None
    gap: float | None = Field(None, ge=0)
    threads: int = Field(1, ge=1, le=256)


def checked_limits(**given: Any) -> Limits:
    if given.get("time_limit") == math.inf:
        given["time_limit"] = None
    return parse_settings(Limits, given)


@dataclass(frozen=True, kw_only=True)
class Call:
    """What is asked, whoever solves it."""

    kind: Kind
    limits: Limits
    reduction: str | None = None
    initial: Indices | None = None
    callback: Callable[[Improvement], object] | None = None
    stop: threading.Event | None = None
    derivations: list[Derivation] | None = None  # Solvers add theirs, if a certificate is wanted.

    def pass_on_stop(self, run: Run) -> None:
        if self.stop is not None and self.stop.is_set():
            run.stop("interrupted")


@dataclass(frozen=True, kw_only=True)
class Request(Call):
    """A call of one of the package's solvers."""

    solver: Solver
    parameters: Settings
    related: Sequence[Indices] = ()  # More of the user's tours, for a solver that can merge them.


def checked_call(
    kind: Kind,
    limits: Limits,
    reduction: str | None = None,
    initial_tour: Sequence[int] | None = None,
    callback: Callable[[Improvement], object] | None = None,
    stop: threading.Event | None = None,
) -> Call:
    if reduction is not None:
        require_method(reduction)
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function")
    if stop is not None and not hasattr(stop, "is_set"):
        raise InputError(f"stop must be a threading.Event, not {shorten(stop)}")
    kind.require_solvable()
    initial = None if initial_tour is None else _checked_start(kind, initial_tour)
    return Call(kind=kind, limits=limits, reduction=reduction, initial=initial, callback=callback, stop=stop)


def checked_request(call: Call, solver: str, parameters: Mapping[str, Any] | None = None) -> Request:
    chosen = find_solver(solver)
    settings = chosen.parameters(parameters, "parameters")
    refuse_unsupported(call, f"the solver {chosen.name}", chosen.support, settings)
    return Request(**vars(call), solver=chosen, parameters=settings)


def _checked_start(kind: Kind, tour: Sequence[int]) -> Indices:
    try:
        return kind.listed(kind.completed(tour))
    except InputError as error:
        raise InputError(f"the initial tour cannot be used: {error}") from None
