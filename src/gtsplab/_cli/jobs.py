"""The workflow's jobs. `python -m gtsplab._cli.jobs JOB SPEC OUTPUT [ATTEMPTS_LEFT]`, with SPEC in JSON."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gtsplab._core.errors import GtspError
from gtsplab._core.files import write_lines, write_text
from gtsplab._experiments.catalogue import best_known, catalogue
from gtsplab._experiments.certifying import make_certificate, verify_certificate
from gtsplab._experiments.config import Config
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.proved import proved
from gtsplab._experiments.records import UNFETCHED, Record, read_records, write_records
from gtsplab._experiments.running.runner import ran_out_of_memory, run_batch
from gtsplab._experiments.subjects import Loader, Storage, Subject, published_subject
from gtsplab._experiments.tasks import REDUCE, Batch
from gtsplab._precompile.samples import warm_up


def build_instances(
    storage: Storage, subjects: Sequence[Subject], data: Mapping[str, str], listing: str, goes_on: bool
) -> None:
    """Download, cluster and verify. One process does them all, so that it meets a dead source only once.

    `data` has the solvers' files, with their hashes. With `goes_on`, what no source has is listed, and is no error.
    """
    loader = Loader(storage)
    lines = ["instance,n,m,fingerprint,best_known,status"]
    missing = {}
    for subject in subjects:
        try:
            instance = loader.load(subject)
        except GtspError as error:
            missing[subject.name] = str(error)
        else:
            known = (
                f"{best_known(subject.name).cost},{proved(subject.name).status}" if subject.name in catalogue() else ","
            )
            lines.append(f"{subject.name},{instance.n},{instance.m},{instance.fingerprint},{known}")
    for file, sha256 in data.items():
        try:
            loader.fetch_data(file, sha256)
        except GtspError as error:
            missing[file] = str(error)
    if goes_on:
        write_text(storage.missing_list, json.dumps(missing, indent=0) + "\n")
    elif missing:
        raise GtspError("\n".join(f"{name}: {cause}" for name, cause in missing.items()))
    write_lines(listing, lines)


def _mark_if_unfetched(mark: Path, records: list[Record]) -> None:
    """The workflow tries a batch with this mark again."""
    if not records or any(record["status"] == UNFETCHED for record in records):
        write_text(mark, "")
    else:
        mark.unlink(missing_ok=True)


def _run(job: str, spec: Any, output: str, attempts_left: int) -> None:
    if job == "instances":
        subjects = [published_subject(name) for name in spec["names"]]
        build_instances(Storage(**spec["storage"]), subjects, spec.get("data", {}), output, spec.get("goes_on", False))
    elif job == "compile":
        warm_up(None if spec == REDUCE else spec, spec == REDUCE)
        write_text(output, spec)
    elif job == "solve":
        records = run_batch(Batch(**spec["batch"]), Storage(**spec["storage"]), spec["own_code"])
        # Only a failed job is tried again, with more memory. In the last attempt such runs become rows.
        if attempts_left and any(map(ran_out_of_memory, records)):
            raise GtspError("a run did not have enough memory")
        _mark_if_unfetched(Path(f"{output}.{UNFETCHED}"), records)
        write_records(output, records)
    elif job == "make_certificate":
        make_certificate(spec["name"], Storage(**spec["storage"]), Path(output))
    elif job == "verify_certificate":
        verify_certificate(spec["name"], Storage(**spec["storage"]), Path(spec["note"]), Path(output))
    else:
        # pandas and matplotlib are slow to import, and only this job needs them.
        from gtsplab._reporting.outputs import write_outputs

        plan = Plan(Config(**spec["config"]))
        codes = spec["codes"]  # As they were planned, for a file that a solver depends on may have changed since.
        names = [batch.name(codes[batch.method.variant]) for batch in plan.all_batches if batch.method.variant in codes]
        paths = [Path(output, "batches", f"{name}.jsonl") for name in names]
        write_outputs(plan, [record for path in paths for record in read_records(path)], Path(output))


if __name__ == "__main__":
    try:
        _run(sys.argv[1], json.loads(sys.argv[2]), sys.argv[3], int(sys.argv[4]) if sys.argv[4:] else 0)
    except GtspError as failure:
        sys.exit(f"error: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
