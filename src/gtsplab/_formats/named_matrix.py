"""A cost matrix in a spreadsheet, with the places' names along the top and down the side."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from gtsplab._core.errors import InputError, file_error, shorten
from gtsplab._core.headings import column_name
from gtsplab._core.limits import require_memory
from gtsplab._formats.spreadsheet import Header, Spreadsheet, read_spreadsheet, tidy
from gtsplab._formats.text import is_number
from gtsplab._model.costs import Array
from gtsplab._model.instance import Instance
from gtsplab._model.validation import VertexError

CLUSTER_HEADINGS = ("cluster", "set", "group", "cluster_id")
_ROWS_LOOKED_AT = 3  # Enough to tell a matrix from a table of points.
_BYTES_PER_CELL = 120  # While it is held as text.
_DASHES = ("-", "\u2013", "\u2014", "x", "X")


class MatrixHeader(NamedTuple):
    header: Header
    names_at: int  # The column that holds the rows' names.


def _key(cell: str) -> str:
    """A name as it is compared. Spreadsheets turn 7 into 7.0."""
    return tidy(cell).removesuffix(".0")


def find_matrix_header(headers: Iterable[Header]) -> MatrixHeader | None:
    """The first header in which a name from one of the next rows stands as the name of a column."""
    for header in (header for header in headers if len(header.cells) > 1):
        try:
            rows = [cells for _, cells in islice(header.rows_below(), _ROWS_LOOKED_AT) if any(map(tidy, cells))]
        except InputError:
            continue
        if rows and len(rows[0]) == len(header.cells) + 1 and tidy(rows[0][-1]):  # R writes no cell above the names.
            header = header._replace(cells=["", *header.cells])
        top = [_key(cell).casefold() for cell in header.cells]
        for row in rows:
            if (at := _column_of_names(top, row)) is not None:
                return MatrixHeader(header, at)
    return None


def _column_of_names(top: list[str], row: list[str]) -> int | None:
    filled = [
        at for at, cell in enumerate(row[: len(top)]) if tidy(cell) and column_name(top[at]) not in CLUSTER_HEADINGS
    ]
    # A name that is a number can only be told from a cost by coming first.
    for at in filled[:1] + [at for at in filled[1:] if not is_number(row[at])]:
        # With a number above it, this would be the first column of a matrix without names.
        if not is_number(top[at]) and _key(row[at]).casefold() in top[:at] + top[at + 1 :]:
            return at
    return None


def is_square(found: MatrixHeader) -> bool:
    names = {
        _key(cells[found.names_at]).casefold() for _, cells in found.header.rows_below() if len(cells) > found.names_at
    }
    return len(names) > 1 and names <= {"", *(_key(cell).casefold() for cell in found.header.cells)}


def parse_matrix(found: MatrixHeader, name: str) -> Instance:
    header, size = found.header, len(found.header.cells)
    try:
        require_memory(_BYTES_PER_CELL * size**2, f"a matrix with {size} columns")
    except InputError as error:
        raise file_error(header.path, header.line, str(error)) from None
    sheet = read_spreadsheet(header, {"name": found.names_at})
    labels = sheet.labels("name")[0]
    cost_columns = _match_columns(sheet, header, found.names_at)
    clusters = sheet.labels("cluster")[0] if "cluster" in sheet else None
    try:
        return Instance.from_matrix(_costs(sheet, cost_columns), clusters, labels=labels, name=name)
    except VertexError as error:
        raise sheet.error(error.vertex, str(error)) from None


def _match_columns(sheet: Spreadsheet, header: Header, names_at: int) -> list[str]:
    """Enter each column in `sheet.columns`. Returns those with costs, in the order of the rows."""
    row_of: dict[str, int] = {}
    for row, cell in enumerate(sheet.cells("name")):
        if row_of.setdefault(_key(cell), row) != row:
            raise sheet.error(row, f"two rows have the name {shorten(cell)}")
    in_any_case = {key.casefold(): key for key in row_of}
    for at, heading in enumerate(map(_key, header.cells)):
        heading = heading if heading in row_of else in_any_case.get(heading.casefold(), heading)
        if at == names_at or (not heading and not any(row[at] for row in sheet.rows)):
            continue
        if heading not in row_of and column_name(heading) not in CLUSTER_HEADINGS:
            raise sheet.error(None, f"the matrix has a column {shorten(heading)} but no such row")
        column = f"cost to {heading}" if heading in row_of else "cluster"
        if sheet.columns.setdefault(column, at) != at:
            raise sheet.error(None, f"two columns give the {column}")
    for key, row in row_of.items():
        if f"cost to {key}" not in sheet:
            raise sheet.error(row, f"the matrix has a row {shorten(key)} but no such column")
    return [f"cost to {key}" for key in row_of]


def _costs(sheet: Spreadsheet, columns: list[str]) -> Array:
    """If only one triangle is filled, the costs are symmetric."""
    for row, column in zip(sheet.rows, columns, strict=True):
        if row[sheet.columns[column]] in _DASHES:
            row[sheet.columns[column]] = ""
    costs = np.array(sheet.numbers(*columns, blank=math.nan)).T
    blank = np.array([[not cell for cell in sheet.cells(column)] for column in columns]).T
    np.fill_diagonal(blank, False)
    if np.array_equal(blank, np.tri(len(blank), k=-1)) or np.array_equal(blank.T, np.tri(len(blank), k=-1)):
        return np.where(blank, costs.T, costs)
    for tail, head in np.argwhere(blank).tolist():
        raise sheet.error(tail, f"the {columns[head]} is empty; a forbidden edge is written inf")
    return costs
