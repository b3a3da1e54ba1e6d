"""Read the sheets of an .xlsx workbook as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from gtsplab._core.errors import InputError, file_error
from gtsplab._core.files import FilePath
from gtsplab._core.limits import MAX_VERTICES, require_memory
from gtsplab._formats.local_numbers import Typed
from gtsplab._formats.spreadsheet import TITLE_LINES, Header, Rows
from gtsplab._formats.text import unpacking_limit

SIGNATURE = b"PK\x03\x04"
# openpyxl keeps the shared strings, and we the cells, as Python objects.
_MEMORY_PER_BYTE = 20
# A cell far to the right makes its whole row, so a small file could otherwise ask for any number of empty ones.
_MOST_CELLS = 50_000_000
# A sheet has none. As with tabs, nothing then shows what a point in a text cell means.
_NO_DELIMITER = "\t"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


class Workbook:
    def __init__(self, path: FilePath, content: bytes) -> None:
        import openpyxl  # Slow to import.

        # Its warnings are about styles and the like, which we do not read.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        self._path = path
        with self._reading():
            _require_modest_size(content)
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
            # openpyxl gives either the values or the formulas, so a book with formulas is read twice.
            self._formulas = openpyxl.load_workbook(io.BytesIO(content), True) if _has_formulas(content) else None

    @property
    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def headers(self, name: str) -> list[Header]:
        """Each of the sheet's first rows, as a possible header."""
        return [
            Header(f"{self._path}, sheet {name!r}", line, cells, _NO_DELIMITER, partial(self._rows, name, line))
            for line, cells in islice(self._rows(name, 0), TITLE_LINES)
        ]

    def _rows(self, name: str, after: int) -> Rows:
        cells_seen = 0
        with self._reading():
            for line, values in enumerate(self._values(name), 1):
                cells_seen += len(values)
                if line > MAX_VERTICES or cells_seen > _MOST_CELLS:
                    raise InputError(f"the sheet {name!r} is too large")
                if line > after and values.count(None) < len(values):
                    yield line, [_cell_text(value) for value in values]

    def _values(self, name: str) -> Iterator[Sequence[object]]:
        sheet = self._sheets[name]
        sheet.reset_dimensions()  # Programs other than Excel often state them wrongly.
        if self._formulas is None:
            yield from sheet.iter_rows(values_only=True)
            return
        self._formulas[name].reset_dimensions()
        for cells, formulas in zip(sheet.iter_rows(), self._formulas[name].iter_rows(values_only=True), strict=True):
            yield list(map(_saved_value, cells, formulas))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise file_error(self._path, None, str(error)) from None
        except MemoryError:
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file.
            cause = f"not an .xlsx workbook that can be read ({type(error).__name__}: {error})"
            raise file_error(self._path, None, cause) from None


def _require_modest_size(content: bytes) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes settle it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size, limit = sum(member.file_size for member in archive.infolist()), unpacking_limit(len(content))
    if size > limit:
        raise InputError(f"the workbook unpacks to more than {limit // 2**20} MB; if that is right, save it as CSV")
    require_memory(_MEMORY_PER_BYTE * size, "reading this workbook")


def _has_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return any(_FORMULA.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name)


def _saved_value(cell: Any, formula: object) -> object:
    """A formula that no spreadsheet program has worked out must not pass for an empty cell."""
    if cell.value is None and formula is not None and cell.data_type == "n":
        return f"a formula with no saved value: {formula}"
    return cell.value


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(value)
    return "" if value is None else str(value).replace("\xa0", " ")
