"""Read TSPLIB, ATSP and GTSPLIB instances (Reinelt, 1990)."""

import re
import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from gtsplab._core.errors import InputError, unknown_name
from gtsplab._formats.keywords import Document
from gtsplab._formats.lkh_metrics import DEFAULT_GRID_SIZE, LKH_METRICS, tabulate
from gtsplab._formats.text import Passage
from gtsplab._formats.tsplib_weights import edge_data_matrix, weight_matrix
from gtsplab._model.costs import METRICS, Array, Costs, metric_dimensions
from gtsplab._model.instance import Instance
from gtsplab._model.validation import VertexError, matrix_costs, point_costs, require_size

FORBIDDEN_COMMENT = "gtsplab format 1: forbidden edges cost "

_TOUR_TYPES = ("TSP", "ATSP", "GTSP", "AGTSP", "CVRP", "GRAPH", "HCP")
# LKH's other problems. Only their costs are read.
_OTHER_TYPES = (
    *("HPP", "BWTSP", "CCVRP", "DCVRP", "ACVRP", "ADCVRP", "CVRPTW", "MLP", "OVRP", "PDPTW", "PDTSP", "PDTSPF"),
    *("PDTSPL", "TRP", "MTRP", "MTRPD", "RCTVRP", "RCTVRPTW", "STTSP", "TSPTW", "VRPB", "VRPBTW", "VRPSPD", "VRPSPDTW"),
    *("VRPMPD", "VRPMPDTW", "MVRPB", "1-PDTSP", "M-PDTSP", "M1-PDTSP", "TSPDL", "CTSP"),
)
_SPELLINGS = {"EUD_2D": "EUC_2D", "EUD_3D": "EUC_3D"}
_IGNORED_CONSTRAINTS = (
    *("FIXED_EDGES_SECTION", "BACKHAUL_SECTION", "CTSP_SET_SECTION", "DRAFT_LIMIT_SECTION", "REQUIRED_NODES_SECTION"),
    *("PICKUP_AND_DELIVERY_SECTION", "SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION", "SALESMEN", "RISK_THRESHOLD"),
    "TOUR_SECTION",
)


def parse_instance(document: Document, default_name: str) -> Instance:
    kind = document.word("TYPE", "TSP")
    if kind == "TOUR":
        raise document["TYPE"].error("this is a tour file, not an instance")
    if kind == "SOP":
        raise document["TYPE"].error("TYPE SOP has precedences, which gtsplab cannot honour")
    if kind in _OTHER_TYPES:
        advice = "; ask for an open path" if kind == "HPP" else ""
        warnings.warn(
            f"{document.path}: TYPE {kind} has no effect here, and only the costs are read{advice}", stacklevel=2
        )
    elif kind not in _TOUR_TYPES:
        raise document["TYPE"].error(unknown_name("TYPE", kind, _TOUR_TYPES))
    n = document.count("DIMENSION")
    try:
        require_size(n)
    except InputError as error:
        raise document["DIMENSION"].error(str(error)) from None
    costs, labels = _costs(document, kind, n)
    for section in _IGNORED_CONSTRAINTS:
        if section in document:
            warnings.warn(f"{document.path}: {section} is ignored", stacklevel=2)
    name = document["NAME"].text if "NAME" in document else ""
    display = _display(document, n, labels) if not hasattr(costs, "points") else None
    if "GTSP_SET_SECTION" in document or "GTSP_SETS" in document or "GTSP" in kind:
        sets, m = document["GTSP_SET_SECTION"], document.count("GTSP_SETS") if "GTSP_SETS" in document else None
        return _with_sets(costs, labels, sets, m, name or default_name, display)
    return Instance(costs, None, labels, name or default_name, display)


def _costs(document: Document, kind: str, n: int) -> tuple[Costs, Sequence[int]]:
    metric = document.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in document else "")
    metric = _SPELLINGS.get(metric, metric)
    if "EDGE_DATA_SECTION" in document:
        if "EDGE_WEIGHT_SECTION" in document or "NODE_COORD_SECTION" in document:
            warnings.warn(f"{document.path}: EDGE_DATA_SECTION is ignored", stacklevel=2)
        elif kind != "GRAPH":
            return _checked_matrix(
                document["EDGE_DATA_SECTION"], _scaled(document, edge_data_matrix(document, kind, n)), range(1, n + 1)
            )
    if metric == "EXPLICIT":
        matrix = weight_matrix(document, kind, n)
        for comment in document.comments:
            if found := re.fullmatch(re.escape(FORBIDDEN_COMMENT) + r"(\d+)", comment):
                matrix[matrix == float(found[1])] = np.inf
        return _checked_matrix(document["EDGE_WEIGHT_SECTION"], _scaled(document, matrix), range(1, n + 1))
    if not metric and kind in ("CVRP", "GRAPH", "HCP"):
        if "NODE_COORD_SECTION" not in document:
            raise document.error(f"this {kind} file has neither coordinates nor edge weights, so it gives no costs")
        metric = "EUCLIDEAN"
    if metric not in METRICS and metric not in LKH_METRICS:
        known = dict.fromkeys(["EXPLICIT", *METRICS, *LKH_METRICS])
        raise document["EDGE_WEIGHT_TYPE"].error(unknown_name("EDGE_WEIGHT_TYPE", metric, known))
    if "EDGE_WEIGHT_SECTION" in document:
        raise document["EDGE_WEIGHT_SECTION"].error(f"weights are listed, but EDGE_WEIGHT_TYPE is {metric}")
    return _coordinate_costs(document, metric, n)


def _checked_matrix(section: Passage, matrix: Array, labels: Sequence[int]) -> tuple[Costs, Sequence[int]]:
    try:
        return matrix_costs(matrix, labels), labels
    except InputError as error:
        raise section.error(str(error)) from None


def _scaled(document: Document, weights: Array) -> Array:
    return np.floor(document.count("SCALE") * weights + 0.5) if "SCALE" in document else weights


def _coordinate_costs(document: Document, metric: str, n: int) -> tuple[Costs, Sequence[int]]:
    section, scale = document["NODE_COORD_SECTION"], document.count("SCALE") if "SCALE" in document else None
    tabulated = LKH_METRICS.get(metric) if metric not in METRICS or scale not in (None, 1) else None
    numbers, points = _points(section, n, (tabulated.dimensions,) if tabulated else metric_dimensions(metric))
    for axis in range(points.shape[1]):
        offset, factor = document.number(f"COORD{axis + 1}_OFFSET", 0), document.number(f"COORD{axis + 1}_SCALE", 1)
        with np.errstate(all="ignore"):
            points[:, axis] = (points[:, axis] + offset) * factor
    try:
        costs = point_costs(points, "EUCLIDEAN" if tabulated else metric, numbers)
        if tabulated is None:
            return costs, numbers
        matrix = tabulate(tabulated, points, scale or tabulated.scale, document.number("GRID_SIZE", DEFAULT_GRID_SIZE))
    except VertexError as error:
        row = section.numbers()[:: points.shape[1] + 1].tolist().index(numbers[error.vertex or 0])
        raise section.error(str(error), row * (points.shape[1] + 1)) from None
    except InputError as error:
        raise section.error(str(error)) from None
    if metric == "SPECIAL":
        warnings.warn(f"{document.path}: SPECIAL is read as GLKH ships it, a torus with a side of 1e8", stacklevel=2)
    return _checked_matrix(section, matrix, numbers)


def _points(section: Passage, n: int, dimensions: tuple[int, ...]) -> tuple[Sequence[int], Array]:
    """The vertex numbers in ascending order, and their coordinates."""
    values = section.numbers()
    width = len(next(section.lines(), section).text.split())
    width = width if width - 1 in dimensions else dimensions[0] + 1
    if len(values) != n * width:
        for line in section.lines():
            if len(line.text.split()) % width:
                raise line.error(f"expected a vertex number and {width - 1} coordinates")
        raise section.error(f"DIMENSION is {n}, but {len(values) // width} vertices are listed", len(values))
    table = values.reshape(n, width)
    seen = set()
    for row, number in enumerate(table[:, 0].tolist()):
        if number in seen or not number.is_integer() or not 0 <= number < 2**53:
            cause = "is listed twice" if number in seen else "is not a vertex number"
            raise section.error(f"vertex {number:g} {cause}", row * width)
        seen.add(number)
    table = table[np.argsort(table[:, 0])]
    numbers = tuple(int(number) for number in table[:, 0])
    return range(1, n + 1) if numbers[0] == 1 and numbers[-1] == n else numbers, table[:, 1:].copy()


def _display(document: Document, n: int, labels: Sequence[int]) -> Array | None:
    for keyword in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if keyword in document:
            numbers, points = _points(document[keyword], n, (2, 3))
            return points if numbers == labels and np.isfinite(points).all() else None
    return None


def _with_sets(
    costs: Costs, labels: Sequence[int], section: Passage, m: int | None, name: str, display: Array | None
) -> Instance:
    index = {label: vertex for vertex, label in enumerate(labels)}
    values = section.integers().tolist()
    sets: dict[Hashable, list[int]] = {}
    starts, members = [], None
    for token, value in enumerate(values):
        if members is None:
            if value == -1 and token == len(values) - 1:
                break
            if value in sets or value < 0:
                raise section.error(f"{value} cannot number a set: it is negative or already used", token)
            members = sets[value] = []
            starts.append(token)
        elif value == -1:
            members = None
        elif value in index:
            members.append(index[value])
        else:
            raise section.error(f"set {values[starts[-1]]} holds vertex {value}, which does not exist", token)
    if members is not None:
        raise section.error(f"set {values[starts[-1]]} does not end with -1; is the file truncated?", len(values))
    try:
        instance = Instance(costs, sets, labels, name, display)
    except VertexError as error:
        raise section.error(str(error), None if error.cluster is None else starts[error.cluster]) from None
    if m is not None and m != len(sets):
        raise section.error(f"GTSP_SETS is {m}, but {len(sets)} sets are listed")
    return instance
