"""Run a user's own function as a solver.

It runs in the caller's thread, so that debuggers and signals work as usual. Its limits are therefore checked when it
yields a tour, and from then on also when it calls the toolkit.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from itertools import islice
from numbers import Number
from typing import Any

from gtsplab._core.clock import Clock
from gtsplab._core.errors import InputError, shorten
from gtsplab._core.limits import MAX_VERTICES
from gtsplab._search.run import Run
from gtsplab._solvers.registry import Support
from gtsplab._solving.execution import Outcome, checked_outcome
from gtsplab._solving.incumbent import Incumbent
from gtsplab._solving.plain_cycle import PlainCycle
from gtsplab._solving.proof import NO_PROOF
from gtsplab._solving.request import Call
from gtsplab._solving.support import refuse_unsupported

OwnSolver = Callable[..., Any]

# The function gets the instance with its constraints, so it can honour them, except where they count from an end.
_SUPPORT = Support(kinds=("ordered", "covering"), options=("iteration_limit",), ends_with_constraints=False)

_GRACE_SHARE = 0.1
_LEAST_GRACE_SECONDS = 0.2

# The call and the run in whose solver this code is, once that has yielded a tour.
_STOPPABLE: ContextVar[tuple[Call, Run] | None] = ContextVar("gtsplab_stoppable", default=None)


class _Stopped(BaseException):
    """Not an `Exception`, so that it passes through the function's own handlers."""


def grace_seconds(time_limit: float) -> float:
    """A solver that ends later than this after its time limit has overrun it."""
    return max(_LEAST_GRACE_SECONDS, _GRACE_SHARE * time_limit)


def stop_if_due() -> None:
    """End a function that yields only its better tours, and has had none for a while."""
    if stoppable := _STOPPABLE.get():
        call, run = stoppable
        call.pass_on_stop(run)
        if not run.has_time():
            raise _Stopped


def execute_own(call: Call, function: OwnSolver, parameters: Mapping[str, Any] | None, clock: Clock) -> Outcome:
    refuse_unsupported(call, "a solver function", _SUPPORT)
    named = function.func if isinstance(function, partial) else function
    name = getattr(named, "__name__", type(named).__name__)
    limits = call.limits
    run = Run(clock, limits.seed, limits.time_limit, limits.iteration_limit)
    incumbent = Incumbent(call.kind, run, limits.target, announces=call.callback is not None)
    cycle = PlainCycle(call)
    keywords = _keywords(function, name, _offered(call, cycle, run), parameters)
    if call.initial is not None:
        incumbent.consider(call.initial)
    outer = _STOPPABLE.set(None)
    try:
        if not run.stopped:
            with suppress(_Stopped):
                _follow(_tours(function(cycle.instance, **keywords)), name, call, cycle, run, incumbent)
    except KeyboardInterrupt:
        if incumbent.tour is None:
            raise
        run.stop("interrupted")
    finally:
        _STOPPABLE.reset(outer)
    if not incumbent.has_seen_a_tour:
        raise InputError(f"the solver {name} gave no tour; it must return one, or yield some")
    if limits.time_limit is not None and -run.remaining() > grace_seconds(limits.time_limit):
        run.caveat = f"{name} overran the time limit by {-run.remaining():.1f} s; it is stopped only when it yields"
    return checked_outcome(call, name, run, incumbent, NO_PROOF)


def _follow(tours: Iterator[Any], name: str, call: Call, cycle: PlainCycle, run: Run, incumbent: Incumbent) -> None:
    """Check each tour, until the function ends or the run does."""
    for tour in tours:
        run.iterations += 1
        try:
            if tour is not None:  # Otherwise there is nothing new, but the function may be stopped.
                incumbent.consider(cycle.to_caller(tour))
        except InputError as error:
            hint = "" if cycle.is_unchanged else ", in the indices of the instance that it was given"
            raise InputError(f"the solver {name} gave no valid tour: {error}; it must give only a tour{hint}") from None
        incumbent.tell(call.callback)
        call.pass_on_stop(run)
        if run.has_time() and run.iterations == run.iteration_limit:
            run.stop("iteration_limit")
        if run.stopped:
            return
        if incumbent.has_seen_a_tour:
            _STOPPABLE.set((call, run))


def _tours(answer: Any) -> Iterator[Any]:
    """The tours in what a function returned. An iterator that begins with a number is one tour, not several."""
    is_first = True
    while isinstance(answer, Iterator):
        try:
            item = next(answer)
        except StopIteration as ending:
            if ending.value is not None:  # A generator may also return a last tour.
                yield ending.value
            return
        if is_first and isinstance(item, Number):
            answer = [item, *islice(answer, MAX_VERTICES)]
        else:
            yield item
        is_first = False
    yield answer


def _offered(call: Call, cycle: PlainCycle, run: Run) -> dict[str, Any]:
    """The arguments that a function gets if it takes them."""
    time_limit = call.limits.time_limit
    if time_limit is not None and call.reduction:
        time_limit = max(0.0, run.remaining())
    offered: dict[str, Any] = {"seed": call.limits.seed, "time_limit": time_limit}
    if call.initial is not None:
        offered["initial_tour"] = cycle.from_caller(call.initial)
    return offered


def _keywords(
    function: OwnSolver, name: str, offered: dict[str, Any], parameters: Mapping[str, Any] | None
) -> dict[str, Any]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must be a mapping of names to values, not {shorten(parameters)}")
    given = dict(parameters or {})
    for key in sorted(given.keys() & offered.keys()):
        raise InputError(f"{key} is an argument of solve, not a parameter of the solver {name}")
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function need not say what it takes.
        return offered | given
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    keywords = {key: value for key, value in offered.items() if takes_any or key in signature.parameters} | given
    warm_start = signature.parameters.get("initial_tour")
    if warm_start is not None and warm_start.default is warm_start.empty:
        keywords.setdefault("initial_tour", None)
    try:
        signature.bind("instance", **keywords)
    except TypeError as error:
        raise InputError(f"the solver {name} cannot be called with an instance and these parameters: {error}") from None
    return keywords
