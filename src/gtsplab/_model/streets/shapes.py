"""The lines that streets follow on a map."""

import re
import struct
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gtsplab._core.arrays import Flags, Longs
from gtsplab._model.costs import MEAN_EARTH_METRES, Array, Indices, great_circle

_WKT = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\s*(?:ZM?|M)?\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_PLAIN_WKT = re.compile(r"LINESTRING ?\([-.\d]++ [-.\d]++(?:, ?[-.\d]++ [-.\d]++)++\)")
_BETWEEN_PARTS = re.compile(r"\)\s*,\s*\(")
_WKB_LINE, _WKB_LINES = 2, 5
_WKB_HAS_Z, _WKB_HAS_M, _WKB_HAS_SRID = 1 << 31, 1 << 30, 1 << 29  # PostGIS's flags on the type.

Line = Sequence[float]  # x, y, x, y, ...


class Shapes(NamedTuple):
    points: Array  # (x, y), line after line.
    firsts: Longs  # Where each line begins, and last the number of points.

    @property
    def end_points(self) -> Array:
        """[line, (first, last), (x, y)]"""
        return self.points[np.stack([self.firsts[:-1], self.firsts[1:] - 1], axis=1)]

    def taken(self, lines: Indices, backwards: Flags) -> "Shapes":
        counts = np.diff(self.firsts)[lines]
        firsts = np.append(0, np.cumsum(counts))
        line = np.repeat(np.arange(len(lines)), counts)
        along = np.arange(firsts[-1]) - firsts[line]
        along = np.where(backwards[line], counts[line] - 1 - along, along)
        return Shapes(self.points[self.firsts[lines][line] + along], firsts)

    def lines(self) -> list[Array]:
        return [self.points[first:end] for first, end in zip(self.firsts, self.firsts[1:], strict=False)]

    def lengths(self) -> Array:
        """In metres if the points can be longitudes and latitudes, and otherwise in their own units."""
        tails, heads = self.points[:-1], self.points[1:]
        if are_degrees(self.points):
            steps = great_circle(tails[:, ::-1], heads[:, ::-1], MEAN_EARTH_METRES)
        else:
            steps = np.hypot(*(heads - tails).T)
        steps[self.firsts[1:-1] - 1] = 0
        return np.add.reduceat(steps, self.firsts[:-1])


def are_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def shapes_of(lines: Sequence[Line]) -> Shapes:
    points = np.array([number for line in lines for number in line], float).reshape(-1, 2)
    return Shapes(points, np.cumsum([0, *(len(line) // 2 for line in lines)]))


def straight_shapes(end_points: Array) -> Shapes:
    return Shapes(end_points.reshape(-1, 2), 2 * np.arange(len(end_points) + 1))


def parse_plain_wkt(geometries: Sequence[Any]) -> Shapes | None:
    """All at once, if each is a LINESTRING in two dimensions, as those of OSMnx are. Otherwise None."""
    if not all(type(text) is str and _PLAIN_WKT.fullmatch(text) for text in geometries):
        return None
    words = " ".join(text[text.index("(") + 1 : -1] for text in geometries).replace(",", " ").split()
    try:
        points = np.array(words, float).reshape(-1, 2)
    except ValueError:
        return None
    firsts = np.cumsum([0, *(text.count(",") + 1 for text in geometries)])
    return Shapes(points, firsts) if np.isfinite(points).all() else None


def parse_lines(geometry: Any) -> list[Line]:
    """The parts of a LineString or MultiLineString in WKT, hexadecimal WKB or GeoJSON. Raises `ValueError`."""
    geometry = getattr(geometry, "__geo_interface__", geometry)
    try:
        if isinstance(geometry, Mapping):
            parts = {"LineString": [geometry["coordinates"]], "MultiLineString": geometry["coordinates"]}
            points = parts[geometry["type"]]
        elif found := _WKT.fullmatch(geometry):
            points = [
                [point.split() for point in part.split(",")] for part in _BETWEEN_PARTS.split(found[1].strip("() "))
            ]
        else:
            points = _wkb_parts(bytes.fromhex(geometry), 0)[0]
        lines: list[Line] = [[float(number) for x, y, *_ in part for number in (x, y)] for part in points]
    except (TypeError, KeyError, IndexError, OverflowError, RecursionError, struct.error) as error:
        raise ValueError from error
    if not lines or not all(len(line) >= 4 and abs(sum(line)) < np.inf for line in lines):
        raise ValueError
    return lines


def _wkb_parts(content: bytes, at: int) -> tuple[list[Any], int]:
    """Also returns where the geometry ends."""
    order = "<" if content[at] else ">"
    (code,) = struct.unpack_from(f"{order}I", content, at + 1)
    at += 9 if code & _WKB_HAS_SRID else 5
    (count,), at = struct.unpack_from(f"{order}I", content, at), at + 4
    further_axes, kind = divmod(code & 0xFFFF, 1000)  # The ISO form counts them in thousands.
    if kind == _WKB_LINE:
        axes = 2 + (further_axes + 1) // 2 + bool(code & _WKB_HAS_Z) + bool(code & _WKB_HAS_M)
        return [
            np.frombuffer(content, f"{order}f8", axes * count, at).reshape(-1, axes).tolist()
        ], at + 8 * axes * count
    if kind != _WKB_LINES:
        raise ValueError
    parts = []
    for _ in range(count):
        part, at = _wkb_parts(content, at)
        parts += part
    return parts, at


def _point_numbers(points: Array) -> Indices:
    return np.unique(points @ [1, 1j], return_inverse=True)[1]


def split_at_junctions(shapes: Shapes) -> tuple[Shapes, Indices]:
    """Cut the lines wherever two have a point in common. Also returns the line that each piece is from."""
    line = np.repeat(np.arange(len(shapes.firsts) - 1), np.diff(shapes.firsts))
    number = _point_numbers(shapes.points)
    is_new = np.append(True, (np.diff(number) != 0) | (np.diff(line) != 0))
    is_inner = is_new & (number != number[shapes.firsts[line + 1] - 1])
    is_inner[shapes.firsts[:-1]] = False
    is_cut = is_inner & (np.bincount(number[is_new])[number] > 1)
    begins = is_cut.copy()
    begins[shapes.firsts[:-1]] = True
    firsts = np.flatnonzero(begins) + np.cumsum(is_cut)[begins]  # A point of a cut is in both pieces.
    points = np.repeat(shapes.points, 1 + is_cut, axis=0)
    return Shapes(points, np.append(firsts, len(points))), line[begins]


def oriented(shapes: Shapes, ends: Longs) -> Shapes:
    """Each line from its link's tail to its head. A place lies where most of its links' lines have an end."""
    number = _point_numbers(shapes.end_points.reshape(-1, 2)).reshape(-1, 2)
    pairs = ends[:, :, None] * number.size + number[:, None, :]  # [link, its place, its line's end]
    _, kind, counts = np.unique(pairs.ravel(), return_inverse=True, return_counts=True)
    votes = counts[kind].reshape(-1, 4)
    return shapes.taken(np.arange(len(ends)), votes @ [1, -1, -1, 1] < 0)
