"""What the runs of a user's solver depend on, so that a change to any of it repeats them."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from gtsplab._core.errors import InputError
from gtsplab._core.sources import source_hash
from gtsplab._experiments import imports
from gtsplab._experiments.environments import search_path
from gtsplab._experiments.external import PYTHON, entry_point, filled

_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"


def file_hash(path: str | Path) -> str:
    """Empty if the file is gone."""
    with suppress(OSError), open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]
    return ""


class Dependencies(NamedTuple):
    """Hashes and versions, which are the same in any folder of any machine."""

    code: list[str]
    other_files: list[str]  # Those that the config names. The solver itself may write one.


def dependencies(solver: str, parameters: Mapping[str, Any], environment: str | None) -> Dependencies:
    """Raises if the solver is missing."""
    files = list(_named_files(parameters["arguments"]))
    interpreter = sys.executable
    if solver == PYTHON:
        modules = [entry_point(parameters["entry_point"]).module]
    else:
        program, *words = filled(parameters["command"], parameters["arguments"])
        if not (located := shutil.which(program, path=search_path(environment))):
            raise InputError(f"the program {program!r} was not found, or cannot be run")
        files += [located, *_named_files(words)]
        modules = []
        if Path(located).name.startswith("python"):
            interpreter = located
            modules = [word for option, word in pairwise(words) if option == "-m"][:1]
            modules += [f"{module}.__main__" for module in modules]
    found = _search(interpreter, Path.cwd(), json.dumps({"modules": modules, "files": files}))
    if modules[:1] and modules[0] in found["missing"]:
        raise InputError(f"the module {modules[0]!r} was not found")
    ours = [source_hash("gtsplab.toolkit", "gtsplab._api.solving")] if found["uses_gtsplab"] else []
    versions = [f"{name} {version}" for name, version in found["packages"].items()]
    code = [file_hash(file) for file in found["files"] if imports.is_code(Path(file))]
    others = [file_hash(file) for file in found["files"] if not imports.is_code(Path(file))]
    return Dependencies(sorted([*code, *versions, *ours]), sorted(others))


def _named_files(value: object) -> Iterator[str]:
    """Also within a word, as in --settings=my.ini, or in the text that a shell is given."""
    if isinstance(value, str):
        for word in dict.fromkeys([value, value.partition("=")[2], *re.split(r"[\s=:,;'\"]+", value)]):
            if os.path.isfile(word):
                yield word
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _named_files(item)


@cache  # For the points of a grid.
def _search(interpreter: str, folder: Path, request: str) -> dict[str, Any]:
    done = subprocess.run([interpreter, imports.__file__, request], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise InputError(f"{interpreter} (Python 3.10 or later) could not list the solver's modules: {cause}")
    return json.loads(done.stdout)


def loaded_files(folder: Path) -> dict[str, str]:
    """The user's modules in this process, by their paths from `folder`. Some no reading of the code would find."""
    names = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    hashes = {name: _hash_when_loaded(name) for name in names if isinstance(name, str)}
    return {os.path.relpath(name, folder): found for name, found in hashes.items() if found}


@cache  # A module stays as it was loaded, whatever becomes of its file.
def _hash_when_loaded(file: str) -> str:
    """Empty unless it is the user's."""
    path = Path(file)
    return "" if imports.is_installed(path) or file.startswith(_PACKAGE) else file_hash(path)


def is_outdated(record: Mapping[str, Any]) -> bool:
    return any(file_hash(path) != then for path, then in record.get("loaded", {}).items())
