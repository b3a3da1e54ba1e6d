"""The errors that gtsplab raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike
from typing import Any


class GtspError(Exception):
    """Base of every error that gtsplab raises on purpose. Its message is meant for the user."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Python would call the constructor with the message alone, which not every subclass takes.
        return _restored, (type(self), self.args), self.__dict__


def _restored(kind: type[GtspError], arguments: tuple[Any, ...]) -> GtspError:
    return kind.__new__(kind, *arguments)


class InputError(GtspError, ValueError):
    """A file, instance, tour or argument that cannot be used."""


class CertificateError(GtspError):
    """A certificate that is damaged, or does not prove its claim."""


class InfeasibleError(GtspError):
    """No tour was found that avoids every forbidden edge.

    `proved` is True if there is none, and False if the search only ended without one.
    """

    def __init__(self, *arguments: object, proved: bool = False) -> None:
        super().__init__(*arguments)
        self.proved = proved


def proved_infeasible() -> InfeasibleError:
    return InfeasibleError("no feasible tour exists: it is proved that every tour uses a forbidden edge", proved=True)


def file_error(path: str | PathLike[str], line: int | None, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: {cause}" if line else f"{path}: {cause}")


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`."""
    choices = list(known)
    close = get_close_matches(str(name), choices, n=1)
    if close:
        return f"unknown {what} {shorten(name)}; did you mean {close[0]!r}?"
    return f"unknown {what} {shorten(name)}" + (f"; choose from {', '.join(choices)}" if len(choices) <= 20 else "")


def shorten(value: object) -> str:
    """A quoted excerpt of user input that is safe to print on a terminal."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
