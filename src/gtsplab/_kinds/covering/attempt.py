"""Hand the compiled problem and its clusters to the search."""

from collections.abc import Callable

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.forking import late_import
from gtsplab._kinds.covering.solver.cover import new_cover
from gtsplab._kinds.covering.solver.rounds import search_covering
from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._model.costs import Indices
from gtsplab._model.instance import Instance, costs_of, memberships_of
from gtsplab._search.compiled.prepare import Ends, Prepared, Purpose, prepare
from gtsplab._search.compiled.problem import NO_VERTEX


class CoveringAttempt(Attempt):
    """The problem has each vertex in a cluster of its own. The solver itself keeps the ends in place."""

    def _prepare(self) -> Prepared:
        instance = self._instance
        route = self._route
        return prepare(
            Instance(costs_of(instance)),
            None if route.closed else Ends(None, None),
            self._run.halt,
            purpose=Purpose(
                forbidding=route.start is not None or route.end is not None,
                most_edges=max(instance.n, instance.m),
                known_cost=self.known_cost,
            ),
        )

    def _anchor(self) -> None:
        return None

    def _to_problem(self, tour: Indices) -> Ints:
        depot = [] if self._route.closed else [self._problem.depot]
        return np.append(np.argsort(self._prepared.original)[tour], depot).astype(np.int32)

    def solve(self, initial: Indices | None, report: Callable[[Indices], None]) -> None:
        instance = self._instance
        route = self._route
        run = self._run
        internal = np.argsort(self._prepared.original)
        start, end = (NO_VERTEX if end is None else int(internal[end]) for end in (route.start, route.end))
        if route.closed and route.end is not None:  # On a cycle, either end is only a stop that must be there.
            start = end
            end = NO_VERTEX
        clusters, vertices = memberships_of(instance)
        cover = new_cover(self._problem, clusters, internal[vertices], start, end)
        self._begin(initial, report)
        run.offer(self._to_problem(self._request.kind.first_tour()) if run.initial is None else run.initial)
        if not run.has_time():
            return
        if self._request.solver.proves:
            with late_import():  # HiGHS is slow to import.
                from gtsplab._kinds.covering.solver.proving import prove_covering

            prove_covering(self._problem, cover, run)
        else:
            search_covering(self._problem, cover, run, fills_time=run.time_limit is not None)
