"""`read`, `write`, `cluster` and `check`."""

import os
from collections.abc import Sequence

from gtsplab._clustering import clustered
from gtsplab._core.errors import InputError
from gtsplab._core.files import FilePath
from gtsplab._formats.detect import read_instance
from gtsplab._formats.tours import read_valid_tour
from gtsplab._formats.tsplib_writer import write_gtsplib
from gtsplab._model.checking import checked_cost
from gtsplab._model.instance import Instance

Source = Instance | FilePath


def read(path: FilePath, *, encoding: str | None = None, sheet: str | None = None) -> Instance:
    """Read an instance, plain or gzipped. The format is recognised from the content.

    Args:
        path: the file.
        encoding: the text's encoding, such as "cp1251". By default it is detected.
        sheet: the sheet of an .xlsx workbook. By default, the only one that holds a table.
    """
    return read_instance(path, encoding, sheet)


def as_instance(source: Source, encoding: str | None = None) -> Instance:
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an Instance or a file's path, not a {type(source).__name__}")
    return read(source, encoding=encoding)


def write(instance: Source, path: FilePath) -> None:
    """Write an instance in GTSPLIB format, with its vertices numbered from 1.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        path: the file to write; gzipped if its name ends in .gz.
    """
    write_gtsplib(as_instance(instance), path)


def cluster(instance: Source, m: int | None = None) -> Instance:
    """The instance's vertices in new clusters of near vertices, by the K-center rule that made GTSPLIB.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        m: the number of clusters; by default a fifth of the vertices, rounded up.
    """
    return clustered(as_instance(instance), m)


def check(
    instance: Source, tour: Sequence[int] | FilePath, *, closed: bool = True, encoding: str | None = None
) -> int | float:
    """The cost of a tour. Raises `InputError` if it is not a valid one.

    Args:
        instance: an `Instance`, or the path of a file that `read` takes.
        tour: vertex indices, or the path of a tour file.
        closed: False for a path that does not return to its first vertex.
        encoding: that of the files, as in `read`.
    """
    problem = as_instance(instance, encoding)
    vertices = read_valid_tour(tour, problem, closed, encoding) if isinstance(tour, str | os.PathLike) else tour
    return checked_cost(problem, vertices, closed)
