"""Walks as files: CSV, which can be read back, and GPX and GeoJSON for maps and devices."""

import json
import warnings
from collections.abc import Iterator
from itertools import accumulate
from xml.sax.saxutils import escape

import numpy as np

from gtsplab._core.errors import InputError, file_error, shorten
from gtsplab._core.escaping import as_written, one_line, spreadsheet_safe
from gtsplab._core.files import FilePath, write_lines
from gtsplab._formats.spreadsheet import Spreadsheet, find_spreadsheet, text_headers, write_spreadsheet
from gtsplab._formats.text import number_text, read_own_text
from gtsplab._model.costs import Indices
from gtsplab._model.streets.network import Network
from gtsplab._model.streets.shapes import are_degrees
from gtsplab._model.streets.walks import StepError, Walk, WalkEnds, checked_walk, link_shapes

_VERSION = "gtsplab walk 1"
_TABLES, _GPX, _GEOJSON = (".csv", ".tsv"), ".gpx", ".geojson"
_COLUMNS = ("step", "from", "to", "street", "served", "running_cost", "link")


def _has_ending(path: FilePath, *endings: str) -> bool:
    return str(path).lower().removesuffix(".gz").endswith(endings)


def is_walk_file(path: FilePath) -> bool:
    return _has_ending(path, *_TABLES, _GPX, _GEOJSON)


def require_fitting_format(path: FilePath, network: Network) -> None:
    if _has_ending(path, _GPX, _GEOJSON):
        try:
            points = link_shapes(network).points
        except InputError as error:
            raise file_error(path, None, str(error)) from None
        if _has_ending(path, _GPX) and not are_degrees(points):
            raise file_error(path, None, "GPX needs longitude and latitude, and the network has other coordinates")


def write_walk(path: FilePath, walk: Walk, name: str) -> None:
    require_fitting_format(path, walk.network)
    if _has_ending(path, _GPX):
        write_lines(path, _gpx_lines(walk, name))
    elif _has_ending(path, _GEOJSON):
        if not are_degrees(link_shapes(walk.network).points):
            warnings.warn(f"{path}: the coordinates are the network's own, not longitude and latitude", stacklevel=3)
        write_lines(path, _geojson_lines(walk, name))
    else:
        place = walk.network.labels[walk.places[0]]
        rows = [(*row[:4], "yes" if row[4] else "no", number_text(row[5]), row[6]) for row in _steps(walk)]
        write_spreadsheet(path, _COLUMNS, rows or [(0, place, place, "", "no", 0, "")])


def _steps(walk: Walk) -> Iterator[tuple]:
    """The values of `_COLUMNS`."""
    network, links = walk.network, walk.links.tolist()
    labels = [network.labels[place] for place in walk.places.tolist()]
    streets = [network.names[link] for link in links] if network.names else links
    # Sums of floats drift, so the last digits are left out.
    running = [float(f"{cost:.13g}") for cost in accumulate((walk.lengths + walk.turns).tolist())]
    if network.integral:
        running = list(accumulate(map(int, (walk.lengths + walk.turns).tolist())))
    return zip(range(1, len(labels)), labels, labels[1:], streets, walk.served.tolist(), running, links, strict=False)


def _gpx_lines(walk: Walk, name: str) -> Iterator[str]:
    """One track in one segment, which is what devices follow best. A point is named where the street's name changes."""
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<gpx version="1.1" creator="{_VERSION}" xmlns="http://www.topografix.com/GPX/1/1">'
    yield f"<trk><name>{escape(one_line(name))}</name><trkseg>"
    shapes, names, last_street = walk.shapes(), walk.network.names, ""
    points, firsts = shapes.points.tolist(), shapes.firsts.tolist()
    streets = {first: names[link] for first, link in zip(firsts, walk.links.tolist(), strict=False)} if names else {}
    if not points and walk.network.coordinates is not None:
        points = walk.network.coordinates[walk.places].tolist()
    for index in range(len(points)):
        # Of two equal points the later is kept, as it begins the next street.
        if points[index] != (points[index + 1] if index + 1 < len(points) else None):
            street = streets.get(index, last_street)
            label = f"<name>{escape(one_line(street))}</name>" if street not in (last_street, "") else ""
            yield f'<trkpt lat="{points[index][1]:.8f}" lon="{points[index][0]:.8f}">{label}</trkpt>'
            last_street = street
    yield "</trkseg></trk></gpx>"


def _geojson_lines(walk: Walk, name: str) -> Iterator[str]:
    yield f'{{"type": "FeatureCollection", "name": {json.dumps(name)}, "generator": "{_VERSION}", "features": ['
    for step, line in zip(_steps(walk), walk.shapes().lines(), strict=True):
        geometry = {"type": "LineString", "coordinates": line.tolist()}
        feature = {"type": "Feature", "properties": dict(zip(_COLUMNS, step, strict=True)), "geometry": geometry}
        yield json.dumps(feature, default=str) + "," * (step[0] < len(walk.links))
    yield "]}"


def read_walk(path: FilePath, network: Network, ends: WalkEnds, encoding: str | None = None) -> Walk | None:
    """The checked walk in a CSV file; None if the file has no walk's header."""
    columns = dict.fromkeys(("from", "to", "link"), ())
    sheet = find_spreadsheet(text_headers(path, read_own_text(path, encoding)), columns, [set(columns)])
    if sheet is None:
        return None
    tails, heads = _places(sheet, network)
    links = [cell.removesuffix(".0") for cell in sheet.cells("link")]
    stands_still = links == [""] and tails[0] == heads[0]
    for row, cell in enumerate([] if stands_still else links):
        if not (cell.isdecimal() and len(cell) < 10 and int(cell) < len(network.ends)):
            raise sheet.error(row, f"the network has no link {shorten(cell)}")
    for row in np.flatnonzero(tails[1:] != heads[:-1]).tolist():
        raise sheet.error(row + 1, "the step does not start where the last one ended")
    places = tails if stands_still else np.append(tails, heads[-1])
    try:
        return checked_walk(network, places, np.array([int(cell) for cell in links if cell], np.int64), ends)
    except InputError as error:
        line = sheet.lines[error.step] if isinstance(error, StepError) else None
        raise file_error(path, line, str(error)) from None


def _places(sheet: Spreadsheet, network: Network) -> list[Indices]:
    index = {
        as_written(form): place
        for place, label in enumerate(network.labels)
        for form in (spreadsheet_safe(label), label)
    }
    found = []
    for column in ("from", "to"):
        cells = [cell if cell in index else as_written(cell).removesuffix(".0") for cell in sheet.cells(column)]
        for row, cell in enumerate(cells):
            if cell not in index:
                raise sheet.error(row, f"the network has no vertex {shorten(cell)}")
        found.append(np.array([index[cell] for cell in cells]))
    return found
