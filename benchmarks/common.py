"""What the benchmark scripts share. Run them from the top of the checkout, on a machine with nothing else to do."""

import json
from pathlib import Path

from locks import lock_beside

from gtsplab._api.solving import carry_out
from gtsplab._core.clock import Clock
from gtsplab._core.files import write_lines, write_text
from gtsplab._experiments.catalogue import find_entry, published_rows
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.subjects import Loader, published_subject
from gtsplab._solving.kind import kind_of
from gtsplab._solving.request import Limits, checked_call, checked_request
from gtsplab._solving.route import ANY_CYCLE

CONFIGS = ["config/config.yaml", "config/papers.yaml"]
REPORT_CONFIGS = ["config/config.yaml", "config/night.yaml"]
REPORT_RECORDS = Path("reports/records.jsonl.gz")
OUTPUT = Path("reports/benchmarks")


def table_entries(name):
    return [find_entry(row["instance"]) for row in published_rows(name)]


def loader():
    instances = Loader(Plan.from_files(CONFIGS[:1]).config.storage)
    return lambda name: instances.load(published_subject(name))


def run_for(instance, seconds, seed, solver="auto", parameters=None, target=None, route=ANY_CYCLE):
    """A solve that is limited by CPU time, as the workflow's are."""
    limits = Limits(seed=seed, time_limit=seconds, target=target)
    call = checked_call(kind_of(instance, route), limits)
    return carry_out(checked_request(call, solver, parameters), Clock(counts_cpu=True))


class Journal:
    """Measurements by key, saved as they come, so that a script resumes where it stopped."""

    def __init__(self, name):
        """`name` is a path, or else the name of a journal that is not committed."""
        self._path = name if isinstance(name, Path) else Path("results/benchmarks", f"{name}.json")

    @property
    def values(self):
        """Read afresh each time, as a second script may be adding other measurements."""
        return json.loads(self._path.read_text()) if self._path.exists() else {}

    def measure(self, key, function, *arguments):
        key = " ".join(map(str, key))
        if key not in self.values:
            value = function(*arguments)
            with lock_beside(self._path):
                write_text(self._path, json.dumps(self.values | {key: value}, indent=0, sort_keys=True) + "\n")
        return self.values[key]


def publish(name, method, header, rows, part=None):
    """Print a table, and keep it under reports/benchmarks/. A script with several tables names each `part`."""
    lines = [f"# benchmarks/{name}.py", "", method, "", f"| {' | '.join(header)} |", "|" + " --- |" * len(header)]
    lines += [f"| {' | '.join(map(str, row))} |" for row in rows]
    write_lines(OUTPUT / (f"{name}_{part}.md" if part else f"{name}.md"), lines)
    print("\n".join(lines))


def verdict(met):
    return "met" if met else "missed"
