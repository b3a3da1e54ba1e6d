"""A checked call of `solve`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from gtsplab._api.incumbent import Improvement, Route
from gtsplab._api.walking import walk_ends, with_depot, with_ends
from gtsplab._core.errors import InputError, shorten
from gtsplab._core.settings import Settings, parse_settings
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, tasks_of
from gtsplab._model.validation import vertex_index
from gtsplab._reduction.methods import require_method
from gtsplab._solvers.registry import Solver, find_solver

_CYCLE = Route(closed=True, start=None, end=None)


class Limits(Settings):
    seed: int = Field(1, ge=0)
    time_limit: float | None = Field(None, ge=0)
    iteration_limit: int | None = Field(None, ge=1)
    target: int | float | None = None
    threads: int = Field(1, ge=1, le=256)


@dataclass(frozen=True, kw_only=True)
class Call:
    """What is asked, whoever solves it."""

    instance: Instance
    given: Instance  # The caller's own. It differs only for a network whose walk has ends; see walking.py.
    limits: Limits
    reduction: str | None
    route: Route
    initial: Indices | None
    callback: Callable[[Improvement], object] | None = None


@dataclass(frozen=True, kw_only=True)
class Request(Call):
    """A call of one of the package's solvers."""

    solver: Solver
    parameters: Settings
    related: Sequence[Indices] = ()


def checked_limits(
    seed: int, time_limit: float | None, iteration_limit: int | None, target: float | None, threads: int
) -> Limits:
    time_limit = None if time_limit == math.inf else time_limit
    given = {"seed": seed, "time_limit": time_limit, "iteration_limit": iteration_limit, "target": target}
    return parse_settings(Limits, given | {"threads": threads})


def checked_request(
    instance: Instance,
    solver: str,
    parameters: Mapping[str, Any] | None,
    limits: Limits,
    reduction: str | None = None,
    route: tuple[bool, Any, Any] = _CYCLE,
    initial_tour: Sequence[int] | None = None,
) -> Request:
    chosen, call = find_solver(solver), checked_call(instance, limits, reduction, route, initial_tour)
    return Request(**vars(call), solver=chosen, parameters=chosen.parameters(parameters, "parameters"))


def checked_call(
    instance: Instance,
    limits: Limits,
    reduction: str | None = None,
    route: tuple[bool, Any, Any] = _CYCLE,
    initial_tour: Sequence[int] | None = None,
) -> Call:
    if reduction is not None:
        require_method(reduction)
    if route[0] not in (True, False):
        raise InputError(f"closed is True or False, not {shorten(route[0])}")
    tasks = tasks_of(instance)
    routed = with_ends(instance, tasks, walk_ends(tasks.network, *route)) if tasks else instance
    shape = _CYCLE if tasks else checked_route(instance, *route)
    initial = None if initial_tour is None else _checked_start(instance, routed, shape, initial_tour)
    return Call(instance=routed, given=instance, limits=limits, reduction=reduction, route=shape, initial=initial)


def checked_route(instance: Instance, closed: bool, start: Any, end: Any) -> Route:
    first = None if start is None else vertex_index(start, instance.n, "start")
    last = None if end is None else vertex_index(end, instance.n, "end")
    if first is not None and last is not None:
        if closed and first == last:
            return Route(True, first, None)
        if closed:
            raise InputError("a tour with a different start and end is a path: ask for an open one (closed=False)")
        same_cluster = instance.cluster_of[first] == instance.cluster_of[last]
        if same_cluster and (instance.m > 1 or first != last):
            raise InputError("a path cannot start and end in the same cluster; to return there, ask for a closed tour")
    return Route(bool(closed), first, last)


def _checked_start(instance: Instance, routed: Instance, route: Route, tour: Sequence[int]) -> Indices:
    try:
        arranged = route.arranged(with_depot(instance, routed, tour), instance.symmetric)
    except InputError as error:
        raise InputError(f"the initial tour cannot be used: {error}") from None
    if arranged is None:
        raise InputError("the initial tour does not have the fixed start or end")
    return arranged
