"""Build a network from a table of streets, wherever that came from."""

import math
import re
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from gtsplab._core.arrays import Flags, Longs
from gtsplab._core.errors import InputError, shorten
from gtsplab._model.costs import Array, Indices
from gtsplab._model.streets.links import network_of
from gtsplab._model.streets.network import LinkError, Network
from gtsplab._model.streets.opposite_rows import opposite_pairs
from gtsplab._model.streets.shapes import (
    Line,
    Shapes,
    oriented,
    parse_lines,
    parse_plain_wkt,
    shapes_of,
    split_at_junctions,
)

_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), 1),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), 0),
}
_BOTH_WAYS, _FORWARDS, _BACKWARDS, _UNSTATED = 0, 1, -1, 2
_DIRECTIONS = {
    **_TRUTH,
    **dict.fromkeys(("-1", "-1.0", "reverse", "reversed", "tf"), _BACKWARDS),
    **dict.fromkeys(("unknown", "reversible", "alternating", "b"), _BOTH_WAYS),
    "ft": _FORWARDS,
    "": _UNSTATED,
}
_LETTER_DIRECTIONS = _DIRECTIONS | {"f": _FORWARDS, "t": _BACKWARDS}  # Beside B, F and T are not false and true.
_LISTED = re.compile(r"""^\[['"](.*)['"]\]$""")  # As OSMnx writes the names of a street that has several.
_END_POINTS = ("from_x", "from_y", "to_x", "to_y")
_OPPOSITE_ROWS = "pass --opposite-rows merge (opposite_rows='merge') if each pair is one street, or keep if it is two"


class Table(Protocol):
    """Its columns have the names of `columns.py`."""

    headings: Mapping[str, str]

    def __len__(self) -> int: ...
    def __contains__(self, column: str) -> bool: ...
    def values(self, column: str) -> Sequence[Any]: ...
    def cells(self, column: str) -> list[str]: ...
    def labels(self, *columns: str) -> list[list[Hashable]]: ...
    def numbers(self, *columns: str, blank: float | None = None) -> list[list[float]]: ...
    def error(self, row: int | None, cause: str) -> InputError: ...


class Reading(NamedTuple):
    """What is known beside the table."""

    opposite_rows: str | None = None
    required_vertices: Any = ()
    coordinates: Any = None
    is_directed: bool = False  # Whether a row is one direction, unless its column oneway says otherwise.


class StreetTable:
    """Each row is a link, unless there are only lines: those are cut into links where they meet."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._is_by_position = "from" not in table or "to" not in table
        self._rows: Indices = np.arange(len(table))  # Of each link.
        self._shapes = self._read_shapes()
        self._tails, self._heads = self._end_labels()

    def _end_labels(self) -> list[list[Hashable]]:
        if not self._is_by_position or self._shapes is None:
            return self._table.labels("from", "to")
        return [[f"{x},{y}" for x, y in (points + 0.0).tolist()] for points in self._shapes.end_points.swapaxes(0, 1)]

    def located(self, error: InputError) -> InputError:
        """The error, with the place in the table that it is about."""
        return self._table.error(int(self._rows[error.link]) if isinstance(error, LinkError) else None, str(error))

    def network(self) -> Network:
        table, reading = self._table, self._reading
        costs, is_two_way = self._costs()
        required = self._required(costs)
        stops = self._take_stops(costs, required)
        self._merge_opposite_rows(costs, required, np.flatnonzero(is_two_way & (costs[:, 0] < np.inf)))
        labels = [label for pair in zip(self._tails, self._heads, strict=True) for label in pair]
        try:
            network = network_of(labels, costs, required, reading.required_vertices, reading.coordinates, stops)
        except InputError as error:
            raise self.located(error) from None
        shapes = self._shapes and oriented(self._shapes, network.ends)
        names = [_LISTED.sub(_joined, name) for name in table.cells("street")] if "street" in table else None
        return replace(
            network,
            shapes=shapes,
            coordinates=self._coordinates(network, shapes),
            names=names and [names[row] for row in self._rows.tolist()],
            is_labelled_by_position=self._is_by_position,
        )

    def _read_shapes(self) -> Shapes | None:
        table, parts = self._table, list[list[Line]]()
        if "geometry" not in table:
            return None
        if not self._is_by_position and (plain := parse_plain_wkt(table.values("geometry"))):
            return plain
        for row, geometry in enumerate(table.values("geometry")):
            try:
                parts.append(parse_lines(geometry))
            except ValueError:
                if self._is_by_position or "cost" not in table:
                    raise table.error(row, f"the geometry {shorten(geometry)} is not a line") from None
                if (straight := self._straight_line(row, geometry)) is None:
                    warnings.warn(str(table.error(row, "the geometry is not a line, so none is used")), stacklevel=2)
                    return None
                parts.append([straight])
        if not self._is_by_position:
            return shapes_of([[number for part in lines for number in part] for lines in parts])
        shapes, line = split_at_junctions(shapes_of([part for lines in parts for part in lines]))
        self._rows = np.repeat(self._rows, [len(lines) for lines in parts])[line]
        return shapes

    def _straight_line(self, row: int, geometry: Any) -> Line | None:
        """A graph gives a line only where a street bends."""
        positions = self._reading.coordinates
        if geometry is not None or not isinstance(positions, Mapping):
            return None
        tail, head = (positions.get(self._table.values(end)[row]) for end in ("from", "to"))
        return None if tail is None or head is None else [*tail, *head]

    def _stated_costs(self) -> Array:
        """[link, way]; NaN where no cost backwards is stated."""
        table, costs = self._table, np.full((len(self._rows), 2), np.nan)
        lengths = self._shapes.lengths() if self._shapes and (self._is_by_position or "cost" not in table) else None
        columns = [column for column in ("cost", "reverse_cost") if column in table]
        for column, values in zip(columns, table.numbers(*columns, blank=math.nan), strict=True):
            costs[:, int(column == "reverse_cost")] = np.array(values)[self._rows]
        if lengths is not None:  # The pieces of a line share its costs.
            weights = np.maximum(lengths, 1e-100)
            costs *= (weights / np.bincount(self._rows, weights)[self._rows])[:, None]
        if "cost" not in table:
            costs[:, 0] = lengths
        for row in self._rows[np.isnan(costs[:, 0])][:1].tolist():
            if not table.cells("cost")[row]:
                raise table.error(row, "the cost is empty")
        return costs

    def _costs(self) -> tuple[Array, Flags]:
        """Also whether each link may be one direction of a two-way street."""
        table, reading, costs = self._table, self._reading, self._stated_costs()
        is_pgrouting = table.headings.get("from") == "source" or "reverse_cost" in table
        directions = np.full(len(costs), _UNSTATED)
        if is_pgrouting and (costs < 0).any():
            costs[costs < 0] = np.inf
        # In such a table the costs say it all, and osm2pgrouting's column one_way has codes of its own.
        if "oneway" in table and not (is_pgrouting and table.headings["oneway"] == "one_way" and _has_codes(table)):
            directions = _directions(table)[self._rows]
        if "junction" in table:  # OpenStreetMap leaves it unsaid that a roundabout is one-way.
            directions[(directions == _UNSTATED) & np.isin(table.cells("junction"), "roundabout")[self._rows]] = (
                _FORWARDS
            )
        is_unstated = (directions == _UNSTATED) & np.isnan(costs[:, 1])
        costs[:, 1] = np.where(np.isnan(costs[:, 1]), costs[:, 0], costs[:, 1])
        costs[directions == _BACKWARDS, 0] = np.inf
        costs[(directions == _FORWARDS) | (is_unstated & reading.is_directed), 1] = np.inf
        return costs, np.isfinite(costs).all(axis=1) | (is_unstated & (reading.opposite_rows == "merge"))

    def _required(self, costs: Array) -> Flags:
        if "required" not in self._table:
            # For pgRouting, a street that is closed both ways is not there.
            return (costs.min(axis=1) != np.inf) | (self._table.headings.get("from") != "source")
        return _coded(self._table, "required", _TRUTH)[self._rows] == 1

    def _take_stops(self, costs: Array, required: Flags) -> list[tuple[Hashable, Any]]:
        """A row with the same vertex twice and a cost of 0 makes that vertex required, or one of a group."""
        table, stops = self._table, list[tuple[Hashable, Any]]()
        names, groups = table.cells("group") if "group" in table else None, dict[str, list[Hashable]]()
        for link in np.flatnonzero((costs[:, 0] == 0) & required).tolist():
            if self._tails[link] == self._heads[link]:
                required[link] = False
                if self._is_by_position:  # A line of no length is a flaw of the map.
                    continue
                if names and (name := names[self._rows[link]]):
                    groups.setdefault(name, []).append(self._tails[link])
                else:
                    stops.append(("", self._tails[link]))
        stops.extend(groups.items())
        return stops

    def _merge_opposite_rows(self, costs: Array, required: Flags, links: Indices) -> None:
        """The first row of a pair becomes the street. The second is closed, and kept so that rows number the links."""
        table, choice = self._table, self._reading.opposite_rows
        is_osmnx = "key" in table and table.headings.get("from") == "u"
        is_known = choice == "merge" or is_osmnx or self._reading.is_directed
        if choice == "keep" or ("reverse_cost" in table and choice is None):
            return
        by_own_length = "own_length" in table and is_known and not self._is_by_position
        lengths = table.numbers("own_length", blank=math.nan)[0] if by_own_length else costs[:, 0].tolist()
        keys: Sequence[Hashable] | None = [0] * len(costs) if is_known else None
        if "key" in table and is_known and choice is None:
            keys = table.cells("key")
        links = links[
            [self._tails[link] != self._heads[link] or (costs[link, 0] > 0 and is_known) for link in links.tolist()]
        ]
        pairs = opposite_pairs(links.tolist(), self._tails, self._heads, lengths, keys)
        if pairs and is_known:
            first, second = np.array(pairs).T
            costs[first, 1], required[first] = costs[second, 0], required[first] | required[second]
            costs[second], required[second] = np.inf, False
        elif len(pairs) > 1 and 4 * len(pairs) > len(links):
            self._ask_about(pairs, is_every_row=2 * len(pairs) == len(links))

    def _ask_about(self, pairs: list[tuple[int, int]], is_every_row: bool) -> None:
        link = pairs[0][1]
        doubt = f"the two-way street from {self._tails[link]} to {self._heads[link]} also has a row the other way round"
        doubt += f", as have {len(pairs) - 1} more"
        if is_every_row and self._table.headings.get("from") == "u":
            raise self._table.error(int(self._rows[link]), f"{doubt}; {_OPPOSITE_ROWS}")
        warnings.warn(
            str(self._table.error(int(self._rows[link]), f"{doubt}. Both are served; {_OPPOSITE_ROWS}")), stacklevel=2
        )

    def _coordinates(self, network: Network, shapes: Shapes | None) -> Array | None:
        table, end_points = self._table, None if shapes is None else shapes.end_points
        if network.coordinates is not None:
            return network.coordinates
        if end_points is None and all(column in table for column in _END_POINTS):
            try:
                end_points = np.array(table.numbers(*_END_POINTS)).T.reshape(-1, 2, 2)
                for row in np.flatnonzero(~np.isfinite(end_points).all(axis=(1, 2))).tolist():
                    raise table.error(row, "a vertex does not have two finite coordinates")
            except InputError as error:
                if table.headings["from_x"] == "from_x":
                    raise
                warnings.warn(f"{error}, so no coordinates are used", stacklevel=2)
                return None
        if end_points is None or network.ends.max() + 1 < len(network.labels):
            return None
        points = np.empty((len(network.labels), 2))
        points[network.ends] = end_points
        return points


def _joined(listed: re.Match[str]) -> str:
    return " / ".join(re.split(r"""['"], ['"]""", listed[1]))


def _has_codes(table: Table) -> bool:
    return not {"2", "3"}.isdisjoint(table.cells("oneway"))


def _directions(table: Table) -> Longs:
    cells = set(table.cells("oneway"))
    if "B" not in cells and not cells.isdisjoint("FT"):
        raise table.error(
            None, "in the column oneway, F and T could be false and true, or directions; use yes, no and -1"
        )
    return _coded(table, "oneway", _LETTER_DIRECTIONS if "B" in cells else _DIRECTIONS)


def _coded(table: Table, column: str, codes: Mapping[str, int]) -> Longs:
    cells = table.cells(column)
    values = [codes.get(cell.lower()) for cell in cells]
    if None in values:
        row = values.index(None)
        raise table.error(row, f"{column} is yes or no (or 1 or 0), not {shorten(cells[row])}")
    return np.array(values)
