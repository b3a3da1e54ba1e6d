"""Instances from spreadsheets: a table of points, a table of streets, or a cost matrix."""

import math
import warnings
from collections.abc import Hashable, Sequence

import numpy as np

from gtsplab._core.errors import InputError, shorten
from gtsplab._formats.named_matrix import CLUSTER_HEADINGS, find_matrix_header, is_square, parse_matrix
from gtsplab._formats.spreadsheet import Header, Spreadsheet, find_header, find_spreadsheet
from gtsplab._model.instance import Instance, from_network
from gtsplab._model.network import LinkError, build_network
from gtsplab._model.validation import VertexError

_POINT_COLUMNS = {
    "id": ("name", "label", "vertex", "node"),
    "x": (),
    "y": (),
    "z": (),
    "lat": ("latitude",),
    "lon": ("lng", "long", "longitude"),
    "cluster": CLUSTER_HEADINGS,
}
_LINK_COLUMNS = {
    "from": ("u", "source", "tail"),
    "to": ("v", "target", "head"),
    "cost": ("length", "weight"),
    "reverse_cost": ("cost_back",),
    "required": (),
    "oneway": ("one_way",),
    **dict.fromkeys(("from_x", "from_y", "to_x", "to_y"), ()),
}
_LINK_NEEDS = [{"from", "to", "cost"}]
_POINT_NEEDS = [{"x", "y"}, {"lat", "lon"}]
_TRUTH = {**dict.fromkeys(("1", "true", "yes", "y"), True), **dict.fromkeys(("0", "false", "no", "n"), False)}


def has_table(headers: Sequence[Header]) -> bool:
    found = find_header(headers, _LINK_COLUMNS, _LINK_NEEDS) or find_header(headers, _POINT_COLUMNS, _POINT_NEEDS)
    return bool(found or find_matrix_header(headers))


def parse_table(headers: Sequence[Header], name: str) -> Instance | None:
    """None if there is the header of no kind of table."""
    matrix = find_matrix_header(headers)
    is_list = find_header(headers, _LINK_COLUMNS, _LINK_NEEDS) or find_header(headers, _POINT_COLUMNS, _POINT_NEEDS)
    # Places may well be called x and y, and a point x, so then all the rows decide.
    if matrix and (not is_list or (matrix.header.line == is_list.line and is_square(matrix))):
        return parse_matrix(matrix, name)
    if sheet := find_spreadsheet(headers, _LINK_COLUMNS, _LINK_NEEDS):
        return _streets(sheet, name)
    if sheet := find_spreadsheet(headers, _POINT_COLUMNS, _POINT_NEEDS):
        return _points(sheet, name)
    return None


def _points(sheet: Spreadsheet, name: str) -> Instance:
    spherical = "lat" in sheet and "lon" in sheet
    if spherical and "x" in sheet and "y" in sheet:
        raise sheet.error(None, "there are both x, y and lat, lon columns; remove or rename one pair")
    axes = ("lat", "lon") if spherical else ("x", "y", "z") if "z" in sheet else ("x", "y")
    coordinates = np.array(sheet.numbers(*axes)).T
    labels = sheet.labels("id")[0] if "id" in sheet else range(1, len(sheet.rows) + 1)
    clusters = sheet.labels("cluster")[0] if "cluster" in sheet else None
    if clusters is None:
        warnings.warn(f"{sheet.path}: there is no column 'cluster', so every point is visited", stacklevel=2)
    try:
        metric = "great_circle" if spherical else "euclidean"
        return Instance.from_coordinates(coordinates, clusters, metric=metric, labels=labels, name=name)
    except InputError as error:
        raise sheet.error(error.vertex if isinstance(error, VertexError) else None, str(error)) from None


def _flags(sheet: Spreadsheet, column: str, default: bool) -> list[bool]:
    cells = sheet.cells(column) if column in sheet else [str(default)] * len(sheet.rows)
    for row, cell in enumerate(cells):
        if cell.lower() not in _TRUTH and (cell or default):
            raise sheet.error(row, f"{column} is yes or no (or 1 or 0), not {shorten(cell)}")
    return [_TRUTH.get(cell.lower(), False) for cell in cells]


def _streets(sheet: Spreadsheet, name: str) -> Instance:
    """A row with the same vertex twice and a cost of 0 makes that vertex required."""
    tails, heads = sheet.labels("from", "to")
    forwards, *others = sheet.numbers(
        *(column for column in ("cost", "reverse_cost") if column in sheet), blank=math.nan
    )
    if "" in sheet.cells("cost"):
        raise sheet.error(sheet.cells("cost").index(""), "the cost is empty")
    given = others[0] if others else forwards
    backwards = [
        math.inf if one_way else cost if math.isnan(back) else back
        for cost, back, one_way in zip(forwards, given, _flags(sheet, "oneway", False), strict=True)
    ]
    links = list(zip(tails, heads, forwards, backwards, _flags(sheet, "required", True), strict=True))
    stops = {row for row, link in enumerate(links) if link[0] == link[1] and link[2] == 0 and link[4]}
    points: dict[Hashable, list[float]] | None = None
    if all(column in sheet for column in ("from_x", "from_y", "to_x", "to_y")):
        table = np.array(sheet.numbers("from_x", "from_y", "to_x", "to_y")).T
        points = dict(zip(tails + heads, table[:, :2].tolist() + table[:, 2:].tolist(), strict=True))
    try:
        streets = [(*link[:4], link[4] and row not in stops) for row, link in enumerate(links)]
        return from_network(build_network(streets, [tails[row] for row in sorted(stops)], points), name)
    except InputError as error:
        raise sheet.error(error.link if isinstance(error, LinkError) else None, str(error)) from None
