"""Make the committed report's missing runs of some variants, on one core, and add them to its records.

Run it from a frozen copy of the source, so that all of a variant's runs come from one version:

    mkdir ../frozen && git archive COMMIT | tar -x -C ../frozen && cd ../frozen
    PYTHONPATH=src python benchmarks/long_runs.py real_glkh real_glkh_1s --records CHECKOUT/reports/records.jsonl.gz

It can be killed at any time, and resumes from the records. A variant's records of any other version are replaced.
"""

import argparse
import math
from pathlib import Path

from common import lock_beside

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records, write_records
from gtsplab._experiments.runner import run_batch
from gtsplab._experiments.tasks import settings_key

CONFIGS = ["config/config.yaml", "config/papers.yaml", "reports/config.yaml"]


def identity(record):
    return record["key"], record["seed"]


def kept_records(path):
    return read_records(path) if path.exists() else []


def add_records(path, new):
    with lock_beside(path):
        records = {identity(record): record for record in [*kept_records(path), *new]}
        write_records(path, records.values())


def published_times(plan):
    return {
        (column.method.variant, row.subject.name): row.published_time
        for table in plan.tables
        for column in table.columns
        for row in table.rows
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("variants", nargs="+")
    parser.add_argument("--records", type=Path, default=Path("reports/records.jsonl.gz"))
    parser.add_argument(
        "--longest", type=float, default=math.inf, help="for now, pass over rows on which the paper took longer"
    )
    arguments, plan = parser.parse_args(), Plan.from_files(CONFIGS)
    done = {
        (*identity(old), old["software"]["source"]) for old in kept_records(arguments.records) if old["status"] == "ok"
    }
    paper_times = published_times(plan)
    for variant in arguments.variants:
        batches = [batch for batch in plan.batches.values() if batch.method.variant == variant]
        runs = [
            (paper_times[variant, series.subject.name], batch, series) for batch in batches for series in batch.series
        ]
        for seconds, batch, series in sorted(runs, key=lambda run: run[0]):
            keys = [(settings_key(method, series), method.code) for method in batch.methods]
            seeds = tuple(seed for seed in series.seeds if any((key, seed, code) not in done for key, code in keys))
            if seeds and seconds <= arguments.longest:
                missing = series.model_copy(update={"seeds": seeds})
                records = run_batch(batch.model_copy(update={"series": (missing,)}), plan.config.storage)
                add_records(arguments.records, records)
                print(variant, series.subject.name, [record.get("error") or record.get("cost") for record in records])


if __name__ == "__main__":
    main()
