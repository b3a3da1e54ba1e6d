"""`solve`: every solver is reached through here."""

import threading
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from gtsplab._api.certificates import Certificate
from gtsplab._api.instances import Source, as_kind
from gtsplab._api.result import Result
from gtsplab._core.clock import Clock
from gtsplab._core.files import FilePath
from gtsplab._papers.reduction.methods import ReductionMethod
from gtsplab._solvers.registry import DEFAULT_SOLVER, SolverName
from gtsplab._solving.execution import Outcome, Watch, execute, new_job
from gtsplab._solving.gap import GapSearch
from gtsplab._solving.incumbent import Improvement
from gtsplab._solving.own_solver import OwnSolver, execute_own
from gtsplab._solving.request import Request, checked_call, checked_limits, checked_request
from gtsplab._solving.route import WantedRoute


def solve(
    instance: Source,
    solver: SolverName | OwnSolver = DEFAULT_SOLVER,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    iteration_limit: int | None = None,
    target: float | None = None,
    gap: float | None = None,
    reduce: ReductionMethod | None = None,
    parameters: Mapping[str, Any] | None = None,
    threads: int = 1,
    closed: bool = True,
    start: Hashable = None,
    end: Hashable = None,
    initial_tour: Sequence[int] | None = None,
    callback: Callable[[Improvement], object] | None = None,
    stop: threading.Event | None = None,
    encoding: str | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """Find a cheap tour through one vertex of each cluster.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        solver: a solver's name, or a function of your own. The default, "auto", suits any instance; "exact" proves
            optimality; `gtsplab --help` lists the rest. A function is called as
            `solver(instance, seed=, time_limit=, **parameters)`, and returns a tour or yields one after another.
            `time_limit` is None if there is none. `gtsplab.toolkit` has parts to build it from.
        seed: the same seed with no time limit gives the same tour.
        time_limit: wall seconds, preprocessing included and first-use compilation not.
        iteration_limit: a reproducible limit, in the solver's own generations or trials.
        target: stop at a tour of this cost or less.
        gap: stop at a tour that is proved to be within this share of the optimum, such as 0.01. With a time limit, the
            bound is worked out in one more thread.
        reduce: "vertex", "edge" or "combined", to reduce the instance first.
        parameters: the solver's settings, by name.
        threads: cores for one solve. Only auto, eax, lns and exact can use several.
        closed: False for a path that does not return to its first vertex.
        start: the index of the vertex to begin at. On a street network, the label of any of the graph's own vertices,
            or a position (x, y), which means the nearest.
        end: the same, to finish at. With both `start` and `end`, pass `closed=False`.
        initial_tour: a warm start, as vertex indices. Clusters that it misses are inserted, and the result is
            never worse than that tour.
        callback: called in the caller's thread with each `Improvement`; returning True stops the run.
        stop: an event that any thread may set, to end the search at once.
        encoding: that of the file, as in `read`.
        certificate: a file to write the proof to, for `verify`; gzipped if its name ends in .gz. It needs the solver
            "exact", and a plain closed tour with whole-number costs. After a limit it proves `lower_bound`.

    Returns:
        A `Result`, with the checked tour and its cost. After Ctrl-C or `stop` it holds the best tour so far.

    Raises:
        InputError: for bad input, and for an option that the solver cannot honour.
        InfeasibleError: if no tour is found that avoids the forbidden edges.

    Example:
        instance = gtsplab.Instance.from_coordinates([(0, 0), (9, 1), (4, 1), (5, 8)], ["a", "b", "b", "c"])
        print(gtsplab.solve(instance, time_limit=1).tour)
    """
    clock = Clock()
    limits = checked_limits(
        seed=seed, time_limit=time_limit, iteration_limit=iteration_limit, target=target, gap=gap, threads=threads
    )
    kind = as_kind(instance, WantedRoute(closed, start, end), encoding)
    call = checked_call(kind, limits, reduce, initial_tour, callback, stop)
    proof = None if certificate is None else Certificate(call, certificate)
    call = proof.call if proof else call
    if callable(solver):
        return result_of(execute_own(call, solver, parameters, clock))
    outcome = carry_out(checked_request(call, solver, parameters), clock)
    if proof:
        proof.write(outcome.lower_bound, outcome.tour)
    return result_of(outcome)


def carry_out(request: Request, clock: Clock, watch: Watch | None = None) -> Outcome:
    job = new_job(request, clock)
    search = request.kind.new_search(job) if request.limits.gap is None else GapSearch(job)
    return execute(job, search, watch)


def result_of(outcome: Outcome) -> Result:
    if caveat := outcome.statistics.get("caveat"):
        warnings.warn(caveat, stacklevel=3)
    return Result(**vars(outcome))
