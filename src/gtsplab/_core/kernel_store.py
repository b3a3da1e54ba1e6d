"""Compiled kernels on disk: those that came with the package, and those in the user's cache.

numba's own cache misses an edit to a callee in another file, cannot be moved, and passes over a read-only folder. This
takes its place, by names that are private to numba. So a kernel is used only with the numba that compiled it.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from gtsplab._core.cache_folder import cache_folders
from gtsplab._core.errors import InputError
from gtsplab._core.files import write_bytes
from gtsplab._core.processors import Processor, portable_for
from gtsplab._core.sources import source_hash

SHIPPED = Path(__file__).parents[1] / "_kernels"  # Only a wheel has it.

files_in_use: set[Path] = set()  # The kernels that this process has loaded or saved.


class KernelStore(NullCache):
    """One function's files, of which there is one for each list of argument types."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.removeprefix('gtsplab.')}.{function.__name__}"
        self._source = source_hash(function.__module__)

    def attach_to(self, dispatcher: Any) -> None:
        dispatcher._cache = self

    def load_overload(self, types: tuple[Any, ...], context: Any) -> Any:
        for path in self._places(types, context.codegen()):
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                result = CompileResult._rebuild(context, *pickle.loads(path.read_bytes()))
                files_in_use.add(path)
                return result
        _announce_compiling()
        return None

    def save_overload(self, types: tuple[Any, ...], result: Any) -> None:
        # The annotation is only for people to read, and names the folders of this machine.
        content = serialize.dumps(result._replace(type_annotation="")._reduce())
        inside = Path(_folder_name(result.codegen, processor_of(result.codegen)), self._file_name(types))
        for root in cache_folders():
            path = root / inside
            with suppress(InputError):
                write_bytes(path, content)
                files_in_use.add(path)
                return

    def _places(self, types: tuple[Any, ...], generator: Any) -> Iterator[Path]:
        own = processor_of(generator)
        folders = [_folder_name(generator, processor) for processor in (own, *portable_for(own))]
        name = self._file_name(types)
        for root in chain([SHIPPED], cache_folders()):
            for folder in folders:
                yield root / folder / name

    def _file_name(self, types: tuple[Any, ...]) -> str:
        return f"{self._name}-{_digest(self._source, *types)}.kernel"


def processor_of(generator: Any) -> Processor:
    """The one that numba's code generator writes for: this machine's, unless numba's settings name another."""
    return Processor(*generator.magic_tuple()[1:])


def _folder_name(generator: Any, processor: Processor) -> str:
    system = generator.magic_tuple()[0]
    details = _digest(system, processor.features, llvmlite.__version__, getattr(sys, "abiflags", ""))
    return f"{sys.implementation.cache_tag}-numba-{numba.__version__}-{processor.name}-{details}"


def _digest(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


@cache  # Once is enough.
def _announce_compiling() -> None:
    if sys.stderr and sys.stderr.isatty():
        print("\rgtsplab is compiling for this machine. That takes up to a minute, and is done once.", file=sys.stderr)
