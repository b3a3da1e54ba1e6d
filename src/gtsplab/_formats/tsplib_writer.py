"""Write GTSPLIB instances."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from gtsplab._core.escaping import one_line
from gtsplab._core.files import FilePath, require_no_input, require_text_ending, write_lines
from gtsplab._formats.tsplib import DIAGONAL_COMMENT, FORBIDDEN_COMMENT
from gtsplab._model.checking import edge_costs
from gtsplab._model.costs import Array, Costs, PointCosts, StrokeCosts
from gtsplab._model.instance import Instance, costs_of, file_of, precedences_of
from gtsplab._model.precedences import linked
from gtsplab._tables.text import number_text


def write_gtsplib(instance: Instance, path: FilePath, comments: Sequence[str] = ()) -> None:
    """Vertices are numbered from 1, in the instance's order."""
    write_lines(path, _lines(instance, comments))


def require_instance_file(path: FilePath, instance: Instance) -> None:
    """For a file that a user has named."""
    require_no_input(path, file_of(instance))
    require_text_ending(path, "an instance is written as TSPLIB text, such as .gtsp")


def tsplib_name(name: str) -> str:
    """GLKH and GLNS refuse a file whose name is empty, or does not begin with a letter or digit."""
    text = one_line(name)
    return text if re.match(r"\w", text) else f"unnamed {text}".strip()


def _lines(instance: Instance, comments: Sequence[str]) -> Iterator[str]:
    costs = costs_of(instance)
    penalty = None if isinstance(costs, PointCosts | StrokeCosts) else _forbidden_cost(costs, instance.m)
    yield f"NAME : {tsplib_name(instance.name)}"
    yield f"TYPE : {'GTSP' if instance.symmetric else 'AGTSP'}"
    yield from (f"COMMENT : {one_line(comment)}" for comment in comments)
    if penalty is not None:
        yield f"COMMENT : {FORBIDDEN_COMMENT}{penalty}"
    yield from (f"COMMENT : gtsplab format 1: {meaning}" for meaning in _own_keywords(instance))
    diagonal = _lone_tour_costs(instance)
    if diagonal.any():
        yield f"COMMENT : {DIAGONAL_COMMENT}"
    yield f"DIMENSION : {instance.n}"
    yield f"GTSP_SETS : {instance.m}"
    if isinstance(costs, PointCosts):
        yield f"EDGE_WEIGHT_TYPE : {costs.metric}"
        if costs.weights is not None:
            yield f"AXIS_WEIGHTS : {row_text(costs.weights)}"
        yield from _point_lines("NODE_COORD_SECTION", costs.points)
    elif isinstance(costs, StrokeCosts):
        yield "EDGE_WEIGHT_TYPE : EUCLIDEAN"
        yield from _point_lines("NODE_COORD_SECTION", costs.entries)
        yield from _point_lines("EXIT_COORD_SECTION", costs.exits)
    else:
        yield from ("EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION")
        for vertex in range(instance.n):
            row = np.nan_to_num(costs.row(vertex), posinf=float(penalty or 0))
            row[vertex] = diagonal[vertex]
            yield row_text(row)
    yield from _set_lines("GTSP_SET_SECTION", instance.clusters)
    if len(pairs := precedences_of(instance)):
        yield from _set_lines("GTSP_SET_ORDERING", linked(pairs, instance.m))
    yield "EOF"


def _lone_tour_costs(instance: Instance) -> Array:
    """With one street to serve, a tour has one vertex, and still a cost. Otherwise these are 0."""
    if instance.m > 1 or isinstance(costs_of(instance), PointCosts | StrokeCosts):
        return np.zeros(instance.n)
    return np.array([edge_costs(instance, np.array([vertex])).sum() for vertex in range(instance.n)])


def _own_keywords(instance: Instance) -> Iterator[str]:
    """What the file holds beyond GTSPLIB."""
    costs = costs_of(instance)
    if isinstance(costs, PointCosts) and costs.weights is not None:
        yield "the axis weights multiply the coordinates"
    if isinstance(costs, StrokeCosts):
        yield "a cost runs from the exit of one vertex to the coordinates of the next"
    if len(precedences_of(instance)):
        yield "a row of the ordering puts its first set before the others"


def _set_lines(section: str, rows: Sequence[Sequence[int]]) -> Iterator[str]:
    yield section
    for number, entries in enumerate(rows, 1):
        if entries:
            yield f"{number} {' '.join(str(entry + 1) for entry in entries)} -1"


def row_text(row: Array) -> str:
    if np.abs(row).max() < 1e16 and np.array_equal(row, np.floor(row)):
        return " ".join(map(str, row.astype(np.int64).tolist()))
    return " ".join(map(number_text, row.tolist()))


def _point_lines(section: str, points: Array) -> Iterator[str]:
    yield section
    for number, point in enumerate(points.tolist(), 1):
        yield f"{number} {' '.join(map(number_text, point))}"


def _forbidden_cost(costs: Costs, m: int) -> int | None:
    """A whole number that other programs can read and that no good tour pays, if any edge is forbidden."""
    low = 0.0
    high = 0.0
    needed = False
    for vertex in range(len(costs)):
        row = costs.row(vertex)
        finite = row[np.isfinite(row)]
        low = min(low, finite.min())
        high = max(high, finite.max())
        needed = needed or len(finite) < len(row)
    return math.ceil((m + 1) * (high - low)) + 1 if needed else None
