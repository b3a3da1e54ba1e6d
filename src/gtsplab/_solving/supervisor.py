"""Run a search in a worker thread while the caller's thread watches the clock and Ctrl-C.

Kernels release the GIL and poll `run.halt`, so a limit is kept even in the middle of a long one.
"""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from gtsplab._core.errors import GtspError
from gtsplab._search.run import Run

_POLL_SECONDS = 0.01  # How late a limit or Ctrl-C may be noticed.
# How long a halted worker may take to report its last tour. After that it is left to wind down alone.
_GRACE_SECONDS = 0.08
_GRACE_WHEN_ASKED = 0.015  # A request to stop is answered within 50 ms.
_LAST_WAIT_SECONDS = 30  # At exit, long enough for a compilation to end.
_WORKER_NAME = "gtsplab-search"


def supervise(work: Callable[[], None], run: Run, has_result: Callable[[], bool], tick: Callable[[], None]) -> None:
    """Return when `work` ends, or soon after the run is stopped and has a result. `tick` runs in this thread."""
    outcome = in_background(work)
    give_up = float("inf")
    try:
        while not outcome.done() and not (time.perf_counter() > give_up and has_result()):
            try:
                wait([outcome], _POLL_SECONDS)
                if run.remaining() <= 0 and not outcome.done():
                    run.stop("time_limit")
                if run.elapsed() >= run.pause_at:
                    run.pause()
                tick()
            except KeyboardInterrupt:
                if not has_result():
                    raise
                run.stop("interrupted")
            # Any other stop is waited for: it must be reproducible, or its leftovers would be charged to the next run.
            if run.stop_reason in ("interrupted", "callback"):
                give_up = min(give_up, time.perf_counter() + _GRACE_WHEN_ASKED)
            elif run.remaining() <= 0 and not run.clock.counts_cpu:
                give_up = min(give_up, time.perf_counter() + _GRACE_SECONDS)
    finally:
        run.stop("time_limit" if run.remaining() <= 0 else "converged")
    if outcome.done():
        # A signal to a whole group of processes also ends the worker's children, which it takes for a crash.
        is_excused = run.stop_reason == "interrupted" and isinstance(outcome.exception(), GtspError) and has_result()
        if not is_excused:
            outcome.result()


def in_background(work: Callable[[], None]) -> Future[None]:
    """Start a worker. Whoever does so must also stop its run."""
    outcome: Future[None] = Future()

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=guarded, name=_WORKER_NAME, daemon=True).start()
    return outcome


@atexit.register
def wait_for_workers(seconds: float = _LAST_WAIT_SECONDS) -> bool:
    """Whether all have ended. A thread that is inside native code when Python shuts down can abort the process."""
    workers = [thread for thread in threading.enumerate() if thread.name == _WORKER_NAME]
    for worker in workers:
        worker.join(seconds)
    return not any(worker.is_alive() for worker in workers)
