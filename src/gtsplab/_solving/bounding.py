"""Find a lower bound: first from the linear relaxation, then from a search that can prove the optimum."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from gtsplab._core.forking import late_import
from gtsplab._search.compiled.prepare import Ends, Prepared, prepare
from gtsplab._search.compiled.problem import HUGE
from gtsplab._search.run import Run
from gtsplab._search.tours.enumeration import enumeration_work
from gtsplab._solvers.registry import SOLVERS
from gtsplab._solving.incumbent import Incumbent
from gtsplab._solving.kind import Kind
from gtsplab._solving.proof import greatest
from gtsplab._solving.request import Request, checked_limits
from gtsplab._solving.search import Job

_ENUMERATION_WORK = 3e7  # Costs looked at. Up to here, the optimum is found sooner than any other bound.
# The search follows on up to so many vertices if there is a time limit. Without one, it must be sure to end soon.
_MOST_SEARCHED = 2000
_MOST_SEARCHED_WITHOUT_LIMIT = 125
# What the relaxation must still gain to go on: without a time limit, and with one if the search is to follow.
_ROUGH_GAIN = 3e-3
_FINE_GAIN = 1e-4


class Bounding:
    """`work` is for a worker thread. `bound` may be asked at any time."""

    def __init__(self, kind: Kind, run: Run) -> None:
        self._kind = kind
        self._run = run
        self._prepared: Prepared | None = None  # While the relaxation is worked on.
        self._overcharge = Fraction(0)
        self._relaxed = None if kind.relaxes else Fraction(0)
        self._is_infeasible = False
        solver = replace(SOLVERS[kind.bounding_solver], gets_samples=False)  # A sample proves nothing.
        request = Request(kind=kind, limits=checked_limits(), solver=solver, parameters=solver.parameters(None))
        self.incumbent = Incumbent(kind, run)
        self.search = kind.new_search(Job(request, run, self.incumbent))

    def work(self) -> None:
        if not self._kind.relaxes:
            self.search.work()
            return
        instance = self._kind.instance
        sizes = np.array(list(map(len, instance.clusters)))
        is_tiny = instance.m <= 3 or enumeration_work(sizes) < _ENUMERATION_WORK
        most_searched = _MOST_SEARCHED_WITHOUT_LIMIT if self._run.time_limit is None else _MOST_SEARCHED
        searches = is_tiny or sizes.sum() <= most_searched
        prepared = self._prepare_relaxation()
        if not is_tiny and not self._run.stopped:
            self._relax(prepared, self._least_gain(searches))
        if searches and not self._run.stopped and not self._is_infeasible:
            self.search.work()

    def bound(self) -> Fraction | None:
        return greatest(self._relaxed_bound(), self._relaxed, self.search.bound())

    def proves_infeasible(self) -> bool:
        return self._is_infeasible or self.search.proves_infeasible()

    def _least_gain(self, search_follows: bool) -> float:
        if self._run.time_limit is None:
            return _ROUGH_GAIN
        return _FINE_GAIN if search_follows else 0

    def _prepare_relaxation(self) -> Prepared:
        """This already gives the bound that follows from the cheapest cost."""
        instance, self._overcharge = self._kind.relaxation()
        ends = None if self._kind.route.closed else Ends(None, None)
        prepared = prepare(instance, ends, self._run.halt)
        self._relaxed = self._true_bound(prepared, -HUGE)
        return prepared

    def _relax(self, prepared: Prepared, least_gain: float) -> None:
        with late_import():  # scipy is slow to import.
            from gtsplab._solvers.bounding.rounds import raise_bound

        run = self._run
        self._prepared = prepared
        raise_bound(prepared.problem, run, least_gain)
        self._relaxed = greatest(self._relaxed, self._relaxed_bound())
        self._prepared = None
        self._is_infeasible = 2 * (run.lower_bound or 0) >= prepared.units.penalty
        run.lower_bound = None

    def _relaxed_bound(self) -> Fraction | None:
        whole = self._run.lower_bound
        prepared = self._prepared
        if prepared is None or whole is None:
            return None
        return self._true_bound(prepared, whole)

    def _true_bound(self, prepared: Prepared, whole: int) -> Fraction | None:
        if not prepared.units.gives_bounds:
            return None
        return prepared.units.true_bound(whole, self._kind.instance.m) - self._overcharge
