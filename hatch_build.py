"""Put the default solver's compiled kernels into the wheel. An editable install compiles on use."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Not by PYTHONPATH: pip's isolation takes the folder out of that again if it is also an editable install.
_LIST_KERNELS = """
import sys
sys.path.insert(0, sys.argv[1])
from gtsplab._precompile.compiling import compile_default_solver
print(*compile_default_solver(), sep="\\n")
"""


class KernelsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        listed = subprocess.check_output([sys.executable, "-c", _LIST_KERNELS, Path(self.root, "src")], text=True)
        for path in map(Path, filter(None, listed.splitlines())):
            build_data["force_include"][str(path)] = f"gtsplab/_kernels/{path.parent.name}/{path.name}"
        build_data.update(pure_python=False, infer_tag=True)  # Machine code is for one Python and one system.
