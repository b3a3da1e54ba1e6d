"""Run records: one JSON object a run. docs/formats.md lists the fields."""

import gzip
import json
import platform
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from itertools import groupby
from numbers import Real
from pathlib import Path
from typing import Any

from gtsplab._core.errors import file_error
from gtsplab._core.files import FilePath, ending_of, write_bytes
from gtsplab._experiments.tasks import COUNT, REDUCE, Method, Series, settings_key
from gtsplab._tables.text import read_text

FORMAT_VERSION = 1  # See docs/formats.md.
UNFETCHED = "unfetched"  # The status of a run whose instance no source had.
Record = dict[str, Any]
_REQUIRED = {
    "key": str,
    "variant": str,
    "seed": int,
    "status": str,
    "software": dict,
    "cpu_model": str,
    "finished": str,
}


@cache
def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def _software() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: version(name) for name in ("gtsplab", "numpy", "numba", "scipy", "highspy")
    }


def new_record(method: Method, series: Series, seed: int, **outcome: Any) -> Record:
    return {
        "format": "gtsplab-run",
        "version": FORMAT_VERSION,
        "key": settings_key(method, series),
        "instance": series.subject.name,
        "n": series.subject.n,
        "m": series.subject.m,
        **method.request,
        "stop": series.stop,
        "seed": seed,
        **outcome,
        "software": _software() | method.pinned | {"source": method.code},
        "cpu_model": _cpu_model(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def write_records(path: FilePath, records: Iterable[Record]) -> None:
    """In a .gz file each variant is packed on its own. The others then keep their bytes when one is measured again,
    and git stores only the difference.
    """
    parts = ["".join(map(_line, group)).encode() for _, group in groupby(records, key=lambda record: record["variant"])]
    if str(path).endswith(".gz"):
        parts = [gzip.compress(part, mtime=0) for part in parts or [b""]]
    write_bytes(path, b"".join(parts))


def _line(record: Record) -> str:
    return json.dumps(record, separators=(",", ":"), allow_nan=False, default=str) + "\n"


def read_records(path: FilePath) -> list[Record]:
    records = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise file_error(path, number, f"not a JSON record: {error}") from None
        if not isinstance(record, dict) or record.get("format") != "gtsplab-run":
            raise file_error(path, number, "not a gtsplab run record")
        if record.get("version") != FORMAT_VERSION:
            raise file_error(path, number, f"record version {record.get('version')!r} needs a newer gtsplab")
        for field, kind in (_REQUIRED | _required_outcome(record)).items():
            if not isinstance(record.get(field), kind):
                raise file_error(path, number, f"the record's field {field!r} is missing or of the wrong type")
        records.append(record)
    return records


def _required_outcome(record: Record) -> dict[str, Any]:
    if record.get("status") != "ok":
        return {"error": str}
    if record.get("solver") == COUNT:
        return {"n": int, "m": int}
    if record.get("solver") == REDUCE:
        return dict.fromkeys(("cpu_seconds", "vertices_removed", "edges_removed", "edges_considered"), Real)
    return {"cpu_seconds": Real, "cost": Real, "tour": list}


def gather_records(paths: Iterable[Path]) -> list[Record]:
    """The records in files and folders, oldest first. Those of runs that lacked their instance come before all."""
    records = [record for path in paths for file in _record_files(path) for record in read_records(file)]
    return sorted(records, key=lambda record: (record["status"] != UNFETCHED, record["finished"]))


def _record_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.rglob("*") if ending_of(file) in (".json", ".jsonl") and file.is_file())
    if not files:
        raise file_error(path, None, "the folder has no file of records, whose name ends in .json, .jsonl or .jsonl.gz")
    return files
