"""Hashes of our own source code, so that caches notice an edit to anything a module imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"^\s*(?:from|import) (gtsplab\.[\w.]+)", re.MULTILINE)


@cache
def _source(module: str) -> bytes:
    path = _ROOT.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()


@cache
def _imports(module: str) -> list[str]:
    return [name.decode() for name in _IMPORT.findall(_source(module))]


@cache
def source_hash(module: str, with_plotting: bool = False) -> str:
    """A short hash of `module` and of every gtsplab module that it imports, directly or not.

    A result can draw itself, but a new look is no reason to solve again. So plotting counts only if asked for.
    """
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found and (with_plotting or not name.startswith("gtsplab._plotting")):
            found.add(name)
            waiting += _imports(name)
    return hashlib.sha256(b"".join(_source(name) for name in sorted(found))).hexdigest()[:12]
