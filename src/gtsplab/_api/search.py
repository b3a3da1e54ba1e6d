"""The worker's side of a solve: prepare, reduce, call the solver, and map its tours back."""

import math

import numpy as np

from gtsplab._api.incumbent import Incumbent
from gtsplab._api.request import Request
from gtsplab._core.jit import Ints, longs
from gtsplab._model.costs import Indices
from gtsplab._reduction.methods import reduce_prepared, without_removed
from gtsplab._search.anchoring import Anchored, anchored
from gtsplab._search.cluster_optimisation import optimise_clusters
from gtsplab._search.construction import plain_tour
from gtsplab._search.enumeration import solve_by_enumeration
from gtsplab._search.prepare import Ends, Prepared, prepare
from gtsplab._search.run import Run


class Search:
    def __init__(self, request: Request, run: Run, incumbent: Incumbent) -> None:
        self._request, self._run, self._incumbent = request, run, incumbent
        instance, route = request.instance, request.route
        # A fixed end is the only vertex that its cluster keeps.
        fixed = [vertex for vertex in (route.start, route.end) if vertex is not None]
        usable = ~np.isin(instance._cluster_of, instance._cluster_of[fixed])
        usable[fixed] = True
        self._usable = np.flatnonzero(usable)

    def work(self) -> None:
        request, run = self._request, self._run
        self._incumbent.consider(self._any_tour() if request.initial is None else request.initial)
        if request.instance._tasks is not None and request.instance.m == 1:  # One street, served either way.
            self._incumbent.consider(self._usable[-1:])
        self._prepared = self._prepare()
        self._anchored = self._anchor()
        problem = (self._anchored or self._prepared).problem
        run.begin(problem, self._report)
        if request.limits.target is not None and abs(request.limits.target * problem.scale) < 2**62:
            run.target = math.floor(request.limits.target * problem.scale)
        run.tasks = None if request.reduction else request.instance._tasks
        run.related = [self._to_problem(tour) for tour in request.related]
        run.initial = None if request.initial is None else self._to_problem(request.initial)
        # Something to show if the run is stopped at once. It is no hint to the solver.
        if problem.m > 1 and not run.stopped:
            self._report(plain_tour(problem))
        if run.initial is not None:
            run.offer(run.initial)
        if run.remaining() <= 0 and problem.m > 3:
            run.stop("time_limit")
        if problem.m <= 3:
            solve_by_enumeration(problem, run)
        elif not run.stopped:
            request.solver.load().solve(problem, request.parameters, run)
        if run.best_tour is not None and run.best_cost >= problem.forbidden // 2 and problem.m > 1:
            # After edge reduction, every order of the clusters still has a choice of vertices that is allowed.
            repaired = run.best_tour.copy()
            optimise_clusters(problem, longs(problem.n), repaired)
            run.offer(repaired)

    def _any_tour(self) -> Indices:
        instance, route = self._request.instance, self._request.route
        tour = self._usable[np.unique(instance._cluster_of[self._usable], return_index=True)[1]]
        if instance._tasks is not None:
            return instance._tasks.in_depth_first_order(tour)
        return tour[np.argsort((tour == route.end).astype(int) - (tour == route.start), kind="stable")]

    def _prepare(self) -> Prepared:
        request, ends = self._request, self._request.route.ends
        instance = (
            request.instance if len(self._usable) == request.instance.n else request.instance._subset(self._usable)
        )
        if ends is not None:
            ends = Ends(*(None if end is None else int(np.searchsorted(self._usable, end)) for end in ends))
        forbidding = request.reduction in ("edge", "combined")
        prepared = prepare(instance, ends, self._run.halt, forbidding=forbidding)
        if request.reduction:
            prepared = without_removed(reduce_prepared(instance, prepared, request.reduction))
            self._run.statistics["reduction_seconds"] = self._run.elapsed()
        return prepared

    def _anchor(self) -> Anchored | None:
        route = self._request.route
        if self._request.reduction or (route.closed and route.start is None and route.end is None):
            return None
        kept = self._usable[self._prepared.original]
        last, first = (np.flatnonzero(kept == end) for end in (route.end, route.start))
        chain = np.concatenate([last, [self._prepared.problem.depot] * (not route.closed), first]).astype(np.int32)
        return anchored(self._prepared.problem, chain)

    def _report(self, tour: Ints) -> None:
        whole = self._anchored.expanded(tour) if self._anchored else tour
        self._incumbent.consider(self._usable[self._prepared.to_instance(whole)])

    def _to_problem(self, tour: Indices) -> Ints:
        """A vertex that was removed is replaced by another of its cluster."""
        problem, cluster_of = self._prepared.problem, self._request.instance._cluster_of
        kept = self._usable[self._prepared.original]
        stand_in = np.empty(self._request.instance.m, np.int32)
        stand_in[cluster_of[kept]] = np.arange(len(kept))
        internal = stand_in[cluster_of]
        internal[kept] = np.arange(len(kept))
        whole = np.append(internal[tour], [problem.depot] * (problem.depot >= 0)).astype(np.int32)
        return self._anchored.contracted(whole) if self._anchored else whole

    def lower_bound(self, cost: float) -> int | float | None:
        if self._run.lower_bound is None:
            return None
        if self._prepared.exact:
            return min(cost, self._run.lower_bound)
        # Each edge was rounded by at most one unit.
        return min(cost, (self._run.lower_bound - self._prepared.problem.m) / self._prepared.problem.scale)
