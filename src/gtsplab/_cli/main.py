"""The entry point: the list of commands, and the one place where errors become exit codes."""

import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

from gtsplab import __version__
from gtsplab._cli.bound import bound
from gtsplab._cli.console import say
from gtsplab._cli.glkh import glkh
from gtsplab._cli.instances import check, cluster, reduce
from gtsplab._cli.project import compile_kernels, init, plot, report
from gtsplab._cli.solve import solve
from gtsplab._cli.transform import transform
from gtsplab._cli.verify import verify
from gtsplab._core.errors import GtspError, InputError
from gtsplab._solvers.registry import SOLVERS
from gtsplab._solving.supervisor import wait_for_workers

_WINDING_DOWN_SECONDS = 0.1  # For a stopped search to save its checkpoint, and to end its child processes.
# A line with only \b keeps the paragraph after it from being wrapped.
_SOLVER_LIST = "\b\nSolvers, for `solve --solver NAME`:\n" + "\n".join(
    f"  {solver.name:<6} {solver.description}" for solver in SOLVERS.values()
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog=_SOLVER_LIST,
)
for command in (solve, bound, verify, check, cluster, reduce, plot, glkh, transform, init, report):
    app.command()(command)
app.command("compile")(compile_kernels)


@app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Solve generalized travelling salesman problems. Vertex numbers are the file's own."""
    if version:
        print(__version__)
        raise typer.Exit


def main() -> None:
    # numba makes many long-lived objects as it starts and compiles, and looking through them again is wasted time.
    gc.set_threshold(200_000)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label that the terminal cannot show must not lose the tour.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: say("warning", message)
    try:
        app(prog_name="gtsplab")
    except GtspError as error:
        say("error", error)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say("error", "out of memory")
        sys.exit(1)
    except SystemExit as ending:
        if not wait_for_workers(_WINDING_DOWN_SECONDS):  # Interrupted while compiling, which cannot be cut short.
            sys.stdout.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        gc.freeze()  # The same goes for the collection at exit.
        raise
