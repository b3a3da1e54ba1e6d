"""Have the workflow make the committed report's missing runs of some variants, and add them to its records.

Run it from a frozen copy of the source, so that all of a variant's runs come from one version:

    mkdir ../frozen && git archive COMMIT | tar -x -C ../frozen && cd ../frozen
    PYTHONPATH=src python benchmarks/long_runs.py auto_long --cores 2 --records CHECKOUT/reports/records.jsonl.gz

It can be killed at any time, and resumes from the records. Those of another version are replaced run by run, and
until that is done the report warns that the column mixes versions.
"""

import argparse
import math
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from common import REPORT_CONFIGS, REPORT_RECORDS
from locks import lock_beside

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records, write_records
from gtsplab._experiments.tasks import settings_key

SECONDS_BETWEEN_SAVES = 120


def identity(record):
    return record["key"], record["seed"]


def kept_records(path):
    return read_records(path) if path.exists() else []


def add_records(path, new):
    with lock_beside(path):
        records = {identity(record): record for record in [*kept_records(path), *new]}
        write_records(path, records.values())


def unfinished_batches(plan, variants, records):
    done = {(*identity(record), record["software"]["source"]) for record in records if record["status"] == "ok"}
    for batch in plan.batches.values():
        runs = {
            (settings_key(method, series), seed, method.code)
            for method in batch.methods
            for series in batch.series
            for seed in series.seeds
        }
        if batch.method.variant in variants and not runs <= done:
            yield batch


def run_workflow(outputs, cores, records):
    """Each output is added to the records soon after it appears. Returns those that were not made."""
    command = [sys.executable, "-m", "snakemake", *outputs, "--cores", str(cores)]
    command += ["--configfile", *REPORT_CONFIGS[1:]]
    workflow, waiting = subprocess.Popen(command), set(outputs)
    while workflow.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            workflow.wait(SECONDS_BETWEEN_SAVES)
        if made := sorted(path for path in waiting if path.exists()):
            add_records(records, [record for path in made for record in read_records(path)])
            waiting -= set(made)
    return waiting


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("variants", nargs="+")
    parser.add_argument("--records", type=Path, default=REPORT_RECORDS)
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--longest", type=float, default=math.inf, help="for now, pass over jobs of more seconds")
    arguments, plan = parser.parse_args(), Plan.from_files(REPORT_CONFIGS)
    if unknown := set(arguments.variants) - {batch.method.variant for batch in plan.batches.values()}:
        parser.error(f"the report has no runs of {', '.join(sorted(unknown))}")
    batches = list(unfinished_batches(plan, arguments.variants, kept_records(arguments.records)))
    chosen = [batch for batch in batches if batch.seconds <= arguments.longest]
    hours = sum(batch.seconds for batch in chosen) / 3600
    print(f"{len(chosen)} of the {len(batches)} missing jobs, for about {hours:.1f} CPU hours", flush=True)
    outputs = [Path(plan.config.results, "batches", f"{batch.name(batch.method.code)}.jsonl") for batch in chosen]
    # Not Snakemake's exit code, which is 0 even if it has only built the instances of a new config.
    if outputs and (left := run_workflow(outputs, arguments.cores, arguments.records)):
        sys.exit(f"{len(left)} jobs are left; run this again")


if __name__ == "__main__":
    main()
