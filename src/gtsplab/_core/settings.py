"""Typed settings that refuse a misspelt key or a bad value by its name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from gtsplab._core.errors import InputError, shorten, unknown_name
from gtsplab._core.forking import late_import

_ADDED_LATER: dict[str, Any] = {"added_later": True}


class _KeyFault(ValueError):
    def __init__(self, key: object, cause: str) -> None:
        super().__init__(cause)
        self.key = str(key)


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        """pydantic calls this at a class's first use. It holds a lock that the child of a fork must not inherit."""
        with late_import():
            return super().model_rebuild(**options)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            for key, value in values.items():
                if key not in cls.model_fields:
                    raise _KeyFault(key, unknown_name("key", key, cls.model_fields))
                # YAML reads yes and no as booleans, which would pass for 1 and 0.
                if isinstance(value, bool) and "bool" not in str(cls.model_fields[key].annotation):
                    raise _KeyFault(key, f"{key} cannot be {value}")
        return values

    def recorded(self) -> dict[str, Any]:
        """The values as a run record holds them."""
        values = self.model_dump(mode="json")
        for name, field in type(self).model_fields.items():
            if field.json_schema_extra == _ADDED_LATER and getattr(self, name) == field.default:
                del values[name]
        return values


def added_later(default: Any, description: str) -> Any:
    """A field that release 0.1.0 lacked. Records omit it at its default, so that older ones still match a config."""
    return Field(default, description=description, json_schema_extra=_ADDED_LATER)


Kind = TypeVar("Kind", bound=Settings)


class SettingError(InputError):
    def __init__(self, where: tuple[str, ...], cause: str, key: str = "") -> None:
        super().__init__(f"{'.'.join(where)}: {cause}" if where else cause)
        self.where = where
        self.key = key


def parse_settings(kind: type[Kind], values: Any, *where: str) -> Kind:
    """`where` is the path of keys that leads to `values`, for the message."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        # Of a union's branches, the deepest failure is the one that the user meant.
        fault = max(error.errors(), key=lambda fault: (fault["type"] == "value_error", len(fault["loc"])))
        keys = list(where)
        level = values
        for key in fault["loc"]:
            if isinstance(level, Mapping) and (key in level or fault["type"] == "missing"):
                keys.append(str(key))
                level = level.get(key, {})
            elif isinstance(level, list | tuple) and isinstance(key, int):
                keys.append(str(key))
                level = level[key]
        cause = fault["msg"].removeprefix("Value error, ")
        if fault["type"] not in ("value_error", "missing"):
            cause = f"{cause[0].lower()}{cause[1:]}, not {shorten(fault['input'])}"
        raise SettingError(tuple(keys), cause, getattr(fault.get("ctx", {}).get("error"), "key", "")) from None


@contextmanager
def at_key(*where: str) -> Iterator[None]:
    """Give an error the path of the key that caused it."""
    try:
        yield
    except SettingError:
        raise
    except InputError as error:
        raise SettingError(where, str(error)) from None
