"""The workflow's certificates: one for each instance of GTSPLIB whose optimum we claim to have proved."""

import csv
import hashlib
import io
import json
import time
from collections.abc import Iterable
from pathlib import Path

from gtsplab._api.certificates import verified
from gtsplab._api.solving import solve
from gtsplab._core.errors import GtspError
from gtsplab._core.files import write_text
from gtsplab._experiments.proved import Certified, claimed_optima
from gtsplab._experiments.subjects import Loader, Storage, published_subject
from gtsplab.checker import read_instance


def certificate_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.jsonl.gz"


def make_certificate(name: str, storage: Storage, note: Path) -> None:
    """It is written beside the `note`, which gets the CPU seconds. A killed job goes on from its checkpoint."""
    instance = Loader(storage).load(published_subject(name))
    parameters = {"checkpoints": str(note.parent / "checkpoints")}
    result = solve(instance, "exact", parameters=parameters, certificate=certificate_path(note.parent, name))
    if not result.optimal:
        raise GtspError(f"the proof of {name} was not finished: {result.stop_reason}")
    write_text(note, json.dumps(result.cpu_seconds + result.statistics.get("earlier_seconds", 0)))


def verify_certificate(name: str, storage: Storage, note: Path, row: Path) -> None:
    """The checker reads the instance's file by itself."""
    loader = Loader(storage)
    loader.load(published_subject(name))  # This holds the file to the published fingerprint.
    certificate = certificate_path(note.parent, name)
    began = time.process_time()
    verdict = verified(read_instance(loader.gtsplib_path(name)), certificate)
    seconds = time.process_time() - began
    if not verdict.optimal or verdict.lower_bound != claimed_optima()[name]:
        raise GtspError(f"we claim the optimum {claimed_optima()[name]} for {name}, but its certificate is {verdict}")
    content = certificate.read_bytes()
    solving = json.loads(note.read_text())
    certified = Certified(
        instance=name,
        optimum=verdict.lower_bound,
        sha256=hashlib.sha256(content).hexdigest(),
        bytes=len(content),
        solve_seconds=round(solving, 1),
        verify_seconds=round(seconds, 1),
    )
    write_text(row, json.dumps(certified))


def write_table(rows: Iterable[str], path: str) -> None:
    """From the files of `verify_certificate`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [Certified._fields, *(json.loads(Path(row).read_text()) for row in rows)]
    )
    write_text(path, text.getvalue())
