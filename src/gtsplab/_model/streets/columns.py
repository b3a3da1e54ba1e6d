"""Which column of a table of streets means what."""

from collections.abc import Sequence

from gtsplab._core.errors import InputError


def _for_each_end(*patterns: str) -> list[tuple[str, ...]]:
    pairs = (("from", "to"), ("start", "end"), ("source", "target"), ("u", "v"))
    return [tuple(pattern.format(pair[end]) for pair in pairs for pattern in patterns) for end in (0, 1)]


# A column's own name wins. Of these headings, two in one table are refused, as either could be meant.
USUAL_HEADINGS = {
    "from": ("u", "source", "tail"),
    "to": ("v", "target", "head"),
    "cost": ("length", "weight"),
    "reverse_cost": ("cost_back",),
    "required": (),
    "oneway": ("one_way",),
    **dict.fromkeys(("from_x", "from_y", "to_x", "to_y"), ()),
}
_NODES = _for_each_end("{}_node", "{}node", "{}_id", "{}_node_id", "{}_vertex", "node_{}")
_XS, _YS = _for_each_end("{}_x", "{}_lon", "{}_lng", "x_{}"), _for_each_end("{}_y", "{}_lat", "y_{}")
# These count only if none of the above is there, and then the first that is.
_OTHER_HEADINGS = {
    "from": (*_NODES[0], "start", "node1", "node_1", "src", "fnode"),
    "to": (*_NODES[1], "end", "node2", "node_2", "dst", "tnode"),
    "cost": ("length_m", "distance", "dist", "metres", "meters", "travel_time"),
    "reverse_cost": ("rev_cost", "cost_backwards", "back_cost", "backward_cost"),
    "required": ("is_required",),
    "oneway": ("is_oneway",),
    "from_x": ("x1", "lon1", *_XS[0]),
    "from_y": ("y1", "lat1", *_YS[0]),
    "to_x": ("x2", "lon2", *_XS[1]),
    "to_y": ("y2", "lat2", *_YS[1]),
    "geometry": ("geometry", "geom", "the_geom", "wkt"),
    "street": ("street", "name", "street_name", "id", "gid"),
    "junction": ("junction",),
    "key": ("key",),
    "group": ("group",),
    "own_length": ("length",),  # Beside another cost.
}
_ENOUGH = ({"from", "to", "cost"}, {"geometry"})


def street_columns(headings: Sequence[str]) -> dict[str, str]:
    """The heading of each column that is there."""
    found: dict[str, str] = {}
    for column, others in _OTHER_HEADINGS.items():
        usual = [heading for heading in USUAL_HEADINGS.get(column, ()) if heading in headings]
        if column in USUAL_HEADINGS and column in headings:
            usual = [column]
        if len(usual) > 1:
            raise InputError(f"two columns could be the {column}; rename one")
        free = [heading for heading in others if heading in headings and heading not in found.values()]
        if usual or free:
            found[column] = (usual or free)[0]
    return found


def is_street_table(headings: Sequence[str]) -> bool:
    present = {
        column
        for column, others in _OTHER_HEADINGS.items()
        if any(heading in headings for heading in (column, *USUAL_HEADINGS.get(column, ()), *others))
    }
    return any(map(present.issuperset, _ENOUGH))
