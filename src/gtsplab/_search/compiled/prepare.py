"""Turn an `Instance` into a `Problem`. Floats, forbidden edges and open paths are dealt with here, for every solver."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import gtsplab._search.compiled.problem as codes
from gtsplab._core.arrays import Flags, Floats, Ints, Longs, longs
from gtsplab._core.jit import kernel
from gtsplab._core.limits import require_memory
from gtsplab._model.costs import (
    MEAN_EARTH_METRES,
    SPHERICAL_METRICS,
    Array,
    Costs,
    Indices,
    LookupCosts,
    MatrixCosts,
    PointCosts,
    RestrictedCosts,
    StrokeCosts,
    geo_radians,
)
from gtsplab._model.instance import Instance, costs_of
from gtsplab._search.compiled.hilbert import along_hilbert_curve
from gtsplab._search.compiled.problem import Problem, with_matrix
from gtsplab._search.compiled.units import Units, choose_units, exact_limit
from gtsplab._search.compiled.wide_costs import fit, is_wide

_METRIC_CODES = {
    **dict.fromkeys(("EUC_2D", "EUC_3D", "EUCLIDEAN"), codes.EUCLIDEAN),
    **dict.fromkeys(("MAN_2D", "MAN_3D", "MANHATTAN"), codes.MANHATTAN),
    **dict.fromkeys(("MAX_2D", "MAX_3D", "MAXIMUM"), codes.MAXIMUM),
    "CEIL_2D": codes.CEILING,
    "ATT": codes.ATT,
    "GEO": codes.GEO,
    "GEOM": codes.GEOM,
    "GREAT_CIRCLE": codes.GREAT_CIRCLE,
}
# Up to these sizes a stored cost is faster than a computed one, and the matrix is filled in a moment.
_STORED_VERTICES = {codes.PLANE_ROUNDED: 2500, codes.PLANE_CEILING: 2500, codes.COMPUTED: 3000}
_STORED_ON_A_SPHERE = 1500  # Each cost takes longer to fill in.
# In whole units. Kernels and numpy may also differ in the last digits of a distance.
_ROUNDING_OF_POINTS = 3.0
_ROUNDING_OF_AN_AXIS = 0.5  # For each beyond the third.


class Ends(NamedTuple):
    """An open path's first and last vertex; None leaves the choice to the solver."""

    start: int | None
    end: int | None


class Purpose(NamedTuple):
    spatial: bool = True  # Otherwise the clusters keep their order.
    forbidding: bool = False  # Leave room for edges to be forbidden later.
    for_tours: bool = True  # Otherwise single costs keep their order, and not only those of tours.
    most_edges: int | None = None  # For tours that need not visit every cluster.
    known_cost: float | None = None  # That of some tour. Dearer edges may then go, in return for finer steps.
    left_out: tuple[int, ...] = ()  # A few vertices that no tour may use.


_SEARCH = Purpose()


@dataclass(frozen=True)
class Prepared:
    problem: Problem
    original: Indices  # The instance's vertex for each of the problem's; the depot has none.
    units: Units

    def to_instance(self, tour: Ints) -> Indices:
        if self.problem.depot != codes.NO_VERTEX:
            tour = np.roll(tour, -int((tour == self.problem.depot).argmax()))[1:]
        return self.original[tour]


def _extremes(matrix: Array) -> tuple[float, float, bool]:
    """The greatest finite magnitude, the least value or 0, and whether any value is infinite."""
    lowest = float(matrix.min(initial=0.0))
    highest = float(matrix.max(initial=0.0))
    infinite = highest == np.inf
    if infinite:
        highest = max(float(row.max(where=np.isfinite(row), initial=0.0)) for row in matrix)
    return max(highest, -lowest), lowest, infinite


@kernel
def _fill(whole: Longs, matrix: Array, order: Indices, scale: float, forbidden: float) -> None:
    for row in range(len(order)):
        costs = matrix[order[row]]
        for column in range(len(order)):
            # Only infinity is above `forbidden`, which is a power of two and so exact as a float.
            whole[row, column] = np.rint(min(costs[np.uint32(order[column])] * scale, forbidden))


def _convert(matrix: Array, units: Units, order: Indices, size: int) -> Longs:
    require_memory(8 * size**2, f"a {size} x {size} matrix")
    whole = np.zeros((size, size), np.int64)
    _fill(whole, np.require(matrix, np.float64, ["C", "W"]), order, units.scale, float(units.forbidden))
    return whole


def _in_three_columns(points: Array) -> Floats:
    return np.pad(points[:, :3], ((0, 0), (0, max(0, 3 - points.shape[1]))))


def _with_more_columns(first: Floats, more: Array) -> Floats:
    """The depot's two columns lie between them."""
    return np.column_stack([first, np.zeros((len(first), 2)), more]) if more.size else first


def _kernel_points(costs: PointCosts) -> tuple[Floats, float]:
    """The points in the columns that kernels expect, and a bound on the costs."""
    given = costs.weighted_points
    points = _in_three_columns(given)
    if costs.metric not in SPHERICAL_METRICS:
        largest = float(np.ptp(given, axis=0).sum()) + (1 if costs.integral else 0)  # Rounding may add 1.
        return _with_more_columns(points, given[:, 3:]), largest
    points[:, :2] = geo_radians(costs.points) if costs.metric == "GEO" else np.radians(costs.points)
    points[:, codes.COS_LATITUDE] = np.cos(points[:, codes.LATITUDE])
    if costs.integral:
        return points, 2.1e4 if costs.metric == "GEO" else 2.1e7  # Halfway round the earth, in km or in metres.
    return points, MEAN_EARTH_METRES * min(2 * math.pi, float(np.ptp(points[:, :2], axis=0).sum()))


def _cluster_ranks(instance: Instance) -> Indices:
    """An order of the clusters that keeps near ones close in memory, and is itself a fair tour."""
    places = costs_of(instance).places
    if places is None:
        return np.arange(instance.m)
    sizes = np.bincount(instance.cluster_of)
    centres = np.stack([np.bincount(instance.cluster_of, axis) / sizes for axis in places.T[:2]], axis=1)
    return np.argsort(along_hilbert_curve(centres))


def fix_ends(problem: Problem, is_start: Flags, is_end: Flags, penalty: int) -> None:
    """Set the costs of the depot, which is the last vertex. The flags are for the others."""
    to_depot, from_depot = (np.append(c, 0) for c in _depot_costs(is_start, is_end, penalty, problem.symmetric))
    if problem.access == codes.MATRIX:
        problem.matrix[:, -1] = to_depot
        problem.matrix[-1] = from_depot
    else:
        problem.points[:, codes.TO_DEPOT] = to_depot
        problem.points[:, codes.FROM_DEPOT] = from_depot


def _depot_costs(is_start: Flags, is_end: Flags, penalty: int, symmetric: bool) -> tuple[Longs, Longs]:
    """Costs to and from the depot that force the path's ends and add up to nothing when they are obeyed."""
    free = np.zeros(len(is_start), np.int64)
    if not symmetric:
        to_depot = np.where(is_end, 0, penalty) if is_end.any() else free
        from_depot = np.where(is_start, 0, penalty) if is_start.any() else free
        return to_depot, from_depot
    is_fixed = is_start | is_end
    if is_fixed.sum() == 2:
        costs = np.where(is_fixed, 0, penalty)
    elif is_fixed.sum() == 1:  # The path's free end pays a penalty, and its fixed end pays it back.
        costs = np.where(is_fixed, -penalty, penalty)
    else:
        costs = free
    return costs, costs


class _Wanted(NamedTuple):
    """What the costs are needed for."""

    cluster_of: Indices
    order: Indices  # The instance's vertex for each of the problem's.
    m: int
    closed: bool
    penalties: bool  # Whether there are, or will be, forbidden edges or fixed ends.
    for_tours: bool
    every_cluster: bool
    known_cost: float | None


def _point_fields(costs: PointCosts, wanted: _Wanted) -> tuple[dict, Units]:
    points, largest = _kernel_points(costs)
    metric = _METRIC_CODES[costs.metric]
    planar = {codes.EUCLIDEAN: codes.PLANE_ROUNDED, codes.CEILING: codes.PLANE_CEILING}
    access = planar.get(metric, codes.COMPUTED) if wanted.closed and costs.points.shape[1] == 2 else codes.COMPUTED
    rounding = _ROUNDING_OF_POINTS + _ROUNDING_OF_AN_AXIS * max(0, costs.points.shape[1] - 3)
    units = choose_units(largest, costs.integral, wanted.m, wanted.penalties, rounding)
    return {"access": access, "metric": metric, "matrix": longs(1, 1), "points": points[wanted.order]}, units


def _stroke_fields(costs: StrokeCosts, wanted: _Wanted) -> tuple[dict, Units]:
    largest = float(np.ptp(np.concatenate([costs.entries, costs.exits]), axis=0).sum())
    units = choose_units(largest, costs.integral, wanted.m, wanted.penalties, _ROUNDING_OF_POINTS)
    points = _with_more_columns(_in_three_columns(costs.entries), _in_three_columns(costs.exits))[wanted.order]
    return {"access": codes.COMPUTED, "metric": codes.STROKES, "matrix": longs(1, 1), "points": points}, units


def _lookup_fields(costs: LookupCosts, wanted: _Wanted) -> tuple[dict, Units]:
    travel = costs.travel.matrix
    longest, _, infinite = _extremes(travel)
    largest = longest + float(costs.service.max())
    units = choose_units(largest, costs.integral, wanted.m, wanted.penalties or infinite, rounding=1.5)
    matrix = _convert(travel, units, np.arange(len(travel)), len(travel))
    points = np.stack([costs.starts, costs.ends, np.rint(costs.service * units.scale)], axis=1)[wanted.order]
    return {"access": codes.COMPUTED, "metric": codes.LOOKUP, "matrix": matrix, "points": points}, units


def _matrix_fields(costs: MatrixCosts, wanted: _Wanted) -> tuple[dict, Units]:
    largest, lowest, infinite = _extremes(costs.matrix)
    penalties = wanted.penalties or infinite
    changes = {}
    if costs.integral:
        too_wide = largest >= exact_limit(wanted.m, penalties)
    else:
        too_wide = wanted.known_cost is not None or is_wide(costs.matrix, wanted.cluster_of, largest)
    if too_wide:
        closed = wanted.closed and wanted.for_tours
        fitted = fit(costs.matrix, wanted.cluster_of, costs.symmetric, closed, wanted.known_cost, wanted.every_cluster)
        costs = MatrixCosts(fitted.matrix)
        changes = fitted._asdict()
        largest, lowest, _ = _extremes(changes.pop("matrix"))
    units = choose_units(largest, costs.integral, wanted.m, penalties, rounding=0.5)
    units = replace(units, lowest=lowest, wide=too_wide, **changes)
    size = len(wanted.order) if wanted.closed else len(wanted.order) + 1  # With the depot.
    matrix = _convert(costs.matrix, units, wanted.order, size)
    return {"access": codes.MATRIX, "metric": codes.EXPLICIT, "matrix": matrix, "points": np.zeros((1, 3))}, units


def _cost_fields(costs: Costs, wanted: _Wanted) -> tuple[dict, Units]:
    """The fields of a `Problem` that hold its costs."""
    costs = costs.stored()
    if isinstance(costs, PointCosts) and wanted.known_cost is None:
        return _point_fields(costs, wanted)
    if isinstance(costs, StrokeCosts) and wanted.known_cost is None:
        return _stroke_fields(costs, wanted)
    if isinstance(costs, LookupCosts) and wanted.known_cost is None:
        return _lookup_fields(costs, wanted)
    if not isinstance(costs, MatrixCosts):
        costs = MatrixCosts(np.array([costs.row(vertex) for vertex in range(len(costs))]))
    return _matrix_fields(costs, wanted)


def prepare(
    instance: Instance, ends: Ends | None = None, halt: NDArray[np.uint8] | None = None, purpose: Purpose = _SEARCH
) -> Prepared:
    """`ends` asks for an open path."""
    ranks = (_cluster_ranks(instance) if purpose.spatial else np.arange(instance.m))[instance.cluster_of]
    order = np.argsort(ranks, kind="stable")
    if purpose.left_out:
        order = order[~np.isin(order, purpose.left_out)]
    depot_cluster = [] if ends is None else [instance.m]
    cluster_of = np.append(ranks[order], depot_cluster).astype(np.int32)
    costs = costs_of(instance)
    masks = list[Flags]()
    while isinstance(costs, RestrictedCosts):
        masks.append(costs.forbidden)
        costs = costs.base
    penalties = purpose.forbidding or bool(masks) or (ends is not None and ends != (None, None))
    wanted = _Wanted(
        cluster_of=instance.cluster_of,
        order=order,
        m=purpose.most_edges or instance.m,
        closed=ends is None,
        penalties=penalties,
        for_tours=purpose.for_tours,
        every_cluster=purpose.most_edges is None,
        known_cost=purpose.known_cost,
    )
    fields, units = _cost_fields(costs, wanted)
    if ends is not None and fields["access"] != codes.MATRIX:
        points = np.vstack([fields["points"], fields["points"][-1]])
        fields["points"] = np.pad(points, ((0, 0), (0, max(0, codes.MORE_AXES - points.shape[1]))))
    problem = Problem(
        **fields,
        scale=units.scale,
        depot=codes.NO_VERTEX if ends is None else len(order),
        forbidden=units.forbidden,
        start=np.searchsorted(cluster_of, np.arange(cluster_of[-1] + 2)).astype(np.int32),
        cluster_of=cluster_of,
        symmetric=instance.symmetric,
        mirror=np.arange(len(cluster_of), dtype=np.int32),
        reversible=instance.symmetric,
        halt=np.zeros(1, np.uint8),
    )
    if ends is not None:
        fix_ends(problem, order == ends.start, order == ends.end, units.penalty)
    most_stored = _STORED_ON_A_SPHERE if problem.metric >= codes.GEO else _STORED_VERTICES.get(problem.access, 0)
    if masks or problem.n <= most_stored:
        problem = with_matrix(problem)
    for mask in masks:
        for row, vertex in enumerate(order):
            problem.matrix[row, : len(order)][mask[vertex, order]] = units.forbidden
    return Prepared(problem if halt is None else problem._replace(halt=halt), order, units)
