"""gtsplab bound."""

from dataclasses import asdict
from typing import Annotated

import typer

from gtsplab._api.bound import prove_bound
from gtsplab._cli.console import print_json, termination
from gtsplab._cli.options import (
    AsJson,
    CertificateFile,
    Columns,
    Degrees,
    Encoding,
    End,
    File,
    Open,
    OppositeRows,
    SheetName,
    Start,
    Unreachable,
    UTurnCost,
    file_options,
    read_with_route,
    with_streets,
)
from gtsplab._core.clock import Clock
from gtsplab._model.instance import understood
from gtsplab._solving.request import checked_call, checked_limits


def bound(
    file: File,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Wall time, reading included.")] = None,
    is_open: Open = False,
    start: Start = None,
    end: End = None,
    certificate: CertificateFile = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    column: Columns = None,
    degrees: Degrees = None,
    u_turn_cost: UTurnCost = 0,
    unreachable: Unreachable = None,
    opposite_rows: OppositeRows = None,
) -> None:
    """Prove that no tour costs less than some value. Ctrl-C or SIGTERM ends the work and keeps the best bound."""
    clock = Clock()
    limits = checked_limits(time_limit=time_limit)
    options = file_options(encoding, sheet, column, degrees)
    options = with_streets(options, is_open, u_turn_cost, unreachable, opposite_rows)
    kind = read_with_route(file, options, is_open, start, end)
    found = prove_bound(checked_call(kind, limits, stop=termination()), clock, certificate)
    if as_json:
        print_json(asdict(found))
    else:
        print(f"lower bound: {found.lower_bound}")
        print(f"instance: {understood(kind.given)}")
        print(f"stopped: {found.stop_reason}, after {found.seconds:.2f} s")
