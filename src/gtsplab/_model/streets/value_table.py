"""Tables of streets that are in memory: a DataFrame, a networkx graph, or the properties of GeoJSON features."""

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from gtsplab._core.errors import InputError, shorten
from gtsplab._core.headings import column_name
from gtsplab._model.streets.columns import is_street_table, street_columns

Columns = Mapping[str, Sequence[Any]]  # By heading.
Locator = Callable[[int | None, str], InputError]

_BY_POSITION = ("from", "to", "cost", "reverse_cost", "required")
_WORDS_FOR_BACKWARDS = {"back", "backward", "backwards", "rev", "reverse", "return", "opposite", "vu", "ba", "ji"}
# Columns of numbers that are certainly not a cost backwards.
_NOT_COSTS = ("id", "osmid", "osm_id", "lanes", "speed", "maxspeed", "speed_kph", "width", "grade", "reversed")


def _in_row(row: int | None, cause: str) -> InputError:
    return InputError(cause if row is None else f"row {row}: {cause}")


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and value != value) or type(value).__name__ == "NAType"


def _as_text(value: Any) -> str:
    """OSMnx lists the values of all the ways that it has joined into one street."""
    if isinstance(value, list) and value:
        return str(all(value)) if isinstance(value[0], bool) else " / ".join(map(str, value))
    return "" if _is_missing(value) else str(value).strip()


class ValueTable:
    def __init__(self, columns: Columns, error: Locator = _in_row, headings: Mapping[str, str] | None = None) -> None:
        self._error = error
        try:
            self.headings: Mapping[str, str] = headings or street_columns(list(columns))
        except InputError as refusal:
            raise error(None, str(refusal)) from None
        if not is_street_table(list(self.headings)):
            raise error(None, f"streets need from, to and cost, or a geometry; there are only: {', '.join(columns)}")
        self._columns = {column: columns[heading] for column, heading in self.headings.items()}
        if not len(self):
            raise error(None, "there are no streets")

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def error(self, row: int | None, cause: str) -> InputError:
        return self._error(row, cause)

    def values(self, column: str) -> Sequence[Any]:
        return self._columns[column]

    def cells(self, column: str) -> list[str]:
        return [_as_text(value) for value in self._columns[column]]

    def labels(self, *columns: str) -> list[list[Hashable]]:
        for column in columns:
            for row, value in enumerate(self._columns[column]):
                if _is_missing(value) or isinstance(value, list | dict | set):
                    raise self.error(row, f"the {column} is {shorten(value)}, not the label of a vertex")
        return [list(self._columns[column]) for column in columns]

    def numbers(self, *columns: str, blank: float | None = None) -> list[list[float]]:
        return [
            [self._number(column, row, value, blank) for row, value in enumerate(self._columns[column])]
            for column in columns
        ]

    def _number(self, column: str, row: int, value: Any, blank: float | None) -> float:
        if blank is not None and _is_missing(value):
            return blank
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.error(row, f"the {column} is {shorten(value)}, not a number") from None


def frame_table(frame: Any) -> ValueTable:
    """Columns count by name. Where the ends and the cost have no known names, the others count by position."""
    if {"u", "v"} <= set(frame.index.names) - set(frame.columns):  # As OSMnx has them.
        frame = frame.reset_index()
    names = [column_name(str(heading)) for heading in frame.columns]
    names = [name if name not in names[:at] else f"{name} {at}" for at, name in enumerate(names)]
    columns = {name: frame.iloc[:, at].tolist() for at, name in enumerate(names)}
    headings = street_columns(names)
    headings |= _headings_by_position(names, [dtype.kind for dtype in frame.dtypes], headings)
    if heading := headings.get("reverse_cost"):
        columns[heading] = _costs_backwards(columns[heading], says_direction="oneway" in headings)
    return ValueTable(columns, headings=headings)


def _headings_by_position(names: list[str], kinds: list[str], known: Mapping[str, str]) -> dict[str, str]:
    """For a frame whose columns are in the order of a link's values. `kinds` are numpy's letters for their types."""
    pairs = zip(_BY_POSITION, names, strict=False)
    guessed = {column: name for column, name in pairs if column not in known and name not in known.values()}
    if is_street_table(names):
        is_cost = "reverse_cost" in guessed and kinds[3] in "iufO" and names[3] not in _NOT_COSTS
        is_whole_link = len(names) == len(_BY_POSITION) and "required" in guessed and kinds[4] == "b"
        is_whole_link = (
            is_whole_link and names[4] not in _NOT_COSTS and (is_cost or known.get("reverse_cost") == names[3])
        )
        if is_cost and not is_whole_link and _WORDS_FOR_BACKWARDS.intersection(names[3].split("_")):
            return {"reverse_cost": names[3]}
        if not is_whole_link:
            if is_cost and kinds[3] != "O" and len(names) <= len(_BY_POSITION):
                remark = f"the column {names[3]} is not used; if it is the cost backwards, name it reverse_cost"
                warnings.warn(remark, stacklevel=2)
            return {}
    if known and guessed and len(names) > 3:
        meanings = ", ".join(f"{name} as {column}" for column, name in guessed.items())
        warnings.warn(f"columns with unknown names count by position: {meanings}; rename them to be sure", stacklevel=2)
    return guessed


def _costs_backwards(values: Sequence[Any], says_direction: bool) -> list[Any]:
    """None means one-way, as in a link. pandas turns it into NaN, which is also what an empty cell becomes."""
    for row, value in enumerate(values):
        if value is not None and _is_missing(value) and not says_direction:
            raise _in_row(row, "the cost backwards is NaN; write inf for a one-way street, or add a column oneway")
    return [np.inf if value is None and not says_direction else value for value in values]


def records_columns(records: Sequence[Mapping[Any, Any]]) -> dict[str, Sequence[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {column_name(str(key)): [record.get(key) for record in records] for key in keys}


def graph_table(graph: Any) -> ValueTable:
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    columns = records_columns([edge[-1] for edge in edges])
    # OSMnx's undirected graph keeps each street's true direction in these two.
    if not all(edge[:2] in ((ends := (edge[-1].get("from"), edge[-1].get("to"))), ends[::-1]) for edge in edges):
        columns |= {"from": [edge[0] for edge in edges], "to": [edge[1] for edge in edges]}
    if graph.is_multigraph():
        columns["key"] = [edge[2] for edge in edges]
    return ValueTable(
        columns, lambda row, cause: InputError(cause if row is None else f"the edge {edges[row][:2]}: {cause}")
    )


def graph_positions(graph: Any) -> dict[Hashable, tuple[Any, Any]] | None:
    nodes = list(graph.nodes(data=True))
    for x, y in (("x", "y"), ("lon", "lat")):
        if all(x in values and y in values for _, values in nodes):
            return {node: (values[x], values[y]) for node, values in nodes}
    return None
