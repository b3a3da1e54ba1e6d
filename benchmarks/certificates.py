"""What certificates cost: the time of recording one, and the sizes and times of those that we have verified.

The sizes and times come from the catalogue, so run `snakemake certificates` and benchmarks/proved.py before.
"""

import tempfile
import time
from pathlib import Path

from common import Journal, loader, publish, table_entries, verdict

import gtsplab
from gtsplab._experiments.proved import certificates

TABLES = {"Table 1": "helsgaun2015_table1", "Table 2": "helsgaun2015_table2", "Table 5": "helsgaun2015_table5"}
MOST_RECORDING = 1.2
MOST_VERIFYING_MINUTES = 20  # For Table 2.


def timed_solve(instance, certificate):
    began = time.process_time()
    result = gtsplab.solve(instance, "exact", certificate=certificate)
    return time.process_time() - began, [result.tour, result.lower_bound, result.iterations]


def in_turns(instance):
    """The seconds without and with a certificate, and whether all results are the same."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.jsonl.gz")
        gtsplab.solve(instance, "exact", time_limit=1, certificate=path)  # Loads the kernels.
        seconds, results = zip(*(timed_solve(instance, out) for out in (None, path, path, None)), strict=True)
    return (seconds[0] + seconds[3]) / 2, (seconds[1] + seconds[2]) / 2, all(one == results[0] for one in results)


def publish_recording():
    journal = Journal("certificates")
    load = loader()
    names = [entry.name for entry in table_entries("helsgaun2015_table2")[::3]]
    measured = {name: journal.measure([name], in_turns, load(name)) for name in names}
    without, recorded, same = zip(*measured.values(), strict=True)
    measured["all"] = sum(without), sum(recorded), all(same)
    rows = [
        [name, f"{plain:.2f}", f"{kept:.2f}", f"{kept / plain:.2f}", "yes" if is_same else "no"]
        for name, (plain, kept, is_same) in measured.items()
    ]
    method = (
        "CPU seconds of `exact` on every third instance of Table 2, with the writing of the gzipped certificate. "
        "Each is the mean of two runs, made in the order without, with, with, without. "
        f"The target for all is {MOST_RECORDING}: {verdict(sum(recorded) <= MOST_RECORDING * sum(without))}."
    )
    header = ["instance", "without", "with", "ratio", "same tour, bound and iterations"]
    publish("certificates", method, header, rows, part="recording")


def publish_verified():
    certified = certificates()
    rows = []
    for title, table in TABLES.items():
        own = [certified[entry.name] for entry in table_entries(table) if entry.name in certified]
        size, solving, verifying = (
            sum(float(row[field]) for row in own) for field in ("bytes", "solve_seconds", "verify_seconds")
        )
        is_met = verifying <= 60 * MOST_VERIFYING_MINUTES
        target = f"{MOST_VERIFYING_MINUTES}, {verdict(is_met)}" if title == "Table 2" else ""
        rows.append([title, len(own), f"{size / 1e6:.1f}", f"{solving / 60:.1f}", f"{verifying / 60:.1f}", target])
    method = (
        "The certificates that the checker has passed, summed by Helsgaun's tables. "
        "Times are CPU minutes, with one other job on the machine."
    )
    publish("certificates", method, ["table", "certified", "MB", "to solve", "to verify", "target"], rows)


if __name__ == "__main__":
    publish_verified()
    publish_recording()
