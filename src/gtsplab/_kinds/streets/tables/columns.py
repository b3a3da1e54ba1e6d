"""Which column of a table of streets means what. docs/formats.md lists the same names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import gtsplab._tables.doubts as doubts
from gtsplab._tables.doubts import says
from gtsplab._tables.geometry import GEOMETRY_NAMES
from gtsplab._tables.meanings import Choices, Doubt, Meanings
from gtsplab._tables.table import Column, Table, text_of, words_of

_SIDES = (("from", "to"), ("u", "v"), ("source", "target"), ("start", "end"))


def _for_each_side(*patterns: str) -> list[tuple[str, str]]:
    return [(pattern.format(tail), pattern.format(head)) for tail, head in _SIDES for pattern in patterns]


_ENDS = [
    *_for_each_side("{}", "{}_node", "{}node", "{}_id", "{}_node_id", "{}_vertex", "node_{}"),
    *(("tail", "head"), ("node1", "node2"), ("node_1", "node_2"), ("src", "dst"), ("fnode", "tnode")),
]
_XS = [*_for_each_side("{}_x", "x_{}"), ("x1", "x2")]
_YS = [*_for_each_side("{}_y", "y_{}"), ("y1", "y2")]
_LONGITUDES = [*_for_each_side("{}_lon", "{}_lng"), ("lon1", "lon2")]
_LATITUDES = [*_for_each_side("{}_lat"), ("lat1", "lat2")]

_COSTS = ("cost", "length", "weight", "length_m", "distance", "dist", "metres", "meters", "travel_time", "cost_s")
_REVERSE_COSTS = ("reverse_cost", "cost_back", "rev_cost", "cost_backwards", "back_cost", "backward_cost")
_DIRECTIONS = ("oneway", "one_way", "is_oneway", "directed")
_OPPOSITES = (("twoway", "oneway", ("twoway", "two_way", "bidirectional")), ("optional", "required", ("optional",)))
_STREET_NAMES = ("street", "name", "street_name", "id", "gid", "link_id")
_TAGS = ("other_tags", "all_tags", "tags")
END_POINTS = ("from_x", "from_y", "to_x", "to_y")
MEANINGS = (
    *("from", "to", "cost", "reverse_cost", "oneway", "twoway", "required", "optional"),
    *("geometry", "street", "group", "junction", "tags", *END_POINTS),
)


class _Export(NamedTuple):
    """A program's table is known by its `marks`. Its `spare` columns repeat what others say, or describe traffic."""

    marks: set[str]
    spare: tuple[str, ...]


_EXPORTS = (
    _Export({"u", "v", "key", "length"}, ("reversed", "travel_time")),  # OSMnx.
    _Export({"osmid", "length"}, ("reversed", "travel_time")),
    _Export({"source", "target", "oneway", "one_way"}, ("one_way",)),  # osm2pgrouting.
    _Export({"from_node_id", "to_node_id", "directed"}, ("dir_flag",)),  # GMNS.
    _Export({"from_node_id", "to_node_id", "link_id"}, ("capacity",)),  # GMNS: the traffic that a link can take.
)
_UNITS = {"m", "km", "mi", "miles", "ft", "feet", "metres", "meters", "s", "min", "minutes", "seconds", "unit", "units"}


def has_ends(names: set[str]) -> bool:
    return any(names.issuperset(pair) for pair in _ENDS)


def has_cost(names: set[str]) -> bool:
    return not names.isdisjoint(_COSTS)


def has_only_streets_ends(names: set[str]) -> bool:
    """A table of points may have u and v for a velocity, or start and end for times, but no other pair."""
    return any(names.issuperset(pair) for pair in _ENDS if pair not in (("u", "v"), ("start", "end")))


def is_known_name(name: str) -> bool:
    return name in _COSTS or name in _DIRECTIONS or name in MEANINGS or any(name in pair for pair in _ENDS)


def street_meanings(table: Table, choices: Choices) -> Meanings:
    filled = {column.name for column in table.columns if column.rows}
    spare = [name for export in _EXPORTS if export.marks <= filled for name in export.spare]
    meanings = Meanings(table, choices, MEANINGS, spare)
    geometry = meanings.take("geometry", GEOMETRY_NAMES)
    _take_ends(meanings, needed=geometry is None)
    cost = meanings.take("cost", _COSTS)
    if cost is None and geometry is None:
        raise meanings.missing("cost")
    meanings.take("reverse_cost", _reverse_names(table, cost))
    meanings.take("oneway", _direction_names(table, filled))
    meanings.take("required", ("required", "is_required"))
    for meaning, opposite, names in _OPPOSITES:
        if opposite not in meanings.found:
            meanings.take(meaning, names)
        elif meanings.is_named(meaning):
            raise table.error(None, f"there are columns for both {opposite} and {meaning}; declare one unused")
    meanings.take("tags", _TAGS)
    meanings.take("junction", ("junction",))
    meanings.take("group", ("group",))
    meanings.take("street", _STREET_NAMES, any_will_do=True)
    for side, end in enumerate(("from", "to")):
        meanings.take(f"{end}_x", [pair[side] for pair in _XS + _LONGITUDES], any_will_do=True)
        meanings.take(f"{end}_y", [pair[side] for pair in _YS + _LATITUDES], any_will_do=True)
    meanings.refuse_doubts({column: doubt for column in meanings.left if (doubt := _doubt(column, meanings))})
    return meanings


def says_degrees(meanings: Meanings) -> bool:
    return "from_x" in meanings.found and any(meanings.found["from_x"].name in pair for pair in _LONGITUDES)


def _take_ends(meanings: Meanings, needed: bool) -> None:
    """They come in pairs, so that a map's tag such as source is not taken for one."""
    pairs = [pair for pair in _ENDS if all(map(meanings.is_free, pair))] or _ENDS
    tail = meanings.take("from", [pair[0] for pair in pairs])
    head = meanings.take("to", [pair[1] for pair in pairs])
    if tail and head:
        return
    lone = tail or head
    if needed or (lone and lone.name != "source"):
        raise meanings.missing(*(end for end in ("from", "to") if end not in meanings.found))
    meanings.found.pop("from", None)


def _reverse_names(table: Table, cost: Column | None) -> list[str]:
    """A cost back belongs to one cost: reverse_cost_s to cost_s, and reverse_cost to cost if there is that column."""
    name = cost.name if cost else "cost"
    own = [f"reverse_{name}", f"{name}_reverse"]
    has_other_cost = name != "cost" and any(column.name == "cost" and column.rows for column in table.columns)
    return own if has_other_cost else [*_REVERSE_COSTS, *own]


def _direction_names(table: Table, filled: set[str]) -> Sequence[str]:
    """GMNS's dir_flag is about a link's line, but where it is always 1, all links are directed."""
    flags = table.column("dir_flag")
    if flags is None or "from_node_id" not in filled or not filled.isdisjoint(_DIRECTIONS):
        return _DIRECTIONS
    return ["dir_flag"] if list(map(text_of, flags.cells)) == ["1"] * table.size else _DIRECTIONS


def _doubt(column: Column, meanings: Meanings) -> Doubt | None:
    table = meanings.table
    is_map = not table.names.isdisjoint(("highway", "osmid", "osm_id", "@id"))
    if says(column, doubts.FEATURE) or (is_map and ":" in column.heading):  # Such as oneway:bicycle.
        return None
    if _is_other_costs_way_back(column, meanings):
        return None
    return _doubt_by_heading(column, table) or _doubt_by_cells(column, meanings, is_map)


def _doubt_by_heading(column: Column, table: Table) -> Doubt | None:
    if says(column, doubts.WAY_BACK) and not doubts.holds_flags(column, table.size):
        return Doubt("the cost back", ["reverse_cost"])
    if says(column, doubts.DIRECTION) or says(column, doubts.WAY_BACK):
        return Doubt("a direction", ["oneway", "twoway"])
    if says(column, doubts.REQUIRED):
        return Doubt("which streets are required", ["required", "optional"])
    if says(column, doubts.CONSTRAINT) or says(column, doubts.ORDER) or column.name == "rule":
        return Doubt("a constraint")
    return None


def _doubt_by_cells(column: Column, meanings: Meanings, is_map: bool) -> Doubt | None:
    found = meanings.found
    size = meanings.table.size
    is_tag = is_map and len(column.rows) < size  # A map has many that say yes or no, each on a few streets.
    if not is_tag and doubts.holds_direction_words(column):
        return Doubt("a direction or a closure", ["oneway"])
    if doubts.is_known_fact(column):
        return None
    if "cost" not in found and not meanings.is_named("cost") and says(column, doubts.COST):
        return Doubt("the cost, which is otherwise measured", ["cost"])
    if "cost" in found and "reverse_cost" not in found and _is_second_cost(column, found["cost"]):
        return Doubt("the cost back", ["reverse_cost"])
    if is_tag or not doubts.holds_flags(column, size):
        return None
    if found.keys().isdisjoint(("oneway", "twoway")):
        return Doubt("which streets are required, or a direction", ["required", "optional", "oneway", "twoway"])
    if found.keys().isdisjoint(("required", "optional")):
        return Doubt("which streets are required", ["required", "optional"])
    return None


def _is_other_costs_way_back(column: Column, meanings: Meanings) -> bool:
    """It may close a direction, so it can be spared only if another column says the same."""
    other_cost = re.sub("^reverse_|_reverse$", "", column.name)
    cost = meanings.found.get("cost")
    if other_cost == column.name or other_cost not in meanings.table.names or (cost and other_cost == cost.name):
        return False
    return not meanings.found.keys().isdisjoint(("oneway", "twoway", "reverse_cost"))


def _is_second_cost(column: Column, cost: Column) -> bool:
    """By a heading such as cost_2, or by being the same as the cost on half of the streets, but not on all."""
    if column.name in _COSTS and column.name != cost.name:
        return False
    words = set(words_of(column.heading).split())
    cost_words = set(words_of(cost.name).split())
    further_words = words - cost_words
    if words >= cost_words and further_words.isdisjoint(_UNITS) and all(len(word) <= 2 for word in further_words):
        return True
    if 2 * len(column.rows) < len(cost.rows):
        return False
    costs = dict(zip(cost.rows, map(text_of, cost.cells), strict=True))
    same = sum(costs.get(row) == text_of(cell) for row, cell in zip(column.rows, column.cells, strict=True))
    return max(2, len(cost.rows) / 2) <= same < len(column.rows)
