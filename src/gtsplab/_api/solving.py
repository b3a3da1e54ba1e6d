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

    With no options, it stops when more search seems unlikely to help. The usual option is `time_limit`.
    Ctrl-C ends the search, and returns the best tour so far.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        solver: a solver's name, or a function of your own as `gtsplab.toolkit` describes. The default, "auto", suits
            any instance, and "exact" proves that its tour is optimal. `gtsplab --help` lists the rest.
        seed: with no time limit, the same seed and number of threads give the same tour. Another kind of processor
            may give another, as numpy then breaks ties differently.
        time_limit: wall seconds. Reading and preparing count, and compiling on first use does not. "auto" and "lns" use
            all of the time unless they prove their tour optimal; the others may stop sooner.
        iteration_limit: a limit on the solver's rounds, which gives the same tour every time. Each solver counts
            in its own way, and `Result.iterations` shows how many a run has made.
        target: stop at a tour of this cost or less.
        gap: stop at a tour that is proved to be within this share of the optimum, such as 0.01. With a time limit, one
            more thread works on the proof. Without one, that work follows the search, and may end with a wider gap.
            On a street network only "auto" takes a gap.
        reduce: "vertex", "edge" or "combined", to `reduce` the instance first.
        parameters: the solver's settings, by name.
        threads: cores for one solve. Only "auto", "eax", "lns" and the first search of "exact" can use several.
        closed: False for a path that does not return to its first vertex.
        start: the index of the vertex to begin at. On a street network it is the label of any junction, or a position
            (x, y) or (longitude, latitude), which means the nearest junction. Where the labels are themselves other
            pairs of numbers, such as a grid's indices, only labels are taken.
        end: the same, to finish at. With both `start` and `end`, pass `closed=False`.
        initial_tour: a tour to begin with, as vertex indices. The result is never worse than it. The initial tour may
            miss clusters, such as newly added ones. Each is then put where it makes a small detour, within the
            precedences.
        callback: called in your thread with each `Improvement`. Returning True stops the search.
        stop: an event that any thread may set. The best tour so far then comes back within 50 ms, unless the tour is
            very long. Like a time limit, it waits for the first tour, which takes half a second for a million points.
        encoding: that of the file, as in `read`.
        certificate: a file to write the proof to, for `verify`. It is gzipped if its name ends in .gz. It needs the
            solver "exact", a closed tour and whole-number costs. After a limit it proves the `lower_bound`.

    Returns:
        A `Result`, with the checked tour and its cost.

    Raises:
        InputError: for bad input, and for an option that the solver cannot honour.
        InfeasibleError: if no tour is found that avoids the forbidden edges.

    Examples:
        >>> instance = gtsplab.Instance.from_coordinates([(0, 0), (3, 0), (9, 9), (3, 4)], ["a", "b", "b", "c"])
        >>> gtsplab.solve(instance, time_limit=1).cost
        12.0

        To let another thread end the search:

        >>> import threading
        >>> stop = threading.Event()
        >>> threading.Timer(1, stop.set).start()
        >>> result = gtsplab.solve(instance, time_limit=60, stop=stop)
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
