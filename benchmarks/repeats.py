"""Do the committed records still describe this code? Make a sample of their runs again, and compare the outcomes.

Only a run without a time limit can repeat exactly. The exit code is 1 if any differs. Then measure its variant again,
unless the record's own source also gives the new outcome here: another kind of processor can break ties differently.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from common import REPORT_CONFIGS, REPORT_RECORDS, publish

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import Record, read_records
from gtsplab._experiments.running.runner import run_batch
from gtsplab._experiments.tasks import Batch, Method, Series, settings_key
from gtsplab._reporting.measurements import index_records

OUTCOME = ("status", "n", "m", "tour", "cost", "iterations", "vertices_removed", "edges_removed", "edges_considered")


class Run(NamedTuple):
    method: Method
    series: Series  # With the record's seed alone.
    record: Record


def repeatable_runs(plan, records, longest):
    """By variant, the recorded runs that no clock could have ended, and that took at most `longest` seconds."""
    index, runs = index_records(records), defaultdict(list)
    for batch in plan.batches.values():
        for method in batch.methods:
            for series in batch.series:
                if series.time_limit or method.parameters.get("run_time_limit"):
                    continue
                key = settings_key(method, series)
                for seed in series.seeds:
                    record = index.get((key, seed))
                    if record and record.get("cpu_seconds", 0) <= longest:
                        runs[method.variant].append(Run(method, series.model_copy(update={"seeds": (seed,)}), record))
    return runs


def evenly_spaced(runs, count):
    count = min(count, len(runs))
    return [runs[(2 * share + 1) * len(runs) // (2 * count)] for share in range(count)]


def differing(runs, storage):
    """Those of one variant's runs whose outcome is now another."""
    with tempfile.TemporaryDirectory() as folder:
        batch = Batch(method=runs[0].method, series=tuple(run.series for run in runs))
        repeated = run_batch(batch, storage.model_copy(update={"results": folder}))
    return [
        run
        for run, record in zip(runs, repeated, strict=True)
        if any(record.get(field) != run.record.get(field) for field in OUTCOME)
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--records", type=Path, default=REPORT_RECORDS)
    parser.add_argument("--runs", type=int, default=10, help="of each variant")
    parser.add_argument("--longest", type=float, default=2, help="pass over runs of more CPU seconds")
    arguments, plan = parser.parse_args(), Plan.from_files(REPORT_CONFIGS)
    rows, all_same = [], True
    for variant, runs in repeatable_runs(plan, read_records(arguments.records), arguments.longest).items():
        sample = evenly_spaced(runs, arguments.runs)
        changed = differing(sample, plan.config.storage)
        for run in changed:
            print(f"{variant} DIFFERS on {run.record['instance']}, seed {run.record['seed']}", file=sys.stderr)
        sources = ", ".join(sorted({run.record["software"]["source"] for run in sample}))
        largest = max(run.record["m"] for run in sample)
        rows.append([f"`{variant}`", sources, largest, f"{len(sample) - len(changed)} of {len(sample)}"])
        all_same = all_same and not changed
    method = (
        f"Up to {arguments.runs} recorded runs of each variant, made again. They are evenly spaced among those without "
        f"a time limit that took at most {arguments.longest:g} CPU s. The same outcome is the same tour and number of "
        "iterations; for a reduction or a count, the same counts."
    )
    publish("repeats", method, ["variant", "hash of the records' source", "most clusters", "same outcome"], rows)
    sys.exit(not all_same)


if __name__ == "__main__":
    main()
