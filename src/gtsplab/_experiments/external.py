"""Users' own solvers: a Python function, or a command."""

import re
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from gtsplab._core.errors import InputError
from gtsplab._solving.own_solver import OwnSolver

# The `solver` of a variant that has an entry point, and of one that has a command.
PYTHON = "python"
COMMAND = "command"
# The `stop_reason` in the record of such a run, unless one of our limits ended it.
ENDED_BY_ITSELF = "external"
_GROUP = "gtsplab.solvers"


def entry_point(reference: str) -> EntryPoint:
    if re.fullmatch(r"\w+(\.\w+)*:\w+(\.\w+)*", reference):
        return EntryPoint("own", reference, _GROUP)
    for installed in entry_points(group=_GROUP, name=reference):
        return installed
    raise InputError(f"{reference!r} is neither 'module:function' nor an entry point in the group {_GROUP}")


def load_function(parameters: dict[str, Any]) -> OwnSolver:
    return entry_point(parameters["entry_point"]).load()
