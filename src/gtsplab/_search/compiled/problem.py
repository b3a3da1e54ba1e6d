"""An instance as kernels see it: whole-number costs behind one accessor, and clusters as ranges of vertices.

A tour is an int32 array with one vertex of each cluster, in visiting order. As in the papers, n is the number of
vertices and m that of clusters. An edge runs from its *tail* to its *head*.

In the hottest lines an index is cast to `np.uint32`. That spares numba its test for a negative one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtsplab._core.arrays import Floats, Ints, Longs
from gtsplab._core.jit import helper, inline, is_raised, kernel
from gtsplab._core.limits import require_memory
from gtsplab._model.costs import MEAN_EARTH_METRES, TSPLIB_EARTH_KM, Indices

# Above any tour's cost, and still safe to add a few times.
HUGE = 2**60
# Above any sum of a few costs, even if they are HUGE. A search for the least begins with it.
UNBEATEN = 4 * HUGE

# In place of a vertex, where there is none.
NO_VERTEX = -1

# The values of `Problem.access`: how `cost` finds a value. The first three are the common ones, and are inlined.
MATRIX = 0  # It is stored.
PLANE_ROUNDED = 1  # A distance in the plane, rounded to the nearest unit.
PLANE_CEILING = 2  # The same, rounded up.
COMPUTED = 3  # By the metric's own formula.

# The values of `Problem.metric`: what `points` means. From EUCLIDEAN on they are coordinates, from GEO on a sphere's.
EXPLICIT = 0  # There are no points.
LOOKUP = 1  # Each vertex is a task on a network.
EUCLIDEAN = 2
CEILING = 3
MANHATTAN = 4
MAXIMUM = 5
STROKES = 6  # Euclidean, from the tail's exit to the head's coordinates.
ATT = 7  # This and the next two are TSPLIB's.
GEO = 8
GEOM = 9
GREAT_CIRCLE = 10

# The first three columns of `points`, for coordinates in space;
X = 0
Y = 1
Z = 2
# for those on a sphere, whose second column is the longitude;
LATITUDE = 0
COS_LATITUDE = 2
# and for a LOOKUP metric.
START_PLACE = 0
END_PLACE = 1
SERVICE_COST = 2
# Two more columns, which are used only when there is a depot.
TO_DEPOT = 3
FROM_DEPOT = 4
# From here on come the axes beyond the third, if there are any; or the three of a stroke's exit.
MORE_AXES = 5
EXIT = 5


class Problem(NamedTuple):
    access: int
    metric: int
    matrix: Longs  # All costs if access is MATRIX; otherwise the travel costs of a LOOKUP metric.
    points: Floats  # A row for each vertex, with the columns above.
    scale: float  # Whole units for one unit of the user's.
    depot: int  # The extra vertex that closes an open path, or NO_VERTEX.
    forbidden: int  # A cost of this size stands for a forbidden edge.
    start: Ints  # Cluster c holds the vertices from start[c] to start[c + 1] - 1.
    cluster_of: Ints
    symmetric: bool
    mirror: Ints  # The vertex to use in place of each one when a stretch is reversed; see mirroring.py.
    reversible: bool  # Whether reversing a stretch, with its vertices mirrored, keeps its cost.
    halt: NDArray[np.uint8]  # Set by the clock or by Ctrl-C. Long kernels return when they see it.

    @property
    def n(self) -> int:
        return len(self.cluster_of)

    @property
    def m(self) -> int:
        return len(self.start) - 1


@inline
def halted(problem: Problem) -> bool:
    return is_raised(problem.halt)


@inline
def as_index(number: int) -> int:
    """The same number, of which the compiler then knows that it is not negative."""
    return int(np.int64(np.uint32(number)))


@inline
def cluster_count(problem: Problem) -> int:
    return len(problem.start) - 1


@inline
def members(problem: Problem, cluster: int) -> range:
    """The vertices of a cluster."""
    index = np.uint32(cluster)
    return range(as_index(problem.start[index]), as_index(problem.start[index + 1]))


@inline
def cluster_at(problem: Problem, vertex: int) -> int:
    return as_index(problem.cluster_of[np.uint32(vertex)])


@inline
def alternatives(problem: Problem, vertex: int) -> range:
    """The vertices of `vertex`'s cluster, itself included."""
    return members(problem, cluster_at(problem, vertex))


@inline
def wrapped(position: int, m: int) -> int:
    """`position` modulo m, for -m <= position < 2m, without a division."""
    position -= m if position >= m else 0
    position += m if position < 0 else 0
    return as_index(position)


@inline
def outwards(step: int) -> int:
    """0, -1, 1, -2, 2, ... for the steps 1, 2, 3, 4, 5, ..."""
    return step // 2 if step % 2 else -(step // 2)


@inline
def stored(matrix: Longs, tail: int, head: int) -> int:
    """`matrix[tail, head]`, but faster."""
    return matrix[np.uint32(tail), np.uint32(head)]


@inline
def cost(problem: Problem, tail: int, head: int) -> int:
    if problem.access == MATRIX:
        return stored(problem.matrix, tail, head)
    if problem.access == COMPUTED:
        return _computed(problem.metric, problem.matrix, problem.points, problem.scale, problem.depot, tail, head)
    return plane_cost(problem, tail, head)


@inline
def cost_into(problem: Problem, tail: int, head: int) -> int:
    """`cost`, for a loop over tails. The mirrored arcs lie side by side in a matrix, where these lie far apart."""
    if problem.access == MATRIX and problem.reversible:
        return stored(problem.matrix, problem.mirror[np.uint32(head)], problem.mirror[np.uint32(tail)])
    return cost(problem, tail, head)


@inline
def plane_cost(problem: Problem, tail: int, head: int) -> int:
    points = problem.points
    a = np.uint32(tail)
    b = np.uint32(head)
    return _plane_length(problem, points[a, X] - points[b, X], points[a, Y] - points[b, Y])


@inline
def _plane_length(problem: Problem, dx: float, dy: float) -> int:
    length = math.sqrt(dx * dx + dy * dy) * problem.scale
    return int(length + 0.5 if problem.access == PLANE_ROUNDED else np.ceil(length))


@helper
def fill_row(problem: Problem, tail: int, row: Longs) -> None:
    """The costs from `tail` to the first `len(row)` vertices. Each loop is simple enough to be vectorised."""
    points = problem.points
    if problem.access == MATRIX:
        for head in range(len(row)):
            row[head] = problem.matrix[tail, head]
    elif problem.access in (PLANE_ROUNDED, PLANE_CEILING):
        x = points[tail, X]
        y = points[tail, Y]
        for head in range(len(row)):
            row[head] = _plane_length(problem, x - points[head, X], y - points[head, Y])
    else:
        for head in range(len(row)):
            row[head] = cost(problem, tail, head)


@helper
def _computed(metric: int, travel: Longs, points: Floats, scale: float, depot: int, a: int, b: int) -> int:
    """It takes the fields one by one: a call that passed the whole `Problem` would take longer than the work."""
    if b == depot:
        return int(points[a, TO_DEPOT])
    if a == depot:
        return int(points[b, FROM_DEPOT])
    if metric == LOOKUP:
        return stored(travel, int(points[a, END_PLACE]), int(points[b, START_PLACE])) + int(points[b, SERVICE_COST])
    if metric == STROKES:
        return _idle_move(points, scale, a, b)
    dx = abs(points[a, X] - points[b, X])
    dy = abs(points[a, Y] - points[b, Y])
    dz = abs(points[a, Z] - points[b, Z])
    if points.shape[1] > MORE_AXES:
        dz = _with_more_axes(metric, points, dz, a, b)
    if metric == EUCLIDEAN:
        length = math.sqrt(dx * dx + dy * dy + dz * dz)
    elif metric == CEILING:
        length = np.ceil(math.sqrt(dx * dx + dy * dy))
    elif metric == MANHATTAN:
        length = dx + dy + dz
    elif metric == MAXIMUM:
        length = max(dx, dy, dz)
    elif metric == ATT:
        length = np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    elif metric == GEO:
        q1 = math.cos(dy)
        q2 = math.cos(dx)
        q3 = math.cos(points[a, LATITUDE] + points[b, LATITUDE])
        cosine = min(1.0, max(-1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
        length = np.floor(TSPLIB_EARTH_KM * math.acos(cosine) + 1.0)
    else:
        cosines = points[a, COS_LATITUDE] * points[b, COS_LATITUDE]
        haversine = min(1.0, math.sin(dx / 2) ** 2 + cosines * math.sin(dy / 2) ** 2)
        angle = 2 * math.atan2(math.sqrt(haversine), math.sqrt(1 - haversine))
        length = np.floor(1000 * TSPLIB_EARTH_KM * angle + 1.0) if metric == GEOM else MEAN_EARTH_METRES * angle
    return int(length * scale + 0.5)


@inline
def _idle_move(points: Floats, scale: float, tail: int, head: int) -> int:
    """A point of NaN stands for the free end of a path, and is next to every other."""
    left = points[np.uint32(tail)]
    entered = points[np.uint32(head)]
    squares = 0.0
    for axis in (X, Y, Z):
        squares += (left[EXIT + axis] - entered[axis]) ** 2
    return int(math.sqrt(squares) * scale + 0.5) if squares > 0 else 0


@inline
def _with_more_axes(metric: int, points: Floats, dz: float, a: int, b: int) -> float:
    """The distance along the third axis and all later ones."""
    total = dz * dz if metric == EUCLIDEAN else dz
    for axis in range(MORE_AXES, points.shape[1]):
        gap = abs(points[a, axis] - points[b, axis])
        total = max(total, gap) if metric == MAXIMUM else total + (gap * gap if metric == EUCLIDEAN else gap)
    return math.sqrt(total) if metric == EUCLIDEAN else total


@kernel
def tour_cost(problem: Problem, tour: Ints) -> int:
    total = 0
    previous = tour[len(tour) - 1]
    for vertex in tour:
        total += cost(problem, previous, vertex)
        previous = vertex
    return total


@inline
def copy_tour(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _fill_matrix(problem: Problem, matrix: Longs) -> None:
    copies_half = problem.symmetric and problem.metric >= GEO  # Costs on a sphere are slow to work out.
    for tail in range(len(matrix)):
        if halted(problem):
            return
        fill_row(problem, tail, matrix[tail, : tail if copies_half else len(matrix)])
        for head in range(tail if copies_half else 0):
            matrix[head, tail] = matrix[tail, head]
        matrix[tail, tail] = 0


def with_matrix(problem: Problem, purpose: str = "the cost matrix") -> Problem:
    """The same problem with every cost stored; unchanged if the run is halted first."""
    if problem.access == MATRIX:
        return problem
    require_memory(8 * problem.n**2, f"{purpose}, for {problem.n} vertices,")
    matrix = np.empty((problem.n, problem.n), np.int64)
    _fill_matrix(problem, matrix)
    return problem if halted(problem) else problem._replace(access=MATRIX, matrix=matrix)


@kernel
def _fill_between(problem: Problem, tails: Ints, heads: Ints, costs: Longs) -> None:
    for row in range(len(tails)):
        for column in range(len(heads)):
            costs[row, column] = cost(problem, tails[row], heads[column])


def costs_between(problem: Problem, tails: Ints, heads: Ints) -> Longs:
    costs = np.empty((len(tails), len(heads)), np.int64)
    _fill_between(problem, tails, heads, costs)
    return costs


def restricted(problem: Problem, vertices: Ints) -> Problem:
    """The problem on some of its vertices, which must be grouped by cluster. Clusters are numbered in that order."""
    opens = np.append(True, np.diff(problem.cluster_of[vertices]) != 0)
    is_stored = problem.access == MATRIX
    depots = np.flatnonzero(vertices == problem.depot)
    return problem._replace(
        matrix=problem.matrix[np.ix_(vertices, vertices)] if is_stored else problem.matrix,
        points=problem.points if is_stored else problem.points[vertices],
        depot=int(depots[0]) if len(depots) else NO_VERTEX,
        start=np.append(np.flatnonzero(opens), len(vertices)).astype(np.int32),
        cluster_of=(np.cumsum(opens) - 1).astype(np.int32),
        mirror=np.arange(len(vertices), dtype=np.int32),
        reversible=problem.symmetric,
    )


@kernel
def _fill_edges(problem: Problem, tails: Ints, heads: Ints, costs: Longs) -> None:
    for edge in range(len(costs)):
        costs[edge] = cost(problem, tails[edge], heads[edge])


def costs_of_edges(problem: Problem, tails: Indices, heads: Indices) -> Longs:
    costs = np.empty(len(tails), np.int64)
    _fill_edges(problem, tails.astype(np.int32), heads.astype(np.int32), costs)
    return costs


def edge_costs(problem: Problem, tour: Ints) -> Longs:
    return costs_of_edges(problem, tour, np.concatenate([tour[1:], tour[:1]]))


def typical_edge(problem: Problem, tour: Ints) -> float:
    """The scale of a tour's edges, for temperatures. A few huge ones, or a constant in every cost, do not sway it."""
    return typical_of(edge_costs(problem, tour))


def typical_of(edges: Longs) -> float:
    in_order = np.sort(edges)
    low, high = (int(in_order[round(share * (len(edges) - 1))]) for share in (0.1, 0.9))
    mean_above_low = edges.clip(low, high).mean() - low
    # If the low edges are long beside the spread, most of their length is a constant that every tour pays.
    scale = mean_above_low + min(abs(low), high - low)
    return float(scale) if scale else 1.0
