"""Carry out a request: start its search, watch over it, and check its best tour."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gtsplab._core.clock import Clock
from gtsplab._core.errors import GtspError, InfeasibleError, InputError, proved_infeasible
from gtsplab._model.instance import Instance
from gtsplab._search.run import Run, StopReason
from gtsplab._solving.incumbent import Incumbent
from gtsplab._solving.kind import Answer
from gtsplab._solving.proof import Proof
from gtsplab._solving.request import Call, Request
from gtsplab._solving.search import Job, Search
from gtsplab._solving.supervisor import supervise

Watch = Callable[[Run, float], None]  # It is told the best cost about a hundred times a second.

# The caller asked for these stops, and is told so even if the tour is optimal too.
_CALLERS_STOPS = ("target", "callback", "interrupted")


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The values of a `Result`, which documents them. Unlike that, this needs no writer and no plot."""

    instance: Instance = field(repr=False)
    tour: list[int]
    cost: int | float
    closed: bool
    solver: str
    seed: int
    stop_reason: StopReason
    seconds: float
    cpu_seconds: float
    iterations: int
    lower_bound: int | float | None
    trace: list[tuple[float, int | float]] = field(repr=False)
    statistics: Mapping[str, Any] = field(repr=False)
    answer: Answer = field(repr=False, compare=False)


def new_job(request: Request, clock: Clock) -> Job:
    limits = request.limits
    time_limit = limits.time_limit
    if time_limit is not None:
        time_limit = max(0.0, time_limit - request.kind.finishing_seconds())
    run = Run(clock, limits.seed, time_limit, limits.iteration_limit, limits.threads)
    run.derivations = request.derivations
    incumbent = Incumbent(request.kind, run, limits.target, announces=request.callback is not None)
    return Job(request, run, incumbent)


def execute(job: Job, search: Search, watch: Watch | None = None) -> Outcome:
    request, run, incumbent = job

    def tick() -> None:
        request.pass_on_stop(run)
        incumbent.tell(request.callback)
        search.tick()
        if watch:
            watch(run, incumbent.cost)

    supervise(search.work, run, lambda: incumbent.has_seen_a_tour, tick)
    incumbent.close()
    tick()
    if incumbent.tour is None and search.proves_infeasible():
        raise proved_infeasible()
    return checked_outcome(request, request.solver.name, run, incumbent, search.proof())


def checked_outcome(call: Call, solver: str, run: Run, incumbent: Incumbent, proof: Proof) -> Outcome:
    kind = call.kind
    stop_reason = run.stop_reason or "converged"
    if incumbent.tour is None:
        lacking = "iterations" if stop_reason == "iteration_limit" else "time"
        raise InfeasibleError(
            f"no feasible tour was found before the search stopped ({stop_reason}), but there may be one; "
            f"allow more {lacking}, or give an initial tour"
        )
    if proof.optimal and stop_reason not in _CALLERS_STOPS:
        stop_reason = "optimal"
    # The incumbent has checked the order and the cost of each tour, but not its choice of vertices.
    try:
        tour = kind.from_caller(kind.to_caller(incumbent.tour))
    except InputError as error:
        raise GtspError(f"the search gave no valid tour: {error}; please report this fault") from None
    answer = kind.answer(tour, incumbent.cost)
    statistics = dict(run.statistics)
    if run.caveat:
        statistics["caveat"] = run.caveat
    return Outcome(
        instance=kind.given,
        tour=answer.tour,
        cost=answer.cost,
        closed=answer.closed,
        solver=solver,
        seed=call.limits.seed,
        stop_reason=stop_reason,
        seconds=run.clock.wall(),
        cpu_seconds=run.clock.cpu(),
        iterations=run.iterations,
        lower_bound=proof.lower_bound,
        trace=incumbent.trace,
        statistics=statistics,
        answer=answer,
    )
