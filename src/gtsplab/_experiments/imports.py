"""Which code a user's solver is made of, found without running any of it.

This is a script, as only the solver's own interpreter knows what it would import: `python imports.py REQUEST`.
REQUEST is JSON, with the `modules` and the `files` to start from. The answer has the user's `files`, the versions of
the installed `packages` that they import, the `missing` ones of those modules, and whether it `uses_gtsplab`.
"""

import ast
import json
import os
import re
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

_SCRIPTS = (".sh", ".bash", ".jl", ".r", ".m", ".js", ".pl", ".rb")
_CODE = (".py", ".so", ".dylib", ".jar", ".class", *_SCRIPTS)
_WORD = re.compile(r"[\w./-]{1,250}")
_LIBRARIES = {"site-packages", "dist-packages"}


def is_installed(path: Path) -> bool:
    return bool(_LIBRARIES.intersection(path.parts)) or Path(sysconfig.get_path("stdlib")) in path.parents


def is_code(path: Path) -> bool:
    return path.suffix.lower() in _CODE or (not path.suffix and os.access(path, os.X_OK))


class Search:
    def __init__(self) -> None:
        self.files: set[Path] = set()
        self.packages: set[str] = set()  # By the names that they are imported with.
        self.folders = [Path.cwd()]  # Of the user's modules.

    def add_module(self, name: str) -> bool:
        """With the packages that it is in. Returns whether it exists."""
        top, *parts = name.split(".")
        if not top.isidentifier() or top in ("__main__", *sys.builtin_module_names):
            return False
        if top == "gtsplab":
            self.packages.add(top)
            return True
        own = PathFinder.find_spec(top, list(map(str, self.folders)))
        spec = own if own and own.origin else find_spec(top) or own
        if spec is None:
            return False
        if top in sys.stdlib_module_names and spec is not own:
            return True
        if any(is_installed(Path(place)) for place in spec.submodule_search_locations or [spec.origin or ""]):
            self.packages.add(top)
            if not _is_built_from_source(top):
                return True
        return self._add_spec(spec, parts)

    def _add_spec(self, spec: ModuleSpec, parts: list[str]) -> bool:
        if spec.origin:
            self.add_file(Path(spec.origin))
        if not parts:
            return True
        inner = PathFinder.find_spec(parts[0], list(spec.submodule_search_locations or ()))
        return inner is not None and self._add_spec(inner, parts[1:])

    def add_file(self, path: Path) -> None:
        path = path.resolve()
        if path in self.files or not path.is_file():
            return
        self.files.add(path)
        with open(path, "rb") as file:
            first_line = file.readline(200)
        has_interpreter = first_line.startswith(b"#!")
        if path.suffix == ".py" or (has_interpreter and b"python" in first_line):
            self._follow_python(path)
        elif path.suffix.lower() in _SCRIPTS or has_interpreter:
            self.add_named_code(path.read_text(errors="replace"), path)

    def add_script(self, path: Path) -> None:
        """A script imports from its own folder."""
        self.folders.insert(0, path.resolve().parent)
        self.add_file(path)

    def add_named_code(self, text: str, script: Path) -> None:
        """Other files that a script names may be the solver's own output, which would outdate every run."""
        for word in dict.fromkeys(_WORD.findall(text)):
            relative = word.lstrip("/")  # As in $FOLDER/part.sh. The system's own programs are left out.
            paths = [script.parent / relative, Path(relative)]
            if script.suffix.lower() in _SCRIPTS:  # As in Julia's `using Helper`, for Helper.jl.
                paths.append(script.parent / f"{relative}{script.suffix}")
            for path in paths:
                if os.path.isfile(path) and is_code(path):
                    self.add_script(path)

    def _follow_python(self, path: Path) -> None:
        try:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
        except (SyntaxError, ValueError, RecursionError):  # The run will say so.
            return
        for text in _texts_in_calls(nodes):
            self.folders += [place for place in (path.parent / text, Path(text)) if os.path.isdir(place)]
            self.add_named_code(text, path)
        for node in nodes:
            if isinstance(node, ast.Import):
                for alias in node.names:
                    self.add_module(alias.name)
            elif isinstance(node, ast.ImportFrom):
                self._follow_from(node, path)
            elif isinstance(node, ast.Call) and re.search(r"(import_module|__import__)$", ast.unparse(node.func)):
                for name in _texts_in_calls([node]):
                    self.add_module(name)

    def _follow_from(self, node: ast.ImportFrom, path: Path) -> None:
        """A name that is imported from a package may be a module too."""
        for alias in node.names:
            parts = [*(node.module.split(".") if node.module else ()), alias.name]
            if not node.level:
                self.add_module(".".join(parts))
            elif node.level <= len(path.parents):
                package = ModuleSpec("package", None, is_package=True)
                package.submodule_search_locations = [str(path.parents[node.level - 1])]
                self._add_spec(package, parts)


def _texts_in_calls(nodes: list[ast.AST]) -> Iterator[str]:
    """Such as the folder that is put on sys.path, or the library or the program that is opened."""
    values = (node for node in nodes if isinstance(node, (ast.Call, ast.Assign)))
    constants = (inner.value for node in values for inner in ast.walk(node) if isinstance(inner, ast.Constant))
    return iter(dict.fromkeys(text for text in constants if isinstance(text, str) and _WORD.fullmatch(text)))


@cache
def _distributions_by_package() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _distributions(package: str) -> list[metadata.Distribution]:
    return [metadata.distribution(name) for name in _distributions_by_package().get(package, ())]


def _is_built_from_source(package: str) -> bool:
    """From a folder or from git. Its version may then stay as it is when its code changes."""
    origins = (json.loads(each.read_text("direct_url.json") or "{}") for each in _distributions(package))
    return any("dir_info" in origin or "vcs_info" in origin for origin in origins)


def main() -> None:
    del sys.path[0]  # This script's folder.
    request = json.loads(sys.argv[1])
    search = Search()
    for file in request["files"]:
        search.add_script(Path(file))
    missing = [module for module in request["modules"] if not search.add_module(module)]
    versions = {
        each.metadata["Name"]: each.version
        for package in search.packages - {"gtsplab"}
        for each in _distributions(package)
    }
    answer = {"files": sorted(map(str, search.files)), "packages": versions, "missing": missing}
    print(json.dumps(answer | {"uses_gtsplab": "gtsplab" in search.packages}))


if __name__ == "__main__":
    main()
