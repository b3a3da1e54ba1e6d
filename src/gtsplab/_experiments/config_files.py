"""Read and merge YAML configs, and trace an error back to its file and line."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import yaml

from gtsplab._core.errors import file_error, shorten
from gtsplab._core.files import FilePath
from gtsplab._core.settings import SettingError
from gtsplab._formats.text import read_text

_MAX_KEYS = 100_000  # YAML's aliases let a short file stand for a huge one.


class ConfigFiles:
    """Later files override earlier ones: mappings are merged key by key, and anything else is replaced."""

    def __init__(self, paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> None:
        self.values: dict[str, Any] = {}
        self._origins: dict[tuple[str, ...], tuple[FilePath, int]] = {}
        self._keys_seen = 0
        for path in paths:
            self.values = _merged(self.values, self._read(path))
        self.values = _merged(self.values, overrides or {})

    def _read(self, path: FilePath) -> Mapping[str, Any]:
        text = read_text(path)
        try:
            self._note_keys(path, yaml.compose(text, yaml.SafeLoader), ())
            values = yaml.safe_load(text)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            hint = "; YAML is indented with spaces, not tabs" * ("\\t" in str(error.problem))
            raise file_error(path, line, f"not valid YAML: {error.problem}{hint}") from None
        except yaml.reader.ReaderError as error:
            cause = "a character that YAML does not allow; save the file as UTF-8"
            raise file_error(path, text.count("\n", 0, error.position) + 1, cause) from None
        except (yaml.YAMLError, RecursionError, ValueError) as error:
            raise file_error(path, None, f"not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(values, Mapping | None):
            raise file_error(path, 1, "a config holds keys and their values, such as 'seeds: 10'")
        return values or {}

    def _note_keys(self, path: FilePath, node: yaml.Node | None, where: tuple[str, ...]) -> None:
        self._keys_seen += 1
        if self._keys_seen > _MAX_KEYS:
            raise file_error(path, None, "the config is too large, with its aliases written out")
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self._note_keys(path, item, (*where, str(index)))
        seen = set()
        for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
            name, line = str(key.value), key.start_mark.line + 1
            if name in seen:
                raise file_error(path, line, f"the key {shorten(name)} is given twice")
            seen.add(name)
            self._origins[(*where, name)] = path, line
            self._note_keys(path, value, (*where, name))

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
