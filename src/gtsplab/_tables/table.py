"""A table before its columns have any meaning."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gtsplab._core.caching import cached_property
from gtsplab._core.errors import InputError, shorten

Locator = Callable[[int | None, str], InputError]  # Makes the error about a row, or about the whole table.

_LONGEST_HEADING = 200  # The rest of a longer one says nothing of its meaning.
_MOST_LISTED = 40
_FLOATS = (float, np.floating)


class Unreadable(NamedTuple):
    """A cell whose value is lost. That is an error only if its column is used."""

    cause: str


@dataclass(eq=False)
class Column:
    """Empty cells are not stored, so a wide table with few cells takes little memory."""

    heading: str
    rows: list[int] = field(default_factory=list)
    cells: list[Any] = field(default_factory=list)

    @cached_property
    def name(self) -> str:
        return column_name(self.heading)

    def add(self, row: int, cell: Any) -> None:
        self.rows.append(row)
        self.cells.append(cell)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    size: int
    error: Locator
    is_typed: bool = True  # False if a label's text is all there is to say that it is a number.
    has_decimal_points: bool = True  # False if the text 1.250 might have a separator of thousands.
    crs: Any = None  # The coordinate system that the data states, in any form that pyproj takes.
    assumes_degrees: bool = False  # Whether its format has longitude and latitude unless told otherwise.
    is_directed: bool | None = None  # None unless the rows are the edges of a graph.

    @cached_property
    def names(self) -> set[str]:
        return {column.name for column in self.columns}

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

    def values(self, column: Column) -> list[Any]:
        """One for each row, with None for an empty cell."""
        if Unreadable in set(map(type, column.cells)):
            at = [type(cell) for cell in column.cells].index(Unreadable)
            raise self.error(column.rows[at], f"the {column.name} is {column.cells[at].cause}")
        if len(column.rows) == self.size:
            return list(column.cells)
        values: list[Any] = [None] * self.size
        for row, cell in zip(column.rows, column.cells, strict=True):
            values[row] = cell
        return values

    def listing(self) -> str:
        headings = [shorten(column.heading) for column in self.columns[:_MOST_LISTED]]
        if len(self.columns) > _MOST_LISTED:
            headings.append(f"{len(self.columns) - _MOST_LISTED} more")
        return f"the columns are {', '.join(headings)}" if headings else "there are no columns"


def column_name(heading: str) -> str:
    """A heading without its unit, case or spacing."""
    without_unit = re.sub(r"[(\[].*[)\]]", "", heading[:_LONGEST_HEADING], flags=re.DOTALL)
    return re.sub(r"[\s_-]+", "_", without_unit.lstrip("#").strip().lower())


def words_of(heading: str) -> str:
    """In lower case, between single spaces: costBack2 gives "cost back 2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value or value.isspace()
    if isinstance(value, _FLOATS):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def text_of(value: Any) -> str:
    """The same text for a cell, whether it came as text or as a number."""
    if value is None:
        return ""
    if isinstance(value, _FLOATS) and float(value).is_integer():
        return str(int(value))
    text = str(value).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\xa0", " "))


def record_columns(records: Iterable[Mapping[Any, Any]]) -> list[Column]:
    """A column for each key that any record has."""
    columns: dict[Any, Column] = {}
    for row, record in enumerate(records):
        for key, value in record.items():
            if key not in columns:
                columns[key] = Column(str(key))
            if not is_blank(value):
                columns[key].add(row, value)
    return list(columns.values())


def listed_column(heading: str, values: Iterable[Any]) -> Column:
    column = Column(heading)
    for row, value in enumerate(values):
        if not is_blank(value):
            column.add(row, value)
    return column
