"""The one place that refuses what a solver does not support. Each declares its `Support` in the registry."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gtsplab._core.errors import InputError
from gtsplab._core.settings import Settings
from gtsplab._model.instance import Instance, kind_name
from gtsplab._solvers.registry import SOLVERS, Support
from gtsplab._solving.kind import kind_class
from gtsplab._solving.route import CYCLE

if TYPE_CHECKING:
    from gtsplab._solving.request import Call, Limits


def refuse_unsupported(call: "Call", who: str, support: Support, parameters: Settings | None = None) -> None:
    kind = call.kind
    name = kind_name(kind.given)
    able = _solvers_of_kind(name)
    if call.reduction:
        require_plain(kind.given, "reduction")
    if name not in support.kinds:
        require_plain(kind.given, who, f"use {able}")
    if kind.route != CYCLE and not support.ends_with_constraints:
        require_plain(kind.given, f"{who}, on a path or with a fixed end,", f"use {able}")
    if changed := _changed(parameters):  # They are for its search of the plain problem.
        require_plain(kind.given, f"{who}, with {changed},", "leave the parameters out")
    refuse_unsupported_options(call.limits, who, support, parameters)
    if call.derivations is not None:
        _require_option("certificate", who, support, parameters)
    needs_own_search = call.limits.gap is not None and not kind.relaxes
    if needs_own_search and not has_own_search(support, kind.given, call.reduction):
        raise InputError(f"on {name}, a gap needs the solver {able}, without reduction")


def refuse_unsupported_options(limits: "Limits", who: str, support: Support, parameters: Settings | None) -> None:
    given = limits.model_dump(include={"iteration_limit", "gap", "threads"}, exclude_defaults=True)
    for option in given:
        _require_option(option, who, support, parameters)


def _require_option(option: str, who: str, support: Support, parameters: Settings | None) -> None:
    if option not in support.options:
        able = _listed(solver.name for solver in SOLVERS.values() if option in solver.support.options)
        raise InputError(f"{who} takes no {option}; leave that out, or use {able}")
    for name, value in support.unless.get(option, {}).items():
        if getattr(parameters, name) == value:
            raise InputError(f"{who} takes no {option} when {name} is {value}; leave one of them out")


def has_own_search(support: Support, instance: Instance, reduction: str | None) -> bool:
    """Whether the instance's kind is searched in a way of its own. Otherwise the solver gets the plain problem."""
    return kind_name(instance) in support.kinds and not reduction


def require_plain(instance: Instance, who: str, advice: str | None = None) -> None:
    """For whatever would otherwise overlook a constraint."""
    if constraint := kind_class(instance).constraint:
        cause = f"{who} cannot honour {constraint}, which this instance has"
        raise InputError(f"{cause}; {advice}" if advice else cause)


def _solvers_of_kind(name: str) -> str:
    return _listed(solver.name for solver in SOLVERS.values() if name in solver.support.kinds)


def _listed(names: Iterable[str]) -> str:
    return " or ".join(names)


def _changed(parameters: Settings | None) -> str:
    """Those that are not at their defaults."""
    values = {} if parameters is None else parameters.model_dump(exclude_defaults=True)
    return " and ".join(f"{name} = {value}" for name, value in values.items())
