"""The search of a compiled problem.

The solver is usually called once. It is called again if it needed help to find a first allowed tour, or if its tour
shows that the costs can be searched in much finer steps.
"""

from fractions import Fraction

import numpy as np

from gtsplab._core.forking import late_import
from gtsplab._kinds.plain.attempt import Attempt
from gtsplab._model.costs import Indices, MatrixCosts
from gtsplab._model.instance import costs_of
from gtsplab._search.compiled.wide_costs import useless_above
from gtsplab._solving.proof import greatest
from gtsplab._solving.search import Job, Search

_FIRST_TOUR_SHARE = 0.15  # Of a time limit, for the solver to find an allowed tour by itself.
_PROGRAM_SHARE = 0.8  # Of the rest, for the integer program. The solver needs some to improve its tour.
_PROGRAM_SECONDS_WITHOUT_LIMIT = 120  # It could otherwise run for hours.
_MUCH_FINER = 2.0**24  # Steps this many times finer are worth interrupting a solver for.
_FINER = 4  # A proof that fell short is tried again for much less.
# Finer steps need a matrix, which is made for no more vertices than this.
_MOST_STORED = 3000
_NOT_ITS_OWN = "the solver found no allowed tour by itself, and went on from one that an integer program found"


class CompiledSearch(Search):
    def __init__(self, job: Job, attempt_class: type[Attempt]) -> None:
        super().__init__(job)
        self._attempt_class = attempt_class
        self._attempt: Attempt | None = None  # The one under way.
        self._bound: Fraction | None = None  # From those that have ended.
        self._needs_first_tour = True  # Until the solver has an allowed tour, and has not been interrupted for one.
        self._is_infeasible = False

    def improve(self) -> None:
        if self._kind.instance.m == 1:
            self._solve_one_cluster()
        else:
            self._search()

    def bound(self) -> Fraction | None:
        attempt = self._attempt
        return greatest(attempt.bound() if attempt else None, self._bound)

    def proves_infeasible(self) -> bool:
        return self._is_infeasible

    def _search(self) -> None:
        run = self._run
        incumbent = self._incumbent
        attempt = self._attempt_class(self._request, run)
        # The integer program that finds one knows only the plain problem.
        self._needs_first_tour = incumbent.tour is None and self._kind.constraint is None
        if self._needs_first_tour and run.time_limit is not None:
            run.pause_at = run.deadline_for(_FIRST_TOUR_SHARE)
        self._solve(attempt, self._start())
        if self._needs_first_tour and not self._is_infeasible and not run.stopped:
            if incumbent.tour is None:
                self._find_first_tour()
            if not self._is_infeasible and (incumbent.tour is not None or run.time_limit is not None):
                self._solve(attempt, incumbent.tour)
        while not run.stopped and self._deserves_finer_steps(attempt):
            attempt = self._attempt_class(self._request, run, known_cost=incumbent.cost)
            self._solve(attempt, incumbent.tour)

    def _start(self) -> Indices | None:
        return self._request.initial

    def _solve(self, attempt: Attempt, initial: Indices | None) -> None:
        run = self._run

        def report(tour: Indices) -> None:
            self._incumbent.consider(tour)
            if self._incumbent.tour is not None and not run.stopped:
                self._needs_first_tour = False
                run.pause_at = np.inf
                if self._allows_finer_steps(attempt, _MUCH_FINER):
                    run.pause()

        run.lower_bound = None
        self._attempt = attempt
        attempt.solve(initial, report)
        self._bound = greatest(self._bound, attempt.bound())
        self._attempt = None
        self._is_infeasible = self._incumbent.tour is None and attempt.proves_infeasible
        run.resume()

    def _solve_one_cluster(self) -> None:
        """Any vertex will do, except that a lone street or stroke must be returned from."""
        usable = self._kind.usable_vertices()
        costs = costs_of(self._kind.instance)
        self._incumbent.consider(usable[-1:])
        if costs.charges_lone_vertex:
            cheapest = costs.between(usable, usable).argmin()
            self._incumbent.consider(usable[[cheapest]])
        self._bound = Fraction(self._incumbent.cost)

    def _find_first_tour(self) -> None:
        request = self._request
        run = self._run
        with late_import():  # HiGHS is slow to import.
            from gtsplab._kinds.plain.feasibility import find_allowed_tour

        seconds = _PROGRAM_SECONDS_WITHOUT_LIMIT if run.time_limit is None else _PROGRAM_SHARE * run.remaining()
        kind = self._kind
        tour, self._is_infeasible = find_allowed_tour(kind.instance, kind.usable_vertices(), kind.route, run, seconds)
        if tour is not None:
            run.statistics["first_tour"] = "integer program"
            run.caveat = None if request.solver.ours or request.solver.proves else _NOT_ITS_OWN
            self._incumbent.consider(tour)

    def _allows_finer_steps(self, attempt: Attempt, factor: float) -> bool:
        """Whether leaving out the edges that are dearer than the best tour would make the steps `factor` finer."""
        instance = self._kind.instance
        units = attempt.units
        if units.exact or attempt.known_cost == self._incumbent.cost:
            return False
        if instance.n > _MOST_STORED and not isinstance(costs_of(instance), MatrixCosts):
            return False
        paid = float(Fraction(self._incumbent.cost) - units.offset)
        return units.rounding > 0 and factor * useless_above(paid, units.lowest, instance.m) < units.largest

    def _deserves_finer_steps(self, attempt: Attempt) -> bool:
        """Whether to call the solver again, now that it has ended."""
        if self._incumbent.tour is None or self.proof().optimal:
            return False
        if attempt.known_cost is None and self._pays_narrowed_costs(attempt):
            return True
        return self._allows_finer_steps(attempt, _MUCH_FINER if self._run.lower_bound is None else _FINER)

    def _pays_narrowed_costs(self, attempt: Attempt) -> bool:
        """Whether the tour may have been chosen on costs that are not in their true proportions."""
        units = attempt.units
        m = self._kind.instance.m
        return not units.gives_bounds or Fraction(self._incumbent.cost) - units.offset > m * units.faithful_up_to
