"""Hand the compiled problem and its precedences to the search."""

from collections.abc import Callable

import numpy as np

from gtsplab._kinds.ordered.ends import precedences_with_ends
from gtsplab._kinds.ordered.solver.kicks import postponed
from gtsplab._kinds.ordered.solver.order import new_order
from gtsplab._kinds.ordered.solver.rounds import prove_in_order, search_in_order
from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._model.costs import Indices
from gtsplab._model.precedences import direct_precedences, first_cluster
from gtsplab._search.compiled.prepare import Ends


class OrderedAttempt(Attempt):
    """The ends are kept in place as precedences, so the depot of a path is free to lead anywhere."""

    def _ends(self) -> Ends | None:
        return None if self._route.closed else Ends(None, None)

    def _anchor(self) -> None:
        return None

    def solve(self, initial: Indices | None, report: Callable[[Indices], None]) -> None:
        instance = self._instance
        route = self._route
        problem = self._problem
        run = self._run
        renumbered = np.empty(instance.m, np.int64)
        original = self._usable[self._prepared.original]
        renumbered[instance.cluster_of[original]] = problem.cluster_of[: len(original)]
        pairs = direct_precedences(renumbered[precedences_with_ends(instance, route)], range(problem.m))
        if not route.closed:
            home = problem.cluster_of[problem.depot]
        elif route.end is not None:  # The cycle's first arc then leaves the end.
            home = renumbered[instance.cluster_of[route.end]]
        else:
            home = first_cluster(pairs, problem.m)
        order = new_order(pairs, int(home), problem.m)
        self._begin(initial, report)
        if run.initial is not None:
            run.initial = postponed(problem, order, run.initial)
        run.offer(postponed(problem, order, problem.start[:-1].copy()) if run.initial is None else run.initial)
        if not run.has_time():
            return
        if self._request.solver.proves:
            search_in_order(problem, order, run, fills_time=False)
            prove_in_order(problem, order, run)
        else:
            search_in_order(problem, order, run, fills_time=run.time_limit is not None)
