"""A valid tour of a network's tasks is one that can be walked.

A walk with a start or an end is solved as the cycle of an instance that has one more cluster, the depot.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from gtsplab._core.errors import GtspError, InputError
from gtsplab._kinds.plain.kind import PlainKind
from gtsplab._kinds.streets.answer import walk_answer
from gtsplab._kinds.streets.model.instance import NetworkInstance
from gtsplab._kinds.streets.model.network import Network
from gtsplab._kinds.streets.model.reach import first_tour, require_walk, skipping_around, with_missed_tasks
from gtsplab._kinds.streets.model.walks import CIRCUIT, WalkEnds
from gtsplab._kinds.streets.search import StreetSearch, path_rounding
from gtsplab._model.checking import as_vertices, tour_indices
from gtsplab._model.costs import Indices
from gtsplab._model.instance import file_of, note_file
from gtsplab._solving.kind import Answer
from gtsplab._solving.proof import Proof, as_number, is_optimal, rounding_margin
from gtsplab._solving.route import ASK_FOR_OPEN, CYCLE, WantedRoute
from gtsplab._solving.search import Job, Search

_FINISHING_SECONDS = 1e-6  # For each link and cluster, to build and check the walk.
_ANY_ROUNDING = 1 - Fraction(1, 10**9)  # It takes more off a bound than `path_rounding` can.


class StreetsKind(PlainKind):
    bounding_solver = "auto"
    relaxes = False

    given: NetworkInstance
    instance: NetworkInstance

    def __init__(self, instance: NetworkInstance, wanted: WantedRoute) -> None:
        self.walk_ends = _walk_ends(instance.tasks.network, wanted)
        self.given = _around_ends(instance, self.walk_ends)
        self.instance = self.given
        if self.walk_ends != CIRCUIT:
            self.instance = NetworkInstance(self.given.tasks.with_ends(self.walk_ends), instance.name)
        self.route = CYCLE
        self._tasks = self.instance.tasks

    def from_caller(self, tour: Iterable[int]) -> Indices:
        vertices = tour_indices(self.given, tour)
        return np.append(self._tasks.depot, vertices) if self._tasks.has_depot else vertices

    def completed(self, tour: Iterable[int]) -> Indices:
        return self.from_caller(with_missed_tasks(self.given.tasks, as_vertices(self.given, tour)))

    def to_caller(self, tour: Indices) -> Indices:
        return tour[1:] if self._tasks.has_depot else tour

    def listed(self, tour: Indices, may_reverse: bool = True) -> Indices:
        return self._tasks.arranged(tour)

    def require_solvable(self) -> None:
        require_walk(self._tasks)

    def first_tour(self) -> Indices:
        return first_tour(self._tasks)

    def fair_tour(self) -> Indices:
        return self.first_tour()

    def new_search(self, job: Job) -> Search:
        return StreetSearch(job, self.instance)

    def finishing_seconds(self) -> float:
        return _FINISHING_SECONDS * (len(self._tasks.network.ends) + self.instance.m)

    def stated_bound(self, bound: Fraction) -> int | float:
        return as_number(bound * _ANY_ROUNDING, self._tasks.network.integral)

    def proof(self, tour: Indices, cost: float, bound: Fraction) -> Proof:
        """`bound` is one on walks."""
        network = self._tasks.network
        walk = self._tasks.walk(tour)
        margin = rounding_margin(self.instance.m, cost, _finest_detail(network))
        is_walks_cost = not network.integral or cost == walk.total(walk.paid)
        if is_walks_cost and is_optimal(walk.paid, bound, network.integral, margin):
            return Proof(cost, optimal=True)
        stated = as_number(bound * path_rounding(self._tasks, cost), network.integral)
        return Proof(min(cost, stated), optimal=False)

    def answer(self, tour: Indices, cost: float) -> Answer:
        """The walk is checked on the network itself, and against the cost of its tour."""
        if cost == math.inf:
            self.require_solvable()  # Its message names the street.
            raise InputError("the tour cannot be walked: there is no way from one of its tasks, or ends, to the next")
        walk = self._tasks.walk(tour)
        walked = math.fsum(walk.paid.tolist())
        if not math.isclose(walked, cost, rel_tol=1e-12):
            raise GtspError(f"the walk costs {walked} but its tour {cost}; please report this fault")
        return walk_answer(walk, self.to_caller(tour).tolist(), cost, self.walk_ends.closed)


def _walk_ends(network: Network, wanted: WantedRoute) -> WalkEnds:
    """The ends are labels of the network's own vertices."""
    first = None if wanted.start is None else network.place(wanted.start)
    last = None if wanted.end is None else network.place(wanted.end)
    if not wanted.closed:
        return WalkEnds(False, first, last)
    if None not in (first, last) and first != last:
        raise InputError(f"a walk with a different start and end is not closed: {ASK_FOR_OPEN}")
    home = last if first is None else first
    return WalkEnds(True, home, home)


def _around_ends(instance: NetworkInstance, ends: WalkEnds) -> NetworkInstance:
    """Streets were skipped before the walk's ends were known. If those lie apart, their own part is served instead."""
    if not instance.tasks.network.left_out:
        return instance
    tasks = skipping_around(instance.tasks, ends)
    if tasks is instance.tasks:
        return instance
    other = NetworkInstance(tasks, instance.name)
    note_file(other, file_of(instance))
    return other


def _finest_detail(network: Network) -> float:
    """The smallest street, or the spread of all if they share a large constant. Either must outweigh the gap."""
    costs = np.append(network.costs, network.u_turn_cost)
    paid = costs[np.isfinite(costs) & (costs > 0)]
    if len(paid) == 0:
        return np.inf
    return min(paid.min(), np.ptp(paid) or np.inf)
