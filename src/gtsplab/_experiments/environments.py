"""A variant's conda environment: where it is installed, and how to install it."""

import os
import re
import shlex
import shutil
import sys
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from gtsplab._core.errors import file_error
from gtsplab._experiments.config_files import read_yaml

_PIN = re.compile(r"([\w.-]+) *==? *([\w.+!]+)")
_TOOLS = ("mamba", "micromamba", "conda")


class Pin(NamedTuple):
    name: str
    version: str
    is_from_pip: bool

    def is_met_in(self, prefix: Path) -> bool:
        if self.is_from_pip:
            folders = list(map(str, prefix.glob("lib/python*/site-packages")))
            return any(found.version == self.version for found in metadata.distributions(name=self.name, path=folders))
        return any(prefix.glob(f"conda-meta/{self.name}-{self.version}[.-]*.json"))


def pins(file: str) -> list[Pin]:
    """The packages of one version that the file asks for, apart from Python itself."""
    listed = read_yaml(file).get("dependencies")
    if not isinstance(listed, list):
        raise file_error(file, None, "an environment file has a list of dependencies, as conda reads it")
    wanted = [(item, False) for item in listed]
    wanted += [(item, True) for group in listed if isinstance(group, dict) for item in group.get("pip") or ()]
    matches = ((_PIN.fullmatch(str(item)), is_from_pip) for item, is_from_pip in wanted)
    found = [Pin(match[1], match[2], is_from_pip) for match, is_from_pip in matches if match and match[1] != "python"]
    if not found:
        raise file_error(file, None, "it pins no package; give the solver's version, as in julia=1.12.5")
    return found


def _own_prefix(file: str) -> Path:
    return Path("envs", Path(file).stem).absolute()


def installed_at(file: str) -> Path | None:
    """Its own folder under envs/, or else the active environment, if that has every pinned package."""
    wanted = pins(file)
    prefixes = (_own_prefix(file), Path(sys.prefix))
    return next((prefix for prefix in prefixes if all(pin.is_met_in(prefix) for pin in wanted)), None)


def search_path(file: str | None) -> str:
    """PATH, for a variant with this environment."""
    prefix = installed_at(file) if file else None
    usual = os.environ.get("PATH", os.defpath)
    return f"{prefix / 'bin'}{os.pathsep}{usual}" if prefix else usual


def install_command(file: str) -> str:
    """micromamba's call of pip fails if the prefix is relative."""
    tool = next(filter(shutil.which, _TOOLS), _TOOLS[-1])
    return shlex.join([tool, "env", "create", "--yes", "--prefix", str(_own_prefix(file)), "--file", file])
