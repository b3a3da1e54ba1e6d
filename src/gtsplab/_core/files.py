"""Atomic writes."""

import gzip
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gtsplab._core.errors import file_error

FilePath = str | os.PathLike[str]


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path that takes the place of `path` only if the block finishes."""
    target = Path(path)
    if target.exists() and not target.is_file() and not target.is_dir():
        yield target  # A device or pipe must be written to, not replaced.
        return
    target = target.resolve()
    temporary = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        os.replace(temporary, target)
    except OSError as error:
        raise file_error(path, None, f"cannot write: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_bytes(path: FilePath, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: FilePath, text: str) -> None:
    write_lines(path, [text.removesuffix("\n")])


def write_lines(path: FilePath, lines: Iterable[str]) -> None:
    """Write UTF-8 lines, gzipped if the name ends in .gz."""
    with replacing(path) as temporary, open(temporary, "wb") as raw:
        encoded = (f"{line}\n".encode(errors="backslashreplace") for line in lines)
        if str(path).endswith(".gz"):
            with gzip.GzipFile(filename="", fileobj=raw, mode="wb", mtime=0) as packed:
                packed.writelines(encoded)
        else:
            raw.writelines(encoded)


def require_writable(path: FilePath) -> None:
    """Fail before a long run, not after it."""
    target = Path(path).absolute()
    if target.is_dir():
        raise file_error(path, None, "cannot write: it is a folder")
    existing = next(place for place in (target, *target.parents) if place.exists())
    if not os.access(existing, os.W_OK) or (existing != target and not existing.is_dir()):
        raise file_error(path, None, f"cannot write to {existing}")
