"""A user's table of the best known value of each instance."""

import math
from collections.abc import Iterable
from pathlib import PurePath

from gtsplab._core.errors import file_error, shorten
from gtsplab._core.escaping import as_written
from gtsplab._core.files import ending_of
from gtsplab._tables.cells import numbers
from gtsplab._tables.spreadsheet import find_table, texts_under
from gtsplab._tables.text import read_text

_NAMES = ("instance", "name", "file")
_VALUES = ("best_known", "best", "bks", "optimum", "cost", "value")


def best_values(path: str, instances: Iterable[str]) -> dict[str, float]:
    """By the instance's name. A row may give a file's whole path, or only its name, with or without the ending."""
    table = find_table(path, read_text(path), *({name, value} for name in _NAMES for value in _VALUES))
    if table is None:
        raise file_error(path, None, "it needs the columns instance and best_known")
    columns = [column for column in table.columns if column.name in _VALUES]
    columns = [column for column in columns if column.name == _VALUES[0]] or columns
    if len(columns) > 1:
        raise table.error(None, f"two columns could be the best value; call one of them, and only one, {_VALUES[0]}")
    values = numbers(table, columns, may_be_empty=True)[:, 0].tolist()
    called = _by_spelling(instances)
    found: dict[str, float] = {}
    for row, (cell, value) in enumerate(zip(texts_under(table, *_NAMES), values, strict=True)):
        meant = called.get(_plain(cell), [])
        if len(meant) > 1:
            raise table.error(row, f"{shorten(cell)} could be {meant[0]} or {meant[1]}; give its whole path")
        if math.isinf(value):
            raise table.error(row, f"the best value is {value}, which no tour costs")
        if meant and not math.isnan(value) and found.setdefault(meant[0], value) != value:
            raise table.error(row, f"an earlier row has another value for {shorten(meant[0])}")
    if not found:
        raise file_error(path, None, "it has a value for none of the comparison's instances")
    return found


def _by_spelling(instances: Iterable[str]) -> dict[str, list[str]]:
    """A whole name counts before another instance's short one."""
    whole: dict[str, list[str]] = {}
    short: dict[str, list[str]] = {}
    for instance in instances:
        whole.setdefault(_plain(instance), []).append(instance)
        name = _plain(PurePath(instance).name)
        for spelling in {name, name.removesuffix(".gz").removesuffix(ending_of(name))}:
            short.setdefault(spelling, []).append(instance)
    return short | whole


def _plain(name: str) -> str:
    return PurePath(as_written(name).replace("\\", "/")).as_posix().casefold()
