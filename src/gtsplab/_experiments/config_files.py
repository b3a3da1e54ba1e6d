"""Read and merge YAML configs, and trace an error back to its file and line."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from gtsplab._core.errors import file_error, shorten
from gtsplab._core.files import FilePath
from gtsplab._core.settings import SettingError
from gtsplab._tables.text import read_text

_MAX_KEYS = 100_000  # YAML's aliases let a short file stand for a huge one.
_MAX_FILES = 100
_TAG = "tag:yaml.org,2002:"
_DECIMAL = re.compile(r"[-+]?[0-9]+")
_SCIENTIFIC = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = ("command", "label")  # A variant's keys that hold text, even where that looks like a number.

Origins = dict[tuple[str, ...], tuple[FilePath, int]]  # The file and line of each key.


class _Loader(yaml.SafeLoader):
    """Numbers are read as people mean them. To PyYAML, 1e-3 is text, 010 is 8, and 1:10 is 70."""

    def resolve(self, kind: type[yaml.Node], value: str, implicit: tuple[bool, bool]) -> str:
        if kind is yaml.ScalarNode and implicit[0]:  # Without quotes.
            if _DECIMAL.fullmatch(value):
                return f"{_TAG}int"
            if _SCIENTIFIC.fullmatch(value):
                return f"{_TAG}float"
            if ":" in value:
                return f"{_TAG}str"
        return super().resolve(kind, value, implicit)

    def construct_decimal(self, node: yaml.ScalarNode) -> int:
        return int(node.value) if _DECIMAL.fullmatch(node.value) else self.construct_yaml_int(node)


_Loader.add_constructor(f"{_TAG}int", _Loader.construct_decimal)


def read_yaml(path: FilePath) -> dict[str, Any]:
    return ConfigFiles([]).read(path)[0]


def typed(value: Any) -> Any:
    """Within a list or a mapping, Snakemake's --config leaves every value as text."""
    if isinstance(value, Mapping):
        return {key: item if key in _WORDS else typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(typed, value))
    is_plain = isinstance(value, str) and re.fullmatch(r"[-+.]*\d[\d.]*([eE][-+]?\d+)?|true|false|null", value)
    return yaml.load(value, _Loader) if is_plain else value


class ConfigFiles:
    """Later files override earlier ones: mappings are merged key by key, and anything else is replaced."""

    def __init__(self, paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> None:
        self._origins = Origins()
        self._keys_seen = 0
        self._files_seen: set[Path] = set()
        layers = [self._with_included(path) for path in paths]
        changes = [*chain.from_iterable(layers[1:]), overrides or {}]
        self.later = reduce(_merged, changes, dict[str, Any]())  # Without the first file, which is the default.
        self.values = reduce(_merged, [*chain.from_iterable(layers[:1]), *changes], dict[str, Any]())

    def _with_included(self, path: FilePath) -> list[Mapping[str, Any]]:
        """The keys of each file that it includes, and then its own. A file that was read before is not included."""
        self._files_seen.add(Path(path).resolve())
        values, origins = self.read(path)
        names = values.pop("include", None) or []
        found = []
        _, line = origins.get(("include",), (path, None))
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise file_error(path, line, "include is a list of files, such as [night.yaml]")
        for included in (Path(path).parent / name for name in names):
            if not os.path.isfile(included):
                raise file_error(path, line, f"the included file {shorten(str(included))} does not exist")
            if len(self._files_seen) > _MAX_FILES:
                raise file_error(path, line, f"a config has at most {_MAX_FILES} files")
            if included.resolve() not in self._files_seen:
                found += self._with_included(included)
        self._origins |= origins
        return [*found, values]

    def read(self, path: FilePath) -> tuple[dict[str, Any], Origins]:
        text = read_text(path)
        origins = Origins()
        try:
            root = yaml.compose(text, _Loader)
            self._note_keys(path, root, (), origins)
            values = root and _Loader("").construct_document(root)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            hint = "; YAML is indented with spaces, not tabs" if "\\t" in str(error.problem) else ""
            raise file_error(path, line, f"not valid YAML: {error.problem}{hint}") from None
        except yaml.reader.ReaderError as error:
            cause = "a character that YAML does not allow; save the file as UTF-8"
            raise file_error(path, text.count("\n", 0, error.position) + 1, cause) from None
        except (yaml.YAMLError, RecursionError, ValueError) as error:
            raise file_error(path, None, f"not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(values, Mapping | None):
            raise file_error(path, 1, "a config holds keys and their values, such as 'seeds: 10'")
        return dict(values or {}), origins

    def _note_keys(self, path: FilePath, node: yaml.Node | None, where: tuple[str, ...], origins: Origins) -> None:
        self._keys_seen += 1
        if self._keys_seen > _MAX_KEYS:
            raise file_error(path, None, "the config is too large, with its aliases written out")
        is_word = where[:1] == ("variants",) and len(where) > 2 and where[2] in _WORDS
        if is_word and isinstance(node, yaml.ScalarNode) and node.tag in (f"{_TAG}int", f"{_TAG}float"):
            node.tag = f"{_TAG}str"
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self._note_keys(path, item, (*where, str(index)), origins)
        seen = set()
        for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
            name = str(key.value)
            line = key.start_mark.line + 1
            if name in seen:
                raise file_error(path, line, f"the key {shorten(name)} is given twice")
            seen.add(name)
            origins[(*where, name)] = path, line
            self._note_keys(path, value, (*where, name), origins)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        try:
            yield
        except SettingError as error:
            where = (*error.where, error.key) if error.key else error.where
            while where and where not in self._origins:
                where = where[:-1]
            path, line = self._origins.get(where, ("the config", None))
            raise file_error(path, line, str(error)) from None


def _merged(base: Mapping[str, Any], extra: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in extra.items():
        both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = _merged(result[key], value) if both else value
    return result
