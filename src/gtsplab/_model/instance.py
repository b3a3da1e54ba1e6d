"""A GTSP instance."""

import hashlib
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError, unknown_name
from gtsplab._core.escaping import one_line
from gtsplab._core.limits import require_memory
from gtsplab._kinds.registry import reader_of
from gtsplab._model.clusters import Clusters, Lists, checked_clusters
from gtsplab._model.costs import Array, Costs, Indices, Metric, PointCosts, StrokeCosts
from gtsplab._model.precedences import NO_PRECEDENCES, direct_precedences, numbered_pairs
from gtsplab._model.strokes import Strokes, checked_strokes
from gtsplab._model.validation import aligned_frame, matrix_costs, point_costs, vertex_indices, vertex_labels

Unreachable = Literal["refuse", "skip", "keep"]
OppositeRows = Literal["merge", "keep"]

# Above this size, the points stand for their n x n costs in the fingerprint.
_HASHED_COSTS_LIMIT = 2000


class Instance:
    """Vertices, the costs between them, and their clusters. Build one with a `from_` method or `gtsplab.read`.

    Vertices are indexed from 0, and every tour is a list of such indices. An instance does not change once it is built.

    **Clusters** are given in one of four ways: a label for each vertex, lists of vertex indices, a dict that names such
    lists, or None for a plain TSP. An empty cluster and a vertex in no cluster are refused.

    **Overlap.** The lists may share vertices, as when one viewpoint sees two targets. Each cluster then chooses one of
    its vertices, and the tour visits each chosen vertex once. So it may have fewer stops than there are clusters.
    It never returns to a vertex, and has no stop that no cluster chose, even where such a detour would be cheaper.

    **Precedences** are pairs of cluster labels, (before, after), or a DataFrame with those two columns. Other clusters
    may come between the two. A round trip has no first stop, so give `solve` a `start` or an `end`, unless one cluster
    must come before all others. Precedences that contradict each other are refused.

    An instance may have precedences or overlap, but not both. Only the solvers "auto" and "exact" honour them; the
    others refuse them, and so do reduction and the toolkit.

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
        precedences: Indices = NO_PRECEDENCES,
    ) -> None:
        """Only for the package itself: use a `from_` method. The arguments may change between releases."""
        if not isinstance(costs, Costs):
            raise InputError("build an Instance with from_coordinates, from_matrix or another from_ method")
        self.name = str(name)
        self.labels: Sequence[Hashable] = range(len(costs)) if labels is None else labels
        if len(self.labels) != len(costs):
            raise InputError(f"there are {len(costs)} vertices but {len(self.labels)} labels")
        self._costs = costs
        self._clusters = checked_clusters(clusters, self.labels)
        self.cluster_labels = self._clusters.labels
        self._set_precedences(precedences)
        self._display = display
        self._strokes: Strokes | None = None
        self._origin: Sequence[str] = ()  # For people: which sheet or column gave what.
        self._file: Path | None = None  # That it was read from, and that no output may replace.

    def _set_precedences(self, pairs: Indices) -> None:
        if len(pairs) and self._clusters.all_of:
            vertex = next(vertex for vertex, holders in enumerate(self._clusters.all_of) if len(holders) > 1)
            raise InputError(
                f"precedences cannot be combined with overlapping clusters, and vertex {self.labels[vertex]} is in "
                "several; give each cluster its own copy of it"
            )
        self._precedences = pairs

    def _with_precedences(self, precedences: Any) -> "Instance":
        """For a constructor: the user's pairs name clusters, so they are read once those are known."""
        if precedences is not None:
            pairs = np.concatenate([self._precedences, numbered_pairs(precedences, self.cluster_labels)])
            self._set_precedences(direct_precedences(pairs, self.cluster_labels))
        return self

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        clusters: Any = None,
        *,
        metric: Metric = "euclidean",
        weights: Any = None,
        precedences: Any = None,
        labels: Any = None,
        name: str = "",
    ) -> "Instance":
        """An instance from one row of coordinates for each vertex.

        Args:
            coordinates: the same count of numbers for each vertex, such as x and y, or a robot's joint angles.
            clusters: a label for each vertex, or lists of vertex indices; see `Instance`.
            metric: "euclidean" is the straight distance. "manhattan" sums the axes, as when joints move one at a time.
                "maximum" takes the slowest axis, as when they move together. These three take any number of axes, are
                not rounded, and do not wrap an angle round. "great_circle" takes degrees, with the latitude first,
                and gives metres. A TSPLIB type such as "EUC_2D" rounds as TSPLIB does.
            weights: a factor for each axis, with the first three metrics. A dict or a Series is matched to a
                DataFrame's columns by name.
            precedences: pairs of cluster labels, (before, after).
            labels: a name for each vertex; by default its index.
            name: the instance's name.

        Examples:
            >>> seen_from = {"base": [0], "roof": [1, 2], "wall": [2, 3]}
            >>> instance = gtsplab.Instance.from_coordinates([(0, 0), (4, 0), (4, 3), (9, 9)], seen_from)
            >>> gtsplab.solve(instance, start=0).serves
            [['base'], ['roof', 'wall']]
        """
        names = vertex_labels(labels)
        costs = point_costs(coordinates, metric, names, weights)
        return cls(costs, clusters, names, name)._with_precedences(precedences)

    @classmethod
    def from_matrix(
        cls, matrix: Any, clusters: Any = None, *, precedences: Any = None, labels: Any = None, name: str = ""
    ) -> "Instance":
        """An instance whose cost from i to j is `matrix[i][j]`; inf forbids the edge and the diagonal is ignored.

        NaN is refused. A large finite cost, such as 1e18 for "no edge", is an ordinary cost: it never overflows, and
        is avoided where possible.

        Args:
            matrix: a square array, list of lists or DataFrame. A DataFrame gives its index as the labels, and its
                columns and a Series of clusters are matched to that by name.
            clusters: a label for each vertex, or lists of vertex indices; see `Instance`.
            precedences: pairs of cluster labels, (before, after).
            labels: a name for each vertex; by default its index.
            name: the instance's name.
        """
        if hasattr(matrix, "columns"):
            matrix, clusters = aligned_frame(matrix, clusters)
            labels = matrix.index if labels is None else labels
        names = vertex_labels(labels)
        return cls(matrix_costs(matrix, names), clusters, names, name)._with_precedences(precedences)

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        *,
        cluster: str | None = "cluster",
        precedences: Any = None,
        name: str = "",
        columns: Mapping[str, Any] | None = None,
        degrees: bool | None = None,
    ) -> "Instance":
        """An instance from a DataFrame with the columns x, y (and z) or lat, lon, and one for the cluster's label.

        Args:
            frame: a row for each vertex. The vertices' labels are the column `id`, or else the index. A label that is
                repeated puts its vertex in several clusters. A column `after` may name the clusters that must come
                before the row's.
            cluster: the name of the column of clusters, or None for a plain TSP.
            precedences: pairs of cluster labels, (before, after), beside those of the column.
            name: the instance's name.
            columns: which column holds what, as in {"x": "easting"}. The key "unused" lists columns to ignore.
            degrees: whether x and y, or a geometry of points, are longitude and latitude.
        """
        instance: Instance = reader_of("plain").from_frame(frame, name, cluster, columns=columns, degrees=degrees)
        return instance._with_precedences(precedences)

    @classmethod
    def from_strokes(
        cls, strokes: Any, *, closed: Any = None, one_way: Any = False, precedences: Any = None, name: str = ""
    ) -> "Instance":
        """Lines to draw or cut, with the least idle travel between them. `Result.strokes` gives the plan.

        The cost is that of straight moves from where one stroke ends to where the next begins. No matrix is stored.
        Each stroke is a cluster. Its vertices have the labels (stroke, index of the point where it is entered).

        - An open stroke is entered at either end.
        - A contour is entered at any of its points, and left there. To let it be entered along a side, add points.
        - A single point is a place, such as the machine's home.

        A written instance keeps only the entries and exits, so its results have no `strokes`.

        Args:
            strokes: a list of strokes, or a dict that names them. Each is a list of points in 2 or 3 dimensions, or of
                complex numbers.
            closed: whether a stroke is a contour: one value for all, or a list or dict with one for each. By default
                a stroke is one if its last point is its first, but for rounding.
            one_way: whether an open stroke must be drawn from its first point; given like `closed`.
            precedences: pairs (before, after) of the strokes' indices, or of their names.
            name: the instance's name.
        """
        lines = checked_strokes(strokes, closed, one_way)
        instance = cls(lines.costs(), lines.clusters(), lines.vertex_labels(), name)
        instance._strokes = lines
        return instance._with_precedences(precedences)

    @classmethod
    def from_links(
        cls,
        links: Any,
        *,
        required_vertices: Iterable[Any] = (),
        coordinates: Mapping[Hashable, Sequence[float]] | None = None,
        name: str = "",
        u_turn_cost: float = 0,
        unreachable: Unreachable = "refuse",
        opposite_rows: OppositeRows | None = None,
        columns: Mapping[str, Any] | None = None,
        degrees: bool | None = None,
    ) -> "Instance":
        """A street network, for the cheapest walk over every required link and vertex.

        A link is a street. It may be one-way, or cost more in one direction, and only some may need serving. This
        covers the Chinese postman, rural postman and general routing problems. Every walk is checked on the graph.

        Args:
            links: each is (from, to, cost), (from, to, cost, cost backwards) or (from, to, cost, cost backwards,
                required). A cost backwards of None or inf makes it one-way. By default a link is required.
                It may also be a DataFrame with the columns of a table of streets, a list of dicts with those as keys,
                or a networkx graph with those as the attributes of its edges; see docs/formats.md.
            required_vertices: junctions that the walk must also visit. [5, [131, 133]] asks for 5, and for either 131
                or 133. A dict such as {"fuel": [131, 133]} gives each such group a name.
            coordinates: (x, y) or (longitude, latitude) by place, or a DataFrame with such columns. They are for
                drawing and writing the walk, and for a start or an end that is given as a position.
            name: the instance's name.
            u_turn_cost: the cost of going straight back along a link; inf forbids that. It counts from a circuit's last
                step into its first too. It is free at a dead end, where no other link leads back into the network.
            unreachable: what to do with required links that no closed walk can serve, as at the edge of a clipped map.
                "refuse" names them all. "keep" leaves them required, for an open walk. "skip" serves the connected
                part with the most to serve, or the start's own part if that lies apart; see `Result.left_out`.
            opposite_rows: whether two rows that go opposite ways are one street ("merge") or two ("keep"). By default
                they are one in OSMnx's tables and graphs, and elsewhere two. But if all rows have an opposite, or
                most have one of the same length, an `InputError` asks you to choose.
            columns: which column holds what, as in {"cost": "minutes"}. The key "unused" lists columns to ignore.
            degrees: whether the coordinates are longitude and latitude, where the data does not say.
        """
        return reader_of("streets").from_links(
            links,
            name,
            places={"required_vertices": required_vertices, "coordinates": coordinates},
            choices={"columns": columns, "degrees": degrees},
            options={"u_turn_cost": u_turn_cost, "unreachable": unreachable, "opposite_rows": opposite_rows},
        )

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
        """The points, or None for a matrix whose file has none to display. For strokes, the entries."""
        if isinstance(self._costs, StrokeCosts):
            return self._costs.entries
        return self._costs.points if isinstance(self._costs, PointCosts) else self._display

    @property
    def cluster_of(self) -> Indices:
        """Each vertex's cluster, or its first, as an index into `clusters` and `cluster_labels`. It is read-only."""
        view = self._clusters.first_of.view()
        view.flags.writeable = False
        return view

    @cached_property
    def clusters(self) -> tuple[tuple[int, ...], ...]:
        """The vertex indices of each cluster."""
        return self._clusters.members()

    @property
    def precedences(self) -> list[tuple[Hashable, Hashable]]:
        """Pairs of cluster labels, (before, after). Those that follow from others are left out."""
        return [
            (self.cluster_labels[first], self.cluster_labels[second]) for first, second in self._precedences.tolist()
        ]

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
        tails = vertex_indices(tail, self.n, "tail")
        heads = vertex_indices(head, self.n, "head")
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

    @property
    def fingerprint(self) -> str:
        """A hash of the costs, clusters and precedences. Names, the diagonal and the clusters' order play no part."""
        return self._plain_fingerprint

    @cached_property
    def _plain_fingerprint(self) -> str:
        digest = hashlib.sha256()
        for part in chain(_cluster_bytes(self), _cost_bytes(self._costs)):
            digest.update(part)
        return digest.hexdigest()[:32]

    # A kind of problem that has more data than these fields derives a class, and overrides `fingerprint` and these two.

    def _kind_name(self) -> str:
        if len(self._precedences):
            return "ordered"
        return "covering" if self._clusters.all_of else "plain"

    def _counts(self) -> str:
        """For people."""
        counts = f"{self.n:,} vertices, {self.m:,} clusters"
        if self._clusters.all_of:
            counts += " that overlap"
        if len(self._precedences):
            counts += f", {len(self._precedences):,} precedences"
        return counts

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {understood(self)}>"


def _cluster_bytes(instance: Instance) -> Iterator[bytes]:
    """A cluster is known by its first vertex, or by all of them if clusters overlap."""
    if instance._clusters.all_of:
        yield repr(sorted(instance.clusters)).encode()
        return
    first_member = np.unique(instance.cluster_of, return_index=True)[1]
    yield first_member[instance.cluster_of].astype("<i8").tobytes()
    if len(instance._precedences):
        yield repr(sorted(first_member[instance._precedences].tolist())).encode()


def _cost_bytes(costs: Costs) -> Iterator[bytes]:
    blocks: Iterable[Array] = map(costs.row, range(len(costs)))
    metric = ""
    if len(costs) > _HASHED_COSTS_LIMIT and isinstance(costs, PointCosts):
        blocks = [costs.weighted_points]
        metric = costs.metric
    elif len(costs) > _HASHED_COSTS_LIMIT and isinstance(costs, StrokeCosts):
        blocks = [costs.entries, costs.exits]
        metric = "STROKES"
    for block in blocks:
        yield (block + 0.0).astype("<f8").tobytes()  # Adding zero turns -0.0 into 0.0.
    yield metric.encode()


# The rest of the package reaches an instance's private parts only through the functions below.


def costs_of(instance: Instance) -> Costs:
    return instance._costs


def kind_name(instance: Instance) -> str:
    """A key of `KINDS`."""
    name = instance._kind_name()
    if has_further_data(instance) and Instance._kind_name(instance) != "plain":
        raise InputError(f"{name} cannot be combined with precedences or with overlapping clusters")
    return name


def has_further_data(instance: Instance) -> bool:
    """Whether its kind rests on more than the costs, clusters and precedences, which are all that a file keeps."""
    return instance._kind_name() != Instance._kind_name(instance)


def plain_fingerprint(instance: Instance) -> str:
    """Of the costs and clusters that a solver of the plain problem gets, whatever the instance stands for."""
    return instance._plain_fingerprint


def strokes_of(instance: Instance) -> Strokes | None:
    """None unless the instance was made from strokes."""
    return instance._strokes


def precedences_of(instance: Instance) -> Indices:
    """A row (before, after) of cluster indices for each that does not follow from others."""
    return instance._precedences


def overlap_of(instance: Instance) -> Lists | None:
    """The clusters that hold each vertex. None unless some vertex is in several."""
    return instance._clusters.all_of


def memberships_of(instance: Instance) -> tuple[Indices, Indices]:
    """Clusters and vertices, side by side: each cluster with each of its members."""
    members = instance.clusters
    return np.repeat(np.arange(instance.m), list(map(len, members))), np.concatenate(members)


def labels_served(instance: Instance, tour: Sequence[int]) -> list[list[Hashable]]:
    """For each stop, the labels of the clusters that hold it."""
    labels = instance.cluster_labels
    if holders := overlap_of(instance):
        return [[labels[cluster] for cluster in holders[stop]] for stop in tour]
    return [[labels[cluster]] for cluster in instance.cluster_of[tour].tolist()]


def understood(instance: Instance) -> str:
    """What the input was taken to say, on one line."""
    return one_line("; ".join([instance._counts(), *instance._origin]))


def note_origin(instance: Instance, *remarks: str) -> None:
    instance._origin = (*instance._origin, *remarks)


def file_of(instance: Instance) -> Path | None:
    return instance._file


def note_file(instance: Instance, file: Path | None) -> None:
    instance._file = file


def total_cost(instance: Instance, costs: Array) -> int | float:
    """The exact sum of some of the instance's costs; a whole number if all of its costs are."""
    if instance._costs.integral and np.isfinite(costs).all():
        return sum(map(int, costs.tolist()))
    return math.fsum(costs.tolist())


def subset(instance: Instance, vertices: Indices, costs: Costs | None = None) -> Instance:
    """The instance on these vertices, which must leave no cluster empty. `costs` replaces those between them.

    The clusters must not overlap.
    """
    clusters = Clusters(instance.cluster_labels, instance.cluster_of[vertices])
    labels = tuple(instance.labels[vertex] for vertex in vertices.tolist())
    display = None if instance.coordinates is None else instance.coordinates[vertices]
    costs = instance._costs.subset(vertices) if costs is None else costs
    part = Instance(costs, clusters, labels, instance.name, display, instance._precedences)
    note_file(part, instance._file)
    return part


def bare_subset(instance: Instance, vertices: Indices) -> Instance:
    """The same, for a search, which needs only the costs and clusters. It takes much less time."""
    return Instance(instance._costs.subset(vertices), Clusters(instance.cluster_labels, instance.cluster_of[vertices]))


def unnamed(instance: Instance) -> Instance:
    """What a solver from outside the package gets: the costs, clusters and precedences, with no name or label."""
    return Instance(instance._costs, instance.clusters, precedences=instance._precedences)
