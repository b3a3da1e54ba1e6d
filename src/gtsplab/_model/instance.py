"""A GTSP instance, and the check of a tour against it."""

import hashlib
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from gtsplab._core.errors import GtspError, InputError, unknown_name
from gtsplab._model.arc_routing import Tasks
from gtsplab._model.costs import Array, Costs, Indices, LookupCosts, PointCosts
from gtsplab._model.network import Network, build_network, walk_cost
from gtsplab._model.validation import aligned_frame, matrix_costs, partition, point_costs, vertex_index, vertex_labels

# Above this size, the points stand for their n x n costs in the fingerprint.
_HASHED_COSTS_LIMIT = 2000


class Instance:
    """Vertices, the costs between them, and their clusters. Build one with a `from_` method or `gtsplab.read`.

    Vertices are indexed from 0. `labels[i]` is the user's or the file's own name for vertex i.
    """

    def __init__(
        self,
        costs: Costs,
        clusters: Any = None,
        labels: Sequence[Hashable] | None = None,
        name: str = "",
        display: Array | None = None,
    ) -> None:
        """Private: the arguments may change between releases."""
        self.name = str(name)
        self.labels: Sequence[Hashable] = range(len(costs)) if labels is None else labels
        if len(self.labels) != len(costs):
            raise InputError(f"there are {len(costs)} vertices but {len(self.labels)} labels")
        self._costs = costs
        self._cluster_of, self.cluster_labels = partition(clusters, self.labels)
        self._display = display
        self._tasks: Tasks | None = None  # For an instance that stands for a network.

    @classmethod
    def from_coordinates(
        cls, coordinates: Any, clusters: Any = None, *, metric: str = "euclidean", labels: Any = None, name: str = ""
    ) -> "Instance":
        """An instance from one row of coordinates for each vertex.

        `clusters` is a label for each vertex, lists of vertex indices, a dict of such lists, or None for a plain TSP.
        `metric` is "euclidean" (not rounded), "great_circle" (latitude and longitude in degrees; costs in metres)
        or a TSPLIB type such as "EUC_2D".
        """
        names = vertex_labels(labels)
        return cls(point_costs(coordinates, metric, names), clusters, names, name)

    @classmethod
    def from_matrix(cls, matrix: Any, clusters: Any = None, *, labels: Any = None, name: str = "") -> "Instance":
        """An instance whose cost from i to j is `matrix[i][j]`; inf forbids the edge and the diagonal is ignored.

        A DataFrame gives its index as the labels, and its columns and a Series of clusters are matched to it by name.
        """
        if hasattr(matrix, "columns"):
            matrix, clusters = aligned_frame(matrix, clusters)
            labels = matrix.index if labels is None else labels
        names = vertex_labels(labels)
        return cls(matrix_costs(matrix, names), clusters, names, name)

    @classmethod
    def from_dataframe(cls, frame: Any, *, cluster: str | None = "cluster", name: str = "") -> "Instance":
        """An instance from a DataFrame with the columns x, y (and z) or lat, lon, and one for the cluster's label.

        The vertices' labels are the column id, or else the index. `cluster=None` makes a plain TSP.
        """
        columns = {str(column).lower(): column for column in getattr(frame, "columns", ())}
        found = [
            axes for axes in (("x", "y"), ("lat", "lon"), ("latitude", "longitude")) if columns.keys() >= set(axes)
        ]
        if len(found) != 1:
            raise InputError("the DataFrame needs either the columns x and y, or lat and lon")
        if cluster is not None and cluster.lower() not in columns:
            raise InputError(unknown_name("column", cluster, columns))
        planar = found[0][0] == "x"
        axes = [columns[axis] for axis in (*found[0], "z"[:planar]) if axis in columns]
        clusters = None if cluster is None else frame[columns[cluster.lower()]]
        labels = frame[columns["id"]] if "id" in columns else frame.index
        metric = "euclidean" if planar else "great_circle"
        return cls.from_coordinates(frame[axes], clusters, metric=metric, labels=labels, name=name)

    @classmethod
    def from_links(
        cls,
        links: Iterable[Sequence[Any]],
        *,
        required_vertices: Iterable[Hashable] = (),
        coordinates: Mapping[Hashable, Sequence[float]] | None = None,
        name: str = "",
    ) -> "Instance":
        """An arc routing problem: the cheapest closed walk over every required link and vertex of a graph.

        Each link is (from, to, cost), (from, to, cost, cost backwards) or (from, to, cost, cost backwards, required).
        A cost backwards of None or inf makes it one-way. Links are required unless they say otherwise.
        """
        rows = links.itertuples(index=False) if hasattr(links, "itertuples") else links
        return cls._from_network(build_network(rows, required_vertices, coordinates), name)

    @classmethod
    def _from_network(cls, network: Network, name: str) -> "Instance":
        tasks = Tasks(network)
        instance = cls(tasks.costs(), tasks.clusters, tasks.labels(), name)
        instance._tasks = tasks
        return instance

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self._costs)

    @property
    def m(self) -> int:
        """The number of clusters."""
        return len(self.cluster_labels)

    @property
    def symmetric(self) -> bool:
        return self._costs.symmetric

    @property
    def coordinates(self) -> Array | None:
        """The points that the costs come from, or those given for display, or None."""
        return self._costs.points if isinstance(self._costs, PointCosts) else self._display

    @cached_property
    def clusters(self) -> tuple[tuple[int, ...], ...]:
        """The vertex indices of each cluster."""
        members: list[list[int]] = [[] for _ in range(self.m)]
        for vertex, cluster in enumerate(self._cluster_of.tolist()):
            members[cluster].append(vertex)
        return tuple(map(tuple, members))

    def index(self, label: Hashable) -> int:
        """The index of the vertex with this label."""
        try:
            return self._indices[label]
        except (KeyError, TypeError):
            raise InputError(unknown_name("vertex", label, map(str, self.labels[:1000]))) from None

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {label: vertex for vertex, label in enumerate(self.labels)}

    def cost(self, tail: int, head: int) -> int | float:
        """The cost from one vertex to another; inf if the edge is forbidden."""
        tail, head = vertex_index(tail, self.n, "tail"), vertex_index(head, self.n, "head")
        return self._total(self._costs.between(np.array([tail]), np.array([head]))) if tail != head else 0

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the costs and the partition. Names, labels, the diagonal and the clusters' order play no part."""
        if self._tasks is not None:
            return self._tasks.network.fingerprint()
        first_member = np.unique(self._cluster_of, return_index=True)[1]
        digest = hashlib.sha256(first_member[self._cluster_of].astype("<i8").tobytes())
        for block in _cost_blocks(self._costs):
            digest.update((block + 0.0).astype("<f8").tobytes())  # Adding zero turns -0.0 into 0.0.
        if isinstance(self._costs, PointCosts) and self.n > _HASHED_COSTS_LIMIT:
            digest.update(self._costs.metric.encode())
        return digest.hexdigest()[:32]

    def _total(self, costs: Array) -> int | float:
        if self._costs.integral and np.isfinite(costs).all():
            return sum(map(int, costs.tolist()))
        return math.fsum(costs.tolist())

    def _subset(self, vertices: Indices, costs: Costs | None = None) -> "Instance":
        """The instance on these vertices, which must leave no cluster empty."""
        members: dict[Hashable, list[int]] = {label: [] for label in self.cluster_labels}
        for vertex, cluster in enumerate(self._cluster_of[vertices].tolist()):
            members[self.cluster_labels[cluster]].append(vertex)
        labels = tuple(self.labels[vertex] for vertex in vertices.tolist())
        display = None if self.coordinates is None else self.coordinates[vertices]
        return Instance(self._costs.subset(vertices) if costs is None else costs, members, labels, self.name, display)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n} vertices, {self.m} clusters>"


def _cost_blocks(costs: Costs) -> Iterable[Array]:
    if len(costs) > _HASHED_COSTS_LIMIT and isinstance(costs, PointCosts):
        return [costs.points]
    return map(costs.row, range(len(costs)))


def edge_costs(instance: Instance, tour: Indices, closed: bool = True) -> Array:
    """The cost of each step of a tour. One vertex alone takes no step, unless it is a task that must be served."""
    if len(tour) == 1 and not isinstance(instance._costs, LookupCosts):
        return np.zeros(0)
    steps = instance._costs.between(tour, np.roll(tour, -1))
    return steps if closed else steps[:-1]


def tour_indices(instance: Instance, tour: Iterable[int]) -> Indices:
    """`tour` as an array, if it holds exactly one vertex of each cluster."""
    if not hasattr(tour, "__iter__"):
        raise InputError("a tour must be a list of vertex indices")
    vertices = np.array([vertex_index(vertex, instance.n, "the tour") for vertex in tour], dtype=np.int64)
    visits = np.bincount(instance._cluster_of[vertices], minlength=instance.m)
    if visits.max() > 1:
        cluster = int(visits.argmax())
        first, second = (instance.labels[v] for v in vertices[instance._cluster_of[vertices] == cluster][:2])
        raise InputError(
            f"the tour visits cluster {instance.cluster_labels[cluster]} twice, at vertices {first} and {second}"
        )
    if visits.min() == 0:
        raise InputError(f"the tour misses cluster {instance.cluster_labels[int(visits.argmin())]}")
    return vertices


def checked_cost(instance: Instance, tour: Iterable[int], closed: bool = True) -> int | float:
    vertices = tour_indices(instance, tour)
    steps = edge_costs(instance, vertices, closed)
    if np.isinf(steps).any():
        step = int(np.isinf(steps).argmax())
        tail, head = instance.labels[vertices[step]], instance.labels[vertices[(step + 1) % len(vertices)]]
        raise InputError(f"the tour uses the forbidden edge from vertex {tail} to vertex {head}")
    return instance._total(steps)


def checked_walk(instance: Instance, tour: Sequence[int]) -> tuple[list[Hashable] | None, list[int] | None]:
    """A network's walk and its links, checked on the network itself and against the tour's cost."""
    if instance._tasks is None:
        return None, None
    network, steps = instance._tasks.network, edge_costs(instance, np.array(tour))
    places, links = instance._tasks.walk(tour, steps)
    walked, toured = math.fsum(walk_cost(network, places, links)), math.fsum(steps.tolist())
    if not math.isclose(walked, toured, rel_tol=1e-12):
        raise GtspError(f"the walk costs {walked} but its tour {toured}; please report this fault")
    return [network.labels[place] for place in places], links
