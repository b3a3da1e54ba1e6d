"""How the command meets its caller. Results go to standard output, and everything else to standard error."""

import json
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from gtsplab._core.clock import compiling
from gtsplab._core.escaping import one_line
from gtsplab._search.run import Run

_REDRAW_SECONDS = 0.1  # Faster than this, nobody can read the line.


def say(kind: str, message: object) -> None:
    print(f"{kind}: " + "\n".join(map(one_line, str(message).splitlines())), file=sys.stderr)


def print_json(values: Mapping[str, Any]) -> None:
    print(json.dumps(values, allow_nan=False))


def termination() -> threading.Event:
    """From now on SIGTERM only sets this event, so that the search can end and its result be written."""
    event = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: event.set())
    return event


@contextmanager
def progress_line() -> Iterator[Callable[[Run, float], None] | None]:
    """A line that is redrawn in place on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield None
        return
    next_redraw = 0.0

    def show(run: Run, cost: float) -> None:
        nonlocal next_redraw
        if time.monotonic() < next_redraw:
            return
        next_redraw = time.monotonic() + _REDRAW_SECONDS
        limit = "" if run.time_limit is None else f" of {run.time_limit:g}"
        text = f"{run.elapsed():.1f}{limit} s, " + (f"best {cost:.10g}" if math.isfinite(cost) else "no tour yet")
        text = "compiling" if compiling() else f"{text} (Ctrl-C stops)"
        print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
