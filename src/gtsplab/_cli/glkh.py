"""gtsplab glkh and gtsplab transform."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from gtsplab._api.reading import read
from gtsplab._api.request import checked_limits, checked_request
from gtsplab._cli.solve import AsJson, File, report, watched
from gtsplab._core.clock import Clock
from gtsplab._core.errors import InputError, file_error
from gtsplab._core.files import require_writable, write_lines
from gtsplab._core.settings import SettingError
from gtsplab._formats.lkh_parameters import read_parameter_file
from gtsplab._formats.tours import read_valid_tour, write_tour
from gtsplab._search.prepare import prepare

_KEYWORD_OF = {"run_time_limit": "TIME_LIMIT", "time_limit": "TOTAL_TIME_LIMIT", "target": "OPTIMUM"}


def glkh(
    file: Annotated[Path, typer.Argument(metavar="FILE.par", help="A GLKH parameter file.", show_default=False)],
    engine: Annotated[str, typer.Option(help="native, or lkh for real LKH.")] = "native",
    as_json: AsJson = False,
) -> None:
    """Run a GLKH parameter file. As in GLKH, its paths are relative to the working directory."""
    clock, given = Clock(), read_parameter_file(file)
    outputs = [path for keyword in ("TOUR_FILE", "OUTPUT_TOUR_FILE") if (path := given.file(keyword))]
    for path in outputs:
        require_writable(path)
    instance = read(given.files["PROBLEM_FILE"][-1])
    start = given.file("INITIAL_TOUR_FILE") or given.file("INPUT_TOUR_FILE")
    others = given.files.get("INPUT_TOUR_FILE", []) + given.files.get("MERGE_TOUR_FILE", [])
    related = [np.array(read_valid_tour(path, instance)) for path in others]
    parameters = {keyword.lower(): value for keyword, value in given.integers.items() if keyword != "SEED"}
    settings = parameters | {"engine": engine, "run_time_limit": given.numbers.get("TIME_LIMIT")}
    target = given.numbers.get("OPTIMUM") if given.stop_at_optimum else None
    try:
        limits = checked_limits(given.integers.get("SEED", 1), given.numbers.get("TOTAL_TIME_LIMIT"), None, target, 1)
        initial = read_valid_tour(start, instance) if start else None
        request = checked_request(instance, "glkh", settings, limits, initial_tour=initial)
    except SettingError as error:
        keyword = _KEYWORD_OF.get(error.where[-1], error.where[-1].upper())
        raise file_error(file, given.lines.get(keyword), f"{keyword}: {str(error).partition(': ')[2]}") from None
    result = watched(replace(request, related=related), clock)
    for path in outputs:
        write_tour(path.replace("$", str(result.cost)), instance, result.tour, result.cost)
    report(result, as_json, shows_tour=not outputs)


def transform(
    file: File,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.atsp", show_default=False)],
) -> None:
    """Write the Noon-Bean transformation as an ATSP file, for any other solver."""
    from gtsplab._solvers.glkh.transformation import atsp_lines, largest_cost

    instance = read(file)
    prepared = prepare(instance, spatial=False)
    if not prepared.units.exact or instance.m < 2:
        raise InputError(f"{file}: the transformation needs whole-number costs and at least two clusters")
    constant = 2 * (instance.m + 1) * largest_cost(prepared.problem) + 1
    write_lines(output, atsp_lines(prepared.problem, instance.name, constant, np.argsort(prepared.original)))
    print(f"M = {constant}. Keep the first vertex of each cluster, and subtract {instance.m * constant} from the cost.")
