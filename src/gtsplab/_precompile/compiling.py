"""Solve the samples in new processes, which compile for a whole class of processors."""

import io
import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr
from pathlib import Path

from numba.core.registry import cpu_target

from gtsplab._core.kernel_store import files_in_use, processor_of
from gtsplab._core.processors import portable_for
from gtsplab._precompile.samples import FOR_OTHER_SOLVERS, FOR_THE_DEFAULT_SOLVER

_MOST_PROCESSES = 4  # More would mostly compile the same kernels side by side.


def compile_all() -> set[Path]:
    return _compile([*FOR_THE_DEFAULT_SOLVER, *FOR_OTHER_SOLVERS])


def compile_default_solver() -> set[Path]:
    """For the build of a wheel."""
    return _compile(FOR_THE_DEFAULT_SOLVER)


def _compile(samples: list[Callable[[], None]]) -> set[Path]:
    """Returns the kernels' files. They are for a whole class of processors, as an image may run on another machine."""
    processor = portable_for(processor_of(cpu_target.target_context.codegen()))[0]
    os.environ.update(NUMBA_CPU_NAME=processor.name, NUMBA_CPU_FEATURES=processor.features)  # For the new processes.
    processes = min(_MOST_PROCESSES, os.cpu_count() or 1)
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        return set().union(*pool.map(_files_used_by, samples))


def _files_used_by(sample: Callable[[], None]) -> set[Path]:
    with redirect_stderr(io.StringIO()):  # Or each process would say that it is compiling.
        sample()
    return files_in_use
