"""Copy the best lower bound of each instance of GTSPLIB into the catalogue, from the committed measurements.

After `snakemake certificates`, it also copies the table of the certificates that the checker has passed.
"""

import json
import shutil
from pathlib import Path

from gtsplab._core.files import write_lines
from gtsplab._experiments.catalogue import catalogue
from gtsplab._experiments.proved import CERTIFICATES, OUR_BOUNDS, certificates
from gtsplab._experiments.records import read_records

REPORTS = Path(__file__).parents[1] / "reports"
VERIFIED = Path("results/certificates/certificates.csv")


def measured_bounds(records):
    """(instance, fingerprint, bound, by)"""
    for record in records:
        if record.get("solver") == "exact" and record.get("lower_bound") is not None:
            yield record["instance"], record["fingerprint"], record["lower_bound"], "exact"
    for key, bound in json.loads((REPORTS / "benchmarks/bounds.json").read_text()).items():
        yield *key.split()[:2], bound, "bound"


def table_lines():
    """A bound is `reached` if the tour of some record, or of a certificate, costs just that."""
    records = read_records(REPORTS / "records.jsonl.gz")
    bounds = list(measured_bounds(records))
    tour_costs = {(record["instance"], record["fingerprint"], record.get("cost")) for record in records}
    certified = {name: int(row["optimum"]) for name, row in certificates().items()}
    yield "instance,lower_bound,by,reached"
    for name, entry in catalogue().items():
        if own := [found[2:] for found in bounds if found[:2] == (name, entry.fingerprint)]:
            bound, by = max(own)
            reached = "yes" if (name, entry.fingerprint, bound) in tour_costs or certified.get(name) == bound else "no"
            yield f"{name},{bound},{by},{reached}"


if __name__ == "__main__":
    if VERIFIED.exists():
        shutil.copyfile(VERIFIED, CERTIFICATES)
    write_lines(OUR_BOUNDS, table_lines())
