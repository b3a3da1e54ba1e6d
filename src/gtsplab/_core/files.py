"""Atomic writes, and what must hold of a file before it is written."""

import gzip
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gtsplab._core.errors import file_error

FilePath = str | os.PathLike[str]

# A file with one of these endings is expected to hold that format, and not TSPLIB's text.
_OTHER_FORMATS = {
    *(".csv", ".tsv", ".gpx", ".geojson", ".json", ".jsonl", ".geojsonl", ".topojson"),
    *(".yaml", ".yml", ".toml", ".xml"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather", ".npy", ".npz", ".pkl", ".mat", ".sqlite", ".db"),
    *(".kml", ".kmz", ".shp", ".gpkg", ".gml", ".graphml", ".osm", ".wkt", ".tcx", ".fit", ".dxf", ".gcode", ".nc"),
    *(".png", ".svg", ".pdf", ".jpg", ".jpeg", ".gif", ".eps", ".html", ".htm", ".docx", ".tex"),
    *(".zip", ".tar", ".bz2", ".xz", ".zst", ".7z"),
}


def ending_of(path: FilePath) -> str:
    """In lower case, and without .gz."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary path that takes the place of `path`, and its permissions, only if the block finishes."""
    try:
        target = Path(path)
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # A device or pipe must be written to, not replaced.
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.parent / f".{uuid.uuid4().hex}.tmp"
        try:
            if target.is_file():
                temporary.touch(0o600)
                shutil.copymode(target, temporary)
            yield temporary
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()
    except OSError as error:
        raise file_error(path, None, f"cannot write: {error.strerror or error}") from error


def write_bytes(path: FilePath, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: FilePath, text: str) -> None:
    write_lines(path, [text.removesuffix("\n")])


def write_lines(path: FilePath, lines: Iterable[str]) -> None:
    """Write UTF-8 lines, gzipped if the name ends in .gz."""
    with replacing(path) as temporary, open(temporary, "wb") as raw:
        encoded = (f"{line}\n".encode(errors="backslashreplace") for line in lines)
        if str(path).lower().endswith(".gz"):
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


def is_same_file(first: FilePath, second: FilePath) -> bool:
    """Under any name, and through links."""
    try:
        return os.path.isfile(first) and os.path.samefile(first, second)
    except (OSError, ValueError):
        return False


def require_no_input(path: FilePath, *inputs: FilePath | None) -> None:
    if any(given is not None and is_same_file(path, given) for given in inputs):
        raise file_error(path, None, "this file is an input, and would be lost; give the output another name")


def require_text_ending(path: FilePath, formats: str, fitting: Iterable[str] = ()) -> None:
    """Refuse the ending of any well-known format but the `fitting` ones. `formats` says what can be written."""
    if ending_of(path) in _OTHER_FORMATS.difference(fitting):
        raise file_error(path, None, f"cannot write {ending_of(path)}: {formats}")
