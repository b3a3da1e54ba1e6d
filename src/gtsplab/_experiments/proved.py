"""What has been proved about the instances of GTSPLIB, and by whom."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gtsplab._experiments.catalogue import best_known, catalogue, find_entry

OUR_BOUNDS = Path(__file__).with_name("proved_bounds.csv")  # benchmarks/proved.py writes it.
CERTIFICATES = Path(__file__).with_name("certificates.csv")  # It copies this from the workflow's results.
# Helsgaun (2015) gives the optima of Tables 1 and 2 as known up to this size, from earlier work.
_MOST_CLUSTERS_KNOWN = 89
_MOST_VERTICES_KNOWN = 443


class Proved(NamedTuple):
    lower_bound: int | None  # Our own.
    status: str


class Certified(NamedTuple):
    """A certificate that the checker has passed. Times are CPU seconds."""

    instance: str
    optimum: int
    sha256: str
    bytes: int
    solve_seconds: float
    verify_seconds: float


@cache
def _by_instance(path: Path) -> dict[str, dict[str, str]]:
    with open(path, encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def certificates() -> dict[str, dict[str, str]]:
    """By instance, the fields of `Certified` as text."""
    return _by_instance(CERTIFICATES)


def claimed_optima() -> dict[str, int]:
    return {name: int(row["lower_bound"]) for name, row in _by_instance(OUR_BOUNDS).items() if row["reached"] == "yes"}


def _our_proof(bound: dict[str, str]) -> str:
    certificate = certificates().get(bound["instance"])
    is_certified = certificate and certificate["optimum"] == bound["lower_bound"]
    return "certified" if is_certified else f"proved by gtsplab's {bound['by']}"


def proved(name: str) -> Proved:
    """The status is that of the best known value."""
    entry = find_entry(name)
    ours = _by_instance(OUR_BOUNDS).get(entry.name)
    lower_bound = int(ours["lower_bound"]) if ours else None
    provers = []
    if entry.name in catalogue() and entry.m <= _MOST_CLUSTERS_KNOWN and entry.n <= _MOST_VERTICES_KNOWN:
        provers.append("known to Helsgaun (2015)")
    if ours and lower_bound == best_known(name).cost:
        provers.append(_our_proof(ours))
    elif ours and ours["reached"] == "yes":
        return Proved(lower_bound, f"not optimal: the optimum is {lower_bound}; {_our_proof(ours)}")
    return Proved(lower_bound, f"optimal: {'; '.join(provers)}" if provers else "not proved")
