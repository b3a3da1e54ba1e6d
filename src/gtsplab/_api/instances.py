"""`read`, `write`, `cluster`, `reduce` and `check`."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gtsplab._core.errors import InputError
from gtsplab._core.files import FilePath
from gtsplab._formats.detect import read_instance
from gtsplab._formats.reader import ReadOptions
from gtsplab._formats.tsplib_writer import require_instance_file, write_gtsplib
from gtsplab._model.instance import Instance, OppositeRows, Unreachable, has_further_data
from gtsplab._papers.clustering import clustered
from gtsplab._papers.reduction.methods import ReductionMethod
from gtsplab._solving.kind import Kind, kind_of
from gtsplab._solving.reducing import Reduction, reduce_instance
from gtsplab._solving.route import WantedRoute
from gtsplab._solving.support import require_plain
from gtsplab._solving.tour_files import files_of
from gtsplab._tables.meanings import checked_choices

Source = Instance | FilePath


def read(
    path: FilePath,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    degrees: bool | None = None,
    u_turn_cost: float = 0,
    unreachable: Unreachable = "refuse",
    opposite_rows: OppositeRows | None = None,
) -> Instance:
    """Read an instance from a file, plain or gzipped.

    It may be TSPLIB or GTSPLIB, or a table of points, of costs or of streets, as CSV, .xlsx or GeoJSON. The format is
    recognised from the content. docs/formats.md describes each.

    Args:
        path: the file.
        encoding: the text's encoding, such as "cp1252", if it is not Unicode.
        sheet: the sheet of an .xlsx workbook. By default, the only one that holds a table.
        columns: which of a table's columns holds what, as in {"cost": "minutes"}. The key "unused" lists columns
            to ignore.
        degrees: whether a table's coordinates are longitude and latitude, where it does not say.
        u_turn_cost: for a street network, as in `Instance.from_links`.
        unreachable: the same.
        opposite_rows: the same.
    """
    options = ReadOptions(encoding=encoding, sheet=sheet, choices=checked_choices(columns, degrees))
    return read_instance(path, with_street_options(options, u_turn_cost, unreachable, opposite_rows))


def with_street_options(
    options: ReadOptions, u_turn_cost: float, unreachable: str, opposite_rows: str | None
) -> ReadOptions:
    """Values that ask nothing of a file without streets are left out, so that such a file is not refused for them."""
    given: dict[str, Any] = {}
    if u_turn_cost != 0:
        given["u_turn_cost"] = u_turn_cost
    if unreachable not in ("refuse", "keep"):
        given["unreachable"] = unreachable
    if opposite_rows is not None:
        given["opposite_rows"] = opposite_rows
    return replace(options, is_for_open_route=unreachable == "keep", of_kind=given)


def as_instance(source: Source, encoding: str | None = None, closed: bool = True) -> Instance:
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an Instance or a file's path, not a {type(source).__name__}")
    return read_instance(source, ReadOptions(encoding=encoding, is_for_open_route=closed is False))


def refuse_idle_encoding(source: Source, encoding: str | None) -> None:
    if encoding is not None and isinstance(source, Instance):
        raise InputError("encoding is that of a file, and this instance has been read already")


def as_kind(source: Source, wanted: WantedRoute, encoding: str | None) -> Kind:
    refuse_idle_encoding(source, encoding)
    return kind_of(as_instance(source, encoding, wanted.closed), wanted)


def write(instance: Source, path: FilePath) -> None:
    """Write an instance in GTSPLIB format, with its vertices numbered from 1.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        path: the file to write; gzipped if its name ends in .gz.
    """
    problem = as_instance(instance)
    if has_further_data(problem):
        require_plain(problem, "a GTSPLIB file")
    require_instance_file(path, problem)
    write_gtsplib(problem, path)


def cluster(instance: Source, m: int | None = None) -> Instance:
    """The instance's vertices in new clusters of near vertices, by the K-center rule that made GTSPLIB.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes. Of a file with constraints that `read`
            refuses, such as a capacity, only the vertices are taken.
        m: the number of clusters; by default a fifth of the vertices, rounded up.
    """
    if isinstance(instance, str | os.PathLike):
        instance = read_instance(instance, ReadOptions(costs_only=True))
    original = as_instance(instance)
    if has_further_data(original):
        require_plain(original, "clustering")
    return clustered(original, m)


def reduce(instance: Source, method: ReductionMethod = "combined") -> Reduction:
    """Remove what an optimal tour can do without (Gutin and Karapetyan, 2009).

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        method: "vertex" removes vertices, "edge" forbids edges, and "combined" does both.
    """
    return reduce_instance(as_instance(instance), method)


def check(
    instance: Source,
    tour: Sequence[int] | FilePath,
    *,
    closed: bool = True,
    encoding: str | None = None,
    start: Hashable = None,
    end: Hashable = None,
) -> int | float:
    """The cost of a tour. Raises `InputError` if it is not a valid one, as when it misses a cluster.

    A closed tour may be listed from any vertex. Precedences count from its start, or else from the first one listed.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        tour: vertex indices, or the path of a tour file. For a network, also that of a walk as CSV.
        closed: False for a path that does not return to its first vertex.
        encoding: that of the files, as in `read`.
        start: where the tour must begin, as in `solve`.
        end: where it must finish.
    """
    wanted = WantedRoute(closed, start, end)
    if not isinstance(tour, str | os.PathLike):
        return as_kind(instance, wanted, encoding).checked_answer(tour).cost
    kind = kind_of(as_instance(instance, encoding, closed), wanted)
    return files_of(kind.given).read_answer(tour, kind, encoding).cost
