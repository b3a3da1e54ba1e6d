"""Real LKH as the engine, called as GLKH 1.0 calls it. docs/solvers.md sets the two calls side by side."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

import numpy as np

from gtsplab._core.arrays import Ints
from gtsplab._core.errors import GtspError
from gtsplab._core.files import write_lines
from gtsplab._papers.glkh.lkh_process import (
    FINAL_TOUR_FILE,
    PARAMETER_FILE,
    PROBLEM_FILE,
    lkh_command,
)
from gtsplab._papers.glkh.parameters import Parameters
from gtsplab._search.compiled.problem import Problem, tour_cost
from gtsplab._search.programs.noon_bean import atsp_lines, expand, extract, lkh_constant
from gtsplab._search.programs.process import LOG_FILE, run_to_end
from gtsplab._search.run import Run

Keywords = dict[str, object]

_LATEST_TOUR_FILE = "latest.tour"
_START_UP_FILE = "startup.txt"  # A script that wraps LKH may state here the CPU seconds that it took to load it.
_SHORTEST_INITIAL_PERIOD = 100  # LKH's own least value.
IN_THE_ASCENT = "the run ended before LKH's ascent did, so this is only the start tour; allow more time"
_IN_THE_FIRST_TRIAL = "the run ended before LKH's first trial did, so this is only the start tour; allow more time"
ONLY_THE_START = (IN_THE_ASCENT, _IN_THE_FIRST_TRIAL)


def _nothing() -> None:
    pass


class Lkh:
    """The problem must have its costs stored as a matrix."""

    def __init__(self, problem: Problem, parameters: Parameters, run: Run) -> None:
        self._command = lkh_command(parameters.lkh_executable)
        self._problem = problem
        self._parameters = parameters
        self._run = run
        self._constant = lkh_constant(problem, parameters.precision)
        # Left to itself, LKH would make 2n trials, as it doubles an asymmetric instance.
        self._trials = parameters.max_trials or problem.n
        self._seed = int(run.generator.integers(1, 2**30))

    def search(self, reserve: float) -> bool:
        """Solve the transformed instance, leaving `reserve` seconds. Returns whether LKH had the time to finish."""
        problem = self._problem
        run = self._run
        keywords = self._search_keywords()
        with self._folder_with(atsp_lines(problem, "transformed", self._constant)) as folder:
            finished = self._call(folder, keywords, self._write_given_tours(folder), reserve, self._follower(folder))
            ascent_seconds = _ascent_seconds(folder)
            tour = _best_written(problem, folder, finished)
        if ascent_seconds is not None:
            run.statistics["ascent_seconds"] = ascent_seconds
        if ascent_seconds is not None and run.caveat == IN_THE_ASCENT:  # No tour of LKH's has been offered yet.
            run.caveat = _IN_THE_FIRST_TRIAL
        if tour is not None:
            run.caveat = None
            run.offer(tour)
        return finished

    def _follower(self, folder: Path) -> Callable[[], None]:
        """Under a time limit, LKH's tours are offered as they come. Otherwise a run must not depend on timing."""
        latest = folder / _LATEST_TOUR_FILE
        seen = None

        def offer_new_tour() -> None:
            nonlocal seen
            with suppress(OSError, GtspError):  # The file is not there yet, or is half written.
                if (content := latest.read_bytes()) != seen:
                    seen = content
                    self._run.offer(extract(self._problem, _tour_in(latest)))
                    self._run.caveat = None

        return offer_new_tour if self._run.time_limit else _nothing

    def reorder(self, chosen: Problem, order: Ints) -> Ints:
        """Post-optimisation: a plain TSP on the chosen vertices, with LKH's defaults, until it matches `order`."""
        shift = max(0, -int(chosen.matrix.min()))
        keywords: Keywords = {
            "MAX_TRIALS": self._trials,
            "OPTIMUM": tour_cost(chosen, order) + chosen.m * shift,
            "RUNS": 1,
        }
        costs = np.minimum(chosen.matrix + shift, 2 * self._constant)
        with self._folder_with(_tsp_lines(costs, chosen.symmetric)) as folder:
            found = _best_written(chosen, folder, self._call(folder, keywords))
        return order if found is None else found

    def _search_keywords(self) -> Keywords:
        problem = self._problem
        parameters = self._parameters
        target = self._run.target
        # GLKH takes these defaults from the instance as it reads it, not from the transformed one.
        dimension = problem.n if problem.symmetric else 2 * problem.n
        return {
            "ASCENT_CANDIDATES": min(parameters.ascent_candidates, dimension - 1),
            "MAX_CANDIDATES": min(parameters.max_candidates, dimension - 1),
            "EXCESS": f"{1 / dimension:g}",
            "MAX_SWAPS": dimension,
            "INITIAL_PERIOD": parameters.initial_period or max(_SHORTEST_INITIAL_PERIOD, problem.n // 2),
            "MAX_TRIALS": self._trials,
            "POPULATION_SIZE": parameters.population_size,
            "RUNS": parameters.runs,
            "MOVE_TYPE": parameters.move_type,
            "OPTIMUM": None if target is None else target + problem.m * self._constant,
            "STOP_AT_OPTIMUM": "NO" if target is None else "YES",
            "TIME_LIMIT": parameters.run_time_limit,  # For each run. The ascent comes on top.
        }

    @contextmanager
    def _folder_with(self, problem_lines: Iterable[str]) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="gtsplab-lkh-") as name:
            write_lines(Path(name, PROBLEM_FILE), takewhile(lambda _: not self._run.stopped, problem_lines))
            yield Path(name)

    def _write_given_tours(self, folder: Path) -> list[str]:
        """Write the user's tours. Returns their lines of the parameter file."""
        problem = self._problem
        run = self._run
        lines = []
        tours = [("INITIAL_TOUR_FILE", run.initial)] + [("MERGE_TOUR_FILE", tour) for tour in run.related]
        for number, (keyword, tour) in enumerate(tours):
            if tour is not None:
                body = map(str, (expand(problem, tour) + 1).tolist())
                write_lines(folder / f"{number}.tour", [f"DIMENSION : {problem.n}", "TOUR_SECTION", *body, "-1", "EOF"])
                lines.append(f"{keyword} = {number}.tour")
        return lines

    def _call(
        self,
        folder: Path,
        keywords: Keywords,
        more_lines: Iterable[str] = (),
        reserve: float = 0,
        follow: Callable[[], None] = _nothing,
    ) -> bool:
        always: Keywords = {
            "PROBLEM_FILE": PROBLEM_FILE,
            "TOUR_FILE": FINAL_TOUR_FILE,
            "OUTPUT_TOUR_FILE": _LATEST_TOUR_FILE,
            "PRECISION": self._parameters.precision,
            "SEED": self._seed,
            "TRACE_LEVEL": 1,
        }
        lines = [f"{keyword} = {value}" for keyword, value in (always | keywords).items() if value is not None]
        write_lines(folder / PARAMETER_FILE, [*lines, *more_lines])

        def watch() -> None:
            self._refund_start_up(folder / _START_UP_FILE)
            follow()

        return not self._run.stopped and run_to_end("LKH", self._command, folder, self._run, reserve, watch)

    def _refund_start_up(self, stated: Path) -> None:
        with suppress(OSError, ValueError):
            self._run.clock.child_cpu -= float(stated.read_text())
            stated.unlink()


def _tsp_lines(costs: np.ndarray, symmetric: bool) -> Iterator[str]:
    yield from ("NAME : chosen", f"TYPE : {'TSP' if symmetric else 'ATSP'}", f"DIMENSION : {len(costs)}")
    yield from ("EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION")
    yield from (" ".join(map(str, row.tolist())) for row in costs)
    yield "EOF"


def _ascent_seconds(folder: Path) -> float | None:
    """From LKH's log; None if the ascent has not ended."""
    log = (folder / LOG_FILE).read_text(errors="replace") if (folder / LOG_FILE).exists() else ""
    found = re.search(r"Ascent time = (\d+\.\d+)", log)
    return float(found[1]) if found else None


def _tour_in(path: Path) -> Ints:
    """From 0. Whether it is whole is checked later."""
    words = path.read_text(errors="replace").partition("TOUR_SECTION")[2].split()
    return np.array([int(word) - 1 for word in takewhile(str.isdecimal, words)])


def _best_written(problem: Problem, folder: Path, finished: bool) -> Ints | None:
    # The final file is written after each of LKH's runs, and the latest after each gain.
    names = (FINAL_TOUR_FILE, _LATEST_TOUR_FILE) if finished else (_LATEST_TOUR_FILE, FINAL_TOUR_FILE)
    for path in (folder / name for name in names):
        try:
            if path.exists():
                return extract(problem, _tour_in(path))
        except GtspError:
            if finished:  # An LKH that was cut off may leave half a file.
                raise
    if finished:
        raise GtspError("LKH ended without writing a tour")
    return None
