"""The ways an instance can hold its costs. A forbidden edge costs infinity."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.caching import cached_property

Array = NDArray[np.float64]
Indices = NDArray[np.integer]
_TsplibMetric = Literal["EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO", "GEOM"]
Metric = Literal["euclidean", "manhattan", "maximum", "great_circle", _TsplibMetric]  # The keys of METRICS, as typed.

TSPLIB_PI = 3.141592  # As TSPLIB has it; the true value gives other costs.
TSPLIB_EARTH_KM = 6378.388  # TSPLIB's radius.
MEAN_EARTH_METRES = 6371008.8  # The mean radius, for unrounded distances.

_TILE = 256  # The side of a part of a matrix that fits into the processor's cache, with its transpose.


def _nearest(values: Array) -> Array:
    return np.floor(values + 0.5)


def _euclidean(a: Array, b: Array) -> Array:
    return np.sqrt(((a - b) ** 2).sum(axis=-1))


def _manhattan(a: Array, b: Array) -> Array:
    return np.abs(a - b).sum(axis=-1)


def _maximum(a: Array, b: Array) -> Array:
    return np.abs(a - b).max(axis=-1)


def _att(a: Array, b: Array) -> Array:
    return np.ceil(np.sqrt(((a - b) ** 2).sum(axis=-1) / 10.0))


def geo_radians(points: Array) -> Array:
    """TSPLIB's DDD.MM coordinates in radians."""
    degrees = np.trunc(points)
    return TSPLIB_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0


def _geo(a: Array, b: Array) -> Array:
    a = geo_radians(a)
    b = geo_radians(b)
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2 = np.cos(a[..., 0] - b[..., 0])
    q3 = np.cos(a[..., 0] + b[..., 0])
    return np.trunc(TSPLIB_EARTH_KM * np.arccos(np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1, 1)) + 1.0)


def great_circle(a: Array, b: Array, radius: float) -> Array:
    a = np.radians(a)
    b = np.radians(b)
    across = np.cos(a[..., 0]) * np.cos(b[..., 0]) * np.sin((a[..., 1] - b[..., 1]) / 2) ** 2
    haversine = np.clip(np.sin((a[..., 0] - b[..., 0]) / 2) ** 2 + across, 0, 1)
    return radius * 2 * np.arctan2(np.sqrt(haversine), np.sqrt(1 - haversine))


METRICS: dict[str, Callable[[Array, Array], Array]] = {
    "EUC_2D": lambda a, b: _nearest(_euclidean(a, b)),
    "EUC_3D": lambda a, b: _nearest(_euclidean(a, b)),
    "CEIL_2D": lambda a, b: np.ceil(_euclidean(a, b)),
    "MAN_2D": lambda a, b: _nearest(_manhattan(a, b)),
    "MAN_3D": lambda a, b: _nearest(_manhattan(a, b)),
    "MAX_2D": lambda a, b: _nearest(_maximum(a, b)),
    "MAX_3D": lambda a, b: _nearest(_maximum(a, b)),
    "ATT": _att,
    "GEO": _geo,
    "GEOM": lambda a, b: np.trunc(great_circle(a, b, 1000 * TSPLIB_EARTH_KM) + 1.0),
    "EUCLIDEAN": _euclidean,
    "MANHATTAN": _manhattan,
    "MAXIMUM": _maximum,
    "GREAT_CIRCLE": partial(great_circle, radius=MEAN_EARTH_METRES),
}
NORMS = ("EUCLIDEAN", "MANHATTAN", "MAXIMUM")  # These take any number of axes, and a weight for each.
UNROUNDED_METRICS = (*NORMS, "GREAT_CIRCLE")
SPHERICAL_METRICS = ("GEO", "GEOM", "GREAT_CIRCLE")


def metric_dimensions(metric: str) -> int | None:
    """None if any number will do."""
    if metric in NORMS:
        return None
    return 3 if metric.endswith("3D") else 2


class Costs(ABC):
    may_forbid = True
    charges_lone_vertex = False  # Whether a tour of one vertex has a cost, as it ends elsewhere than it begins.
    places: Array | None = None  # Where each vertex is entered, if that says about as much as the costs do.

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def between(self, tails: Indices, heads: Indices) -> Array:
        """The costs from `tails` to `heads`, which broadcast. A vertex's cost to itself has no meaning."""

    @abstractmethod
    def subset(self, vertices: Indices) -> "Costs": ...

    @property
    @abstractmethod
    def integral(self) -> bool: ...

    @property
    @abstractmethod
    def symmetric(self) -> bool: ...

    def from_one(self, tail: int, heads: Indices) -> Array:
        return self.between(np.array([tail]), heads)

    def row(self, vertex: int) -> Array:
        """The costs from `vertex`, with 0 to itself."""
        values = self.from_one(vertex, np.arange(len(self)))
        values[vertex] = 0
        return values

    def along(self, tour: Indices) -> Array:
        """The cost of each step of a closed tour."""
        return self.between(tour, np.roll(tour, -1))

    def stored(self) -> "Costs":
        """The same costs in one of the forms of this module, which are those that can be compiled."""
        return self


class MatrixCosts(Costs):
    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix

    def __len__(self) -> int:
        return len(self.matrix)

    def between(self, tails: Indices, heads: Indices) -> Array:
        return self.matrix[tails, heads]

    def from_one(self, tail: int, heads: Indices) -> Array:
        return self.matrix[tail].take(heads)

    def subset(self, vertices: Indices) -> Costs:
        part = MatrixCosts(np.empty((len(vertices), len(vertices))))
        for vertex, row in zip(vertices.tolist(), part.matrix, strict=True):  # Twice as fast as `np.ix_`.
            row[:] = self.matrix[vertex].take(vertices)
        if self.symmetric:
            part.symmetric = True
        return part

    @cached_property
    def integral(self) -> bool:
        return all(np.array_equal(row, np.floor(row)) for row in self.matrix)

    @cached_property
    def symmetric(self) -> bool:
        tiles = [slice(first, first + _TILE) for first in range(0, len(self), _TILE)]
        pairs = combinations_with_replacement(tiles, 2)
        return all(np.array_equal(self.matrix[rows, columns], self.matrix[columns, rows].T) for rows, columns in pairs)


class PointCosts(Costs):
    may_forbid = False

    def __init__(self, points: Array, metric: str, weights: Array | None = None) -> None:
        self.points = points
        self.metric = metric
        self.weights = weights
        self.weighted_points = points if weights is None else points * weights
        self.places = self.weighted_points

    def __len__(self) -> int:
        return len(self.points)

    def between(self, tails: Indices, heads: Indices) -> Array:
        return METRICS[self.metric](self.weighted_points.take(tails, 0), self.weighted_points.take(heads, 0))

    def subset(self, vertices: Indices) -> Costs:
        return PointCosts(self.points[vertices], self.metric, self.weights)

    @property
    def integral(self) -> bool:
        return self.metric not in UNROUNDED_METRICS

    @property
    def symmetric(self) -> bool:
        return True


class StrokeCosts(Costs):
    """Each vertex is entered at one point and left at another. A cost is the straight move from an exit to an entry."""

    may_forbid = False
    charges_lone_vertex = True

    def __init__(self, entries: Array, exits: Array) -> None:
        self.entries = entries
        self.exits = exits
        self.places = entries

    def __len__(self) -> int:
        return len(self.entries)

    def between(self, tails: Indices, heads: Indices) -> Array:
        return _euclidean(self.exits.take(tails, 0), self.entries.take(heads, 0))

    def subset(self, vertices: Indices) -> Costs:
        return StrokeCosts(self.entries[vertices], self.exits[vertices])

    @property
    def integral(self) -> bool:
        return False

    @property
    def symmetric(self) -> bool:
        return False


class LookupCosts(Costs):
    """Each vertex is a task that starts and ends at places; the cost to it is the travel plus its own service."""

    charges_lone_vertex = True

    def __init__(self, travel: MatrixCosts, starts: Indices, ends: Indices, service: Array) -> None:
        self.travel = travel
        self.starts = starts
        self.ends = ends
        self.service = service

    def __len__(self) -> int:
        return len(self.service)

    def between(self, tails: Indices, heads: Indices) -> Array:
        return self.travel.between(self.ends[tails], self.starts[heads]) + self.service[heads]

    def subset(self, vertices: Indices) -> Costs:
        return LookupCosts(self.travel, self.starts[vertices], self.ends[vertices], self.service[vertices])

    @cached_property
    def integral(self) -> bool:
        return self.travel.integral and bool(np.array_equal(self.service, np.floor(self.service)))

    @property
    def symmetric(self) -> bool:
        return False


class RestrictedCosts(Costs):
    """Other costs with some edges forbidden: a byte an edge, where a matrix would take eight."""

    def __init__(self, base: Costs, forbidden: NDArray[np.bool_]) -> None:
        self.base = base
        self.forbidden = forbidden

    def __len__(self) -> int:
        return len(self.base)

    def between(self, tails: Indices, heads: Indices) -> Array:
        return np.where(self.forbidden[tails, heads], np.inf, self.base.between(tails, heads))

    def subset(self, vertices: Indices) -> Costs:
        return RestrictedCosts(self.base.subset(vertices), self.forbidden[np.ix_(vertices, vertices)])

    @property
    def integral(self) -> bool:
        return self.base.integral

    @cached_property
    def symmetric(self) -> bool:
        return self.base.symmetric and bool(np.array_equal(self.forbidden, self.forbidden.T))
