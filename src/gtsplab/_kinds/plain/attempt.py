"""One call of a solver: prepare the instance, reduce it, and map the solver's tours back."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from gtsplab._core.arrays import Ints, longs
from gtsplab._model.costs import Indices, MatrixCosts
from gtsplab._model.instance import bare_subset, costs_of
from gtsplab._papers.reduction.methods import reduce_prepared, without_removed
from gtsplab._search.compiled.anchoring import Anchored, anchored
from gtsplab._search.compiled.prepare import Ends, Prepared, Purpose, prepare
from gtsplab._search.compiled.problem import NO_VERTEX
from gtsplab._search.run import Run
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.construction import plain_tour, with_ends_at_depot
from gtsplab._search.tours.enumeration import solve_by_enumeration
from gtsplab._solving.request import Request
from gtsplab._solving.route import CYCLE

# With so few clusters there is only one order, and every solver gives way to enumeration.
_MOST_ENUMERATED = 3
_MOST_COPIED = 2000  # Rows of a matrix.


class Attempt:
    """For `known_cost`, see `prepare`. A kind with a search of its own overrides `solve`, and what that needs."""

    def __init__(
        self, request: Request, run: Run, known_cost: float | None = None, usable: Indices | None = None
    ) -> None:
        self._request = request
        self._instance = request.kind.instance
        self._route = request.kind.route
        self._usable = request.kind.usable_vertices() if usable is None else usable
        self._left_out: tuple[int, ...] = ()
        if self._is_too_large_to_copy():
            everything = np.arange(self._instance.n)
            self._left_out = tuple(np.setdiff1d(everything, self._usable).tolist())
            self._usable = everything
        self._run = run
        self.known_cost = known_cost
        self._prepared = self._prepare()
        self._anchored = self._anchor()
        self._problem = (self._anchored or self._prepared).problem
        self.units = self._prepared.units

    def solve(self, initial: Indices | None, report: Callable[[Indices], None]) -> None:
        run = self._run
        problem = self._problem
        self._begin(initial, report)
        # Something to show if the run is stopped at once. It is no hint to the solver. Ours already have the fair tour.
        if problem.m > 1 and not run.stopped and not self._request.solver.ours:
            report(self._to_instance(with_ends_at_depot(problem, plain_tour(problem))))
        if run.initial is not None:
            run.offer(run.initial)
        if problem.m <= _MOST_ENUMERATED:
            solve_by_enumeration(problem, run)
        elif run.has_time():
            self._request.solver.load().solve(problem, self._request.parameters, run)
        if run.root_bound is not None and self.units.gives_bounds:
            run.statistics["root_bound"] = float(self.units.true_bound(run.root_bound, self._instance.m))
        if run.best_tour is not None and run.best_cost >= problem.forbidden // 2 and problem.m > 1:
            # After edge reduction, every order of the clusters still has a choice of vertices that is allowed.
            repaired = run.best_tour.copy()
            optimise_clusters(problem, longs(problem.n), repaired)
            run.offer(repaired)

    def _begin(self, initial: Indices | None, report: Callable[[Indices], None]) -> None:
        request = self._request
        run = self._run
        run.begin(self._problem, lambda tour: report(self._to_instance(tour)))
        run.target = None if request.limits.target is None else self.units.whole_target(request.limits.target)
        run.related = [self._to_problem(tour) for tour in request.related]
        run.initial = None if initial is None else self._to_problem(initial)

    def bound(self) -> Fraction | None:
        """What the solver has proved so far, in the user's numbers."""
        if self._run.lower_bound is None or not self.units.gives_bounds:
            return None
        return self.units.true_bound(self._run.lower_bound, self._instance.m)

    @property
    def proves_infeasible(self) -> bool:
        """Every tour that is allowed costs less than half a penalty, and a forbidden edge costs several."""
        return self._run.lower_bound is not None and 2 * self._run.lower_bound >= self.units.penalty

    def _ends(self) -> Ends | None:
        return None if self._route.closed else Ends(self._route.start, self._route.end)

    def _is_too_large_to_copy(self) -> bool:
        """Whether the usable vertices are most of a large matrix. It is then kept, and the rest are left out."""
        instance = self._instance
        is_most = len(self._usable) > max(instance.n / 2, _MOST_COPIED)
        return is_most and isinstance(costs_of(instance), MatrixCosts) and not self._request.reduction

    def _prepare(self) -> Prepared:
        request = self._request
        instance = self._instance
        ends = self._ends()
        if len(self._usable) < instance.n:
            instance = bare_subset(instance, self._usable)
        if ends is not None:
            ends = Ends(*(None if end is None else int(np.searchsorted(self._usable, end)) for end in ends))
        forbidding = request.reduction in ("edge", "combined")
        purpose = Purpose(forbidding=forbidding, known_cost=self.known_cost, left_out=self._left_out)
        prepared = prepare(instance, ends, self._run.halt, purpose)
        if request.reduction:
            prepared = without_removed(reduce_prepared(instance, prepared, request.reduction))
            self._run.statistics["reduction_seconds"] = self._run.elapsed()
        return prepared

    def _anchor(self) -> Anchored | None:
        route = self._route
        if self._request.reduction or route == CYCLE:
            return None
        kept = self._usable[self._prepared.original]
        last, first = (np.flatnonzero(kept == end) for end in (route.end, route.start))
        depot = [] if route.closed else [self._prepared.problem.depot]
        return anchored(self._prepared.problem, np.concatenate([last, depot, first]).astype(np.int32))

    def _to_instance(self, tour: Ints) -> Indices:
        whole = self._anchored.expanded(tour) if self._anchored else tour
        return self._usable[self._prepared.to_instance(whole)]

    def _to_problem(self, tour: Indices) -> Ints:
        """A vertex that was removed is replaced by another of its cluster."""
        problem = self._prepared.problem
        cluster_of = self._instance.cluster_of
        kept = self._usable[self._prepared.original]
        stand_in = np.empty(self._instance.m, np.int32)
        stand_in[cluster_of[kept]] = np.arange(len(kept))
        internal = stand_in[cluster_of]
        internal[kept] = np.arange(len(kept))
        depot = [problem.depot] if problem.depot != NO_VERTEX else []
        whole = np.append(internal[tour], depot).astype(np.int32)
        return self._anchored.contracted(whole) if self._anchored else whole
