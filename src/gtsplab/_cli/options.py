"""The arguments that several commands share, and the reading of the instance that they describe."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gtsplab._api.instances import with_street_options
from gtsplab._core.errors import InputError, shorten
from gtsplab._formats.detect import read_instance
from gtsplab._formats.reader import ReadOptions
from gtsplab._solving.kind import Kind, kind_of
from gtsplab._solving.route import WantedRoute
from gtsplab._solving.tour_files import files_of
from gtsplab._tables.meanings import UNUSED, checked_choices

File = Annotated[Path, typer.Argument(metavar="FILE", help="An instance, plain or gzipped.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Open = Annotated[bool, typer.Option("--open", help="A path that does not return to its first vertex.")]
Start = Annotated[str | None, typer.Option(metavar="VERTEX", help="Begin at this vertex.")]
End = Annotated[str | None, typer.Option(metavar="VERTEX", help="Finish at this vertex.")]
CertificateFile = Annotated[
    Path | None, typer.Option(metavar="OUT", help="Write the proof for `verify`; gzipped if the name ends in .gz.")
]

Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1252, if the file is not Unicode.")]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of an .xlsx workbook.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="MEANING=HEADING", help="As in cost=travel_time, or unused=notes. Repeat it for each column."),
]
Degrees = Annotated[
    bool | None,
    typer.Option("--degrees/--planar", help="Whether coordinates are longitude and latitude.", show_default=False),
]

UTurnCost = Annotated[float, typer.Option(metavar="COST", help="For streets; inf forbids U-turns except at dead ends.")]
Unreachable = Annotated[
    str | None,
    typer.Option(metavar="refuse|skip|keep", help="Streets that no closed walk can serve.", show_default=False),
]
OppositeRows = Annotated[
    str | None, typer.Option(metavar="merge|keep", help="Whether two rows that go opposite ways are one street.")
]


def file_options(encoding: str | None, sheet: str | None, pairs: list[str] | None, degrees: bool | None) -> ReadOptions:
    columns: dict[str, Any] = {UNUSED: []}
    for pair in pairs or []:
        meaning, equals, heading = pair.partition("=")
        if not equals:
            raise InputError(f"--column takes MEANING=HEADING, as in cost=travel_time, not {shorten(pair)}")
        if meaning == UNUSED:
            columns[UNUSED].append(heading)
        elif columns.setdefault(meaning, heading or None) != (heading or None):
            raise InputError(f"--column names two columns for {shorten(meaning)}")
    return ReadOptions(encoding=encoding, sheet=sheet, choices=checked_choices(columns, degrees))


def with_streets(
    options: ReadOptions, is_open: bool, u_turn_cost: float, unreachable: str | None, opposite_rows: str | None
) -> ReadOptions:
    """An open walk may be able to serve a street that no closed one can."""
    unreachable = unreachable or ("keep" if is_open else "refuse")
    return with_street_options(options, u_turn_cost, unreachable, opposite_rows)


def read_with_route(file: Path, options: ReadOptions, is_open: bool, start: str | None, end: str | None) -> Kind:
    instance = read_instance(file, options)
    files = files_of(instance)
    first = None if start is None else files.end_named(start)
    last = None if end is None else files.end_named(end)
    return kind_of(instance, WantedRoute(not is_open, first, last))
