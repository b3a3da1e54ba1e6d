"""Write tour files."""

from collections.abc import Sequence
from typing import cast

from gtsplab._core.errors import file_error
from gtsplab._core.files import FilePath, ending_of, require_text_ending, write_lines
from gtsplab._formats.maps import GEOJSON, GPX, feature, geojson_lines, gpx_lines
from gtsplab._formats.tsplib_writer import tsplib_name
from gtsplab._model.costs import SPHERICAL_METRICS, TSPLIB_PI, PointCosts, RestrictedCosts, geo_radians
from gtsplab._model.instance import Instance, costs_of, labels_served, overlap_of
from gtsplab._tables.spreadsheet import TABLE_ENDINGS, write_spreadsheet

_VERSION = "gtsplab tour 1"
_FORMATS = "a tour is written as .csv, .tsv, .gpx or .geojson, or as TSPLIB text, such as .tour"
BY_POSITION_COMMENT = "gtsplab format 1: vertices are numbered by position"
POSITIONS_COMMENT = "gtsplab format 1: by position, the vertices are "


def own_numbers(instance: Instance) -> Sequence[int]:
    """The numbers that the instance's file, or its user, gives the vertices: the labels if they can be, else 1 to n."""
    labels = instance.labels
    if labels != range(instance.n) and all(type(label) is int and label >= 0 for label in labels):
        return cast(Sequence[int], labels)
    return range(1, instance.n + 1)


def is_numbered_from_one(instance: Instance) -> bool:
    return list(instance.labels) == list(range(1, instance.n + 1))


def _own_numbers_are_positions(instance: Instance) -> bool:
    return list(own_numbers(instance)) == list(range(1, instance.n + 1))


def axis_names(instance: Instance) -> Sequence[str]:
    if instance.coordinates is None:
        return ()
    if _on_globe(instance):
        return "lat", "lon"
    axes = instance.coordinates.shape[1]
    return ("x", "y", "z")[:axes] if axes <= 3 else [f"x{axis + 1}" for axis in range(axes)]


def positions_comments(instance: Instance, tour: Sequence[int]) -> list[str]:
    """For a tour that is written in its file's own numbers, so that it also fits a written copy of the instance."""
    if _own_numbers_are_positions(instance):
        return []
    return [POSITIONS_COMMENT + " ".join(str(vertex + 1) for vertex in tour)]


def is_table_or_map(path: FilePath) -> bool:
    return ending_of(path) in (*TABLE_ENDINGS, GPX, GEOJSON)


def require_tour_format(path: FilePath, instance: Instance) -> None:
    """The file's ending must be one that this instance's result can be written in."""
    if not is_table_or_map(path):
        require_text_ending(path, _FORMATS)
    elif ending_of(path) in (GPX, GEOJSON) and _on_globe(instance) is None:
        advice = "write .csv instead, or if a table's x and y are longitude and latitude, pass --degrees"
        raise file_error(path, None, f"{ending_of(path)} needs points with latitude and longitude; {advice}")


def _on_globe(instance: Instance) -> PointCosts | None:
    costs = costs_of(instance)
    while isinstance(costs, RestrictedCosts):
        costs = costs.base
    return costs if isinstance(costs, PointCosts) and costs.metric in SPHERICAL_METRICS else None


def write_map(path: FilePath, instance: Instance, tour: Sequence[int], closed: bool) -> None:
    """As GPX or GeoJSON."""
    costs = _on_globe(instance)
    assert costs is not None
    degrees = geo_radians(costs.points) * 180 / TSPLIB_PI if costs.metric == "GEO" else costs.points
    visits = [*tour, tour[0]] if closed or len(tour) == 1 else list(tour)
    line = degrees[visits, ::-1].tolist()
    if ending_of(path) == GPX:
        names = [str(instance.labels[vertex]) for vertex in visits]
        write_lines(path, gpx_lines(_VERSION, instance.name, zip(line, names, strict=True)))
        return
    stops = _stop_columns(instance, tour)
    features = [feature("LineString", line, {})]
    features += [feature("Point", line[at], {key: stops[key][at] for key in stops}) for at in range(len(tour))]
    write_lines(path, geojson_lines({"name": instance.name, "generator": _VERSION}, features))


def write_tour(
    path: FilePath,
    instance: Instance,
    tour: Sequence[int],
    cost: float,
    *,
    in_own_numbers: bool = False,
    comments: Sequence[str] = (),
) -> None:
    """A TSPLIB tour numbers the vertices as a written instance does, or `in_own_numbers`, as the file that was read."""
    if ending_of(path) in TABLE_ENDINGS:
        _write_table(path, instance, tour)
        return
    numbers = own_numbers(instance) if in_own_numbers else range(1, instance.n + 1)
    if not in_own_numbers and not _own_numbers_are_positions(instance):
        comments = [*comments, BY_POSITION_COMMENT]
    header = [f"NAME : {tsplib_name(instance.name)}.{cost}.tour", f"COMMENT : Length = {cost}"]
    header += [*(f"COMMENT : {comment}" for comment in comments), "TYPE : TOUR", f"DIMENSION : {len(tour)}"]
    write_lines(path, [*header, "TOUR_SECTION", *(str(numbers[vertex]) for vertex in tour), "-1", "EOF"])


def _stop_columns(instance: Instance, tour: Sequence[int]) -> dict[str, Sequence[object]]:
    columns: dict[str, Sequence[object]] = {
        "order": range(1, len(tour) + 1),
        "id": [instance.labels[vertex] for vertex in tour],
        "cluster": [instance.cluster_labels[cluster] for cluster in instance.cluster_of[list(tour)]],
    }
    if overlap_of(instance):
        columns["cluster"] = ["; ".join(map(str, labels)) for labels in labels_served(instance, tour)]
    return columns


def _write_table(path: FilePath, instance: Instance, tour: Sequence[int]) -> None:
    columns = _stop_columns(instance, tour)
    if instance.coordinates is not None:
        columns |= dict(zip(axis_names(instance), instance.coordinates[list(tour)].T.tolist(), strict=True))
    if not is_numbered_from_one(instance):  # A written instance has only these.
        columns["number"] = [vertex + 1 for vertex in tour]
    write_spreadsheet(path, list(columns), zip(*columns.values(), strict=True))
