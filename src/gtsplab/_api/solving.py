"""`solve`: every solver is reached through here."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gtsplab._api.incumbent import Improvement, Incumbent
from gtsplab._api.reading import Source, as_instance
from gtsplab._api.request import Request, checked_limits, checked_request
from gtsplab._api.result import Result
from gtsplab._api.search import Search
from gtsplab._api.supervisor import supervise
from gtsplab._core.clock import Clock
from gtsplab._core.errors import InfeasibleError, InputError
from gtsplab._model.checking import checked_cost, checked_walk
from gtsplab._search.run import Run
from gtsplab._solvers.registry import DEFAULT_SOLVER

_CALLERS_STOPS = ("target", "callback", "interrupted")


def solve(
    instance: Source,
    solver: str = DEFAULT_SOLVER,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    target: float | None = None,
    reduce: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int = 1,
    closed: bool = True,
    start: int | None = None,
    end: int | None = None,
    initial_tour: Sequence[int] | None = None,
    callback: Callable[[Improvement], object] | None = None,
    encoding: str | None = None,
) -> Result:
    """Find a cheap tour through one vertex of each cluster.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        solver: a solver's name; `parameters` holds its settings.
        seed: the same seed with no time limit gives the same tour.
        time_limit: wall seconds, preprocessing included and first-use compilation not.
        iteration_limit: a reproducible limit, in the solver's own generations or trials.
        target: stop at a tour of this cost or less.
        reduce: "vertex", "edge" or "combined", to reduce the instance first.
        threads: cores for one solve, where the solver can use them.
        closed: False for a path that does not return to its first vertex.
        start: the index of the vertex to begin at.
        end: the index of the vertex to finish at. With both `start` and `end`, pass `closed=False`.
        initial_tour: a warm start, as vertex indices. The result is never worse.
        callback: called in the caller's thread with each `Improvement`; returning True stops the run.
        encoding: that of the file, as in `read`.

    Ctrl-C returns the best tour so far. Raises `InputError` for bad input, and `InfeasibleError` if no tour
    is found that avoids the forbidden edges.
    """
    clock = Clock()
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function")
    limits = checked_limits(seed, time_limit, iteration_limit, target, threads)
    request = checked_request(
        as_instance(instance, encoding), solver, parameters, limits, reduce, (closed, start, end), initial_tour
    )
    return execute(replace(request, callback=callback), clock)


def execute(request: Request, clock: Clock, watch: Callable[[Run, float], None] | None = None) -> Result:
    """Carry out a request. `watch` is told the best cost about a hundred times a second."""
    limits, instance = request.limits, request.instance
    run = Run(clock, limits.seed, limits.time_limit, limits.iteration_limit, limits.threads)
    incumbent = Incumbent(instance, request.route, run, limits.target, request.callback is not None)
    search = Search(request, run, incumbent)

    def tick() -> None:
        while request.callback and not incumbent.news.empty():
            if request.callback(incumbent.news.get()):
                run.stop("callback")
        if watch:
            watch(run, incumbent.cost)

    supervise(search.work, run, lambda: incumbent.has_seen_a_tour, tick)
    incumbent.close()
    tick()
    if incumbent.tour is None:
        raise _no_tour(search.proved_infeasible, run.stop_reason)
    proof, stop_reason = search.proof(), run.stop_reason or "converged"
    if proof.optimal and stop_reason not in _CALLERS_STOPS:
        stop_reason = "optimal"
    tour = incumbent.tour.tolist()
    cost = checked_cost(instance, tour, request.route.closed)
    walk, walk_links = checked_walk(instance, tour)
    statistics = dict(run.statistics)
    if caveat := run.caveat:
        statistics["caveat"] = caveat
        warnings.warn(caveat, stacklevel=3)
    return Result(
        instance=instance,
        tour=tour,
        cost=cost,
        closed=request.route.closed,
        solver=request.solver.name,
        seed=limits.seed,
        stop_reason=stop_reason,
        seconds=clock.wall(),
        cpu_seconds=clock.cpu(),
        iterations=run.iterations,
        lower_bound=proof.lower_bound,
        trace=incumbent.trace,
        statistics=statistics,
        walk=walk,
        walk_links=walk_links,
    )


def _no_tour(proved: bool, stop_reason: str | None) -> InfeasibleError:
    if proved:
        return InfeasibleError(
            "no feasible tour exists: it is proved that every tour uses a forbidden edge", proved=True
        )
    return InfeasibleError(
        f"no feasible tour was found before the search stopped ({stop_reason}), but there may be one; "
        "allow more time, or give an initial tour"
    )
