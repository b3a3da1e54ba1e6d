"""The catalogue calls optimal only what the committed measurements prove."""

import csv
import runpy

from helpers import ROOT, saved

from gtsplab._experiments.catalogue import best_known, catalogue
from gtsplab._experiments.proved import CERTIFICATES, OUR_BOUNDS, claimed_optima, proved
from gtsplab._experiments.records import read_records


def test_the_bounds_are_those_that_were_measured():
    script = runpy.run_path(str(ROOT / "benchmarks/proved.py"))
    assert OUR_BOUNDS.read_text().splitlines() == list(script["table_lines"]())


def test_no_bound_is_above_a_known_tour():
    bounds = {name: bound for name in catalogue() if (bound := proved(name).lower_bound) is not None}
    assert len(bounds) > 80
    assert all(bound <= best_known(name).cost for name, bound in bounds.items())


def test_no_bound_is_above_a_tour_in_the_records():
    bounds = {(name, entry.fingerprint): proved(name).lower_bound for name, entry in catalogue().items()}
    compared = set()
    for record in read_records(ROOT / "reports/records.jsonl.gz"):
        bound = bounds.get((record["instance"], record["fingerprint"]))
        if bound is not None and record.get("cost") is not None:
            assert bound <= record["cost"], record["instance"]
            compared.add(record["instance"])
    assert len(compared) > 80


def test_every_optimum_that_we_claim_has_a_verified_certificate():
    with open(CERTIFICATES) as file:
        assert {row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)} == claimed_optima()


def test_a_status_says_by_whom():
    assert proved("89pcb442").status == "optimal: known to Helsgaun (2015); certified"
    assert proved("99d493").status == "optimal: certified"
    assert proved("350vm1748").status == "not optimal: the optimum is 185436; certified"
    assert proved("17180pla85900").status == "not proved"


def test_a_value_is_certified_only_by_a_certificate_for_that_value(tmp_path, monkeypatch):
    table = saved(tmp_path, "instance,optimum\n99d493,20022\n")
    monkeypatch.setattr("gtsplab._experiments.proved.CERTIFICATES", table)
    assert proved("99d493").status == "optimal: proved by gtsplab's exact"
    assert proved("350vm1748").status == "not optimal: the optimum is 185436; proved by gtsplab's bound"


def test_the_table_of_proofs_agrees_with_the_catalogue():
    with open(ROOT / "reports/tables/helsgaun_table2_proofs.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 39
    for row in rows:
        assert (row["status"], int(row["cost"])) == ("optimal", best_known(row["row"]).cost)
        assert (float(row["root_gap_pct"]) > 0) == (row["nodes"] != "1")
