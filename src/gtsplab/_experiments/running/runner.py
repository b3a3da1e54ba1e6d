"""Make those of a batch's runs that are not saved yet. Each is saved as it ends."""

from pathlib import Path

from gtsplab._core.errors import GtspError, InputError
from gtsplab._experiments.external import PYTHON
from gtsplab._experiments.own_code import is_outdated
from gtsplab._experiments.records import UNFETCHED, Record, new_record, read_records, write_records
from gtsplab._experiments.running.watching import watched
from gtsplab._experiments.running.worker import Task, fingerprints
from gtsplab._experiments.subjects import Loader, Storage
from gtsplab._experiments.tasks import Batch, Method, Series, record_path

# In a failed run's cause: our own refusal, a failed allocation, and the kernel's or Slurm's kill.
_SIGNS_OF_TOO_LITTLE_MEMORY = ("GB of memory", "fit in memory", "MemoryError", "code -9", "signal 9")

Saved = dict[int, list[Record]]  # By seed.


def run_batch(batch: Batch, storage: Storage, planned_code: str | None = None) -> list[Record]:
    """Every run's record, saved earlier or made now. Failures are not saved, so another call tries them again.

    There are none if no source had the solver's own data. `planned_code` is what `Method.own_code` was in the plan.
    """
    methods = batch.methods
    missing = storage.missing()
    if missing.keys() & batch.method.data.keys():
        return []
    planned_code = planned_code or batch.method.own_code()
    _require_unedited(batch.method, planned_code)
    loader = Loader(storage)
    records: list[Record] = []
    waiting: list[Task] = []
    for series in batch.series:
        is_missing = series.subject.published and series.subject.name in missing
        saved = {seed: _saved(storage, methods, series, seed) for seed in series.seeds}
        if series.subject.built_by and not is_missing and any(saved.values()):
            saved = _still_true(saved, batch.method, series, loader)
        for seed in series.seeds:
            if saved.get(seed):
                records += saved[seed]
            elif is_missing:
                cause = "no source has the instance"
                records += [new_record(method, series, seed, status=UNFETCHED, error=cause) for method in methods]
            else:
                first = seed % len(methods)  # Each goes first in turn.
                waiting += [Task(method, series, seed) for method in methods[first:] + methods[:first]]
    turns = {"interleaved": True} if len(methods) > 1 else {}
    while waiting:
        for fields in watched(list(waiting), storage):
            method, series, seed = waiting.pop(0)
            _require_unedited(method, planned_code)
            records.append(new_record(method, series, seed, **fields, **turns))
            if fields["status"] == "ok":
                write_records(record_path(storage.results, method, series, seed), records[-1:])
    return records


def has_outdated_runs(batch: Batch, output: Path) -> bool:
    return batch.method.solver == PYTHON and output.exists() and any(map(is_outdated, read_records(output)))


def ran_out_of_memory(record: Record) -> bool:
    return record["status"] != "ok" and any(sign in record["error"] for sign in _SIGNS_OF_TOO_LITTLE_MEMORY)


def _require_unedited(method: Method, planned_code: str) -> None:
    if method.own_code() != planned_code:
        raise GtspError(f"the code of {method.variant} was edited while the workflow ran; run the workflow again")


def _saved(storage: Storage, methods: list[Method], series: Series, seed: int) -> list[Record]:
    """A record for each method, or none: runs that take turns are only ever made together."""
    paths = [record_path(storage.results, method, series, seed) for method in methods]
    try:
        records = [record for path in paths for record in read_records(path)]
    except InputError:
        return []
    if any(map(is_outdated, records)):
        return []
    took_turns = all(record.get("interleaved") for record in records)
    return records if took_turns or len(methods) == 1 else []


def _still_true(saved: Saved, method: Method, series: Series, loader: Loader) -> Saved:
    """The runs that were made on the instance as it is built now."""
    try:
        now = fingerprints(method, loader.load(series.subject))
    except GtspError:  # The runs will fail in the same way, and record it.
        return {}
    return {seed: records for seed, records in saved.items() if all(now.items() <= each.items() for each in records)}
