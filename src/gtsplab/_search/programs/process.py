"""Start a solver's program as a child process, and charge its time to the run."""

import subprocess
from collections.abc import Callable
from pathlib import Path

from gtsplab._core.child import Child
from gtsplab._core.errors import GtspError
from gtsplab._search.run import Run

LOG_FILE = "output.log"


def run_to_end(
    name: str, command: list[str], folder: Path, run: Run, reserve: float = 0, watch: Callable[[], None] = lambda: None
) -> bool:
    """Run it in `folder`. False if it was cut off, by a stop or with `reserve` seconds of the time limit left.

    `watch` is called about a hundred times a second.
    """

    def gives_up() -> bool:
        watch()
        return run.stopped or run.remaining() <= reserve

    with open(folder / LOG_FILE, "wb") as log:
        try:
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        except OSError as error:
            raise GtspError(f"{name} could not be started: {error.strerror}") from error
    with Child(process, run.clock) as child:
        has_ended = child.wait_for_end(gives_up)
    code = process.returncode
    if has_ended and code and not run.stopped:
        how = f"was killed by signal {-code}" if code < 0 else f"exited with {code}"
        if words := last_words(folder / LOG_FILE):
            how += f" after printing: {words}"
        raise GtspError(f"{name} crashed: it {how}")
    return has_ended and not code


def last_words(log: Path) -> str:
    return " ".join(log.read_text(errors="replace").split())[-300:]
