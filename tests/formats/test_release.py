"""What earlier releases stored still opens. Commit 930b12c is 0.1.0, and 6a1af23 is 0.2.0."""

import json
import math

import pytest
import yaml
from helpers import ROOT

import gtsplab
from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._reporting.measurements import Measurements, index_records

RELEASE = ROOT / "tests/data/release_0.1.0"
SECOND_RELEASE = ROOT / "tests/data/release_0.2.0"


def test_its_instance_keeps_its_forbidden_edges_and_its_tour():
    instance = gtsplab.read(RELEASE / "forbidden.gtsp")
    assert (instance.cost(0, 2), instance.fingerprint) == (math.inf, "acf4f891d4db30f40d7cde3b77b6fbcd")
    assert gtsplab.check(instance, RELEASE / "forbidden.tour") == 1 + 2 + 4 + 5


def test_its_records_open_whole_and_match_its_configs():
    """There is one record of each variant in its report."""
    records = read_records(RELEASE / "records.jsonl")
    assert records == [json.loads(line) for line in (RELEASE / "records.jsonl").read_text().splitlines()]
    plan = Plan.from_files([RELEASE / f"{name}.yaml" for name in ("config", "papers", "shortened")])
    matched = {variant for table in plan.tables for variant in Measurements(table, index_records(records)).runs.variant}
    assert matched == {record["variant"] for record in records}


@pytest.mark.parametrize(
    ("name", "cost", "fingerprint"),
    [
        ("strokes", 5 + 5 + 12, "cceeddfce2c0558a0cb06903e1ad0d01"),
        ("weighted", 2 + 2 + 3, "8bf9b5c2a4c2191826671135a6bd5eb1"),
        ("ordered", 2 + 1 + 2 + 3, "491499e042f1c642d87323766eab9521"),
        ("overlapping", 5 + 5, "567aa9a3a4263cfae3142589621ca0a3"),
        ("numbered", 3 + 4 + 5, "c90c73471290098b243a50bd74bfe6f8"),
    ],
)
def test_the_second_releases_instances_keep_their_meaning_and_their_tours(name, cost, fingerprint):
    instance = gtsplab.read(SECOND_RELEASE / f"{name}.gtsp")
    assert (gtsplab.check(instance, SECOND_RELEASE / f"{name}.tour"), instance.fingerprint) == (cost, fingerprint)


@pytest.mark.parametrize("instance", ["places.csv", "numbered.gtsp"])
@pytest.mark.parametrize("tour", ["places.tour", "numbered.tour", "numbered.csv"])
def test_the_second_releases_tours_fit_both_numberings(instance, tour):
    assert gtsplab.check(SECOND_RELEASE / instance, SECOND_RELEASE / tour) == 3 + 4 + 5


def test_the_second_releases_walk():
    assert gtsplab.check(SECOND_RELEASE / "streets.csv", SECOND_RELEASE / "walk.csv") == 5 + 4 + 3 + 2 * 2


def test_the_citation_has_the_present_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == gtsplab.__version__
