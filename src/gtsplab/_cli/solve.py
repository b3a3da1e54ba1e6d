"""gtsplab solve."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from gtsplab._api.reading import read
from gtsplab._api.request import Request, checked_limits, checked_request
from gtsplab._api.result import Result
from gtsplab._api.solving import execute
from gtsplab._api.walking import walk_ends
from gtsplab._cli.console import print_json, progress_line
from gtsplab._core.clock import Clock
from gtsplab._core.errors import InputError, shorten
from gtsplab._core.escaping import one_line
from gtsplab._core.files import require_writable
from gtsplab._formats.tour_writer import positions_comments, write_tour
from gtsplab._formats.tours import read_tour
from gtsplab._formats.walks import read_walk, require_fitting_format
from gtsplab._model.instance import Instance, overlap_of, tasks_of
from gtsplab._solvers.registry import DEFAULT_SOLVER, SOLVERS

File = Annotated[Path, typer.Argument(metavar="FILE", help="An instance, plain or gzipped.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Open = Annotated[bool, typer.Option("--open", help="A path that does not return to its first vertex.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1251; by default it is detected.")]
SheetName = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of an .xlsx workbook.")]
Start = Annotated[str | None, typer.Option(metavar="VERTEX", help="Begin at this vertex.")]
End = Annotated[str | None, typer.Option(metavar="VERTEX", help="Finish at this vertex.")]
UTurnCost = Annotated[float, typer.Option(metavar="COST", help="For streets; inf forbids U-turns except at dead ends.")]
Unreachable = Annotated[
    str | None,
    typer.Option(metavar="refuse|skip|keep", help="Streets that no closed walk can serve.", show_default=False),
]
OppositeRows = Annotated[
    str | None, typer.Option(metavar="merge|keep", help="Whether two rows that go opposite ways are one street.")
]
_TOUR_HELP = "Write the tour: TSPLIB, or CSV if .csv. For streets, the walk if .csv, .gpx or .geojson."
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
    as_json: AsJson = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    u_turn_cost: UTurnCost = 0,
    unreachable: Unreachable = None,
    opposite_rows: OppositeRows = None,
) -> None:
    """Find a cheap tour. Ctrl-C ends the search and keeps the best tour so far."""
    clock = Clock()
    limits = checked_limits(seed, time_limit, iteration_limit, target, threads, gap)
    if tour:
        require_writable(tour)
    instance = read_for_route(file, is_open, encoding, sheet, u_turn_cost, unreachable, opposite_rows)
    tasks, route = tasks_of(instance), (not is_open, vertex_named(instance, start), vertex_named(instance, end))
    if tour and tasks:
        require_fitting_format(tour, tasks.network)
    initial = _initial_tour(initial_tour, instance, route, encoding) if initial_tour else None
    result = watched(
        checked_request(instance, solver, _parameters(parameter or []), limits, reduce, route, initial), clock
    )
    if tour and tasks:
        result.write(tour)
    elif tour:
        comments = positions_comments(instance, result.tour)
        write_tour(tour, instance, result.tour, result.cost, in_own_numbers=True, comments=comments)
    report(result, as_json, shows_tour=tour is None)


def read_for_route(
    file: Path,
    is_open: bool,
    encoding: str | None,
    sheet: str | None,
    u_turn_cost: float,
    unreachable: str | None,
    opposite_rows: str | None,
) -> Instance:
    """An open walk may be able to serve a street that no closed one can."""
    unreachable = unreachable or ("keep" if is_open else "refuse")
    return read(
        file,
        encoding=encoding,
        sheet=sheet,
        u_turn_cost=u_turn_cost,
        unreachable=unreachable,
        opposite_rows=opposite_rows,
    )


def _initial_tour(path: Path, instance: Instance, route: tuple[bool, Any, Any], encoding: str | None) -> list[int]:
    tasks = tasks_of(instance)
    if tasks and (walk := read_walk(path, tasks.network, walk_ends(tasks.network, *route), encoding)):
        return tasks.tour_along(walk.places, walk.links).tolist()
    return read_tour(path, instance, route[0], encoding)


def watched(request: Request, clock: Clock) -> Result:
    with progress_line() as watch:
        return execute(request, clock, watch)


def report(result: Result, as_json: bool, shows_tour: bool) -> None:
    if as_json:
        fields: tuple[str, ...] = ("seconds", "stop_reason", "lower_bound", "optimal", "closed", "solver", "seed")
        if result.walk is not None:
            fields += ("walk", "walk_links", "served_cost", "idle_cost", "left_out")
        if overlap_of(result.instance):
            fields += ("serves",)
        gap = None if result.gap == math.inf else result.gap  # JSON has no infinity.
        values = {key: getattr(result, key) for key in fields}
        print_json({"cost": result.cost, "tour": result.labels, **values, "gap": gap})
    else:
        kind, stops = ("tour", result.labels) if result.walk is None else ("walk", result.walk)
        print(result.summary())
        if shows_tour:
            print(f"{kind}: {one_line(' '.join(map(str, stops)))}")


def vertex_named(instance: Instance, text: str | None) -> Any:
    """As `solve` takes it: an index, or for a network the label of one of the graph's own vertices."""
    if text is None:
        return None
    tasks = tasks_of(instance)
    label = next((label for label in (tasks.network if tasks else instance).labels if str(label) == text), text)
    return label if tasks else instance.index(label)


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
