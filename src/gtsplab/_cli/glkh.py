"""gtsplab glkh: a stand-in for the program GLKH, with its parameter files and its tour files."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gtsplab._api.instances import read
from gtsplab._api.result import Result
from gtsplab._cli.options import AsJson
from gtsplab._cli.solve import printing_on_failure, report, watched
from gtsplab._core.clock import Clock
from gtsplab._core.errors import file_error
from gtsplab._core.files import ending_of, require_no_input, require_text_ending, require_writable
from gtsplab._core.settings import SettingError
from gtsplab._formats.lkh_parameters import ParameterFile, read_parameter_file
from gtsplab._kinds.plain.tour_reader import stated_optimum
from gtsplab._kinds.plain.tour_writer import own_numbers, write_tour
from gtsplab._solving.kind import kind_of
from gtsplab._solving.request import checked_call, checked_limits, checked_request
from gtsplab._solving.tour_files import files_of
from gtsplab._tables.spreadsheet import TABLE_ENDINGS

_KEYWORD_OF = {"run_time_limit": "TIME_LIMIT", "time_limit": "TOTAL_TIME_LIMIT", "target": "OPTIMUM"}
_TOURS_READ = ("INITIAL_TOUR_FILE", "INPUT_TOUR_FILE", "MERGE_TOUR_FILE")
_MOST_CANDIDATES = 1000  # The greatest value of our parameter `max_candidates`.
_NATIVE_MOVE_TYPE = 5  # Our engine has no larger move, and is much worse with smaller ones.


def glkh(
    file: Annotated[Path, typer.Argument(metavar="FILE.par", help="A GLKH parameter file.", show_default=False)],
    engine: Annotated[str, typer.Option(help="native, or lkh for real LKH.")] = "native",
    as_json: AsJson = False,
) -> None:
    """Run a GLKH parameter file. As in GLKH, its paths are relative to the working directory."""
    clock = Clock()
    given = read_parameter_file(file)
    outputs = {keyword: path for keyword in ("TOUR_FILE", "OUTPUT_TOUR_FILE") if (path := given.file(keyword))}
    inputs = [str(file), *(path for keyword in ("PROBLEM_FILE", *_TOURS_READ) for path in given.files.get(keyword, []))]
    for path in outputs.values():
        require_writable(path)
        require_no_input(path, *inputs)
        if ending_of(path) not in TABLE_ENDINGS:
            require_text_ending(path, "this command writes a tour as TSPLIB text, or as .csv or .tsv")
    instance = read(given.files["PROBLEM_FILE"][-1])
    start = given.file("INITIAL_TOUR_FILE") or given.file("INPUT_TOUR_FILE")
    others = given.files.get("INPUT_TOUR_FILE", []) + given.files.get("MERGE_TOUR_FILE", [])
    kind = kind_of(instance)
    files = files_of(instance)
    related = [np.array(files.read_answer(path, kind, None).tour) for path in others]
    optimum = _optimum(given)
    seed = given.integers.get("SEED", 1) % 2**32
    try:
        target = optimum if given.stop_at_optimum else None
        limits = checked_limits(seed=seed, time_limit=given.numbers.get("TOTAL_TIME_LIMIT"), target=target)
        initial = files.read_answer(start, kind, None).tour if start else None
        call = checked_call(kind, limits, initial_tour=initial)
        request = checked_request(call, "glkh", _parameters(given, engine))
    except SettingError as error:
        keyword = _KEYWORD_OF.get(error.where[-1], error.where[-1].upper())
        raise file_error(file, given.lines.get(keyword), f"{keyword}: {str(error).partition(': ')[2]}") from None
    result = _from_lowest_vertex(watched(replace(request, related=related), clock))
    for keyword, path in outputs.items():
        # TOUR_FILE keeps a record, which only a tour below OPTIMUM replaces.
        if keyword == "OUTPUT_TOUR_FILE" or optimum is None or result.cost < optimum:
            found_by = f"Found by gtsplab glkh {time.ctime()}"
            named = path.replace("$", str(result.cost))
            with printing_on_failure(result, as_json):
                require_no_input(named, *inputs)
                write_tour(named, instance, result.tour, result.cost, in_own_numbers=True, comments=[found_by])
    report(result, as_json, shows_tour=not outputs)
    if not as_json:
        error_part = f", Error = {100 * (result.cost - optimum) / optimum:.2f}%" if optimum else ""
        print(f"Value = {result.cost}{error_part}, Time = {result.cpu_seconds:.1f} sec.")


def _optimum(given: ParameterFile) -> float | None:
    """A tour file's own OPTIMUM overrides the parameter file's."""
    stated = [stated_optimum(path) for keyword in _TOURS_READ for path in given.files.get(keyword, [])]
    return next((value for value in reversed(stated) if value is not None), given.numbers.get("OPTIMUM"))


def _parameters(given: ParameterFile, engine: str) -> dict[str, Any]:
    """Where GLKH takes a value that makes no sense for our call, the nearest that does, or else our default."""
    values: dict[str, Any] = {keyword: value for keyword, value in given.integers.items() if keyword != "SEED"}
    for keyword, value in list(values.items()):
        if keyword in ("MAX_TRIALS", "INITIAL_PERIOD") and value == 0:
            values[keyword] = 1
        elif keyword == "POPULATION_SIZE":
            values[keyword] = max(0, value)
        elif keyword == "MAX_CANDIDATES" and value > _MOST_CANDIDATES:
            values[keyword] = _MOST_CANDIDATES
        elif (keyword == "MAX_CANDIDATES" and value == 0) or (keyword == "PRECISION" and value <= 0):
            del values[keyword]
        # LKH makes up for a small move with a long chain of them. Our engine's chains are short, so it needs all five.
        elif keyword == "MOVE_TYPE" and value >= 2 and (engine != "lkh" or value > _NATIVE_MOVE_TYPE):
            values[keyword] = _NATIVE_MOVE_TYPE
        if values.get(keyword) != value:
            given.warn(keyword, f"{keyword} = {value} has no effect here; {values.get(keyword, 'the default')} is used")
    lowered = {keyword.lower(): value for keyword, value in values.items()}
    return lowered | {"engine": engine, "run_time_limit": given.numbers.get("TIME_LIMIT")}


def _from_lowest_vertex(result: Result) -> Result:
    first = result.tour.index(min(result.tour, key=own_numbers(result.instance).__getitem__))
    return replace(result, tour=result.tour[first:] + result.tour[:first])
