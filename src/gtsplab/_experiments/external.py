"""Users' own solvers: a Python function, or a command."""

import re
from collections.abc import Iterable, Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from gtsplab._core.errors import InputError
from gtsplab._solving.own_solver import OwnSolver

# The `solver` of a variant that has an entry point, and of one that has a command.
PYTHON = "python"
COMMAND = "command"
# The `stop_reason` in the record of such a run, unless one of our limits ended it.
ENDED_BY_ITSELF = "external"
PLACEHOLDER = re.compile(r"\{(\w+)\}")  # In a word of a command.
_GROUP = "gtsplab.solvers"


def entry_point(reference: str) -> EntryPoint:
    if re.fullmatch(r"\w+(\.\w+)*:\w+(\.\w+)*", reference):
        return EntryPoint("own", reference, _GROUP)
    for installed in entry_points(group=_GROUP, name=reference):
        return installed
    raise InputError(f"{reference!r} is neither 'module:function' nor an entry point in the group {_GROUP}")


def load_function(parameters: dict[str, Any]) -> OwnSolver:
    return entry_point(parameters["entry_point"]).load()


def filled(words: Iterable[str], values: Mapping[str, object]) -> list[str]:
    """A placeholder without a value stays as it is."""
    return [PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), word) for word in words]
