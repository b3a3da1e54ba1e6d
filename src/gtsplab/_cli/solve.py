"""gtsplab solve."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from gtsplab._api.certificates import Certificate
from gtsplab._api.result import Result, write_result
from gtsplab._api.solving import carry_out, result_of
from gtsplab._cli.console import print_json, progress_line, termination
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
from gtsplab._core.errors import GtspError, InputError, shorten
from gtsplab._core.escaping import one_line
from gtsplab._core.files import require_no_input, require_writable
from gtsplab._solvers.registry import DEFAULT_SOLVER, SOLVERS, find_solver
from gtsplab._solving.request import Request, checked_call, checked_limits, checked_request
from gtsplab._solving.tour_files import files_of

_TOUR_HELP = "Write the tour or the walk: as .csv, .tsv, .gpx or .geojson, or as TSPLIB text."
_SOLVER_HELP = "; ".join(f"{solver.name}: {solver.description}" for solver in SOLVERS.values()) + "."


def solve(
    file: File,
    solver: Annotated[str, typer.Option(metavar="NAME", help=_SOLVER_HELP)] = DEFAULT_SOLVER,
    seed: int = 1,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Wall time, reading included.")] = None,
    iteration_limit: Annotated[int | None, typer.Option(help="A limit that gives the same tour every time.")] = None,
    target: Annotated[float | None, typer.Option(metavar="COST", help="Stop at this cost or less.")] = None,
    gap: Annotated[float | None, typer.Option(metavar="SHARE", help="Stop when proved this close, as in 0.01.")] = None,
    reduce: Annotated[str | None, typer.Option(metavar="METHOD", help="vertex, edge or combined.")] = None,
    parameter: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="See docs/solvers.md.")] = None,
    threads: Annotated[int, typer.Option(help="Cores for this solve.")] = 1,
    is_open: Open = False,
    start: Start = None,
    end: End = None,
    initial_tour: Annotated[Path | None, typer.Option(metavar="TOUR", help="A warm start.")] = None,
    tour: Annotated[Path | None, typer.Option(metavar="OUT", help=_TOUR_HELP)] = None,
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
    """Find a cheap tour. Ctrl-C or SIGTERM ends the search and keeps the best tour so far."""
    clock = Clock()
    limits = checked_limits(
        seed=seed, time_limit=time_limit, iteration_limit=iteration_limit, target=target, gap=gap, threads=threads
    )
    if tour:
        require_writable(tour)
        require_no_input(tour, file, initial_tour)
    if certificate:
        require_no_input(certificate, initial_tour)
        if tour and tour.resolve() == certificate.resolve():
            raise InputError("--tour and --certificate name one file; give each its own")
    options = file_options(encoding, sheet, column, degrees)
    options = with_streets(options, is_open, u_turn_cost, unreachable, opposite_rows)
    kind = read_with_route(file, options, is_open, start, end)
    files = files_of(kind.given)
    if tour:
        files.require_format(tour)
    initial = files.read_tour(initial_tour, kind, encoding) if initial_tour else None
    call = checked_call(kind, limits, reduce, initial)
    proof = Certificate(call, certificate) if certificate else None
    call = proof.call if proof else call
    result = watched(checked_request(call, solver, _parameters(solver, parameter or [])), clock)
    with printing_on_failure(result, as_json):
        try:
            if tour:
                write_result(result, tour, in_own_numbers=True)
        finally:
            if proof:
                proof.write(result.lower_bound, result.tour)
    report(result, as_json, shows_tour=tour is None)


@contextmanager
def printing_on_failure(result: Result, as_json: bool) -> Iterator[None]:
    """A tour that cannot be written is not lost."""
    try:
        yield
    except GtspError:
        report(result, as_json, shows_tour=True)
        sys.stdout.flush()
        raise


def watched(request: Request, clock: Clock) -> Result:
    with progress_line() as watch:
        outcome = carry_out(replace(request, stop=termination()), clock, watch)
    return result_of(outcome)


def report(result: Result, as_json: bool, shows_tour: bool) -> None:
    if as_json:
        fields = ("seconds", "stop_reason", "lower_bound", "optimal", "closed", "solver", "seed")
        gap = None if result.gap == math.inf else result.gap  # JSON has no infinity.
        values = {key: getattr(result, key) for key in fields}
        print_json({"cost": result.cost, "tour": result.labels, **values, **result.answer.extras, "gap": gap})
    else:
        heading, stops = ("tour", result.labels) if result.walk is None else ("walk", result.walk)
        print(result.summary())
        if shows_tour:
            print(f"{heading}: {one_line(' '.join(map(str, stops)))}")


def _parameters(solver: str, pairs: list[str]) -> dict[str, Any]:
    """Values are YAML. But a parameter that takes text gets it as typed, even if it looks like a number or a date."""
    fields = find_solver(solver).load().Parameters.model_fields if pairs else {}
    values = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--parameter takes KEY=VALUE, not {shorten(pair)}")
        takes_text = key in fields and fields[key].annotation in (str, str | None)
        try:
            is_as_typed = takes_text and text not in ("", "null") and not text.startswith(("'", '"'))
            values[key] = text if is_as_typed else yaml.safe_load(text)
        except (yaml.YAMLError, RecursionError, ValueError):
            raise InputError(f"--parameter takes its value in YAML, not {shorten(pair)}") from None
    return values
