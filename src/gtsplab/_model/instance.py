"""A GTSP instance."""

import hashlib
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from gtsplab._core.errors import InputError, unknown_name
from gtsplab._core.limits import require_memory
from gtsplab._model.costs import Array, Costs, Indices, PointCosts
from gtsplab._model.streets.building import tasks_of_links
from gtsplab._model.streets.options import street_options
from gtsplab._model.streets.task_costs import TaskCosts
from gtsplab._model.streets.tasks import Tasks
from gtsplab._model.validation import aligned_frame, matrix_costs, partition, point_costs, vertex_indices, vertex_labels

# Above this size, the points stand for their n x n costs in the fingerprint.
_HASHED_COSTS_LIMIT = 2000


class Instance:
    """Vertices, the costs between them, and their clusters. Build one with a `from_` method or `gtsplab.read`.

    Vertices are indexed from 0, and every tour is a list of such indices. An instance does not change once it is built.

    Attributes:
        name: a name for reports. No solver sees it.
        labels: your own name, or the file's, for each vertex. `index(label)` is the way back.
        cluster_labels: the same for each cluster.
    """

    def __init__(
        self,
        costs: Costs,
        clusters: Any = None,
        labels: Sequence[Hashable] | None = None,
        name: str = "",
        display: Array | None = None,
    ) -> None:
        """Do not call this: use a `from_` method. The arguments may change between releases."""
        if not isinstance(costs, Costs):
            raise InputError("build an Instance with from_coordinates, from_matrix, from_dataframe or from_links")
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

        Args:
            coordinates: 2 or 3 numbers for each vertex.
            clusters: a label for each vertex, lists of vertex indices, a dict of such lists, or None for a plain TSP.
            metric: "euclidean" (not rounded), "great_circle" (latitude and longitude in degrees; costs in metres)
                or a TSPLIB type such as "EUC_2D".
            labels: a name for each vertex; by default its index.
            name: the instance's name.
        """
        names = vertex_labels(labels)
        return cls(point_costs(coordinates, metric, names), clusters, names, name)

    @classmethod
    def from_matrix(cls, matrix: Any, clusters: Any = None, *, labels: Any = None, name: str = "") -> "Instance":
        """An instance whose cost from i to j is `matrix[i][j]`; inf forbids the edge and the diagonal is ignored.

        Args:
            matrix: a square array, list of lists or DataFrame. A DataFrame gives its index as the labels, and its
                columns and a Series of clusters are matched to that by name.
            clusters: a label for each vertex, lists of vertex indices, a dict of such lists, or None for a plain TSP.
            labels: a name for each vertex; by default its index.
            name: the instance's name.
        """
        if hasattr(matrix, "columns"):
            matrix, clusters = aligned_frame(matrix, clusters)
            labels = matrix.index if labels is None else labels
        names = vertex_labels(labels)
        return cls(matrix_costs(matrix, names), clusters, names, name)

    @classmethod
    def from_dataframe(cls, frame: Any, *, cluster: str | None = "cluster", name: str = "") -> "Instance":
        """An instance from a DataFrame with the columns x, y (and z) or lat, lon, and one for the cluster's label.

        Args:
            frame: a row for each vertex. The vertices' labels are the column id, or else the index.
            cluster: the name of the column of clusters, or None for a plain TSP.
            name: the instance's name.
        """
        columns = {str(column).lower(): column for column in getattr(frame, "columns", ())}
        found = [
            axes for axes in (("x", "y"), ("lat", "lon"), ("latitude", "longitude")) if columns.keys() >= set(axes)
        ]
        if len(found) != 1:
            raise InputError("the DataFrame needs either the columns x and y, or lat and lon")
        if cluster is not None and cluster.lower() not in columns:
            raise InputError(unknown_name("column", cluster, columns))
        planar = found[0] == ("x", "y")
        names = ("x", "y", "z") if planar else found[0]
        axes = [columns[axis] for axis in names if axis in columns]
        clusters = None if cluster is None else frame[columns[cluster.lower()]]
        labels = frame[columns["id"]] if "id" in columns else frame.index
        metric = "euclidean" if planar else "great_circle"
        return cls.from_coordinates(frame[axes], clusters, metric=metric, labels=labels, name=name)

    @classmethod
    def from_links(
        cls,
        links: Any,
        *,
        required_vertices: Iterable[Any] = (),
        coordinates: Mapping[Hashable, Sequence[float]] | None = None,
        name: str = "",
        u_turn_cost: float = 0,
        unreachable: str = "refuse",
        opposite_rows: str | None = None,
    ) -> "Instance":
        """An arc routing problem: the cheapest walk over every required link and vertex of a graph.

        Args:
            links: each is (from, to, cost), (from, to, cost, cost backwards) or (from, to, cost, cost backwards,
                required). A cost backwards of None or inf makes it one-way. By default a link is required.
                It may also be a DataFrame with the columns of a table of streets, or a networkx graph with those
                as the attributes of its edges.
            required_vertices: places that the walk must also visit. A list among them is a group, one place of which
                is visited; a dict of lists names the groups.
            coordinates: (x, y) or (longitude, latitude) by place, or a DataFrame with such columns. They are only
                for drawing and writing the walk.
            name: the instance's name.
            u_turn_cost: the cost of going straight back along a link; inf forbids that. It is free at a dead end.
            unreachable: what to do with required links that no closed walk can serve: "refuse" them, "skip" them,
                or "keep" them for an open walk.
            opposite_rows: whether two rows that go opposite ways are one street ("merge") or two ("keep"). By
                default they are one in OSMnx's tables and graphs, and two elsewhere.
        """
        options = street_options(unreachable, opposite_rows, u_turn_cost)
        return from_tasks(tasks_of_links(links, required_vertices, coordinates, options), name, cls)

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
        """Whether every edge costs the same in both directions."""
        return self._costs.symmetric

    @property
    def coordinates(self) -> Array | None:
        """The points that the costs come from, or those given for display, or None."""
        return self._costs.points if isinstance(self._costs, PointCosts) else self._display

    @property
    def cluster_of(self) -> Indices:
        """Each vertex's cluster, as an index into `clusters` and `cluster_labels`. The array is read-only."""
        view = self._cluster_of.view()
        view.flags.writeable = False
        return view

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

    @overload
    def cost(self, tail: int, head: int) -> int | float: ...

    @overload
    def cost(self, tail: ArrayLike, head: ArrayLike) -> Any: ...

    def cost(self, tail: ArrayLike, head: ArrayLike) -> Any:
        """The cost from one vertex to another; inf if the edge is forbidden, and 0 from a vertex to itself.

        Args:
            tail: the index of the vertex that the edge leaves, or an array of such indices.
            head: the same for the vertex that it reaches. Arrays broadcast, and give an array of floats:
                `instance.cost(tour, np.roll(tour, -1))` is the cost of each edge of a tour.
        """
        tails, heads = vertex_indices(tail, self.n, "tail"), vertex_indices(head, self.n, "head")
        if tails.ndim == heads.ndim == 0:
            return total_cost(self, self._costs.between(tails[None], heads[None])) if tails != heads else 0
        try:
            loops = tails == heads
        except ValueError:
            raise InputError(f"tail and head have the shapes {tails.shape} and {heads.shape}, which differ") from None
        return np.where(loops, 0.0, self._costs.between(tails, heads))

    def matrix(self) -> Array:
        """All costs, as a new n x n array of floats with inf for a forbidden edge and 0 on the diagonal."""
        require_memory(8 * self.n**2, f"a {self.n} x {self.n} matrix")
        matrix = np.empty((self.n, self.n))
        for vertex in range(self.n):
            matrix[vertex] = self._costs.row(vertex)
        return matrix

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

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n} vertices, {self.m} clusters>"


def _cost_blocks(costs: Costs) -> Iterable[Array]:
    if len(costs) > _HASHED_COSTS_LIMIT and isinstance(costs, PointCosts):
        return [costs.points]
    return map(costs.row, range(len(costs)))


# The rest of the package reaches an instance's private parts only through the functions below.


def costs_of(instance: Instance) -> Costs:
    return instance._costs


def tasks_of(instance: Instance) -> Tasks | None:
    """None unless the instance stands for a network."""
    return instance._tasks


def from_tasks(tasks: Tasks, name: str, kind: type[Instance] = Instance) -> Instance:
    """Tasks with a depot are never shown to the user, and get no labels."""
    instance = kind(TaskCosts(tasks), None, None if tasks.has_depot else tasks.labels(), name)
    instance._cluster_of, instance._tasks = tasks.clusters, tasks
    instance.cluster_labels = range(tasks.clusters[-1] + 1) if tasks.has_depot else tasks.cluster_labels()
    return instance


def total_cost(instance: Instance, costs: Array) -> int | float:
    """The exact sum of some of the instance's costs; a whole number if all of its costs are."""
    if instance._costs.integral and np.isfinite(costs).all():
        return sum(map(int, costs.tolist()))
    return math.fsum(costs.tolist())


def subset(instance: Instance, vertices: Indices, costs: Costs | None = None) -> Instance:
    """The instance on these vertices, which must leave no cluster empty. `costs` replaces those between them."""
    members: dict[Hashable, list[int]] = {label: [] for label in instance.cluster_labels}
    for vertex, cluster in enumerate(instance.cluster_of[vertices].tolist()):
        members[instance.cluster_labels[cluster]].append(vertex)
    labels = tuple(instance.labels[vertex] for vertex in vertices.tolist())
    display = None if instance.coordinates is None else instance.coordinates[vertices]
    costs = instance._costs.subset(vertices) if costs is None else costs
    return Instance(costs, members, labels, instance.name, display)


def unnamed(instance: Instance) -> Instance:
    """What a solver from outside the package gets: the costs and the clusters, with no name or label."""
    return Instance(instance._costs, instance.clusters)
