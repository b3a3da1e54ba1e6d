"""What the toolkit keeps for each instance, so that only the first call on it has anything to build."""

import threading
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from gtsplab._core.arrays import Ints, longs
from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError
from gtsplab._core.random import new_random
from gtsplab._model.checking import tour_indices
from gtsplab._model.instance import Instance
from gtsplab._papers.gk.improvement import SEARCHES, Improver, Style, improve_all, new_improver
from gtsplab._search.compiled.mirroring import with_mirror
from gtsplab._search.compiled.neighbours import Candidates, nearest_clusters, nearest_vertices
from gtsplab._search.compiled.prepare import prepare
from gtsplab._search.compiled.problem import HUGE, Problem, tour_cost, with_matrix
from gtsplab._search.lin_kernighan.descent import Descent, descend, new_descent
from gtsplab._search.tours.cluster_optimisation import optimise_clusters
from gtsplab._search.tours.moves import new_moves
from gtsplab._solving.own_solver import stop_if_due
from gtsplab._solving.support import require_plain

LIN_KERNIGHAN = "lin_kernighan"
CLUSTER_OPTIMISATION = "cluster_optimisation"

_NEAR_CLUSTERS = 10  # For a first tour, as in our own solvers.
_CANDIDATES = 30  # For Lin-Kernighan, as in GLKH.
_BREADTH = (5, 3, 1, 1)  # Its moves exchange up to five edges.
_FEWEST_TO_REORDER = 4  # Fewer clusters have only one order, in two directions.


class Workspace:
    """Its tours are in the compiled problem's vertex numbers. It must not refer to its instance, which would then
    never be freed."""

    def __init__(self, instance: Instance) -> None:
        prepared = prepare(instance)
        self.problem = prepared.problem
        self.original = prepared.original
        self._internal = np.argsort(prepared.original).astype(np.int32)
        self._to_go = longs(instance.n)
        self._improvers: dict[str, Improver] = {}

    def checked(self, instance: Instance, tour: Iterable[int]) -> Ints:
        """A copy of a user's tour. Kernels check no index, so nothing reaches them unchecked."""
        return self._internal[tour_indices(instance, tour)]

    @cached_property
    def near_clusters(self) -> Ints:
        return nearest_clusters(self.problem, _NEAR_CLUSTERS)[0]

    def nearest(self, problem: Problem, count: int) -> Candidates:
        found = nearest_vertices(problem, count)
        # A search in space may have met too few vertices outside a large cluster.
        short = np.flatnonzero(found.costs[:, -1] == HUGE).astype(np.int32)
        found.heads[short], found.costs[short] = nearest_vertices(problem, count, of=short)
        return found

    def optimise_clusters(self, tour: Ints) -> None:
        if len(tour) > 1:
            optimise_clusters(self.problem, self._to_go, tour)

    def search(self, name: str, tour: Ints, generator: np.random.Generator) -> int:
        """Improve `tour` in place by one search. Returns its cost."""
        if name == CLUSTER_OPTIMISATION:
            self.optimise_clusters(tour)
        elif len(tour) < _FEWEST_TO_REORDER:
            tour[:] = min(tour, tour[::-1].copy(), key=lambda way: tour_cost(self.problem, way))
        elif name == LIN_KERNIGHAN:
            descend(self._mirrored, self._descent, new_random(generator), tour)
        else:
            improve_all(self._stored, self._improver(name), tour[None], longs(1))
        return tour_cost(self.problem, tour)

    @cached_property
    def _mirrored(self) -> Problem:
        return with_mirror(self.problem)

    @cached_property
    def _descent(self) -> Descent:
        candidates = self.nearest(self._mirrored, _CANDIDATES)
        return new_descent(self._mirrored, candidates, breadth=_BREADTH, chain_length=2)

    @cached_property
    def _stored(self) -> Problem:
        return with_matrix(self.problem, "the cost matrix of GK's searches")

    @cached_property
    def _idle_improver(self) -> Improver:
        return new_improver(self._stored, new_moves(self._stored), (), Style(optimises_clusters=False))

    def _improver(self, search: str) -> Improver:
        if search not in self._improvers:
            self._improvers[search] = self._idle_improver._replace(
                searches=np.array([SEARCHES.index(search)], np.int32)
            )
        return self._improvers[search]


class _PerThread(threading.local):
    """A workspace holds scratch arrays, so each thread has its own."""

    def __init__(self) -> None:
        self.workspaces: WeakKeyDictionary[Instance, Workspace] = WeakKeyDictionary()


_THIS_THREAD = _PerThread()


def require_instance(instance: Instance) -> None:
    """Every function of the toolkit begins with this."""
    stop_if_due()
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; gtsplab.read makes one from a file")
    require_plain(instance, "the toolkit")


def workspace_of(instance: Instance) -> Workspace:
    require_instance(instance)
    workspaces = _THIS_THREAD.workspaces
    if instance not in workspaces:
        workspaces[instance] = Workspace(instance)
    return workspaces[instance]
