"""Check a tour, and cost it on the user's own instance. This shares no code with the solvers."""

import math
from collections.abc import Iterable
from os import PathLike

import numpy as np

from gtsplab._core.errors import GtspError, InputError
from gtsplab._core.forking import late_import
from gtsplab._model.clusters import Lists
from gtsplab._model.costs import Array, Indices, LookupCosts, StrokeCosts
from gtsplab._model.instance import Instance, costs_of, overlap_of, precedences_of, tasks_of, total_cost
from gtsplab._model.precedences import first_cluster
from gtsplab._model.streets.task_costs import TaskCosts
from gtsplab._model.streets.walks import Walk
from gtsplab._model.validation import vertex_indices


def edge_costs(instance: Instance, tour: Indices, closed: bool = True) -> Array:
    """The cost of each step of a tour. One vertex alone takes no step, unless it ends elsewhere than it begins."""
    costs = costs_of(instance)
    if len(tour) == 1 and not isinstance(costs, LookupCosts | TaskCosts | StrokeCosts):
        return np.zeros(0)
    steps = costs.along(tour) if isinstance(costs, TaskCosts) else costs.between(tour, np.roll(tour, -1))
    return steps if closed else steps[:-1]


def tour_indices(instance: Instance, tour: Iterable[int]) -> Indices:
    """`tour` as an array, if it has one vertex for each cluster. Where clusters overlap, they may share it."""
    if isinstance(tour, str | PathLike):
        raise InputError("a tour must be a list of vertex indices here, not text or the name of a file")
    if not hasattr(tour, "__iter__") or getattr(tour, "ndim", 1) != 1:
        raise InputError("a tour must be a list of vertex indices")
    vertices = vertex_indices(tour if isinstance(tour, np.ndarray) else list(tour), instance.n, "the tour")
    if vertices.ndim != 1:
        raise InputError("a tour must be a list of vertex indices, not a list of lists")
    if holders := overlap_of(instance):
        _require_cover(instance, holders, vertices)
        return vertices
    visits = np.bincount(instance.cluster_of[vertices], minlength=instance.m)
    if visits.max() > 1:
        cluster = int(visits.argmax())
        first, second = (instance.labels[v] for v in vertices[instance.cluster_of[vertices] == cluster][:2])
        raise InputError(
            f"the tour visits cluster {instance.cluster_labels[cluster]} twice, at vertices {first} and {second}"
        )
    if visits.min() == 0:
        raise InputError(f"the tour misses cluster {instance.cluster_labels[int(visits.argmin())]}")
    return vertices


def _require_cover(instance: Instance, holders: Lists, tour: Indices) -> None:
    """Each stop must be the choice of some cluster. Otherwise a detour could lower the cost, as in no plain GTSP."""
    with late_import():  # Slow to import.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

    visits = np.bincount(tour, minlength=instance.n)
    if visits.max() > 1:
        raise InputError(f"the tour visits vertex {instance.labels[int(visits.argmax())]} twice")
    served = np.array([cluster for vertex in tour.tolist() for cluster in holders[vertex]], np.int32)
    if len(missed := np.setdiff1d(np.arange(instance.m), served)):
        raise InputError(f"the tour misses cluster {instance.cluster_labels[missed[0]]}")
    firsts = np.cumsum([0, *(len(holders[vertex]) for vertex in tour.tolist())], dtype=np.int32)
    serves = csr_array((np.ones(len(served), np.int8), served, firsts), (len(tour), instance.m))
    if len(spare := tour[maximum_bipartite_matching(serves, perm_type="column") < 0]):
        raise InputError(
            f"the tour has a stop too many: no cluster is left to choose vertex {instance.labels[spare[0]]}"
        )


def from_first_cluster(instance: Instance, tour: Indices) -> Indices:
    """A closed tour, turned to begin at the cluster that must come before all others, if there is one."""
    first = first_cluster(precedences_of(instance), instance.m) if len(precedences_of(instance)) else None
    return tour if first is None else np.roll(tour, -int((instance.cluster_of[tour] == first).argmax()))


def require_order(instance: Instance, tour: Indices) -> None:
    """Precedences count from the tour's first entry."""
    if len(pairs := precedences_of(instance)):
        places = np.argsort(instance.cluster_of[tour])[pairs]
        if len(broken := pairs[places[:, 0] > places[:, 1]]):
            before, after = (instance.cluster_labels[cluster] for cluster in broken[0])
            raise InputError(f"the tour breaks a precedence: cluster {before} must come before cluster {after}")


def checked_cost(instance: Instance, tour: Iterable[int], closed: bool = True) -> int | float:
    vertices = tour_indices(instance, tour)
    require_order(instance, from_first_cluster(instance, vertices) if closed else vertices)
    steps = edge_costs(instance, vertices, closed)
    if np.isinf(steps).any():
        step = int(np.isinf(steps).argmax())
        tail, head = instance.labels[vertices[step]], instance.labels[vertices[(step + 1) % len(vertices)]]
        raise InputError(f"the tour uses the forbidden edge from vertex {tail} to vertex {head}")
    return total_cost(instance, steps)


def walk_of(instance: Instance, tour: Indices, cost: float) -> Walk | None:
    """A network's walk, checked on the network itself and against the `cost` of its tour."""
    tasks = tasks_of(instance)
    if tasks is None:
        return None
    walk = tasks.walk(tour)
    if not math.isclose(walked := math.fsum(walk.paid.tolist()), cost, rel_tol=1e-12):
        raise GtspError(f"the walk costs {walked} but its tour {cost}; please report this fault")
    return walk
