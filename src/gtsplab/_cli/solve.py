"""gtsplab solve."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from gtsplab._api.reading import read
from gtsplab._api.request import Request, checked_limits, checked_request
from gtsplab._api.result import Result
from gtsplab._api.solving import execute
from gtsplab._cli.console import print_json, progress_line
from gtsplab._core.clock import Clock
from gtsplab._core.errors import InputError, shorten
from gtsplab._core.escaping import one_line
from gtsplab._core.files import require_writable
from gtsplab._formats.tour_writer import positions_comments, write_tour
from gtsplab._formats.tours import read_tour
from gtsplab._model.instance import Instance
from gtsplab._solvers.registry import DEFAULT_SOLVER, SOLVERS

File = Annotated[Path, typer.Argument(metavar="FILE", help="An instance, plain or gzipped.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Open = Annotated[bool, typer.Option("--open", help="A path that does not return to its first vertex.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1251; by default it is detected.")]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of an .xlsx workbook.")]
_SOLVER_HELP = "; ".join(f"{solver.name}: {solver.description}" for solver in SOLVERS.values()) + "."


def solve(
    file: File,
    solver: Annotated[str, typer.Option(metavar="NAME", help=_SOLVER_HELP)] = DEFAULT_SOLVER,
    seed: int = 1,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Wall time, reading included.")] = None,
    iteration_limit: Annotated[int | None, typer.Option(help="A limit that gives the same tour every time.")] = None,
    target: Annotated[float | None, typer.Option(metavar="COST", help="Stop at this cost or less.")] = None,
    reduce: Annotated[str | None, typer.Option(metavar="METHOD", help="vertex, edge or combined.")] = None,
    parameter: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="See docs/solvers.md.")] = None,
    threads: Annotated[int, typer.Option(help="Cores for this solve.")] = 1,
    is_open: Open = False,
    start: Annotated[str | None, typer.Option(metavar="VERTEX", help="Begin at this vertex.")] = None,
    end: Annotated[str | None, typer.Option(metavar="VERTEX", help="Finish at this vertex.")] = None,
    initial_tour: Annotated[Path | None, typer.Option(metavar="TOUR", help="A warm start.")] = None,
    tour: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the tour: TSPLIB, or CSV if .csv.")] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
) -> None:
    """Find a cheap tour. Ctrl-C ends the search and keeps the best tour so far."""
    clock = Clock()
    limits = checked_limits(seed, time_limit, iteration_limit, target, threads)
    if tour:
        require_writable(tour)
    instance = read(file, encoding=encoding, sheet=sheet)
    route = not is_open, _vertex(instance, start), _vertex(instance, end)
    initial = read_tour(initial_tour, instance, not is_open, encoding) if initial_tour else None
    result = watched(
        checked_request(instance, solver, _parameters(parameter or []), limits, reduce, route, initial), clock
    )
    if tour:
        comments = positions_comments(instance, result.tour)
        write_tour(tour, instance, result.tour, result.cost, in_own_numbers=True, comments=comments)
    report(result, as_json, shows_tour=tour is None)


def watched(request: Request, clock: Clock) -> Result:
    with progress_line() as watch:
        return execute(request, clock, watch)


def report(result: Result, as_json: bool, shows_tour: bool) -> None:
    if as_json:
        fields: tuple[str, ...] = ("seconds", "stop_reason", "lower_bound", "optimal", "closed", "solver", "seed")
        if result.walk is not None:
            fields += ("walk", "walk_links")
        print_json({"cost": result.cost, "tour": result.labels} | {key: getattr(result, key) for key in fields})
    else:
        kind, stops = ("tour", result.labels) if result.walk is None else ("walk", result.walk)
        print(result.summary())
        if shows_tour:
            print(f"{kind}: {one_line(' '.join(map(str, stops)))}")


def _vertex(instance: Instance, text: str | None) -> int | None:
    if text is None:
        return None
    by_text: dict[str, Hashable] = {str(label): label for label in instance.labels}
    return instance.index(by_text.get(text, text))


def _parameters(pairs: list[str]) -> dict[str, Any]:
    values = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        try:
            values[key] = yaml.safe_load(text)
        except yaml.YAMLError:
            equals = ""
        if not equals:
            raise InputError(f"--parameter takes KEY=VALUE, with the value in YAML, not {shorten(pair)}")
    return values
