"""`read`, `write`, `cluster` and `check`."""

import os
from collections.abc import Sequence

from gtsplab._clustering import clustered
from gtsplab._core.errors import InputError
from gtsplab._core.files import FilePath
from gtsplab._formats.detect import read_instance
from gtsplab._formats.tours import read_valid_tour
from gtsplab._formats.tsplib_writer import write_gtsplib
from gtsplab._model.instance import Instance, checked_cost

Source = Instance | FilePath


def read(path: FilePath) -> Instance:
    """Read an instance, plain or gzipped. The format is recognised from the content."""
    return read_instance(path)


def as_instance(source: Source) -> Instance:
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an Instance or a file's path, not a {type(source).__name__}")
    return read(source)


def write(instance: Source, path: FilePath) -> None:
    """Write an instance in GTSPLIB format, with its vertices numbered from 1."""
    write_gtsplib(as_instance(instance), path)


def cluster(instance: Source, m: int | None = None) -> Instance:
    """The instance's vertices in `m` K-center clusters; by default ceil(n / 5), as in GTSPLIB."""
    return clustered(as_instance(instance), m)


def check(instance: Source, tour: Sequence[int] | FilePath, *, closed: bool = True) -> int | float:
    """The cost of a tour, given as vertex indices or as a tour file. Raises `InputError` if it is not a valid one."""
    problem = as_instance(instance)
    vertices = read_valid_tour(tour, problem, closed) if isinstance(tour, str | os.PathLike) else tour
    return checked_cost(problem, vertices, closed)
