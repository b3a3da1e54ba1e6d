"""Start real LKH as a child process, and charge its time to the run."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

from gtsplab._core.errors import GtspError, InputError
from gtsplab._search.run import Run

PARAMETER_FILE = "lkh.par"
PROBLEM_FILE = "problem.atsp"
FINAL_TOUR_FILE = "final.tour"
LOG_FILE = "lkh.log"

# Only elkai's compiled module is used. It must read the problem from its file: from a string, it would round the
# costs to single precision.
_ELKAI_MAIN = f"""
from pathlib import Path
from elkai._elkai import solve_problem
tour = solve_problem(Path("{PARAMETER_FILE}").read_text(), "")
Path("{FINAL_TOUR_FILE}").write_text("TOUR_SECTION\\n" + "\\n".join(map(str, tour)) + "\\n-1\\nEOF\\n")
"""
_POLL_SECONDS = 0.01  # Between looks at the child and at the run's limits.


def lkh_is_at_hand(executable: str | None) -> bool:
    """Whether there is an LKH to try. One that is named and missing is an error, and no reason to skip it."""
    return bool(executable or os.environ.get("GTSPLAB_LKH") or find_spec("elkai"))


def lkh_command(executable: str | None) -> list[str]:
    """The named program, else the one in $GTSPLAB_LKH, else elkai's."""
    named = executable or os.environ.get("GTSPLAB_LKH")
    if named:
        if not (found := shutil.which(os.path.expanduser(named))):
            raise InputError(f"the LKH executable {named!r} was not found, or cannot be run")
        return [os.path.abspath(found), PARAMETER_FILE]
    if find_spec("elkai") is None:
        raise InputError(
            "the engine lkh needs LKH, which is licensed for non-commercial use: name its executable in the parameter "
            "lkh_executable or the variable GTSPLAB_LKH, or install the extra gtsplab[lkh]"
        )
    return [sys.executable, "-c", _ELKAI_MAIN]


def run_to_end(command: list[str], folder: Path, run: Run, reserve: float) -> bool:
    """Run LKH in `folder`. False if it was cut off, by a stop or with `reserve` seconds of the time limit left."""
    with open(folder / LOG_FILE, "wb") as log:
        try:
            child = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        except OSError as error:
            raise GtspError(f"LKH could not be started: {error.strerror}") from error
        before, ended = run.clock.child_cpu, False
        try:
            while not ended and not run.stopped and run.remaining() > reserve:
                time.sleep(_POLL_SECONDS)
                # Read before polling: Linux keeps a finished child's times until it is reaped. macOS refuses them.
                with suppress(psutil.Error):
                    times = psutil.Process(child.pid).cpu_times()
                    run.clock.child_cpu = before + times.user + times.system
                ended = child.poll() is not None
        finally:
            child.kill()
            child.wait()
    if ended and child.returncode and not run.stopped:
        last_words = " ".join((folder / LOG_FILE).read_text(errors="replace").split())[-300:]
        how = f"was killed by signal {-child.returncode}" if child.returncode < 0 else f"exited with {child.returncode}"
        raise GtspError(f"LKH crashed: it {how}" + (f" after printing: {last_words}" if last_words else ""))
    return ended and not child.returncode
