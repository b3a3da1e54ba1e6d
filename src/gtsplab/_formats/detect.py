"""Choose a reader from what a file holds."""

import re
import warnings
from pathlib import Path

from gtsplab._core.collecting import without_collecting
from gtsplab._core.errors import file_error, shorten, unknown_name
from gtsplab._core.files import FilePath
from gtsplab._formats.corberan import SIGNATURE as CORBERAN
from gtsplab._formats.corberan import parse_corberan
from gtsplab._formats.geojson import SIGNATURE as GEOJSON
from gtsplab._formats.geojson import parse_geojson
from gtsplab._formats.keywords import parse_document
from gtsplab._formats.simple import SIGNATURE as SIMPLE
from gtsplab._formats.simple import parse_simple
from gtsplab._formats.spreadsheet import text_headers
from gtsplab._formats.tables import has_table, parse_table
from gtsplab._formats.text import as_text, read_bytes
from gtsplab._formats.tsplib import parse_instance
from gtsplab._formats.workbook import SIGNATURE as WORKBOOK
from gtsplab._formats.workbook import Workbook
from gtsplab._model.instance import Instance
from gtsplab._model.streets.options import StreetOptions

_TSPLIB = re.compile(r"^[ \t]*(DIMENSION|TYPE|EDGE_WEIGHT_TYPE|\w+_SECTION)\b[ \t:=]*[\w .()~-]*$", re.MULTILINE | re.I)
_TSPLIB_SECTION = re.compile(r"^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION[ \t:]*$", re.MULTILINE | re.I)
_SIMPLE_SIZES = re.compile(r"^[ \t]*N[ \t]*:[ \t]*\d+\s+M[ \t]*:", re.MULTILINE | re.I)
_HEAD = 2**16  # The characters from which a format is recognised.
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_TABLES = (
    "a header with the columns x, y, cluster or lat, lon, cluster or from, to, cost, "
    "or a matrix with the same names along the top and down the side"
)


@without_collecting()
def read_instance(
    path: FilePath, encoding: str | None = None, sheet: str | None = None, options: StreetOptions | None = None
) -> Instance:
    try:
        content = read_bytes(path)
        if content.startswith(WORKBOOK):
            return _parse_workbook(path, content, sheet, options or StreetOptions())
        if content.startswith(_OLD_WORKBOOK):
            raise file_error(
                path, None, "this is an old .xls workbook, or one with a password; save it as .xlsx or CSV"
            )
        if sheet is not None:
            raise file_error(path, None, "a sheet is named, but this is not an .xlsx workbook")
        text = as_text(path, content, encoding)
        del content
        return parse_text(path, text, options)
    except MemoryError:
        raise file_error(path, None, "the file does not fit in memory") from None


def _default_name(path: FilePath) -> str:
    return Path(Path(path).name.removesuffix(".gz")).stem


def _parse_workbook(path: FilePath, content: bytes, sheet: str | None, options: StreetOptions) -> Instance:
    book = Workbook(path, content)
    if sheet is not None and sheet not in book.sheet_names:
        raise file_error(path, None, unknown_name("sheet", sheet, book.sheet_names))
    tables = [name for name in book.sheet_names if sheet in (None, name) and has_table(book.headers(name))]
    if len(tables) > 1:
        names = ", ".join(map(shorten, tables))
        raise file_error(path, None, f"the sheets {names} each hold a table; choose one with --sheet or sheet=")
    instance = parse_table(book.headers(tables[0]), _default_name(path), options) if tables else None
    if instance is None:
        where = "no sheet has" if sheet is None else f"the sheet {shorten(sheet)} does not have"
        raise file_error(path, None, f"{where} {_TABLES}")
    if sheet is None and len(book.sheet_names) > 1:
        warnings.warn(f"{path}: read the sheet {shorten(tables[0])}, the only one that holds a table", stacklevel=2)
    return instance


def parse_text(path: FilePath, text: str, options: StreetOptions | None = None) -> Instance:
    name, head, options = _default_name(path), text[:_HEAD], options or StreetOptions()
    if GEOJSON.match(head):
        return parse_geojson(path, text, name, options)
    if CORBERAN.search(head):
        return parse_corberan(path, text, name, options)
    # Comments, and numbers between tabs, could pass for a table's header.
    if (
        not _TSPLIB_SECTION.search(head)
        and not _SIMPLE_SIZES.search(head)
        and (table := parse_table(text_headers(path, text), name, options))
    ):
        return table
    if _TSPLIB.search(head):
        return parse_instance(parse_document(path, text), name)
    if SIMPLE.search(head):
        return parse_simple(path, text, name)
    raise file_error(
        path,
        1,
        f"not a known format: expected TSPLIB keywords, the lines 'N:' and 'M:', LISTA_ARISTAS_REQ, GeoJSON, "
        f"or {_TABLES}",
    )
