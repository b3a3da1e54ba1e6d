"""Add to reports/tours each record's tour that is below the published value, and below any tour that is kept there."""

import csv
import io
from pathlib import Path

from common import REPORT_RECORDS, loader

from gtsplab._core.files import write_lines, write_text
from gtsplab._experiments.catalogue import best_known, catalogue, find_entry_or_network, networks
from gtsplab._experiments.records import read_records
from gtsplab._solving.kind import kind_of
from gtsplab._solving.tour_files import files_of

TOURS = Path("reports/tours")
INTRODUCTION = """# Tours below a published value

Later work may have gone lower, so we do not claim that these are the best ever found.
One command fetches the instances and checks every tour:

```sh
snakemake --cores 1 check_tours
```

[The checker](../../benchmarks/check_tours.py) uses only Python's standard library, and shares no code with gtsplab. It
also works out each instance's fingerprint, and compares it with the one in [index.csv](index.csv). A test
holds that file to the catalogue, whose fingerprints are those of the published files. PCGTSP's costs are rounded, half
to even, as they were for its published values; unrounded, a tour need not be below them.
`benchmarks/export_tours.py` adds the run records' tours to this folder. A tour stays until a cheaper one is found.

| instance | published | source | measured | version | variant | seed | found after (CPU s) |
| --- | ---: | --- | ---: | --- | --- | ---: | ---: |"""


def best_new_records(records, kept):
    """Of equal tours, the one that was found soonest."""
    best = {}
    for record in sorted((record for record in records if "tour" in record), key=cost_and_time):
        name = record["instance"]
        to_beat = int(kept[name]["measured"]) if name in kept else find_entry_or_network(name).best_known
        if record["cost"] < to_beat:
            best.setdefault(name, record)
    return best


def cost_and_time(record):
    return record["cost"], record["trace"][-1][0]


def instance_file(name):
    """The checker is given a GTSPLIB instance with its clusters, and any other as it was published."""
    return f"gtsplib/{name}.gtsp" if name in catalogue() else find_entry_or_network(name).file


def source_of(name):
    if name in networks():
        return "Corberán, Plana and Sanchis, or Helsgaun (2015) if lower"
    latest = best_known(name)
    is_superseded = latest.cost < find_entry_or_network(name).best_known
    return f"Helsgaun (2015); {latest.source} have {latest.cost}" if is_superseded else latest.source


def exported(record, instance):
    """Write the record's tour, and return its row of the index."""
    name = record["instance"]
    answer = kind_of(instance).checked_answer(record["tour"])
    file = f"{name}.csv.gz" if name in networks() else f"{name}.tour.gz"
    files_of(instance).write(TOURS / file, answer, in_own_numbers=False)
    return {
        "instance": name,
        "fingerprint": instance.fingerprint,
        "published": find_entry_or_network(name).best_known,
        "measured": answer.cost,
        "instance_file": instance_file(name),
        "tour_file": file,
        "version": record["software"]["gtsplab"],
        "variant": record["variant"],
        "seed": record["seed"],
        "seconds": f"{record['trace'][-1][0]:.1f}",
    }


def library_and_size(row):
    return row["instance_file"].split("/")[0], find_entry_or_network(row["instance"]).m, row["instance"]


def main():
    load = loader()
    with open(TOURS / "index.csv", encoding="utf-8") as file:
        kept = {row["instance"]: row for row in csv.DictReader(file)}
    for name, record in best_new_records(read_records(REPORT_RECORDS), kept).items():
        kept[name] = exported(record, load(name))
    rows = sorted(kept.values(), key=library_and_size)
    index = io.StringIO()
    csv.writer(index, lineterminator="\n").writerows([rows[0], *(row.values() for row in rows)])
    write_text(TOURS / "index.csv", index.getvalue())
    lines = [
        f"| [{row['instance']}]({row['tour_file']}) | {row['published']} | {source_of(row['instance'])} "
        f"| {row['measured']} | {row['version']} | {row['variant']} | {row['seed']} | {row['seconds']} |"
        for row in rows
    ]
    write_lines(TOURS / "README.md", [INTRODUCTION, *lines])


if __name__ == "__main__":
    main()
